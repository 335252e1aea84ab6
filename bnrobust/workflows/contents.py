"""What a file holds, for `bnrobust show`."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

from bnrobust_parsers.network import alternatives_of
from bnrobust_parsers.rules.printing import format_rule

from ..model.inputs import input_nodes
from ..model.model import Model
from ..support.data import SCHEMA_VERSION, Row, Table, Tables, plain_data
from ..support.results import Result


@dataclass(frozen=True)
class Contents(Result):
    model: Model

    _kind = "contents"

    def node_rows(self) -> list[Row]:
        """Return one row for each node, with its rule as text."""
        model, readouts = self.model, set(self.model.stored.readouts)
        inputs = set(input_nodes(model.graph))
        return [
            {
                "name": node,
                "label": model.label(node),
                "is_input": node in inputs,
                "is_readout": node in readouts,
                "rule": "; ".join(
                    format_rule(rule) + (f" (chance {float(chance):g})" if chance < 1 else "")
                    for chance, rule in alternatives_of(attributes)
                ),
            }
            for node, attributes in model.graph.nodes(data=True)
        ]

    def to_dict(self) -> dict[str, Any]:
        """Return the nodes and all that the file stores with them, as plain data."""
        model, stored = self.model, self.model.stored
        return {
            "schema_version": SCHEMA_VERSION,
            "name": model.name,
            "format": model.format,
            "nodes": self.node_rows(),
            "booleanized": plain_data(model.graph.graph.get("booleanized", {})),
            "readouts": list(stored.readouts),
            "default_start": stored.default_start,
            "starts": plain_data(stored.starts),
            "phenotypes": dict(stored.phenotypes),
            "variants": {
                name: [change._asdict() for change in changes]
                for name, changes in stored.variants.items()
            },
            "refused_starts": dict(stored.refused_starts),
            "refused_variants": dict(stored.refused_variants),
            **{name: plain_data(getattr(stored, name)) for name in ("time", "tick", "schedule")},
            "ranks": dict(stored.ranks),
            "priorities": {
                name: [plain_data(one._asdict()) for one in classes]
                for name, classes in stored.priorities.items()
            },
            "refused_priorities": dict(stored.refused_priorities),
            "passed_over": list(stored.passed_over),
        }

    def _tables(self) -> Tables:
        return {"nodes": lambda: Table.of(self.node_rows())}
