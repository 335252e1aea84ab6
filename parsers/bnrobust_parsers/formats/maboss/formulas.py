"""Evaluate MaBoSS's expressions, over all states at once and without recursion.

A parameter with no value stands in a condition under its own name. If it is still there in the
finished rule, it matters.
"""

from __future__ import annotations

import math
import operator
from collections.abc import Callable, Sequence
from typing import NamedTuple

from boolean import Expression

from ... import limits
from ...errors import ModelError, quoted
from ...rules import arithmetic
from ...rules.algebra import Symbol
from ...rules.arithmetic import Number
from ...rules.cases import Cases, as_cases, as_condition, combined, gathered
from ...rules.expressions import (
    FALSE,
    TRUE,
    conjunction,
    disjunction,
    is_constant,
    negation,
    parity,
)
from .tokens import NAME, NUMBER, Token, number_of


class Unknown(NamedTuple):
    """A number that hangs on a parameter with no value."""

    parameter: str


Value = Expression | Cases | Unknown

_COMPARISONS = {"==": "eq", "!=": "neq", "<": "lt", ">": "gt", "<=": "leq", ">=": "geq"}
_ARITHMETIC: dict[str, Callable[..., Number]] = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "/": arithmetic.BINARY["divide"],
    **{sign: arithmetic.RELATIONS[name] for sign, name in _COMPARISONS.items()},
}
_FUNCTIONS: dict[tuple[str, int], Callable[..., Number]] = {
    ("log", 1): arithmetic.UNARY["ln"],
    ("log", 2): lambda value, base: math.log(value) / math.log(base),
    ("exp", 1): math.exp,
    ("exp", 2): lambda value, base: arithmetic.BINARY["power"](base, value),
}
_LOGIC: dict[str, Callable[[list[Expression]], Expression]] = {
    "&": conjunction,
    "|": disjunction,
    "^": parity,
}
_CLOSE_CALLS = {_ARITHMETIC[sign] for sign in ("+", "-", *_COMPARISONS)}
_ROUNDING = 1e-14
_RISING = (":", "^", "|", "&", "== !=", "< > <= >=", "+ -", "* /", "! negative")
_RANKS = {sign: rank for rank, signs in enumerate(_RISING, start=1) for sign in signs.split()}


def condition(value: Value) -> Expression:
    return Symbol(value.parameter) if isinstance(value, Unknown) else as_condition(value)


