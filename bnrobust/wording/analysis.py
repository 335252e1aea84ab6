"""The sentences of the one-step analysis."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence

from bnrobust_parsers.errors import listing, printable

from ..dynamics.schemes import SCHEMES
from ..model.model import Model
from ..report.report import Report, inferred_inputs, ranked
from ..report.standing import standing_of
from .values import counted, display_name, number

TREATMENTS = {"hold": "inputs held", "exclude": "inputs excluded"}
TREATMENT_MEANINGS = {
    "hold": "Inputs keep their value and count as nodes",
    "exclude": "Inputs are random, the same in both states, and not counted",
}
DYNAMICS = {name: scheme.title for name, scheme in SCHEMES.items()}


PUBLISHED = (
    "A percentile is the share of the published models with a lower value. They are those of "
    "Biodivine Boolean "
    "Models (Pastva et al. 2023). Many are versions of each other, so this describes, and is no test."
)
REGIME_MEANING = (
    "The regime is a one-step indicator, and says nothing of later steps: ordered below "
    "D(1) = 0.9, chaotic above 1.1."
)


def _treatments(report: Report) -> list[str]:
    """Return the treatment of inputs in use, and then the other if it makes a difference."""
    others = [one for one in report.derrida.derrida_1_by_inputs if one != report.inputs]
    return [report.inputs, *others * any(node.is_input for node in report.nodes.values())]


def regime(report: Report) -> str:
    """Name the regime, under both treatments of inputs where they disagree."""
    regimes = {one: report.derrida.regime_by_inputs[one] for one in _treatments(report)}
    if len(set(regimes.values())) == 1:
        return report.derrida.regime
    return ", and ".join(f"{name} with {TREATMENTS[one]}" for one, name in regimes.items())


def verdict(report: Report) -> str:
    return f"{display_name(report.model.name, 100)} is {regime(report)}, over one step."


def meaning(report: Report) -> str:
    floor, spread = report.derrida.values[:2]
    opening = f"With {TREATMENTS[report.inputs]}, one" if len(_treatments(report)) > 1 else "One"
    sentence = (
        f"{opening} flip of a random state leaves on average "
        f"{number(spread)} node{'s' * (number(spread) != '1')} different a step later"
    )
    if floor:
        return f"{sentence}, and as the rules are probabilistic, no flip leaves {number(floor)}."
    return f"{sentence}."


def curve_answer(report: Report) -> str:
    values = report.derrida.values
    growing = [m for m, value in enumerate(values) if m and value > m * (1 + 1e-12)]
    opening = "Without the SDDS's noise," if report.sdds else "On average,"
    if not growing:
        return f"{opening} a difference of m nodes never grows in one step."
    if growing[-1] > len(growing):
        where = f"for {len(growing):,} values of m between {growing[0]:,} and {growing[-1]:,}"
    else:
        where = "only for m = 1" if growing == [1] else f"only up to m = {growing[-1]:,}"
    return f"{opening} a difference of m nodes grows in one step {where}."


def nodes_answer(report: Report) -> str:
    spreading, exposed = (
        min(ranked(report, one), key=lambda node: node.is_input) for one in ("spread", "exposure")
    )
    has_inputs = any(node.is_input for node in report.nodes.values()) and not spreading.is_input
    return (
        f"{'Inputs aside, the' if has_inputs else 'The'} largest spread of a flip is "
        f"{number(spreading.spread)} nodes, from {display_name(spreading.label)}. The largest "
        f"exposure to flips is {number(exposed.exposure)}, at {display_name(exposed.label)}."
    )


def network_answer(report: Report) -> str:
    nodes = report.nodes
    targets = Counter(r for node in nodes.values() if not node.is_input for r in node.regulators)
    if not targets:
        return "No node regulates another."
    ((hub, count),) = targets.most_common(1)
    widest = max(nodes.values(), key=lambda node: len(node.regulators) * (not node.is_input))
    return (
        f"No node has more targets than {display_name(nodes[hub].label)} ({count:,}), or more "
        f"regulators than {display_name(widest.label)} ({len(widest.regulators):,})."
    )


def description(report: Report) -> str:
    """Say how large the model is, how many of its rules are canalizing, and what was changed."""
    nodes = report.nodes.values()
    inputs = sum(node.is_input for node in nodes)
    rules = [
        node.canalization
        for node in nodes
        if node.canalization and node.regulators and not node.is_input
    ]
    edges = counted(report.model.graph.number_of_edges(), "edge")
    text = f"{counted(len(nodes), 'node')} ({counted(inputs, 'input')}), {edges}."
    if rules:
        canalizing = sum(bool(rule.layers) for rule in rules)
        nested = sum(rule.nested for rule in rules)
        text += f" Of {counted(len(rules), 'rule')}, {canalizing:,} canalizing, {nested:,} nested."
    if report.model.changes:
        text += f" Changed: {listing(map(printable, report.model.changes))}."
    return text


def unused_in_words(passed_over: Sequence[str]) -> list[str]:
    return [f"In the file, but not used: {'; '.join(passed_over)}."] if passed_over else []


def notes_on(model: Model) -> list[str]:
    """Return the reader's notes, and a sentence on all that it passed over."""
    stored, timing = model.stored, []
    if stored.time is not None:
        setting = "max_time" if model.format == "maboss" else "end time"
        timing.append(f"The file's {setting} is {number(stored.time)}, for --time file.")
    if stored.tick:
        timing.append(
            f"The fates use the file's discrete_time: each flip takes {number(stored.tick)}."
        )
    if steps := [
        f"{printable(node)} = {number(p)} at {number(t)}" for t, node, p in stored.schedule
    ]:
        timing.append(f"The fates use the file's schedule: {listing(steps, 5)}.")
    if names := [*stored.priorities, *stored.refused_priorities]:
        names = [f"'{display_name(name)}'" for name in names]
        timing.append(f"The file's priority classes {listing(names, 5)} are only for --priorities.")
    return [
        *model.graph.graph.get("notes", ()),
        *timing,
        *unused_in_words(model.stored.passed_over),
    ]


