"""Smooth log power spectra, held as cepstra: log S(w) = c[0] + 2 sum over k of c[k] cos(k w).

Convolution adds them, and the first few coefficients describe a spectrum's broad shape.
"""

from functools import lru_cache

import numpy as np

from rsfusp.decon.design import Design
from rsfusp.decon.lags import autocorrelate
from rsfusp.decon.levinson import spiking_filters
from rsfusp.decon.wiener import Segments
from rsfusp.dsp.arrays import Floats
from rsfusp.dsp.fourier import fast_length
from rsfusp.dsp.tapers import ramp

# Up to this many entries, a matrix of cosines is faster than an FFT.
_LARGEST_MATRIX = 1 << 18


def cepstrum_length(design: Design) -> int:
    """Enough for two echoes of a reverberation at the last lag, and four of one just past the gap."""
    return max(2 * design.taps + 2 * (design.gap - 1), 16)


def _taper_ends(segment: Segments, width: int) -> Floats:
    """The samples, faded in and out where the window or a mute cuts them, in place."""
    samples, steps = segment.samples, np.arange(width)
    fade, rows = ramp(steps, -1, width).astype(np.float32), np.flatnonzero(segment.usable)[:, None]
    for edge, inward in ((segment.first, steps), (segment.stop - 1, -steps)):
        if np.all(edge == edge[0]) and len(rows):
            samples[:, np.clip(edge[0] + inward, 0, samples.shape[1] - 1)] *= fade
        else:
            samples[rows, np.clip(edge[rows] + inward, 0, samples.shape[1] - 1)] *= fade
    return samples


def measure_cepstra(segment: Segments, design: Design, correlations: Floats, level: Floats) -> Floats:
    """The maximum-entropy spectrum of each segment, whose samples are used up. Zero where not usable.

    The ends are tapered, or their leakage would fill in everything 30 dB below the peak. `correlations`
    and `level` are the segment's own, untapered.
    """
    width = min(max(8, design.span // 50), design.span // 4)
    tapered = autocorrelate(_taper_ends(segment, width), design.taps)
    scale, mean_square = segment.power_scale, np.exp(level)
    # Where an end holds most of the energy, it is the onset of a lone wavelet and not a cut.
    lone = tapered[:, 0] * scale < mean_square / 2
    tapered[lone], scale = correlations[lone], np.where(lone, mean_square, scale)
    lags = np.array(tapered.T, np.float64, order="C")
    lags[0] = np.where(lags[0] > 0, lags[0], 1) * (1 + design.least_white)
    filters, power = spiking_filters(lags)
    # The logarithm of 1 / filter as a power series, with term k multiplied by k.
    terms = np.zeros((cepstrum_length(design), len(power)))
    terms[: design.taps] = -np.arange(design.taps)[:, None] * filters
    for k in range(2, len(terms)):
        past = min(k, design.taps) - 1
        terms[k] -= np.einsum("ki,ki->i", filters[1 : past + 1], terms[k - 1 : k - 1 - past : -1])
    terms[1:] /= np.arange(1, len(terms))[:, None]
    terms[0] = np.log(np.where(segment.usable, power * scale, 1))
    return np.array(terms.T, np.float32, order="C")


@lru_cache(8)
def _cosines(inputs: int, outputs: int, nfft: int) -> Floats:
    matrix = 2 * np.cos(2 * np.pi / nfft * np.outer(np.arange(inputs), np.arange(outputs)))
    matrix[:: nfft // 2] /= 2
    return matrix.astype(np.float32)


def _even_transform(halves: Floats, outputs: int, nfft: int) -> Floats:
    """The Fourier transform of real, even sequences, from and to their first halves."""
    if halves.shape[-1] * outputs <= _LARGEST_MATRIX:
        flat = halves.reshape(-1, halves.shape[-1]) @ _cosines(halves.shape[-1], outputs, nfft)
        return flat.reshape(*halves.shape[:-1], outputs)
    return np.fft.hfft(halves, nfft)[..., :outputs]


def transform_length(cepstrum: int) -> int:
    """Long enough that the autocorrelation of a strong reverberation hardly wraps around."""
    return fast_length(4 * cepstrum)


def log_spectra(cepstra: Floats) -> Floats:
    """Natural logarithms of power, evenly spaced from 0 to the Nyquist frequency."""
    nfft = transform_length(cepstra.shape[-1])
    return _even_transform(cepstra, nfft // 2 + 1, nfft)


def even_series(spectra: Floats, count: int) -> Floats:
    """The first lags of the inverse transform: of log spectra a cepstrum, of power a correlation."""
    nfft = 2 * (spectra.shape[-1] - 1)
    return _even_transform(spectra, count, nfft) / nfft


def relative_power(cepstra: Floats) -> tuple[Floats, Floats]:
    """Power spectra with a peak of 1, and the logarithm of the true peak, shaped to broadcast."""
    spectra = log_spectra(cepstra)
    peak = spectra.max(axis=-1, keepdims=True)
    spectra -= peak
    return np.exp(spectra, out=spectra), peak


def prewhitened(cepstra: Floats, white: float) -> Floats:
    """With `white` times each spectrum's mean power added at every frequency."""
    if not white:
        return cepstra
    power, peak = relative_power(cepstra)
    return even_series(np.log(power + white * even_series(power, 1)) + peak, cepstra.shape[-1])
