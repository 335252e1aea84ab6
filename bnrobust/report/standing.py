"""Where a model stands among published ones, by a table of our own values for those."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cache
from pathlib import Path

from ..robustness.nodes import NodeReport

TABLE = Path(__file__).with_name("published_models.csv")
_TIE = 1e-9


@dataclass(frozen=True)
class Standing:
    """The `percentile` is the share of the published `models` with a lower value. Ties count by half."""

    value: float
    percentile: float
    models: int


def ruled(nodes: Iterable[NodeReport]) -> list[NodeReport]:
    """Return the nodes that are neither inputs nor constants, and have one rule."""
    return [one for one in nodes if one.regulators and one.canalization and not one.is_input]


def rule_measures(nodes: Iterable[NodeReport]) -> dict[str, float | None]:
    rules = ruled(nodes)
    nested = sum(bool(one.canalization and one.canalization.nested) for one in rules)
    return {
        "nested_share": nested / len(rules) if rules else None,
        "mean_in_degree": sum(len(one.regulators) for one in rules) / len(rules) if rules else None,
    }


@cache
def _published() -> list[list[str]]:
    return [line.split(",") for line in TABLE.read_text("utf-8").splitlines() if line[0] != "#"]


def standing_of(value: float, column: str) -> Standing:
    header, *rows = _published()
    place, value = header.index(column), float(value)
    others = [float(row[place]) for row in rows if row[place]]
    lower = sum((other < value - _TIE) + (other <= value + _TIE) for other in others) / 2
    return Standing(value, 100 * lower / len(others), len(others))
