"""Vectors of LANES real or complex numbers for kernels, held in registers.

Numba's own vectoriser gives up on recurrences over several arrays and on very short loops, which costs a
factor of ten. LLVM fits these vectors to whatever registers the machine has. They exist only inside
kernels, and no bounds are checked. They take +, - and *, and / by the real part of the divisor.
"""

import operator
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.extending import intrinsic, models, overload, register_model

from rsfusp.dsp.arrays import LANES

#: LLVM vectors: the real parts, then the imaginary ones if there are any.
Parts = list[Any]

_FUSED = ("contract",)


class Vector(types.Type):  # type: ignore[misc]
    """`LANES` real or complex numbers."""

    def __init__(self, dtype: Any) -> None:
        self.dtype, self.parts = dtype, 1 + isinstance(dtype, types.Complex)
        self.bits = dtype.bitwidth // self.parts
        super().__init__(f"Vector({dtype})")

    def llvm(self, parts: int = 1) -> Any:
        return ir.VectorType(ir.FloatType() if self.bits == 32 else ir.DoubleType(), parts * LANES)


class _VectorModel(models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, vector: Vector) -> None:
        super().__init__(manager, vector, ir.ArrayType(vector.llvm(), vector.parts))


register_model(Vector)(_VectorModel)


def _split(builder: Any, value: Any) -> Parts:
    return [builder.extract_value(value, part) for part in range(value.type.count)]


def _join(builder: Any, parts: Parts) -> Any:
    value = ir.ArrayType(parts[0].type, len(parts))(ir.Undefined)
    for index, part in enumerate(parts):
        value = builder.insert_value(value, part, index)
    return value


def _shuffle(builder: Any, parts: Parts, places: list[int]) -> Any:
    return builder.shuffle_vector(parts[0], parts[-1], ir.VectorType(ir.IntType(32), len(places))(places))


def _address(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    array, vector = signature.args[0], Vector(signature.args[0].dtype)
    start = context.make_array(array)(context, builder, arguments[0]).data
    row = context.cast(builder, arguments[1], signature.args[1], types.intp)
    first = builder.gep(start, [builder.mul(row, row.type(LANES))])
    return builder.bitcast(first, vector.llvm(vector.parts).as_pointer())


def _type_load(typing: Any, array: Any, row: Any) -> Any:
    """Vector number `row` of a contiguous array, whatever its shape."""
    vector = Vector(array.dtype)

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        stored = builder.load(_address(context, builder, signature, arguments), align=4)
        places = list(range(vector.parts * LANES))
        return _join(
            builder, [_shuffle(builder, [stored], places[i :: vector.parts]) for i in range(vector.parts)]
        )

    return vector(array, row), emit


def _type_store(typing: Any, array: Any, row: Any, vector: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        places = [part * LANES + lane for lane in range(LANES) for part in range(vector.parts)]
        stored = _shuffle(builder, _split(builder, arguments[2]), places)
        builder.store(stored, _address(context, builder, signature, arguments), align=4)

    return (types.none(array, row, vector), emit) if vector.dtype == array.dtype else None


def _operation(combine: Callable[[Any, Parts, Parts], Parts]) -> Any:
    def typed(typing: Any, left: Any, right: Any) -> Any:
        def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
            return _join(builder, combine(builder, *(_split(builder, value) for value in arguments)))

        return (left if left.parts >= right.parts else right)(left, right), emit

    typed.__name__ = combine.__name__
    return intrinsic(typed)


def _sum(builder: Any, left: Parts, right: Parts) -> Parts:
    return [builder.fadd(a, b, flags=_FUSED) for a, b in zip(left, right, strict=True)]


def _difference(builder: Any, left: Parts, right: Parts) -> Parts:
    return [builder.fsub(a, b, flags=_FUSED) for a, b in zip(left, right, strict=True)]


def _product(builder: Any, left: Parts, right: Parts) -> Parts:
    terms = [builder.fmul(a, b, flags=_FUSED) for a in left for b in right]
    if len(terms) < 4:
        return terms
    return [builder.fsub(terms[0], terms[3], flags=_FUSED), builder.fadd(terms[1], terms[2], flags=_FUSED)]


def _conjugate(builder: Any, parts: Parts) -> Parts:
    return [parts[0], *map(builder.fneg, parts[1:])]


def _type_conjugate(typing: Any, vector: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return _join(builder, _conjugate(builder, _split(builder, arguments[0])))

    return vector(vector), emit


def _conjugate_product(builder: Any, left: Parts, right: Parts) -> Parts:
    return _product(builder, _conjugate(builder, left), right)


def _over_real(builder: Any, left: Parts, right: Parts) -> Parts:
    return [builder.fdiv(part, right[0]) for part in left]


def _type_splat(typing: Any, array: Any, value: Any) -> Any:
    """A number in every lane, in the precision of a real `array`."""
    vector = Vector(array.dtype)

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        first = builder.insert_element(vector.llvm()(None), arguments[1], ir.IntType(32)(0))
        return _join(builder, [_shuffle(builder, [first], [0] * LANES)])

    return vector(array, array.dtype), emit


def _overload(symbol: Callable[[Any, Any], Any], combine: Callable[[Any, Parts, Parts], Parts]) -> None:
    apply = _operation(combine)
    overload(symbol)(lambda a, b: (lambda a, b: apply(a, b)) if isinstance(a, Vector) else None)


load, store, splat, conjugate = map(intrinsic, (_type_load, _type_store, _type_splat, _type_conjugate))
#: conj(a) b
conjugate_times = _operation(_conjugate_product)
_overload(operator.add, _sum)
_overload(operator.sub, _difference)
_overload(operator.mul, _product)
_overload(operator.truediv, _over_real)
