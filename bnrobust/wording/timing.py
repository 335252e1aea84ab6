"""The words for timing, which reports and comparisons share."""

from __future__ import annotations

from collections.abc import Callable, Mapping

from ..dynamics.timing.limits import DRAWS, FACTOR, TOLERANCE
from ..dynamics.timing.results import Timing, TimingRange
from .values import in_words, number, percent

Namer = Callable[[str], str]
DRAWN = (
    f"Each rate up and down was multiplied by its own factor from 1/{FACTOR} to {FACTOR}, uniform in "
    f"its logarithm, in {DRAWS} draws. A range is that of the draws, moved towards their mean by as "
    "much as sampling error explains. Other rates may go further. The other schemes have no rates, "
    "and under those in rounds a time counts rounds."
)
DEFINITIONS = (
    f"A value holds if it stays within {100 * TOLERANCE:g} points. Proven means that it is the same at "
    "any positive rates, and observed that it held in all that was tried. Whether a phenotype can "
    "occur at all never depends on the rates. A sensitivity is the derivative of a value by the "
    "logarithm of one rate, so 0.2 means about 2 points more if that rate is 10% higher."
)
_OF_VALUES = {
    "proven": "Proven to hold at any rates",
    "observed": f"Observed to hold in {DRAWS} draws of the rates",
    "fails": "Moved by other rates",
    "unclear": "Unclear",
}
_OF_EFFECTS = {
    "proven": "The effect is proven to be the same at any rates",
    "observed": f"The effect was observed to keep its sign in {DRAWS} draws of the rates",
    "fails": "Other rates change the effect's sign, or end it",
    "unclear": "Whether the effect keeps its sign at other rates is unclear",
}


def span(one: TimingRange, form: Callable[[float], str] = percent) -> str:
    return " to ".join(dict.fromkeys((form(one.lowest), form(one.highest))))


def conclusions(ranges: Mapping[str, TimingRange], name: Namer, are_effects: bool = False) -> str:
    """Say which conclusions hold at other rates and how that is known, and then under other schemes."""
    sentences = [
        f"{opening}{', for' if are_effects else ':'} {in_words(own, 70)}."
        for verdict, opening in (_OF_EFFECTS if are_effects else _OF_VALUES).items()
        if (own := [name(n) for n, one in ranges.items() if one.under_rates == verdict])
    ]
    by_scheme = {
        verdict: [name(n) for n, one in ranges.items() if one.under_schemes == verdict]
        for verdict in ("fails", "unclear")
    }
    if by_scheme["fails"]:
        what = "changes the sign, or ends it, for" if are_effects else "moves"
        sentences.append(f"Another update scheme {what} {in_words(by_scheme['fails'], 70)}.")
    if by_scheme["unclear"]:
        sentences.append(f"Other schemes leave {in_words(by_scheme['unclear'], 70)} unclear.")
    if not any(by_scheme.values()):
        sentences.append(
            f"Each {'sign' if are_effects else 'value'} held under the other update schemes."
        )
    return " ".join(sentences)


def race_in_words(timing: Timing, phenotype: str, name: Namer) -> str:
    """Name the flip whose speed raises a phenotype most, before the one whose speed lowers it most."""
    clear = [
        (round(one.value, 9), f"{name(node)} {'rising' if way == 'up' else 'falling'}", one)
        for node, both in timing.sensitivities.get(phenotype, {}).items()
        for way, one in both.items()
        if one.is_clear
    ]
    if not clear:
        return ""
    (high, sooner, _), (low, later, _) = (
        pick(clear, key=lambda one: one[0]) for pick in (max, min)
    )
    about = "~" * (timing.method != "exact")
    if high > 0 > low:
        return f"{sooner} ({about}{high:+.2g}) before {later} ({about}{low:+.2g})"
    return (
        f"{sooner} sooner ({about}{high:+.2g})"
        if high > 0
        else f"{later} later ({about}{low:+.2g})"
    )


def sensitivities_in_words(timing: Timing) -> str:
    if not timing.sensitivities:
        return "Sensitivities are not given under a protocol, a dose, noise or discrete time."
    if not timing.runs:
        return "The sensitivities are exact."
    text = f"The sensitivities are estimated from {timing.runs:,} runs"
    if timing.horizon is None:
        return f"{text}."
    near = "near their limit" if timing.is_near_limit else "still away from their limit"
    return f"{text} at time {number(timing.horizon, 3)}, when the phenotypes were {near}."
