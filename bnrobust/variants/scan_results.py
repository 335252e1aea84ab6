"""What `scan` returns."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from ..dynamics.tally import Value, flat
from ..report.report import Report, summary_data
from ..support.data import SCHEMA_VERSION, Row, Table, Tables, plain_data
from ..support.results import Result
from .shifts import LongRunShift, shift_columns


@dataclass(frozen=True, slots=True)
class ScanRow:
    """`node` fixed at `value`: everywhere, or only in the rule of `target`.

    The results are None if no node would be left to count.
    """

    node: str
    target: str | None
    value: int
    derrida_1: float | None
    delta_derrida_1: float | None
    regime: str | None
    long_run: LongRunShift | None = field(default=None, repr=False)


@dataclass(frozen=True, slots=True)
class DoubleMutant:
    """Two nodes fixed at once. The mappings cover the watched nodes but those two.

    `interaction` is the change in a node's probability of being ON, less the changes of the two
    singles. `beyond` is how far that probability lies outside the range of the wild type and both
    singles, and `excess` adds up the clear ones. A synthetic lethal pair has an excess.
    """

    fixed: Mapping[str, int]
    excess: Value
    interaction: Mapping[str, Value] = field(repr=False)
    beyond: Mapping[str, Value] = field(repr=False)
    exact: bool
    """Whether the pair and both its singles are."""
    long_run: LongRunShift = field(repr=False)


@dataclass(frozen=True, eq=False)
class Scan(Result):
    """The report on the model as it is, and the interventions by falling effect.

    With the long run, that is the effect on the `watched` nodes, and `doubles` go by their excess.
    The tables are "rows", and "doubles" if there are any.
    """

    report: Report
    rows: tuple[ScanRow, ...] = field(repr=False)
    watched: tuple[str, ...] = ()
    doubles: tuple[DoubleMutant, ...] = field(default=(), repr=False)

    _kind = "scan"

    @property
    def warnings(self) -> tuple[str, ...]:
        return self.report.warnings

    def to_dict(self) -> dict[str, Any]:
        return {
            "schema_version": SCHEMA_VERSION,
            "inputs": self.report.inputs,
            "model": summary_data(self.report),
            "long_run": self.report.long_run and self.report.long_run.to_dict(),
            "watched": list(self.watched),
            "rows": [self._row(row) | {"long_run": plain_data(row.long_run)} for row in self.rows],
            "doubles": plain_data(self.doubles),
            "warnings": list(self.warnings),
        }

    def _row(self, row: ScanRow) -> Row:
        own = {name: getattr(row, name) for name in ScanRow.__slots__ if name != "long_run"}
        return own | {"label": self.report.model.label(row.node)}

    def _tables(self) -> Tables:
        return {"rows": self._row_table} | ({"doubles": self._double_table} if self.doubles else {})

    def _row_table(self) -> Table:
        return Table.of(
            [
                self._row(row)
                | {"inputs": self.report.inputs}
                | (shift_columns(row.long_run) if row.long_run else {})
                for row in self.rows
            ]
        )

    def _double_table(self) -> Table:
        return Table.of(
            [
                dict(zip(("node", "second_node"), pair.fixed, strict=True))
                | dict(zip(("value", "second_value"), pair.fixed.values(), strict=True))
                | flat({"excess": pair.excess})
                | flat({f"interaction_{node}": pair.interaction.get(node) for node in self.watched})
                | shift_columns(pair.long_run)
                for pair in self.doubles
            ]
        )
