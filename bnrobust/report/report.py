"""The Report that `analyze` returns."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any, TypeVar

from bnrobust_parsers.memory import collector_paused
from bnrobust_parsers.rules.printing import format_rule

from ..model.model import Model
from ..robustness.derrida import DerridaCurve
from ..robustness.nodes import NodeReport, node_data
from ..robustness.rules import layer_sizes
from ..robustness.sdds import SddsCurve
from ..robustness.wiring import Wiring, wiring_of
from ..support.data import SCHEMA_VERSION, Row, Table, Tables, json_text, plain_data
from ..support.results import Result, Section
from .sections import REGISTRATIONS, Sections
from .standing import Standing, rule_measures, standing_of

Held = TypeVar("Held")

_RULE_IN_A_CELL = 30_000  # A spreadsheet's cell holds 32,767 characters.


@dataclass(frozen=True, eq=False, repr=False)
class _OneStep:
    model: Model
    inputs: str
    nodes: Mapping[str, NodeReport]
    derrida: DerridaCurve
    sdds: SddsCurve | None
    warnings: tuple[str, ...]


@dataclass(frozen=True, eq=False, repr=False)
class Report(Sections, _OneStep, Result):
    """The analysis of one model. `inputs` is the treatment of inputs that it used.

    A section is None unless `analyze` was asked for it, or `dataclasses.replace` added it. The
    tables are "nodes", "edges" and "derrida", and those of the sections.
    """

    _kind = "report"

    @property
    def derrida_1(self) -> float:
        """D(1), the mean number of nodes that differ one step after one is flipped."""
        return self.derrida.values[1]

    @property
    def standing(self) -> dict[str, Standing]:
        """Where D(1), the nested share, the in-degree and any coherence lie among published models."""
        found = {"derrida_1": standing_of(self.derrida_1, f"derrida_1_{self.inputs}")}
        for name, value in rule_measures(self.nodes.values()).items():
            found |= {} if value is None else {name: standing_of(value, name)}
        if (
            (run := self.long_run)
            and run.coherence
            and run.dynamics == "synchronous"
            and not run.control
        ):
            found["coherence"] = standing_of(run.coherence.value, f"coherence_{run.inputs}")
        return found

    @property
    def wiring(self) -> Wiring:
        """The feedback modules, and the short loops by sign."""
        return wiring_of(self.nodes)

    def __repr__(self) -> str:
        return (
            f"<Report on {self.model.name!r}: D(1) = {self.derrida_1:.6g}, {self.derrida.regime}>"
        )

    @collector_paused()
    def to_dict(self) -> dict[str, Any]:
        return self._data([node_data(node) for node in self.nodes.values()])

    @collector_paused()
    def to_json(self) -> str:
        return json_text(self._data(map(node_data, self.nodes.values())))

    def _data(self, nodes: Iterable[Row]) -> Row:
        flips = range(len(self.derrida.values))
        return {
            "schema_version": SCHEMA_VERSION,
            "model": model_data(self),
            "nodes": nodes,
            "derrida": {"inputs": self.inputs, "m": list(flips), **plain_data(self.derrida)},
            "sdds": self.sdds and {"m": list(flips), **plain_data(self.sdds)},
            "spread_most": [node.name for node in ranked(self, "spread")[:10]],
            "most_exposed": [node.name for node in ranked(self, "exposure")[:10]],
            **{name: (one := getattr(self, name)) and one.to_dict() for name in REGISTRATIONS},
            "standing": plain_data(self.standing),
            "wiring": plain_data(self.wiring),
            "warnings": list(self.warnings),
        }

    def _tables(self) -> Tables:
        tables = {
            "nodes": lambda: _node_table(self),
            "edges": lambda: _edge_table(self),
            "derrida": lambda: _curve_table(self),
        }
        for section in sections_of(self):
            tables |= section._tables()
        return tables


def sections_of(report: Report) -> list[Section]:
    return [section for name in REGISTRATIONS if (section := getattr(report, name)) is not None]


def section_in(result: Held | Report, key: str) -> Held:
    """Return a report's section of that key, and any other result as it is."""
    if not isinstance(result, Report):
        return result
    section: Held | None = getattr(result, key)
    if section is None:
        raise ValueError(
            f"this report has no {key}; ask for it with {REGISTRATIONS[key].keyword}=True"
        )
    return section


