"""The outline of a comparison: what each variant does to the cell, and then to one step."""

from __future__ import annotations

from collections.abc import Callable, Collection, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

from bnrobust_parsers.errors import listing

from ..report.report import Report
from ..variants.comparing.results import Comparison, Variant
from ..variants.shifts.values import Shift, value_before
from ..wording import analysis, variants
from ..wording.methods_paragraph import methods
from ..wording.rules import exposure, shape
from ..wording.shifts import CLEAR, by_effect, compared_fates, compared_long_run, is_paced, name_of
from ..wording.values import (
    IN_A_SENTENCE,
    counted,
    display_name,
    measured,
    measured_percent,
    number,
    percent,
    short_names,
    signed,
)
from . import many_variants
from .parts import Listing, Outline, Part, Picture
from .pictures import change_pictures, curve_pictures
from .report import network_part
from .review import review_parts, suggestions

if TYPE_CHECKING:
    from ..variants.shifts.attractors import AttractorChanges

_HEADINGS = [">Before", ">After", ">Change"]
_MOST_DRAWN, _MOST_CHANGES = 8, 600


def outline(comparison: Comparison) -> Outline:
    """Put the variants' fates and long runs first, and then their logic."""
    first, shifts = comparison.report, shift_parts(comparison)
    most = _MOST_CHANGES // len(comparison.comparisons) + 1
    is_alone = len(comparison.comparisons) == 1
    reviews = [
        review_parts(k, first, one, is_alone) for k, one in enumerate(comparison.comparisons, 1)
    ]
    experiments, edits = (
        [part for own in side for part in own] for side in zip(*reviews, strict=True)
    )
    if any(one.id.startswith("causes") and not one.folded for one in edits):
        shifts = [_without_attractors(one) for one in shifts]
    shifts = [*experiments, *shifts]
    steps = [
        _one_step(k, first, one, most, bool(shifts))
        for k, one in enumerate(comparison.comparisons, 1)
    ]
    if len(steps) > 1:
        steps = [
            many_variants.one_step_table(comparison),
            *(replace(one, folded=True) for one in steps),
        ]
    is_second = bool(first.fates or experiments)
    if is_second and not first.sdds:
        hidden = [replace(one, folded=True) for one in steps if len(steps) > 1 or one.widget]
        steps = [_in_one_line(comparison), *hidden]
    about = [
        *analysis.reading_notes(first, 6),
        f"D(m) is exact, with {analysis.TREATMENTS[first.inputs]}.",
    ]
    for variant in comparison.comparisons:
        about += (note for note in analysis.notes_on(variant.report.model) if note not in about)
    model = Part(
        "first-model",
        "",
        f"What is {display_name(first.model.name, 100)}?",
        f"{display_name(first.model.name, 100)}: {analysis.description(first)}",
        notes=about,
        details=[analysis.REGIME_MEANING],
        folded=is_second,
    )
    network = network_part(comparison, first, change_pictures(comparison)[:_MOST_DRAWN])
    extra = " ".join(
        dict.fromkeys(
            [
                "Rules were compared by their logic, and curves on the scale m/N.",
                *(part.methods for part in shifts),
            ]
        )
    )
    return Outline(
        f"Compared with {display_name(first.model.name, 100)}",
        [
            *([*shifts, *edits, *steps] if shifts else [*steps, *edits]),
            model,
            _curves(comparison),
            network,
        ],
        methods(*comparison.reports, extra=extra),
        comparison.warnings,
    )


def shift_parts(comparison: Comparison) -> list[Part]:
    """Show the fates and the long run. Several variants get one table, and their own parts are folded."""
    first, numbered = comparison.report, list(enumerate(comparison.comparisons, start=1))
    fates = [_fates(k, comparison, variant) for k, variant in numbered if variant.fates]
    runs = [_long_run(k, comparison, variant) for k, variant in numbered if variant.long_run]
    if len(fates) > 1:
        table = many_variants.fates_table(
            comparison, _conditions(comparison, comparison.comparisons)
        )
        drawn = [one for one in fates[0].pictures if one.function != "stable_states"]
        fates[0] = replace(fates[0], pictures=fates[0].pictures[len(drawn) :])
        fates = [replace(table, pictures=drawn), *(replace(one, folded=True) for one in fates)]
    if len(runs) > 1:
        runs = [
            many_variants.long_run_table(comparison),
            *(replace(one, folded=True) for one in runs),
        ]
    if first.fates and first.fates._asked_times:
        fates[0] = _led_by_the_courses(comparison, fates[0])
    return [*fates, *runs]


