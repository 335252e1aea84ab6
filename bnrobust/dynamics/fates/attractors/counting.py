"""Count the asynchronous attractors where their states cannot be listed.

Fixed points are counted on a decision diagram. Every other attractor holds a candidate: a state in
which only nodes of a negative feedback vertex set can flip, and each only away from its retained
value (Trinh, Akutsu and Hiraishi 2022). Runs from the candidates then tell which are distinct.

AEON has no budget in work, so its answer within a time would depend on the machine.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import NamedTuple

import networkx as nx
import numpy as np

from bnrobust_parsers.network import has_probabilistic_rules

from ....function.gates import OFF, ON, GateRule
from ....support.progress import task
from ...compiled.circuit import compile_circuit
from ...compiled.rate_diagrams import RateDiagram
from ...long_run.cycles import Follower
from ...long_run.exact.composition import Program, compose_until_periodic, first_order
from ...long_run.exact.diagrams import Diagrams, Functions
from ...long_run.exact.representatives import Representatives
from ...method import NotExact
from ...native.blocks import key_of
from ...native.cells.runs import FIXED_POINT, TRAP_SPACE, UNSETTLED, can_meet
from ...states import FREE, StartDistribution, States
from .. import limits
from ..probabilities.sampled import ends_from
from ..setup.compiling import CompiledProcess
from ..setup.process import MarkovProcess
from ..setup.starts import RANDOM

_COUNTING = "Counting attractors, share of the budget"


class Counts(NamedTuple):
    attractors: int | None = None
    fixed_points: int | None = None


def count_attractors(compiled: CompiledProcess) -> Counts:
    """Count the attractors that the start can reach. A count is None unless it is proven."""
    process, fixed_points = compiled.process, None
    is_probabilistic = has_probabilistic_rules(compiled.model.graph)
    if process.kinetics.scheme.name == "synchronous" and not is_probabilistic:
        return _count_cycles(compiled)
    if not process.kinetics.core:
        return Counts(1, None if is_probabilistic else 1)
    if not process.kinetics.scheme.is_local or len(process.kinetics.core) > limits.MAX_CORE:
        return Counts()
    budget = _budget_for(process)
    with suppress(NotExact), task(_COUNTING, budget) as report:
        counter = _Counter(process, budget, report)
        resting = counter.fixed_points()
        # Behind a probabilistic rule, a core at rest need not be a fixed point.
        count = counter.diagrams.sat_count(resting)
        fixed_points = None if is_probabilistic else count
        return Counts(count + counter.cyclic_attractors(resting), fixed_points)
    return Counts(None, fixed_points)


def _budget_for(process: MarkovProcess) -> int:
    return int(limits.COUNTING_BUDGET * min(limits.LARGE_CORE / len(process.kinetics.core), 1) ** 4)


def count_fixed_points(compiled: CompiledProcess) -> int | None:
    """Count all fixed points, if that can be done within the budget."""
    process, is_probabilistic = compiled.process, has_probabilistic_rules(compiled.model.graph)
    if 0 < len(process.kinetics.core) <= limits.MAX_CORE and not is_probabilistic:
        budget = _budget_for(process)
        with suppress(NotExact), task(_COUNTING, budget) as report:
            return _Counter(process, budget, report).fixed_point_count()
    return None


def _count_cycles(compiled: CompiledProcess) -> Counts:
    """Count the synchronous attractors of all states, as the long run does.

    An encoding of levels that is not edited has no attractor among the states that are no level.
    """
    model, kinetics = compiled.model, compiled.process.kinetics
    is_whole = (compiled.process.start.subspace()[list(compiled.row_of.values())] == FREE).all()
    is_edited = bool(model.changes) and "booleanized" in model.graph.graph
    if (
        compiled.parts != (RANDOM,)
        or not is_whole
        or is_edited
        or len(kinetics.diagrams) > limits.MAX_CORE
    ):
        return Counts()
    circuit, budget = compile_circuit(model), limits.COUNTING_BUDGET
    with suppress(NotExact), task(_COUNTING, budget) as report:
        diagrams = Diagrams(first_order(circuit), budget, report)
        window = compose_until_periodic(circuit, diagrams, Follower(circuit))
        count = Representatives(circuit, window).count
        return Counts(count, _Counter(compiled.process, budget, report).fixed_point_count())
    return Counts()


def _rule_table(row: int, diagram: RateDiagram) -> np.ndarray | None:
    """Tabulate the value that the node moves to, with an axis for each other row and then its own."""
    if diagram.table is None:
        return None
    flips = (np.array(diagram.leaves)[diagram.table] > 0).reshape((2,) * len(diagram.rows)).T
    flips = (
        np.moveaxis(flips, diagram.rows.index(row), -1)
        if row in diagram.rows
        else np.stack([flips, flips], -1)
    )
    return np.asarray(flips ^ np.array([False, True]))


def _signed_wiring(
    rows: Sequence[int], diagrams: Sequence[RateDiagram]
) -> tuple[nx.DiGraph[int], dict[int, int]]:
    """Return the wiring with each edge's possible signs, 1 being negative, and each row's likelier value."""
    graph: nx.DiGraph[int] = nx.DiGraph()
    graph.add_nodes_from(rows)
    likelier = {}
    for row in rows:
        wanted = _rule_table(row, diagrams[row])
        likelier[row] = int(wanted is not None and wanted.mean() > 0.5)
        for axis, regulator in enumerate([*(one for one in diagrams[row].rows if one != row), row]):
            if wanted is None:
                signs = {0, 1}
            else:
                off, on = wanted.take(0, axis), wanted.take(1, axis)
                signs = {sign for sign, seen in enumerate((on & ~off, off & ~on)) if seen.any()}
            if signs:
                graph.add_edge(regulator, row, signs=signs)
    return graph, likelier


def _has_negative_cycle(graph: nx.DiGraph[int], component: set[int]) -> bool:
    """Tell whether a strongly connected graph has a negative cycle.

    It has none exactly if its nodes split in two by the signs of the paths between them.
    """
    parity = {min(component): 0}
    pending = list(parity)
    for row in pending:
        for target, edge in graph.succ[row].items():
            for sign in edge["signs"] if target in component else ():
                if target not in parity:
                    pending.append(target)
                if parity.setdefault(target, parity[row] ^ sign) != parity[row] ^ sign:
                    return True
    return False


def _negative_feedback_vertices(graph: nx.DiGraph[int]) -> set[int]:
    chosen, pending = set(), list(nx.strongly_connected_components(graph))
    while pending:
        if _has_negative_cycle(graph, component := pending.pop()):
            part = nx.DiGraph(graph.subgraph(component))

            def merit(row: int, part: nx.DiGraph[int] = part) -> tuple[bool, int]:
                loops = part.has_edge(row, row) and 1 in part.edges[row, row]["signs"]
                return loops, len(part.pred[row]) * len(part.succ[row])

            chosen.add(row := max(sorted(component), key=merit))
            part.remove_node(row)
            pending += nx.strongly_connected_components(part)
    return chosen


class _Counter:
    """Its variables are the rows of the core, by their places in that."""

    def __init__(self, process: MarkovProcess, budget: int, report: Callable[[int], None]) -> None:
        self._process, self._core = process, process.kinetics.core
        every = process.kinetics.diagrams
        self._place = {row: place for place, row in enumerate(self._core)}
        self._wiring, self._likelier = _signed_wiring(self._core, every)
        self._inputs = [self._place[row] for row in self._core if not any(every[row].leaves)]
        self._order = [self._place[row] for row in nx.dfs_postorder_nodes(self._wiring.reverse())]
        self.diagrams = Diagrams(self._order, budget, report)
        rules = [self._gates(every[row]) for row in self._core]
        self._unstable = Program(rules, len(self._core))(self.diagrams.variables)
        self._reachable = self._closure(self._support(process.start))

    def _gates(self, diagram: RateDiagram) -> GateRule:
        signals = [2 * self._place[row] + 2 for row in diagram.rows]
        return diagram.as_gates(signals, len(self._core) + 1)

    def _support(self, start: StartDistribution) -> Functions:
        start = start.holding(
            {row: 0 for row in range(len(start.certain)) if row not in self._place}
        )
        drawn = {row for draw in start.draws for row in draw.rows.tolist()}
        support = self._cube([row for row in self._core if row not in drawn], start.certain)
        state = start.certain.copy()
        for rows, (settings, _), _ in start.draws:
            if len(distinct := np.unique(settings, axis=0)) < 2 ** len(rows):
                cubes = []
                for state[rows] in distinct:
                    cubes.append(self._cube(rows.tolist(), state))
                support &= self.diagrams.joined(cubes).any()
        return support

    def _cube(self, rows: Sequence[int], state: States) -> Functions:
        variables = self.diagrams.variables[[self._place[row] for row in rows]]
        return ~Functions(self.diagrams, variables.edges ^ state[list(rows)]).any()

    def _flipped(self, states: Functions, variable: int) -> Functions:
        return self.diagrams.variables[variable].ite(
            states.restrict({variable: 0}), states.restrict({variable: 1})
        )

    def _closure(self, states: Functions) -> Functions:
        """Return all that the states can reach."""
        whole, before = self.diagrams.budget, ON
        self.diagrams.budget = whole // limits.REACHING_SHARE
        while states.edge != before:
            before, kept = states.edge, states
            for variable in self._order:
                states |= self._flipped(states & self._unstable[variable], variable)
            del kept
        self.diagrams.budget = whole
        return states

    def _all(self, conditions: Functions) -> Functions:
        """Return the reachable states that meet every condition."""
        states = self._reachable
        for variable in self._order:
            states &= conditions[variable]
        return states

    def fixed_points(self) -> Functions:
        return self._all(~self._unstable)

    def fixed_point_count(self) -> int:
        return self.diagrams.sat_count(self.fixed_points())

    def cyclic_attractors(self, resting: Functions) -> int:
        """Count the cyclic attractors, given the fixed points, or raise NotExact."""
        diagrams, retained = self.diagrams, _negative_feedback_vertices(self._wiring)
        if not retained:
            return 0
        excused = [
            diagrams.variables.edges[self._place[row]] ^ 1 ^ self._likelier[row]
            if row in retained
            else OFF
            for row in self._core
        ]
        candidates = self._all(~self._unstable | Functions(diagrams, excused)) & ~resting
        others = [variable for variable in self._order if variable not in self._inputs]
        count, most = 0, limits.CANDIDATE_CELLS // self._process.rows
        random = np.random.default_rng(0)
        for sweep in range(limits.SWEEPS):
            if (left := diagrams.sat_count(candidates)) <= (
                most if sweep else limits.FEW_CANDIDATES
            ):
                return count + self._distinct(diagrams.all_states(candidates))
            # A setting of the inputs has an attractor. With one candidate and no fixed point, just one.
            alone = candidates & ~resting.exists(others)
            settings = diagrams.sat_count(alone.exists(others)) >> len(others)
            if settings == diagrams.sat_count(alone):
                count, candidates = count + settings, candidates & ~alone
            if left > most:
                # Each attractor keeps a candidate under any update, and those that meet become one.
                for variable in random.permutation(others).tolist():
                    moving = self._unstable[variable]
                    candidates = (
                        candidates & ~moving | self._flipped(candidates & moving, variable)
                    ) & ~resting
        raise NotExact

    def _distinct(self, candidates: States) -> int:
        """Count the cyclic attractors in which runs from the candidates end, or raise NotExact."""
        if not len(candidates):
            return 0
        whole = self._process
        states = np.zeros((len(candidates), whole.rows), np.uint8)
        states[:, self._core] = candidates
        process = whole.observing(self._core)
        # One unsettled run leaves the count open, so a few go first.
        stride = len(states) // limits.CANDIDATES_TRIED_FIRST + 1
        for tried in (states[::stride], states) if stride > 1 else (states,):
            ends = ends_from(process, np.ascontiguousarray(tried), 0, 0)
            if (ends.kinds == UNSETTLED).any():
                raise NotExact
        kinds, hashes, states = ends.kinds, ends.hashes, ends.states
        # A minimal trap space holds just one attractor if all its candidates can meet.
        _, firsts, of_run = np.unique(hashes, return_index=True, return_inverse=True)
        later = np.flatnonzero((kinds == TRAP_SPACE) & (firsts[of_run] != np.arange(len(kinds))))
        steps = limits.STEPS_TO_MEET_A_NODE * whole.rows
        if not can_meet(
            process.network, states[later], states[firsts[of_run[later]]], key_of(0, 0), steps
        ).all():
            raise NotExact
        # Or else a listed class could be that of a trap space, and count twice.
        cyclic = firsts[kinds[firsts] != FIXED_POINT]
        spaces = process.trap_spaces(states[cyclic])
        is_space = kinds[cyclic] == TRAP_SPACE
        if not {one.tobytes() for one in spaces[is_space]}.isdisjoint(
            one.tobytes() for one in spaces[~is_space]
        ):
            raise NotExact
        return len(cyclic)
