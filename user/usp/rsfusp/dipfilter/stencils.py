"""Stencils of the windows that have no dead trace: the whole one, and those that the survey's edges cut."""

from collections.abc import Iterator, Sequence
from itertools import product

import numpy as np

from rsfusp.dipfilter.planewaves import Table, narrowed

#: Traces or lines of a window before its centre and after it.
Extent = tuple[int, int]

_WORKING_VALUES = 1 << 17


def extent(index: int, count: int, half: int) -> Extent:
    return min(index, half), min(count - 1 - index, half)


def extents(count: int, half: int) -> list[Extent]:
    """Every extent that occurs along `count` traces or lines."""
    ends = (*range(min(half + 1, count)), *range(max(count - half, 0), count))
    return sorted({extent(index, count, half) for index in ends})


def nested_solutions(blocks: Table, right: Table) -> Iterator[Table]:
    """Solve the leading 1, 2, ... block rows of Hermitian systems that are Toeplitz in and between blocks.

    `blocks` (systems, n, w, w) is the first block column, and `right` is (systems, n * w, columns). This is
    Whittle's recursion, in which the backward predictor is the forward one mirrored. Each result is
    overwritten by the next.
    """
    systems, count, width = blocks.shape[:3]
    last_row = blocks[:, :0:-1].swapaxes(1, 2).reshape(systems, width, -1)
    forward = np.zeros((systems, count * width, width), blocks.dtype)
    forward[:, :width] = np.eye(width)
    backward, error = forward[:, :width].copy(), blocks[:, 0]
    inverse = np.linalg.inv(error)
    solution = np.zeros(right.shape, np.result_type(blocks, right))
    for known in range(0, count * width, width):
        size, row = known + width, last_row[:, :, last_row.shape[2] - known :]
        if known:
            mismatch = row @ forward[:, :known]
            reflection = inverse @ mismatch
            forward[:, width:size] -= backward @ reflection
            error = error - (mismatch.conj().swapaxes(1, 2) @ reflection).conj()[:, ::-1, ::-1]
            backward = np.conjugate(forward[:, size - 1 :: -1, ::-1], order="C")
            inverse = np.linalg.inv(error)
        solution[:, :size] += backward @ (inverse @ (right[:, known:size] - row @ solution[:, :known]))
        yield solution[:, :size]


def _stencils_of_width(
    lags: Table, targets: Table, down: Sequence[Extent], along: Sequence[Extent]
) -> Iterator[tuple[Extent, Extent, Table]]:
    """One recursion over the lines serves every window that is as wide as those of `along`."""
    count, places, lines, traces = targets.shape
    my, mx, width = lines // 2, traces // 2, sum(along[0]) + 1
    height, tops = max(map(sum, down)) + 1, sorted({top for top, _ in down})
    x = np.arange(width)
    blocks = lags[:, 2 * my : 2 * my + height][:, :, x[:, None] - x + 2 * mx]
    right = np.zeros((count, height, width, len(tops), len(along), places), targets.dtype)
    for (i, top), (j, (left, _)) in product(enumerate(tops), enumerate(along)):
        part = targets[:, :, my - top : my - top + height, mx - left : mx - left + width]
        right[:, : part.shape[2], :, i, j] = np.moveaxis(part, 1, -1)
    for others, solution in enumerate(nested_solutions(blocks, right.reshape(count, height * width, -1))):
        for (top, bottom), (j, sides) in product(down, enumerate(along)):
            if top + bottom == others:
                stencil = solution.reshape(count, others + 1, *right.shape[2:])[:, :, :, tops.index(top), j]
                yield (top, bottom), sides, stencil.transpose(3, 1, 2, 0).conj()


def cut_stencils(
    lags: Table, targets: Table, down: Sequence[Extent], along: Sequence[Extent]
) -> dict[tuple[Extent, Extent], Table]:
    """The weights (places, lines, traces, frequencies) of a window for each extent `down` and `along`."""
    count, places, lines, traces = targets.shape
    if traces > lines:
        # The recursion is cheapest with small blocks.
        turned = cut_stencils(lags.swapaxes(1, 2), targets.swapaxes(2, 3), along, down)
        return {(y, x): np.ascontiguousarray(stencil.swapaxes(1, 2)) for (x, y), stencil in turned.items()}
    dtype = narrowed(np.result_type(lags, targets))
    stencils = {
        (y, x): np.empty((places, sum(y) + 1, sum(x) + 1, count), dtype) for y, x in product(down, along)
    }
    step = max(1, _WORKING_VALUES // (lines * traces * max(traces, len(down) * places)))
    for others, first in product({sum(sides) for sides in along}, range(0, count, step)):
        bins, alike = slice(first, first + step), [sides for sides in along if sum(sides) == others]
        for y, x, stencil in _stencils_of_width(lags[bins], targets[bins], down, alike):
            stencils[y, x][..., bins] = stencil
    return stencils
