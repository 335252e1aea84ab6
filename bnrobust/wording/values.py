"""Numbers and names as a person reads them."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Collection, Iterable, Sequence
from decimal import Decimal
from math import ceil, floor, log10
from typing import Protocol

from bnrobust_parsers.errors import printable, shortened

Namer = Callable[[str], str]
"""Gives the name by which a node or a phenotype is shown."""
IN_A_SENTENCE = 80
"""A name may be so long where it has no column to fit."""
_NARROWEST_RANGE = 0.002


class Measured(Protocol):
    @property
    def value(self) -> float: ...

    @property
    def standard_error(self) -> float: ...
    @property
    def bounds(self) -> tuple[float, float]: ...


def number(value: float | None, digits: int = 4) -> str:
    if value is None:
        return ""
    return f"{value:.0f}" if 10**digits <= abs(value) < 1e15 else f"{value:.{digits}g}"


def signed(value: float | None) -> str:
    return "" if value is None else f"{value:+.4g}" if value else "0"


def large(count: int) -> str:
    """Write a count that may have hundreds of digits."""
    return f"{count:,}" if count < 10**12 else f"{Decimal(count):.3e}"


def counted(count: int, noun: str) -> str:
    return f"{large(count)} {noun}{'s' * (count != 1)}"


def agreeing(count: int, verb: str) -> str:
    """Return a verb in the form for so many things."""
    return {"are": "is", "were": "was", "have": "has"}.get(verb, f"{verb}s") if count == 1 else verb


def clearly(is_exact: bool) -> str:
    """Return the word with which a claim admits that it rests on estimates."""
    return "" if is_exact else "clearly "


def span(
    values: Collection[float], form: Callable[[float], str] = number, joint: str = " to "
) -> str:
    """Write the lowest and the highest value, or only one if they look alike."""
    return joint.join(dict.fromkeys(form(pick(values)) for pick in (min, max) if values))


def display_name(name: str, width: int = 60) -> str:
    return shortened(printable(name[: width + 1]), width)


def with_error(value: float, error: float, sign: bool = False) -> str:
    """Write an estimate with no more digits than its standard error supports."""
    if not error:
        return signed(value) if sign else number(value)
    decimals = min(max(1 - floor(log10(error)), 0), 4)
    shown = max(error, 10.0**-decimals)
    return f"{round(value, decimals) + 0.0:{'+' * sign}.{decimals}f} ± {shown:.{decimals}f}"


def is_range(one: Measured) -> bool:
    """Tell whether unsettled runs leave more open than the standard error does, and enough to show."""
    return _width(one) > max(one.standard_error, _NARROWEST_RANGE)


def _width(one: Measured) -> float:
    return round(one.bounds[1] - one.bounds[0], 9)


def _doubt(one: Measured) -> float:
    return max(one.standard_error, _width(one))


def measured(one: Measured | None) -> str:
    if one is not None and is_range(one):
        decimals = 2 if _width(one) > 10 * _NARROWEST_RANGE else 3
        return " to ".join(number(round(bound, decimals)) for bound in one.bounds)
    return "" if one is None else with_error(one.value, _doubt(one))


def percent(share: float) -> str:
    """Write a share in percent. Only all is 100%, and only none is 0%."""
    if 0.9995 <= share < 1:
        return ">99.9%"
    if 0 < share < 0.001:
        return f"{100 * share:.2g}%"
    return f"{100 * share:.1f}".removesuffix(".0") + "%"


def measured_percent(one: Measured) -> str:
    if is_range(one):
        return " to ".join(percent(round(bound, 9)) for bound in one.bounds)
    if not _doubt(one):
        return percent(one.value)
    return in_points(one.value, _doubt(one)).replace(" ±", "% ±") + "%"


def value_in_words(one: Measured, is_score: bool) -> str:
    return measured(one) if is_score else measured_percent(one)


def rough(one: Measured) -> str:
    """Give a number for a sentence, to three digits, and marked if its error shows in those."""
    return "~" * (one.standard_error > 0.002 * abs(one.value)) + number(one.value, 3)


def rough_percent(one: Measured) -> str:
    """Give a share for a headline: without its error, but as a range if runs are unsettled."""
    return measured_percent(one) if is_range(one) else percent(one.value)


def from_to(before: Measured, after: Measured, is_share: bool) -> str:
    """Write a change as "from 25% to 0%", with as many digits as it takes to tell the two apart."""
    form = rough_percent if is_share else rough
    texts = [form(one).replace("% to ", "-") for one in (before, after)]
    for digits in range(4, 14):
        if texts[0].lstrip("~") == texts[1].lstrip("~"):
            scale, unit = (100, "%") if is_share else (1, "")
            texts = [number(scale * one.value, digits) + unit for one in (before, after)]
    return f"from {texts[0]} to {texts[1]}"


def in_points(share: float, error: float, sign: bool = False) -> str:
    """Write a share in percent, to one decimal unless both are tiny. The error is rounded up."""
    decimals = 3 if 0 < abs(share) < 0.001 and error < 0.001 else 1
    shown = ceil(error * 10 ** (decimals + 2)) / 10**decimals
    return f"{round(100 * share, decimals) + 0.0:{'+' * sign}.{decimals}f} ± {shown:.{decimals}f}"


def distinct_names(names: Iterable[str], width: int) -> dict[str, str]:
    """Cut each name in the middle if it is too long, but never so that two look alike."""
    whole = {name: printable(name) for name in names}
    first, last = width // 2, max(width - 1 - width // 2, 1)
    cuts = dict.fromkeys(whole, (first, last))

    def short(name: str) -> str:
        text, (head, tail) = whole[name], cuts[name]
        return text if len(text) <= head + tail + 1 else f"{text[:head]}…{text[-tail:]}"

    # The beginning or the end grows in turn. Neither shrinks so far that the name is lost.
    for growth in range(2, 4 * width):
        counts = Counter(map(short, whole))
        if not (alike := [name for name in whole if counts[short(name)] > 1]):
            break
        longer_head = first + growth // 2, max(last - growth // 2, width // 4, 1)
        cuts |= dict.fromkeys(alike, (first, last + growth // 2) if growth % 2 else longer_head)
    counts = Counter(map(short, whole))
    return {
        name: short(name) + f" ({place})" * (counts[short(name)] > 1)
        for place, name in enumerate(whole, start=1)
    }


def short_names(names: Iterable[str], width: int = 30, label: Namer = str) -> Namer:
    """Return a function that gives a name's label, cut to the part that tells it from the others."""
    labels = {name: label(name) for name in names}
    short = distinct_names(labels.values(), width)
    return lambda name: short[labels[name]] if name in labels else display_name(name, width)


def in_words(items: Sequence[str], room: int | None = 1000, joint: str = "and") -> str:
    """Write "A, B and C", or "A, B and 5 more" where they need more than so many characters."""
    count = len(items)
    while room and count > 1 and sum(len(item) + 2 for item in items[: min(count, room)]) > room:
        count = min(count, room) - 1
    *first, last = [*items[:count], *[f"{len(items) - count:,} more"] * (count < len(items))]
    return f"{', '.join(first)} {joint} {last}" if first else last


def some_of(shown: int, total: int, noun: str) -> str:
    """Write "20 of 710 mutants", or "all 6 mutants"."""
    if shown < total:
        return f"{shown:,} of {counted(total, noun)}"
    return f"all {counted(total, noun)}" if total > 1 else counted(total, noun)


def comments_in_words(count: int) -> str:
    """Return a further sentence on the rows of a table of experiments that were not run."""
    verb = "is a comment" if count == 1 else "are comments"
    return f" {counted(count, 'other row')} {verb}." if count else ""
