"""What the variants of a comparison do to the fates and the long run. Several get one table."""

from __future__ import annotations

from collections.abc import Collection, Mapping, Sequence
from typing import TYPE_CHECKING

from ..dynamics.estimates import summed
from ..dynamics.fates.results import Fates
from ..variants.comparing.results import Comparison, Variant
from ..variants.shifts.values import Shift, value_before
from ..wording import fates as wording
from ..wording import shifts, timing, variants
from ..wording.attractors import attractor_kind, named, shared_name, states_by_markers
from ..wording.long_run import MEASURE_NAMES, long_run_method, update_of
from ..wording.shifts import CLEAR, by_effect, is_paced, name_of
from ..wording.values import (
    IN_A_SENTENCE,
    Namer,
    agreeing,
    clearly,
    counted,
    distinct_names,
    measured,
    measured_percent,
    percent,
    short_names,
    value_in_words,
)
from .courses import add_grid, largest_gap
from .parts import Part, folded
from .sections.timing import add_ranges

if TYPE_CHECKING:
    from ..variants.shifts.attractors import AttractorChanges

_MOST_DRAWN, _MOST_ROWS = 8, 51


def run_parts(comparison: Comparison) -> list[Part]:
    """Return the parts on the fates and the long run. Several variants get one table, and are folded."""
    wild, numbered = comparison.report.fates, list(enumerate(comparison.comparisons, start=1))
    fates = [_fates(k, comparison, wild, one) for k, one in numbered] if wild else []
    runs = [_long_run(k, comparison, one) for k, one in numbered if one.long_run]
    if wild:
        fates = [_fates_table(comparison, wild), *folded(fates)] if fates[1:] else fates
        fates[0].draw(
            "compared_phenotypes", "The phenotypes in each model", comparison, function="phenotypes"
        )
        if wild.time_course:
            fates[0].draw(
                "compared_time_course", "The models over time", comparison, function="time_course"
            )
        fates[0].pictures.sort(key=lambda one: one.wide)
        if wild._asked_times:
            _lead_with_courses(fates[0], comparison, wild)
    return [*fates, *([_long_run_table(comparison), *folded(runs)] if runs[1:] else runs)]


def _titles(comparison: Comparison, width: int) -> list[str]:
    """Name the first model and each later one. A variant of the first goes by its changes alone."""
    first, *later = (report.model.name for report in comparison.reports)
    names = [
        first,
        *(name.removeprefix(f"{first} with ").removeprefix(f"{first}, ") for name in later),
    ]
    return list(
        distinct_names(names if len(set(names)) == len(names) else [first, *later], width).values()
    )


def add_variants(
    part: Part,
    comparison: Comparison,
    title: str,
    headings: Sequence[str],
    rows: Sequence[Sequence[str]],
) -> Part:
    """Add a table with a row for each model."""
    titled = ([name, *row] for name, row in zip(_titles(comparison, 28), rows, strict=True))
    return part.table(title, ["Model", *headings], titled, range(len(rows))[:_MOST_ROWS])


def _add_shifts(
    part: Part,
    title: str,
    heading: str,
    rows: Mapping[str, Shift],
    first: int,
    are_shares: bool = False,
    **how: bool,
) -> None:
    """Add a table of values before and after, by the names that they are shown by."""
    cells = ([name, *_cells(one, are_shares)] for name, one in rows.items())
    part.table(
        title,
        [heading, ">Before", ">After", ">Points" if are_shares else ">Change"],
        cells,
        first,
        **how,
    )


def _cells(shift: Shift, is_share: bool = False) -> list[str]:
    before, after = (value_in_words(one, not is_share) for one in (value_before(shift), shift))
    return [
        before,
        after + " (fixed)" * shift.fixed,
        variants.change_in_words(shift, 100 if is_share else 1),
    ]


def _lead_with_courses(part: Part, comparison: Comparison, wild: Fates) -> None:
    """Put the largest gap between the time courses first, and their grid before the other tables."""
    first, *later = (
        one.fates.time_course for one in comparison.reports if one.fates and one.fates.time_course
    )
    titles, name = _titles(comparison, IN_A_SENTENCE), wording.namer(wild, IN_A_SENTENCE)
    gap, words = largest_gap(wild, dict(zip(titles[1:], later, strict=True)), name)
    result, leader = (
        (gap.result, titles.index(gap.variant)) if gap else (next(iter(first.values)), 0)
    )
    every = list(zip(_titles(comparison, 16), [first, *later], strict=True))
    columns = {title: (course, result) for title, course in (every[0], every[leader], *every)}
    add_grid(part, f"{name(result)} over time", wild, columns, gap.place if gap else 0)
    part.answer = f"{words} {part.answer}"


