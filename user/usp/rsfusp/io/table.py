"""Madagascar's trace tables: one row of header words for each trace."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from rsfusp.errors import InputError
from rsfusp.io.reader import Input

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


class TraceTable:
    """A table that must have one row for each of `traces` traces. Rows are read on demand."""

    def __init__(self, file: Input, traces: int) -> None:
        self.file = file.require_real().spool()
        if file.n1 <= COLUMN["gy"]:
            raise InputError(
                f"{file.name} has n1={file.n1}, too few for a trace table; "
                "use the tfile that sffromsegy or sfsegyread wrote"
            )
        if file.traces != traces:
            raise InputError(
                f"{file.name} has {file.traces} rows but the data have {traces} traces; "
                "window and sort the table as the data were"
            )

    def rows(self, first: int, count: int) -> NDArray[Any]:
        """Raw header words, shaped (count, keys)."""
        return self.file.read(first, count, self.file.dtype.newbyteorder("="))


def live_rows(rows: NDArray[Any]) -> NDArray[np.bool_]:
    return ~np.isin(rows[:, COLUMN["trid"]], DEAD_TRIDS)


def coordinates(rows: NDArray[Any]) -> NDArray[np.float64]:
    """Columns sx, sy, gx, gy with each trace's own scalco applied: a factor, or if negative a divisor."""
    scalco = rows[:, COLUMN["scalco"], None].astype(np.float64)
    raw = rows[:, COLUMN["sx"] : COLUMN["gy"] + 1].astype(np.float64)
    return raw * np.maximum(scalco, 1) / np.maximum(-scalco, 1)
