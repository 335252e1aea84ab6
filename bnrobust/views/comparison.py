"""The outline of a comparison: what each variant does to the cell, and then to one step."""

from __future__ import annotations

from collections.abc import Iterator

from bnrobust_parsers.errors import listing

from ..report.report import Report
from ..variants.comparing.results import Comparison, Variant
from ..wording import analysis, variants
from ..wording.methods_paragraph import methods
from ..wording.rules import exposure, shape
from ..wording.values import (
    agreeing,
    counted,
    display_name,
    in_words,
    number,
    short_names,
    signed,
    span,
)
from .compared_runs import add_variants, run_parts
from .parts import Outline, Part, folded, methods_of
from .report import network_part
from .review import review_parts, suggestions

_MOST_DRAWN, _MOST_CHANGES = 8, 600


def outline(comparison: Comparison) -> Outline:
    """Put the experiments, the fates and the long run first, and then the logic."""
    first, numbered = comparison.report, list(enumerate(comparison.comparisons, start=1))
    reviews = [review_parts(k, first, one, len(numbered) == 1) for k, one in numbered]
    experiments, edits = (
        [part for own in side for part in own] for side in zip(*reviews, strict=True)
    )
    leading, name = [*experiments, *run_parts(comparison)], display_name(first.model.name, 100)
    steps = [
        _one_step(k, first, one, _MOST_CHANGES // len(numbered) + 1, bool(leading))
        for k, one in numbered
    ]
    steps = [_one_step_table(comparison), *folded(steps)] if steps[1:] else steps
    if leading and not first.sdds:
        steps = [
            _in_one_line(comparison),
            *folded([one for one in steps if steps[1:] or one.widget]),
        ]
    model = Part("first-model", "", f"What is {name}?", f"{name}: {analysis.description(first)}")
    model.folded, model.details = bool(leading), [analysis.REGIME_MEANING]
    model.note(
        *analysis.reading_notes(first, 6),
        f"D(m) is exact, with {analysis.TREATMENTS[first.inputs]}.",
    )
    for report in comparison.reports[1:]:
        model.note(*(note for note in analysis.notes_on(report.model) if note not in model.notes))
    network = network_part(comparison, first)
    for place in range(len(numbered))[:_MOST_DRAWN]:
        network.draw("changes", "The network with its changes marked", comparison, place, wide=True)
    parts = [*leading, *edits, *steps] if leading else [*steps, *edits]
    extra = (
        f"Rules were compared by their logic, and curves on the scale m/N. {methods_of(leading)}"
    )
    paragraph = methods(*comparison.reports, extra=extra)
    return Outline(
        f"Compared with {name}",
        [*parts, model, curves_part(comparison), network],
        paragraph,
        comparison.warnings,
    )


def _in_one_line(comparison: Comparison) -> Part:
    """Give D(1) beside the other results, with what was assumed in reading the files."""
    before, *after = (one.derrida_1 for one in comparison.reports)
    answer = f"One step: D(1) is {number(before)} before and {span(after)} after (exact)."
    notes = dict.fromkeys(
        note for one in comparison.reports for note in analysis.bearing_notes(one)
    )
    part = Part("one-step-line", "", "What changes in one step?", answer)
    if len(comparison.comparisons) == 1:
        part.note(*_nodes_that_differ(comparison.comparisons[0]))
    return part.note(*notes, *map(suggestions, comparison.comparisons[:2]))


def _nodes_that_differ(variant: Variant) -> Iterator[str]:
    """Name the nodes that only one model has. One that was fixed is an edit, and is left out."""
    fixed = {one.node for one in variant.edits}
    for status in ("added", "removed"):
        own = (one for one in variant.nodes if one.status == status and one.name not in fixed)
        if names := sorted(display_name(one.label) for one in own):
            yield f"{in_words(names, 50)} {agreeing(len(names), 'were')} {status}."


def _one_step(place: int, first: Report, variant: Variant, most: int, is_second: bool) -> Part:
    """Show how a variant's rules and D(1) differ."""
    question = f"What changes in {display_name(variant.report.model.name, 100)}?"
    part = Part(f"one-step-{place}", "One step", question, variants.variant_verdict(first, variant))
    part.note(variants.sdds_verdict(first, variant))
    is_reviewed = any(one.node in variant.keys for one in variant.edits)
    for kind, items in variants.differences(first, variant):
        short, whole = (f"{kind}: {listing(items, n)}" for n in (4, 1000))
        is_shown = not is_second and (kind.startswith("Nodes") or not is_reviewed)
        part.note(short * is_shown).details.extend([whole] * (not is_shown or whole != short))
    if variant.rewritten and not variant.edits:
        part.note(f"Only rewritten: {counted(variant.rewritten, 'rule')}.")
    name = short_names(change.label for change in variant.nodes)
    rows = (
        [
            name(one.label),
            one.status,
            signed(one.share),
            *(variants.before_and_after(one, by) for by in (exposure, shape)),
        ]
        for one in variant.nodes
    )
    title = "Shares of the change in D(1), which add up to it"
    headings = ["Node", "Status", ">Share", ">Exposure", "Layer sizes"]
    part.table(title, headings, rows, 8, in_page=False, folded=is_second or is_reviewed)
    part.widget = ("changes", (first, variant, most)) if variant.nodes else None
    return part.note(suggestions(variant))


def _one_step_table(comparison: Comparison) -> Part:
    """Give each variant's D(1), and say how its logic differs."""
    first, *later = comparison.reports
    kinds = [[], *(variants.differences(first, one) for one in comparison.comparisons)]
    rows = [
        [
            number(one.derrida_1, 6),
            signed(one.derrida_1 - first.derrida_1),
            number(one.sdds.values[1], 6) if one.sdds else "",
            "; ".join(f"{kind.lower()}: {listing(items, 3)}" for kind, items in own[:2]),
        ]
        for one, own in zip(comparison.reports, kinds, strict=True)
    ]
    values = [one.derrida_1 for one in later]
    moved = sum(one.derrida.regime != first.derrida.regime for one in later)
    answer = (
        f"D(1) is {number(first.derrida_1)} ({first.derrida.regime}), and {span(values)} in the "
        f"{counted(len(later), 'variant')}. "
        f"{moved or 'None'} of them {agreeing(moved or 1, 'have')} another regime."
    )
    part = Part("one-step", "One step", "What changes in each variant?", answer)
    return add_variants(part, comparison, "", [">D(1)", ">Change", ">SDDS", "Logic"], rows)


def curves_part(comparison: Comparison) -> Part:
    """Show the Derrida curves side by side."""
    part = Part(
        "derrida",
        "",
        "How do the Derrida curves compare?",
        variants.curves_answer(comparison),
        True,
    )
    part.note("Both axes are shares of the nodes, so that models of different sizes compare.")
    for one in comparison.comparisons:
        curves = {
            "D(m)/N": (one.curve_before, one.curve_after),
            "SDDS D(m)/N": (one.sdds_before, one.sdds_after),
        }
        for name, (old, new) in curves.items():
            points = zip(one.fractions, old or (), new or (), strict=False)
            rows = ([number(x), number(a), number(b), signed(b - a)] for x, a, b in points)
            title = f"{name} of {display_name(one.report.model.name)}, interpolated between whole m"
            part.table(title, [">m/N", ">Before", ">After", ">Change"], rows, in_page=False)
    for kind in ("", "close_up", *["sdds"] * bool(comparison.report.sdds)):
        name, options = f"comparison_{kind}".rstrip("_"), dict.fromkeys(kind.split(), True)
        part.draw(name, "Derrida plot of each model", comparison, function="comparison", **options)
    return part
