"""Levinson's recursion for many real Toeplitz systems at once. Lag is the first axis, system the second."""

from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np

from rsfusp.dsp.arrays import Floats


@contextmanager
def _unbuffered() -> Iterator[None]:
    """NumPy copies rows shorter than its buffer into it, which here doubles the cost of each step."""
    with np.errstate():
        np.setbufsize(512)
        yield


def _raise_order(correlations: Floats, error_filter: Floats, power: Floats, order: int) -> None:
    """Extend the prediction-error filter to lag `order`, and lower its error `power`, in place."""
    mismatch = np.einsum("ki,ki->i", error_filter[:order], correlations[order:0:-1])
    reflection = -mismatch / power
    # Rounding can make a nearly singular system indefinite; such a lag adds nothing.
    reflection *= np.abs(reflection) < 1
    error_filter[1 : order + 1] += reflection * error_filter[order - 1 :: -1]
    power *= 1 - reflection * reflection


@_unbuffered()
def spiking_filters(correlations: Floats) -> tuple[Floats, Floats]:
    """Unit-lag prediction-error filters, as long as `correlations`, and the power of their errors."""
    error_filter, power = np.zeros_like(correlations), correlations[0].copy()
    error_filter[0] = 1
    for order in range(1, len(correlations)):
        _raise_order(correlations, error_filter, power, order)
    return error_filter, power


@_unbuffered()
def solve_toeplitz(correlations: Floats, targets: Floats) -> Floats:
    """x with sum over j of correlations[|k - j|] x[j] = targets[k]."""
    error_filter, solution, power = np.zeros_like(targets), np.zeros_like(targets), correlations[0].copy()
    error_filter[0], solution[0] = 1, targets[0] / power
    for order in range(1, len(targets)):
        _raise_order(correlations, error_filter, power, order)
        mismatch = targets[order] - np.einsum("ki,ki->i", solution[:order], correlations[order:0:-1])
        solution[: order + 1] += mismatch / power * error_filter[order::-1]
    return solution