def model_data(report: Report) -> Row:
    model = report.model
    return {
        "name": model.name,
        "format": model.format,
        "nodes": len(report.nodes),
        "edges": model.graph.number_of_edges(),
        "inputs": [node.name for node in report.nodes.values() if node.is_input],
        "inferred_inputs": inferred_inputs(report),
        "notes": list(model.graph.graph.get("notes", ())),
        "passed_over": list(model.stored.passed_over),
        "booleanized": plain_data(model.graph.graph.get("booleanized", {})),
        "changes": list(model.changes),
    }


def inferred_inputs(report: Report) -> list[str]:
    """Return the inputs that the file does not declare, and that are inputs for want of a rule."""
    names = report.model.graph.graph.get("inferred_inputs", ())
    return [name for name in names if name in report.nodes and report.nodes[name].is_input]


def summary_data(report: Report) -> Row:
    """Return the model and its verdict, as comparisons and scans give them."""
    return model_data(report) | {
        "derrida_1": report.derrida_1,
        "regime": report.derrida.regime,
    }


def baseline_data(report: Report) -> Row:
    """Return what the JSON of a comparison or a scan says of the model as it is."""
    head = {
        "schema_version": SCHEMA_VERSION,
        "inputs": report.inputs,
        "model": summary_data(report),
    }
    sections = {"long_run": report.long_run, "fates": report.fates}
    return head | {name: one and one.to_dict() for name, one in sections.items()}


def ranked(report: Report, measure: str) -> list[NodeReport]:
    """Return the counted nodes by falling "spread" or "exposure"."""
    counted = (
        node for node in report.nodes.values() if not (node.is_input and report.inputs == "exclude")
    )
    return sorted(counted, key=lambda node: -getattr(node, measure))


def scaled_curve(report: Report, sdds: bool = False) -> tuple[list[float], list[float]]:
    """Return m/N and D(m)/N, on which models of different sizes compare."""
    values = report.sdds.values if sdds and report.sdds else report.derrida.values
    nodes = len(values) - 1
    return [m / nodes for m in range(nodes + 1)], [value / nodes for value in values]


def section_measures(report: Report) -> Row:
    """Return what the sections say of the whole network, for a batch and for annotations."""
    return {k: v for one in sections_of(report) for k, v in one._network_measures().items()}


def node_measures(report: Report) -> dict[str, Row]:
    """Return what describes each node in one value each, for tables and for annotations."""
    further = [section._node_measures() for section in sections_of(report)]
    return {
        name: {
            "is_input": node.is_input,
            "in_degree": len(node.regulators),
            "depth": node.canalization and node.canalization.depth,
            "nested": node.canalization and node.canalization.nested,
            "layer_sizes": layer_sizes(node),
            "core_size": node.canalization and len(node.canalization.core),
            "probability_on": node.probability_on,
            "average_sensitivity": node.average_sensitivity,
            "spread": node.spread,
            "exposure": node.exposure,
        }
        | {key: value for measures in further for key, value in measures(name).items()}
        for name, node in report.nodes.items()
    }


def edge_measures(report: Report, regulator: str, target: str) -> Row:
    node = report.nodes[target]
    measures = {
        "sign": node.signs.get(regulator, "none"),
        "activity": node.activities.get(regulator, 0.0),
    }
    for section in sections_of(report):
        measures |= section._edge_measures(regulator, target)
    return measures


def _node_table(report: Report) -> Table:
    measures = node_measures(report)
    rows = [
        {
            "name": name,
            "label": node.label,
            **measures[name],
            "c_sensitivities": " ".join(map(repr, node.c_sensitivities)),
            "regulators": " ".join(node.regulators),
            "rule": format_rule(node.rule, width=_RULE_IN_A_CELL),
            "inputs": report.inputs,
        }
        for name, node in report.nodes.items()
    ]
    return Table.of(rows)


def _edge_table(report: Report) -> Table:
    rows = [
        {"regulator": regulator, "target": name} | edge_measures(report, regulator, name)
        for name, node in report.nodes.items()
        for regulator in (*node.regulators, *node.inessential)
    ]
    return Table.of(rows, ["regulator", "target", "sign", "activity"])


def _curve_table(report: Report) -> Table:
    curves = {"derrida": report.derrida.values}
    if report.sdds is not None:
        curves |= {"sdds": report.sdds.values, "sdds_ensemble": report.sdds.ensemble_values}
    points = enumerate(zip(*curves.values(), strict=True))
    return Table.of(
        {"m": m, **dict(zip(curves, row, strict=True)), "inputs": report.inputs}
        for m, row in points
    )
