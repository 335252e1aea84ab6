"""Turn a truth table into a rule.

Rows count up in binary, with the first variable as the most significant bit, as in BoolForge and
CANA. A table is packed into an integer whose bit r is the output in row r.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence

from boolean import Expression

from .. import limits
from ..errors import ModelError
from .algebra import Symbol
from .expressions import conjunction, constant, disjunction, negation, parity

_DIGITS: dict[object, str] = {0: "0", 1: "1", "0": "0", "1": "1", "False": "0", "True": "1"}


def pack_table(outputs: Iterable[object]) -> tuple[int, int]:
    """Return the number of inputs and the packed table, from a column of 0s and 1s."""
    try:
        digits = "".join([_DIGITS[output] for output in outputs])
    except (KeyError, TypeError):
        raise ModelError("a truth table holds only 0s and 1s") from None
    if len(digits).bit_count() != 1:
        raise ModelError(f"a truth table has 1, 2, 4, 8, … rows, and this one has {len(digits)}")
    width = len(digits).bit_length() - 1
    check_table_width(width)
    return width, int(digits[::-1], 2)


def check_table_width(width: int) -> None:
    if width > limits.TABLE_INPUTS:
        raise ModelError(
            f"a truth table of {width} inputs passes the limit of {limits.TABLE_INPUTS}"
        )


def rule_from_outputs(outputs: Iterable[object], names: Sequence[str]) -> Expression:
    width, table = pack_table(outputs)
    if width != len(names):
        raise ModelError(f"a truth table of {width} inputs cannot have {len(names)} regulators")
    return rule_from_table(table, names)


def rule_from_table(table: int, names: Sequence[str]) -> Expression:
    """Return a factored rule with this table. It mentions the essential variables only.

    >>> print(rule_from_table(0b11100000, "abc"))
    a&(c|b)
    """
    positive = [Symbol(name) for name in names]
    negative = [negation(symbol) for symbol in positive]
    known: dict[tuple[int, int], Expression] = {}

    def split(level: int, rows: int) -> Expression:
        """Return the rule for a part of the table, by splitting it on the variable at this level."""
        if level == len(names):
            return constant(rows)
        if (level, rows) in known:
            return known[level, rows]
        half = 1 << (len(names) - level - 1)
        everything = (1 << half) - 1
        off, on = rows & everything, rows >> half
        if_off, if_on = split(level + 1, off), split(level + 1, on)
        when_off = conjunction([negative[level], if_off])
        when_on = conjunction([positive[level], if_on])
        if off == on:
            rule = if_off
        elif off & on == off:
            rule = disjunction([if_off, when_on])
        elif off & on == on:
            rule = disjunction([if_on, when_off])
        elif off ^ on == everything:
            rule = parity([positive[level], if_off])
        else:
            rule = disjunction([when_on, when_off])
        known[level, rows] = rule
        return rule

    return split(0, table)
