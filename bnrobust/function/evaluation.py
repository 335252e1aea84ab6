"""Evaluate a rule on any values that have `&`, `|` and `^`: integers, arrays or diagrams."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import reduce
from operator import and_, or_, xor
from typing import Any, TypeVar

from boolean import AND, NOT, OR, Expression, Symbol

from bnrobust_parsers.errors import ModelError
from bnrobust_parsers.rules.expressions import XOR, AtLeast, is_constant, unknown_operator

MAX_COUNTING_STEPS = 1_000_000

Value = TypeVar("Value")
Operator = Callable[[Any, Any], Any]


def evaluate(
    parts: Sequence[Expression],
    variables: Mapping[str, Value],
    true: Value,
    combine: Callable[[Operator, Iterable[Value]], Value] = reduce,
) -> Value:
    """Evaluate a rule, given as its `walk`. `combine` joins the operands of one operator."""
    values: dict[int, Value] = {}
    known = values.__getitem__
    counting_steps = 0
    for part in parts:
        if isinstance(part, Symbol):
            value = variables[part.obj]
        elif isinstance(part, AND):
            value = combine(and_, map(known, map(id, part.args)))
        elif isinstance(part, OR):
            value = combine(or_, map(known, map(id, part.args)))
        elif isinstance(part, NOT):
            value = xor(true, values[id(part.args[0])])
        elif isinstance(part, XOR):
            value = combine(xor, map(known, map(id, part.args)))
        elif isinstance(part, AtLeast):
            counting_steps += part.count * (len(part.args) - part.count + 1)
            if counting_steps > MAX_COUNTING_STEPS:
                raise ModelError(f"its sums pass the limit of {MAX_COUNTING_STEPS:,} steps")
            value = _at_least(part.count, [values[id(operand)] for operand in part.args], true)
        elif is_constant(part):
            value = true if part else xor(true, true)
        else:
            raise unknown_operator(part)
        values[id(part)] = value
    return values[id(parts[-1])]


def _at_least(count: int, operands: Sequence[Value], true: Value) -> Value:
    reached = [true] + [xor(true, true)] * count
    # Last operand first, which builds a diagram from the bottom up.
    for seen, operand in enumerate(reversed(operands), start=1):
        still_useful = max(count - (len(operands) - seen), 1)
        for k in range(min(seen, count), still_useful - 1, -1):
            reached[k] = or_(reached[k], and_(reached[k - 1], operand))
    return reached[count]
