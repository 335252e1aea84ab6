"""Several variants as one table, with a row for each."""

from __future__ import annotations

from collections.abc import Sequence

from bnrobust_parsers.errors import listing

from ..variants.comparing.results import Comparison
from ..variants.shifts.fates import results_of
from ..variants.shifts.values import value_before
from ..wording import variants
from ..wording.shifts import by_effect, compared_fates, effect_in_words, value_in_words
from ..wording.values import IN_A_SENTENCE, counted, distinct_names, measured, number, signed
from .parts import Listing, Part

_ROWS = 50


def short_titles(comparison: Comparison, width: int) -> list[str]:
    """Name the first model and each later one. A variant of the first goes by its changes alone."""
    first, *later = (report.model.name for report in comparison.reports)
    names = [
        first,
        *(name.removeprefix(f"{first} with ").removeprefix(f"{first}, ") for name in later),
    ]
    names = names if len(set(names)) == len(names) else [first, *later]
    return list(distinct_names(names, width).values())


def _table(
    comparison: Comparison, headings: Sequence[str], rows: Sequence[Sequence[str]]
) -> Listing:
    titled = [[title, *row] for title, row in zip(short_titles(comparison, 28), rows, strict=True)]
    return Listing("", ["Model", *headings], titled, _ROWS + 1)


def fates_table(comparison: Comparison, notes: Sequence[str]) -> Part:
    """Give each variant's values of the results that move most, led by the largest change."""
    from ..wording.fates import namer

    wild, every = (
        comparison.report.fates,
        [one.fates for one in comparison.comparisons if one.fates],
    )
    assert wild is not None
    shifts, is_exact = [results_of(one) for one in every], all(one.exact for one in every)
    names = [*wild.scores, *variants.leading_or_moved(comparison, comparison.comparisons)]
    sizes = {name: max(round(abs(own[name].effect), 12) for own in shifts) for name in names}
    if any(sizes[name] for name in wild.leading):
        sizes = {name: sizes[name] for name in [*wild.scores, *wild.leading]}
    shown = sorted(sizes, key=lambda name: -sizes[name])[: 4 if is_exact else 3]
    rows = [[value_in_words(value_before(shifts[0][n]), n in wild.scores) + " " for n in shown]]
    rows += (
        [value_in_words(own[n], n in wild.scores) + ("*" if own[n].clear else " ") for n in shown]
        for own in shifts
    )
    movers = [place for place, own in enumerate(shifts) if any(one.effect for one in own.values())]
    verb = f"{'' if is_exact else 'clearly '}move{'s' * (len(movers) == 1)}"
    answer = f"Of {counted(len(every), 'variant')}, {len(movers):,} {verb} a phenotype"
    answer += " in the long run." if wild.time is None else "."
    if movers:
        top = max(movers, key=lambda k: round(abs(shifts[k][shown[0]].effect), 12))
        moved = by_effect({name: shifts[top][name] for name in shown if name not in wild.scores})
        words = compared_fates(comparison.comparisons[top], moved[:2], namer(wild, IN_A_SENTENCE))
        answer += f" The largest change: {words}"
    table = _table(comparison, [f">{namer(wild, 14)(one)}" for one in shown], rows)
    notes = [*notes, f"A * marks a {'' if is_exact else 'clear '}change."] if movers else notes
    question = "What becomes of the cell in each variant?"
    return Part("fates", "Fates", question, answer, notes=notes, listings=[table], leads=True)


def long_run_table(comparison: Comparison) -> Part:
    """Give each variant's effect on the nodes' long run, and its coherence."""
    from ..wording.long_run import update_of

    wild, every = (
        comparison.report.long_run,
        [v.long_run for v in comparison.comparisons if v.long_run],
    )
    assert wild is not None
    label, rows = comparison.report.model.label, [["", measured(wild.coherence), ""]]
    for one in every:
        moved = [
            node for node in by_effect(one.probability_on)[:1] if one.probability_on[node].effect
        ]
        largest = [
            f"{label(node)} {variants.change_in_words(one.probability_on[node])}" for node in moved
        ]
        rows.append([effect_in_words(one.effect), measured(one.coherence), "".join(largest)])
    count, clearly = (
        sum(one.effect.value > 0 for one in every),
        "clearly " * (not all(o.exact for o in every)),
    )
    answer = (
        f"From random states under {update_of(wild)}, {count:,} of {counted(len(every), 'variant')} "
        f"{clearly}change{'s' * (count == 1)} how often some node is ON in the long run."
    )
    table = _table(comparison, [">Effect", ">Coherence", "Largest change"], rows)
    return Part(
        "long-run",
        "Long run",
        "What does each variant change?",
        answer,
        listings=[table],
        leads=True,
    )


def one_step_table(comparison: Comparison) -> Part:
    """Give each variant's D(1), and say how its logic differs."""
    first, every = comparison.report, comparison.comparisons
    kinds = [[], *(variants.differences(first, one) for one in every)]
    rows = [
        [number(report.derrida_1, 6), signed(report.derrida_1 - first.derrida_1)]
        + ([number(report.sdds.values[1], 6)] if report.sdds else [])
        + ["; ".join(f"{kind.lower()}: {listing(items, 3)}" for kind, items in own[:2])]
        for report, own in zip(comparison.reports, kinds, strict=True)
    ]
    values = [one.report.derrida_1 for one in every]
    moved = sum(one.report.derrida.regime != first.derrida.regime for one in every)
    answer = (
        f"D(1) is {number(first.derrida_1)} ({first.derrida.regime}), and from "
        f"{number(min(values))} to {number(max(values))} in the {counted(len(every), 'variant')}. "
        f"In {moved:,} the regime differs."
    )
    table = _table(comparison, [">D(1)", ">Change", *[">SDDS"] * bool(first.sdds), "Logic"], rows)
    return Part("one-step", "One step", "What changes in each variant?", answer, listings=[table])
