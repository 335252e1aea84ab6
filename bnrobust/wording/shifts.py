"""What a change does to the cell, in the sentences that a comparison or a scan leads with."""

from __future__ import annotations

from collections.abc import Callable, Collection, Mapping, Sequence

from ..dynamics.estimates import CLEAR_ERRORS, Value
from ..dynamics.long_run.results import LongRun
from ..variants.comparing.results import Variant
from ..variants.scanning.results import Scan, ScanRow, clear_bliss
from ..variants.shifts.fates import results_of
from ..variants.shifts.values import Shift, value_before
from .fates import when
from .long_run import update_of
from .values import (
    IN_A_SENTENCE,
    counted,
    distinct_names,
    from_to,
    in_words,
    is_range,
    measured,
    measured_percent,
    percent,
    rough,
    rough_percent,
)
from .variants import change_in_words, inputs_apart, marked_interventions

Namer = Callable[[str], str]
CLEAR = (
    "A variant runs on the same random numbers as the wild type. An estimated change counts only "
    f"beyond {CLEAR_ERRORS} standard errors, in the worst case of any unsettled runs."
)
PAIRS = (
    "A pair's interaction is its change, less those of its two singles. Where that is clear, its "
    "excess is how far it lies outside the range of the wild type and both singles, which marks a "
    "synthetic pair, and its rescue is how much of the stronger single's change the other undoes."
)
BLISS = (
    "The Bliss excess is how much more a pair does than two independent changes would, as a share of "
    "the wild type's value. Above 0 it is synergy."
)
DOSES = (
    "A dose is the share of cells in which a change takes effect. So each curve is a straight line in "
    "each dose, and no potency can be read from it."
)
_ROOM, _FEW = 150, 8
_NOTABLE_PACE = 0.01


def name_of(variant: Variant) -> str:
    """Return its name, cut in the middle, as the change comes last."""
    name = variant.report.model.name
    return distinct_names([name], 2 * IN_A_SENTENCE)[name]


def by_effect(shifts: Mapping[str, Shift], first: Collection[str] = ()) -> list[str]:
    return sorted(
        shifts, key=lambda name: (name not in first, -round(abs(shifts[name].effect), 12))
    )


def most_moved(shifts: Mapping[str, Shift], names: Sequence[str]) -> str:
    return max(
        names,
        key=lambda name: (
            round(abs(shifts[name].effect), 12),
            not shifts[name].fixed,
            abs(shifts[name].change),
        ),
    )


def how_many_exact(exact: Sequence[bool]) -> str:
    if all(exact) or not any(exact):
        return "All rows are exact." if all(exact) else "All rows are estimates."
    return f"{sum(exact):,} of {counted(len(exact), 'row')} are exact, and the others estimates."


def effect_in_words(effect: Value) -> str:
    if not effect.value:
        return "unclear" if effect.standard_error else "no change"
    return measured(Value(effect.value, effect.standard_error))


def value_in_words(one: Value, is_score: bool) -> str:
    return measured(one) if is_score else measured_percent(one)


def is_paced(half_time: Shift) -> bool:
    """Tell whether a half-time has moved clearly, and by enough to show in its three digits."""
    return abs(half_time.effect) > _NOTABLE_PACE * half_time.before


def compared_fates(variant: Variant, shown: Sequence[str], name: Namer) -> str:
    """Say which results a variant moves, or else how it changes their pace."""
    shift, fates, model = variant.fates, variant.report.fates, name_of(variant)
    assert shift and fates  # noqa: PT018

    def move(own: Shift, is_share: bool = False) -> str:
        return from_to(value_before(own), own, is_share)

    moves = [f"{name(one)} {move(own)}" for one, own in shift.scores.items() if own.effect]
    moves += (
        f"{name(n)} {move(own, is_share=True)}"
        for n in shown
        if (own := shift.phenotypes[n]).effect
    )
    opening = "" if fates.time is None else f"{when(fates).capitalize()}, "
    if moves:
        return f"{opening}{model} takes {in_words(moves, 130)}."
    unmoved = "moves no phenotype" if shift.exact else "has no clear effect on any phenotype"
    unmoved += " that it does not fix" * any(one.fixed for one in shift.phenotypes.values())
    halves = shift.half_times
    if paced := [f"{name(n)} {move(halves[n])}" for n in by_effect(halves) if is_paced(halves[n])]:
        ending = " in the long run" * (fates.time is None)
        unmoved += f"{ending}, but takes the half-time of {in_words(paced, 90)}"
    return f"{opening}{model} {unmoved}."


def compared_long_run(variant: Variant, before: LongRun, moved: Sequence[str], name: Namer) -> str:
    assert variant.long_run is not None
    on, clearly = variant.long_run.probability_on, "" if variant.long_run.exact else "clearly "
    free = counted(sum(not one.fixed for one in on.values()), "shared node")
    leader = f", led by {name(moved[0])} ({change_in_words(on[moved[0]])})" if moved else ""
    return (
        f"From random states under {update_of(before)}, {name_of(variant)} {clearly}changes the "
        f"long-run probability of being ON for {len(moved):,} of {free}{leader}."
    )


