"""Applying one stencil to all the traces of a line, by Fourier transforms over short overlapping tiles."""

import math
from collections.abc import Sequence

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from rsfusp.dipfilter.planewaves import Table
from rsfusp.dsp.arrays import Complexes
from rsfusp.dsp.fourier import fast_length

_LEAST_TILE = 64
_CACHED_VALUES = 1 << 15


class Tiles:
    """Lines of `traces` traces under stencils that reach `half` traces each way. Frequency is last."""

    def __init__(self, traces: int, half: int) -> None:
        self.traces, self.half = traces, half
        self.count = math.ceil(traces / (max(_LEAST_TILE, 10 * half) - 2 * half))
        self.length = fast_length(math.ceil(traces / self.count) + 2 * half)
        self.step = self.length - 2 * half

    def cut(self, spectra: Complexes) -> Complexes:
        """(traces, frequencies) to (tiles, wavenumbers, frequencies), with zeros beyond the line's ends."""
        padded = np.zeros((self.count * self.step + 2 * self.half, spectra.shape[1]), np.complex64)
        padded[self.half : self.half + self.traces] = spectra
        tiles = sliding_window_view(padded, self.length, 0)[:: self.step].swapaxes(1, 2)
        if not self.half:
            return tiles
        return np.fft.fft(tiles, axis=1, norm="ortho", out=np.empty(tiles.shape, np.complex64))

    def response(self, stencil: Table) -> Complexes:
        """(..., traces of the window, frequencies) to the factors for each wavenumber."""
        if not self.half:
            return stencil.astype(np.complex64)
        turns = np.outer(np.arange(self.length), np.arange(2 * self.half + 1)) / self.length
        return np.exp(2j * np.pi * turns).astype(np.complex64) @ stencil.astype(np.complex64)

    def apply(self, lines: Sequence[Complexes], response: Complexes) -> Complexes:
        """The spectra (traces, frequencies) from the cut `lines` of a window and the `response` of each."""
        total: Table = np.empty_like(lines[0])
        together = max(1, _CACHED_VALUES // total[0].size)
        scratch = np.empty_like(total[:together])
        for first in range(0, self.count, together):
            tiles = slice(first, first + together)
            part = np.multiply(lines[0][tiles], response[0], out=total[tiles])
            for line, factors in zip(lines[1:], response[1:], strict=True):
                part += np.multiply(line[tiles], factors, out=scratch[: len(part)])
        if self.half:
            np.fft.ifft(total, axis=1, norm="ortho", out=total)
        return total[:, : self.step].reshape(-1, total.shape[2])[: self.traces]
