"""One step of 512 pairs of runs. Slot s is in rows 2s and 2s + 1 of `values`, one for each copy."""

from __future__ import annotations

from fractions import Fraction
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ....function.gates import RANDOM_BIT
from ...compiled.circuit import Circuit
from ..bits import Bits, Rows, any_set, everywhere, ite, load, new_rows, store
from ..compiling import helper, inlined
from ..random_numbers import GOLDEN, mixed, random_bits, seed_bits, substream, unit_interval

_CERTAIN = 2**62
_NUMBERS = 4
"""The row of `random` after the state of the bit generator. It counts for single numbers."""


class Machine(NamedTuple):
    """A circuit as arrays, and the memory in which one thread runs it."""

    gates: NDArray[np.int32]
    starts: NDArray[np.int32]
    outputs: NDArray[np.int32]
    is_absent: NDArray[np.bool_]
    chances: NDArray[np.int64]
    propensities: NDArray[np.int64]
    """Empty unless this is an SDDS."""
    values: Rows
    following: Rows
    random: Rows

    @classmethod
    def of(cls, circuit: Circuit) -> Machine:
        rules, rows = circuit.rules, range(len(circuit.nodes))
        pairs = [circuit.propensities.get(row, (Fraction(), Fraction())) for row in rows]
        scaled = [[round(p * _CERTAIN) for p in pair] for pair in pairs if circuit.propensities]
        return cls(
            np.array([gate for rule in rules for gate in rule.gates], np.int32).reshape(-1, 3),
            np.cumsum([0, *(len(rule.gates) for rule in rules)], dtype=np.int32),
            np.array([rule.output for rule in rules], np.int32),
            np.array([row in circuit.absent for row in rows]),
            np.array([round(chance * _CERTAIN) for chance in circuit.chances], np.int64),
            np.array(scaled, np.int64).reshape(-1, 2),
            new_rows(2 * (1 + len(rules) + max(len(rule.gates) for rule in rules))),
            new_rows(2 * len(rules)),
            new_rows(_NUMBERS + 1),
        )

    def for_another_thread(self) -> Machine:
        memory = {name: new_rows(len(getattr(self, name))) for name in self._fields[-3:]}
        return self._replace(**memory)  # type: ignore[arg-type]


@inlined
def random_below(random: Rows, count: int) -> int:
    random[_NUMBERS, 0] += GOLDEN
    return int(unit_interval(mixed(random[_NUMBERS, 0])) * count)


@helper
def start_block(machine: Machine, key: np.uint64, block: int) -> None:
    """Draw random states, the same in both copies. They depend on the key and the block alone."""
    machine.random[_NUMBERS, 0] = seed_bits(machine.random, substream(key, block))
    for node in range(len(machine.outputs)):
        # Every row takes its bits, so that a model's variants start alike.
        bits = random_bits(machine.random)
        if machine.is_absent[node]:
            bits = everywhere(0)
        store(machine.values, 2 * node + 2, bits)
        store(machine.values, 2 * node + 3, bits)


@helper
def bernoulli_bits(random: Rows, lanes: Bits, which: Bits, if_on: int, if_off: int) -> Bits:
    """Draw 1 with one of two chances in these lanes, by comparing a random number digit by digit."""
    heads = lanes & ite(which, everywhere(if_on >> 62), everywhere(if_off >> 62))
    lanes &= ~heads
    for digit in range(61, -1, -1):
        if not any_set(lanes):
            break
        decided = lanes & random_bits(random)
        heads |= decided & ite(
            which, everywhere(if_on >> digit & 1), everywhere(if_off >> digit & 1)
        )
        lanes ^= decided
    return heads


@helper
def one_in(random: Rows, count: int) -> Bits:
    return bernoulli_bits(random, everywhere(1), everywhere(0), 0, _CERTAIN // count)


@inlined
def wanted(machine: Machine, node: int) -> tuple[Bits, Bits]:
    """Return what a node's rule gives in the two copies."""
    gates, values = machine.gates, machine.values
    row = 2 * len(machine.outputs) + 2
    for gate in range(np.uint64(machine.starts[node]), np.uint64(machine.starts[node + 1])):
        condition, if_on, if_off = gates[gate, 0], gates[gate, 1], gates[gate, 2]
        if condition == RANDOM_BIT:
            for copy in range(2):
                chance = machine.chances[if_on]
                store(
                    values,
                    row + copy,
                    bernoulli_bits(machine.random, everywhere(1), everywhere(0), 0, chance),
                )
        else:
            # A gate list negates neither a condition nor `if_off`.
            negated, on = everywhere(if_on & 1), if_on & ~1
            x = ite(load(values, condition), load(values, on) ^ negated, load(values, if_off))
            y = ite(
                load(values, condition + 1),
                load(values, on + 1) ^ negated,
                load(values, if_off + 1),
            )
            store(values, row, x)
            store(values, row + 1, y)
        row += 2
    output = machine.outputs[node]
    negated = everywhere(output & 1)
    return load(values, output & ~1) ^ negated, load(values, output | 1) ^ negated


@helper
def look_ahead(machine: Machine) -> None:
    """Put what every rule gives into `following`."""
    for node in range(len(machine.outputs)):
        x, y = wanted(machine, node)
        store(machine.following, 2 * node, x)
        store(machine.following, 2 * node + 1, y)


@helper
def step(machine: Machine) -> None:
    """Update all nodes at once."""
    look_ahead(machine)
    noisy = len(machine.propensities) > 0
    for row in range(len(machine.following)):
        new = load(machine.following, row)
        if noisy:
            old = load(machine.values, row + 2)
            up = machine.propensities[row >> 1, 0]
            down = machine.propensities[row >> 1, 1]
            new = old ^ bernoulli_bits(machine.random, old ^ new, old, down, up)
        store(machine.values, row + 2, new)


@helper
def save(machine: Machine, rows: Rows, start: int) -> None:
    for row in range(len(machine.following)):
        store(rows, start + row, load(machine.values, row + 2))


@helper
def differs(machine: Machine, copy: int, rows: Rows, start: int) -> Bits:
    """Return the lanes in which one copy is not the state in every second row from `start`."""
    lanes = everywhere(0)
    for node in range(len(machine.outputs)):
        lanes |= load(machine.values, 2 * node + 2 + copy) ^ load(rows, start + 2 * node)
    return lanes
