"""The attractors that a report lists, and the flips that tip each into another."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from math import sqrt
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .circuit import Circuit
from .cycles import Ends, Follower, States
from .tally import Value

MAX_STATES_SHOWN = 64
_SAMPLES = 8192
_FEWEST_VISITS = 8
_GATES_FOR_EXITS = 400_000_000
_GATES_FOR_SAMPLES = 300_000_000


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
    """

    length: int
    basin_share: Value
    mean_state: Mapping[str, float] = field(repr=False)
    states: tuple[str, ...] | None = field(repr=False)
    coherence: Value | None = None
    exits: tuple[Exit, ...] | None = field(default=None, repr=False)


class Basins(NamedTuple):
    ends: Ends
    shares: Sequence[Value]
    proven: bool
    """Whether no other basin is larger."""

    def ranking(self) -> list[int]:
        keys = [
            (-s.value, x.tobytes()) for s, x in zip(self.shares, self.ends.smallest, strict=True)
        ]
        return sorted(range(len(keys)), key=keys.__getitem__)


def _sample(circuit: Circuit, follower: Follower, random: np.random.Generator, steps: int) -> Ends:
    count = min(_SAMPLES, max(2**24 // len(circuit.nodes), 512))
    states = random.integers(2, size=(count, len(circuit.nodes)), dtype=np.uint8)
    states[:, list(circuit.absent)] = 0
    affordable = _GATES_FOR_SAMPLES * 512 // (count * circuit.cost)
    return follower.ends(states, min(steps, max(affordable, 64)))


def most_reached(
    circuit: Circuit, follower: Follower, random: np.random.Generator, count: int, steps: int
) -> tuple[Ends, list[int]]:
    """The cycles that random states reach most often, and how often."""
    ends = _sample(circuit, follower, random, steps)
    rows = {ends.smallest[row].tobytes(): row for row in np.flatnonzero(ends.periods).tolist()}
    common = _visits(ends).most_common(count)
    return ends.at([rows[name] for name, _ in common]), [visits for _, visits in common]


def _visits(ends: Ends) -> Counter[bytes]:
    return Counter(state.tobytes() for state in ends.smallest[ends.periods > 0])


def sampled_basins(
    circuit: Circuit, follower: Follower, seed: int, count: int, steps: int
) -> Basins:
    """One sample picks them and another measures them, or the luckiest would look too large."""
    random = np.random.default_rng([seed, 1])
    ends, visits = most_reached(circuit, follower, random, count, steps)
    ends = ends.at([row for row, seen in enumerate(visits) if seen >= _FEWEST_VISITS])
    second = _sample(circuit, follower, random, steps)
    runs, again = len(second.periods), _visits(second)
    shares = [again[state.tobytes()] / runs for state in ends.smallest]
    errors = [max(sqrt(share * (1 - share) / runs), 1.5 / runs) for share in shares]
    return Basins(ends, list(map(Value, shares, errors)), proven=False)


def describe(
    circuit: Circuit, follower: Follower, basins: Basins, flipped: Sequence[int], steps: int
) -> tuple[Attractor, ...]:
    """By falling basin. With no `flipped` rows, the exits are not looked for."""
    ranking = basins.ranking()
    ends, present = basins.ends.at(ranking), circuit.present
    places = {state.tobytes(): place for place, state in enumerate(ends.smallest)}
    attractors, gates_left = [], _GATES_FOR_EXITS
    for place, length in enumerate(ends.periods.tolist()):
        cycle = follower.cycle(ends.smallest[place], length)
        shown = cycle[:, present] if length <= MAX_STATES_SHOWN else None
        coherence = exits = None
        runs = length * len(flipped)
        cost = (runs // 512 + 1) * (circuit.cost * (64 + 4 * length) + 200 * len(present))
        if flipped and cost <= gates_left:
            gates_left -= cost
            exits = _exits(circuit, follower, cycle, flipped, places, steps)
            if all(one.changed is not None for one in exits):
                left = sum(round(one.share * length) for one in exits)
                coherence = Value((runs - left) / runs)
        attractors.append(
            Attractor(
                length,
                basins.shares[ranking[place]],
                {circuit.nodes[row]: float(cycle[:, row].mean()) for row in present},
                None if shown is None else tuple((row + 48).tobytes().decode() for row in shown),
                coherence,
                exits,
            )
        )
    return tuple(attractors)


def _kinds(state: States, varying: States) -> NDArray[np.uint8]:
    return np.where(varying, np.uint8(2), state)


def _exits(
    circuit: Circuit,
    follower: Follower,
    cycle: States,
    flipped: Sequence[int],
    places: Mapping[bytes, int],
    steps: int,
) -> tuple[Exit, ...]:
    length, home = len(cycle), cycle[0].tobytes()
    before = _kinds(cycle[0], cycle.min(axis=0) ^ cycle.max(axis=0))
    counts: Counter[tuple[int, int | None, bytes | None]] = Counter()
    runs = np.arange(length * len(flipped))
    for block in np.array_split(runs, -(-len(runs) // 512)):
        rows, states = np.array(flipped)[block // length], cycle[block % length]
        states[np.arange(len(block)), rows] ^= 1
        ends = follower.ends(states, steps)
        changed = _kinds(ends.smallest, ends.varying) != before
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
