"""The view of timing."""

from __future__ import annotations

from collections.abc import Container, Mapping

from ...dynamics.timing.results import Timing, TimingRange
from ...report.report import Report
from ...wording import timing as wording
from ...wording.fates import by_probability, namer, setting_in_words, when
from ...wording.values import Namer, value_in_words, with_error
from ..parts import Part

_MOST_RATES = 200


def view(timing: Timing, _: Report | None) -> Part:
    """Say whether the values hold at other timings, and which races decide them."""
    fates, name, how = timing.fates, namer(timing.fates), wording.sensitivities_in_words(timing)
    ranges = {one: timing.ranges[one] for one in (*fates.scores, *by_probability(fates))}
    answer = wording.conclusions(ranges, name, fates.scores)
    part = Part("timing", "Timing", "Does that survive other timing?", answer)
    part.note(f"That is {when(fates)}, {setting_in_words(fates)}. {how}")
    part.details, part.methods = [wording.DEFINITIONS, wording.DRAWN], [wording.DRAWN, how]
    add_ranges(part, "", ranges, name, fates.scores)
    races = [[name(n), wording.race_in_words(timing, n, name)] for n in ranges if n in timing.races]
    part.table(
        "The races that decide most, with their sensitivities",
        ["Of", "Gains from"],
        races,
        6,
        stays=True,
    )
    rates = [
        (name(own), f"{name(node)} {way}", value)
        for own, by_node in timing.sensitivities.items()
        for node, both in by_node.items()
        for way, value in both.items()
        if value.is_clear
    ]
    rates.sort(key=lambda one: -round(abs(one[2].value), 9))
    rows = (
        [*names, with_error(one.value, one.standard_error, True)]
        for *names, one in rates[:_MOST_RATES]
    )
    return part.table(
        "The largest clear sensitivities", ["Of", "To the rate", ">Is"], rows, 4, folded=bool(races)
    )


def add_ranges(
    part: Part, title: str, ranges: Mapping[str, TimingRange], name: Namer, numbers: Container[str]
) -> None:
    """List each value at other rates and under each scheme. All but the `numbers` are shares."""
    schemes = list(dict.fromkeys(scheme for one in ranges.values() for scheme in one.by_scheme))
    rows = (
        [
            name(n),
            wording.ends(one, n in numbers),
            *(value_in_words(one.by_scheme[s], n in numbers) for s in schemes),
        ]
        for n, one in ranges.items()
    )
    headings = (f">{scheme.capitalize().replace('hronous', '.')}" for scheme in schemes)
    part.table(title, ["Of", ">Other rates", *headings], rows, 6, stays=True)
