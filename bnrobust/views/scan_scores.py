"""The parts of a scan on the fates, the long run and the pairs."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING

from bnrobust_parsers.errors import listing

from ..variants.scanning.results import DoubleMutant, Scan, ScanRow, by_long_run_effect
from ..variants.shifts.values import value_before
from ..wording import fates as fate_wording
from ..wording import shifts as wording
from ..wording.long_run import long_run_method, update_of
from ..wording.shifts import BLISS, CLEAR, DOSES, PAIRS, effect_in_words, most_moved
from ..wording.values import (
    IN_A_SENTENCE,
    clearly,
    counted,
    measured,
    rough,
    short_names,
    span,
    value_in_words,
)
from ..wording.variants import change_in_words, inputs_apart, marked_interventions, pair_names
from .courses import largest_gap
from .parts import Part

if TYPE_CHECKING:
    from ..dynamics.fates.results import Fates
    from ..dynamics.long_run.results import LongRun
    from ..variants.shifts.long_run import LongRunShift


def add_ranking(
    part: Part,
    scan: Scan,
    headings: Sequence[str],
    cells: Callable[[ScanRow], list[str]],
    rows: Sequence[ScanRow],
    folds_inputs: bool = False,
) -> None:
    """List the changes in this order, with those of inputs apart."""
    for title, own in zip(("", "Inputs"), inputs_apart(scan, rows), strict=True):
        table = (
            [name, *cells(row)]
            for name, row in zip(marked_interventions(scan, own), own, strict=True)
        )
        part.table(
            title,
            ["Change", *headings],
            table,
            3 if title else 10,
            folded=bool(title) and folds_inputs,
        )


def fates_part(scan: Scan, wild: Fates) -> Part:
    """Rank the changes by what they do to the phenotypes."""
    name, shifts = fate_wording.namer(wild), [row.fates for row in scan.rows if row.fates]
    is_one, is_exact = len(scan.ranked_by) == 1, all(shift.exact for shift in shifts)
    answer = wording.scanned_fates(scan, wild, clearly(is_exact))
    part = Part("fate-mutants", "Fates", "Which change moves the cell's fate most?", answer)
    named = list(zip(marked_interventions(scan, scan.rows), shifts, strict=True))
    if wild.time_course and wild._asked_times:
        free = (
            (n, own) for n, own in named if not any(one.fixed for one in own.phenotypes.values())
        )
        part.note(
            largest_gap(wild, {n: own.time_course for n, own in free if own.time_course}, name)[1]
        )
    exactness = wording.how_many_exact([one.exact for one in shifts])
    runs = [one.runs for one in shifts if one.runs]
    note = f"That is {fate_wording.setting_in_words(wild)}. {exactness}"
    if unsettled := sum(bool(shift.unsettled) for shift in shifts):
        note += f" In {unsettled:,} some runs had not settled."
    note += fate_wording.file_time_in_words(wild, "the wild type")
    note += f" The wild type is {fate_wording.how_found(wild)}." * bool(wild.unsettled)
    if wild.settled_cells and wild.settled_cells < max(runs, default=0):
        note += f" Errors follow the {wild.settled_cells:,} distinct cells that had settled."
    part.note(note, fate_wording.when_changes_act(wild, scan.report.model, "Each scanned change"))
    part.note("A mutant stays fixed, whatever the protocol does to its node." * bool(wild.protocol))
    part.note(fate_wording.averages_in_words(wild))
    part.note(
        None if is_one else f"The wild type has {fate_wording.phenotypes_in_words(wild, 110)}."
    )
    exactness += f" Those had {span(runs, '{:,}'.format)} runs each (seed {wild.seed})." * bool(
        runs
    )
    part.explain(
        f"Wild type: {fate_wording.fates_method(wild)}",
        exactness,
        CLEAR * (not is_exact),
        DOSES * bool(scan.doses),
    )
    part.details.append(
        "A value of 0 is a knock-out, and 1 an over-expression. Points are percentage points."
    )
    is_score = scan.ranked_by[0] in wild.scores

    def cells(row: ScanRow) -> list[str]:
        which, own = wording.leading_shift(row, scan.ranked_by)
        change = "fixed" if own.fixed else change_in_words(own, 1 if is_score else 100)
        return [value_in_words(own, is_score), change, "" if is_one else name(which)]

    level, step = (">Value", ">Change") if is_score else (">Probability", ">Points")
    add_ranking(
        part,
        scan,
        [f">{name(scan.ranked_by[0])}" if is_one else level, step, "Of"],
        cells,
        scan.rows,
    )
    paced = [
        (n, name(of), one)
        for n, own in named
        for of, one in own.half_times.items()
        if wording.is_paced(one)
    ]
    paced.sort(key=lambda own: -abs(own[2].effect))
    rows = ([change, of, rough(value_before(one)), rough(one)] for change, of, one in paced)
    part.table("Half-times that move", ["Change", "Of", ">Before", ">After"], rows, 5, stays=True)
    part.draw("mutant_fates", "The phenotypes of the mutants", scan, wide=not is_one)
    if scan.doses:
        part.draw("dose_curves", "The leading changes by dose", scan)
    if shifts[0].time_course:
        part.draw(
            "mutant_time_course", "The leading changes over time", scan, function="time_course"
        )
    return part


def long_run_part(scan: Scan, wild: LongRun) -> Part:
    """Rank the changes by what they do to the watched nodes."""
    name = short_names(scan.watched, 20, scan.report.model.label)
    rows = by_long_run_effect(scan.rows)
    shifts = [row.long_run for row in rows if row.long_run]
    is_exact = all(one.exact for one in shifts)
    exactness = wording.how_many_exact([one.exact for one in shifts])
    answer = wording.scanned_long_run(scan, wild, rows, name, clearly(is_exact))
    part = Part("mutants", "Mutants in the long run", "Which mutant changes the cell most?", answer)
    unsettled = sum(bool(shift.unsettled) for shift in shifts)
    part.note(
        exactness
        + f" In {unsettled:,} some runs had not settled, which may hide changes." * bool(unsettled)
    )
    own = "The wild type's own values are exact, over all states."
    part.explain(f"Wild type: {long_run_method(wild)}" if is_exact or wild.runs else own, exactness)
    part.explain(
        "The effect adds up the sizes of the changes in the long-run probability of being ON, over "
        f"{listing(map(name, scan.watched), 12)}. A node that is itself fixed does not count."
    )
    if scan.sampling and not is_exact:
        pairs, steps, seed = (scan.sampling[key] for key in ("pairs", "steps", "seed"))
        part.explain(
            f"An estimated row was simulated under {update_of(wild)}, with {counted(pairs, 'pair')} for "
            f"each flipped node (seed {seed}) and up to {counted(steps, 'step')} to settle. {CLEAR}"
        )

    def cells(row: ScanRow) -> list[str]:
        assert row.long_run is not None
        one = row.long_run.probability_on[
            which := most_moved(row.long_run.probability_on, scan.watched)
        ]
        largest = f"{name(which)} {one.change:+.2g}, to {one.value:.2g}" if one.effect else ""
        return [effect_in_words(row.long_run.effect), largest]

    add_ranking(part, scan, [">Effect", "Largest change"], cells, rows)
    table = (
        [n, *_robustness(one)]
        for n, one in zip(marked_interventions(scan, rows), shifts, strict=True)
    )
    part.table(
        "Their robustness", ["Change", ">Coherence", ">Fragility", "~Exact"], table, folded=True
    )
    return part.draw("mutants", "Mutants against watched nodes", scan, wide=len(scan.watched) > 1)


def _robustness(shift: LongRunShift) -> list[str]:
    """Return the coherence and the fragility, each beside any control, and whether they are exact."""
    cells = []
    for measure in ("coherence", "fragility"):
        value, control = getattr(shift, measure), shift.control and shift.control[measure]
        cells.append(
            measured(value) + (f" (no flip {measured(control)})" if value and control else "")
        )
    return [
        *cells,
        "yes" if shift.exact else "no" + f", {shift.unsettled:,} unsettled" * bool(shift.unsettled),
    ]


def _most_telling(pair: DoubleMutant, is_by_bliss: bool) -> str | None:
    """Return the result on which a pair differs most from its singles, if it clearly does on any."""
    if is_by_bliss and pair.bliss:
        return max(pair.bliss, key=lambda one: pair.bliss[one].value * pair.bliss[one].is_clear)
    sizes = {
        n: (round(abs(pair.beyond[n].value), 12), abs(one.value))
        for n, one in pair.interaction.items()
        if one.is_clear
    }
    return max(sizes, key=sizes.__getitem__, default=None)


def doubles_part(scan: Scan) -> Part:
    """Rank the pairs by what they do beyond their singles."""
    wild, is_by_bliss, rows, further = scan.report.fates, scan.pairs_by == "bliss", [], []
    name = (
        fate_wording.namer(wild) if wild else short_names(scan.watched, 20, scan.report.model.label)
    )
    has_bliss = any(pair.bliss for pair in scan.doubles)
    for title, pair in zip(pair_names(scan, scan.doubles), scan.doubles, strict=True):
        which, words = _most_telling(pair, is_by_bliss), ""
        if (own := pair.interaction.get(which or "")) and own.is_clear:
            words = f"{own.value:+.2g}" + f" ± {own.standard_error:.1g}" * bool(own.standard_error)
        subject = name(which) if which is not None and len(scan.ranked_by) != 1 else ""
        synergy = "none"
        if bliss := pair.bliss.get(which or next(iter(pair.bliss), "")):
            synergy = (
                measured(bliss) if bliss.is_clear else "unclear" if bliss.standard_error else "none"
            )
        excess, rescue = (effect_in_words(one, "none") for one in (pair.excess, pair.rescue))
        rows.append([title, *((synergy, excess) if is_by_bliss else (excess, rescue)), subject])
        further.append([title, words, synergy * has_bliss, subject])
    (leader,) = pair_names(scan, scan.doubles[:1], IN_A_SENTENCE)
    answer = (
        wording.synergies(scan, wild, leader)
        if is_by_bliss and has_bliss and wild
        else wording.scanned_pairs(scan, leader)
    )
    part = Part("doubles", "Double mutants", "Does a pair do more than its two singles?", answer)
    part.note(DOSES * bool(scan.doses)).explain(PAIRS, BLISS * has_bliss)
    part.table(
        "",
        ["Fixed", *((">Bliss", ">Excess") if is_by_bliss else (">Excess", ">~Rescue")), "On"],
        rows,
        6,
    )
    part.table(
        "Their interaction", ["Fixed", ">Interaction", ">~Bliss", "On"], further, folded=True
    )
    if scan.doses:
        part.draw("dose_grid", "The leading pair by dose", scan)
    return part.draw("pairs", "The interaction of each pair", scan, wide=True)
