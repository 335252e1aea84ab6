"""What `control` returns, and its tables."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from ...dynamics.estimates import Bounded, Value, flat
from ...model.model import Model
from ...support.data import SCHEMA_VERSION, Table, Tables, plain_data
from ...support.results import Section


@dataclass(frozen=True, slots=True)
class SpreadValue:
    """A value on the way from a control set to its goal.

    Attributes
    ----------
    step : int
        0 for a node that is fixed. Any other comes after its causes, unless they keep one another.
    node : str
    value : int
    causes : tuple of str
        The nodes whose values decide its rule.
    from_start : bool
        Whether it has this value at the start, and its causes only keep it there.
    """

    step: int
    node: str
    value: int
    causes: tuple[str, ...]
    from_start: bool = False


@dataclass(frozen=True, slots=True, kw_only=True)
class ControlSet:
    """Nodes to fix, so that the goal holds throughout every minimal trap space. No subset does so.

    Attributes
    ----------
    changes : mapping
        Each node's value, or each species' level, as `Model.fix` takes them.
    variant : str
        The same, as `--variant` takes it.
    robustness : float or None
        The share of the `small_changes` to the other nodes' rules after which it still is a
        control set. None if it was not rated, or if there is no such change.
    small_changes : int or None
    upstream_robustness : float or None
        The same among the `upstream_changes`, which are those to the rules that can act on the goal
        once the set is fixed. The other changes never break it. Sets are ranked by this.
    upstream_changes : int or None
    breaking : mapping
        By node, how many changes to its rule break the set, the most first.
    hangs_on : str or None
        The first of those.
    by_spreading : bool
        Whether the values alone decide the goal, rule by rule. It then holds in every attractor.
    path : tuple of SpreadValue
        How they do so. Otherwise these are the values that they decide upstream of the goal.
    probability : Bounded or None
        If the set was tried by its fates, the goal's share of the cells in the long run.
    half_time : Value or None
        When that share is half-way there, which is 0 if all cells begin at the goal. None too if
        it hardly moves, or takes too many events to follow.
    defeated : bool or None
        Whether those fates met an attractor that misses the goal.
    """

    changes: Mapping[str, int]
    variant: str = field(repr=False)
    robustness: float | None = None
    small_changes: int | None = field(default=None, repr=False)
    upstream_robustness: float | None = None
    upstream_changes: int | None = field(default=None, repr=False)
    breaking: Mapping[str, int] = field(default_factory=dict, repr=False)
    hangs_on: str | None = None
    by_spreading: bool = field(repr=False)
    path: tuple[SpreadValue, ...] = field(repr=False)
    probability: Bounded | None = field(default=None, repr=False)
    half_time: Value | None = field(default=None, repr=False)
    defeated: bool | None = field(default=None, repr=False)


@dataclass(frozen=True, slots=True, kw_only=True)
class Control(Section):
    """The minimal control sets for a goal.

    Attributes
    ----------
    goal, definition : str
        Its name and its expression.
    sets : tuple of ControlSet
        By size, and then by upstream robustness. If the goal holds already, the only set is empty.
    complete : bool
        Whether those are all of up to `max_size` nodes.
    complete_up_to : int
        The size up to which they are all. It is -1 if not even the empty set was judged.
    candidates : tuple of str
        The nodes and species upstream of the goal that could be fixed.
    only : str or None
        "knock-outs" or "over-expressions", if the sets were limited to those.
    start : tuple or None
        The parts of the start to which the guarantee is narrowed.
    model : Model
    """

    goal: str
    definition: str = field(repr=False)
    sets: tuple[ControlSet, ...] = field(repr=False)
    max_size: int
    complete: bool
    complete_up_to: int = field(repr=False)
    candidates: tuple[str, ...] = field(repr=False)
    only: str | None = field(repr=False)
    start: tuple[str | Mapping[str, float], ...] | None = field(repr=False)
    model: Model = field(repr=False)
    _goal_nodes: tuple[str, ...] = field(default=(), repr=False)
    _explained: int = field(default=0, repr=False)

    _kind = "control"

    def to_dict(self) -> dict[str, Any]:
        names = [
            "goal",
            "definition",
            "max_size",
            "complete",
            "complete_up_to",
            "candidates",
            "only",
            "start",
            "sets",
        ]
        head = {"schema_version": SCHEMA_VERSION, "model": self.model.name}
        return head | {name: plain_data(getattr(self, name)) for name in names}

    def _tables(self) -> Tables:
        return {"sets": self._set_table, "paths": self._path_table}

    def _set_table(self) -> Table:
        own = ("variant", "robustness", "small_changes", "hangs_on", "by_spreading", "defeated")
        rows = (
            {"set": number, "size": len(one.changes)}
            | {name: getattr(one, name) for name in own}
            | flat({"probability": one.probability}, with_bounds=True)
            | flat({"half_time": one.half_time})
            | {"complete": self.complete}
            | {name: getattr(one, name) for name in ("upstream_robustness", "upstream_changes")}
            for number, one in enumerate(self.sets, start=1)
        )
        return Table.of(rows, ["set", "size", *own])

    def _path_table(self) -> Table:
        rows = (
            {"set": number} | plain_data(step) | {"causes": " ".join(step.causes)}
            for number, one in enumerate(self.sets, start=1)
            for step in one.path
        )
        return Table.of(rows, ["set", "step", "node", "value", "causes"])
