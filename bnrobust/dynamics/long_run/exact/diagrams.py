"""Vectors of Boolean functions as decision diagrams, within a budget of work.

The engine is our own, for want of a library that serves. OxiDD, which counts single wide rules,
neither counts its steps nor reorders the variables by itself, and no fixed order keeps the larger
models small. CUDD reorders, but was slower than this engine on ten models of ten, and its binding
`dd` has no wheel for Windows or ARM Macs.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from copy import copy, deepcopy
from typing import Any
from weakref import WeakSet

import numpy as np
from numpy.typing import NDArray

from ...method import NotExact
from ...native.diagrams import nodes as native
from ...native.diagrams import operations, sifting
from ...native.diagrams.nodes import HIGH, LOW, VARIABLE, WORK, WORK_LIMIT, Integers
from .. import limits


class Functions:
    """The functions of one `Diagrams`. Operators work entry by entry, and broadcast."""

    __slots__ = ("__weakref__", "edges", "owner")

    def __init__(self, owner: Diagrams, edges: Any) -> None:
        self.owner = owner
        self.edges: Integers = np.array(edges, np.int32, ndmin=1)
        owner.in_use.add(self)

    def __deepcopy__(self, copies: dict[int, Any]) -> Functions:
        return Functions(deepcopy(self.owner, copies), self.edges)

    def __len__(self) -> int:
        return len(self.edges)

    def __getitem__(self, index: Any) -> Functions:
        return Functions(self.owner, self.edges[index])

    def __invert__(self) -> Functions:
        return Functions(self.owner, self.edges ^ 1)

    def __and__(self, other: Functions) -> Functions:
        return self.ite(other, self.owner.off)

    def __or__(self, other: Functions) -> Functions:
        return self.ite(self.owner.on, other)

    def __xor__(self, other: Functions) -> Functions:
        return self.ite(~other, other)

    def ite(self, if_on: Functions, if_off: Functions) -> Functions:
        operands = [self, if_on, if_off]
        count = max(map(len, operands)) if all(map(len, operands)) else 0
        slots = self.owner.joined([*operands, Functions(self.owner, np.zeros(count))])
        gates, start = np.empty((count, 4), np.int32), 0
        for column, operand in enumerate(operands):
            gates[:, column] = 2 * (start + np.arange(len(operand)))[:count]
            start += len(operand)
        gates[:, 3] = start + np.arange(count)
        self.owner.run(gates, slots)
        return slots[start:]

    def _folded(self, start: int, gate: Callable[[int], tuple[int, ...]]) -> Functions:
        slots = Functions(self.owner, [0, start, *self.edges])
        gates = [(*gate(2 * slot), 1) for slot in range(2, len(slots))]
        self.owner.run(np.array(gates, np.int32).reshape(-1, 4), slots)
        return slots[1]

    def any(self, also: Functions | None = None) -> Functions:
        return self._folded(0 if also is None else also.edge, lambda signal: (2, 1, signal))

    def tuples(self, after: Functions | None = None) -> Functions:
        """Return one diagram, whose leaves are the tuples of these functions' values, after another's."""
        return self._folded(
            0 if after is None else after.edge, lambda signal: (2, signal, operations.PAIR)
        )

    @property
    def edge(self) -> int:
        return int(self.edges.item())

    def shares(self) -> NDArray[np.float64]:
        """Return the share of all states in which each function is ON."""
        listed, roots = self.owner.list_edges(self)
        shares = np.empty(len(listed))
        native.shares_on(listed, shares)
        return shares[roots]

    def restrict(self, values: Mapping[int, int]) -> Functions:
        return self.owner.project(self, {v: operations.SET_OFF + bit for v, bit in values.items()})

    def exists(self, variables: Iterable[int]) -> Functions:
        return self.owner.project(self, dict.fromkeys(variables, operations.EITHER))

    def boolean_difference(self, variable: int) -> Functions:
        return self.owner.project(self, {variable: operations.DIFFERENCE})


class Diagrams:
    """Work is counted in steps of the inner loops, so that it is the same on every run."""

    def __init__(self, order: Sequence[int], budget: int, report: Callable[[int], None]) -> None:
        self.width, self.budget, self._report = len(order), budget, report
        self.node_limit = limits.MAX_NODES
        self.in_use: WeakSet[Functions] = WeakSet()
        self.off, self.on = Functions(self, 0), Functions(self, 1)
        self.levels = np.argsort([*order, self.width]).astype(np.int32)
        self._level_sizes = np.zeros(self.width + 1, np.int32)
        self._counters = np.zeros(4, np.int64)
        self._next_sift = limits.FIRST_SIFT
        self.nodes = np.zeros((self.width + 1, 4), np.int32)
        self.nodes[:, VARIABLE] = [self.width, *range(self.width)]
        self.nodes[1:, HIGH] = 1
        self.variables = Functions(self, 2 * np.arange(1, self.width + 1))
        self._collect_garbage(limits.FIRST_NODES)

    def __deepcopy__(self, copies: dict[int, Any]) -> Diagrams:
        """Copy the store with only the functions that are copied with it. The copy reports no progress."""
        other = copies[id(self)] = copy(self)
        other.in_use, other._report = WeakSet(), lambda _: None
        for name, value in vars(self).items():
            if name in ("_splits", "_requests"):  # Scratch, of which little is ever touched.
                setattr(other, name, np.empty_like(value))
            elif isinstance(value, Functions | np.ndarray):
                setattr(other, name, deepcopy(value, copies))
        return other

    @property
    def work(self) -> int:
        return int(self._counters[WORK])

    def spend(self, work: int) -> None:
        self._counters[WORK] += work
        if self.work > self.budget:
            raise NotExact(f"it passes the budget of {self.budget:,} steps on decision diagrams")
        self._report(self.work)

    def joined(self, parts: Iterable[Functions]) -> Functions:
        return Functions(self, np.concatenate([part.edges for part in list(parts)]))

    def run(self, gates: Integers, slots: Functions) -> None:
        self.spend(limits.WORK_A_CALL + len(gates) // 4)
        done = tries = 0
        while done < len(gates):
            reached, is_stuck = operations.run_gates(gates, slots.edges, done, self._tables())
            done, tries = reached, is_stuck + (0 if reached > done else tries)
            self._recover(tries)

    def project(self, functions: Functions, actions: Mapping[int, int]) -> Functions:
        codes = np.zeros(self.width + 1, np.int32)
        codes[list(actions)] = list(actions.values())
        tries = 0
        while True:
            floor = self.levels[list(actions)].max(initial=-1) + 1
            listed, roots = self.list_edges(functions, floor)
            self.spend(len(listed) // 2)
            results, done, is_stuck = np.empty(len(listed), np.int32), 0, False
            while done < len(listed) and not is_stuck:
                done, is_stuck = operations.project(listed, codes, results, done, self._tables())
            if not is_stuck:
                return Functions(self, results[roots])
            tries += 1
            self._recover(tries)

    def list_edges(
        self, functions: Functions, floor: int | None = None
    ) -> tuple[Integers, Integers]:
        """Return the edges as the kernel lists them, and each function's row."""
        floor = self.width if floor is None else int(floor)
        rows = native.list_edges(self.nodes, self.levels, self._places, functions.edges, floor)
        count = len(rows) - len(functions)
        self.spend(limits.WORK_A_CALL + count // 2)
        return rows[:count], rows[count:, 1]

    def leaf_values(self, leaves: Integers, length: int) -> NDArray[np.int32]:
        """Return the tuple of each leaf."""
        values = np.empty((len(leaves), length), np.int32)
        for place in reversed(range(length)):
            leaves, values[:, place] = self.nodes[leaves >> 1, LOW], self.nodes[leaves >> 1, HIGH]
        return values

    def sat_count(self, function: Functions) -> int:
        counts: list[int] = []
        for edge, low, high in self.list_edges(function)[0].tolist():
            counts.append(edge << self.width if low < 0 else counts[low] + counts[high] >> 1)
        self.spend(5 * len(counts))
        return counts[-1]

    def all_states(self, function: Functions) -> NDArray[np.uint8]:
        edges = function.edges[function.edges != 0]
        states = np.zeros((len(edges), self.width), np.uint8)
        for variable in np.argsort(self.levels[:-1]):
            nodes = self.nodes[edges >> 1]
            below = nodes[:, [LOW, HIGH]] ^ (edges & 1)[:, None]
            below = np.where(nodes[:, [VARIABLE]] == variable, below, edges[:, None])
            parents, values = np.nonzero(below)
            edges, states = below[parents, values], states[parents]
            states[:, variable] = values
        return states

    def pick_state(self, function: Functions, random: np.random.Generator) -> NDArray[np.uint8]:
        state, edge = random.integers(2, size=self.width, dtype=np.uint8), function.edge
        while edge > 1:
            variable, *below = self.nodes[edge >> 1, : HIGH + 1].tolist()
            if below[state[variable]] ^ edge & 1 == 0:
                state[variable] ^= 1
            edge = below[state[variable]] ^ edge & 1
        return state

    def _tables(self) -> operations.Tables:
        self._counters[WORK_LIMIT] = self.budget
        return operations.Tables(
            *(self.nodes, self._unique_table, self._computed_table, self.levels),
            *(self._requests, self._splits, self._level_sizes, self._counters),
        )

    def _recover(self, tries: int) -> None:
        """Account for a kernel's work, and make room if it was stuck at one place, as `tries` counts."""
        self.spend(0)
        if tries:
            self._collect_garbage(len(self.nodes) * (2 if tries > 1 else 1))

    def _collect_garbage(self, capacity: int) -> None:
        """Free the nodes that are out of use, reorder if they have doubled, and make room."""
        references = np.zeros(len(self.nodes), np.int32)
        # Sorted, as a set's order would change the work from run to run.
        roots = np.sort(np.concatenate([functions.edges for functions in self.in_use]))
        used = native.count_references(self.nodes, roots, references)
        if self._next_sift <= used <= limits.LARGEST_SIFTED:
            references = self._resize(sifting.ROOM * used, references)
            used = self._sift(references, used)
            self._next_sift = max(2 * used, limits.FIRST_SIFT)
        if capacity > limits.MAX_NODES or limits.LEAST_ROOM * used > self.node_limit:
            raise NotExact(f"its decision diagrams pass the limit of {self.node_limit:,} nodes")
        references = self._resize(max(capacity, limits.USUAL_ROOM * used), references)
        self._unique_table = np.zeros(2 * len(self.nodes), np.int32)
        self._computed_table = np.zeros(
            (min(len(self.nodes) // 2, limits.LARGEST_COMPUTED_TABLE), 4), np.int32
        )
        self._splits = np.empty((len(self.nodes), 4), np.int32)
        self._requests = np.empty((2 * len(self._splits) + 1, 4), np.int32)
        self._places = np.zeros(2 * len(self.nodes), np.int32)
        native.rebuild_table(self.nodes, self._unique_table, self._counters, references)
        self.spend(used // 2 + len(self.nodes) // 16)

    def _resize(self, capacity: int, references: Integers) -> Integers:
        extra = min(1 << (capacity - 1).bit_length(), limits.MAX_NODES) - len(self.nodes)
        if extra <= 0:
            return references
        self.nodes = np.pad(self.nodes, ((0, extra), (0, 0)))
        return np.pad(references, (0, extra))

    def _sift(self, references: Integers, used: int) -> int:
        order = np.argsort(self.levels[:-1]).astype(np.int32)
        table = np.zeros(4 * len(self.nodes), np.int32)
        (firsts, sizes) = np.zeros((2, self.width + 1), np.int32)
        state = sifting.Levels(
            self.nodes, references, table, self._counters, self.levels, order, firsts, sizes
        )
        sifting.link_levels(state)
        for variable in np.argsort(-sizes[:-1], kind="stable").tolist():
            if sizes[variable] > max(1, used // (limits.SMALL_LEVEL * self.width)):
                used, work = sifting.sift(state, variable, used)
                self.spend(work // limits.SIFTING_DISCOUNT)
        return used
