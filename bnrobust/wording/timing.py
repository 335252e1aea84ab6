"""The words for timing, which reports and comparisons share."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Container, Mapping

from ..dynamics.timing.limits import DRAWS, FACTOR, TOLERANCE
from ..dynamics.timing.results import Timing, TimingRange
from .values import Namer, in_words, number, percent, span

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
    "proven": "At any rates, it is proven to have {}.",
    "observed": f"In {DRAWS} draws of the rates it kept {{}}, which is observed and not proven.",
    "fails": "Other rates move {}.",
    "unclear": "It is unclear whether other rates move {}.",
}
_OF_EFFECTS = {
    "proven": "The effect on {} is proven to be the same at any rates.",
    "observed": f"The effect on {{}} was observed to keep its sign in {DRAWS} draws of the rates.",
    "fails": "At other rates the effect on {} can change its sign, to or from 0 too.",
    "unclear": "It is unclear whether the effect on {} keeps its sign at other rates.",
    "none": "No draw of the rates gave an effect on {}.",
}


def ends(one: TimingRange, is_number: bool) -> str:
    return span([one.lowest, one.highest], (lambda end: number(end, 2)) if is_number else percent)


def conclusions(
    ranges: Mapping[str, TimingRange], name: Namer, scores: Container[str] | None = None
) -> str:
    """Say which conclusions hold at other rates and how that is known, and then under other schemes.

    The ranges are those of phenotypes and the `scores`, or with None those of a variant's effects.
    """
    are_effects, groups = scores is None, defaultdict[str, list[str]](list)
    for own, one in ranges.items():
        is_none = are_effects and one.under_rates == "observed" and one.lowest == one.highest == 0
        values = "" if scores is None else f" ({ends(one, own in scores)})"
        groups["none" if is_none else one.under_rates].append(name(own) + values)
    sentences = [
        sentence.format(in_words(groups[verdict], 90))
        for verdict, sentence in (_OF_EFFECTS if are_effects else _OF_VALUES).items()
        if verdict in groups
    ]
    fails, unclear = (
        [name(n) for n, one in ranges.items() if one.under_schemes == kind]
        for kind in ("fails", "unclear")
    )
    if fails:
        what = "changes the sign, to or from 0 too, for" if are_effects else "moves"
        sentences.append(f"Another update scheme {what} {in_words(fails, 70)}.")
    if unclear:
        sentences.append(f"Other schemes leave {in_words(unclear, 70)} unclear.")
    if not (fails or unclear):
        sentences.append(
            f"Each {'sign' if are_effects else 'value'} held under the other update schemes."
        )
    return " ".join(sentences)


def race_in_words(timing: Timing, phenotype: str, name: Namer) -> str:
    own, about = timing.sensitivities[phenotype], "~" * (timing.method != "exact")
    return " before ".join(
        f"{name(node)} {'rising' if way == 'up' else 'falling'} ({about}{own[node][way].value:+.2g})"
        for node, way in timing.races[phenotype]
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
