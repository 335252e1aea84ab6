"""Rewrite XOR and thresholds with AND, OR and NOT, for formats that have nothing else."""

from __future__ import annotations

from collections.abc import Sequence

from boolean import Expression

from .. import limits
from ..errors import ModelError
from .expressions import (
    TRUE,
    XOR,
    AtLeast,
    conjunction,
    disjunction,
    literal_count,
    negation,
    reapplied,
    substitute,
)


def expand(rule: Expression, operators: tuple[type[Expression], ...]) -> Expression:
    """Return the rule without the given operators, and with its constants folded."""

    def rebuild(part: Expression, operands: Sequence[Expression]) -> Expression:
        if isinstance(part, operators):
            if isinstance(part, XOR):
                return _parity(operands)
            if isinstance(part, AtLeast) and part.count <= len(operands):
                return _thresholds(operands, part.count)[part.count]
        return reapplied(part, operands)

    return within_size_limit(substitute(rule, {}, rebuild))


def within_size_limit(rule: Expression) -> Expression:
    if literal_count(rule) > limits.RULE_LITERALS:
        raise ModelError(f"written out, it passes the limit of {limits.RULE_LITERALS:,} names")
    return rule


def _parity(operands: Sequence[Expression]) -> Expression:
    # Halving keeps the text quadratic in the number of operands.
    if len(operands) == 1:
        return operands[0]
    half = len(operands) // 2
    left, right = _parity(operands[:half]), _parity(operands[half:])
    return disjunction([conjunction([left, negation(right)]), conjunction([negation(left), right])])


def _thresholds(operands: Sequence[Expression], top: int) -> list[Expression]:
    """Return "at least k of the operands" for k = 0..top, as far as k can be reached."""
    if len(operands) == 1:
        return [TRUE, operands[0]]
    half = len(operands) // 2
    left, right = _thresholds(operands[:half], top), _thresholds(operands[half:], top)
    return [
        disjunction(
            conjunction([first, right[count - taken]])
            for taken, first in enumerate(left)
            if 0 <= count - taken < len(right)
        )
        for count in range(min(len(operands), top) + 1)
    ]
