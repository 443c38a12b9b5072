"""Vectors of LANES numbers for kernels, held in registers.

Numba's own vectoriser gives up on recurrences over several arrays, which costs a factor of ten.
LLVM fits these vectors to whatever registers the machine has. `load`, `store` and `splat` work only
inside kernels, on contiguous arrays, and check no bounds. Vectors take +, -, * and /.
"""

import operator
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.extending import intrinsic, models, overload, register_model

LANES = 16


class _Vector(types.Type):  # type: ignore[misc]
    def __init__(self, dtype: Any) -> None:
        self.dtype = dtype
        super().__init__(name=f"Lanes({dtype})")


class _VectorModel(models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, vector: _Vector) -> None:
        super().__init__(manager, vector, ir.VectorType(manager.lookup(vector.dtype).get_value_type(), LANES))


def _address(context: Any, builder: Any, array_type: Any, array: Any, index: Any) -> Any:
    start = context.make_array(array_type)(context, builder, array).data
    vector = context.get_value_type(_Vector(array_type.dtype))
    return builder.gep(builder.bitcast(start, vector.as_pointer()), [index])


def _load(typing: Any, array: Any, index: Any) -> Any:
    """Vector number `index` of `array`."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return builder.load(_address(context, builder, array, *values), align=4)

    return (_Vector(array.dtype)(array, types.intp), generate) if array.layout == "C" else None


def _store(typing: Any, array: Any, index: Any, vector: Any) -> Any:
    """Set vector number `index` of `array`."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        builder.store(values[2], _address(context, builder, array, *values[:2]), align=4)
        return context.get_dummy_value()

    return (types.none(array, types.intp, _Vector(array.dtype)), generate) if array.layout == "C" else None


def _splat(typing: Any, array: Any, value: Any) -> Any:
    """`value` in every lane, in the precision of `array`."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        vector = ir.Constant(context.get_value_type(signature.return_type), None)
        for lane in range(LANES):
            vector = builder.insert_element(vector, values[1], ir.IntType(32)(lane))
        return vector

    return _Vector(array.dtype)(array, array.dtype), generate


def _define(function: Callable[[Any, Any], Any], instruction: str) -> None:
    def typed(typing: Any, left: Any, right: Any) -> Any:
        def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
            return getattr(builder, instruction)(*values, flags=("contract",))

        return left(left, right), generate

    apply = intrinsic(typed)

    def implement(left, right):  # type: ignore[no-untyped-def]
        # Numba demands that this signature and the lambda's agree, annotations included.
        return (
            (lambda left, right: apply(left, right)) if isinstance(left, _Vector) and left == right else None
        )

    overload(function)(implement)


register_model(_Vector)(_VectorModel)
load, store, splat = intrinsic(_load), intrinsic(_store), intrinsic(_splat)
_define(operator.add, "fadd")
_define(operator.sub, "fsub")
_define(operator.mul, "fmul")
_define(operator.truediv, "fdiv")
