"""Least-squares stencils for windows with dead traces, solved for a vector of frequencies at a time.

The systems are so small that loops left to the compiler's vectoriser spend most of their time starting
and stopping. So the first half of this file gives Numba a vector type, which LLVM maps to the machine's own.
It cannot move to another file, as Numba's cache would not notice it change.
"""

from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.extending import intrinsic, models, register_model
from numpy.typing import NDArray

from rsfusp.dipfilter.holes import LANES
from rsfusp.dsp.jit import kernel

Array = NDArray[Any]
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


load, store, conjugate = map(intrinsic, (_type_load, _type_store, _type_conjugate))
plus, minus, times = map(_operation, (_sum, _difference, _product))
conjugate_times, over_real = map(_operation, (_conjugate_product, _over_real))


@kernel
def _factor(matrix: Array, scaled: Array, done: int, size: int, stride: int) -> None:
    """L D L^H in place over the lower triangle, from row `done`. `scaled` is room for a row of L D."""
    for i in range(done, size):
        row = i * stride
        for j in range(i + 1):
            other = j * stride
            # Two sums, so that each need not wait for the other.
            even = load(matrix, row + j)
            odd = minus(even, even)
            for k in range(0, j - 1, 2):
                even = minus(even, conjugate_times(load(matrix, other + k), load(scaled, k)))
                odd = minus(odd, conjugate_times(load(matrix, other + k + 1), load(scaled, k + 1)))
            if j % 2:
                even = minus(even, conjugate_times(load(matrix, other + j - 1), load(scaled, j - 1)))
            even = plus(even, odd)
            store(scaled, j, even)
            store(matrix, row + j, over_real(even, load(matrix, other + j)) if j < i else even)


@kernel
def _substitute(factor: Array, size: int, stride: int, vector: Array) -> None:
    for i in range(size):
        value = load(vector, i)
        for k in range(i):
            value = minus(value, times(load(factor, i * stride + k), load(vector, k)))
        store(vector, i, value)
    for i in range(size - 1, -1, -1):
        value = over_real(load(vector, i), load(factor, i * stride + i))
        for k in range(size - 1, i, -1):
            value = minus(value, conjugate_times(load(factor, k * stride + i), load(vector, k)))
        store(vector, i, value)


@kernel
def _downdate(inverse: Array, whole: Array, members: Array, live: int, solved: Array, stencil: Array) -> None:
    """The whole window's stencil, less the columns of the inverse that bring it to zero at dead traces."""
    size = len(members)
    for i in range(0, live, 4):
        # Four traces share each load of `solved`. Repeats of the last go to spare rows of `stencil`.
        a, b = members[i], members[min(i + 1, live - 1)]
        c, d = members[min(i + 2, live - 1)], members[min(i + 3, live - 1)]
        at_a, at_b, at_c, at_d = load(whole, a), load(whole, b), load(whole, c), load(whole, d)
        for k in range(size - live):
            dead, amount = members[live + k], load(solved, k)
            if dead <= size // 2:
                row = dead * size
                at_a = minus(at_a, conjugate_times(load(inverse, row + a), amount))
                at_b = minus(at_b, conjugate_times(load(inverse, row + b), amount))
                at_c = minus(at_c, conjugate_times(load(inverse, row + c), amount))
                at_d = minus(at_d, conjugate_times(load(inverse, row + d), amount))
            else:
                row = (size - dead) * size - 1
                at_a = minus(at_a, times(load(inverse, row - a), amount))
                at_b = minus(at_b, times(load(inverse, row - b), amount))
                at_c = minus(at_c, times(load(inverse, row - c), amount))
                at_d = minus(at_d, times(load(inverse, row - d), amount))
        store(stencil, i, at_a)
        store(stencil, i + 1, at_b)
        store(stencil, i + 2, at_c)
        store(stencil, i + 3, at_d)


@kernel
def filter_windows(
    data: Array,
    result: Array,
    windows: tuple[Array, ...],
    tables: tuple[Array, ...],
    scratch: tuple[Array, ...],
) -> None:
    """Add to `result` (windows, places, LANES) the filtered `data` (traces, LANES).

    Windows `bounds[g]` to `bounds[g + 1]` share a pattern, and hold the traces at `centres + steps`.
    `orders[g]` lists those, the live ones first. `systems[g]` is the number that are live, then the start and
    length of the part of the list to solve for: the live ones, or the dead ones by a downdate.
    `inverse` has only the upper rows of the whole window's, which fit the cache: mirrored and conjugated,
    they are the lower ones. `wholes` are the whole window's stencils.
    """
    orders, systems, bounds, centres, steps, lag_numbers = windows
    lags, inverse, targets, wholes = tables
    matrix, scaled, solved, stencil = scratch
    size, stride, places = len(steps), len(matrix), len(targets)
    for group in range(len(orders)):
        members, live, first, count = orders[group], systems[group, 0], systems[group, 1], systems[group, 2]
        direct = first == 0
        # The factor's leading rows stand if the system before began with the same traces.
        done = 0
        if group and (systems[group - 1, 1] == 0) == direct:
            before, shared = systems[group - 1, 1], min(count, systems[group - 1, 2])
            while done < shared and members[first + done] == orders[group - 1, before + done]:
                done += 1
        for i in range(done, count):
            for j in range(i + 1):
                a, b = members[first + i], members[first + j]
                if direct:
                    value = load(lags, lag_numbers[a, b])
                elif a <= size // 2:
                    value = load(inverse, a * size + b)
                else:
                    value = conjugate(load(inverse, (size - a) * size - 1 - b))
                store(matrix, i * stride + j, value)
        _factor(matrix, scaled, done, count, stride)
        for place in range(places):
            right = targets[place] if direct else wholes[place]
            for i in range(count):
                store(solved, i, load(right, members[first + i]))
            _substitute(matrix, count, stride, solved)
            if not direct:
                _downdate(inverse, right, members, live, solved, stencil)
            weights = solved if direct else stencil
            for window in range(bounds[group], bounds[group + 1]):
                total = load(result, window * places + place)
                for i in range(live):
                    trace = load(data, centres[window] + steps[members[i]])
                    total = plus(total, conjugate_times(load(weights, i), trace))
                store(result, window * places + place, total)
