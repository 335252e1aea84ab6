"""The parts of a scan beyond one step: fates, the long run, pairs, experiments and rules."""

from __future__ import annotations

from collections.abc import Callable, Sequence

from bnrobust_parsers.errors import listing

from ..variants.scanning.results import Scan, ScanRow, by_long_run_effect
from ..variants.shifts.fates import results_of
from ..variants.shifts.long_run import LongRunShift
from ..variants.shifts.values import value_before
from ..wording import fates as fate_wording
from ..wording.long_run import long_run_method, update_of
from ..wording.shifts import (
    BLISS,
    CLEAR,
    DOSES,
    PAIRS,
    effect_in_words,
    how_many_exact,
    is_paced,
    most_moved,
    scanned_fates,
    scanned_long_run,
    scanned_pairs,
    synergies,
    value_in_words,
)
from ..wording.values import IN_A_SENTENCE, counted, measured, rough, short_names
from ..wording.variants import change_in_words, inputs_apart, marked_interventions, pair_names
from .conversions import conversions_part
from .parts import Listing, Part, Picture
from .structural import experiments_part, structural_part


def parts(scan: Scan) -> list[Part]:
    found = [
        conversions_part(scan) if scan.conversions else None,
        structural_part(scan) if scan.structural else None,
        experiments_part(scan) if scan.experiments else None,
        _fates(scan) if scan.report.fates else None,
        _long_run(scan) if scan.report.long_run else None,
        _doubles(scan) if scan.doubles else None,
    ]
    # A screen is made for its pairs.
    is_screen = scan.doubles and (scan.only or scan.doses or scan.pairs_by == "bliss")
    return [part for part in ([found[-1], *found[:-1]] if is_screen else found) if part]


def _ranked(
    scan: Scan, headings: list[str], cells: Callable[[ScanRow], list[str]], rows: Sequence[ScanRow]
) -> list[Listing]:
    """Inputs are ranked apart."""
    listings = []
    for title, own in zip(("", "Inputs"), inputs_apart(scan, rows), strict=True):
        table = [
            [name, *cells(row)]
            for name, row in zip(marked_interventions(scan, own), own, strict=True)
        ]
        shown = 3 if title else 6 if scan.doubles or scan.structural else 10
        listings.append(Listing(title, ["Change", *headings], table, shown))
    return listings


def _fates(scan: Scan) -> Part:
    """Rank the changes by what they do to the phenotypes."""
    wild = scan.report.fates
    assert wild is not None
    name, shifts = fate_wording.namer(wild), [row.fates for row in scan.rows if row.fates]
    is_one, is_exact = len(scan.ranked_by) == 1, all(shift.exact for shift in shifts)

    is_score = scan.ranked_by[0] in wild.scores
    level, step = (">Value", ">Change") if is_score else (">Probability", ">Points")

    def cells(row: ScanRow) -> list[str]:
        assert row.fates is not None
        own = results_of(row.fates)[which := most_moved(results_of(row.fates), scan.ranked_by)]
        change = "fixed" if own.fixed else change_in_words(own, 1 if is_score else 100)
        values = [value_in_words(own, is_score), change]
        return values if is_one else [*values, name(which)]

    headings = [f">{name(scan.ranked_by[0])}", step] if is_one else [level, step, "Of"]
    runs = sorted({shift.runs for shift in shifts if shift.runs})
    span = " to ".join(dict.fromkeys(f"{n:,}" for n in (*runs[:1], *runs[-1:])))
    sampling = f" Those had {span} runs each (seed {wild.seed})." if runs else ""
    unsettled = sum(bool(shift.unsettled) for shift in shifts)
    exactness = how_many_exact([shift.exact for shift in shifts])
    notes = [f"That is {fate_wording.setting_in_words(wild)}. {exactness}"]
    notes[0] += f" In {unsettled:,} some runs had not settled." if unsettled else ""
    notes[0] += fate_wording.file_time_in_words(wild).replace(" it has", " the wild type has")
    if wild.unsettled:
        notes[0] += f" The wild type is {fate_wording.how_found(wild)}."
    notes += fate_wording.when_changes_act(wild, scan.report.model, "Each scanned change")
    notes += ["A mutant stays fixed, whatever the protocol does to its node."] * bool(wild.protocol)
    notes += filter(None, [fate_wording.averages_in_words(wild)])
    if wild.settled_cells and wild.settled_cells < max(runs, default=0):
        notes[0] += f" Errors follow the {wild.settled_cells:,} distinct cells that had settled."
    if wild.time_course and wild._asked_times:
        from .courses import gap_in_words

        pairs = zip(marked_interventions(scan, scan.rows), shifts, strict=True)
        free = (pair for pair in pairs if not any(one.fixed for one in pair[1].phenotypes.values()))
        courses = {change: one.time_course for change, one in free if one.time_course}
        notes.insert(0, gap_in_words(wild, courses, name))
    if not is_one:
        notes.append(f"The wild type has {fate_wording.phenotypes_in_words(wild, 110)}.")
    details = [
        f"Wild type: {fate_wording.fates_method(wild)}",
        exactness + sampling,
        *([] if is_exact else [CLEAR]),
        *[DOSES] * bool(scan.doses),
    ]
    return Part(
        "fate-mutants",
        "Fates",
        "Which change moves the cell's fate most?",
        scanned_fates(
            scan, fate_wording.namer(wild, IN_A_SENTENCE), "" if is_exact else "clearly "
        ),
        notes=notes,
        details=[
            *details,
            "A value of 0 is a knock-out, and 1 an over-expression. Points are percentage points.",
        ],
        pictures=[
            Picture("mutant_fates", "The phenotypes of the mutants", (scan,), wide=not is_one),
            *[Picture("dose_curves", "The leading changes by dose", (scan,))] * bool(scan.doses),
            *[
                Picture(
                    "mutant_time_course",
                    "The leading changes over time",
                    (scan,),
                    function="time_course",
                )
            ]
            * bool(shifts[0].time_course),
        ],
        listings=[*_ranked(scan, headings, cells, scan.rows), _half_times(scan, name)],
        methods=" ".join(details),
        leads=True,
    )


