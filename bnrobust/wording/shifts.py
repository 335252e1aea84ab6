"""What a change does to the cell, in the sentences that a comparison or a scan leads with."""

from __future__ import annotations

from collections.abc import Collection, Mapping, Sequence
from typing import TYPE_CHECKING

from ..dynamics.estimates import CLEAR_ERRORS, Value
from ..dynamics.fates.results import Fates
from ..variants.comparing.results import Variant
from ..variants.scanning.results import Scan, ScanRow, clear_bliss
from ..variants.shifts.values import Shift, value_before
from .fates import namer, when
from .long_run import update_of
from .values import (
    IN_A_SENTENCE,
    Namer,
    agreeing,
    clearly,
    counted,
    distinct_names,
    from_to,
    in_words,
    is_range,
    measured,
    percent,
    rough,
    rough_percent,
    value_in_words,
)
from .variants import change_in_words, inputs_apart, marked_interventions

if TYPE_CHECKING:
    from ..dynamics.long_run.results import LongRun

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
_NOTABLE_PACE, _TINY = 0.01, 0.001


def name_of(variant: Variant) -> str:
    """Return its name, cut in the middle, as the change comes last."""
    name = variant.report.model.name
    return distinct_names([name], 2 * IN_A_SENTENCE)[name]


def by_effect(shifts: Mapping[str, Shift], first: Collection[str] = ()) -> list[str]:
    return sorted(
        shifts, key=lambda name: (name not in first, -round(abs(shifts[name].effect), 12))
    )


def most_moved(shifts: Mapping[str, Shift], names: Sequence[str]) -> str:
    sizes = {
        n: (round(abs(shifts[n].effect), 12), not shifts[n].fixed, abs(shifts[n].change))
        for n in names
    }
    return max(sizes, key=sizes.__getitem__)


def leading_shift(row: ScanRow, names: Sequence[str]) -> tuple[str, Shift]:
    """Return the one of these results of the fates that a change moves most, with its shift."""
    assert row.fates is not None
    shifts = {**row.fates.phenotypes, **row.fates.scores}
    return (name := most_moved(shifts, names)), shifts[name]


def how_many_exact(exact: Sequence[bool]) -> str:
    if all(exact) or not any(exact):
        return "All rows are exact." if all(exact) else "All rows are estimates."
    return f"{sum(exact):,} of {counted(len(exact), 'row')} are exact, and the others estimates."


def effect_in_words(effect: Value, none: str = "no change") -> str:
    if not effect.value:
        return "unclear" if effect.standard_error else none
    return measured(Value(effect.value, effect.standard_error))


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
    moves += (f"{name(n)} {move(own, True)}" for n in shown if (own := shift.phenotypes[n]).effect)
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
    on, sure = variant.long_run.probability_on, clearly(variant.long_run.exact)
    free = counted(sum(not one.fixed for one in on.values()), "shared node")
    leader = f", led by {name(moved[0])} ({change_in_words(on[moved[0]])})" if moved else ""
    return (
        f"From random states under {update_of(before)}, {name_of(variant)} {sure}changes the "
        f"long-run probability of being ON for {len(moved):,} of {free}{leader}."
    )


def _rough_value(shift: Shift, is_score: bool) -> str:
    if not is_score and shift.standard_error and not is_range(shift):
        return f"about {percent(shift.value)}".replace(">99.9", "100")
    return rough(shift) if is_score else rough_percent(shift)


