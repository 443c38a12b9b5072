"""sfrwindow: cut a line into overlapping windows, or blend them back."""

import math
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from rsfusp.cli.params import Flag, Integer, Switch
from rsfusp.cli.program import STREAMING, Program
from rsfusp.cli.run import Run
from rsfusp.dsp.windows import RunningWindows
from rsfusp.errors import InputError
from rsfusp.io.header import Axis, Header, Value
from rsfusp.io.reader import Input
from rsfusp.parallel.memory import require_memory
from rsfusp.programs.shared.imported import open_traces
from rsfusp.programs.shared.traces import LIVENESS, is_counter, refuse_non_finite

VERSION = 1
MAX_WIDTH = 100_000
PARAMS = (
    Integer("ntr", "traces that each window keeps; needed for cutting", low=1, high=MAX_WIDTH, usp=True),
    Integer("npad", "more traces on each side", 0, low=0, high=MAX_WIDTH, usp=True),
    Integer(
        "axis",
        "the axis to cut",
        otherwise="2; with inv=y, the last one cut",
        low=2,
        high=3,
        usp=Flag("-Y", sets="3"),
    ),
    Switch("inv", "blend the windows back into the line", usp="-R"),
    *LIVENESS,
    *STREAMING,
)
Rows = NDArray[Any]


class _Rolling:
    """Rows of a forward-only stream, where each request may overlap the one before."""

    def __init__(self, read: Callable[[int, int], Rows]) -> None:
        self._read = read
        self._held: tuple[int, Rows] | None = None

    def __call__(self, rows: range) -> Rows:
        start, held = self._held or (0, None)
        kept = [held[rows.start - start :]] if held is not None and rows.start < start + len(held) else []
        have = rows.start + sum(map(len, kept))
        fresh = [self._read(have, rows.stop - have)] if have < rows.stop else []
        self._held = rows.start, np.concatenate(kept + fresh)
        return self._held[1][: len(rows)]


