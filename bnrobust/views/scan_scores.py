"""The parts of a scan beyond one step: fates, the long run, pairs, experiments and rules."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence

from bnrobust_parsers.errors import listing

from ..dynamics.estimates import CLEAR_ERRORS, Value
from ..variants.scanning.results import Scan, ScanRow, by_long_run_effect
from ..variants.shifts.long_run import LongRunShift
from ..variants.shifts.values import Shift, value_before
from ..wording import fates as fate_wording
from ..wording.long_run import long_run_method, update_of
from ..wording.values import (
    counted,
    in_words,
    is_range,
    measured,
    measured_percent,
    percent,
    rough_percent,
    short_names,
)
from ..wording.variants import change_in_words, inputs_apart, marked_interventions, pair_names
from .parts import Listing, Part, Picture
from .structural import experiments_part, structural_part

_CLEAR = (
    f"An estimate runs on the same random numbers as the wild type, and its change counts only beyond "
    f"{CLEAR_ERRORS} standard errors, in the worst case of any unsettled runs."
)
_ROOM = 150
_FEW = 8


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


def _largest(shifts: Mapping[str, Shift], names: Sequence[str]) -> str:
    return max(
        names,
        key=lambda name: (
            round(abs(shifts[name].effect), 12),
            not shifts[name].fixed,
            abs(shifts[name].change),
        ),
    )


def _how_many_exact(exact: Sequence[bool]) -> str:
    if all(exact) or not any(exact):
        return "All rows are exact." if all(exact) else "All rows are estimates."
    return f"{sum(exact):,} of {counted(len(exact), 'row')} are exact, and the others estimates."


def _fates(scan: Scan) -> Part:
    wild = scan.report.fates
    assert wild is not None
    name, shifts = fate_wording.namer(wild), [row.fates for row in scan.rows if row.fates]
    is_one, is_exact = len(scan.ranked_by) == 1, all(shift.exact for shift in shifts)

    def cells(row: ScanRow) -> list[str]:
        assert row.fates is not None
        own = row.fates.phenotypes[which := _largest(row.fates.phenotypes, scan.ranked_by)]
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
    exactness = _how_many_exact([shift.exact for shift in shifts])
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
        *([] if is_exact else [_CLEAR]),
    ]
    return Part(
        "fate-mutants",
        "Fates",
        "Which change moves the cell's fate most?",
        _fates_answer(scan, name, "" if is_exact else "clearly "),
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


def _fates_answer(scan: Scan, name: Callable[[str], str], clearly: str) -> str:
    sign = {"up": 1, "down": -1}.get(scan.direction or "")
    every = [
        (row, row.fates.phenotypes[which], which)
        for row in scan.rows
        if row.fates
        for which in [_largest(row.fates.phenotypes, scan.ranked_by)]
    ]
    free = [one for one in every if not one[1].fixed]
    movers = [one for one in free if (sign * one[1].effect > 0 if sign else one[1].effect)]
    subject, opening = "a leading phenotype", ""
    if len(scan.ranked_by) == 1:
        before = value_before(every[0][1])
        subject, opening = (
            "it",
            f"{name(scan.ranked_by[0])} is {measured_percent(before)} with no change. ",
        )
    verb = {1: "raise", -1: "lower"}.get(sign or 0, "move")
    tried = counted(len(free), "other change" if len(free) < len(every) else "change")
    if not movers:
        return f"{opening}None of the {tried} {clearly}{verb}s {subject}."
    rows = inputs_apart(scan, [row for row, _, _ in movers])
    shown = [
        one for one in movers if len(movers) <= _FEW or any(one[0] is row for row in rows[0][:_FEW])
    ]
    names = marked_interventions(scan, [row for row, _, _ in shown])
    values = [
        f"about {percent(own.value)}".replace(">99.9", "100")
        if own.standard_error and not is_range(own)
        else rough_percent(own)
        for _, own, _ in shown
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


def _long_run(scan: Scan) -> Part:
    wild = scan.report.long_run
    assert wild is not None
    model = scan.report.model
    short = short_names(map(model.label, scan.watched), 20)
    rows = by_long_run_effect(scan.rows)
    shifts = [row.long_run for row in rows if row.long_run]

    def cells(row: ScanRow) -> list[str]:
        assert row.long_run is not None
        own = row.long_run.probability_on[
            which := _largest(row.long_run.probability_on, scan.watched)
        ]
        largest = (
            f"{short(model.label(which))} {own.change:+.2g}, to {own.value:.2g}"
            if own.effect
            else ""
        )
        return [_effect(row.long_run.effect), largest]

    watched = (
        f"the {counted(len(scan.watched), 'watched node')}"
        if len(scan.watched) > 1
        else short(model.label(scan.watched[0]))
    )
    clearly = "" if all(shift.exact for shift in shifts) else "clearly "
    moving = [row for row in rows if row.long_run and row.long_run.effect.value > 0]
    answer = f"From random states under {update_of(wild)}, "
    if moving:
        first = inputs_apart(scan, moving)[0][0]
        assert first.long_run is not None
        aside = "" if first is moving[0] else ", inputs aside,"
        answer += (
            f"{len(moving):,} of {counted(len(rows), 'mutant')} {clearly}"
            f"move{'s' * (len(moving) == 1)} {watched} in the long run, "
            f"led{aside} by {marked_interventions(scan, [first])[0]} ({measured(first.long_run.effect)})."
        )
    else:
        answer += (
            f"none of the {counted(len(rows), 'mutant')} {clearly}moves {watched} in the long run."
        )
    effect = (
        "The effect adds up the sizes of the changes in the long-run probability of being ON, over "
        f"{listing((short(model.label(node)) for node in scan.watched), 12)}. A node that "
        "is itself fixed does not count."
    )
    exactness = _how_many_exact([shift.exact for shift in shifts])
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
            _CLEAR,
        ]
    names = marked_interventions(scan, rows)
    robustness = [
        [name, *(_beside_control(one, m) for m in ("coherence", "fragility")), _how(one)]
        for name, one in zip(names, shifts, strict=True)
    ]
    return Part(
        "mutants",
        "Mutants in the long run",
        "Which mutant changes the cell most?",
        answer,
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


def _effect(effect: Value) -> str:
    if not effect.value:
        return "unclear" if effect.standard_error else "no change"
    return measured(Value(effect.value, effect.standard_error))


def _beside_control(shift: LongRunShift, measure: str) -> str:
    value, control = getattr(shift, measure), shift.control and shift.control[measure]
    return measured(value) + (f" (no flip {measured(control)})" if value and control else "")


def _how(shift: LongRunShift) -> str:
    return (
        "yes" if shift.exact else f"no, {shift.unsettled:,} unsettled" if shift.unsettled else "no"
    )


def _doubles(scan: Scan) -> Part:
    wild, model = scan.report.fates, scan.report.model
    short = short_names(map(model.label, scan.watched), 20)
    name = fate_wording.namer(wild) if wild else lambda node: short(model.label(node))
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
                _effect(pair.excess).replace("no change", "none"),
                _effect(pair.rescue).replace("no change", "none"),
                words,
            ]
        )
    synthetic, rescued = (
        sum(getattr(pair, mark).value > 0 for pair in scan.doubles) for mark in ("excess", "rescue")
    )
    clearly = "" if all(pair.exact for pair in scan.doubles) else "clearly "
    answer = (
        f"{synthetic:,} of {counted(len(rows), 'pair')} {clearly}take{'s' * (synthetic == 1)} a "
        f"{'phenotype' if wild else 'watched node'} beyond both single mutants and the "
        "wild type, by more than their sum explains"
    )
    answer += f", led by {rows[0][0]} ({rows[0][1]})" if synthetic else ""
    meaning = (
        "A pair's interaction is its change, less those of its two singles. Where that "
        "is clear, its excess is how far it "
        "lies outside the range of the wild type and both singles, which marks a "
        "synthetic pair, and its rescue is how much "
        "of the stronger single's change the other undoes."
    )
    return Part(
        "doubles",
        "Double mutants",
        "Does a pair do more than its two singles?",
        f"{answer}. In {rescued:,}, one {clearly}undoes some of the other.",
        details=[meaning],
        pictures=[Picture("pairs", "The interaction of each pair", "pairs", (scan,), wide=True)],
        listings=[Listing("", ["Fixed", ">Excess", ">~Rescue", "Interaction"], rows, 6)],
        methods=meaning,
    )
