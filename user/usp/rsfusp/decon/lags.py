"""Correlation and convolution over a few lags, with a different filter for each trace.

Both are small matrix products, which BLAS does faster than an FFT and with no kernel to load.
"""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from rsfusp.dsp.arrays import Floats

# Samples in a row of the matrix that a trace is folded into.
_ROW = 16
# Working arrays of about this many samples stay in the processor's cache.
_CACHED = 1 << 16


def autocorrelate(traces: Floats, lags: int) -> Floats:
    """r[i, k] = sum over t of traces[i, t] traces[i, t + k], for k below `lags`."""
    count, nt = traces.shape
    padded = np.zeros((count, nt + lags - 1), np.float32)
    padded[:, :nt] = traces
    return np.vecdot(padded[:, None, :nt], sliding_window_view(padded, nt, axis=1))


def convolve(traces: Floats, filters: Floats) -> Floats:
    """Each trace through its own causal filter, cut to the length of the trace."""
    (count, nt), taps = traces.shape, filters.shape[1]
    rows, width = -(-nt // _ROW), _ROW + taps - 1
    step = max(1, min(count, _CACHED // (width * (rows + _ROW))))
    padded = np.zeros((step, taps - 1 + rows * _ROW), np.float32)
    spread = np.zeros((count, width + _ROW - 1), np.float32)
    spread[:, _ROW - 1 : width] = filters
    stretches = sliding_window_view(padded, width, axis=1)[:, ::_ROW]
    toeplitz = sliding_window_view(spread, _ROW, axis=1)[:, ::-1]
    result = np.empty((count, nt), np.float32)
    for first in range(0, count, step):
        part, size = slice(first, first + step), min(step, count - first)
        padded[:size, taps - 1 : taps - 1 + nt] = traces[part]
        product = stretches[:size].copy() @ toeplitz[part].copy()
        result[part] = product.reshape(size, -1)[:, :nt]
    return result
