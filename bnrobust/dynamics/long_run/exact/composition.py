"""Compose the network with itself until every state is in its cycle.

Simulation suggests how many steps that takes, and how long the cycles are. The diagrams then prove
it for all states, or give states for which it fails, and these make the next suggestion.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from math import lcm
from typing import NamedTuple

import networkx as nx
import numpy as np

from ....function.gates import OFF, ON, GateList, GateRule
from ...compiled.circuit import Circuit
from ...method import NotExact
from ...states import States
from .. import limits
from ..cycles import Follower
from .diagrams import Diagrams, Functions


class Window(NamedTuple):
    """The state at successive late times, as functions of the first state.

    No cycle is longer than `longest`. The maps span a common period of all cycles if `whole`, and
    otherwise twice the longest, which is enough to tell any node's period (Fine and Wilf 1965).
    """

    maps: list[Functions]
    longest: int
    whole: bool
    returns: list[int]
    """For each cycle, one of these maps is at a time that its length divides."""


class Program:
    """Gate lists over one circuit's rows, to be run on diagrams."""

    def __init__(self, rules: Sequence[GateRule], rows: int) -> None:
        scratch = max((len(rule.gates) for rule in rules), default=0)
        self._results = rows + 1 + scratch
        self._spare = np.zeros(scratch + len(rules), np.int32)
        gates: list[tuple[int, ...]] = []
        for number, rule in enumerate(rules):
            gates += ((*gate, slot) for slot, gate in enumerate(rule.gates, start=rows + 1))
            gates.append((rule.output, ON, OFF, self._results + number))
        self._gates = np.array(gates, np.int32).reshape(-1, 4)

    def __call__(self, state: Functions) -> Functions:
        slots = Functions(state.owner, np.concatenate([[0], state.edges, self._spare]))
        state.owner.run(self._gates, slots)
        return slots[self._results :]


def sensitivity_rule(circuit: Circuit, regulator: int, target: int) -> GateRule:
    """Return the rule that tells whether flipping the regulator changes what the target's rule gives."""
    gates = GateList(len(circuit.nodes) + 1)
    off, on = (gates.include(circuit.rules[target], {regulator + 1: bit}) for bit in (OFF, ON))
    return gates.finish(gates.ite(off, on ^ 1, on))


def first_order(circuit: Circuit) -> list[int]:
    """Order the rows with the inputs first, and then each node soon after its regulators."""
    upstream = circuit.wiring().reverse()
    order = nx.dfs_postorder_nodes(upstream)
    return sorted(order, key=lambda row: row not in circuit.inputs)


class _WatchedSteps:
    """Gives up once the diagrams grow faster than in any published model that could be counted."""

    def __init__(self, program: Program, diagrams: Diagrams) -> None:
        self._program, self._diagrams, self._done = program, diagrams, 0

    def __call__(self, state: Functions) -> Functions:
        diagrams, is_early = self._diagrams, self._done < limits.EARLY_STEPS
        whole = diagrams.budget, diagrams.node_limit
        allowed = limits.FIRST_STEP_WORK * limits.WORK_GROWTH ** min(self._done, limits.EARLY_STEPS)
        diagrams.budget = min(diagrams.budget, int(allowed), limits.COMPOSING_WORK)
        diagrams.node_limit = limits.EARLY_NODES if is_early else limits.LATER_NODES
        try:
            state = self._program(state)
        except NotExact:
            if diagrams.work > whole[0]:
                raise
            raise NotExact("its decision diagrams grow too fast for the budget") from None
        diagrams.budget, diagrams.node_limit = whole
        self._done += 1
        return state


def compose_until_periodic(
    circuit: Circuit, diagrams: Diagrams, follower: Follower, give_up_early: bool = True
) -> Window:
    """Compose the step with itself until every state is proven to be in its cycle."""
    program = Program(circuit.rules, len(circuit.nodes))
    step = _WatchedSteps(program, diagrams) if give_up_early else program
    random = np.random.default_rng(0)
    present = np.array([row not in circuit.absent for row in range(diagrams.width)])
    states = random.integers(2, size=(limits.TRIAL_STATES, diagrams.width), dtype=np.uint8)
    maps, time = [Functions(diagrams, diagrams.variables.edges * present)], 0
    periods: set[int] = set()
    while True:
        settled, seen = _suggestion(follower, states * present, time)
        periods |= seen
        for _ in range(settled - time):
            maps = maps[1:] or [step(maps[0])]
        time = settled
        while len(maps) <= max(periods):
            maps.append(step(maps[-1]))
        unproven = _not_returning(maps, periods)
        if unproven.edge == OFF:
            break
        states = np.array(
            [diagrams.pick_state(unproven, random) for _ in range(limits.COUNTEREXAMPLES)]
        )
        del unproven
    length = min(lcm(*periods), 2 * max(periods))
    while len(maps) < length:
        maps.append(step(maps[-1]))
    whole = length == lcm(*periods)
    returns = [-time % period for period in ([length] if whole else _maximal(periods))]
    return Window(maps[:length], max(periods), whole, sorted(set(returns)))


def _suggestion(follower: Follower, states: States, time: int) -> tuple[int, set[int]]:
    """Return a time from `time` on at which these states are in their cycles, and the cycles' lengths."""
    periods = follower.ends(states, limits.MAX_TRANSIENT).periods
    if not periods.all() or periods.max() > limits.MAX_PERIOD:
        raise NotExact(
            f"it has a cycle of over {limits.MAX_PERIOD:,} steps, "
            f"or takes over {limits.MAX_TRANSIENT:,} to reach one"
        )
    wait = time
    while not follower.after(states, wait, int(periods.max())).periods.all():
        wait += 1 + wait // 8
    # Rarer states take longer still, and a step costs less than a failed proof.
    return wait + wait // 4 if wait > time else wait, set(periods.tolist())


def _not_returning(maps: Sequence[Functions], periods: set[int]) -> Functions:
    away = maps[0].owner.on
    for period in _maximal(periods):
        changes = (maps[0] ^ maps[period]) & away
        away = changes[np.unique(changes.edges, return_index=True)[1]].any()
    return away


def _maximal(periods: set[int]) -> Iterator[int]:
    for period in sorted(periods, reverse=True):
        if not any(other > period and other % period == 0 for other in periods):
            yield period