def scanned_fates(scan: Scan, wild: Fates, sure: str) -> str:
    """Say how many changes move the result, and which lead. `sure` is the word for estimates."""
    sign, verb = {"up": (1, "raise"), "down": (-1, "lower")}.get(scan.direction or "", (0, "move"))
    name = namer(wild, IN_A_SENTENCE)
    every = [(row, *leading_shift(row, scan.ranked_by)) for row in scan.rows]
    free = [one for one in every if not one[2].fixed]
    movers = [one for one in free if (sign * one[2].effect > 0 if sign else one[2].effect)]
    is_one, is_score = len(scan.ranked_by) == 1, scan.ranked_by[0] in wild.scores
    subject = "it" if is_one else "a score" if is_score else "a leading phenotype"
    opening = "" if wild.time is None else when(wild).capitalize() + (", " if is_one else ": ")
    if is_one:
        before = value_in_words(value_before(every[0][2]), is_score)
        opening += f"{name(scan.ranked_by[0])} is {before} with no change. "
    tried = counted(len(free), "other change" if len(free) < len(every) else "change")
    if not free:
        return f"{opening}There is no other change to {verb} {subject}."
    if not movers:
        which = (
            f"None of the {tried} {sure}{verb}s"
            if free[1:]
            else f"The one {tried[2:]} does not {sure}{verb}"
        )
        return f"{opening}{which} {subject}."
    others, inputs = inputs_apart(scan, [row for row, _, _ in movers])
    shown = [
        one for one in movers if len(movers) <= _FEW or any(one[0] is row for row in others[:_FEW])
    ]
    names = marked_interventions(scan, [row for row, _, _ in shown], IN_A_SENTENCE)
    values = [_rough_value(own, which in wild.scores) for _, which, own in shown]
    text = f"{opening}Of {tried}, {len(movers):,} {sure}{agreeing(len(movers), verb)} {subject}"
    if is_one and len(set(values)) == 1 and len(shown) == len(movers):
        return f"{text}, to {values[0]}: {in_words(names, _ROOM)}."
    effects = [
        f"{own} ({'' if is_one else name(one[1]) + ' '}to {value})"
        for own, one, value in zip(names, shown, values, strict=True)
    ]
    if shown[0][0].description:
        # A rule's change takes a clause of its own, so one is enough.
        rule = name(str(shown[0][0].target))
        effects = [f"one to the rule of {rule}{effects[0].removeprefix(names[0])}"]
    joint = ". Inputs aside, they are" if len(shown) < len(movers) and inputs else ","
    return f"{text}{joint} led by {in_words(effects[:3], 2 * _ROOM)}."


def scanned_long_run(
    scan: Scan, wild: LongRun, rows: Sequence[ScanRow], name: Namer, sure: str
) -> str:
    """Say how many mutants move the watched nodes, and which leads."""
    watched = (
        f"the {counted(len(scan.watched), 'watched node')}"
        if scan.watched[1:]
        else name(scan.watched[0])
    )
    opening, mutants = f"From random states under {update_of(wild)}", counted(len(rows), "mutant")
    if not (moving := [row for row in rows if row.long_run and row.long_run.effect.value > 0]):
        return f"{opening}, none of the {mutants} {sure}moves {watched} in the long run."
    first = inputs_apart(scan, moving)[0][0]
    assert first.long_run is not None
    return (
        f"{opening}, {len(moving):,} of {mutants} {sure}{agreeing(len(moving), 'move')} {watched} in "
        f"the long run{',' if first is moving[0] else '. Inputs aside, they are'} led by "
        f"{marked_interventions(scan, [first], IN_A_SENTENCE)[0]} ({measured(first.long_run.effect)})."
    )


def synergies(scan: Scan, wild: Fates, leader: str) -> str:
    """Say how many pairs have a Bliss excess above 0, and which leads."""
    first, count = scan.doubles[0], sum(clear_bliss(pair) > 0 for pair in scan.doubles)
    verb = f"{agreeing(count, 'are')} {clearly(all(pair.exact for pair in scan.doubles))}"
    text = (
        f"{when(wild).capitalize()}, {count:,} of {counted(len(scan.doubles), 'pair')} {verb}synergistic "
        "by Bliss"
    )
    if not (count and first.fates):
        return f"{text}."
    which = max(first.bliss, key=lambda one: first.bliss[one].value * first.bliss[one].is_clear)
    both, name = first.fates.phenotypes[which], namer(wild, IN_A_SENTENCE)(which)
    move = from_to(value_before(both), both, True)
    return (
        f"{text}, led by {leader}. That takes {name} {move}, "
        f"with an excess of {measured(first.bliss[which])}."
    )


def scanned_pairs(scan: Scan, leader: str) -> str:
    """Say how many pairs are synthetic, and in how many one change rescues the other."""
    wild, sure = scan.report.fates, clearly(all(pair.exact for pair in scan.doubles))
    synthetic = sum(pair.excess.value > 0 for pair in scan.doubles)
    rescued = counted(sum(pair.rescue.value > 0 for pair in scan.doubles), "pair")
    noun = (
        "watched node" if not wild else "score" if scan.ranked_by[0] in wild.scores else "phenotype"
    )
    opening = f"{when(wild).capitalize()}, of" if wild and wild.time is not None else "Of"
    led = f", led by {leader} ({effect_in_words(scan.doubles[0].excess)})" if synthetic else ""
    if synthetic and noun != "score" and max(one.excess.value for one in scan.doubles) < _TINY:
        led = f", but by under {100 * _TINY:g} points"
    return (
        f"{opening} {counted(len(scan.doubles), 'pair')}, {synthetic:,} {agreeing(synthetic, 'are')} "
        f"{sure}synthetic{led}. Such a pair moves a {noun} further than either single does, and differs "
        f"from their sum. In {rescued}, one change {sure}undoes some of the other."
    )
