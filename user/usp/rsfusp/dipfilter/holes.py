"""Windows with dead traces, which are left out of the fit. Windows of one pattern share their solve."""

from collections.abc import Sequence

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from rsfusp.dipfilter.planewaves import PlaneWaves, Table, lag_numbers, window_inverses
from rsfusp.dsp.arrays import Bools, Complexes, Ints

# Frequencies are the kernel's vector axis; this many amortise its loops and keep its tables in the cache.
_LANES = 64
_INVERTED_VALUES = 1 << 18


def window_patterns(live: Bools, half: tuple[int, int], outside: bool = False) -> Bools:
    """A view of which traces are live round each trace: (lines, traces, *window)."""
    mx, my = half
    padded = np.pad(live, ((my, my), (mx, mx)), constant_values=outside)
    return sliding_window_view(padded, (2 * my + 1, 2 * mx + 1))


def group_patterns(patterns: Bools) -> tuple[Ints, Ints]:
    """An order of the rows of `patterns` that puts equal ones together, and the bounds of each group."""
    packed = np.packbits(patterns, axis=1)
    order = np.lexsort(packed.T)
    changes = np.any(packed[order[1:]] != packed[order[:-1]], axis=1)
    return order, np.concatenate([[0], np.flatnonzero(changes) + 1, [len(order)]])


def whole_inverse(waves: PlaneWaves, lags: Table) -> Table:
    """(G + prew I)^-1 of a whole window for the frequencies of `lags`, in the working precision."""
    size = waves.design.size
    inverse = np.empty((len(lags), size, size), waves.working_type(lags))
    step = max(1, _INVERTED_VALUES // size**2)
    for first in range(0, len(lags), step):
        inverse[first : first + step] = window_inverses(lags[first : first + step], waves.design.shape)
    return inverse


class HoleSolver:
    """Filters any window, for the `targets` (frequencies, places, *window) of `PlaneWaves`."""

    def __init__(self, waves: PlaneWaves, lags: Table, targets: Table) -> None:
        self._half, self._places = waves.design.half, targets.shape[1]
        self._lag_numbers = lag_numbers(waves.design.shape)
        targets = targets.reshape(len(targets), self._places, -1).astype(np.result_type(lags, targets))
        self._tables = []
        for first in range(0, len(lags), _LANES):
            bins = slice(first, first + _LANES)
            inverse = whole_inverse(waves, lags[bins])
            whole = (targets[bins] @ inverse.swapaxes(1, 2)).astype(waves.working_type(targets))
            flat_lags = lags[bins].reshape(len(inverse), -1).astype(inverse.dtype)
            tables = (flat_lags, inverse, targets[bins].astype(whole.dtype), whole)
            self._tables.append((bins, [np.ascontiguousarray(np.moveaxis(t, 0, -1)) for t in tables]))

    def apply(self, spectra: Sequence[Complexes], live: Bools, lines: Ints, traces: Ints) -> Complexes:
        """(windows, places, frequencies) for the windows centred at `lines` and `traces` of a slab."""
        from rsfusp.dipfilter.holes_kernels import filter_windows

        (mx, my), width = self._half, live.shape[1]
        patterns = window_patterns(live, self._half)[lines, traces].reshape(len(lines), -1)
        order, bounds = group_patterns(patterns)
        steps = (np.arange(-my, my + 1)[:, None] * width + np.arange(-mx, mx + 1)).ravel()
        groups = patterns[order[bounds[:-1]]], bounds, (lines * width + traces)[order], steps
        result = np.empty((len(lines), self._places, spectra[0].shape[1]), np.complex64)
        for bins, tables in self._tables:
            data = np.concatenate([line[:, bins] for line in spectra])
            part = np.zeros((len(lines), self._places, data.shape[1]), np.complex64)
            filter_windows(data, *groups, self._lag_numbers, part, *tables)
            result[order, :, bins] = part
        return result
