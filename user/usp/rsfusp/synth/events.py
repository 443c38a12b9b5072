"""Wavelets at exact arrival times, and noise in their band."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from rsfusp.dsp.arrays import Floats
from rsfusp.dsp.tapers import Corners

_BATCH_SAMPLES = 1 << 18
_SINC_REACH = 12


class Pulse(NamedTuple):
    """`shape` is a function of the lag in samples, negligible beyond `reach` samples."""

    shape: Callable[[Floats], Floats]
    reach: int


def ricker(cycles_per_sample: float) -> Pulse:
    def shape(lag: Floats) -> Floats:
        squared = (np.pi * cycles_per_sample * lag) ** 2
        return (1 - 2 * squared) * np.exp(-squared)

    return Pulse(shape, int(1.3 / cycles_per_sample) + 1)


#: A spike that may fall between samples.
SPIKE = Pulse(lambda lag: np.sinc(lag) * np.cos(0.5 * np.pi * lag / (_SINC_REACH + 1)) ** 2, _SINC_REACH)


def render(arrivals: Floats, amplitudes: ArrayLike, length: int, pulse: Pulse) -> Floats:
    """Traces of `length` samples. `arrivals`, in samples, and `amplitudes` are (events, traces)."""
    arrivals, strengths = np.broadcast_arrays(arrivals, np.asarray(amplitudes))
    traces = arrivals.shape[1]
    event, trace = np.nonzero((arrivals > -pulse.reach) & (arrivals < length + pulse.reach))
    lags = np.arange(-pulse.reach, pulse.reach + 1)
    # The margins take what falls outside the record.
    margin = 2 * pulse.reach
    width = length + 2 * margin + 1
    total = np.zeros(traces * width)
    batch = 1 + _BATCH_SAMPLES // len(lags)
    for first in range(0, len(event), batch):
        chosen = event[first : first + batch, None], trace[first : first + batch, None]
        samples = np.rint(arrivals[chosen]).astype(int) + lags
        values = strengths[chosen] * pulse.shape(samples - arrivals[chosen])
        total += np.bincount((chosen[1] * width + margin + samples).ravel(), values.ravel(), len(total))
    return total.reshape(traces, width)[:, margin : margin + length]


def band_noise(rng: np.random.Generator, traces: int, length: int, band: Corners) -> Floats:
    """Gaussian noise of unit variance; `band` is in cycles a sample."""
    padded = max(2 * length, 256, int(4 / band.d))
    weights = band.weights(np.fft.rfftfreq(padded))
    spectra = np.fft.rfft(rng.standard_normal((traces, padded))) * weights / np.sqrt(np.mean(weights**2))
    return np.fft.irfft(spectra, padded)[:, :length]


def layering(rng: np.random.Generator, top: float, base: float, spacing: float) -> tuple[Floats, Floats]:
    """Times and reflection coefficients of layers about `spacing` apart, as columns."""
    count = max(2, round((base - top) / spacing))
    times = top + (base - top) * (np.arange(count) + rng.uniform(0.1, 0.9, count)) / count
    strengths = (0.15 + rng.beta(1.2, 2.5, count)) * rng.choice([-1, 1], count)
    return times[:, None], strengths[:, None]