def _without_attractors(part: Part) -> Part:
    """Fold all tables but the phenotypes, to leave the screen to the edits."""
    first, *others = part.listings
    return replace(part, listings=[first, *(replace(one, folded=True) for one in others)])


def _in_one_line(comparison: Comparison) -> Part:
    """Give D(1) beside the fates, with what was assumed in reading the files."""
    first, values = comparison.report, [one.report.derrida_1 for one in comparison.comparisons]
    later = " to ".join(dict.fromkeys(number(pick(values)) for pick in (min, max)))
    answer = f"One step: D(1) is {number(first.derrida_1)} before and {later} after (exact)."
    notes = dict.fromkeys(
        note for one in comparison.reports for note in analysis.assumptions(one, 6)
    )
    guesses = [note for one in comparison.comparisons[:2] for note in suggestions(one)]
    return Part("one-step-line", "", "What changes in one step?", answer, notes=[*notes, *guesses])


def _led_by_the_courses(comparison: Comparison, part: Part) -> Part:
    """Put the largest gap between the time courses first, and their grid before the other tables."""
    from ..wording.fates import namer
    from .courses import gap_in_words, grid, largest_gap

    wild, titles = comparison.report.fates, many_variants.short_titles(comparison, 16)
    assert wild and wild.time_course  # noqa: PT018
    every = [
        one.fates.time_course for one in comparison.reports if one.fates and one.fates.time_course
    ]
    later = dict(
        zip(many_variants.short_titles(comparison, IN_A_SENTENCE)[1:], every[1:], strict=True)
    )
    gap, name = largest_gap(wild.time_course, later), namer(wild, IN_A_SENTENCE)
    result = gap.result if gap else next(iter(wild.time_course.values))
    places = sorted(
        range(len(every)), key=lambda k: k and not (gap and list(later)[k - 1] == gap.variant)
    )
    columns = {titles[k]: (every[k], result) for k in places}
    table = grid(f"{name(result)} over time", wild, columns, gap.place if gap else 0)
    others = [replace(one, folded=True) for one in part.listings]
    return replace(
        part, answer=f"{gap_in_words(wild, later, name)} {part.answer}", listings=[table, *others]
    )


def _conditions(comparison: Comparison, later: Sequence[Variant]) -> list[str]:
    """Say under which conditions the fates of the first model and of these variants hold."""
    from ..wording import fates as wording

    before, *after = (
        one.fates for one in (comparison.report, *(v.report for v in later)) if one.fates
    )
    how = [
        wording.how_found(before),
        wording.how_found(max(after, key=lambda one: (one.unsettled, one.runs or 0))),
    ]
    how = how if before.unsettled or any(one.unsettled for one in after) else [max(how, key=len)]
    which = "the variant" if len(after) == 1 else "a variant"
    setting, *others = dict.fromkeys(map(wording.setting_in_words, (before, *after)))
    setting += "".join(f", and for {which} {one}" for one in others[:2])
    note = f"That is {setting} ({f'; for {which} '.join(dict.fromkeys(how))})."
    note += wording.file_time_in_words(before).replace(" it has", " the first model has")
    averages = [text for one in (before, *after) if (text := wording.averages_in_words(one))]
    return [
        note,
        *wording.when_changes_act(before, comparison.report.model, which.capitalize()),
        *averages[:1],
    ]


def _one_step(place: int, first: Report, variant: Variant, most: int, is_second: bool) -> Part:
    """Show how a variant's rules and D(1) differ."""
    short = short_names(change.label for change in variant.nodes)
    rows = [
        [
            short(change.label),
            change.status,
            signed(change.share),
            variants.before_and_after(change, exposure),
            variants.before_and_after(change, shape),
        ]
        for change in variant.nodes
    ]
    is_reviewed = any(one.node in variant.keys for one in variant.edits)
    title = "Shares of the change in D(1), which add up to it"
    shares = Listing(
        title,
        ["Node", "Status", ">Share", ">Exposure", "Layer sizes"],
        rows,
        8,
        False,
        is_second or is_reviewed,
    )

    def is_shown(line: str) -> bool:
        return not is_second and (line.startswith("Nodes") or not is_reviewed)

    differences = variants.differences(first, variant)
    short_list, whole = (
        [f"{kind}: {listing(items, n)}" for kind, items in differences] for n in (4, 1000)
    )
    return Part(
        f"one-step-{place}",
        "One step",
        f"What changes in {display_name(variant.report.model.name, 100)}?",
        variants.variant_verdict(first, variant),
        notes=[
            *variants.sdds_verdict(first, variant),
            *(line for line in short_list if is_shown(line)),
            *[f"Only rewritten: {counted(variant.rewritten, 'rule')}."]
            * bool(variant.rewritten and not variant.edits),
            *suggestions(variant),
        ],
        details=[line for line in whole if not (is_shown(line) and line in short_list)],
        listings=[shares] if rows else [],
        widget=("changes", (first, variant, most)) if rows else None,
    )


