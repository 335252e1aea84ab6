"""A model with every rule ready to be counted, and what a single flip does to it."""

from __future__ import annotations

from collections import Counter
from collections.abc import Collection, Iterable, Sequence
from contextlib import AbstractContextManager
from fractions import Fraction
from typing import Literal, NamedTuple

from bnrobust_parsers.errors import ModelError, errors_about, quoted
from bnrobust_parsers.network import alternatives_of

from ..function.compiling import Function, compile_rules
from ..model.model import Model
from .sensitivity import Update

Inputs = Literal["hold", "exclude"]


class CompiledNode(NamedTuple):
    variables: tuple[str, ...]
    """Every name that the rule mentions, in the order of the update's variables."""
    update: Update

    def regulators(self) -> list[str]:
        """Return the essential regulators."""
        return [self.variables[variable] for variable in self.update.signs]

    def position(self, name: str) -> int | None:
        """Return which variable a name is, if it is essential."""
        if name in self.variables and (variable := self.variables.index(name)) in self.update.signs:
            return variable
        return None

    def is_input(self, name: str) -> bool:
        only = next(iter(self.update.signs), None)
        return only is not None and self.variables[only] == name and self.update.copies(only)

    def flippable(self, frozen: Collection[str]) -> int:
        if not frozen:
            return self.update.essential
        return sum(1 << v for v in self.update.signs if self.variables[v] not in frozen)

    def noise(self) -> Fraction:
        return Fraction(self.update.effects.noise, self.update.effects.denominator)

    def exposure(self, frozen: Collection[str]) -> Fraction:
        """Return what flips of its regulators, one at a time, add to the chance that the node differs."""
        return Fraction(self.exposure_numerator(frozen), self.update.effects.denominator)

    def exposure_numerator(self, frozen: Collection[str]) -> int:
        effects = self.update.effects.by_variable
        if not frozen:
            return sum(effects.values())
        return sum([extra for v, extra in effects.items() if self.variables[v] not in frozen])


class CompiledModel:
    """`frozen` are the nodes that are never flipped, and `counted` the other N."""

    def __init__(
        self, model: Model, inputs: Inputs = "hold", updates: dict[object, Update] | None = None
    ) -> None:
        """Compile each rule. Models that share their `updates` count each function once."""
        self.model, self.treatment = model, inputs
        self._updates = {} if updates is None else updates
        self.nodes: dict[str, CompiledNode] = {}
        for name, attributes in model.graph.nodes(data=True):
            with about_rule(model, name):
                probabilities, rules = zip(*alternatives_of(attributes), strict=True)
                variables, functions = compile_rules(rules)
                for variable in variables:
                    if variable not in model.graph:
                        raise ModelError(f"it uses {quoted(variable)}, which is not a node")
            self.nodes[name] = CompiledNode(variables, self.update(functions, probabilities))
        self.inputs = [name for name, node in self.nodes.items() if node.is_input(name)]
        self.frozen = frozen_nodes(model, self.inputs, inputs)
        self.counted = {name: node for name, node in self.nodes.items() if name not in self.frozen}

    def update(
        self, functions: Sequence[Function], probabilities: Sequence[Fraction | int] = (1,)
    ) -> Update:
        """Return the one Update with this logic."""
        single = len(functions) == 1
        key = functions[0] if single else (*functions, *probabilities)
        if key not in self._updates:
            self._updates[key] = Update(functions, (1,) if single else probabilities)
        return self._updates[key]

    def noise_and_exposure(self, frozen: Collection[str]) -> tuple[Fraction, Fraction]:
        """Return the totals over the nodes that are not frozen: D(1) = noise + exposure / N."""
        nodes = [node for name, node in self.nodes.items() if name not in frozen]
        denominators = [node.update.effects.denominator for node in nodes]
        return (
            _exact_sum((node.update.effects.noise for node in nodes), denominators),
            _exact_sum((node.exposure_numerator(frozen) for node in nodes), denominators),
        )

    def derrida_1(self, frozen: Collection[str]) -> Fraction:
        noise, exposure = self.noise_and_exposure(frozen)
        return noise + exposure / (len(self.nodes) - len(frozen))


def check_treatment(inputs: Inputs) -> None:
    if inputs not in ("hold", "exclude"):
        raise ValueError(f"inputs must be 'hold' or 'exclude', not {inputs!r}")


def frozen_nodes(model: Model, input_nodes: Collection[str], inputs: Inputs) -> frozenset[str]:
    check_treatment(inputs)
    if inputs == "exclude" and len(input_nodes) == len(model.graph):
        raise ModelError("every node is an input, so excluding the inputs leaves none", model.file)
    return frozenset(input_nodes if inputs == "exclude" else ())


def _exact_sum(numerators: Iterable[int], denominators: Iterable[int]) -> Fraction:
    totals: Counter[int] = Counter()
    for numerator, denominator in zip(numerators, denominators, strict=True):
        totals[denominator] += numerator
    return sum((Fraction(total, denominator) for denominator, total in totals.items()), Fraction())


def about_rule(model: Model, node: str) -> AbstractContextManager[None]:
    """Place any error at a node's rule."""
    line = model.graph.nodes[node].get("line")
    return errors_about(f"the rule of {quoted(model.label(node))}", model.file, line)
