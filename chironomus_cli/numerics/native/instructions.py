"""What compiled code can do beyond Python. `compiled.instruction` names these functions.

Each takes its settings and the types of its arguments. It gives the type of its result, and what writes its code.
"""

from collections.abc import Callable
from typing import Any

import numba
import numpy as np
from llvmlite import ir
from numba.core import cgutils, types

Instruction = tuple[Any, Callable[..., Any]]


def call(context: Any, builder: Any, address: Any, called: Any, values: Any) -> tuple[Any, Any]:
    """The status and the result of the compiled function at this address."""
    kind = context.call_conv.get_function_type(called.return_type, called.args)
    function = builder.bitcast(address, kind.as_pointer())
    return context.call_conv.call_function(builder, function, called.return_type, called.args, values)


def _into(builder: Any, start: Any, offset: Any, pointer: Any) -> Any:
    return builder.bitcast(builder.gep(builder.bitcast(start, cgutils.voidptr_t), [offset]), pointer)


def call_at(address: Any, *arguments: Any) -> Instruction:
    def emit(context: Any, builder: Any, number: Any, *values: Any) -> Any:
        status, _ = call(context, builder, builder.inttoptr(number, cgutils.voidptr_t), types.none(*arguments), values)
        with builder.if_then(status.is_error, likely=False):
            context.call_conv.return_status_propagate(builder, status)
        return context.get_dummy_value()

    return types.none, emit


def trailing_zeros(bits: Any) -> Instruction:
    return bits, lambda context, builder, value: builder.cttz(value, cgutils.true_bit)


def bits_at_least(count: int, column: Any, least: Any) -> Instruction:
    def emit(context: Any, builder: Any, array: Any, limit: Any) -> Any:
        vector = ir.VectorType(cgutils.int32_t, count)
        data = context.make_array(column)(context, builder, array).data
        values = builder.load(builder.bitcast(data, vector.as_pointer()), align=4)
        first = builder.insert_element(vector(None), limit, cgutils.int32_t(0))
        passed = builder.icmp_signed(">=", values, builder.shuffle_vector(first, first, vector(None)))
        return builder.zext(builder.bitcast(passed, ir.IntType(count)), ir.IntType(64))

    return types.int64, emit


def take_number(counter: Any) -> Instruction:
    def emit(context: Any, builder: Any, array: Any) -> Any:
        data = context.make_array(counter)(context, builder, array).data
        return builder.atomic_rmw("add", data, data.type.pointee(1), "monotonic")

    return counter.dtype, emit


def prefetch(record: Any, offset: Any) -> Instruction:
    def emit(context: Any, builder: Any, start: Any, distance: Any) -> Any:
        address = _into(builder, start, context.cast(builder, distance, offset, types.intp), cgutils.voidptr_t)
        flags = [cgutils.int32_t(flag) for flag in (0, 2, 1)]  # read, keep in the second cache, data
        kind = ir.FunctionType(ir.VoidType(), [address.type, *(flag.type for flag in flags)])
        builder.call(cgutils.get_or_insert_function(builder.module, kind, "llvm.prefetch.p0"), [address, *flags])
        return context.get_dummy_value()

    return types.none, emit


def local(dtype: np.dtype) -> Instruction:
    kind = numba.from_dtype(dtype)

    def emit(context: Any, builder: Any) -> Any:
        with builder.goto_entry_block():
            room = builder.alloca(context.get_data_type(kind))
        room.align = 32
        return room

    return kind, emit


def record_at(dtype: np.dtype, source: Any, offset: Any) -> Instruction:
    kind = numba.from_dtype(dtype)

    def emit(context: Any, builder: Any, start: Any, distance: Any) -> Any:
        start = context.make_array(source)(context, builder, start).data if isinstance(source, types.Array) else start
        return _into(builder, start, context.cast(builder, distance, offset, types.intp), context.get_value_type(kind))

    return kind, emit


def column_at(dtype: np.dtype, table: str, slot: int, source: Any, directory: Any) -> Instruction:
    holder: Any = numba.from_dtype(np.dtype([("column", dtype)], align=True))

    def emit(context: Any, builder: Any, start: Any, listed: Any) -> Any:
        place = cgutils.intp_t(directory.offset(table) + 8 * slot)
        offset = builder.load(_into(builder, listed, place, ir.IntType(64).as_pointer()))
        record = _into(builder, start, offset, context.get_value_type(holder))
        return context.get_getattr(holder, "column")(context, builder, holder, record, "column")

    return holder.typeof("column"), emit
