"""Expected Derrida curves of networks whose rules are drawn from families."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from fractions import Fraction

from ..model.propensities import Pair, exact_pair
from ..robustness.derrida import curve, exact_curve
from ..robustness.sdds import ensemble_differences
from ..robustness.sensitivity import ByDistance
from ..support.arguments import whole_number
from .families import Family, Number

MAX_NODES = 10_000_000

Mix = Family | Sequence[Family] | Mapping[Family, float | Fraction]


def expected_derrida(mix: Mix, nodes: int, *, exact: bool = False) -> tuple[Number, ...]:
    """Return D(0..N) of a network of N nodes (Theorem 4.2), as floats, or with `exact` as fractions.

    Parameters
    ----------
    mix : Family, list or mapping
        One family, several in equal shares, or each with its share.
    nodes : int
        The size N of the network.
    exact : bool
        Give fractions, and not floats.

    Returns
    -------
    tuple

    Examples
    --------
    >>> from bnrobust.theory import layered
    >>> expected_derrida(layered(5, [3, 2]), 100)[:2]
    (0.0, 0.6875)
    """
    return _curve(_terms(mix, nodes, exact), nodes, exact)


def expected_sdds(
    mix: Mix,
    nodes: int,
    propensities: Pair,
    *,
    self_regulation: bool | None = None,
    exact: bool = False,
) -> tuple[Number, ...]:
    """Return D(0..N) of an SDDS with one pair (p↑, p↓) at every node (Theorem 5.2).

    Parameters
    ----------
    mix : Family, list or mapping
        One family, several in equal shares, or each with its share.
    nodes : int
        The size N of the network.
    propensities : pair
        p↑ and p↓.
    self_regulation : bool, optional
        Whether every node is one of its own regulators, or none is. By default regulators are drawn
        from all N nodes, as in `random_network`.
    exact : bool
        Give fractions, and not floats.

    Returns
    -------
    tuple

    Examples
    --------
    >>> from bnrobust.theory import layered
    >>> expected_sdds(layered(2, [2]), 3, (0.9, 0.5), self_regulation=False)[1]
    1.17
    """
    pair = exact_pair(propensities)
    terms = []
    for count, sensitivities in _terms(mix, nodes, exact):
        own = (
            Fraction(sensitivities.n, int(nodes))
            if self_regulation is None
            else Fraction(self_regulation)
        )
        if own < 1 and sensitivities.n == nodes:
            raise ValueError(
                f"with {nodes} inputs among {nodes} nodes, every node regulates itself"
            )
        for regulating, share in ((True, own), (False, 1 - own)):
            if share:
                terms.append((count * share, ensemble_differences(sensitivities, regulating, pair)))
    return _curve(terms, nodes, exact)


def _terms(mix: Mix, nodes: int, exact: bool) -> list[tuple[Fraction, ByDistance]]:
    """Check a mix of families, and return each one's number of nodes with its c-sensitivities."""
    if isinstance(mix, Mapping):
        shares = [(family, Fraction(str(share))) for family, share in mix.items()]
    else:
        shares = [(family, Fraction(1)) for family in ([mix] if isinstance(mix, Family) else mix)]
    total = sum(share for _, share in shares)
    if total <= 0 or any(share < 0 for _, share in shares):
        raise ValueError("the shares of the families must not be negative, and not all zero")
    nodes = whole_number(
        "the number of nodes", nodes, max(family.n for family, _ in shares), MAX_NODES
    )
    terms = []
    for family, share in shares:
        if exact and isinstance(family.expected_sensitivity, float):
            raise ValueError(f"there are no exact fractions for {family.description}")
        plain = [Fraction(value) for value in family.expected_plain_c_sensitivities]
        if not exact:
            # Thousands of digits would slow every point of the curve, and change none.
            plain = [
                Fraction(float(v)) if v.denominator.bit_length() > 2 * family.n + 256 else v
                for v in plain
            ]
        terms.append((nodes * share / total, ByDistance.of(plain)))
    return terms


def _curve(terms: list[tuple[Fraction, ByDistance]], nodes: int, exact: bool) -> tuple[Number, ...]:
    if not exact:
        return curve(terms, int(nodes))
    numerators, denominator = exact_curve(terms, int(nodes))
    return tuple(Fraction(numerator, denominator) for numerator in numerators)
