"""Cutting a line into overlapping windows, and blending them back."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from rsfusp.dsp.arrays import Floats
from rsfusp.dsp.tapers import ramp


@dataclass(frozen=True)
class RunningWindows:
    """Windows over `length` rows: each keeps `kept` of them and has `pad` more on each side."""

    length: int
    kept: int
    pad: int

    @property
    def count(self) -> int:
        return -(-self.length // self.kept)

    @property
    def width(self) -> int:
        return self.kept + 2 * self.pad

    def start(self, window: int) -> int:
        """The row under the first of a window; negative before the line."""
        return window * self.kept - self.pad

    def rows(self, first: int, count: int) -> range:
        """The rows of the line that these windows cover."""
        return range(max(self.start(first), 0), min(self.start(first + count - 1) + self.width, self.length))

    def cut(self, rows: NDArray[Any], first: int, count: int) -> NDArray[Any]:
        """(count, width, ...) from the `rows` of those windows. Past the line's ends they are zero."""
        covered = self.rows(first, count)
        before = covered.start - self.start(first)
        padded = np.zeros(((count - 1) * self.kept + self.width, *rows.shape[1:]), rows.dtype)
        padded[before : before + len(covered)] = rows
        return padded[np.arange(count)[:, None] * self.kept + np.arange(self.width)]

    @property
    def overlap(self) -> int:
        """Rows on each side of a boundary between windows over which they cross-fade."""
        return min(self.pad, self.kept // 2)

    def contributing(self, rows: range) -> range:
        """The windows that `blend` needs for `rows`."""
        first = max(rows.start - self.overlap, 0) // self.kept
        return range(first, min((rows.stop - 1 + self.overlap) // self.kept + 1, self.count))

    def _neighbour_share(self, depth: NDArray[Any]) -> Floats:
        """The weight of the next window for a row `depth` rows inside its own."""
        return ramp(-depth - 0.5, -self.overlap, self.overlap).astype(np.float32)

    def blend(self, windows: NDArray[Any], rows: range) -> NDArray[Any]:
        """`rows` of the line from their `contributing` windows.

        Each row is its own window's, plus a share of its neighbour's difference from that, so that
        windows which agree give back the line to the last bit.
        """
        first = self.contributing(rows).start
        own, place = np.divmod(np.arange(rows.start, rows.stop), self.kept)
        line = windows[own - first, self.pad + place]
        for side, depth in ((-1, place), (1, self.kept - 1 - place)):
            near = (depth < self.overlap) & (own + side >= 0) & (own + side < self.count)
            other = windows[own[near] + side - first, self.pad + place[near] - side * self.kept]
            share = self._neighbour_share(depth[near]).reshape(-1, *[1] * (line.ndim - 1))
            line[near] += share * (other - line[near])
        return line
