"""Ask for memory before it is read, so that several waits for it overlap."""

from __future__ import annotations

from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

AHEAD = 48
"""How many turns of a loop before its use a row is asked for."""
_FOR_READING, _IN_EVERY_CACHE, _DATA = (ir.IntType(32)(flag) for flag in (0, 3, 1))


@intrinsic  # type: ignore[untyped-decorator]
def prefetch(_: Any, array: Any, row: Any) -> Any:
    """Hint that the start of a row will be read. This changes nothing, and the row need not exist."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        view = context.make_array(signature.args[0])(context, builder, arguments[0])
        offset = builder.mul(arguments[1], builder.extract_value(view.strides, 0))
        address = builder.gep(builder.bitcast(view.data, cgutils.voidptr_t), [offset])
        operands = [address, _FOR_READING, _IN_EVERY_CACHE, _DATA]
        kind = ir.FunctionType(ir.VoidType(), [operand.type for operand in operands])
        builder.call(
            cgutils.get_or_insert_function(builder.module, kind, "llvm.prefetch.p0"), operands
        )
        return context.get_dummy_value()

    return types.none(array, types.intp), emit