def scanned_fates(scan: Scan, name: Namer, clearly: str) -> str:
    """Say how many changes move the result, and which lead."""
    sign = {"up": 1, "down": -1}.get(scan.direction or "")
    every = [
        (row, results_of(row.fates)[which], which)
        for row in scan.rows
        if row.fates
        for which in [most_moved(results_of(row.fates), scan.ranked_by)]
    ]
    free = [one for one in every if not one[1].fixed]
    movers = [one for one in free if (sign * one[1].effect > 0 if sign else one[1].effect)]
    wild = scan.report.fates
    assert wild is not None
    subject = "a score" if scan.ranked_by[0] in wild.scores else "a leading phenotype"
    opening = "" if wild.time is None else f"{when(wild).capitalize()}: "
    if len(scan.ranked_by) == 1:
        before = value_before(every[0][1])
        subject = "it"
        opening = (
            f"{opening.replace(':', ',')}{name(scan.ranked_by[0])} is "
            f"{value_in_words(before, scan.ranked_by[0] in wild.scores)} with no change. "
        )
    verb = {1: "raise", -1: "lower"}.get(sign or 0, "move")
    tried = counted(len(free), "other change" if len(free) < len(every) else "change")
    if not movers:
        if len(free) < 2:
            which = f"The one {tried[2:]} does not" if free else "There is no other change to"
            return f"{opening}{which} {clearly * len(free)}{verb} {subject}."
        return f"{opening}None of the {tried} {clearly}{verb}s {subject}."
    rows = inputs_apart(scan, [row for row, _, _ in movers])
    shown = [
        one for one in movers if len(movers) <= _FEW or any(one[0] is row for row in rows[0][:_FEW])
    ]
    names = marked_interventions(scan, [row for row, _, _ in shown], IN_A_SENTENCE)
    values = [
        rough(own)
        if which in wild.scores
        else f"about {percent(own.value)}".replace(">99.9", "100")
        if own.standard_error and not is_range(own)
        else rough_percent(own)
        for _, own, which in shown
    ]
    text = (
        f"{opening}Of {tried}, {len(movers):,} {clearly}{verb}{'s' * (len(movers) == 1)} {subject}"
    )
    if subject == "it" and len(set(values)) == 1 and len(shown) == len(movers):
        return f"{text}, to {values[0]}: {in_words(names, _ROOM)}."
    effects = [
        f"{own} ({'' if subject == 'it' else name(one[2]) + ' '}to {value})"
        for own, one, value in zip(names, shown, values, strict=True)
    ]
    aside = ", inputs aside" if len(shown) < len(movers) and rows[1] else ""
    return f"{text}, led{aside and aside + ','} by {in_words(effects[:3], 2 * _ROOM)}."


def scanned_long_run(scan: Scan, rows: Sequence[ScanRow], name: Namer, clearly: str) -> str:
    """Say how many mutants move the watched nodes, and which leads."""
    assert scan.report.long_run is not None
    watched = (
        f"the {counted(len(scan.watched), 'watched node')}"
        if scan.watched[1:]
        else name(scan.watched[0])
    )
    opening = f"From random states under {update_of(scan.report.long_run)}"
    mutants = counted(len(rows), "mutant")
    if not (moving := [row for row in rows if row.long_run and row.long_run.effect.value > 0]):
        return f"{opening}, none of the {mutants} {clearly}moves {watched} in the long run."
    first = inputs_apart(scan, moving)[0][0]
    assert first.long_run is not None
    return (
        f"{opening}, {len(moving):,} of {mutants} {clearly}move{'s' * (len(moving) == 1)} {watched} in "
        f"the long run, led{'' if first is moving[0] else ', inputs aside,'} by "
        f"{marked_interventions(scan, [first], IN_A_SENTENCE)[0]} ({measured(first.long_run.effect)})."
    )


def synergies(scan: Scan, leader: str, name: Namer) -> str:
    """Say how many pairs have a Bliss excess above 0, and which leads."""
    wild, first = scan.report.fates, scan.doubles[0]
    assert wild is not None
    count = sum(clear_bliss(pair) > 0 for pair in scan.doubles)
    clearly = "" if all(pair.exact for pair in scan.doubles) else "clearly "
    text = (
        f"{when(wild).capitalize()}, {count:,} of {counted(len(scan.doubles), 'pair')} "
        f"{'is' if count == 1 else 'are'} {clearly}synergistic by Bliss"
    )
    if not (count and first.fates):
        return f"{text}."
    which = max(first.bliss, key=lambda one: first.bliss[one].value * first.bliss[one].is_clear)
    both = first.fates.phenotypes[which]
    return (
        f"{text}, led by {leader}. That takes {name(which)} {from_to(value_before(both), both, True)}, "
        f"with an excess of {measured(first.bliss[which])}."
    )


def scanned_pairs(scan: Scan, leader: str) -> str:
    synthetic = sum(pair.excess.value > 0 for pair in scan.doubles)
    rescued = sum(pair.rescue.value > 0 for pair in scan.doubles)
    clearly = "" if all(pair.exact for pair in scan.doubles) else "clearly "
    wild = scan.report.fates
    noun = (
        "watched node" if not wild else "score" if scan.ranked_by[0] in wild.scores else "phenotype"
    )
    led = f", led by {leader} ({effect_in_words(scan.doubles[0].excess)})" if synthetic else ""
    return (
        f"Of {counted(len(scan.doubles), 'pair')}, {synthetic:,} {'is' if synthetic == 1 else 'are'} "
        f"{clearly}synthetic{led}. Such a pair moves a {noun} further than either single, and than their "
        f"sum. In {counted(rescued, 'pair')}, one change {clearly}undoes some of the other."
    )