class Formula:
    """One expression. `resolve` gives the meaning of a node, a `$parameter` or an `@attribute`."""

    def __init__(self, resolve: Callable[[Token], Value]) -> None:
        self._resolve = resolve
        self._operands: list[Value] = []
        self._pending: list[str] = []
        self._calls: list[tuple[str, int]] = []
        self._steps = 0
        self.hangs_on_rounding = False
        """Whether two numbers that were compared or subtracted differ by no more than rounding."""

    def evaluate(self, tokens: Sequence[Token]) -> Value:
        """Evaluate an expression. The last token is the one that ends it."""
        wants_operand = True
        for place, token in enumerate(tokens[:-1]):
            if len(self._pending) > limits.NESTING:
                raise ModelError(f"it is nested deeper than the limit of {limits.NESTING:,}")
            if wants_operand:
                wants_operand = self._before_operand(token, tokens[place + 1].text == "(")
            else:
                wants_operand = self._after_operand(token)
        if wants_operand:
            raise tokens[-1].unexpected("a name or a number")
        self._reduce_from(1)
        if self._pending:
            raise tokens[-1].unexpected("':'" if self._pending[-1] == "?" else "')'")
        return self._operands[0]

    def _before_operand(self, token: Token, is_call: bool) -> bool:
        """Take a token where an operand is due, and tell whether one is still due."""
        text = token.text
        if text in ("(", "!", "-"):
            self._pending.append("negative" if text == "-" else text)
        elif is_call and NAME.fullmatch(text):
            self._pending.append("call")
            self._calls.append((text, len(self._operands)))
        elif NUMBER.fullmatch(text):
            self._operands.append({number_of(text): TRUE})
            return False
        elif NAME.fullmatch(text.lstrip("$@")):
            self._operands.append(self._resolve(token))
            return False
        elif text != "+":
            raise token.unexpected("a name or a number")
        return True

    def _after_operand(self, token: Token) -> bool:
        """Take a token that follows an operand, and tell whether another operand is due."""
        text, pending = token.text, self._pending
        if text == "?" or (text in _RANKS and text not in (":", "!", "negative")):
            # A chain of one logical operator waits, to be joined at once.
            self._reduce_from(2 if text == "?" else _RANKS[text] + (text in _LOGIC))
            pending.append(text)
            return True
        self._reduce_from(1)
        if text == ":" and pending[-1:] == ["?"]:
            pending[-1] = ":"
        elif text == ")" and pending[-1:] == ["("]:
            pending.pop()
            if pending[-1:] == ["call"]:
                self._call()
        elif text != "," or pending[-2:] != ["call", "("]:
            raise token.unexpected("an operator or ';'")
        return text != ")"

    def _reduce_from(self, rank: int) -> None:
        """Apply the pending operators that bind at least as tightly as this rank."""
        pending, operands = self._pending, self._operands
        while pending and _RANKS.get(pending[-1], 0) >= rank:
            sign = pending.pop()
            if sign in _LOGIC:
                count = 2
                while pending[-1:] == [sign]:
                    count += pending.pop() == sign
                parts = [condition(operand) for operand in operands[-count:]]
                self._spend(sum(len(part.args) for part in parts) // 100)
                operands[-count:] = [_LOGIC[sign](parts)]
            elif sign == "!":
                operands[-1] = negation(condition(operands[-1]))
            elif sign == "negative":
                operands[-1] = self._calculate(operator.neg, operands[-1:])
            elif sign == ":":
                operands[-3:] = [self._choose(condition(operands[-3]), *operands[-2:])]
            else:
                operands[-2:] = [self._calculate(_ARITHMETIC[sign], operands[-2:])]

    def _call(self) -> None:
        self._pending.pop()
        name, first = self._calls.pop()
        arguments = self._operands[first:]
        if (name, len(arguments)) not in _FUNCTIONS:
            raise ModelError(f"{quoted(name)} is not log or exp, with one or two arguments")
        self._operands[first:] = [self._calculate(_FUNCTIONS[name, len(arguments)], arguments)]

    def _calculate(self, function: Callable[..., Number], operands: Sequence[Value]) -> Value:
        known = [as_cases(operand) for operand in operands if not isinstance(operand, Unknown)]
        if len(known) < len(operands):
            times_zero = function is operator.mul and [list(cases) for cases in known] == [[0]]
            return known[0] if times_zero else next(o for o in operands if isinstance(o, Unknown))
        self._spend(5 * math.prod(map(len, known)))

        def in_doubles(*numbers: Number) -> Number:
            doubles = list(map(float, numbers))
            if function in _CLOSE_CALLS:
                a, b = doubles[0], -doubles[1] if function is operator.add else doubles[1]
                self.hangs_on_rounding |= a != b and math.isclose(a, b, rel_tol=_ROUNDING)
            return function(*doubles)

        return _settled(combined(in_doubles, known))

    def _choose(self, test: Expression, if_true: Value, if_false: Value) -> Value:
        if is_constant(test):
            return if_true if test else if_false
        outcomes: list[tuple[Number, Expression]] = []
        for branch, when in ((if_true, test), (if_false, negation(test))):
            cases = as_cases(condition(branch) if isinstance(branch, Unknown) else branch)
            self._spend(len(cases))
            outcomes += ((value, conjunction([when, also])) for value, also in cases.items())
        return _settled(gathered(outcomes))

    def _spend(self, steps: int) -> None:
        self._steps += steps
        if self._steps > limits.MATH_STEPS:
            raise ModelError(f"its arithmetic passes the limit of {limits.MATH_STEPS:,} steps")


def _settled(cases: Cases) -> Cases:
    return dict.fromkeys(cases, TRUE) if len(cases) == 1 else cases


def is_positive(rate: Value) -> Expression:
    if not isinstance(rate, dict):
        return condition(rate)
    positive = [when for value, when in rate.items() if value > 0]
    return TRUE if len(positive) == len(rate) else disjunction(positive or [FALSE])
