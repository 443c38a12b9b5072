"""Reading one plane of a file of any size."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from rsfusp.io.reader import Input

_BLOCK_SAMPLES = 1 << 20
# Reading past this many unwanted samples costs about as much as a new request.
_WORTH_SKIPPING = 8192


@np.errstate(invalid="ignore")
def read_box(file: Input, ranges: Sequence[range]) -> NDArray[Any]:
    """The samples at rising `ranges`, one for each axis, in double precision and with axis 1 last.

    The file is read forward only, and only around the samples that are wanted.
    """
    dtype = np.complex128 if file.is_complex else np.float64
    along, *others = ranges
    traces = np.zeros(1, np.int64)
    for number, indices in enumerate(others, 1):
        stride = math.prod(axis.n for axis in file.axes[1:number])
        traces = np.add.outer(np.asarray(indices, np.int64) * stride, traces).ravel()
    box = np.empty((len(traces), len(along)), dtype)
    span = along[-1] - along[0] + 1
    breaks = np.flatnonzero(np.diff(traces) * file.n1 - span > _WORTH_SKIPPING) + 1
    block = max(1, _BLOCK_SAMPLES // file.n1)
    for start, stop in zip(np.r_[0, breaks], np.r_[breaks, len(traces)], strict=True):
        while start < stop:
            end = min(stop, np.searchsorted(traces, traces[start] + block))
            offsets = (traces[start:end] - traces[start]) * file.n1
            first = int(traces[start]) * file.n1 + along[0]
            samples = file.read_samples(first, int(offsets[-1]) + span, file.dtype.newbyteorder("="))
            box[start:end] = samples[offsets[:, None] + np.arange(0, span, along.step)]
            start = end
    return box.reshape([len(indices) for indices in reversed(ranges)])
