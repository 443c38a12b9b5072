"""What precedes the traces of a SEG-Y file: the text, binary and extended text headers."""

import struct
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from rsfusp.io.segy.words import Order

TEXT_BYTES = 3200
BINARY_BYTES = 400
PREAMBLE_BYTES = TEXT_BYTES + BINARY_BYTES
EBCDIC = "cp037"
_CARD = 80
_BINARY = "3i24h3iQQ3i200s2shhihQQi68s"
#: Offset in the binary header, type, and the first revision that has the word.
_WORDS = {
    "dt": (16, "H", 0),
    "ns": (20, "H", 0),
    "format": (24, "h", 0),
    "measure": (54, "h", 0),
    "long_ns": (68, "i", 2),
    "long_dt": (72, "d", 2),
    "revision": (300, "B", 0),
    "fixed_length": (302, "h", 0),
    "extended": (304, "h", 0),
    "extra_trace_headers": (306, "i", 2),
    "traces": (312, "Q", 2),
    "start": (320, "Q", 2),
    "trailers": (328, "i", 2),
}
MEASURES = {1: "m", 2: "ft"}


def _plain_share(text: str) -> float:
    return sum(c.isascii() and (c.isalnum() or c == " ") for c in text) / max(len(text), 1)


def readable_text(raw: bytes) -> str:
    """A text header in EBCDIC or ASCII, a character for each byte."""
    return max(raw.decode(EBCDIC).replace("\N{BROKEN BAR}", "|"), raw.decode("latin-1"), key=_plain_share)


def is_text(raw: bytes) -> bool:
    return b"\0" not in raw and _plain_share(readable_text(raw)) > 0.5


def text_header(lines: Sequence[str]) -> bytes:
    """Forty cards in EBCDIC."""
    cards = "".join(line[:_CARD].ljust(_CARD) for line in lines)
    return cards.ljust(TEXT_BYTES)[:TEXT_BYTES].encode(EBCDIC, "replace")


@dataclass(frozen=True)
class Preamble:
    text: bytes
    binary: bytes
    order: Order
    extended: bytes = b""

    @classmethod
    def split(cls, raw: bytes, order: Order) -> "Preamble":
        return cls(raw[:TEXT_BYTES], raw[TEXT_BYTES:PREAMBLE_BYTES], order, raw[PREAMBLE_BYTES:])

    @classmethod
    def new(cls, lines: Sequence[str], order: Order) -> "Preamble":
        """Revision 1, with `lines` on the first cards."""
        cards = [*lines, *[""] * (38 - len(lines)), "SEG Y REV1", "END TEXTUAL HEADER"]
        text = text_header([f"C{number:2} {card}" for number, card in enumerate(cards, 1)])
        return cls(text, bytes(BINARY_BYTES), order).with_words(revision=1, fixed_length=1)

    def __bytes__(self) -> bytes:
        return self.text + self.binary + self.extended

    @property
    def revision(self) -> int:
        # Writers disagree on whether this is two bytes or one short word.
        stated = self.binary[300] or self.binary[301]
        return stated if stated <= 2 else 0

    def word(self, name: str) -> Any:
        """0 if the file's revision leaves those bytes unassigned."""
        offset, kind, since = _WORDS[name]
        return struct.unpack_from(self.order + kind, self.binary, offset)[0] if self.revision >= since else 0

    def with_words(self, **values: float) -> "Preamble":
        binary = bytearray(self.binary)
        for name, value in values.items():
            offset, kind, since = _WORDS[name]
            if self.revision >= since:
                struct.pack_into(self.order + kind, binary, offset, value)
        return Preamble(self.text, bytes(binary), self.order, self.extended)

    def in_order(self, order: Order) -> "Preamble":
        binary = struct.pack(order + _BINARY, *struct.unpack(self.order + _BINARY, self.binary))
        return Preamble(self.text, binary, order, self.extended)
