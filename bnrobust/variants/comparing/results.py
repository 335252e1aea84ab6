"""What `compare` returns."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import partial
from typing import TYPE_CHECKING, Any

from ...dynamics.estimates import Value, flat
from ...dynamics.tally import MEASURES
from ...report.report import Report, baseline_data, scaled_curve, summary_data
from ...robustness.nodes import NodeReport, node_data
from ...robustness.rules import layer_sizes, structure
from ...support.data import Row, Table, Tables, plain_data
from ...support.results import ByName, Result
from .edits import RuleEdit

if TYPE_CHECKING:
    from ...dynamics.fates.experiments.judging import Verdict
    from ..shifts.attractors import AttractorChanges
    from ..shifts.fates import FateShift
    from ..shifts.long_run import LongRunShift


@dataclass(frozen=True, slots=True)
class NodeChange:
    """`share` is the node's part of the change in D(1).

    `status` is "added", "removed" or "changed". It is "affected" for an unchanged rule that has a
    share all the same, because inputs are excluded and a regulator became one or ceased to be one.
    """

    name: str
    status: str
    share: float
    before: NodeReport | None = field(repr=False)
    after: NodeReport | None = field(repr=False)

    @property
    def label(self) -> str:
        return next(side.label for side in (self.before, self.after) if side is not None)


@dataclass(frozen=True)
class ExperimentChange:
    """One experiment in both models. A verdict is None in a model that lacks a name in its row.

    `restored_by` has, for a broken one, each edit whose undoing alone makes it pass again, and
    `perhaps_restored_by` each after whose undoing it is too close to call.
    """

    verdict_before: Verdict | None
    verdict_after: Verdict | None
    restored_by: tuple[str, ...]
    perhaps_restored_by: tuple[str, ...]

    @property
    def before(self) -> bool:
        return self.verdict_before is not None and self.verdict_before.passed

    @property
    def after(self) -> bool:
        return self.verdict_after is not None and self.verdict_after.passed

    @property
    def verdict(self) -> Verdict:
        """The later model's, if it has one."""
        found = self.verdict_after or self.verdict_before
        assert found is not None
        return found


@dataclass(frozen=True)
class Repair:
    """The `edits` whose undoing together restores every broken experiment, and breaks no other.

    If there are none, `complete` tells whether all sets of up to `max_size` edits were ruled out.
    A set that leaves an experiment too close to call is not. If the search was cut before it had
    tried them all, `cut_after` is the number that it did try.
    """

    edits: tuple[str, ...]
    max_size: int
    complete: bool
    cut_after: int | None = None


@dataclass(frozen=True, slots=True)
class Variant:
    """One later model against the first. Nodes go by the first model's names, and edges are essential.

    The curves are D(m)/N at the `fractions` m/N, interpolated linearly between whole m.
    """

    report: Report
    nodes: ByName[NodeChange]
    edges_added: tuple[tuple[str, str], ...]
    edges_removed: tuple[tuple[str, str], ...]
    delta_derrida_1: float
    fractions: tuple[float, ...] = field(repr=False)
    curve_before: tuple[float, ...] = field(repr=False)
    curve_after: tuple[float, ...] = field(repr=False)
    long_run: LongRunShift | None = field(default=None, repr=False)
    sdds_before: tuple[float, ...] | None = field(default=None, repr=False)
    sdds_after: tuple[float, ...] | None = field(default=None, repr=False)
    delta_sdds_derrida_1: float | None = None
    keys: Mapping[str, str] = field(default_factory=dict, repr=False)
    """For each of its nodes, by the name used here, its key in its own report."""
    warnings: tuple[str, ...] = field(default=(), repr=False)
    """On how the names were matched."""
    fates: FateShift | None = field(default=None, repr=False)
    edits: tuple[RuleEdit, ...] = field(default=(), repr=False)
    """Each changed rule. A node that the variant fixes is one edit, for all the rules that read it."""
    rewritten: int = field(default=0, repr=False)
    """How many rules are written in another way, with the same logic."""
    experiments: tuple[ExperimentChange, ...] = field(default=(), repr=False)
    repair: Repair | None = field(default=None, repr=False)
    suggested_matches: tuple[tuple[str, str], ...] = field(default=(), repr=False)
    """Unmatched nodes of the first model and of this one that may be the same."""

    @property
    def added(self) -> tuple[str, ...]:
        return self._with_status("added")

    @property
    def removed(self) -> tuple[str, ...]:
        return self._with_status("removed")

    @property
    def changed(self) -> tuple[str, ...]:
        return self._with_status("changed")

    def _with_status(self, status: str) -> tuple[str, ...]:
        return tuple(sorted(change.name for change in self.nodes if change.status == status))


