"""A node of a stochastic discrete dynamical system (Murrugarra et al. 2012).

A node that its rule would turn ON does so with probability p↑, and one that its rule would turn OFF
with p↓. So it depends on its own state, which is counted here as one more variable.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from functools import lru_cache

from ..model.propensities import Propensities
from .compiled import CompiledModel
from .derrida import curve
from .sensitivity import ByDistance, Update, combination


@dataclass(frozen=True, slots=True)
class SddsCurve:
    """`values` are exact for the model, and `values[0]` is the noise floor.

    `ensemble_values` are the paper's Theorem 5.2, an average over a family of models.
    """

    values: tuple[float, ...]
    ensemble_values: tuple[float, ...]
    propensities: Mapping[str, tuple[float, float]] = field(repr=False)


def sdds_curve(compiled: CompiledModel, propensities: Mapping[str, Propensities]) -> SddsCurve:
    kinds = Counter(
        (node.update, node.position(name), node.flippable(compiled.frozen), propensities[name])
        for name, node in compiled.counted.items()
    )
    exact = ((count, exact_differences(*kind)) for kind, count in kinds.items())
    ensemble = (
        (count, ensemble_differences(update.sensitivities(flippable), own is not None, pair))
        for (update, own, flippable, pair), count in kinds.items()
    )
    return SddsCurve(
        values=curve(exact, len(compiled.counted)),
        ensemble_values=curve(ensemble, len(compiled.counted)),
        propensities={name: (float(up), float(down)) for name, (up, down) in propensities.items()},
    )


def exact_differences(
    update: Update, own: int | None, flippable: int, propensities: Propensities
) -> ByDistance:
    """Return the chance that the two copies differ. `own` is the node's place among its regulators.

    With f₀ and f₁ the rule when the node is OFF and ON, q is p↑·f₀ or (1 − p↓) + p↓·f₁.
    """
    if_off, if_on = (
        (update, update) if own is None else (update.restrict(own, 0), update.restrict(own, 1))
    )
    others = flippable if own is None else flippable & ~(1 << own)
    up, down = propensities
    stays = 1 - down
    from_off, from_on = up * if_off.probability_on, down * if_on.probability_on
    either = from_off + stays + from_on
    certain = ByDistance.certain(others.bit_count())
    same = combination(
        [
            (either - stays * (stays + 2 * from_on), certain),
            (-up * up, if_off.correlation(if_off, others)),
            (-down * down, if_on.correlation(if_on, others)),
        ]
    )
    flipped = combination(
        [
            (either - 2 * stays * from_off, certain),
            (-2 * up * down, if_off.correlation(if_on, others)),
        ]
    )
    return _with_own_state(same, flipped)


def ensemble_differences(
    sensitivities: ByDistance, self_regulating: bool, propensities: Propensities
) -> ByDistance:
    """Apply the paper's Theorem 5.2, the mean over negations and reorderings of the rule's inputs."""
    same = flipped = sensitivities
    if self_regulating:
        # Of the sets of c flipped regulators, a share of c/n holds the node itself.
        (counts, denominator), n = sensitivities, sensitivities.n
        same = ByDistance(tuple(counts[c] * (n - c) for c in range(n)), denominator * n)
        flipped = ByDistance(tuple(counts[c] * c for c in range(1, n + 1)), denominator * n)
    certain = ByDistance.certain(same.n)
    gamma_1, gamma_2, gamma_3, gamma_4 = _gammas(*propensities)
    return _with_own_state(
        combination([(gamma_4, certain), (gamma_3 - gamma_4, same)]),
        combination([(gamma_2, certain), (gamma_1 - gamma_2, flipped)]),
    )


@lru_cache(maxsize=64)
def _gammas(up: Fraction, down: Fraction) -> tuple[Fraction, Fraction, Fraction, Fraction]:
    mean = (up + down) / 2
    return 1 - mean + up * down, 1 - mean, mean, mean - (up * up + down * down) / 2


def _with_own_state(same: ByDistance, flipped: ByDistance) -> ByDistance:
    """Join the two cases: a flip of the node itself adds one to the distance."""
    return combination(
        [
            (1, ByDistance((*same.numerators, 0), same.denominator)),
            (1, ByDistance((0, *flipped.numerators), flipped.denominator)),
        ]
    )