def _curves(comparison: Comparison) -> Part:
    """Show the Derrida curves side by side."""
    listings = []
    for variant in comparison.comparisons:
        curves = {"D(m)/N": (variant.curve_before, variant.curve_after)}
        if variant.sdds_before and variant.sdds_after:
            curves["SDDS D(m)/N"] = (variant.sdds_before, variant.sdds_after)
        for name, both in curves.items():
            rows = [
                [number(x), number(a), number(b), signed(b - a)]
                for x, a, b in zip(variant.fractions, *both, strict=True)
            ]
            title = (
                f"{name} of {display_name(variant.report.model.name)}, interpolated between whole m"
            )
            listings.append(Listing(title, [">m/N", *_HEADINGS], rows, in_page=False))
    return Part(
        "derrida",
        "",
        "How do the Derrida curves compare?",
        variants.curves_answer(comparison),
        notes=["Both axes are shares of the nodes, so that models of different sizes compare."],
        pictures=curve_pictures(comparison),
        listings=listings,
        folded=True,
    )


def _cells(shift: Shift, in_percent: bool = False) -> list[str]:
    form = measured_percent if in_percent else measured
    after = form(shift) + (" (fixed)" if shift.fixed else "")
    return [
        form(value_before(shift)),
        after,
        variants.change_in_words(shift, 100 if in_percent else 1),
    ]


def _fates(place: int, comparison: Comparison, variant: Variant) -> Part:
    """Show what a variant does to the phenotypes and the attractors."""
    from ..wording import fates as wording

    before, after, shift = comparison.report.fates, variant.report.fates, variant.fates
    assert before and after and shift and shift.probability_on is not None  # noqa: PT018
    name, model = wording.namer(before), name_of(variant)
    order = by_effect(shift.phenotypes, before.leading)
    shown = variants.leading_or_moved(comparison, [variant])
    notes = _conditions(comparison, [variant])
    listings = [
        Listing(
            "",
            ["Phenotype", ">Before", ">After", ">Points"],
            [[name(one), *_cells(shift.phenotypes[one], True)] for one in order],
            min(len(shown), 8),
        )
    ]
    halves = by_effect(shift.half_times)
    has_paced = any(map(is_paced, shift.half_times.values()))
    listings += [
        Listing(
            "", ["Score", *_HEADINGS], [[name(n), *_cells(one)] for n, one in shift.scores.items()]
        ),
        Listing(
            "Half-times, by which each is half-way to its final value",
            ["Of", *_HEADINGS],
            [[name(one), *_cells(shift.half_times[one])] for one in halves],
            4,
            folded=not has_paced or any(shift.phenotypes[one].effect for one in shown),
        ),
    ]
    if shift.timing:
        from ..wording import timing
        from .sections.timing import range_listing

        notes.append(timing.conclusions(shift.timing, name))
        effects = range_listing(shift.timing, name, lambda _: False)
        listings.append(replace(effects, title="The change at other timings"))
    if shift.attractors:
        notes.append(variants.attractor_counts(shift.attractors))
        listings.append(_attractors(shift.attractors, name, before.inputs, before.leading, False))
    on = [
        [name(node), *_cells(shift.probability_on[node])]
        for node in by_effect(shift.probability_on)
    ]
    listings.append(
        Listing(
            f"Each node's probability of being ON, {wording.when(before)}",
            ["Node", *_HEADINGS],
            on,
            folded=True,
        )
    )
    details = [
        *dict.fromkeys(map(wording.fates_method, (before, after))),
        *([] if shift.exact else [CLEAR]),
        *([timing.DRAWN] if shift.timing else []),
    ]
    drawn = [
        Picture(f"compared_{name}", description, (comparison,), function=name)
        for name, description in (
            ("phenotypes", "The phenotypes in each model"),
            ("time_course", "The models over time"),
        )
    ]
    return Part(
        f"fates-{place}",
        "Fates",
        f"What becomes of the cell in {model}?",
        compared_fates(
            variant, [one for one in order if one in shown], wording.namer(before, IN_A_SENTENCE)
        ),
        notes=notes,
        details=[*details, wording.definitions(before)],
        pictures=[
            *drawn[: (place == 1) * (1 + bool(before.time_course))],
            *_state_map(place, comparison, shift.attractors, before.inputs),
        ],
        listings=listings,
        methods=" ".join(details),
        leads=True,
    )


