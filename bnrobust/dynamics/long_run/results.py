"""What `long_run` returns, and its tables."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, fields
from typing import Any

from ...support.data import Row, Table, Tables
from ...support.results import ByName, Section
from ..estimates import Value, flat
from ..events import event_table, state_table
from .attractors import Attractor


@dataclass(frozen=True, slots=True, kw_only=True)
class Measures:
    """Between a uniformly random state, and the same with one node flipped.

    `coherence` is the chance that both reach one attractor, and `quasicoherence` that every node is
    of one kind in both: always OFF, always ON or varying. `fragility` sums the gaps between the
    nodes' shares of time ON. `final_distance` is the time average of the Hamming distance, and so
    counts a shift of phase too. `settled_derrida_1` is D(1) from where the model settles.
    """

    coherence: Value | None
    quasicoherence: Value | None
    fragility: Value | None
    final_distance: Value | None
    settled_derrida_1: Value | None


@dataclass(frozen=True, slots=True, kw_only=True)
class NodeLongRun(Measures):
    """The measures for a flip of this node, which are None for an excluded input."""

    name: str
    label: str
    probability_on: Value
    is_input: bool = False


@dataclass(frozen=True, slots=True, kw_only=True)
class LongRun(Measures, Section):
    """The measures' means over the flipped nodes, and `by_inputs` under both treatments.

    If the `method` is "simulated", `reason` says why. There were then `pairs` runs for each node,
    with up to `steps` steps to settle, and `unsettled` of all the `runs` are not proven to have.
    Those are measured as they were, and make the values `Bounded`. With noise, `control` has the
    measures with no flip.
    """

    method: str
    dynamics: str
    inputs: str
    attractor_count: int | None
    by_inputs: Mapping[str, Measures] = field(repr=False)
    nodes: ByName[NodeLongRun] = field(repr=False)
    attractors: tuple[Attractor, ...] = field(repr=False)
    attractors_are_largest: bool = field(repr=False)
    """Whether it is proven that no other attractor has a larger basin."""
    control: Measures | None = field(default=None, repr=False)
    reason: str | None = None
    pairs: int | None = None
    steps: int | None = None
    seed: int | None = None
    runs: int = 0
    unsettled: int = 0

    _kind = "long_run"

    def _tables(self) -> Tables:
        """Name the tables of the nodes and of the attractors."""

        def nodes() -> Table:
            measures = self._node_measures()
            named = ({"name": node.name, "label": node.label} for node in self.nodes)
            return Table.of(row | measures(row["name"]) | {"method": self.method} for row in named)

        def events() -> Table:
            self._check_has_cycles()
            return event_table(one.events for one in self.attractors)

        def states() -> Table:
            self._check_has_cycles()
            return state_table([n.name for n in self.nodes], (a._members for a in self.attractors))

        tables = {"long_run": nodes, "attractors": self._attractor_table, "exits": self._exit_table}
        return tables | {"attractor_events": events, "attractor_states": states}

    def _check_has_cycles(self) -> None:
        """Refuse a table of attractors where none are listed, as an empty one would mislead."""
        if self.dynamics != "synchronous" or self.control:
            raise ValueError(
                "the long run lists attractors only under deterministic, synchronous update. "
                "For any other, use --fates and --table fate_attractors"
            )

    def _attractor_table(self) -> Table:
        self._check_has_cycles()
        rows = [
            {"attractor": number, "length": one.length}
            | flat({"basin_share": one.basin_share})
            | {"coherence": one.coherence and one.coherence.value}
            | {f"mean_{node}": mean for node, mean in one.mean_state.items()}
            | {"name": one.name}
            for number, one in enumerate(self.attractors, start=1)
        ]
        return Table.of(rows, ["attractor", "length", "basin_share"])

    def _exit_table(self) -> Table:
        self._check_has_cycles()
        columns = ["attractor", "node", "share", "to_attractor", "changed"]
        rows = [
            (
                number,
                one.node,
                one.share,
                None if one.to is None else one.to + 1,
                " ".join(one.changed or ()),
            )
            for number, attractor in enumerate(self.attractors, start=1)
            for one in attractor.exits or ()
        ]
        return Table(columns, [dict(zip(columns, row, strict=True)) for row in rows])

    def _network_measures(self) -> Row:
        row = {"long_run_method": self.method, "long_run_dynamics": self.dynamics}
        row |= {"attractor_count": self.attractor_count} | flat(_by_name(self))  # type: ignore[arg-type]
        if self.control:
            row |= flat({f"control_{name}": one for name, one in _by_name(self.control).items()})
        return row | {"unsettled_runs": self.unsettled}

    def _node_measures(self) -> Callable[[str], Row]:
        nodes = {node.name: node for node in self.nodes}
        return lambda name: flat(
            {"long_run_probability_on": nodes[name].probability_on} | _by_name(nodes[name])
        )


def _by_name(measures: Measures) -> dict[str, Any]:
    return {one.name: getattr(measures, one.name) for one in fields(Measures)}