def _by_line(first: int, count: int, per_line: int) -> list[tuple[int, range]]:
    """Items counted through all lines, as (line, items within it)."""
    lines = range(first // per_line, (first + count - 1) // per_line + 1)
    return [
        (n, range(max(first - n * per_line, 0), min(first + count - n * per_line, per_line))) for n in lines
    ]


def _shifted(rows: range, by: int) -> range:
    return range(rows.start + by, rows.stop + by)


def _pending(header: Header) -> dict[int, int]:
    """The order in which each axis was cut, for those not yet blended."""
    cut = [number for number in (2, 3) if header.integer(f"rwindow{number}_version", 0)]
    return {number: header.integer(f"rwindow{number}_order") for number in cut}


def _within(windows: RunningWindows, line: Axis) -> Axis:
    return Axis(windows.width, -(windows.width - 1) / 2 * line.d, line.d, "Distance", line.unit)


def _cut(run: Run, data: Input) -> None:
    number = run.get("axis", 2)
    axes, pending = data.header.axes(at_least=number), _pending(data.header)
    if number in pending:
        raise InputError(f"axis {number} is already cut into windows; blend them with inv=y first")
    if 2 in pending:
        raise InputError(
            "axis 3 now holds the centres of the windows along axis 2; cut axis 3 first, then axis 2"
        )
    line = axes[number - 1]
    if is_counter(data.header, number):
        raise InputError(
            f"axis {number} only counts traces, so windows would have no distances; "
            f"set d{number} and unit{number} with sfput"
        )
    windows = RunningWindows(line.n, run.require("ntr"), run["npad"])
    per_row = math.prod(axis.n for axis in axes[1 : number - 1])
    window_bytes = 8 * data.n1 * per_row * windows.width
    require_memory(window_bytes, "lower ntr= or npad=")
    traces = open_traces(run, data)

    def read_rows(first: int, count: int) -> Rows:
        samples, live = traces.read(first * per_row, count * per_row)
        samples[~live] = 0
        return samples.reshape(count, -1)

    rolling = _Rolling(read_rows)

    def read(first: int, count: int) -> list[tuple[Rows, int, int]]:
        return [
            (rolling(_shifted(windows.rows(part.start, len(part)), at * line.n)), part.start, len(part))
            for at, part in _by_line(first, count, windows.count)
        ]

    half, within = (windows.width - 1) / 2, _within(windows, line)
    centres = replace(
        line, n=windows.count, o=line.o + (half - windows.pad) * line.d, d=windows.kept * line.d
    )
    keys: dict[str, Value] = {"version": VERSION, "order": 1 + max(pending.values(), default=0)}
    keys |= {"ntr": windows.kept, "npad": windows.pad, "head": data.header.get("head", "")} | line.keys()
    keys = {f"rwindow{number}_{key}": value for key, value in keys.items()} | {"head": ""}
    output = run.output([*axes[: number - 1], within, centres, *axes[number:]], keys)
    items = windows.count * math.prod(axis.n for axis in axes[number:])
    block = run.block_size(items, window_bytes, 1 + 2**23 // window_bytes)
    run.stream(
        items,
        block,
        read,
        lambda parts: [np.concatenate([windows.cut(*part) for part in parts])],
        [output],
        "windows",
    )


def _blend(run: Run, data: Input) -> None:
    header, pending = data.require_real().header, _pending(data.header)
    if not pending:
        raise InputError(f"{data.name} holds no windows: sfrwindow did not cut it, or it has been blended")
    number = max(pending, key=pending.__getitem__)
    prefix = f"rwindow{number}_"
    if run.get("axis", number) != number:
        raise InputError(f"the last cut was along axis {number}; blend that one first")
    if header.integer(f"{prefix}version") > VERSION:
        raise InputError(f"{data.name} comes from a newer rsfusp ({prefix}version); upgrade this one")
    axes, line = header.axes(at_least=number + 1), header.axis("", prefix)
    windows = RunningWindows(line.n, max(header.integer(f"{prefix}ntr"), 1), header.integer(f"{prefix}npad"))
    intact = axes[number - 1].has_samples_of(_within(windows, line)) and axes[number].n == windows.count
    if header.integer(f"radon{number}_version", 0) or not intact:
        raise InputError(
            f"axes {number} and {number + 1} must be the {windows.width} traces and {windows.count} windows "
            "that were cut; reverse any transform to the same offsets, and keep every window"
        )
    per_window = windows.width * math.prod(axis.n for axis in axes[1 : number - 1])

    def read_windows(first: int, count: int) -> Rows:
        samples = data.read(first * per_window, count * per_window)
        refuse_non_finite(samples, first * per_window, data)
        return samples.reshape(count, windows.width, -1)

    rolling = _Rolling(read_windows)

    def read(first: int, count: int) -> list[tuple[Rows, range]]:
        return [
            (rolling(_shifted(windows.contributing(rows), at * windows.count)), rows)
            for at, rows in _by_line(first, count, line.n)
        ]

    keys: dict[str, Value] = {f"{prefix}version": 0, "head": header.get(f"{prefix}head", "")}
    output = run.output([*axes[: number - 1], line, *axes[number + 1 :]], keys)
    items, row_bytes = (
        line.n * math.prod(axis.n for axis in axes[number + 1 :]),
        8 * data.n1 * per_window // windows.kept,
    )
    block = run.block_size(items, row_bytes, max(windows.kept, 2**23 // row_bytes))
    run.stream(
        items,
        block,
        read,
        lambda parts: [np.concatenate([windows.blend(*part) for part in parts])],
        [output],
        "traces",
    )


def main(run: Run) -> None:
    data = run.input()
    (_blend if run["inv"] else _cut)(run, data)


PROGRAM = Program(
    "rwindow",
    "Cut a line into overlapping windows, or blend them back",
    """
    Makes gathers of ntr + 2 npad traces from a stacked line, a common-offset line or a long gather, so that
    a linear Radon transform can follow curved events. The cut axis becomes distance from the window's
    centre, and a new axis after it holds the centres. Traces past the ends, and those flagged dead, are zero.

    inv=y needs no parameter. It cross-fades neighbouring windows over up to npad traces on each side
    of their boundary, and gives back an unchanged line exactly.
    """,
    [
        "sfrwindow < stack.rsf ntr=1 npad=5 | sfradonf curve=linear mmin=-40ms mmax=40ms \\",
        "    sigma1=0.3 sigma2=0.6 | sfradonr | sfrwindow inv=y > coherent.rsf",
    ],
    PARAMS,
    main,
)
