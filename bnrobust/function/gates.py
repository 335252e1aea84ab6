"""A rule as a short list of gates, each of which chooses between two signals by a third.

That one kind of gate covers AND, OR, XOR and a node of a decision diagram. A signal is twice its
slot, plus 1 if it is negated. Slot 0 holds the constant OFF.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import NamedTuple

from boolean import Expression

from bnrobust_parsers.errors import ModelError, quoted
from bnrobust_parsers.rules.expressions import names_in, walk

from .compiling import compile_rules
from .diagram import Diagram
from .evaluation import evaluate
from .truth_table import TruthTable

OFF, ON = 0, 1
RANDOM_BIT = -1
"""In place of a condition: the gate draws a bit, with the chance that its second field numbers."""


class Gate(NamedTuple):
    condition: int
    if_on: int
    if_off: int


class GateList:
    """Gates fill the slots from `first_slot` on. Like gates are shared, and constants folded."""

    def __init__(self, first_slot: int) -> None:
        self.first_slot = first_slot
        self._gates: list[Gate] = []
        self._known: dict[Gate, int] = {}

    def ite(self, condition: int, if_on: int, if_off: int) -> int:
        if condition & 1:
            condition, if_on, if_off = condition ^ 1, if_off, if_on
        if condition == OFF or if_on == if_off:
            return if_off
        if (if_on, if_off) in ((ON, OFF), (OFF, ON)):
            return condition ^ if_off
        negated = if_off & 1
        gate = Gate(condition, if_on ^ negated, if_off ^ negated)
        if gate not in self._known:
            self._known[gate] = self._append(gate)
        return self._known[gate] ^ negated

    def random_bit(self, chance: int) -> int:
        return self._append(Gate(RANDOM_BIT, chance, OFF))

    def _append(self, gate: Gate) -> int:
        self._gates.append(gate)
        return 2 * (self.first_slot + len(self._gates) - 1)

    def include(self, rule: GateRule, replaced: Mapping[int, int] | None = None) -> int:
        """Add another list's gates, with other signals in the `replaced` slots."""
        moved = dict(replaced or {})

        def here(signal: int) -> int:
            return moved.get(signal >> 1, signal & ~1) ^ signal & 1

        for slot, gate in enumerate(rule.gates, start=self.first_slot):
            moved[slot] = (
                self.random_bit(gate.if_on)
                if gate.condition == RANDOM_BIT
                else self.ite(*map(here, gate))
            )
        return here(rule.output)

    def finish(self, output: int) -> GateRule:
        """Return the gates that the output needs."""
        needed = {output >> 1}
        for slot, gate in reversed(list(enumerate(self._gates, start=self.first_slot))):
            if slot in needed and gate.condition != RANDOM_BIT:
                needed.update(signal >> 1 for signal in gate)
        moved: dict[int, int] = {}

        def here(signal: int) -> int:
            return 2 * moved.get(signal >> 1, signal >> 1) + (signal & 1)

        kept: list[Gate] = []
        for slot, gate in enumerate(self._gates, start=self.first_slot):
            if slot in needed:
                moved[slot] = self.first_slot + len(kept)
                kept.append(gate if gate.condition == RANDOM_BIT else Gate(*map(here, gate)))
        return GateRule(tuple(kept), here(output))


class GateRule(NamedTuple):
    gates: tuple[Gate, ...]
    output: int

    def slots_read(self) -> list[int]:
        signals = (signal for gate in self.gates if gate.condition != RANDOM_BIT for signal in gate)
        return list(dict.fromkeys(signal >> 1 for signal in (*signals, self.output)))


def gates_of(rule: Expression, signals: Mapping[str, int], first_slot: int) -> GateRule:
    """Return the shorter of the rule as it is written and its decision diagram."""
    parts = walk(rule)
    names = names_in(parts)
    if unknown := [name for name in names if name not in signals]:
        raise ModelError(f"it uses {quoted(unknown[0])}, which is not a node")
    written = sum(len(part.args) - 1 for part in parts if part.args)
    candidates = []
    # With each name mentioned once, nothing is shorter than the text.
    if written >= len(names) > 0:
        with suppress(ModelError):  # A rule that is too wide to count can still be run.
            _, (function,) = compile_rules([rule])
            gates, own = GateList(first_slot), [signals[name] for name in names]
            assert isinstance(function, TruthTable | Diagram)
            build = _from_table if isinstance(function, TruthTable) else _from_diagram
            candidates.append(gates.finish(build(gates, function, own)))  # type: ignore[arg-type]
    if not candidates or len(candidates[0].gates) > written / 4:
        gates = GateList(first_slot)
        wires = {name: _Wire(gates, signals[name]) for name in names}
        candidates.append(gates.finish(evaluate(parts, wires, _Wire(gates, ON)).signal))
    return min(candidates, key=lambda candidate: len(candidate.gates))


@dataclass(slots=True)
class _Wire:
    gates: GateList
    signal: int

    def _ite(self, if_on: int, if_off: int) -> _Wire:
        return _Wire(self.gates, self.gates.ite(self.signal, if_on, if_off))

    def __and__(self, other: _Wire) -> _Wire:
        return self._ite(other.signal, OFF)

    def __or__(self, other: _Wire) -> _Wire:
        return self._ite(ON, other.signal)

    def __xor__(self, other: _Wire) -> _Wire:
        return self._ite(other.signal ^ 1, other.signal)


def _from_table(gates: GateList, table: TruthTable, signals: Sequence[int]) -> int:
    """Test the most active variable first, so that canalizing layers take a gate a variable."""
    changes = table.rises_and_falls()
    order = sorted(range(table.width), key=lambda variable: -sum(changes[variable]))
    ranked = TruthTable.from_array(table.to_array().reshape((2,) * table.width).transpose(order))
    known: dict[tuple[int, int], int] = {}

    def split(level: int, rows: int) -> int:
        if level == table.width:
            return rows
        if (level, rows) not in known:
            half = 1 << (table.width - level - 1)
            if_on, if_off = split(level + 1, rows >> half), split(level + 1, rows % (1 << half))
            known[level, rows] = gates.ite(signals[order[level]], if_on, if_off)
        return known[level, rows]

    return split(0, ranked.bits)


def _from_diagram(gates: GateList, diagram: Diagram, signals: Sequence[int]) -> int:
    below = list(diagram.leaves)
    for variable, low, high in reversed(diagram.levels):
        pairs = zip(high, low, strict=True)
        below = [gates.ite(signals[variable], below[a], below[b]) for a, b in pairs]
    return below[0]
