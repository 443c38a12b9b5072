"""Sixteen consecutive float32 samples as one value in a kernel.

The filters' loops run over two or three vectors at a time, too few for the compiler to vectorise with
profit, so they say it themselves. LLVM splits each operation to suit the processor.

Indices count through a whole C-contiguous array, and are checked only under NUMBA_BOUNDSCHECK=1.
"""

import operator
from collections.abc import Callable
from typing import Any, TypeVar

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, models, overload, register_jitable, register_model

from rsfusp.dipfilter.swfilt.window import LANES

Function = TypeVar("Function", bound=Callable[..., Any])

_FLOAT, _INT = ir.FloatType(), ir.IntType(32)
_VECTOR = ir.VectorType(_FLOAT, LANES)
_FLAGS = ("contract", "nsz")


class _Lanes(types.Type):  # type: ignore[misc]
    """Numba's type for one vector."""


_lanes = _Lanes("rsfusp_lanes")
register_model(_Lanes)(lambda manager, kind: models.PrimitiveModel(manager, kind, _VECTOR))


def _operation(typer: Callable[..., Any]) -> Any:
    return intrinsic(typer)


def _holds(array: Any, kind: Any) -> bool:
    return isinstance(array, types.Array) and array.dtype == kind and array.layout == "C"


def _address(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    array = context.make_array(signature.args[0])(context, builder, args[0])
    if context.enable_boundscheck:
        for index in (args[1], builder.add(args[1], args[1].type(LANES - 1))):
            cgutils.do_boundscheck(context, builder, index, array.nitems)
    # Empty assembly keeps LLVM from unrolling these short loops, which slows both them and the compiler.
    index = builder.asm(ir.FunctionType(args[1].type, [args[1].type]), "", "=r,0", [args[1]], False)
    index.attributes.add("readnone")
    index.attributes.add("nounwind")
    return builder.bitcast(builder.gep(array.data, [index]), _VECTOR.as_pointer())


def _repeated(builder: Any, value: Any) -> Any:
    first = builder.insert_element(ir.VectorType(value.type, LANES)(None), value, _INT(0))
    return builder.shuffle_vector(first, first, ir.VectorType(_INT, LANES)(None))


def _widened(context: Any, builder: Any, kind: Any, value: Any) -> Any:
    return value if kind == _lanes else _repeated(builder, context.cast(builder, value, kind, types.float32))


@_operation
def load(_: Any, array: Any, index: Any) -> Any:
    """The samples of `array` from `index`."""

    def code(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.load(_address(context, builder, signature, args), align=4)

    return (_lanes(array, types.intp), code) if _holds(array, types.float32) else None


@_operation
def store(_: Any, array: Any, index: Any, value: Any) -> Any:
    """Write `value` over the samples of `array` from `index`."""

    def code(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        builder.store(args[2], _address(context, builder, signature, args), align=4)
        return context.get_dummy_value()

    return (types.none(array, types.intp, _lanes), code) if _holds(array, types.float32) else None


@_operation
def store_offsets(_: Any, array: Any, index: Any, shifts: Any, bits: Any, length: Any) -> Any:
    """Round `shifts`, and write (shift mod 2^bits) * length + shift div 2^bits to an int32 `array`."""

    def code(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        whole = ir.VectorType(_INT, LANES)
        rint = cgutils.get_or_insert_function(
            builder.module, ir.FunctionType(_VECTOR, [_VECTOR]), f"llvm.rint.v{LANES}f32"
        )
        shift = builder.fptosi(builder.call(rint, [args[2]]), whole)
        bits, length = (_repeated(builder, builder.trunc(number, _INT)) for number in args[3:])
        samples = builder.ashr(shift, bits)
        offsets = builder.add(builder.mul(builder.sub(shift, builder.shl(samples, bits)), length), samples)
        builder.store(builder.bitcast(offsets, _VECTOR), _address(context, builder, signature, args), align=4)
        return context.get_dummy_value()

    signature = types.none(array, types.intp, _lanes, types.int64, types.int64)
    return (signature, code) if _holds(array, types.int32) else None


@_operation
def splat(_: Any, value: Any) -> Any:
    """A number in every lane."""
    return _lanes(value), lambda context, builder, _, args: _widened(context, builder, value, args[0])


@_operation
def total(_: Any, value: Any) -> Any:
    """The sum of the lanes."""

    def code(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        sums, width = args[0], LANES
        while width := width // 2:
            picks = (ir.VectorType(_INT, width)(list(range(at, at + width))) for at in (0, width))
            sums = builder.fadd(*[builder.shuffle_vector(sums, sums, pick) for pick in picks])
        return builder.extract_element(sums, _INT(0))

    return types.float32(_lanes), code


@_operation
def totals(_: Any, array: Any, index: Any) -> Any:
    """The `total` of each of the `LANES` vectors of `array` from `index`, at half the cost."""

    def code(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        last = builder.add(args[1], args[1].type(LANES * (LANES - 1)))
        end = _address(context, builder, signature, (args[0], last))
        sums = [builder.load(builder.gep(end, [_INT(i + 1 - LANES)]), align=4) for i in range(LANES)]
        picks = [ir.VectorType(_INT, LANES)(list(range(odd, 2 * LANES, 2))) for odd in (0, 1)]
        while len(sums) > 1:
            pairs = zip(sums[::2], sums[1::2], strict=True)
            sums = [builder.fadd(*[builder.shuffle_vector(a, b, pick) for pick in picks]) for a, b in pairs]
        return sums[0]

    return (_lanes(array, types.intp), code) if _holds(array, types.float32) else None


@_operation
def if_above(_: Any, a: Any, b: Any, then: Any, otherwise: Any) -> Any:
    """Lane by lane, `then` where a > b, else `otherwise`. Any of them may be a number."""

    def code(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        values = [_widened(context, builder, *pair) for pair in zip(signature.args, args, strict=True)]
        return builder.select(builder.fcmp_ordered(">", *values[:2]), *values[2:])

    return _lanes(a, b, then, otherwise), code


def _define(instruction: str, *operators: Any) -> None:
    """Arithmetic between vectors, or a vector and a number."""

    @_operation
    def apply(_: Any, a: Any, b: Any) -> Any:
        def code(context: Any, builder: Any, signature: Any, args: Any) -> Any:
            values = [_widened(context, builder, *pair) for pair in zip(signature.args, args, strict=True)]
            return getattr(builder, instruction)(*values, flags=_FLAGS)

        return _lanes(a, b), code

    for one in operators:
        overload(one)(lambda a, b: (lambda a, b: apply(a, b)) if _lanes in (a, b) else None)


_define("fadd", operator.add, operator.iadd)
_define("fsub", operator.sub, operator.isub)
_define("fmul", operator.mul, operator.imul)
_define("fdiv", operator.truediv)


def routine(function: Function) -> Function:
    """A part of kernels. It cannot make arrays, which spares it counting references to those it is given."""
    options = {"_nrt": False, "forceinline": True, "no_cfunc_wrapper": True}
    return register_jitable(error_model="numpy", **options)(function)


@routine
def ramp(values: Any, start: float, end: float) -> Any:
    """A raised cosine of `values`, from 0 at `start` to 1 at `end`; a step if they are equal."""
    x = if_above(
        values, start, if_above(end, values, (values - start) * (1 / (end - start)) - 0.5, 0.5), -0.5
    )
    # sin(pi x) / 2, exact at the ends and within 1e-4 between them.
    return x * (1.5703125 + x * x * (x * x * 1.15625 - 2.5703125)) + 0.5


@routine
def running_sum(array: Any, index: int, half: int) -> Any:
    """For each of the samples from `index`, the sum of those within `half` of it."""
    sums = load(array, index - half)
    for at in range(index - half + 1, index + half + 1):
        sums += load(array, at)
    return sums


@routine
def store_pair(array: Any, index: int, first: Any, second: Any) -> None:
    store(array, index, first)
    store(array, index + LANES, second)
