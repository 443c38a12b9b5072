"""The steps of the first pass of surface-consistent deconvolution, for the program and the library."""

from collections.abc import Iterable, Iterator
from functools import partial

import numpy as np

from rsfusp.cli.arguments import Arguments
from rsfusp.cli.params import Number
from rsfusp.decon.cepstra import cepstrum_length
from rsfusp.decon.decompose import CellValues, Decomposition, Measured, measure
from rsfusp.decon.design import Design
from rsfusp.decon.geometry import TERMS, Distinct, Layout, distances, find_cells
from rsfusp.dsp.arrays import Bools, Complexes, Floats
from rsfusp.errors import InputError
from rsfusp.io.spool import Spool
from rsfusp.parallel.memory import require_memory
from rsfusp.programs.shared.survey import read_bins, read_grid

OUTLIER = Number(
    "outlier",
    "a trace loses weight where it misfits its stations' terms this many times the median; 0 trusts all",
    3,
    low=0,
)
ALL_ZERO = "the source and receiver coordinates (sx, sy, gx, gy) are all zero; fill them in, or give xy="
# In metres or feet: no spread is this long, so a station at 0,0 this far from all others has no coordinates.
_LONGEST_OFFSET = 5e4


class FirstPass:
    """Finds the cells from `blocks` of this rank's stations and flagged liveness. Then give the same
    traces to `measure`, its results to `keep`, and take `solve`. Ranks work in step.
    """

    def __init__(
        self, args: Arguments, design: Design, spool: Spool, blocks: Iterable[tuple[Complexes, Bools]]
    ) -> None:
        self._args, self._design, self._spool = args, design, spool
        grid, self._outlier = read_grid(args), args["outlier"]
        if 0 < self._outlier < 1:
            raise InputError(f"{args.spelling('outlier')} would distrust most traces; give 1 or more, or 0")
        for block in blocks:
            spool.append("stations", block)
        self._origin_is_station = self._find_origin()
        offsets = self._range(distances(stations) for stations in self._placed())
        self.layout = Layout(grid, read_bins(args, *offsets))
        self._known = self._find_cells()
        self._firsts = np.cumsum([0, *map(len, self._known)])
        inside = [np.flatnonzero(self.layout.holds(term, known)) for term, known in enumerate(self._known)]
        self._refuse_empty([len(cells) for cells in inside], offsets)
        # Cells outside the survey are fitted too, or their filters would leak into the cells inside.
        self._groups = [first + cells for first, cells in zip(self._firsts, inside, strict=False)]
        #: The centres of the cells inside the survey, for each term.
        self.centres = [known[cells] for known, cells in zip(self._known, inside, strict=True)]
        per_cell = 8 * (2 * design.taps + 4 * cepstrum_length(design))
        require_memory(self._firsts[-1] * per_cell, "use larger cells (corners, ildm, cldm) or a shorter ol")

    def _blocks(self) -> Iterator[list[np.ndarray]]:
        return self._spool.replay("stations")

    def _range(self, parts: Iterable[Floats]) -> tuple[float, float]:
        ends = [(part.min(), part.max()) for part in parts if part.size]
        low, high = min((low for low, _ in ends), default=np.inf), max((e[1] for e in ends), default=-np.inf)
        lows, highs = zip(*self._args.team.gather((low, high)), strict=True)
        return float(min(lows)), float(max(highs))

    def _merged(self, points: Distinct) -> Complexes:
        for part in self._args.team.gather(points.sorted()):
            points.add(part)
        return points.sorted()

    def _stated(self) -> Iterator[Complexes]:
        return (stations[live & stations.any(axis=1)] for stations, live in self._blocks())

    def _find_origin(self) -> bool:
        """Whether 0,0 is a real station, or means that coordinates are missing."""
        counts = np.zeros(3)
        for stations in self._stated():
            counts += (*np.count_nonzero(stations == 0, axis=0), len(stations))
        self._args.team.add(counts)
        if not counts[2]:
            flagged = self._args.team.gather(any(live.any() for _, live in self._blocks()))
            raise InputError(ALL_ZERO if any(flagged) else "every trace is marked dead; check mask= and trid")
        if not counts[:2].any():
            return False
        nearest = self._range(np.abs(stations[stations != 0]) for stations in self._stated())[0]
        for term in np.flatnonzero(counts[:2] == counts[2]):
            others = Distinct()
            for stations in self._stated():
                others.add(stations[:, 1 - term])
            # One record may have its station at the origin; several, with the same spread, have none.
            if 1 < len(self._merged(others)) <= counts[2] / 2 or nearest > _LONGEST_OFFSET:
                raise InputError(f"the {TERMS[term]} coordinates are all zero; fill them in, or give xy=")
        return nearest <= _LONGEST_OFFSET

    def _has_coordinates(self, stations: Complexes) -> Bools:
        return np.full(len(stations), self._origin_is_station) | (stations[:, 0] != 0) & (stations[:, 1] != 0)

    def _placed(self) -> Iterator[Complexes]:
        return (stations[live & self._has_coordinates(stations)] for stations, live in self._blocks())

    def _find_cells(self) -> list[Complexes]:
        found = [Distinct() for _ in TERMS]
        for stations in self._placed():
            centres = self.layout.centres(stations[self.layout.touches(stations)])
            for cells, points in zip(found, centres, strict=True):
                cells.add(points)
        return [self._merged(cells) for cells in found]

    def _refuse_empty(self, counts: list[int], offsets: tuple[float, float]) -> None:
        if not all(counts[:2]):
            what = TERMS[counts.index(0)] if any(counts[:2]) else "trace"
            x, y = (self._range(part(stations) for stations in self._placed()) for part in (np.real, np.imag))
            raise InputError(
                f"no {what} lies inside the survey: the stations span x {x[0]:.10g} to {x[1]:.10g} and "
                f"y {y[0]:.10g} to {y[1]:.10g}; check the corners, limin to dimax, and scalco"
            )
        if not counts[2]:
            raise InputError(
                f"no trace inside the survey has an offset from dmin to dmax; "
                f"the offsets run from {offsets[0]:g} to {offsets[1]:g}"
            )

    def measure(self, first: int, traces: Floats, live: Bools, stations: Complexes) -> list[Measured]:
        """For the block that starts at trace `first`. Threads may call it together."""
        if (missing := live & ~self._has_coordinates(stations)).any():
            raise InputError(
                f"trace {first + int(np.argmax(missing)) + 1} is live but its source or receiver coordinates "
                "are missing (0,0); fill them in, or mark the trace dead with mask="
            )
        cells = np.empty((len(stations), len(TERMS)), np.int32)
        for term, centres in enumerate(self.layout.centres(stations)):
            cells[:, term] = self._firsts[term] + find_cells(self._known[term], centres)
        return measure(traces, live & self.layout.touches(stations), cells, distances(stations), self._design)

    def keep(self, windows: list[Measured]) -> None:
        for number, measured in enumerate(windows):
            if len(measured.cells):
                self._spool.append(number, measured)

    def solve(self) -> Iterator[tuple[list[CellValues], int]]:
        """For each window, the values of the three terms, and how many traces were distrusted."""
        hits = np.zeros(len(TERMS))
        for number in range(len(self._design.windows)):
            fit = Decomposition(partial(self._spool.replay, number), self._firsts[-1], self._args.team.add)
            if self._outlier:
                fit.discount_outliers(self._outlier)
            values = fit.solve(self._design, self._groups)
            hits += [term.hits.sum() for term in values]
            yield values, fit.suspects
        if not hits.all():
            raise InputError(
                "no trace inside the survey is live for as long as gap + ol in the design window; "
                "check for dead traces, and ws, we and wv"
            )
        per_cell = hits[:2] / len(self._design.windows) / [len(cells) for cells in self.centres[:2]]
        if self.layout.grid is None and hits[0] > 1000 and per_cell.min() < 2 and len(self.centres[0]) > 1:
            self._args.warn("most stations have one trace, so little is averaged; group them with corners")
