"""The classes that rules are built from: boolean.py's, with nothing shared with other packages.

A BooleanAlgebra sets attributes on its classes. Given the plain ones, it would change how the
expressions of minibn or mpbn behave. Rules may still come with the plain classes, so test for
those, and build with these. They keep their names because boolean.py hashes by name.
"""

from __future__ import annotations

from typing import Any

import boolean
from boolean.boolean import _FALSE, _TRUE, Function


class Symbol(boolean.Symbol):
    pass


class NOT(boolean.NOT):
    pass


class AND(boolean.AND):
    pass


class OR(boolean.OR):
    pass


# boolean.py's own constants fail when the rule that holds them is called with a state.
class _True(_TRUE):
    def __call__(self, **values: Any) -> Any:
        return True if values else self


class _False(_FALSE):
    def __call__(self, **values: Any) -> Any:
        return False if values else self


_ALGEBRA = boolean.BooleanAlgebra(_True, _False, Symbol, NOT, AND, OR)
TRUE = _ALGEBRA.TRUE
FALSE = _ALGEBRA.FALSE


class Operator(Function):
    """The base of further operators, with what the algebra gives to its own classes."""

    TRUE, FALSE, Symbol, NOT, AND, OR = TRUE, FALSE, Symbol, NOT, AND, OR
