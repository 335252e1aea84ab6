"""A number that depends on the state, held as each value that it can take with its condition.

Arithmetic combines cases, and a comparison collects them into a Boolean rule.
"""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from itertools import product

from boolean import Expression

from .arithmetic import Number, calculate
from .expressions import FALSE, conjunction, disjunction, negation

Cases = dict[Number, Expression]


def gathered(outcomes: Iterable[tuple[Number, Expression]]) -> Cases:
    conditions = defaultdict(list)
    for value, condition in outcomes:
        if condition is not FALSE:
            conditions[value].append(condition)
    return {value: disjunction(parts) for value, parts in conditions.items()}


def as_cases(value: Expression | Cases) -> Cases:
    return value if isinstance(value, dict) else gathered([(0, negation(value)), (1, value)])


def as_condition(value: Expression | Cases) -> Expression:
    """Make a condition of a value. A number counts as true unless it is zero or undefined."""
    if not isinstance(value, dict):
        return value
    return disjunction(when for number, when in value.items() if number and number is not math.nan)


def combined(function: Callable[..., Number], operands: Sequence[Cases]) -> Cases:
    return gathered(
        (
            calculate(function, *(value for value, _ in choice)),
            conjunction(condition for _, condition in choice),
        )
        for choice in product(*(cases.items() for cases in operands))
    )