@dataclass(frozen=True, eq=False)
class Comparison(Result):
    """The report on the first model, and each later one against it.

    The tables are "nodes", "edges", "derrida" and "edits"; with the long run "long_run" and
    "attractors"; with the fates "fates" and "fate_attractors"; and any "experiments".
    """

    report: Report
    comparisons: tuple[Variant, ...]

    _kind = "comparison"

    @property
    def reports(self) -> tuple[Report, ...]:
        return (self.report, *(variant.report for variant in self.comparisons))

    @property
    def warnings(self) -> tuple[str, ...]:
        """The warnings of all models. What a variant has in common with the first is said once."""
        first = self.report
        warnings = [_about(first, warning) for warning in first.warnings]
        for variant in self.comparisons:
            own = [one for one in variant.report.warnings if one not in first.warnings]
            warnings += (_about(variant.report, one) for one in (*variant.warnings, *own))
        return tuple(warnings)

    def to_dict(self) -> dict[str, Any]:
        return {
            **baseline_data(self.report),
            "comparisons": [_variant_data(variant) for variant in self.comparisons],
            "warnings": list(self.warnings),
        }

    def _tables(self) -> Tables:
        """List the tables that this comparison has, given the sections that were asked for."""
        tables = {
            "nodes": self._node_table,
            "edges": self._edge_table,
            "derrida": self._curve_table,
            "edits": self._edit_table,
        }
        if self.comparisons[0].experiments:
            tables["experiments"] = self._experiment_table
        if self.report.long_run is not None:
            tables |= {"long_run": self._shift_table, "attractors": self._cycle_table}
        if self.report.fates is not None:
            tables |= {"fates": self._fate_table, "fate_attractors": self._fate_attractor_table}
            if any(one.fates and one.fates.timing for one in self.comparisons):
                tables["timing"] = self._timing_table
            tables |= {part: partial(self._fate_table, part) for part in ("half_times", "scores")}
            tables["time_course"] = self._course_table
        return tables

    def _edit_table(self) -> Table:
        plain = ("node", "before", "after", "sensitivity_before", "sensitivity_after")
        rows = [
            head
            | {name: getattr(one, name) for name in plain}
            | {"breaks": len(one.breaks), "mends": len(one.mends)}
            | flat({f"alone_{name}": own for name, own in (one.alone or {}).items()})
            | flat({f"undone_{name}": own for name, own in (one.undone or {}).items()})
            for head, edits in self._headed("edits")
            for one in edits
        ]
        return Table.of(rows, ["comparison", "model", *plain])

    def _experiment_table(self) -> Table:
        return Table.of(
            head
            | {n: own for n, own in _experiment_data(one).items() if not n.startswith("value")}
            | {
                name: " ".join(getattr(one, name))
                for name in ("restored_by", "perhaps_restored_by")
            }
            | flat(_experiment_values(one))
            for head, experiments in self._headed("experiments")
            for one in experiments
        )

    def _timing_table(self) -> Table:
        from ...dynamics.timing.results import range_columns

        return Table.of(
            head | {"phenotype": name} | range_columns(one)
            for head, shift in self._headed("fates")
            for name, one in shift.timing.items()
        )

    def _headed(self, part: str) -> list[tuple[Row, Any]]:
        """Return that part of each variant which has it, after the columns that say whose it is."""
        return [
            ({"comparison": number, "model": variant.report.model.name}, own)
            for number, variant in enumerate(self.comparisons, start=1)
            if (own := getattr(variant, part))
        ]

    def _fate_table(self, part: str = "phenotypes") -> Table:
        rows = [
            head | {"phenotype": name} | plain_data(one) | {"method": shift.method}
            for head, shift in self._headed("fates")
            for name, one in getattr(shift, part).items()
        ]
        return Table.of(rows, ["comparison", "model", "phenotype"])

    def _course_table(self) -> Table:
        from ...dynamics.fates.results import course_table

        return course_table(
            ({"comparison": number, "model": report.model.name}, report.fates.time_course)
            for number, report in enumerate(self.reports)
            if report.fates
        )

    def _fate_attractor_table(self) -> Table:
        return _attractor_table(
            [(head, shift.attractors) for head, shift in self._headed("fates")], "recovery"
        )

    def _cycle_table(self) -> Table:
        assert self.report.long_run is not None
        self.report.long_run._check_has_cycles()
        return _attractor_table(
            [(head, shift.attractors) for head, shift in self._headed("long_run")]
        )

    def _shift_table(self) -> Table:
        rows = [
            head | {"measure": measure, "node": node} | plain_data(shift) | {"method": run.method}
            for head, run in self._headed("long_run")
            for measure, node, shift in (
                *((name, None, getattr(run, name)) for name in MEASURES),
                *(("probability_on", node, shift) for node, shift in run.probability_on.items()),
            )
            if shift is not None
        ]
        return Table.of(rows)

    def _node_table(self) -> Table:
        """Return a row for each node that differs, with its measures before and after."""
        measures: dict[str, Callable[[NodeReport], object]] = {
            "sensitivity": lambda node: node.average_sensitivity,
            "layer_sizes": layer_sizes,
            "layers": structure,
        }
        paired = [(name, side) for name in measures for side in ("before", "after")]
        rows = [
            head
            | {key: getattr(change, key) for key in ("name", "label", "status", "share")}
            | {
                f"{n}_{side}": (own := getattr(change, side)) and measures[n](own)
                for n, side in paired
            }
            | {"inputs": self.report.inputs}
            for head, nodes in self._headed("nodes")
            for change in nodes
        ]
        first = ["comparison", "model", "name", "label", "status", "share"]
        return Table([*first, *map("_".join, paired), "inputs"], rows)

    def _edge_table(self) -> Table:
        rows = [
            head | {"regulator": regulator, "target": target, "status": status}
            for status in ("added", "removed")
            for head, edges in self._headed(f"edges_{status}")
            for regulator, target in edges
        ]
        rows.sort(key=lambda row: row["comparison"])
        return Table(["comparison", "model", "regulator", "target", "status"], rows)

    def _curve_table(self) -> Table:
        return Table.of(
            {
                "comparison": number,
                "model": report.model.name,
                "m": m,
                "m_over_n": x,
                "derrida_over_n": y,
            }
            | ({"sdds_over_n": scaled_sdds[m]} if scaled_sdds else {})
            for number, report in enumerate(self.reports)
            for scaled_sdds in [report.sdds and scaled_curve(report, sdds=True)[1]]
            for m, (x, y) in enumerate(zip(*scaled_curve(report), strict=True))
        )


