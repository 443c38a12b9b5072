"""Slant stacks in the time domain, with weights that depend on the data."""

from dataclasses import dataclass
from functools import cache

import numpy as np

from rsfusp.dsp.arrays import Complexes, Floats, Ints
from rsfusp.radon.gathers import Spread
from rsfusp.radon.grid import Grid

_TAPS = 6
# Half the window, in samples, of the power that inverse power weighting divides by.
POWER_HALF_WINDOW = 12


@dataclass(frozen=True)
class Semblance:
    """Weights that rise from 0 at `sigma1` to 1 at `sigma2`. Half-windows are in samples and live traces.

    `half_x` = 0 means the whole gather. `extent` says, for each tau, how far the weights apply.
    """

    sigma1: float
    sigma2: float
    half_t: int
    half_x: int = 0
    extent: Floats | None = None


@dataclass(frozen=True)
class Weighting:
    """`ipw` is the floor of inverse power weighting; `alpha` is the share that a trimmed mean keeps."""

    ipw: float | None = None
    alpha: float = 1.0
    semblance: Semblance | None = None

    @property
    def is_linear(self) -> bool:
        return self.ipw is None and self.alpha == 1 and self.semblance is None


@cache
def sorting_network(n: int) -> Ints:
    """The pairs to put in order, in turn, so that n values end sorted (Batcher's merge exchange)."""
    pairs = []
    top = 1 << max((n - 1).bit_length() - 1, 0)
    p = top
    while p:
        q, r, distance = top, 0, p
        while True:
            pairs += [(i, i + distance) for i in range(n - distance) if i & p == r]
            if q == p:
                break
            q, r, distance = q // 2, p, q - p
        p //= 2
    return np.array(pairs, np.intp).reshape(-1, 2)


def _lagrange_taps(fractions: Floats) -> Floats:
    """Weights of the samples at -2 to 3 that give the value at `fractions`."""
    nodes = range(-2, _TAPS - 2)
    taps = [
        np.prod([(fractions - other) / (node - other) for other in nodes if other != node], 0)
        for node in nodes
    ]
    return np.stack(taps, -1).astype(np.float32)


def _periodic(halves: Floats) -> Floats:
    """Two periods and the interpolator's reach, so that any shift is a slice."""
    return np.concatenate([halves, halves, halves[..., :_TAPS]], axis=-1)


def _inverse_power(traces: Floats, floor: float, window_share: float) -> Floats:
    """1 / the local mean square, limited by `floor` times the gather's, and scaled to at most 1."""
    squares = np.pad(traces.astype(np.float64) ** 2, ((0, 0), (POWER_HALF_WINDOW + 1, POWER_HALF_WINDOW)))
    length = 2 * POWER_HALF_WINDOW + 1
    sums = np.cumsum(squares, axis=-1)
    least = floor * np.mean(traces.astype(np.float64) ** 2) / window_share
    return (least / np.maximum((sums[:, length:] - sums[:, :-length]) / length, least)).astype(np.float32)


def slant_stack(grid: Grid, spread: Spread, spectra: Complexes, weighting: Weighting) -> Complexes:
    """The weighted sum of the traces along each curve: spectra in, spectra out.

    The sum along a coherent event is the same with any weighting.
    """
    from rsfusp.radon import stack_kernels as kernels

    # Six points are exact to a few parts in 10^4 only below half the Nyquist frequency, so resample first.
    half_sample = np.exp(1j * np.pi * grid.dt * grid.band.frequencies).astype(np.complex64)
    order = np.argsort(spread.offsets, kind="stable")
    halves = grid.band.inverse(np.stack([spectra[order], spectra[order] * half_sample], axis=1))
    scale = float(np.abs(halves).max())
    stack = np.zeros((grid.slopes.n, grid.nfft), np.float32)
    if not scale:
        return grid.band.forward(stack)
    halves /= scale
    places = 2 * np.outer(grid.slopes.values, spread.theta[order]) / grid.dt
    starts = (np.floor(places).astype(np.intp) - 2) % (2 * grid.nfft)
    taps = _lagrange_taps(places - np.floor(places))
    trace_weights = spread.weights[order].astype(np.float32)
    dropped = min(int(len(spread) * (1 - weighting.alpha) / 2 + 1e-9), (len(spread) - 1) // 2)
    power = None
    if weighting.ipw is not None:
        share = (grid.window.stop - grid.window.start) / grid.nfft
        power = _periodic(
            np.stack([_inverse_power(halves[:, half], weighting.ipw, share) for half in (0, 1)], 1)
        )
    halves = _periodic(halves)
    nearest = np.tile(np.eye(_TAPS, dtype=np.float32)[2], (len(spread), 1))
    aligned, weights, running = np.ones((3, len(spread), grid.nfft), np.float32)
    semblance = weighting.semblance
    for k in range(grid.slopes.n):
        kernels.align(halves, starts[k], taps[k], aligned)
        if power is not None:
            kernels.align(power, starts[k], nearest, weights)
        elif dropped:
            weights[:] = 1
        if dropped:
            kernels.trim(aligned, dropped, sorting_network(len(spread)), weights)
        if semblance:
            found = running if semblance.half_x else running[:1]
            half_x = semblance.half_x or len(spread)
            kernels.semblance_weights(
                aligned, half_x, semblance.half_t, semblance.sigma1, semblance.sigma2, found
            )
            if semblance.extent is not None:
                found += (1 - found) * (1 - semblance.extent)
            aligned *= found
        kernels.weighted_mean(aligned, trace_weights, weights, stack[k])
    return grid.band.forward(stack) * np.float32(scale * spread.weights.sum())
