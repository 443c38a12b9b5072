"""The 240 bytes of a trace header as a row of Madagascar's trace table, and back without loss."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from rsfusp.errors import InputError
from rsfusp.io.table import COLUMN, STANDARD_KEYS

Order = Literal["<", ">"]
Bytes = NDArray[np.uint8]
Rows = NDArray[np.int32]

HEADER_BYTES = 240
MAX_SHORT = 0xFFFF
# How many words of how many bytes: SEG-Y's first 180 bytes, then the rest as Madagascar divides them.
_RUNS = (
    *((7, 4), (4, 2), (8, 4), (2, 2), (4, 4), (46, 2)),
    *((5, 4), (2, 2), (1, 4), (5, 2), (1, 4), (1, 2), (1, 4), (2, 2), (2, 4)),
)
_WIDTHS = [width for count, width in _RUNS for _ in range(count)]
_TIME_SCALARS = (10, 100, 1000, 10000)


def _runs() -> Iterator[tuple[slice, slice, int]]:
    """The columns, the bytes and the width of each run of words of one width."""
    column = byte = 0
    for count, width in _RUNS:
        yield slice(column, column + count), slice(byte, byte + count * width), width
        column, byte = column + count, byte + count * width


def to_rows(headers: Bytes, order: Order) -> Rows:
    """Every word is signed, as in sfsegyread's table; read ns and dt through `unsigned`."""
    rows = np.empty((len(headers), len(STANDARD_KEYS)), np.int32)
    for columns, place, width in _runs():
        rows[:, columns] = headers[:, place].view(f"{order}i{width}")
    return rows


def to_headers(rows: NDArray[Any], order: Order) -> Bytes:
    headers, words = np.empty((len(rows), HEADER_BYTES), np.uint8), rows.astype(np.int64)
    for columns, place, width in _runs():
        headers[:, place].view(f"{order}i{width}")[...] = words[:, columns]
    return headers


def unsigned(rows: NDArray[Any], name: str) -> NDArray[Any]:
    return rows[:, COLUMN[name]] & MAX_SHORT


def refuse_overflow(rows: NDArray[Any], first: int) -> None:
    """Refuse table values that their header words cannot hold. Short words may be signed or not."""
    short = np.array(_WIDTHS) == 2
    low, high = np.where(short, -(2**15), -(2**31)), np.where(short, MAX_SHORT, 2**31 - 1)
    words = rows[:, : len(STANDARD_KEYS)]
    if not (fits := (words >= low) & (words <= high)).all():
        row, column = divmod(int(np.argmin(fits)), len(STANDARD_KEYS))
        raise InputError(
            f"{STANDARD_KEYS[column]}={words[row, column]:.12g} of trace {first + row + 1} does not fit "
            f"its {_WIDTHS[column]}-byte header word; correct the table"
        )


def delay_unit(rows: NDArray[Any], revision: int) -> NDArray[np.float64]:
    """Milliseconds in one unit of delrt. SU and revision 0 have no scalar for it."""
    scalar = rows[:, COLUMN["tscalar"]].astype(np.float64)
    scalar = np.where(np.isin(abs(scalar), _TIME_SCALARS) & (revision > 0), scalar, 1)
    return np.maximum(scalar, 1) / np.maximum(-scalar, 1)


@dataclass(frozen=True)
class Word:
    """An integer in the trace header, which need not be a standard word. `start` counts from 0."""

    name: str
    start: int
    width: int

    @classmethod
    def named(cls, text: str) -> "Word":
        """From a standard name, or a byte counted from 1 such as 189 or 115:2. Raises ValueError."""
        standard = {n: (sum(_WIDTHS[:index]), _WIDTHS[index]) for n, index in COLUMN.items()}
        if text in standard:
            return cls(text, *standard[text])
        match = re.fullmatch(r"([0-9]{1,3})(?::([24]))?", text)
        place = (int(match[1]) - 1, int(match[2] or 4)) if match else (-1, 0)
        if place[0] < 0 or sum(place) > HEADER_BYTES:
            raise ValueError(text)
        return cls(
            next((name for name in standard if standard[name] == place), f"byte {place[0] + 1}"), *place
        )

    def read(self, headers: Bytes, order: Order) -> Rows:
        raw = np.ascontiguousarray(headers[:, self.start : self.start + self.width])
        return raw.view(f"{order}i{self.width}")[:, 0].astype(np.int32)

    def write(self, headers: Bytes, order: Order, values: NDArray[Any]) -> None:
        raw = values.astype(f"{order}i{self.width}").view(np.uint8)
        headers[:, self.start : self.start + self.width] = raw.reshape(-1, self.width)
