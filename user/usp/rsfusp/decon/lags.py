"""Correlation and convolution over a few lags, with a different filter for each trace.

Both are small matrix products, which BLAS does faster than an FFT and with no kernel to load.
"""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from rsfusp.dsp.arrays import Floats

# Samples in a row of the matrix that a trace is folded into.
_ROW = 16
# Working arrays of about this many samples stay in the processor's cache.
_CACHED = 1 << 18


def autocorrelate(traces: Floats, lags: int) -> Floats:
    """r[i, k] = sum over t of traces[i, t] traces[i, t + k], for k below `lags`."""
    count, nt = traces.shape
    rows, shifts = -(-nt // _ROW), 1 + -(-(lags - 1) // _ROW)
    step = max(1, min(count, _CACHED // (_ROW * (rows + shifts * _ROW))))
    folded = np.zeros((step, rows + shifts - 1, _ROW), np.float32)
    shifted = sliding_window_view(folded, rows, axis=1).swapaxes(2, 3)
    # products[i, a, b] sums sample a times sample b over the rows, so each lag is one of its diagonals.
    products = np.empty((step, _ROW, shifts * _ROW), np.float32)
    by_shift = products.reshape(step, _ROW, shifts, _ROW).swapaxes(1, 2)
    diagonals = sliding_window_view(products.reshape(step, -1), lags, axis=1)[:, :: shifts * _ROW + 1]
    result, ones = np.empty((count, lags), np.float32), np.ones(_ROW, np.float32)
    for first in range(0, count, step):
        part, size = slice(first, first + step), min(step, count - first)
        folded.reshape(step, -1)[:size, :nt] = traces[part]
        np.matmul(shifted[:size, :1].swapaxes(2, 3), shifted[:size], out=by_shift[:size])
        np.matmul(ones, diagonals[:size], out=result[part])
    return result


def _copy_rows(rows: Floats) -> Floats:
    """A contiguous copy, in one move a row: NumPy would start a loop for each."""
    return rows.view(f"V{rows.shape[-1] * rows.itemsize}").copy().view(rows.dtype)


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
    product, result = np.empty((step, rows, _ROW), np.float32), np.empty((count, nt), np.float32)
    for first in range(0, count, step):
        part, size = slice(first, first + step), min(step, count - first)
        padded[:size, taps - 1 : taps - 1 + nt] = traces[part]
        np.matmul(_copy_rows(stretches[:size]), _copy_rows(toeplitz[part]), out=product[:size])
        result[part] = product.reshape(step, -1)[:size, :nt]
    return result