def _add_conditions(part: Part, comparison: Comparison, later: Sequence[Variant]) -> None:
    """Say under which conditions the fates of the first model and of these variants hold."""
    before, *after = every = [
        one.fates for one in (comparison.report, *(v.report for v in later)) if one.fates
    ]
    how = list(
        map(wording.how_found, (before, max(after, key=lambda one: (one.unsettled, one.runs or 0))))
    )
    how = how if any(one.unsettled for one in every) else [max(how, key=len)]
    which = "the variant" if len(after) == 1 else "a variant"
    setting, *others = dict.fromkeys(map(wording.setting_in_words, every))
    setting += "".join(f", and for {which} {one}" for one in others[:2])
    note = f"That is {setting} ({f'; for {which} '.join(dict.fromkeys(how))})."
    part.note(note + wording.file_time_in_words(before, "the first model"))
    part.note(wording.when_changes_act(before, comparison.report.model, which.capitalize()))
    part.note(next(filter(None, map(wording.averages_in_words, every)), None))


def _fates(place: int, comparison: Comparison, before: Fates, variant: Variant) -> Part:
    """Show what a variant does to the phenotypes and the attractors."""
    after, shift, name = variant.report.fates, variant.fates, wording.namer(before)
    assert after and shift and shift.probability_on is not None  # noqa: PT018

    def ranked(values: Mapping[str, Shift], first: Collection[str] = ()) -> dict[str, Shift]:
        return {name(one): values[one] for one in by_effect(values, first)}

    chosen = variants.leading_or_moved(comparison, [variant])
    shown = [one for one in by_effect(shift.phenotypes, before.leading) if one in chosen]
    answer = shifts.compared_fates(variant, shown, wording.namer(before, IN_A_SENTENCE))
    part = Part(
        f"fates-{place}", "Fates", f"What becomes of the cell in {name_of(variant)}?", answer
    )
    _add_conditions(part, comparison, [variant])
    _add_shifts(
        part, "", "Phenotype", ranked(shift.phenotypes, before.leading), min(len(shown), 8), True
    )
    _add_shifts(
        part, "", "Score", {name(n): one for n, one in shift.scores.items()}, 10, stays=True
    )
    is_news = any(map(is_paced, shift.half_times.values())) and not any(
        shift.phenotypes[n].effect for n in shown
    )
    title = "Half-times, by which each is half-way to its final value"
    _add_shifts(part, title, "Of", ranked(shift.half_times), 4, folded=not is_news, stays=True)
    part.explain(
        *dict.fromkeys(map(wording.fates_method, (before, after))), CLEAR * (not shift.exact)
    )
    if shift.timing:
        part.note(timing.conclusions(shift.timing, name)).explain(timing.DRAWN)
        add_ranges(part, "The change at other timings", shift.timing, name, shift.timing)
    if shift.attractors:
        _add_attractors(part, shift.attractors, name, before.inputs, before.leading, False)
        _draw_states(part, place, comparison, shift.attractors, before.inputs)
    title = f"Each node's probability of being ON, {wording.when(before)}"
    _add_shifts(part, title, "Node", ranked(shift.probability_on), 10, folded=True)
    part.details.append(wording.definitions(before))
    return part


def _fates_table(comparison: Comparison, wild: Fates) -> Part:
    """Give each variant's values of the results that move most, led by the largest change."""
    later = [one.fates for one in comparison.comparisons if one.fates]
    every = [{**one.phenotypes, **one.scores} for one in later]
    is_exact = all(one.exact for one in later)
    names = [*wild.scores, *variants.leading_or_moved(comparison, comparison.comparisons)]
    sizes = {name: max(round(abs(own[name].effect), 12) for own in every) for name in names}
    names = [*wild.scores, *wild.leading] if any(sizes[name] for name in wild.leading) else names
    shown = sorted(names, key=lambda name: -sizes[name])[: 4 if is_exact else 3]
    rows = [[value_in_words(value_before(every[0][n]), n in wild.scores) + " " for n in shown]]
    rows += (
        [value_in_words(own[n], n in wild.scores) + " *"[own[n].clear] for n in shown]
        for own in every
    )
    movers = [place for place, own in enumerate(every) if any(one.effect for one in own.values())]
    verb = clearly(is_exact) + agreeing(len(movers), "move")
    answer = f"Of {counted(len(every), 'variant')}, {len(movers):,} {verb} a phenotype"
    answer += " in the long run." if wild.time is None else "."
    if movers:
        top = max(movers, key=lambda k: round(abs(every[k][shown[0]].effect), 12))
        moved = by_effect({name: every[top][name] for name in shown if name not in wild.scores})[:2]
        answer += " The largest change: "
        answer += shifts.compared_fates(
            comparison.comparisons[top], moved, wording.namer(wild, IN_A_SENTENCE)
        )
    part = Part("fates", "Fates", "What becomes of the cell in each variant?", answer)
    _add_conditions(part, comparison, comparison.comparisons)
    title = f"A * marks a {'' if is_exact else 'clear '}change." * bool(movers)
    return add_variants(
        part, comparison, title, [f">{wording.namer(wild, 14)(one)}" for one in shown], rows
    )


