"""Check the numbers that a caller passes."""

from __future__ import annotations

import operator

from bnrobust_parsers.errors import shortened


def whole_number(name: str, value: int, low: int, high: int | None = None) -> int:
    """Return the value as a Python integer, which cannot overflow as NumPy's do."""
    try:
        number = operator.index(value)
    except TypeError:
        raise ValueError(f"{name} must be a whole number, not {value!r}") from None
    if number < low or (high is not None and number > high):
        allowed = f"at least {low}" if high is None else f"from {low} to {shortened(str(high))}"
        raise ValueError(f"{name} must be {allowed}, not {shortened(str(number))}")
    return number
