"""Random functions, uniform over the distinct functions that meet the conditions."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import accumulate
from math import comb
from random import Random
from typing import NamedTuple

import numpy as np
from boolean import Expression

from bnrobust_parsers.limits import NODES, TABLE_INPUTS
from bnrobust_parsers.network import build_network
from bnrobust_parsers.rules.algebra import Symbol
from bnrobust_parsers.rules.expressions import conjunction, disjunction, negation
from bnrobust_parsers.rules.tables import rule_from_table

from ..function.truth_table import TruthTable, variable_columns
from ..model.model import Model
from ..support.arguments import whole_number
from ..support.randomness import Rng, seed_from
from .counting import EXACT_CORE_WIDTH, count_with_core, count_without_core, ordered_partitions
from .layers import MAX_COUNTED_INPUTS, Shape, checked_layers, shape_of


def random_function(
    n: int,
    *,
    depth: int | None = None,
    layers: Sequence[int] | None = None,
    weight: int | None = None,
    rng: Rng = None,
) -> Expression:
    """Draw a rule over x1..xn with this exact depth, these layer sizes, this Hamming weight, or several.

    Every distinct function that meets the conditions is equally likely, including those with
    inessential variables. With no condition, that is every truth table. Constants have no depth.

    Parameters
    ----------
    n : int
        The number of variables.
    depth : int, optional
        The canalizing depth.
    layers : sequence of int, optional
        The layer sizes, the dominant first.
    weight : int, optional
        The Hamming weight: how many rows of the truth table give 1.
    rng : int, numpy.random.Generator or None
        The seed.

    Returns
    -------
    boolean.Expression

    Examples
    --------
    >>> from bnrobust import analyze_rule
    >>> rule = random_function(6, layers=[1, 2], rng=1)
    >>> [len(layer.inputs) for layer in analyze_rule(rule).canalization.layers]
    [1, 2]
    """
    sampler = Sampler(n, depth, layers, weight)
    return sampler.draw(Random(seed_from(rng))).rule([f"x{i + 1}" for i in range(n)])


def random_network(
    nodes: int,
    n: int | Sequence[int],
    *,
    depth: int | None = None,
    layers: Sequence[int] | None = None,
    weight: int | None = None,
    rng: Rng = None,
) -> Model:
    """Draw a model whose rules are drawn as by `random_function`, independently.

    Each node has n different regulators, drawn uniformly from all the nodes, itself included. If
    `n` is a sequence, each node draws its in-degree from it.

    Parameters
    ----------
    nodes : int
        The size N of the network.
    n : int or sequence of int
        The in-degree, or those to draw it from.
    depth : int, optional
        The canalizing depth.
    layers : sequence of int, optional
        The layer sizes, the dominant first.
    weight : int, optional
        The Hamming weight: how many rows of the truth table give 1.
    rng : int, numpy.random.Generator or None
        The seed.

    Returns
    -------
    Model

    Examples
    --------
    >>> random_network(100, 5, depth=5, weight=13, rng=1)
    <Model 'random' (random): 100 nodes, 500 edges>
    """
    samplers = [Sampler(one, depth, layers, weight) for one in np.atleast_1d(n).tolist()]
    if not samplers:
        raise ValueError("n must hold at least one in-degree")
    nodes = whole_number(
        "the number of nodes", nodes, max(sampler.n for sampler in samplers), NODES
    )
    names = [f"x{i + 1}" for i in range(nodes)]
    random = Random(seed_from(rng))
    rules = {}
    for name in names:
        sampler = random.choice(samplers)
        rules[name] = {"rule": sampler.draw(random).rule(random.sample(names, sampler.n))}
    return Model(build_network(rules), "random", "random")


class Drawn(NamedTuple):
    """`order` lists the variables by dominance. The first have canalizing inputs and outputs."""

    order: list[int]
    canalizing: list[tuple[int, int]]
    core: TruthTable

    def rule(self, names: Sequence[str]) -> Expression:
        ranked = [names[variable] for variable in self.order]
        rule = rule_from_table(self.core.bits, ranked[len(self.canalizing) :])
        for name, (value, output) in reversed(list(zip(ranked, self.canalizing, strict=False))):
            literal = Symbol(name) if value == output else negation(Symbol(name))
            rule = (disjunction if output else conjunction)([literal, rule])
        return rule

    def table(self) -> TruthTable:
        """Return the truth table over the variables in `order`."""
        width, bits = self.core
        for value, output in reversed(self.canalizing):
            decided = output * ((1 << (1 << width)) - 1)
            bits = bits | decided << (1 << width) if value else decided | bits << (1 << width)
            width += 1
        return TruthTable(width, bits)


class Sampler:
    def __init__(
        self,
        n: int,
        depth: int | None = None,
        layers: Sequence[int] | None = None,
        weight: int | None = None,
    ) -> None:
        """Check that some function has this depth, these layers and this weight."""
        self.n = n = whole_number("n", n, 1, MAX_COUNTED_INPUTS)
        self._weight = None if weight is None else whole_number("the weight", weight, 0, 2**n)
        self._depth = None if depth is None else whole_number("the depth", depth, 0, n)
        self._layers = None
        if layers is not None:
            self._layers = checked_layers(n, layers, has_core=n - sum(layers) > 1)
            if depth not in (None, sum(self._layers)):
                raise ValueError(
                    f"the layers hold {sum(self._layers)} variables, but the depth is {depth}"
                )
            self._depth = sum(self._layers)
        self._free = n - (self._depth or 0)
        if self._free > TABLE_INPUTS:
            raise ValueError(
                f"a random table of {self._free} variables passes the limit of {TABLE_INPUTS}"
            )
        self._shape = None
        if self._depth is not None and self._weight is not None:
            self._shape = self._only_shape(self._depth, self._weight)
        elif self._depth == 0 and n == 1:
            raise ValueError("no function of 1 input is non-canalizing without being constant")

    def _only_shape(self, depth: int, weight: int) -> Shape:
        shape = shape_of(self.n, depth, weight)
        # Any weight but the extremes has non-canalizing functions: two opposite states suffice.
        if (
            shape is None
            or shape.core_weight in (1, 2**self._free - 1)
            or self._layers not in (None, shape.layers)
        ):
            wanted = f"depth {depth}" if self._layers is None else f"layers {self._layers}"
            raise ValueError(f"no function of {self.n} inputs has {wanted} and weight {weight}")
        return shape

    def draw(self, random: Random) -> Drawn:
        """Draw one function, as an order of variables, their canalizing values and outputs, and a core."""
        order = random.sample(range(self.n), self.n)
        if self._depth is None:
            return Drawn(order, [], _table(random, self.n, self._weight))
        if self._shape is None:
            has_core = self._has_core(random, self._depth)
            layers = (
                _deal_layers(random, self._depth, has_core)
                if self._layers is None
                else self._layers
            )
            first_output, core_weight = random.getrandbits(1), None
        else:
            layers, first_output, core_weight = self._shape
            has_core = core_weight is not None
        outputs = [
            (first_output + number) % 2 for number, size in enumerate(layers) for _ in range(size)
        ]
        if has_core:
            core = _non_canalizing_table(random, self._free, core_weight)
        else:
            core = TruthTable(self._free, 0 if outputs[-1] else (1 << 2**self._free) - 1)
        return Drawn(order, [(random.getrandbits(1), output) for output in outputs], core)

    def _has_core(self, random: Random, depth: int) -> bool:
        if self._free < 2 or not depth or self._free > EXACT_CORE_WIDTH:
            # Past that width, the chance of having no core is below 2^-16000.
            return self._free >= 2
        if self._layers is None or depth == 1:
            with_core, without = count_with_core(self.n, depth), count_without_core(self.n, depth)
        else:
            with_core, without = count_with_core(self._free, 0), int(self._layers[-1] > 1)
        return random.randrange(with_core + without) < with_core


def _deal_layers(random: Random, depth: int, has_core: bool) -> tuple[int, ...]:
    """Draw layer sizes, as likely as they are among all the ways of dealing the variables into layers."""
    ways = ordered_partitions(depth)
    while True:
        sizes: list[int] = []
        while left := depth - sum(sizes):
            pick = random.randrange(ways[left])
            totals = accumulate(comb(left, size) * ways[left - size] for size in range(1, left + 1))
            sizes.append(next(size for size, total in enumerate(totals, 1) if pick < total))
        if has_core or depth == 1 or sizes[-1] > 1:
            return tuple(sizes)


def _table(random: Random, width: int, weight: int | None) -> TruthTable:
    """Draw a truth table uniformly, among those of this weight if one is given."""
    rows = 1 << width
    if weight is None:
        return TruthTable(width, random.getrandbits(rows))
    bits = (
        0
        if 4 * weight < rows
        else (1 << rows) - 1
        if 4 * weight > 3 * rows
        else random.getrandbits(rows)
    )
    # Correcting a symmetric start at random rows keeps every table of this weight equally likely.
    table = bytearray(bits.to_bytes((rows + 7) // 8, "little"))
    missing = weight - bits.bit_count()
    while missing:
        byte, bit = divmod(random.getrandbits(width), 8)
        if table[byte] >> bit & 1 == (missing < 0):
            table[byte] ^= 1 << bit
            missing += 1 if missing < 0 else -1
    return TruthTable(width, int.from_bytes(table, "little"))


def _non_canalizing_table(random: Random, width: int, weight: int | None) -> TruthTable:
    """Draw a table that is neither canalizing nor constant, by rejecting those that are."""
    minority = None if weight is None else min(weight, 2**width - weight)
    while True:
        if minority is not None and minority < width:
            # So few random states nearly always agree in some variable, so draw them to disagree.
            columns = [random.randrange(1, 2**minority - 1) for _ in range(width)]
            rows = {
                sum((column >> state & 1) << i for i, column in enumerate(columns))
                for state in range(minority)
            }
            if len(rows) < minority:
                continue
            bits = sum(1 << row for row in rows)
            table = TruthTable(width, bits if minority == weight else bits ^ (1 << 2**width) - 1)
        else:
            table = _table(random, width, weight)
        if not has_constant_half(table):
            return table


def has_constant_half(table: TruthTable) -> bool:
    """Tell whether the function is canalizing or constant."""
    extremes, weight = (0, 1 << table.width - 1), table.weight
    ones = ((table.bits & column).bit_count() for column in variable_columns(table.width))
    return any(on in extremes or weight - on in extremes for on in ones)
