"""512 bits as one value in a kernel: one node in 512 runs.

The type is an LLVM vector, so `&`, `|`, `^` and `~` become the widest instructions that the
processor has. Loops over words leave that to the optimizer, which gives up on rows that may overlap.
"""

from __future__ import annotations

import operator
from collections.abc import Callable
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, models, overload, register_model
from numpy.typing import NDArray

from .compiling import helper, inlined

WORDS = 8
LANES = 64 * WORDS

Bits = Any
Rows = NDArray[np.uint64]
"""One `Bits` a row."""

_WORD = ir.IntType(64)
_VECTOR = ir.VectorType(_WORD, WORDS)


class _BitsType(types.Type):  # type: ignore[misc]
    def __init__(self) -> None:
        super().__init__(name="Bits")


_BITS = _BitsType()
register_model(_BitsType)(lambda manager, kind: models.PrimitiveModel(manager, kind, _VECTOR))


def _instruction(result: Any, *arguments: Any) -> Callable[[Callable[..., Any]], Any]:
    """Make a kernel's function out of one that emits LLVM. None stands for an array of rows."""

    def signature_and_code(emit: Callable[..., Any], given: tuple[Any, ...]) -> tuple[Any, Any]:
        kinds = [wanted or kind for wanted, kind in zip(arguments, given, strict=True)]

        def generate(context: Any, builder: Any, _: Any, values: Any) -> Any:
            if arguments[0] is None:
                data = context.make_array(kinds[0])(context, builder, values[0]).data
                row = builder.gep(builder.bitcast(data, _VECTOR.as_pointer()), [values[1]])
                values = [row, *values[2:]]
            return emit(builder, *values)

        return result(*kinds), generate

    def decorate(emit: Callable[..., Any]) -> Any:
        by_count = {
            1: lambda _, a: signature_and_code(emit, (a,)),
            2: lambda _, a, b: signature_and_code(emit, (a, b)),
            3: lambda _, a, b, c: signature_and_code(emit, (a, b, c)),
        }
        return intrinsic(by_count[len(arguments)])

    return decorate


def _splat(builder: Any, word: Any) -> Any:
    index = ir.IntType(32)
    first = builder.insert_element(ir.Constant(_VECTOR, ir.Undefined), word, index(0))
    return builder.shuffle_vector(first, first, ir.Constant(ir.VectorType(index, WORDS), None))


def _call(builder: Any, name: str, result: Any, bits: Any) -> Any:
    kind = ir.FunctionType(result, [_VECTOR])
    function = cgutils.get_or_insert_function(builder.module, kind, f"llvm.{name}.v{WORDS}i64")
    return builder.call(function, [bits])


def _store(builder: Any, row: Any, bits: Any) -> Any:
    builder.store(bits, row, align=8)
    return cgutils.get_null_value(cgutils.voidptr_t)


load = _instruction(_BITS, None, types.int64)(lambda builder, row: builder.load(row, align=8))
store = _instruction(types.none, None, types.int64, _BITS)(_store)
everywhere = _instruction(_BITS, types.int64)(
    lambda builder, bit: _splat(builder, builder.neg(bit))
)
"""0 or 1 in every lane."""
in_each_word = _instruction(_BITS, types.int64)(_splat)
ones_by_word = _instruction(_BITS, _BITS)(
    lambda builder, bits: _call(builder, "ctpop", _VECTOR, bits)
)
word_total = _instruction(types.int64, _BITS)(
    lambda builder, bits: _call(builder, "vector.reduce.add", _WORD, bits)
)
any_set = _instruction(types.boolean, _BITS)(
    lambda builder, bits: builder.icmp_unsigned(
        "!=", _call(builder, "vector.reduce.or", _WORD, bits), _WORD(0)
    )
)


def _define(sign: Any, implementation: Callable[..., Any]) -> None:
    if sign is operator.invert:
        overload(sign)(lambda a: (lambda a: implementation(a)) if a == _BITS else None)
    else:
        overload(sign)(lambda a, b: (lambda a, b: implementation(a, b)) if a == _BITS else None)


# `+`, `<<` and `>>` work on each word.
for _signs, _name in {
    (operator.and_, operator.iand): "and_",
    (operator.or_, operator.ior): "or_",
    (operator.xor, operator.ixor): "xor",
    (operator.add, operator.iadd): "add",
}.items():
    for _sign in _signs:
        _define(_sign, _instruction(_BITS, _BITS, _BITS)(getattr(ir.IRBuilder, _name)))
for _sign, _shift in {
    operator.lshift: ir.IRBuilder.shl,
    operator.rshift: ir.IRBuilder.lshr,
}.items():
    _define(
        _sign,
        _instruction(_BITS, _BITS, types.int64)(
            lambda builder, bits, by, shift=_shift: shift(builder, bits, _splat(builder, by))
        ),
    )
_define(
    operator.invert,
    _instruction(_BITS, _BITS)(lambda builder, bits: builder.xor(bits, _splat(builder, _WORD(-1)))),
)


def new_rows(count: int) -> Rows:
    """Return rows of zeros, each of which lies in one cache line."""
    words = np.zeros(WORDS * (count + 1), np.uint64)
    start = -words.ctypes.data // 8 % WORDS
    return words[start : start + WORDS * count].reshape(count, WORDS)


@inlined
def ite(condition: Bits, if_on: Bits, if_off: Bits) -> Bits:
    return if_off ^ (condition & (if_on ^ if_off))


@helper
def clear(rows: Rows, start: int, stop: int) -> None:
    for row in range(start, stop):
        store(rows, row, everywhere(0))


@inlined
def count_up(counters: Rows, row: int, bits: Bits) -> None:
    """Add 1 in these lanes to a number whose binary digits are the rows from `row` on."""
    while any_set(bits):
        digit = load(counters, row)
        store(counters, row, digit ^ bits)
        bits &= digit
        row += 1


@inlined
def lane_of(rows: Rows, row: int, lane: int) -> int:
    return np.int64(rows[row, lane >> 6]) >> (lane & 63) & 1  # type: ignore[return-value]


@inlined
def toggle_lane(rows: Rows, row: int, lane: int) -> None:
    rows[row, lane >> 6] ^= np.uint64(1) << np.uint64(lane & 63)
