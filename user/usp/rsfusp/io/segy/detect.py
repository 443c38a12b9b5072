"""Finding a file's layout from its content.

Headers are often wrong, so each of their claims only proposes a layout. The one that wins puts trace
headers where the file really has them, and ends where the file ends.
"""

import os
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from itertools import product

import numpy as np

from rsfusp.errors import InputError
from rsfusp.io.segy.formats import FORMATS, IBM, IEEE, Format, evident_float
from rsfusp.io.segy.preamble import PREAMBLE_BYTES, TEXT_BYTES, Preamble, is_text
from rsfusp.io.segy.tape import Tape
from rsfusp.io.segy.words import HEADER_BYTES, Order, to_rows, unsigned

MAX_SAMPLES = 1 << 24
MAX_TRACES = 2**31 - 1
MAX_EXTENDED = 4096
_MAX_EXTRA_HEADERS = 255
_NS_AND_DT = slice(114, 118)
_PROBES = 16


@dataclass(frozen=True)
class Hints:
    """What the user states. It overrules the file."""

    su: bool | None = None
    order: Order | None = None
    form: Format | None = None
    ns: int | None = None
    traces: int | None = None


class _File:
    def __init__(self, descriptor: int, name: str) -> None:
        self.descriptor = descriptor
        self.name = name
        self.size = os.fstat(descriptor).st_size

    def read(self, offset: int, count: int) -> bytes:
        return os.pread(self.descriptor, count, offset) if offset < self.size else b""

    def stated_ns(self, offset: int, order: Order) -> int:
        raw = self.read(offset, HEADER_BYTES).ljust(HEADER_BYTES, b"\0")
        return int(unsigned(to_rows(np.frombuffer(raw, np.uint8)[None], order), "ns")[0])


def _trace_starts(file: _File, preamble: Preamble) -> list[int]:
    """Where the traces may start: as stated, or after whatever reads as text."""
    seen = 0
    while seen < MAX_EXTENDED and is_text(file.read(PREAMBLE_BYTES + seen * TEXT_BYTES, HEADER_BYTES)):
        seen += 1
    counts = (preamble.word("extended"), seen, 0)
    starts = [preamble.word("start"), *(PREAMBLE_BYTES + count * TEXT_BYTES for count in counts)]
    last = min(file.size, PREAMBLE_BYTES + MAX_EXTENDED * TEXT_BYTES)
    return [start for start in dict.fromkeys(starts) if PREAMBLE_BYTES <= start <= last]


def _segy_layouts(file: _File, order: Order, hints: Hints) -> Iterator[Tape]:
    stated = Preamble.split(file.read(0, PREAMBLE_BYTES), order)
    form = hints.form or FORMATS.get(stated.word("format"))
    if form is None:
        return
    extra = stated.word("extra_trace_headers")
    leads = dict.fromkeys([HEADER_BYTES * (1 + extra * (0 < extra <= _MAX_EXTRA_HEADERS)), HEADER_BYTES])
    ends = dict.fromkeys([file.size - TEXT_BYTES * max(0, stated.word("trailers")), file.size])
    for start in _trace_starts(file, stated):
        preamble = Preamble.split(file.read(0, start), order)
        counts = (
            [hints.ns]
            if hints.ns
            else [stated.word("long_ns"), stated.word("ns"), file.stated_ns(start, order)]
        )
        for ns, lead, end in product(dict.fromkeys(counts), leads, ends):
            if 0 < ns <= MAX_SAMPLES and end >= start:
                yield Tape(file.descriptor, file.name, order, form, ns, preamble, start, end - start, lead)


def _layouts(file: _File, hints: Hints) -> Iterator[Tape]:
    orders: list[Order] = [hints.order] if hints.order else [">", "<"]
    if not hints.su and file.size >= PREAMBLE_BYTES:
        for order in orders:
            yield from _segy_layouts(file, order, hints)
    if hints.su is not False:
        for order in orders:
            if ns := hints.ns or file.stated_ns(0, order):
                yield Tape(file.descriptor, file.name, order, hints.form or IEEE, ns, length=file.size)


def _agreement(tape: Tape) -> float | None:
    """The share of some later trace headers that resemble the first; None if there is nothing to compare."""
    if tape.traces < 2:
        return None
    rows = tape.rows(np.union1d(np.arange(min(tape.traces, _PROBES)), tape.spread(_PROBES)))
    ns, dt = unsigned(rows, "ns"), unsigned(rows, "dt")
    alike = (ns == tape.ns) | ((ns == ns[0]) & (ns != 0)) | ((dt == dt[0]) & (dt != 0))
    return float(alike[1:].mean()) if alike.any() else None


def _rank(tape: Tape) -> int:
    """Above 0 for a layout with some evidence, and higher for more."""
    agreement, whole = _agreement(tape), tape.traces > 0 and tape.length % tape.stride == 0
    if is_text(os.pread(tape.descriptor, HEADER_BYTES, tape.start)):
        return 0
    if agreement is not None and agreement >= 0.75:
        return 3 + whole
    return whole * (2 if agreement is None else 1 if agreement or tape.preamble else 0)


def _roughness(tape: Tape) -> float:
    """Bytes in the wrong order make header words huge and the exponents of samples erratic."""
    roughness = np.log2(1.0 + abs(tape.rows(np.arange(1)).astype(float))).sum()
    if tape.form.width == 4:
        words = tape.sample_words()
        exponents = (words[words << 1 != 0] >> 23 & 0xFF).astype(float)
        roughness += abs(np.diff(exponents)).sum() + 64 * np.isin(exponents, (0, 255)).sum()
    return float(roughness)


