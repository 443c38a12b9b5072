"""The time axis of a tape, and the check that every trace shares it."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from rsfusp.errors import InputError
from rsfusp.io.segy.tape import Tape
from rsfusp.io.segy.words import Rows, delay_unit, unsigned
from rsfusp.io.table import COLUMN, live_rows

_SAMPLED_TRACES = 101


def _commonest(values: NDArray[Any]) -> int:
    """The commonest value other than 0; 0 if there is none."""
    distinct, counts = np.unique(values[values != 0], return_counts=True)
    return int(distinct[np.argmax(counts)]) if distinct.size else 0


class Sampling:
    """`interval` in microseconds, 0 if unstated, and `delay` in milliseconds."""

    def __init__(self, tape: Tape, warn: Callable[[str], None]) -> None:
        self._tape = tape
        self._warn = warn
        self._warned: set[str] = set()
        rows = tape.rows(tape.spread(_SAMPLED_TRACES))
        self._usual_ns, self._usual_dt = (_commonest(unsigned(rows, name)) for name in ("ns", "dt"))
        self.delay = float(self._delays(rows)[np.argmax(self._stated(rows))])
        self.interval: float = self._usual_dt
        if tape.preamble:
            exact = tape.preamble.word("long_dt")
            self.interval = exact if 1e-9 < exact < 1e12 else tape.preamble.word("dt") or self._usual_dt

    def _delays(self, rows: Rows) -> NDArray[np.float64]:
        return rows[:, COLUMN["delrt"]] * delay_unit(rows, self._tape.revision)

    def _stated(self, rows: Rows) -> NDArray[np.bool_]:
        """Dead traces often have blank headers."""
        return live_rows(rows) & ((unsigned(rows, "dt") != 0) | (not self._usual_dt))

    def stated_interval(self) -> float:
        if not self.interval:
            raise InputError(f"{self._tape.name} states no sample interval; give it, as in dt=4ms")
        if self._usual_dt and abs(self._usual_dt - self.interval) >= 1 and self.interval <= 0xFFFF:
            self._warn(
                f"the binary header of {self._tape.name} says dt={self.interval / 1000:g}ms and its trace "
                f"headers {self._usual_dt / 1000:g}ms; the first is used, and dt= overrules it"
            )
        return self.interval

    def check(self, rows: Rows, first: int) -> None:
        """Look at the headers of consecutive traces from number `first`."""
        ns, dt = unsigned(rows, "ns"), unsigned(rows, "dt")
        odd_ns = ~np.isin(ns, (0, self._usual_ns, self._tape.ns))
        for index in np.flatnonzero(odd_ns).tolist():
            self._refuse_other_length(first + index, int(ns[index]))
        stated = self._stated(rows)
        for word, differs in (
            ("dt", stated & (dt != self._usual_dt) & bool(self._usual_dt)),
            ("delrt", stated & (self._delays(rows) != self.delay)),
        ):
            if differs.any() and word not in self._warned:
                self._warned.add(word)
                self._warn(
                    f"{word} varies in {self._tape.name}, first at trace {first + np.argmax(differs) + 1}; "
                    "all traces are put on one time axis as they are, and the table keeps each value"
                )

    def _refuse_other_length(self, trace: int, ns: int) -> None:
        """A count that is merely wrong leaves the next header in its place."""
        pair = self._tape.rows(np.arange(trace, min(trace + 2, self._tape.traces)))
        if self._usual_dt and (unsigned(pair, "dt") != self._usual_dt).any():
            raise InputError(
                f"the header of trace {trace + 1} in {self._tape.name} says {ns} samples where others have "
                f"{self._tape.ns}: the file is damaged, or its traces vary in length; "
                f"n2={trace} reads those before it"
            )
