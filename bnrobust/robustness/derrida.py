"""Derrida values: from each node's chance of differing to the network's curve (Theorem 4.2)."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from fractions import Fraction
from itertools import accumulate, islice, repeat
from math import factorial, perm

from .compiled import CompiledModel
from .sensitivity import ByDistance, combination

ORDERED_BELOW = Fraction(9, 10)
CHAOTIC_ABOVE = Fraction(11, 10)


@dataclass(frozen=True, slots=True)
class DerridaCurve:
    """`values[m]` is D(m), in nodes. The regime is a one-step indicator, taken from D(1).

    The two mappings give D(1) and the regime under "hold", and under "exclude" unless every node
    is an input.
    """

    values: tuple[float, ...]
    regime: str
    derrida_1_by_inputs: Mapping[str, float]
    regime_by_inputs: Mapping[str, str]


def derrida_curve(compiled: CompiledModel) -> DerridaCurve:
    """Compute the exact Derrida curve, and D(1) under each treatment of inputs."""
    kinds = Counter(
        (node.update, node.flippable(compiled.frozen)) for node in compiled.counted.values()
    )
    terms = (
        (count, update.sensitivities(flippable)) for (update, flippable), count in kinds.items()
    )
    by_inputs = {"hold": compiled.derrida_1(())}
    if len(compiled.inputs) < len(compiled.nodes):
        by_inputs["exclude"] = compiled.derrida_1(set(compiled.inputs))
    return DerridaCurve(
        values=curve(terms, len(compiled.counted)),
        regime=regime(by_inputs[compiled.treatment]),
        derrida_1_by_inputs={treatment: float(value) for treatment, value in by_inputs.items()},
        regime_by_inputs={treatment: regime(value) for treatment, value in by_inputs.items()},
    )


def regime(derrida_1: Fraction) -> str:
    if derrida_1 < ORDERED_BELOW:
        return "ordered"
    return "chaotic" if derrida_1 > CHAOTIC_ABOVE else "near-critical"


def curve(terms: Iterable[tuple[Fraction | int, ByDistance]], nodes: int) -> tuple[float, ...]:
    """Return D(0..N), each the float nearest to its exact value. A term is a number of like nodes."""
    numerators, denominator = exact_curve(terms, nodes)
    return tuple([numerator / denominator for numerator in numerators])


def exact_curve(
    terms: Iterable[tuple[Fraction | int, ByDistance]], nodes: int
) -> tuple[Iterator[int], int]:
    """Return the numerators of D(0..N), and their denominator.

    Flip each node with probability t, and the expected damage is a polynomial Σ aₖ·tᵏ. Flip exactly
    m nodes, and tᵏ becomes C(m, k) / C(N, k), which is the hypergeometric sum rearranged. So the
    k-th difference of D at 0 is aₖ / C(N, k), and running sums give the curve in linear time.
    """
    by_in_degree = defaultdict(list)
    for count, term in terms:
        by_in_degree[term.n].append((count, term))
    degree = max(by_in_degree)
    coefficients, denominator = combination(
        (1, _in_powers_of_t(combination(group), degree)) for group in by_in_degree.values()
    )
    values: Iterator[int] = repeat(0)
    for k in range(degree, -1, -1):
        values = accumulate(
            values, initial=coefficients[k] * factorial(k) * perm(nodes - k, degree - k)
        )
    return islice(values, nodes + 1), denominator * perm(nodes, degree)


def _in_powers_of_t(term: ByDistance, degree: int) -> ByDistance:
    """Return the coefficients of Σ S_c·tᶜ·(1 − t)ⁿ⁻ᶜ, padded to `degree`."""
    polynomial: list[int] = []
    for count in term.numerators:
        polynomial = [a - b for a, b in zip([*polynomial, count], [0, *polynomial], strict=True)]
    return ByDistance((*polynomial, *[0] * (degree - term.n)), term.denominator)
