"""The attractors that a report lists, and the flips that tip each into another."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from ..compiled.circuit import Circuit
from ..estimates import Value, share_of_runs
from ..events import Event, events_along, state_shares
from ..native.bits import LANES
from ..states import FREE, WeightedStates
from ..streams import Stream
from . import limits
from .cycles import CycleEnds, Follower

MAX_STATES_SHOWN, _MOST_HELD = 64, 2**22


@dataclass(frozen=True, slots=True)
class Exit:
    """Flipping `node` in this `share` of an attractor's states sends the cell to another.

    `to` is that one's place in the list, from 0, or None if it is not listed. `changed` are the
    nodes that go from one of always OFF, always ON and varying to another. It is None, like `to`,
    if the runs reached no cycle within the steps allowed.
    """

    node: str
    share: float
    to: int | None
    changed: tuple[str, ...] | None


@dataclass(frozen=True, slots=True)
class Attractor:
    """A cycle under synchronous update. Only its `basin_share` can be an estimate.

    `states` has a digit for each node, and is None for a cycle of over 64 states. `coherence` is the
    share of flips, in any of its states, after which the cell comes back. That and the `exits` are
    None if they would take too long, and `coherence` also if some flip led to no cycle in time.
    `name` is that of a stored state or phenotype that holds throughout. `events` are its nodes'
    rises and falls in their order, or None for a cycle of over 256 states.
    """

    length: int
    basin_share: Value
    mean_state: Mapping[str, float] = field(repr=False)
    states: tuple[str, ...] | None = field(repr=False)
    coherence: Value | None = None
    exits: tuple[Exit, ...] | None = field(default=None, repr=False)
    name: str | None = field(default=None, repr=False)
    events: tuple[Event, ...] | None = field(default=None, repr=False)
    _members: WeightedStates | None = field(default=None, repr=False, compare=False)

    def state_shares(self) -> list[tuple[dict[str, int], float]]:
        """Return its states in the order of time, each with its share of the time.

        Returns
        -------
        list of (dict, float)

        Raises
        ------
        ValueError
            If its states have over four million values in all.
        """
        return state_shares(self.mean_state, self._members)


class Basins(NamedTuple):
    ends: CycleEnds
    shares: Sequence[Value]
    proven: bool
    """Whether no other basin is larger."""

    def ranking(self) -> list[int]:
        keys = [
            (-s.value, x.tobytes()) for s, x in zip(self.shares, self.ends.smallest, strict=True)
        ]
        return sorted(range(len(keys)), key=keys.__getitem__)


def _sample(
    circuit: Circuit, follower: Follower, random: np.random.Generator, steps: int
) -> CycleEnds:
    count = min(limits.SAMPLES, max(limits.CELLS_SAMPLED // len(circuit.nodes), LANES))
    affordable = limits.GATES_FOR_SAMPLES * LANES // (count * circuit.cost)
    states = random.integers(2, size=(count, len(circuit.nodes)), dtype=np.uint8)
    states[:, list(circuit.absent)] = 0
    return follower.ends(states, min(steps, max(affordable, limits.USUAL_STEPS_TO_A_CYCLE)))


def most_reached(
    circuit: Circuit, follower: Follower, random: np.random.Generator, count: int, steps: int
) -> tuple[CycleEnds, list[int]]:
    """Return the cycles that random states reach most often, and how often they do."""
    ends = _sample(circuit, follower, random, steps)
    rows = {ends.smallest[row].tobytes(): row for row in np.flatnonzero(ends.periods).tolist()}
    common = _visits(ends).most_common(count)
    return ends.at([rows[name] for name, _ in common]), [visits for _, visits in common]


def _visits(ends: CycleEnds) -> Counter[bytes]:
    return Counter(state.tobytes() for state in ends.smallest[ends.periods > 0])


def sampled_basins(circuit: Circuit, seed: int, count: int, steps: int) -> Basins:
    """Estimate the largest basins.

    One sample picks them and another measures them, as the luckiest would otherwise look too large.
    """
    random, follower = np.random.default_rng([seed, Stream.CONTROL]), Follower(circuit)
    ends, visits = most_reached(circuit, follower, random, count, steps)
    ends = ends.at([row for row, seen in enumerate(visits) if seen >= limits.FEWEST_VISITS])
    second = _sample(circuit, follower, random, steps)
    runs, again = len(second.periods), _visits(second)
    shares = (share_of_runs(again[state.tobytes()], runs) for state in ends.smallest)
    return Basins(ends, [Value(one.value, one.standard_error) for one in shares], proven=False)


def describe(
    circuit: Circuit, follower: Follower, basins: Basins, flipped: Sequence[int], steps: int
) -> tuple[Attractor, ...]:
    """Describe the attractors, the largest basin first. With no `flipped` rows, no exits are sought."""
    ranking = basins.ranking()
    ends, present = basins.ends.at(ranking), circuit.present
    places = {state.tobytes(): place for place, state in enumerate(ends.smallest)}
    attractors, gates_left = [], limits.GATES_FOR_EXITS
    for place, length in enumerate(ends.periods.tolist()):
        cycle = follower.cycle(ends.smallest[place], length)
        shown = cycle.states[:, present] if length <= MAX_STATES_SHOWN else None
        coherence = exits = None
        runs = length * len(flipped)
        stepping = circuit.cost * (limits.USUAL_STEPS_TO_A_CYCLE + 4 * length)
        cost = (runs // LANES + 1) * (stepping + limits.GATES_TO_COMPARE_A_NODE * len(present))
        if flipped and cost <= gates_left:
            gates_left -= cost
            exits = _exits(circuit, follower, cycle, flipped, places, steps)
            if all(one.changed is not None for one in exits):
                left = sum(round(one.share * length) for one in exits)
                coherence = Value((runs - left) / runs)
        means = {
            circuit.nodes[row]: mean
            for row, mean in zip(present, cycle.mean_state()[present].tolist(), strict=True)
        }
        digits = (
            None if shown is None else tuple((row + ord("0")).tobytes().decode() for row in shown)
        )
        share = basins.shares[ranking[place]]
        own = cycle._replace(states=cycle.states[:, present])
        order = (
            events_along(own.states, list(means)),
            own if own.states.size <= _MOST_HELD else None,
        )
        attractors.append(Attractor(length, share, means, digits, coherence, exits, None, *order))
    return tuple(attractors)


def _exits(
    circuit: Circuit,
    follower: Follower,
    cycle: WeightedStates,
    flipped: Sequence[int],
    places: Mapping[bytes, int],
    steps: int,
) -> tuple[Exit, ...]:
    """Flip each of these rows in each state of a cycle, and tally the flips that do not return."""
    length, home, before = len(cycle.states), cycle.states[0].tobytes(), cycle.subspace()
    counts: Counter[tuple[int, int | None, bytes | None]] = Counter()
    runs = np.arange(length * len(flipped))
    for block in np.array_split(runs, -(-len(runs) // LANES)):
        rows, states = np.array(flipped)[block // length], cycle.states[block % length]
        states[np.arange(len(block)), rows] ^= 1
        ends = follower.ends(states, steps)
        changed = np.where(ends.varying, FREE, ends.smallest) != before
        for run, row in enumerate(rows.tolist()):
            if not ends.periods[run]:
                counts[row, None, None] += 1
            elif (name := ends.smallest[run].tobytes()) != home:
                counts[row, places.get(name), changed[run].tobytes()] += 1
    nodes = np.array(circuit.nodes, object)
    return tuple(
        Exit(
            circuit.nodes[row],
            count / length,
            place,
            None if mask is None else tuple(nodes[np.frombuffer(mask, bool)]),
        )
        for (row, place, mask), count in counts.items()
    )
