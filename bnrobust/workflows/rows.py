"""One file's row in a batch. This is what a worker runs."""

from __future__ import annotations

import hashlib
from collections.abc import Mapping
from functools import partial
from typing import Any, NamedTuple

from bnrobust_parsers.errors import ModelError
from bnrobust_parsers.locating import Member

from ..function.compiling import TABLE_WIDTH, table_of
from ..model.changes import Change
from ..model.loading import Parameters, model_from
from ..model.model import Model, apply_changes
from ..model.propensities import PropensitySource
from ..report.analysis import analyze
from ..report.report import Report, section_measures
from ..report.standing import rule_measures, ruled
from ..robustness.compiled import Inputs
from ..robustness.findings import refuse_warnings
from ..robustness.nodes import NodeReport
from ..robustness.rules import layer_sizes
from ..support.data import SCHEMA_VERSION, Row
from ..variants.comparing.edits import rule_text

COLUMNS = (
    *("file", "name", "format", "nodes", "edges", "input_nodes", "max_in_degree"),
    *("canalizing_rules", "nested_rules", "inputs", "derrida_1", "regime"),
    *("derrida_1_hold", "derrida_1_exclude", "derrida_0", "sdds_derrida_0", "sdds_derrida_1"),
    *("booleanized", "warnings", "error", "sha256", "schema_version"),
    *("nested_share", "mean_in_degree", "rules_digest"),
)
RULES = "_rules"
"""The key under which a row brings its rules back from a worker."""
RULE_COLUMNS = (
    *("node", "in_degree", "depth", "nested", "layer_sizes", "core_size"),
    *("probability_on", "average_sensitivity"),
)


class Recipe(NamedTuple):
    """How every file of a batch is read, changed and analyzed."""

    inputs: Inputs
    sdds: PropensitySource | None
    booleanize: bool
    model_format: str | None
    strict: bool
    changes: tuple[Change | str, ...]
    propagate: bool
    seed: int
    sections: Mapping[str, Any]
    parameters: Parameters = None


def blank_row(file: str, recipe: Recipe) -> Row:
    known = {"file": file, "inputs": recipe.inputs, "schema_version": SCHEMA_VERSION}
    return dict.fromkeys(COLUMNS) | known


def row_of(file: str, content: bytes, source: Member | Model, recipe: Recipe) -> Row:
    """Analyze one model, and return its row. A fault goes into the row too."""
    checksum = source.sha256 if isinstance(source, Model) else hashlib.sha256(content).hexdigest()
    row = blank_row(file, recipe) | {"sha256": checksum}
    try:
        if not isinstance(source, Model):
            source = model_from(source, recipe.model_format, recipe.booleanize, recipe.parameters)
        model = apply_changes(source, recipe.changes, recipe.propagate)
        refusal = partial(refuse_warnings, file=file) if recipe.strict else None
        report = analyze(
            model,
            recipe.inputs,
            recipe.sdds,
            rng=recipe.seed,
            on_warnings=refusal,
            **recipe.sections,
        )
    except ModelError as error:
        error.file = error.file or file
        return row | {"error": str(error).replace("\n", "; ")}
    except Exception as error:  # One file that trips a plugin, or runs out of memory, is one row.
        return row | {"error": f"{file}: {type(error).__name__}: {error}"}
    nodes = report.nodes.values()
    rules = [node.canalization for node in nodes if node.canalization and not node.is_input]
    return row | {
        "name": model.name,
        "format": model.format,
        "nodes": len(nodes),
        "edges": model.graph.number_of_edges(),
        "input_nodes": sum(node.is_input for node in nodes),
        "max_in_degree": max(len(node.regulators) for node in nodes),
        "canalizing_rules": sum(bool(rule.layers) for rule in rules),
        "nested_rules": sum(rule.nested for rule in rules),
        "derrida_1": report.derrida_1,
        "regime": report.derrida.regime,
        "derrida_1_hold": report.derrida.derrida_1_by_inputs["hold"],
        "derrida_1_exclude": report.derrida.derrida_1_by_inputs.get("exclude"),
        "derrida_0": report.derrida.values[0],
        "sdds_derrida_0": report.sdds and report.sdds.values[0],
        "sdds_derrida_1": report.sdds and report.sdds.values[1],
        "booleanized": "booleanized" in model.graph.graph,
        "warnings": len(report.warnings),
        **rule_measures(nodes),
        "rules_digest": _digest_of_rules(report),
        **section_measures(report),
        RULES: [_rule_record(node) for node in ruled(nodes)],
    }


def _rule_record(node: NodeReport) -> list[Any]:
    layers = node.canalization
    assert layers is not None
    facts = len(node.regulators), layers.depth, layers.nested, layer_sizes(node), len(layers.core)
    return [node.label, *facts, node.probability_on, node.average_sensitivity]


def _digest_of_rules(report: Report) -> str:
    """Return a short text that is the same for models with the same names and logic.

    A wide or probabilistic rule counts as the same only if it is written alike.
    """
    label, rules = report.model.label, []
    for name, node in report.nodes.items():
        regulators = sorted(node.regulators, key=label)
        if node.canalization and len(regulators) + len(node.inessential) <= TABLE_WIDTH:
            logic = hex(table_of(node.rule, regulators).bits)
        else:
            logic = rule_text(report.model, name, label)
        rules.append((node.label, list(map(label, regulators)), logic))
    return hashlib.sha256(ascii(sorted(rules)).encode()).hexdigest()[:16]