def assumptions(report: Report, most: int) -> list[str]:
    """Name the inputs that were inferred, and what the file holds that was not used."""
    names = [display_name(report.model.label(node), 30) for node in inferred_inputs(report)]
    inferred = [f"Taken as inputs, for want of a rule: {listing(names, most)}."] * bool(names)
    return [*inferred, *unused_in_words(report.model.stored.passed_over)]


def reading_notes(report: Report, most: int) -> list[str]:
    """Return all that was assumed or noted in reading the file."""
    return list(dict.fromkeys([*assumptions(report, most)[:1], *notes_on(report.model)]))


def bearing_notes(report: Report) -> list[str]:
    """Return the notes that stay beside other results. Only the fates use all that a file holds."""
    return assumptions(report, 6) if report.fates else reading_notes(report, 6)


def one_line(report: Report) -> str:
    value, treatment = number(report.derrida_1), TREATMENTS[report.inputs]
    return f"One step: D(1) = {value}, which is {report.derrida.regime} (exact, {treatment})."


def all_inferred_inputs(report: Report, most: int) -> list[str]:
    """Return the whole note on inferred inputs, if it was cut to so many names."""
    return (
        reading_notes(report, len(report.nodes))[:1] if len(inferred_inputs(report)) > most else []
    )


def conventions(report: Report) -> list[str]:
    """State D(1) under each convention, with its percentile among published models."""
    derrida = report.derrida
    lines = [f"D(1) = {number(derrida.values[1], 8)}, exact, with {TREATMENTS[report.inputs]}"]
    for other in _treatments(report)[1:]:
        lines[0] += f"; {number(derrida.derrida_1_by_inputs[other], 8)} with {TREATMENTS[other]}"
    lines[0] += "."
    if not derrida.values[0]:
        own = standing_of(report.derrida_1, f"derrida_1_{report.inputs}")
        lines.append(
            f"That is at percentile {own.percentile:.0f} of {own.models} published models, of "
            "which many are related."
        )
    if report.sdds is not None:
        floor, value = report.sdds.values[:2]
        lines.append(
            f"As an SDDS with {sdds_setting(report)}, D(1) = {number(value, 8)}, exact, above a noise "
            f"floor of D(0) = {number(floor, 8)}. The ensemble value, an average over similar models "
            f"(Theorem 5.2), is {number(report.sdds.ensemble_values[1], 8)}."
        )
    if "booleanized" in report.model.graph.graph:
        lines.append(
            "Booleanized: one-step values average over states that the original model does not have."
        )
    return lines


def sdds_setting(report: Report) -> str:
    pairs = set(report.sdds.propensities.values()) if report.sdds else set()
    if len(pairs) > 1:
        return "propensities for each node"
    up, down = pairs.pop()
    return f"activation propensity {up:g} and degradation propensity {down:g}"


def headline_numbers(report: Report) -> list[tuple[str, str]]:
    by_inputs = report.derrida.derrida_1_by_inputs
    numbers = [(f"D(1), {TREATMENTS[one]}", number(by_inputs[one])) for one in _treatments(report)]
    if report.sdds is not None:
        numbers += [
            ("SDDS D(1)", number(report.sdds.values[1])),
            ("SDDS noise floor", number(report.sdds.values[0])),
        ]
    return [*numbers, ("Nodes", f"{len(report.nodes):,}")]
