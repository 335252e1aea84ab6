"""The family from which a node's random rule is drawn, and its exact means."""

from __future__ import annotations

from collections.abc import Collection
from fractions import Fraction
from functools import lru_cache
from math import comb
from typing import NamedTuple

from bnrobust_parsers.errors import ModelError, quoted

from ..robustness.compiled import CompiledModel, CompiledNode
from ..theory.counting import (
    EXACT_CORE_WIDTH,
    count_of_depth,
    mean_over_weight,
    mean_sensitivity,
    non_canalizing_count,
)


class Family(NamedTuple):
    """What a random rule keeps of the model's, and how many of its regulators can be flipped."""

    n: int
    depth: int | None
    weight: int | None
    flippable: int
    allow_idle: bool


FAMILIES = {"free": (), "bias": ("bias",), "depth": ("depth",), "both": ("bias", "depth")}
"""By name, what the random rules keep."""


def checked_keep(keep: Collection[str], allowed: Collection[str] = ("bias", "depth")) -> set[str]:
    keep = {keep} if isinstance(keep, str) else set(keep)
    if unknown := sorted(keep.difference(allowed)):
        raise ValueError(f"keep takes 'bias' and 'depth', not {unknown[0]!r}")
    return keep


def drawn_nodes(compiled: CompiledModel) -> tuple[dict[str, CompiledNode], list[str]]:
    """Return the nodes that get random rules, and those that are too wide to.

    Inputs and constants are neither.
    """
    drawn, wide = {}, []
    for name, node in compiled.nodes.items():
        if node.update.structure is None:
            cause = f"null models need one rule a node, and {quoted(name)} is probabilistic"
            raise ModelError(cause, compiled.model.file)
        if len(node.update.signs) > EXACT_CORE_WIDTH:
            wide.append(name)
        elif node.update.signs and not node.is_input(name):
            drawn[name] = node
    return drawn, wide


def family_of(
    node: CompiledNode, keep: Collection[str], frozen: Collection[str], allow_idle: bool
) -> Family:
    update, n = node.update, len(node.update.signs)
    assert update.structure is not None
    depth = n - len(update.structure.core) if "depth" in keep else None
    weight = int(update.probability_on * 2**n) if "bias" in keep else None
    return Family(n, depth, weight, node.flippable(frozen).bit_count(), allow_idle)


@lru_cache(maxsize=4096)
def expectations(family: Family) -> tuple[Fraction, Fraction]:
    """Return the mean exposure of a random rule, and its chance of being canalizing.

    An idle regulator changes neither sensitivity nor depth, and doubles the weight. So the rules
    with none follow by inclusion and exclusion over the idle ones.
    """
    n, depth, weight, flippable, allow_idle = family
    totals = [Fraction()] * 3
    for idle in range(1 if allow_idle else n + 1):
        if weight is None or weight % (1 << idle) == 0:
            part = _totals(n - idle, depth, None if weight is None else weight >> idle)
            totals = [
                a + (-1) ** idle * comb(n, idle) * b for a, b in zip(totals, part, strict=True)
            ]
    count, sensitivity, canalizing = totals
    return sensitivity / count * flippable / n, canalizing / count


def _totals(n: int, depth: int | None, weight: int | None) -> tuple[int, Fraction, int]:
    """Return the number of such tables, their summed sensitivity, and how many are canalizing."""
    if depth is not None:
        count = count_of_depth(n, depth, weight) if n and depth <= n else 0
        mean = Fraction(mean_sensitivity(n, depth, weight) if count else 0)
        return count, count * mean, count * (depth > 0)
    if weight is not None:
        count = comb(2**n, weight)
        return count, count * mean_over_weight(n, weight), count - non_canalizing_count(n, weight)
    count = 2 ** (2**n)
    return count, Fraction(count * n, 2), count - count_of_depth(n, 0) - 2
