"""Read the times, steps, factors and scores that a user gives, as text or as Python values."""

from __future__ import annotations

import math
import sys
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from bnrobust_parsers.errors import ModelError, quoted

ProtocolLike = Mapping[float, str | Sequence[str]] | Sequence[str] | str | None
FactorsLike = Mapping[str, float | Sequence[float]] | Sequence[str] | str | None
MAX_TIMES = 2000


def not_negative(given: Any, meaning: str, most: float = sys.float_info.max) -> float:
    try:
        number = math.nan if isinstance(given, bool) else float(given)
    except (TypeError, ValueError, OverflowError):
        number = math.nan
    if not 0 <= number <= most:
        allowed = (
            f"from 0 to {most:g}" if most < sys.float_info.max else "a finite number of 0 or more"
        )
        raise ModelError(f"{meaning} must be {allowed}, and not {quoted(str(given))}")
    return number


def items_of(given: Any) -> Iterable[Any]:
    """Return the items of a list, or of a text with commas between them. A number is one item."""
    if isinstance(given, str):
        return given.split(",")
    return given if isinstance(given, Iterable) else [given]


def checked_time(given: Any) -> float:
    return not_negative(given, "a time")


def _pairs(given: Any, sign: str, example: str) -> list[tuple[Any, Any]]:
    """Return the items of a mapping, or each text split at the sign."""
    if isinstance(given, Mapping):
        return list(given.items())
    pairs = []
    for text in map(str, [given] if isinstance(given, str) else given or ()):
        left, _, right = map(str.strip, text.partition(sign))
        if not (left and right):
            raise ModelError(f"expected {example}, but got {quoted(text)}")
        pairs.append((left, right))
    return pairs


def steps_of(protocol: ProtocolLike) -> list[tuple[float, str]]:
    """Return each step's time and text, in the order of time."""
    steps = [
        (checked_time(time), str(text).strip())
        for time, texts in _pairs(protocol, ":", "a step such as '5: Drug=1'")
        for text in (texts if isinstance(texts, list | tuple) else [texts])
    ]
    return sorted(steps, key=lambda step: step[0])


def factors_of(given: FactorsLike) -> dict[str, tuple[float, float]]:
    factors = {}
    for node, own in _pairs(given, "=", "factors such as 'ERK=0.1,1'"):
        sizes = [not_negative(part, "a factor on a rate") for part in items_of(own)]
        if len(sizes) not in (1, 2):
            raise ModelError(f"{quoted(node)} needs one factor, or one up and one down")
        factors[node] = sizes[0], sizes[-1]
    return factors


def scores_in(given: Any) -> dict[str, str]:
    scores: dict[str, str] = {}
    for name, text in _pairs(given, "=", "a score such as 'growth=Survival - Death'"):
        if scores.setdefault(str(name), str(text)) != str(text):
            raise ModelError(f"two scores are called {quoted(name)}")
    return scores


def times_of(given: Any) -> tuple[float, ...]:
    """Return the times in order, from a list, or a text such as "0,1,5" or "0:50:5"."""
    if isinstance(given, str) and given.count(":") == 2:
        first, last, step = map(checked_time, given.split(":"))
        count = min((last - first) / step + 1 + 1e-9, MAX_TIMES + 1) if step else 0
        given = [float(f"{first + k * step:.12g}") for k in range(int(count))]
    if not 0 < len(times := sorted(set(map(checked_time, items_of(given))))) <= MAX_TIMES:
        raise ModelError(f"a time course needs from 1 to {MAX_TIMES:,} times")
    return tuple(times)
