"""The canalization analyzer: a function's unique layers and its core (He and Macauley 2016)."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from boolean import Expression

from bnrobust_parsers.rules.expressions import constant, substitute
from bnrobust_parsers.rules.printing import spell_name

from .compiling import table_of
from .truth_table import TruthTable, variable_columns

_POLYNOMIAL_VARIABLES = 6
_POLYNOMIAL_TERMS = 12


@dataclass(frozen=True, slots=True)
class Layer:
    """If no earlier layer decides, and any regulator has its value in `inputs`, `output` follows."""

    output: int
    inputs: Mapping[str, int]


@dataclass(frozen=True, slots=True)
class Canalization:
    """The layers of a rule, most dominant first, and the core that is left when none decides.

    `core` names the core's variables, and `core_weight` counts the 1s in its truth table. A
    nested canalizing or constant rule has no core, and its weight is None.
    """

    layers: tuple[Layer, ...]
    core: tuple[str, ...]
    core_weight: int | None
    _rule: Expression = field(repr=False, compare=False)
    _inessential: tuple[str, ...] = field(repr=False, compare=False)

    @property
    def depth(self) -> int:
        """How many regulators are in layers."""
        return sum(len(layer.inputs) for layer in self.layers)

    @property
    def nested(self) -> bool:
        """Whether the layers hold every essential regulator, of which there is at least one."""
        return bool(self.layers) and not self.core

    @property
    def core_function(self) -> Expression | None:
        """The rule as it is when no regulator has its canalizing value, or None with no core."""
        if not self.core:
            return None
        held = {name: 1 - value for layer in self.layers for name, value in layer.inputs.items()}
        held |= dict.fromkeys(self._inessential, 0)
        values = {name: constant(value) for name, value in held.items()}
        return substitute(self._rule, values) if values else self._rule

    @property
    def monomial_form(self) -> str:
        """The standard monomial form M₁·(M₂·(… ⊕ 1) ⊕ 1) ⊕ b, in arithmetic modulo 2.

        A core whose polynomial is too long to read appears as `core(…)`.
        """
        return monomial_form(self, spell_name)


class Structure(NamedTuple):
    """Canalization by position: each layer is its output, and its variables with their inputs."""

    layers: tuple[tuple[int, tuple[tuple[int, int], ...]], ...]
    core: tuple[int, ...]
    core_weight: int | None

    def named(
        self, names: Sequence[str], rule: Expression, inessential: tuple[str, ...]
    ) -> Canalization:
        layers = [
            Layer(output, {names[variable]: value for variable, value in members})
            for output, members in self.layers
        ]
        core = tuple([names[variable] for variable in self.core])
        return Canalization(tuple(layers), core, self.core_weight, rule, inessential)


def find_layers(weight: int, rises_and_falls: Sequence[tuple[int, int]]) -> Structure:
    """Peel the layers off a function, knowing only how many 1s lie on each side of each variable.

    A variable canalizes when one of its sides is all 0s or all 1s. The states that a layer decides
    lie evenly on both sides of every other variable, so the lead of one side over the other stays.
    """
    lead = {v: rises - falls for v, (rises, falls) in enumerate(rises_and_falls) if rises or falls}
    idle = len(rises_and_falls) - len(lead)
    states = 1 << len(rises_and_falls)
    layers = []
    while lead:
        # One side is all 0s when the other holds every 1, and likewise for all 1s.
        output, minority = (0, weight) if 2 * weight <= states else (1, states - weight)
        members = tuple(
            [
                (v, int(ahead > 0) if output else int(ahead < 0))
                for v, ahead in lead.items()
                if abs(ahead) == minority
            ]
        )
        if not members:
            break
        layers.append((output, members))
        for variable, _ in members:
            del lead[variable]
        undecided = states >> len(members)
        weight -= output * (states - undecided)
        states = undecided
    return Structure(tuple(layers), tuple(lead), weight >> idle if lead else None)


def monomial_form(canalization: Canalization, spell: Callable[[str], str]) -> str:
    layers = canalization.layers
    if not layers and not canalization.core:
        return str(table_of(canalization._rule, ()).bits)
    terms = _core_terms(canalization, layers[-1].output if layers else 0, spell)
    for number, layer in reversed(list(enumerate(layers))):
        factors = [f"({spell(name)} ⊕ 1)" if a else spell(name) for name, a in layer.inputs.items()]
        if terms:
            factors.append(terms[0] if len(terms) == 1 else f"({' ⊕ '.join(terms)})")
        terms = ["·".join(factors), *["1"] * (number > 0 or layer.output)]
    return " ⊕ ".join(terms)


def _core_terms(canalization: Canalization, offset: int, spell: Callable[[str], str]) -> list[str]:
    """Return the terms of the core polynomial, which is the core function plus the last output."""
    names = [spell(name) for name in canalization.core]
    if not names:
        return []
    if len(names) <= _POLYNOMIAL_VARIABLES and (core := canalization.core_function) is not None:
        monomials = _algebraic_normal_form(table_of(core, canalization.core)) ^ offset
        if monomials.bit_count() <= _POLYNOMIAL_TERMS:
            rows = [row for row in range(1 << len(names)) if monomials >> row & 1]
            return [
                "·".join(name for i, name in enumerate(names, 1) if row >> len(names) - i & 1)
                or "1"
                for row in sorted(rows, key=lambda row: (-row.bit_count(), -row))
            ]
    return [f"core({', '.join(names)})", *["1"] * offset]


def _algebraic_normal_form(table: TruthTable) -> int:
    bits = table.bits
    for variable, column in enumerate(variable_columns(table.width), start=1):
        bits ^= bits << (1 << table.width - variable) & column
    return bits
