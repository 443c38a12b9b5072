"""Windows with dead traces, which are left out of the fit. Windows of one pattern share their solve."""

import math
from collections.abc import Sequence

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import DTypeLike

from rsfusp.dipfilter.planewaves import PlaneWaves, Table, lag_numbers, window_inverses
from rsfusp.dsp.arrays import Bools, Complexes, Ints

#: Frequencies that the kernel solves together.
LANES = 16
_CACHE_LINE = 64
_INVERTED_VALUES = 1 << 18


def window_patterns(live: Bools, half: tuple[int, int], outside: bool = False) -> Bools:
    """A view of which traces are live round each trace: (lines, traces, *window)."""
    mx, my = half
    padded = np.pad(live, ((my, my), (mx, mx)), constant_values=outside)
    return sliding_window_view(padded, (2 * my + 1, 2 * mx + 1))


def group_patterns(patterns: Bools) -> tuple[Ints, Ints]:
    """An order of the rows of `patterns` that puts equal ones together, and the bounds of each group."""
    packed = np.packbits(patterns, axis=1)
    _, firsts, groups = np.unique(
        packed.view(f"V{packed.shape[1]}")[:, 0], return_index=True, return_inverse=True
    )
    # Groups keep the order of their first rows, so that neighbouring windows still follow each other.
    order = np.argsort(firsts[groups], kind="stable")
    return order, np.flatnonzero(np.diff(groups[order], prepend=-1, append=-1))


def whole_inverse(waves: PlaneWaves, lags: Table) -> Table:
    """(G + prew I)^-1 of a whole window for the frequencies of `lags`, in the working precision."""
    size = waves.design.size
    inverse = np.empty((len(lags), size, size), waves.working_type(lags))
    step = max(1, _INVERTED_VALUES // size**2)
    for first in range(0, len(lags), step):
        inverse[first : first + step] = window_inverses(lags[first : first + step], waves.design.shape)
    return inverse


def _aligned_zeros(shape: tuple[int, ...], dtype: DTypeLike) -> Table:
    """A vector that straddles two cache lines takes twice as long to load."""
    size = math.prod(shape) * np.dtype(dtype).itemsize
    raw = np.zeros(size + _CACHE_LINE, np.uint8)
    start = -raw.ctypes.data % _CACHE_LINE
    return raw[start : start + size].view(dtype).reshape(shape)


class HoleSolver:
    """Filters any window, for the `lags` and `targets` of `PlaneWaves`.

    Its tables are those two, the whole window's inverse and its stencils, each as (vectors, ..., LANES).
    """

    def __init__(self, waves: PlaneWaves, lags: Table, targets: Table) -> None:
        design, (self._frequencies, self._places) = waves.design, targets.shape[:2]
        self._half, self._lag_numbers = design.half, lag_numbers(design.shape)
        targets = targets.reshape(len(targets), self._places, -1).astype(np.result_type(lags, targets))
        self._vectors = vectors = math.ceil(len(lags) / LANES)
        self._matrix_type, self._stencil_type = waves.working_type(lags), waves.working_type(targets)
        self._tables = (
            _aligned_zeros((vectors, lags[0].size, LANES), self._matrix_type),
            _aligned_zeros((vectors, design.size**2, LANES), self._matrix_type),
            _aligned_zeros((vectors, self._places, design.size, LANES), self._stencil_type),
            _aligned_zeros((vectors, self._places, design.size, LANES), self._stencil_type),
        )
        for vector in range(vectors):
            # The last frequency fills the spare lanes.
            bins = np.minimum(np.arange(LANES) + vector * LANES, len(lags) - 1)
            inverse = window_inverses(lags[bins], design.shape)
            values = lags[bins], inverse, targets[bins], targets[bins] @ inverse.swapaxes(1, 2)
            for table, value in zip(self._tables, values, strict=True):
                table[vector] = value.reshape(LANES, -1).T.reshape(table.shape[1:])

    def apply(self, spectra: Sequence[Complexes], live: Bools, lines: Ints, traces: Ints) -> Complexes:
        """(windows, places, frequencies) for the windows centred at `lines` and `traces` of a slab."""
        from rsfusp.dipfilter.holes_kernels import filter_windows

        (mx, my), width = self._half, live.shape[1]
        patterns = window_patterns(live, self._half)[lines, traces].reshape(len(lines), -1)
        order, bounds = group_patterns(patterns)
        patterns, size = patterns[order[bounds[:-1]]], patterns.shape[1]
        live_first = np.argsort(~patterns, axis=1, kind="stable")
        steps = (np.arange(-my, my + 1)[:, None] * width + np.arange(-mx, mx + 1)).ravel()
        windows = (
            live_first,
            patterns.sum(1),
            bounds,
            (lines * width + traces)[order],
            steps,
            self._lag_numbers,
        )

        dtype = np.result_type(self._stencil_type, np.complex64)
        data = _aligned_zeros((live.size, self._vectors, LANES), dtype)
        np.concatenate(spectra, out=data.reshape(live.size, -1)[:, : self._frequencies])
        result = _aligned_zeros((len(lines), self._places, self._vectors, LANES), dtype)
        # An odd length keeps the rows of the matrix from sharing cache sets.
        most = size // 2 | 1
        matrix, row = (
            _aligned_zeros((*shape, LANES), self._matrix_type) for shape in ((most, most), (most,))
        )
        solved, stencil = _aligned_zeros((2, size + 3, LANES), self._stencil_type)
        filter_windows(data, result, windows, self._tables, (matrix, row, solved, stencil))
        return result.reshape(len(lines), self._places, -1)[np.argsort(order), :, : self._frequencies]