def _about(report: Report, warning: str) -> str:
    """Put the model's name first. A notice stays one."""
    return type(warning)(f"{report.model.name}: {warning}")


def _attractor_table(variants: list[tuple[Row, AttractorChanges | None]], *further: str) -> Table:
    """Return a row for each attractor that a variant keeps, loses or gains."""

    def sides(one: object, *names: str) -> Row:
        keys = (f"{name}_{side}" for name in names for side in ("before", "after"))
        return flat({key: getattr(one, key) for key in keys})

    rows = [
        head
        | {"fate": fate, "length": one.length}
        | sides(one, "share")
        | {"on": " ".join(node for node, mean in one.mean_state.items() if mean == 1)}
        | {"varying": " ".join(node for node, mean in one.mean_state.items() if 0 < mean < 1)}
        | sides(one, *further)
        | {"complete": changes.complete, "name": one.name}
        for head, changes in variants
        if changes
        for fate in ("kept", "lost", "gained")
        for one in getattr(changes, fate)
    ]
    return Table.of(rows, ["comparison", "model", "fate"])


_OF_THE_REVIEW = ("edits", "rewritten", "repair", "suggested_matches")


def _experiment_values(one: ExperimentChange) -> dict[str, Value | None]:
    sides = {"value_before": one.verdict_before, "value_after": one.verdict_after}
    return {name: own.value if own else None for name, own in sides.items()}


def _experiment_data(one: ExperimentChange) -> Row:
    written = ("line", "sheet", "name", "source", "variant", "start", "phenotype", "time")
    return {
        **{name: getattr(one.verdict, name) for name in (*written, "minimum", "maximum")},
        "before": one.before,
        "after": one.after,
        "decided": all(own.decided for own in (one.verdict_before, one.verdict_after) if own),
        "restored_by": list(one.restored_by),
        "perhaps_restored_by": list(one.perhaps_restored_by),
        **plain_data(_experiment_values(one)),
    }


def _variant_data(variant: Variant) -> Row:
    """Return one later model's part of the JSON."""
    nodes = [
        {"name": change.name, "status": change.status, "share": change.share}
        | {
            "before": change.before and node_data(change.before),
            "after": change.after and node_data(change.after),
        }
        for change in variant.nodes
    ]
    plain = ("added", "removed", "changed", "edges_added", "edges_removed", "delta_derrida_1")
    return {
        "model": summary_data(variant.report),
        **{name: plain_data(getattr(variant, name)) for name in plain},
        "nodes": nodes,
        "curves": {
            "m_over_n": list(variant.fractions),
            "before": list(variant.curve_before),
            "after": list(variant.curve_after),
            "interpolated": True,
        },
        "sdds": variant.report.sdds
        and {
            "derrida_0": variant.report.sdds.values[0],
            "derrida_1": variant.report.sdds.values[1],
            "delta_derrida_1": variant.delta_sdds_derrida_1,
            "before": plain_data(variant.sdds_before),
            "after": plain_data(variant.sdds_after),
        },
        **{name: plain_data(getattr(variant, name)) for name in _OF_THE_REVIEW},
        "experiments": list(map(_experiment_data, variant.experiments)),
        "long_run": plain_data(variant.long_run),
        "fates": variant.report.fates
        and variant.report.fates.to_dict()
        | plain_data(variant.fates)
        | {"own_attractors": plain_data(variant.report.fates.attractors)},
    }
