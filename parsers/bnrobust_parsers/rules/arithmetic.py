"""Operators on plain numbers: exact where the result is rational, else as IEEE 754."""

from __future__ import annotations

import math
import operator
from collections.abc import Callable
from fractions import Fraction
from typing import Any

Number = int | Fraction | float
_EXACT_BITS = 512

RELATIONS: dict[str, Callable[[Any, Any], bool]] = {
    "eq": operator.eq,
    "neq": operator.ne,
    "gt": operator.gt,
    "lt": operator.lt,
    "geq": operator.ge,
    "leq": operator.le,
}
CONSTANTS = {"pi": math.pi, "exponentiale": math.e, "infinity": math.inf, "notanumber": math.nan}
AVOGADRO = 6.02214179e23  # The value that SBML Level 3 fixes.


def exact(value: float) -> Number:
    """Return the decimal that a float was written as."""
    return Fraction(repr(value)) if math.isfinite(value) else value


def calculate(function: Callable[..., Number], *arguments: Number) -> Number:
    try:
        result = function(*arguments)
        if isinstance(result, float):
            return math.nan if math.isnan(result) else result
        size = max(result.numerator.bit_length(), result.denominator.bit_length())
        return result if size <= _EXACT_BITS else float(result)
    except OverflowError:
        return math.inf if all(map(math.isfinite, arguments)) else math.nan
    except (ValueError, ZeroDivisionError):
        return math.nan


def _divide(a: Number, b: Number) -> Number:
    if b == 0:
        return a * math.inf
    return a / b if isinstance(a, float) or isinstance(b, float) else Fraction(a) / b


def _power(base: Number, exponent: Number) -> Number:
    if base == 0 and exponent < 0:
        return math.inf
    if not isinstance(base, float) and -64 <= exponent <= 64 and exponent == int(exponent):
        return Fraction(base) ** int(exponent)
    return math.pow(base, exponent)


def _root(degree: Number, value: Number) -> Number:
    if value < 0 and degree % 2 == 1:
        return -_root(degree, -value)
    rough = math.pow(value, 1 / degree)
    return round(rough) if _power(round(rough), degree) == value else rough


def _log(base: Number, value: Number) -> Number:
    if value == 0:
        return -math.inf
    rough = math.log(value) / math.log(base)
    return round(rough) if _power(base, round(rough)) == value else rough


def _factorial(value: Number) -> Number:
    return math.factorial(int(value)) if value == int(value) <= 170 else math.gamma(value + 1)


def _quotient(a: Number, b: Number) -> Number:
    return math.trunc(_divide(a, b))


def _reciprocal_of(function: Callable[[Number], float]) -> Callable[[Number], Number]:
    return lambda x: _divide(1, function(x))


def _of_reciprocal(function: Callable[[Number], float]) -> Callable[[Number], Number]:
    return lambda x: function(_divide(1, x))


ASSOCIATIVE: dict[str, Callable[[Any, Any], Number]] = {
    "plus": operator.add,
    "times": operator.mul,
    "max": max,
    "min": min,
}
BINARY: dict[str, Callable[[Any, Any], Number]] = {
    "minus": operator.sub,
    "divide": _divide,
    "power": _power,
    "root": _root,
    "log": _log,
    "quotient": _quotient,
    "rem": lambda a, b: a - b * _quotient(a, b),
}
UNARY: dict[str, Callable[[Any], Number]] = {
    "minus": operator.neg,
    "abs": abs,
    "floor": lambda x: math.floor(x) if math.isfinite(x) else x,
    "ceiling": lambda x: math.ceil(x) if math.isfinite(x) else x,
    "factorial": _factorial,
    "exp": math.exp,
    "ln": lambda x: math.log(x) if x else -math.inf,
    "root": lambda x: _root(2, x),
    "log": lambda x: _log(10, x),
}
for _name, _reciprocal in (("sin", "csc"), ("cos", "sec"), ("tan", "cot")):
    for _suffix in ("", "h"):
        _forward, _inverse = getattr(math, _name + _suffix), getattr(math, f"a{_name}{_suffix}")
        UNARY[_name + _suffix] = _forward
        UNARY[f"arc{_name}{_suffix}"] = _inverse
        UNARY[_reciprocal + _suffix] = _reciprocal_of(_forward)
        UNARY[f"arc{_reciprocal}{_suffix}"] = _of_reciprocal(_inverse)
