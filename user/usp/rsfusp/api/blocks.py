"""What the library's functions share: checked arrays, and threads over blocks."""

from collections.abc import Callable, Mapping
from typing import Any, TypeVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

from rsfusp.api.files import read
from rsfusp.cli.arguments import Arguments
from rsfusp.cli.program import Program
from rsfusp.cli.units import Units
from rsfusp.dsp.arrays import Bools, Floats, peaks
from rsfusp.errors import InputError
from rsfusp.parallel.threads import ordered_map, spans

Result = TypeVar("Result")


def call_arguments(program: Program, keywords: Mapping[str, Any]) -> Arguments:
    """Those of a function's `keywords` that are parameters of its program, less the arrays."""
    names = (name for name in keywords if name in program.by_name and name not in ("mask", "offset"))
    return Arguments.of(program, Units(), {name: keywords[name] for name in names})


def as_array(data: Any) -> NDArray[Any]:
    """Like `np.asarray`, but an `m8r.File` goes through our reader, as its own misreads ordinary files."""
    return read(data).samples if type(data).__module__ == "m8r" else np.asarray(data)


def as_traces(data: Any, min_dimensions: int = 1) -> Floats:
    """A finite float32 copy of an array, or of the samples of an `m8r.File` or of what `read` gave."""
    data = as_array(data)
    if np.iscomplexobj(data):
        raise InputError("the data have complex samples where reals are needed")
    with np.errstate(over="ignore"):
        samples = np.array(data, np.float32, order="C")
    if samples.ndim < min_dimensions or not samples.size:
        raise InputError(f"the data have shape {samples.shape}; give {min_dimensions}+ axes, time last")
    if not np.isfinite(peaks(samples)).all():
        index = tuple(int(i) for i in np.argwhere(~np.isfinite(samples))[0])
        raise InputError(f"the data hold NaN or infinity at index {index}; mend or zero that trace")
    return samples


def per_trace(name: str, values: ArrayLike, shape: tuple[int, ...]) -> Floats:
    """One finite value for each trace of `shape`, broadcast from fewer."""
    values = as_array(values)
    if values.shape == (*shape, 1):
        values = values[..., 0]  # as Madagascar shapes masks and offsets
    try:
        spread = np.broadcast_to(np.asarray(values, np.float64), shape)
    except ValueError:
        raise InputError(f"{name} has shape {np.shape(values)}, but the traces have {shape}") from None
    if not np.isfinite(spread).all():
        raise InputError(f"{name} holds NaN or infinity")
    return spread


def live_traces(samples: Floats, mask: ArrayLike | None) -> Bools:
    """Traces that `mask` allows and that are not all zero."""
    live = peaks(samples) > 0
    return live if mask is None else live & (per_trace("mask", mask, live.shape) != 0)


def map_blocks(items: int, block: int, work: Callable[[slice], Result], threads: int) -> list[Result]:
    """`work` on consecutive slices of `items`, in threads that BLAS does not compete with."""
    from threadpoolctl import threadpool_limits

    parts = (slice(first, first + count) for first, count in spans(range(items), block))
    with threadpool_limits(1, "blas"):
        return list(ordered_map(work, parts, threads))