def _long_run(place: int, comparison: Comparison, variant: Variant) -> Part:
    """Show what a variant does to the long run from random states."""
    first = comparison.report
    shift, before, after = variant.long_run, first.long_run, variant.report.long_run
    assert shift and before and after  # noqa: PT018
    short = short_names(first.nodes, 30, first.model.label)
    inputs = [n.name for n in before.nodes if n.is_input]

    def name(node: str) -> str:
        return short(node) + " (input)" * (node in inputs)

    on = {node: shift.probability_on[node] for node in by_effect(shift.probability_on)}
    moved = [node for node, one in on.items() if one.effect]
    answer = shifts.compared_long_run(variant, before, moved, name)
    part = Part(
        f"long-run-{place}", "Long run", f"What happens to the cell in {name_of(variant)}?", answer
    )
    if shift.attractors:
        _add_attractors(part, shift.attractors, name, inputs, moved[:3], True)
    if shift.attractors and not variant.fates:
        _draw_states(part, place, comparison, shift.attractors, inputs)
    if before.unsettled or shift.unsettled:
        old, new = (percent(one.unsettled / one.runs if one.runs else 0) for one in (before, shift))
        part.note(
            f"Not proven to have settled: {old} of the runs before, and {new} after. They may hide changes."
        )
    _add_shifts(
        part,
        "Each node's long-run probability of being ON",
        "Node",
        {name(n): on[n] for n in on},
        6,
        stays=True,
    )
    measures = [
        [title, *_cells(one), measured(shift.control[measure] if shift.control else None)]
        for measure, title in MEASURE_NAMES.items()
        if (one := getattr(shift, measure))
    ]
    headings = ["Measure", ">Before", ">After", ">Change", ">No flip, after"]
    part.table("Over the flips of the nodes that both have", headings, measures, stays=True)
    if shift.exact:
        return part.explain(long_run_method(after))
    return part.explain(
        f"First model: {long_run_method(before)}", f"Variant: {long_run_method(after)}", CLEAR
    )


def _long_run_table(comparison: Comparison) -> Part:
    """Give each variant's effect on the nodes' long run, and its coherence."""
    wild = comparison.report.long_run
    every = [one.long_run for one in comparison.comparisons if one.long_run]
    assert wild is not None
    label, rows = comparison.report.model.label, [["", measured(wild.coherence), ""]]
    for one in every:
        on = one.probability_on
        largest = (
            f"{label(n)} {variants.change_in_words(on[n])}"
            for n in by_effect(on)[:1]
            if on[n].effect
        )
        rows.append([shifts.effect_in_words(one.effect), measured(one.coherence), "".join(largest)])
    count = sum(one.effect.value > 0 for one in every)
    verb = clearly(all(one.exact for one in every)) + agreeing(count, "change")
    answer = (
        f"From random states under {update_of(wild)}, {count:,} of {counted(len(every), 'variant')} "
        f"{verb} how often some node is ON in the long run."
    )
    part = Part("long-run", "Long run", "What does each variant change?", answer)
    return add_variants(part, comparison, "", [">Effect", ">Coherence", "Largest change"], rows)


def _draw_states(
    part: Part,
    place: int,
    comparison: Comparison,
    changes: AttractorChanges,
    inputs: Collection[str],
) -> None:
    """Draw the attractors of one of the first variants beside the wild type's, if there are several."""
    if (
        place <= _MOST_DRAWN
        and len(groups := variants.matched_groups(changes, inputs)) > 1
        and groups[0][1]
    ):
        name, text = f"compared_states_{place}", "Nodes against attractors"
        part.draw(
            name, text, comparison, variant=place - 1, top=24, function="stable_states", wide=True
        )


def _add_attractors(
    part: Part,
    changes: AttractorChanges,
    name: Namer,
    inputs: Collection[str],
    first: Collection[str],
    are_cycles: bool,
) -> None:
    """List the attractors, the gained ones first. Those that differ only in inputs are one row."""
    groups, rows = variants.matched_groups(changes, inputs), []
    texts = states_by_markers([state for _, state, _ in groups], name, 8, first)
    for (fate, _, members), text in zip(groups, texts, strict=True):
        row = [fate + f" ×{len(members)}" * (len(members) > 1)]
        for side, lacking in (("share_before", "gained"), ("share_after", "lost")):
            share = summed(filter(None, (getattr(one, side) for one in members)))
            row.append(
                measured_percent(share) if share else "" if fate == lacking else "not listed"
            )
        recoveries = filter(None, (members[0].recovery_before, members[0].recovery_after))
        recovery = " to ".join(
            "~" * bool(one.standard_error) + percent(one.value) for one in recoveries
        )
        state = named(shared_name(one.name for one in members), text)
        rows.append([*row, attractor_kind(members[0].length) if are_cycles else recovery, state])
    title = "Attractors" if changes.complete else "The listed attractors"
    headings = [
        "Fate",
        ">Before",
        ">After",
        "~Kind" if are_cycles else "~Recovery",
        "State, where they differ",
    ]
    part.note(variants.attractor_counts(changes))
    part.table(
        f"{title} and their basins, on the nodes that both have", headings, rows, 6, wraps=True
    )
