"""Least-squares stencils for windows with dead traces. The last axis of every table is frequency."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from rsfusp.dsp.jit import kernel

Array = NDArray[Any]


@kernel
def _factor(matrix: Array, size: int) -> None:
    """Cholesky's factor over the lower triangle, with reciprocals on the diagonal."""
    lanes = matrix.shape[2]
    for i in range(size):
        for j in range(i + 1):
            for k in range(0, j - 3, 4):
                for f in range(lanes):
                    matrix[i, j, f] -= (
                        matrix[i, k, f] * matrix[j, k, f].conjugate()
                        + matrix[i, k + 1, f] * matrix[j, k + 1, f].conjugate()
                        + matrix[i, k + 2, f] * matrix[j, k + 2, f].conjugate()
                        + matrix[i, k + 3, f] * matrix[j, k + 3, f].conjugate()
                    )
            for k in range(j - j % 4, j):
                for f in range(lanes):
                    matrix[i, j, f] -= matrix[i, k, f] * matrix[j, k, f].conjugate()
            if j < i:
                for f in range(lanes):
                    matrix[i, j, f] *= matrix[j, j, f]
            else:
                for f in range(lanes):
                    matrix[i, i, f] = np.float32(1) / np.sqrt(matrix[i, i, f].real)


@kernel
def _substitute(factor: Array, size: int, vector: Array) -> None:
    lanes = factor.shape[2]
    for i in range(size):
        for k in range(i):
            for f in range(lanes):
                vector[i, f] -= factor[i, k, f] * vector[k, f]
        for f in range(lanes):
            vector[i, f] *= factor[i, i, f]
    for i in range(size - 1, -1, -1):
        for k in range(i + 1, size):
            for f in range(lanes):
                vector[i, f] -= factor[k, i, f].conjugate() * vector[k, f]
        for f in range(lanes):
            vector[i, f] *= factor[i, i, f]


@kernel
def _downdate(inverse: Array, whole: Array, live: Array, dead: Array, solved: Array, stencil: Array) -> None:
    """The whole window's stencil, less the combination of the inverse's columns that zeroes it at `dead`."""
    lanes, count = inverse.shape[2], len(dead)
    for i, j in enumerate(live):
        for f in range(lanes):
            stencil[i, f] = whole[j, f]
        for k in range(0, count - 3, 4):
            a, b, c, d = dead[k], dead[k + 1], dead[k + 2], dead[k + 3]
            for f in range(lanes):
                stencil[i, f] -= (
                    inverse[j, a, f] * solved[k, f]
                    + inverse[j, b, f] * solved[k + 1, f]
                    + inverse[j, c, f] * solved[k + 2, f]
                    + inverse[j, d, f] * solved[k + 3, f]
                )
        for k in range(count - count % 4, count):
            a = dead[k]
            for f in range(lanes):
                stencil[i, f] -= inverse[j, a, f] * solved[k, f]


@kernel
def _gather(table: Array, rows: Array, into: Array) -> None:
    for i, row in enumerate(rows):
        for f in range(table.shape[1]):
            into[i, f] = table[row, f]


@kernel
def _weigh(data: Array, centre: int, steps: Array, live: Array, stencil: Array, total: Array) -> None:
    for i, j in enumerate(live):
        trace = centre + steps[j]
        for f in range(data.shape[1]):
            total[f] += stencil[i, f].conjugate() * data[trace, f]


@kernel
def filter_windows(
    data: Array,
    patterns: Array,
    bounds: Array,
    centres: Array,
    steps: Array,
    lag_numbers: Array,
    result: Array,
    lags: Array,
    inverse: Array,
    targets: Array,
    whole: Array,
) -> None:
    """Add to `result` the filtered traces at `centres`, which `bounds` groups by their row of `patterns`.

    A window's traces are `data[centre + steps]`. Each pattern costs a system as large as its dead traces,
    by a downdate of the whole window's `inverse` and stencil, or as its live ones if they are fewer.
    """
    size, lanes = patterns.shape[1], data.shape[1]
    matrix = np.empty((size // 2 + 1, size // 2 + 1, lanes), inverse.dtype)
    solved, stencil = np.empty((size, lanes), whole.dtype), np.empty((size, lanes), whole.dtype)
    for group in range(len(patterns)):
        live, dead = np.flatnonzero(patterns[group]), np.flatnonzero(~patterns[group])
        direct = len(live) < len(dead)
        members = live if direct else dead
        for i, j in enumerate(members):
            if direct:
                _gather(lags, lag_numbers[j][members[: i + 1]], matrix[i])
            else:
                _gather(inverse[j], members[: i + 1], matrix[i])
        _factor(matrix, len(members))
        for place in range(len(targets)):
            _gather(targets[place] if direct else whole[place], members, solved)
            _substitute(matrix, len(members), solved)
            if not direct:
                _downdate(inverse, whole[place], live, dead, solved, stencil)
            for window in range(bounds[group], bounds[group + 1]):
                _weigh(
                    data, centres[window], steps, live, solved if direct else stencil, result[window, place]
                )
