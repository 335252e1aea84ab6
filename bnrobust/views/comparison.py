"""The view of how each variant shifts the long run."""

from __future__ import annotations

from ..dynamics.tally import CLEAR_ERRORS, Value
from ..report.report import Report
from ..variants.comparison import Comparison, Variant
from ..variants.shifts import Fates, LongRunShift, Shift
from ..wording.long_run import (
    MEASURE_NAMES,
    attractor_kind,
    long_run_method,
    state_in_words,
    telling_nodes,
)
from ..wording.values import counted, display_name, measured, measured_percent, with_error
from .parts import Listing, Part

_HEADINGS = [">Before", ">After", ">Change"]


def comparison_parts(comparison: Comparison) -> list[Part]:
    return [
        _shift_part(number, comparison.report, variant, variant.long_run)
        for number, variant in enumerate(comparison.comparisons, start=1)
        if variant.long_run
    ]


def _shift_part(place: int, first: Report, variant: Variant, shift: LongRunShift) -> Part:
    name, wild_type = display_name(variant.report.model.name, 100), first.long_run
    assert wild_type is not None
    nodes = sorted(shift.probability_on.items(), key=lambda one: -round(abs(one[1].effect), 12))
    before = {node.name: node.probability_on for node in wild_type.nodes}
    on = [
        [display_name(first.model.label(node)), measured(before[node]), *_cells(one)]
        for node, one in nodes
    ]
    measures = {measure: one for measure in MEASURE_NAMES if (one := getattr(shift, measure))}
    rows = [
        [MEASURE_NAMES[measure], measured(getattr(wild_type, measure)), *_cells(one)]
        + ([measured(shift.control[measure])] if shift.control else [])
        for measure, one in measures.items()
    ]
    listings = [
        Listing("", ["Measure", *_HEADINGS, *[">No flip, after"] * bool(shift.control)], rows),
        Listing("Each node's long-run probability of being ON", ["Node", *_HEADINGS], on, 8),
    ]
    if shift.attractors:
        listings.insert(0, _fates(first, shift.attractors))
    runs = {"First model": first.long_run, "Variant": variant.report.long_run}
    methods = {owner: long_run_method(run) for owner, run in runs.items() if run}
    notes = [f"{owner}: {method}" for owner, method in methods.items()]
    if shift.exact:
        notes = [methods["Variant"]]
    else:
        notes.append(
            "The changes are estimates from the same random states in both models, and count only "
            f"beyond {CLEAR_ERRORS} standard errors."
        )
    answer = _answer(first, shift)
    return Part(
        f"long-run-{place}",
        "Long run",
        f"What happens to the cell in {name}?",
        answer,
        notes=notes,
        listings=[one for one in listings if one.rows],
        methods=" ".join(notes),
        verdict=f"In the long run, {answer[0].lower()}{answer[1:]}",
    )


def _cells(shift: Shift) -> list[str]:
    change = with_error(shift.change, shift.change_error, sign=True)
    if shift.change_error and not shift.clear:
        change = f"unclear ({change})"
    after = f"{shift.value:g} (fixed)" if shift.fixed else measured(shift)
    return [after, change]


def _answer(first: Report, shift: LongRunShift) -> str:
    free = {node: one for node, one in shift.probability_on.items() if not one.fixed}
    moved = {node: one for node, one in free.items() if one.effect}
    clearly = "clearly " * (not shift.exact)
    text = (
        f"The probability of being ON {clearly}changes for {len(moved):,} of "
        f"{counted(len(free), 'shared node')}"
    )
    if moved:
        node = max(moved, key=lambda node: round(abs(moved[node].change), 12))
        change = with_error(moved[node].change, moved[node].change_error, sign=True)
        text += f", led by {display_name(first.model.label(node))} ({change})"
    if (fates := shift.attractors) and (fates.kept or fates.lost or fates.gained):
        scope = "the attractors" if fates.complete else "the listed attractors, which are not all"
        text += (
            f"; of {scope}, the variant keeps {len(fates.kept):,}, loses {len(fates.lost):,} and "
            f"gains {len(fates.gained):,}"
        )
    return f"{text}."


def _fates(first: Report, fates: Fates) -> Listing:
    every = [(name, one) for name in ("lost", "gained", "kept") for one in getattr(fates, name)]
    telling = telling_nodes([one.mean_state for _, one in every])

    def share(value: Value | None, exists: bool) -> str:
        return measured_percent(value) if value else "not listed" * exists

    rows = [
        [
            name,
            attractor_kind(one.length),
            share(one.share_before, name != "gained"),
            share(one.share_after, name != "lost"),
            state_in_words({node: one.mean_state[node] for node in telling}, first.model.label, 8),
        ]
        for name, one in every
    ]
    title = "Attractors and their basins, matched on the nodes that both models have"
    return Listing(
        title, ["Fate", "~Kind", ">Before", ">After", "State, where they differ"], rows, 12
    )
