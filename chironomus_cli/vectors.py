"""Small tools that let compiled loops run at the speed of vector instructions."""

from typing import Any

import numba
import numpy as np
from llvmlite import ir
from numba.core import cgutils
from numba.cpython.unsafe import numbers
from numba.extending import intrinsic

from .compiled import inline

_intrinsic: Any = intrinsic  # its functions are called without their first argument
_trailing_zeros: Any = numbers.trailing_zeros

WIDTH = 8  # single-precision numbers in a vector
CHUNK = 32  # values that `select` tests at once; a column's length is a multiple of it


@inline
def padded(count: int) -> int:
    """`count` rounded up to whole vectors: a few idle places cost less than a scalar remainder."""
    return (count + WIDTH - 1) & -WIDTH


@inline
def select(column: np.ndarray, count: int, least: int, found: np.ndarray) -> int:
    """List in `found` the places before `count` where `column` is at least `least`. Returns how many there are."""
    size = 0
    for chunk in range((count + CHUNK - 1) // CHUNK):
        start = np.uint64(chunk * CHUNK)
        bits = _bits_at_least(column[start:], np.int32(least)) & ((1 << min(count - chunk * CHUNK, CHUNK)) - 1)
        while bits:
            found[np.uint64(size)] = chunk * CHUNK + _trailing_zeros(bits)
            size += 1
            bits &= bits - 1
    return size


@_intrinsic
def _bits_at_least(typing_context: Any, column: Any, least: Any) -> Any:
    """One bit for each of the first CHUNK 32-bit integers of `column`."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        vector = ir.VectorType(cgutils.int32_t, CHUNK)
        data = context.make_array(signature.args[0])(context, builder, arguments[0]).data
        values = builder.load(builder.bitcast(data, vector.as_pointer()), align=4)
        first = builder.insert_element(vector(None), arguments[1], cgutils.int32_t(0))
        passed = builder.icmp_signed(">=", values, builder.shuffle_vector(first, first, vector(None)))
        return builder.zext(builder.bitcast(passed, ir.IntType(CHUNK)), ir.IntType(64))

    return numba.int64(column, least), emit


@_intrinsic
def prefetch(typing_context: Any, record: Any, offset: Any) -> Any:
    """Ask the processor to start loading the memory `offset` bytes into a record. Any address is safe."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        address = builder.gep(builder.bitcast(arguments[0], cgutils.voidptr_t), [arguments[1]])
        flags = [cgutils.int32_t(flag) for flag in (0, 2, 1)]  # read, keep in the second cache, data
        kind = ir.FunctionType(ir.VoidType(), [address.type, *(flag.type for flag in flags)])
        builder.call(cgutils.get_or_insert_function(builder.module, kind, "llvm.prefetch.p0"), [address, *flags])

    return numba.void(record, numba.intp), emit


def aligned_zeros(count: int, dtype: np.dtype) -> np.ndarray:
    """Like `np.zeros`, but starting on a cache line, which vector loads need for their full speed."""
    raw = np.zeros(count * dtype.itemsize + 64, np.uint8)
    start = -raw.ctypes.data % 64
    return raw[start : start + count * dtype.itemsize].view(dtype)


def record_at(kind: Any) -> Any:
    """For compiled code, a function that views the bytes so far into an array or a record as a record of this kind."""

    @_intrinsic
    def view(typing_context: Any, source: Any, offset: Any) -> Any:
        def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
            is_array = isinstance(source, numba.types.Array)
            start = context.make_array(source)(context, builder, arguments[0]).data if is_array else arguments[0]
            address = builder.gep(builder.bitcast(start, cgutils.voidptr_t), [arguments[1]])
            return builder.bitcast(address, context.get_value_type(kind))

        return kind(source, numba.intp), emit

    return view


def column_at(kind: np.dtype, table: str, slot: int) -> Any:
    """For compiled code, a function of two records. It gives the array of this kind that lies as many bytes into the
    first as the second has in `table[slot]`. A compiled function could not return that, as it owns no memory.
    """
    holder: Any = numba.from_dtype(np.dtype([("column", kind)], align=True))

    @_intrinsic
    def column(typing_context: Any, source: Any, directory: Any) -> Any:
        def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
            start, listed = (builder.bitcast(each, cgutils.voidptr_t) for each in arguments)
            entry = builder.gep(listed, [cgutils.intp_t(directory.offset(table) + 8 * slot)])
            offset = builder.load(builder.bitcast(entry, ir.IntType(64).as_pointer()))
            record = builder.bitcast(builder.gep(start, [offset]), context.get_value_type(holder))
            return context.get_getattr(holder, "column")(context, builder, holder, record, "column")

        return holder.typeof("column")(source, directory), emit

    return column