def _half_times(scan: Scan, name: Callable[[str], str]) -> Listing:
    moved = [
        (change, which, one)
        for change, row in zip(marked_interventions(scan, scan.rows), scan.rows, strict=True)
        for which, one in (row.fates.half_times.items() if row.fates else ())
        if is_paced(one)
    ]
    moved.sort(key=lambda own: -abs(own[2].effect))
    rows = [
        [change, name(which), rough(value_before(one)), rough(one)] for change, which, one in moved
    ]
    return Listing("Half-times that move", ["Change", "Of", ">Before", ">After"], rows, 5)


def _namer(scan: Scan) -> Callable[[str], str]:
    short = short_names(map(scan.report.model.label, scan.watched), 20)
    return lambda node: short(scan.report.model.label(node))


def _long_run(scan: Scan) -> Part:
    """Rank the changes by what they do to the watched nodes."""
    wild = scan.report.long_run
    assert wild is not None
    name = _namer(scan)
    rows = by_long_run_effect(scan.rows)
    shifts = [row.long_run for row in rows if row.long_run]

    def cells(row: ScanRow) -> list[str]:
        assert row.long_run is not None
        own = row.long_run.probability_on[
            which := most_moved(row.long_run.probability_on, scan.watched)
        ]
        largest = f"{name(which)} {own.change:+.2g}, to {own.value:.2g}" if own.effect else ""
        return [effect_in_words(row.long_run.effect), largest]

    clearly = "" if all(shift.exact for shift in shifts) else "clearly "
    effect = (
        "The effect adds up the sizes of the changes in the long-run probability of being ON, over "
        f"{listing(map(name, scan.watched), 12)}. A node that "
        "is itself fixed does not count."
    )
    exactness = how_many_exact([shift.exact for shift in shifts])
    unsettled = sum(bool(shift.unsettled) for shift in shifts)
    hidden = f" In {unsettled:,} some runs had not settled, which may hide changes."
    details = [
        f"Wild type: {long_run_method(wild)}"
        if not clearly or wild.runs
        else "The wild type's own values are exact, over all states.",
        exactness,
        effect,
    ]
    if clearly and scan.sampling:
        pairs, steps, seed = (scan.sampling[name] for name in ("pairs", "steps", "seed"))
        details += [
            f"An estimated row was simulated under {update_of(wild)}, with "
            f"{counted(pairs, 'pair')} for each flipped node "
            f"(seed {seed}) and up to {counted(steps, 'step')} to settle.",
            CLEAR,
        ]
    names = marked_interventions(scan, rows)
    robustness = [
        [own, *(_beside_control(one, m) for m in ("coherence", "fragility")), _how(one)]
        for own, one in zip(names, shifts, strict=True)
    ]
    return Part(
        "mutants",
        "Mutants in the long run",
        "Which mutant changes the cell most?",
        scanned_long_run(scan, rows, name, clearly),
        notes=[exactness + hidden * bool(unsettled)],
        details=details,
        pictures=[
            Picture("mutants", "Mutants against watched nodes", (scan,), wide=len(scan.watched) > 1)
        ],
        listings=[
            *_ranked(scan, [">Effect", "Largest change"], cells, rows),
            Listing(
                "Their robustness",
                ["Change", ">Coherence", ">Fragility", "~Exact"],
                robustness,
                folded=True,
            ),
        ],
        methods=" ".join(details),
        leads=True,
    )