def _long_run(place: int, comparison: Comparison, variant: Variant) -> Part:
    """Show what a variant does to the long run from random states."""
    from ..wording.long_run import MEASURE_NAMES, long_run_method

    first = comparison.report
    shift, before, after = variant.long_run, first.long_run, variant.report.long_run
    assert shift and before and after  # noqa: PT018
    short, model = short_names(map(first.model.label, first.nodes)), name_of(variant)
    inputs = [node.name for node in before.nodes if node.is_input]

    def label(node: str) -> str:
        return short(first.model.label(node)) + (" (input)" if node in inputs else "")

    order = by_effect(shift.probability_on)
    moved = [node for node in order if shift.probability_on[node].effect]
    notes = [variants.attractor_counts(shift.attractors)] if shift.attractors else []
    if before.unsettled or shift.unsettled:
        shares = (percent(one.unsettled / one.runs if one.runs else 0) for one in (before, shift))
        notes.append(
            f"Not proven to have settled: {' of the runs before, and '.join(shares)} "
            "after. They may hide changes."
        )
    measures = [
        [name, *_cells(one)] + ([measured(shift.control[measure])] if shift.control else [])
        for measure, name in MEASURE_NAMES.items()
        if (one := getattr(shift, measure))
    ]
    listings = [
        Listing(
            "Each node's long-run probability of being ON",
            ["Node", *_HEADINGS],
            [[label(n), *_cells(shift.probability_on[n])] for n in order],
            6,
        ),
        Listing(
            "Over the flips of the nodes that both have",
            ["Measure", *_HEADINGS, *([">No flip, after"] if shift.control else [])],
            measures,
        ),
    ]
    if shift.attractors:
        listings.insert(0, _attractors(shift.attractors, label, inputs, moved[:3], True))
    details = [long_run_method(after)]
    if not shift.exact:
        details = [f"First model: {long_run_method(before)}", f"Variant: {details[0]}", CLEAR]
    return Part(
        f"long-run-{place}",
        "Long run",
        f"What happens to the cell in {model}?",
        compared_long_run(variant, before, moved, label),
        notes=notes,
        details=details,
        pictures=[] if variant.fates else _state_map(place, comparison, shift.attractors, inputs),
        listings=listings,
        methods=" ".join(details),
        leads=True,
    )


def _state_map(
    place: int, comparison: Comparison, changes: AttractorChanges | None, inputs: Collection[str]
) -> list[Picture]:
    groups = variants.matched_groups(changes, inputs) if changes else []
    if place > _MOST_DRAWN or len(groups) < 2 or not groups[0][1]:
        return []
    name, options = f"compared_states_{place}", {"variant": place - 1, "top": 24}
    return [
        Picture(
            name, "Nodes against attractors", (comparison,), options, "stable_states", wide=True
        )
    ]


def _attractors(
    changes: AttractorChanges,
    label: Callable[[str], str],
    inputs: Collection[str],
    first: Collection[str],
    are_cycles: bool,
) -> Listing:
    """List the attractors, the gained ones first. Those that differ only in inputs are one row."""
    from ..dynamics.estimates import summed
    from ..wording.attractors import attractor_kind, named, shared_name, states_by_markers

    groups, rows = variants.matched_groups(changes, inputs), []
    texts = states_by_markers([state for _, state, _ in groups], label, 8, first)
    for (fate, _, members), text in zip(groups, texts, strict=True):
        length, words = members[0].length, named(shared_name(one.name for one in members), text)
        sides = [[getattr(one, f"share_{side}") for one in members] for side in ("before", "after")]
        absent = [fate == "gained", fate == "lost"]
        shares = [summed(filter(None, side)) for side in sides]
        cells = [
            measured_percent(one) if one else "" if gone else "not listed"
            for one, gone in zip(shares, absent, strict=True)
        ]
        recoveries = (members[0].recovery_before, members[0].recovery_after)
        shown = [
            ("~" if one.standard_error else "") + percent(one.value) for one in recoveries if one
        ]
        middle = attractor_kind(length) if are_cycles else " to ".join(shown)
        rows.append(
            [fate + (f" ×{len(members)}" if len(members) > 1 else ""), *cells, middle, words]
        )
    title = (
        f"{'Attractors' if changes.complete else 'The listed attractors'} and their basins, "
        "on the nodes that both have"
    )
    headings = ["Fate", ">Before", ">After", "~Kind" if are_cycles else "~Recovery"]
    return Listing(title, [*headings, "State, where they differ"], rows, 6, wraps=True)