def _best(tapes: list[Tape]) -> Tape | None:
    ranks = [_rank(tape) for tape in tapes]
    if not any(ranks):
        return None
    leaders = [tape for tape, rank in zip(tapes, ranks, strict=True) if rank == max(ranks)]
    if max(ranks) > 2:
        # A layout that spans two traces at a time, or starts some traces late, finds headers too.
        leaders.sort(key=lambda tape: (tape.stride, -(_agreement(tape) or 0), tape.start))
    first = leaders[0]
    twins = [tape for tape in leaders if (tape.start, tape.stride) == (first.start, first.stride)]
    return min(twins, key=_roughness) if len(twins) > 1 else first


def _observed_advice(file: _File, tape: Tape) -> str:
    """What to give, judging by where the first header's ns and dt come again."""
    raw = file.read(tape.start, 1 << 20)
    mark = raw[_NS_AND_DT]
    stride = raw.find(mark, HEADER_BYTES + _NS_AND_DT.start) - _NS_AND_DT.start
    if any(mark) and stride > tape.lead and stride != tape.stride and tape.length % stride == 0:
        width, spare = divmod(stride - tape.lead, tape.ns)
        codes = [str(form.code) for form in FORMATS.values() if form.width == width and not spare]
        remedy = f"format={' or '.join(codes)}" if codes else f"ns={(stride - tape.lead) // tape.form.width}"
        return f"its traces lie {stride} bytes apart, so try {remedy}"
    return "it is cut short or its traces vary in length; if its headers are wrong, give ns= or format="


def _refusal(file: _File, tapes: list[Tape], hints: Hints) -> InputError:
    start = file.read(0, PREAMBLE_BYTES)
    segy = [tape for tape in tapes if tape.preamble]
    if segy and not segy[0].length:
        return InputError(f"{file.name} has SEG-Y headers but no traces; copy it again")
    if segy or (tapes and hints.su):
        tape = (segy or tapes)[0]
        return InputError(
            f"{file.name} does not hold traces of {tape.ns} {tape.form.name}: {_observed_advice(file, tape)}"
        )
    if (
        len(start) == PREAMBLE_BYTES
        and is_text(start[:HEADER_BYTES])
        and b"\0" in start[TEXT_BYTES:]
        and not hints.su
    ):
        return InputError(
            f"{file.name} looks like SEG-Y, but states no known sample format or no sample count; "
            "give format= (1 for IBM floats, 5 for IEEE) or ns="
        )
    if b"data_format=" in start:
        return InputError(f"{file.name} is RSF already, not SEG-Y or SU; use it as it is")
    return InputError(
        f"{file.name} is neither SEG-Y nor SU, or is damaged; if it is one of them, give su=, endian= and ns="
    )


def _whole_traces(tape: Tape, wanted: int | None) -> Tape:
    if wanted:
        if wanted > tape.traces:
            raise InputError(f"n2={wanted}, but {tape.name} holds only {tape.traces} whole traces")
        return replace(tape, length=wanted * tape.stride)
    spare, stated = tape.length % tape.stride, tape.preamble.word("traces") if tape.preamble else 0
    if spare or stated > tape.traces:
        rest = f"{spare} bytes of another" if spare else f"its header promises {stated}"
        raise InputError(
            f"{tape.name} is truncated, or its traces vary in length: it has {tape.traces} whole traces "
            f"and {rest}; copy it again, or read those with n2={tape.traces}"
        )
    if tape.traces > MAX_TRACES:
        raise InputError(f"{tape.name} has over {MAX_TRACES} traces; split it, or read the first with n2=")
    return tape


def _warn_of_quirks(tape: Tape, warn: Callable[[str], None]) -> None:
    counts = {"first trace header": int(unsigned(tape.rows(np.arange(1)), "ns")[0])}
    if tape.preamble:
        counts["binary header"] = tape.preamble.word("long_ns") or tape.preamble.word("ns")
    for place, count in counts.items():
        if count not in (0, tape.ns, tape.ns & 0xFFFF):
            warn(f"the {place} of {tape.name} says {count} samples; its traces hold {tape.ns}, as read")
    if tape.lead > HEADER_BYTES or (tape.preamble and tape.preamble.word("trailers") > 0):
        warn(f"the trace header extensions or trailers of {tape.name} are skipped")


def _checked_floats(tape: Tape, warn: Callable[[str], None]) -> Tape:
    """Only IBM can be proved: any IEEE word is also a legal, if unnormalised, IBM float."""
    evident = evident_float(tape.sample_words()) if tape.form in (IBM, IEEE) else None
    if evident is IBM and tape.form is IEEE:
        warn(f"{tape.name} says IEEE floats, but holds IBM floats and is read so; format=5 overrules this")
        return replace(tape, form=IBM)
    if evident is IEEE and tape.form is IBM:
        warn(
            f"{tape.name} says IBM floats and is read so, but its bits suggest IEEE floats; "
            "compare the result with that of format=5"
        )
    return tape


def detect(descriptor: int, name: str, hints: Hints, warn: Callable[[str], None]) -> Tape:
    """The layout of an open regular file, with at least one trace."""
    file = _File(descriptor, name)
    if not file.size:
        raise InputError(f"{name} is empty; give a SEG-Y or SU file with tape=")
    tapes = list(_layouts(file, hints))
    # With n2=, the user vouches for the first traces, whatever follows them.
    shortened = [_whole_traces(t, hints.traces) for t in tapes if hints.traces and hints.traces <= t.traces]
    tape = _best(tapes) or _best(shortened)
    if tape is None:
        raise _refusal(file, tapes, hints)
    tape = _whole_traces(tape, hints.traces)
    if not hints.ns:
        _warn_of_quirks(tape, warn)
    return _checked_floats(tape, warn) if tape.preamble and not hints.form else tape