def _beside_control(shift: LongRunShift, measure: str) -> str:
    value, control = getattr(shift, measure), shift.control and shift.control[measure]
    return measured(value) + (f" (no flip {measured(control)})" if value and control else "")


def _how(shift: LongRunShift) -> str:
    return (
        "yes" if shift.exact else f"no, {shift.unsettled:,} unsettled" if shift.unsettled else "no"
    )


def _doubles(scan: Scan) -> Part:
    """Rank the pairs by what they do beyond their singles."""
    name = fate_wording.namer(scan.report.fates) if scan.report.fates else _namer(scan)
    wild, names, rows = scan.report.fates, pair_names(scan, scan.doubles), []
    further = []
    has_bliss, is_by_bliss = any(pair.bliss for pair in scan.doubles), scan.pairs_by == "bliss"
    for own, pair in zip(names, scan.doubles, strict=True):
        clear = {one: value for one, value in pair.interaction.items() if value.is_clear}
        which = max(
            clear,
            key=lambda one: (round(abs(pair.beyond[one].value), 12), abs(clear[one].value)),
            default=None,
        )
        if is_by_bliss and pair.bliss:
            which = max(
                pair.bliss, key=lambda one: pair.bliss[one].value * pair.bliss[one].is_clear
            )
        words = ""
        if which in clear:
            error = f" ± {clear[which].standard_error:.1g}" if clear[which].standard_error else ""
            words = f"{clear[which].value:+.2g}{error}"
        subject = name(which) if which is not None and len(scan.ranked_by) != 1 else ""
        bliss = pair.bliss.get(which or next(iter(pair.bliss), ""))
        sizes = [
            effect_in_words(one).replace("no change", "none") for one in (pair.excess, pair.rescue)
        ]
        synergy = (
            measured(bliss)
            if bliss and bliss.is_clear
            else "unclear"
            if bliss and bliss.standard_error
            else "none"
        )
        rows.append([own, *([synergy, sizes[0]] if is_by_bliss else sizes), subject])
        further.append([own, words, *[synergy] * has_bliss, subject])
    headings = ["Fixed", *([">Bliss", ">Excess"] if is_by_bliss else [">Excess", ">~Rescue"]), "On"]
    listings = [
        Listing("", headings, rows, 6),
        Listing(
            "Their interaction",
            ["Fixed", ">Interaction", *[">~Bliss"] * has_bliss, "On"],
            further,
            folded=True,
        ),
    ]
    (leader,) = pair_names(scan, scan.doubles[:1], IN_A_SENTENCE)
    meanings = [PAIRS, *[BLISS] * has_bliss]
    answer = (
        synergies(scan, leader, fate_wording.namer(wild, IN_A_SENTENCE))
        if is_by_bliss and has_bliss and wild
        else scanned_pairs(scan, leader)
    )
    pictures = [Picture("pairs", "The interaction of each pair", (scan,), wide=True)]
    if scan.doses:
        pictures.insert(0, Picture("dose_grid", "The leading pair by dose", (scan,)))
    return Part(
        "doubles",
        "Double mutants",
        "Does a pair do more than its two singles?",
        answer
        if is_by_bliss or not wild or wild.time is None
        else f"{fate_wording.when(wild).capitalize()}, {answer}",
        notes=[DOSES] * bool(scan.doses),
        details=meanings,
        pictures=pictures,
        listings=[one.trimmed() for one in listings],
        methods=" ".join(meanings),
    )
