"""The data with which a page lets its reader walk the whole network."""

from __future__ import annotations

import json
from collections import defaultdict
from collections.abc import Mapping

from ..plot.sketches import Sketch, sketch_of, sketch_of_changes, sketch_of_exposure
from ..report.report import Report, node_measures
from ..variants.comparing.results import Comparison
from ..variants.scanning.results import Scan
from ..wording.long_run import MEASURE_NAMES
from ..wording.rules import rule_text
from ..wording.values import display_name

Measures = dict[str, Mapping[str, float | None]]

_TITLES = MEASURE_NAMES | {
    "exposure": "Exposure",
    "in_degree": "Regulators",
    "probability_on": "Probability ON after one step",
    "long_run_probability_on": "Probability ON in the long run",
    "fates_probability_on": "Probability ON in the fates",
}
_SAME_AS_EXPOSURE = "average_sensitivity"


def explorer_data(result: Report | Comparison | Scan) -> str:
    """Return the JSON from which a page's explorer draws the nodes, their links and their measures."""
    report = result if isinstance(result, Report) else result.report
    sketch, measures = sketch_of(report), _measures_of(report)
    marks: dict[object, list[str]] = defaultdict(list)
    if isinstance(result, Scan):
        measures = _effects_of(result) | measures
    if isinstance(result, Comparison):
        measures = _add_changes(result, sketch, marks) | measures
    places = {node: place for place, node in enumerate(sketch.boxes)}
    label = report.model.label

    def rule(node: str) -> str:
        own = report.nodes.get(node)
        return (
            rule_text(own.rule, label, 200) if own and own.canalization and not own.is_input else ""
        )

    data = {
        "nodes": [
            [display_name(box.label, 120), box.is_input, rule(node), "; ".join(marks[node])]
            for node, box in sketch.boxes.items()
        ],
        "edges": [
            [places[a], places[b], link.sign, _short(link.activity), "; ".join(marks[a, b])]
            for (a, b), link in sketch.links.items()
        ],
        "measures": [
            [title, [_short(values.get(node)) for node in places]]
            for title, values in measures.items()
        ],
        "start": places[next((n for n in places if marks[n]), sketch.ranking[0])],
    }
    return json.dumps(data, separators=(",", ":"), ensure_ascii=False)


def _short(value: float | None) -> float | None:
    return None if value is None else float(f"{value:.4g}")


def _measures_of(report: Report) -> Measures:
    rows = node_measures(report)
    measures: Measures = {}
    for key in dict.fromkeys(["exposure", "spread", *next(iter(rows.values()))]):
        values = {node: row[key] for node, row in rows.items()}
        is_number = any(type(value) in (int, float) for value in values.values())
        if is_number and key != _SAME_AS_EXPOSURE and not key.endswith("_error"):
            is_estimate = any(row.get(f"{key}_error") for row in rows.values())
            title = _TITLES.get(key, key.replace("_", " ").capitalize())
            measures[title + " (estimate)" * is_estimate] = values
    return measures


def _effects_of(scan: Scan) -> Measures:
    """Return what a scan's changes at each node do, as measures to colour the explorer by."""
    measures: Measures = {}
    if scan.structural:
        sketch = sketch_of_exposure(scan)
        measures[sketch.measure] = {node: box.value for node, box in sketch.boxes.items()}
    for value, name in enumerate(("knock-out", "over-expression")):
        rows = {
            row.node: row
            for row in scan.rows
            if row.node and row.target is None and row.value == value
        }
        if fates := {
            node: row.fates.phenotypes[scan.ranked_by[0]] for node, row in rows.items() if row.fates
        }:
            estimate = " (estimate)" if any(one.change_error for one in fates.values()) else ""
            title = f"Change in {display_name(scan.ranked_by[0], 30)} on its {name}{estimate}"
            measures[title] = {node: one.effect for node, one in fates.items()}
        if shifts := {node: row.long_run for node, row in rows.items() if row.long_run}:
            estimate = " (estimate)" * (not all(shift.exact for shift in shifts.values()))
            effects = {node: shift.effect.value for node, shift in shifts.items()}
            measures[f"Long-run effect of its {name}{estimate}"] = effects
        if rows:
            measures[f"Change in D(1) on its {name}"] = {
                node: row.delta_derrida_1 for node, row in rows.items()
            }
    return measures


def _add_changes(comparison: Comparison, whole: Sketch, marks: dict[object, list[str]]) -> Measures:
    """Give the first model's sketch what any variant adds, and note what each one changes."""
    measures: Measures = {}
    for place, variant in enumerate(comparison.comparisons):
        sketch, name = sketch_of_changes(comparison, place), display_name(variant.report.model.name)
        where = f" in {name}" * (len(comparison.comparisons) > 1)
        for node, box in sketch.boxes.items():
            whole.boxes.setdefault(node, box)
            marks[node] += [box.mark + where] * bool(box.mark)
        for edge, link in sketch.links.items():
            whole.links.setdefault(edge, link)
            marks[edge] += [link.mark + where] * bool(link.mark)
        measures[sketch.measure + where] = {node: box.value for node, box in sketch.boxes.items()}
    return measures
