"""A short way to write a function that has no layers, from its decision diagram."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress

from boolean import Expression
from oxidd.bdd import BDDFunction

from bnrobust_parsers.rules.algebra import Symbol
from bnrobust_parsers.rules.expressions import (
    FALSE,
    TRUE,
    conjunction,
    disjunction,
    literal_count,
    negation,
)

from .compiling import TABLE_WIDTH
from .diagram_building import bdd_of

_MOST_STEPS, _MOST_VARIABLES = 20_000, 200


class _TooLong(Exception):
    pass


def short_form(rule: Expression, names: Sequence[str]) -> Expression:
    """Write a rule shortly. Up to 16 variables only its function counts; beyond, its own text competes."""
    is_narrow = len(names) <= TABLE_WIDTH
    forms = [] if is_narrow else [rule]
    if len(names) <= _MOST_VARIABLES:
        function, order = bdd_of(rule, sorted(names), keep_order=is_narrow)
        for is_dual in (False, True):
            with suppress(_TooLong):
                own = ~function if is_dual else function
                forms.append(_Cover(order, is_dual).between(own, own)[1])
    return min(forms or [rule], key=literal_count)


class _Cover:
    """The irredundant sum of products of Minato (1992) and Morreale, or its dual, factored by variable."""

    def __init__(self, order: Sequence[str], is_dual: bool) -> None:
        self._symbols = [Symbol(name) for name in order]
        self._literals = [
            (one, negation(one)) if is_dual else (negation(one), one) for one in self._symbols
        ]
        self._product, self._sum = (
            (disjunction, conjunction) if is_dual else (conjunction, disjunction)
        )
        self._none, self._all = (TRUE, FALSE) if is_dual else (FALSE, TRUE)
        self._known: dict[tuple[BDDFunction, BDDFunction], tuple[BDDFunction, Expression]] = {}

    def between(self, lower: BDDFunction, upper: BDDFunction) -> tuple[BDDFunction, Expression]:
        """Return an irredundant cover between two functions, as a diagram and as a rule."""
        if not lower.satisfiable():
            return lower, self._none
        if upper.valid():
            return upper, self._all
        if (lower, upper) not in self._known:
            if len(self._known) > _MOST_STEPS:
                raise _TooLong
            level = min(level for one in (lower, upper) if (level := one.node_level()) is not None)
            (lower_on, lower_off), (upper_on, upper_off) = (
                (one.node_level() == level and one.cofactors()) or (one, one)
                for one in (lower, upper)
            )
            off, off_text = self.between(lower_off & ~upper_on, upper_off)
            on, on_text = self.between(lower_on & ~upper_off, upper_on)
            both, both_text = self.between(lower_off & ~off | lower_on & ~on, upper_off & upper_on)
            if_off, if_on = self._literals[level]
            text = self._sum(
                [self._product([if_on, on_text]), self._product([if_off, off_text]), both_text]
            )
            self._known[lower, upper] = lower.manager.var(level).ite(on, off) | both, text
        return self._known[lower, upper]
