"""Numbers that hold a value for each of several lanes, and whose operators act on all lanes at once.

Each lane is rounded as a single number would be. A single number that meets a wide one counts for every lane.
"""

import operator
from collections.abc import Callable
from functools import partial, reduce
from typing import Any

import numba
import numpy as np
from llvmlite import ir
from numba.core import cgutils, types
from numba.extending import models, register_model

from .instructions import Instruction

PART = 8  # lanes that the compiler sees as one vector; it makes poor code of the truth values of longer ones
INT = cgutils.int32_t


class Wide(types.Type):
    def __init__(self, dtype: Any, lanes: int) -> None:
        self.dtype, self.lanes, self.each = dtype, lanes, min(lanes, PART)
        super().__init__(f"wide({dtype}, {lanes})")


class Span(types.Type):
    """As an index, so many places in a row."""

    def __init__(self, lanes: int) -> None:
        self.lanes = lanes
        super().__init__(f"span({lanes})")


@register_model(Wide)
class _WideModel(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: Wide) -> None:
        part = ir.VectorType(manager.lookup(kind.dtype).get_value_type(), kind.each)
        super().__init__(manager, kind, ir.ArrayType(part, kind.lanes // kind.each))


register_model(Span)(lambda manager, kind: models.PrimitiveModel(manager, kind, cgutils.intp_t))


def _parts(context: Any, builder: Any, value: Any, given: Any, kind: Wide) -> list[Any]:
    """The vectors of a wide number, or of a single one that is spread over this kind."""
    if isinstance(given, Wide):
        return list(cgutils.unpack_tuple(builder, value))
    part = context.get_value_type(kind).element
    first = builder.insert_element(part(None), context.cast(builder, value, given, kind.dtype), INT(0))
    return [builder.shuffle_vector(first, first, ir.VectorType(INT, kind.each)(None))] * (kind.lanes // kind.each)


def _lanes(builder: Any, value: Any, kind: Wide) -> list[Any]:
    parts = cgutils.unpack_tuple(builder, value)
    return [builder.extract_element(part, INT(n)) for part in parts for n in range(kind.each)]


def _joined(context: Any, builder: Any, kind: Wide, values: Any) -> Any:
    parts = [context.get_value_type(kind).element(None)] * (kind.lanes // kind.each)
    for n, value in enumerate(values):
        parts[n // kind.each] = builder.insert_element(parts[n // kind.each], value, INT(n % kind.each))
    return cgutils.pack_array(builder, parts)


def _common(lanes: int, *kinds: Any) -> Wide:
    """Nothing is rounded on the way: beside a wide real, a single one must be as precise."""
    dtype = next((each.dtype for each in kinds if isinstance(each, Wide)), kinds[0])
    for kind in kinds:
        if not (
            kind in (dtype, Wide(dtype, lanes)) or (isinstance(kind, types.Integer) and dtype in types.integer_domain)
        ):
            raise numba.TypingError(f"{' and '.join(map(str, kinds))} do not go together")
    return Wide(dtype, lanes)


def _by_part(result: Wide, act: Callable[..., Any], *operands: tuple[Any, Wide]) -> Instruction:
    """Each operand is its own type and the one that it is taken as."""

    def emit(context: Any, builder: Any, *values: Any) -> Any:
        parts = [_parts(context, builder, value, *operand) for value, operand in zip(values, operands, strict=True)]
        return cgutils.pack_array(builder, [act(builder, *each) for each in zip(*parts, strict=True)])

    return result, emit


def _width(*kinds: Any) -> int:
    return next((kind.lanes for kind in kinds if isinstance(kind, Wide | Span)), 0)


def _compare(dtype: Any, sign: str, builder: Any, a: Any, b: Any) -> Any:
    if isinstance(dtype, types.Float):
        return (builder.fcmp_unordered if sign == "!=" else builder.fcmp_ordered)(sign, a, b)
    return (builder.icmp_signed if dtype.signed else builder.icmp_unsigned)(sign, a, b)


def _arithmetic(on_reals: str, on_unsigned: str, a: Any, b: Any) -> Instruction:
    kind = _common(_width(a, b), a, b)
    name = on_reals if isinstance(kind.dtype, types.Float) else on_unsigned
    if not name or kind.dtype in types.signed_domain:  # a single one would be widened first
        raise numba.TypingError(f"no such operation on {kind}")
    return _by_part(kind, lambda builder, x, y: getattr(builder, name)(x, y), (a, kind), (b, kind))


def _comparison(sign: str, a: Any, b: Any) -> Instruction:
    kind = _common(_width(a, b), a, b)
    return _by_part(Wide(types.boolean, kind.lanes), partial(_compare, kind.dtype, sign), (a, kind), (b, kind))


def _extreme(sign: str, a: Any, b: Any) -> Instruction:
    """As Python's: the first, unless the second beats it."""
    kind = _common(_width(a, b), a, b)
    return _by_part(
        kind,
        lambda builder, x, y: builder.select(_compare(kind.dtype, sign, builder, y, x), y, x),
        (a, kind),
        (b, kind),
    )


def _unary(name: str, a: Wide) -> Instruction:
    return _by_part(a, lambda builder, x: getattr(builder, name)(x), (a, a))


def _of_llvm(function: str, a: Wide) -> Instruction:
    def act(builder: Any, x: Any) -> Any:
        name = f"llvm.{function}.v{a.each}f{a.dtype.bitwidth}"
        return builder.call(
            cgutils.get_or_insert_function(builder.module, ir.FunctionType(x.type, [x.type]), name), [x]
        )

    return _by_part(a, act, (a, a))


def _places(context: Any, builder: Any, array: Any, column: Any, index: Any, place: Any) -> list[Any]:
    """A pointer to each vector of a span, or to the element of each lane."""
    found = context.make_array(column)(context, builder, array)
    if isinstance(index, Wide):
        return [cgutils.get_item_pointer(context, builder, column, found, [n]) for n in _lanes(builder, place, index)]
    if column.layout != "C":
        raise numba.TypingError("a span needs a contiguous column")
    parts = context.get_value_type(Wide(column.dtype, index.lanes))
    first = builder.bitcast(builder.gep(found.data, [place]), parts.element.as_pointer())
    return [builder.gep(first, [INT(n)]) for n in range(parts.count)]


def _get(column: Any, index: Any) -> Instruction:
    kind = Wide(column.dtype, index.lanes)

    def emit(context: Any, builder: Any, array: Any, place: Any) -> Any:
        values = [builder.load(each, align=4) for each in _places(context, builder, array, column, index, place)]
        if isinstance(index, Span):
            return cgutils.pack_array(builder, values)
        return _joined(context, builder, kind, values)

    return kind, emit


class _Store(ir.StoreInstr):
    """Volatile, or the compiler would turn a choice between a new and the old value into a slow masked store."""

    def descr(self, text: list[str]) -> None:
        super().descr(text)
        text[-1] = text[-1].replace("store", "store volatile", 1)


def _set(column: Any, index: Any, given: Any) -> Instruction:
    kind = _common(index.lanes, Wide(column.dtype, index.lanes), given)

    def emit(context: Any, builder: Any, array: Any, place: Any, value: Any) -> Any:
        values = _parts(context, builder, value, given, kind)
        values = values if isinstance(index, Span) else _lanes(builder, cgutils.pack_array(builder, values), kind)
        for each, pointer in zip(values, _places(context, builder, array, column, index, place), strict=True):
            stored = builder.store(each, pointer, align=4)
            stored.__class__ = _Store if isinstance(index, Span) else type(stored)
        return context.get_dummy_value()

    return types.none, emit


_ARITHMETIC = {"add": ("fadd", "add"), "sub": ("fsub", "sub"), "mul": ("fmul", "mul"), "truediv": ("fdiv", "")}
_ARITHMETIC |= {"and": ("", "and_"), "or": ("", "or_"), "xor": ("", "xor"), "rshift": ("", "lshr")}
_SIGNS = {"lt": "<", "le": "<=", "eq": "==", "ne": "!=", "ge": ">=", "gt": ">"}
# Each with the number of its operands. They apply where one of those is wide.
OPERATIONS: dict[Any, tuple[int, Callable[..., Instruction]]] = {
    **{
        getattr(operator, f"__{way}{name}__"): (2, partial(_arithmetic, *names))
        for name, names in _ARITHMETIC.items()
        for way in ("", "i")
    },
    **{getattr(operator, name): (2, partial(_comparison, sign)) for name, sign in _SIGNS.items()},
    max: (2, partial(_extreme, ">")),
    min: (2, partial(_extreme, "<")),
    operator.invert: (1, partial(_unary, "not_")),
    operator.neg: (1, partial(_unary, "fneg")),
    abs: (1, partial(_of_llvm, "fabs")),
    np.ceil: (1, partial(_of_llvm, "ceil")),
    operator.getitem: (2, _get),
    operator.setitem: (3, _set),
}


def span(lanes: int, start: Any) -> Instruction:
    return Span(lanes), lambda context, builder, value: context.cast(builder, value, start, types.intp)


def where(condition: Any, a: Any, b: Any) -> Instruction:
    if lanes := _width(condition, a, b):
        kind, truth = _common(lanes, a, b), Wide(types.boolean, lanes)
        return _by_part(kind, lambda builder, *each: builder.select(*each), (condition, truth), (a, kind), (b, kind))
    single = numba.core.registry.cpu_target.typing_context.unify_pairs(a, b)
    return single, lambda context, builder, chosen, x, y: builder.select(
        context.cast(builder, chosen, condition, types.boolean),
        context.cast(builder, x, a, single),
        context.cast(builder, y, b, single),
    )


def converted(dtype: np.dtype, given: Any) -> Instruction:
    if not isinstance(given, Wide):
        single = numba.from_dtype(dtype)
        return single, lambda context, builder, value: context.cast(builder, value, given, single)
    kind = Wide(numba.from_dtype(dtype), given.lanes)
    name = {(32, 64): "fpext", (64, 32): "fptrunc"}[given.dtype.bitwidth, kind.dtype.bitwidth]
    part = ir.VectorType(ir.DoubleType() if name == "fpext" else ir.FloatType(), kind.each)
    return _by_part(kind, lambda builder, x: getattr(builder, name)(x, part), (given, given))


def count_of(truth: Wide) -> Instruction:
    def emit(context: Any, builder: Any, value: Any) -> Any:
        parts = (builder.bitcast(part, ir.IntType(truth.each)) for part in cgutils.unpack_tuple(builder, value))
        return reduce(builder.add, (builder.ctpop(builder.zext(bits, ir.IntType(64))) for bits in parts))

    return types.int64, emit
