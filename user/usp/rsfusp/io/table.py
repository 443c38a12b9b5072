"""Madagascar's trace tables: one row of header words for each trace."""

import math
import os
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from rsfusp.errors import InputError
from rsfusp.io.header import MAX_AXES, Axis, Header, Value
from rsfusp.io.reader import Input
from rsfusp.io.selection import Selection

_STANDARD_NAMES = """
    tracl tracr fldr tracf ep cdp cdpt trid nvs nhs
    duse offset gelev selev sdepth gdel sdel swdep gwdep scalel
    scalco sx sy gx gy counit wevel swevel sut gut
    sstat gstat tstat laga lagb delrt muts mute ns dt
    gain igc igi corr sfs sfe slen styp stas stae
    tatyp afilf afils nofilf nofils lcf hcf lcs hcs year
    day hour minute sec timbas trwf grnors grnofr grnlof gaps
    otrav cdpx cdpy iline xline shnum shsca tval tconst4 tconst2
    tunits device tscalar stype sendir unknown smeas4 smeas2 smeasu unass1
    unass2
"""
STANDARD_KEYS = tuple(_STANDARD_NAMES.split())
COLUMN = {name: index for index, name in enumerate(STANDARD_KEYS)}
# SEG-Y's trace identification codes for dead and dummy traces.
DEAD_TRIDS = (2, 3)


def link_keys(identity: str, trace_axes: Sequence[Axis]) -> dict[str, Value]:
    """Keys of a data header that tie it to its table, whose header holds the same head_id."""
    keys: dict[str, Value] = {"head_id": identity, "head_naxes": 1 + len(trace_axes)}
    for number, axis in enumerate(trace_axes, 2):
        keys |= axis.keys(number, "head_")
    return keys


def imported_axes(header: Header) -> list[Axis]:
    """The trace axes that sffromsegy gave the data; none if they came another way."""
    count = min(header.integer("head_naxes", 1), MAX_AXES)
    return [header.axis(number, "head_") for number in range(2, count + 1)]


def table_selection(header: Header, axes: Sequence[Axis]) -> Selection | None:
    """The rows of the imported table for trace axes `axes`, which replace the first of `header`'s."""
    then = imported_axes(header)
    # A window of one gather hides its place in an axis of length 1.
    further = [header.axis(number) for number in range(2 + len(axes), 2 + len(then))]
    return Selection.between([*axes, *further], then) if then else None


def _is_linked(file: Input, data: Header) -> bool:
    """Whether the data were imported with this very table, and it still has all its rows."""
    if not data.get("head_id") or os.path.basename(data.get("head", "")) != os.path.basename(
        file.path or "?"
    ):
        return False
    if file.header.get("head_id", data["head_id"]) != data["head_id"]:
        raise InputError(
            f"{file.name} was overwritten by another import; import {data.name} again with another tfile="
        )
    return data.integer("head_naxes") > 1 and math.prod(a.n for a in imported_axes(data)) == file.traces


class TraceTable:
    """One row for each trace along `trace_axes` of the data that have `header`. Rows are read on demand.

    The table that the data were imported with follows them through windows, reversals and transpositions.
    """

    def __init__(self, file: Input, header: Header, trace_axes: Sequence[Axis]) -> None:
        self.file = file.require_real().spool()
        if file.n1 <= COLUMN["gy"]:
            raise InputError(
                f"{file.name} has n1={file.n1}, too few for a trace table; "
                "use the tfile that sffromsegy or sfsegyread wrote"
            )
        traces = math.prod(axis.n for axis in trace_axes)
        self._selection = table_selection(header, trace_axes) if _is_linked(file, header) else None
        if self._selection is None and file.traces != traces:
            raise InputError(
                f"{file.name} has {file.traces} rows but the data have {traces} traces; "
                "window and sort the table as the data were"
            )

    def rows(self, first: int, count: int) -> NDArray[Any]:
        """Raw header words, shaped (count, keys)."""
        runs = self._selection.runs(first, count) if self._selection and count else [(first, count)]
        parts = [self.file.read(*run, self.file.dtype.newbyteorder("=")) for run in runs]
        return parts[0] if len(parts) == 1 else np.concatenate(parts)


def live_rows(rows: NDArray[Any]) -> NDArray[np.bool_]:
    return ~np.isin(rows[:, COLUMN["trid"]], DEAD_TRIDS)


def coordinates(rows: NDArray[Any]) -> NDArray[np.float64]:
    """Columns sx, sy, gx, gy with each trace's own scalco applied: a factor, or if negative a divisor."""
    scalco = rows[:, COLUMN["scalco"], None].astype(np.float64)
    raw = rows[:, COLUMN["sx"] : COLUMN["gy"] + 1].astype(np.float64)
    return raw * np.maximum(scalco, 1) / np.maximum(-scalco, 1)
