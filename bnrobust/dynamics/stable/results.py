"""What `stable_states` returns, and its table."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from ...model.model import Model
from ...support.data import SCHEMA_VERSION, Table, Tables
from ...support.results import Section


@dataclass(frozen=True, slots=True)
class StableState:
    """A fixed point, or another minimal trap space.

    Attributes
    ----------
    name : str or None
        That of a stored state that it matches, or else of a stored phenotype that holds throughout.
    state : mapping
        Each node's value, or None if it is free.
    """

    name: str | None
    state: Mapping[str, int | None]

    @property
    def is_fixed_point(self) -> bool:
        """Whether no node is free."""
        return None not in self.state.values()


@dataclass(frozen=True, slots=True, kw_only=True)
class StableStates(Section):
    """A model's fixed points, and after them its other minimal trap spaces.

    Attributes
    ----------
    states : tuple of StableState
        Each setting of the inputs has its own.
    complete : bool
        False if the list is cut.
    fixed_point_count : int or None
        Of all fixed points, listed or not. None if the list is cut and they are too hard to count.
    inputs : tuple of str
    model : Model
    """

    states: tuple[StableState, ...] = field(repr=False)
    complete: bool
    fixed_point_count: int | None
    inputs: tuple[str, ...] = field(repr=False)
    model: Model = field(repr=False)

    _kind = "stable_states"

    def to_dict(self) -> dict[str, Any]:
        return {
            "schema_version": SCHEMA_VERSION,
            "model": self.model.name,
            "complete": self.complete,
            "fixed_point_count": self.fixed_point_count,
            "inputs": list(self.inputs),
            "states": [{"name": one.name, "state": dict(one.state)} for one in self.states],
        }

    def _tables(self) -> Tables:
        return {"states": self._state_table}

    def _state_table(self) -> Table:
        rows = [
            {"name": one.name, "fixed_point": one.is_fixed_point, "complete": self.complete}
            | {f"value_{node}": value for node, value in one.state.items()}
            for one in self.states
        ]
        return Table.of(rows, ["name", "fixed_point", "complete"])
