"""The parts of a scan beyond one step: fates, the long run, pairs, experiments and rules."""

from __future__ import annotations

from collections.abc import Callable, Sequence

from bnrobust_parsers.errors import listing

from ..variants.scanning.results import Scan, ScanRow, by_long_run_effect
from ..variants.shifts.long_run import LongRunShift
from ..wording import fates as fate_wording
from ..wording.long_run import long_run_method, update_of
from ..wording.shifts import (
    CLEAR,
    PAIRS,
    effect_in_words,
    how_many_exact,
    most_moved,
    scanned_fates,
    scanned_long_run,
    scanned_pairs,
)
from ..wording.values import (
    counted,
    measured,
    measured_percent,
    short_names,
)
from ..wording.variants import change_in_words, inputs_apart, marked_interventions, pair_names
from .parts import Listing, Part, Picture
from .structural import experiments_part, structural_part


def parts(scan: Scan) -> list[Part]:
    found = [
        structural_part(scan) if scan.structural else None,
        experiments_part(scan) if scan.experiments else None,
        _fates(scan) if scan.report.fates else None,
        _long_run(scan) if scan.report.long_run else None,
        _doubles(scan) if scan.doubles else None,
    ]
    return [part for part in found if part]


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
    return [one for one in listings if one.rows]


def _fates(scan: Scan) -> Part:
    wild = scan.report.fates
    assert wild is not None
    name, shifts = fate_wording.namer(wild), [row.fates for row in scan.rows if row.fates]
    is_one, is_exact = len(scan.ranked_by) == 1, all(shift.exact for shift in shifts)

    def cells(row: ScanRow) -> list[str]:
        assert row.fates is not None
        own = row.fates.phenotypes[which := most_moved(row.fates.phenotypes, scan.ranked_by)]
        values = [measured_percent(own), "fixed" if own.fixed else change_in_words(own, 100)]
        return values if is_one else [*values, name(which)]

    headings = (
        [f">{name(scan.ranked_by[0])}", ">Points"] if is_one else [">Probability", ">Points", "Of"]
    )
    runs = sorted({shift.runs for shift in shifts if shift.runs})
    sampling = (
        (
            f" Those had {' to '.join(dict.fromkeys(f'{n:,}' for n in (runs[0], runs[-1])))} "
            f"runs each (seed {wild.seed})."
        )
        if runs
        else ""
    )
    unsettled = sum(bool(shift.unsettled) for shift in shifts)
    exactness = how_many_exact([shift.exact for shift in shifts])
    notes = [f"That is {fate_wording.setting_in_words(wild)}. {exactness}"]
    notes[0] += f" In {unsettled:,} some runs had not settled." if unsettled else ""
    if wild.unsettled:
        notes[0] += f" The wild type is {fate_wording.how_found(wild)}."
    notes += filter(None, [fate_wording.averages_in_words(wild)])
    if wild.settled_cells and wild.settled_cells < max(runs, default=0):
        notes[0] += f" Errors follow the {wild.settled_cells:,} distinct cells that had settled."
    if not is_one:
        notes.append(f"The wild type has {fate_wording.phenotypes_in_words(wild, 110)}.")
    details = [
        f"Wild type: {fate_wording.fates_method(wild)}",
        exactness + sampling,
        *([] if is_exact else [CLEAR]),
    ]
    return Part(
        "fate-mutants",
        "Fates",
        "Which change moves the cell's fate most?",
        scanned_fates(scan, name, "" if is_exact else "clearly "),
        notes=notes,
        details=[
            *details,
            "A value of 0 is a knock-out, and 1 an over-expression. Points are percentage points.",
        ],
        pictures=[
            Picture(
                "mutant_fates",
                "The phenotypes of the mutants",
                "mutant_fates",
                (scan,),
                wide=not is_one,
            )
        ],
        listings=_ranked(scan, headings, cells, scan.rows),
        methods=" ".join(details),
        leads=True,
    )


def _namer(scan: Scan) -> Callable[[str], str]:
    short = short_names(map(scan.report.model.label, scan.watched), 20)
    return lambda node: short(scan.report.model.label(node))


def _long_run(scan: Scan) -> Part:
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
        notes=[
            exactness
            + (
                f" In {unsettled:,} some runs had not settled, which may hide changes."
                if unsettled
                else ""
            )
        ],
        details=details,
        pictures=[
            Picture(
                "mutants",
                "Mutants against watched nodes",
                "mutants",
                (scan,),
                wide=len(scan.watched) > 1,
            )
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
    name = fate_wording.namer(scan.report.fates) if scan.report.fates else _namer(scan)
    names, rows = pair_names(scan, scan.doubles), []
    for own, pair in zip(names, scan.doubles, strict=True):
        clear = {one: value for one, value in pair.interaction.items() if value.is_clear}
        which = max(
            clear,
            key=lambda one: (round(abs(pair.beyond[one].value), 12), abs(clear[one].value)),
            default=None,
        )
        words = "" if which is None else f"{clear[which].value:+.2g} on {name(which)}"
        if which is not None and clear[which].standard_error:
            words = words.replace(" on ", f" ± {clear[which].standard_error:.1g} on ", 1)
        rows.append(
            [
                own,
                effect_in_words(pair.excess).replace("no change", "none"),
                effect_in_words(pair.rescue).replace("no change", "none"),
                words,
            ]
        )
    return Part(
        "doubles",
        "Double mutants",
        "Does a pair do more than its two singles?",
        scanned_pairs(scan, names[0]),
        details=[PAIRS],
        pictures=[Picture("pairs", "The interaction of each pair", "pairs", (scan,), wide=True)],
        listings=[Listing("", ["Fixed", ">Excess", ">~Rescue", "Interaction"], rows, 6)],
        methods=PAIRS,
    )
