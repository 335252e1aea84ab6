"""What a pair of changes does beyond its two singles."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from ...dynamics.estimates import Series, Value, total_size

Changes = Mapping[str, Series]


def interaction_of(pair: Changes, first: Changes, second: Changes) -> dict[str, Any]:
    """Return the fields of a `DoubleMutant`. Singles that merely add up mark nothing."""
    interaction, beyond, marked, rescued = {}, {}, [], []
    for name in (name for name in pair if name in first and name in second):
        both, singles = pair[name], (first[name], second[name])
        interaction[name] = (both - singles[0] - singles[1]).summary()
        outside = _outside(both, [Series.exactly(0), *singles])
        beyond[name] = outside.summary()
        if interaction[name].is_clear:
            marked.append(outside)
            rescued += _undone(both, max(singles, key=lambda one: abs(one.mean)), interaction[name])
    return {
        "excess": total_size(marked),
        "rescue": total_size(rescued),
        "interaction": interaction,
        "beyond": beyond,
    }


def _outside(value: Series, others: list[Series]) -> Series:
    """Return how far the value lies below the lowest of the others, or above the highest."""
    gaps = [value - other for other in others]
    nearest = min(gaps, key=lambda gap: abs(gap.mean))
    if min(gap.mean for gap in gaps) <= 0 <= max(gap.mean for gap in gaps):
        return Series(0 * nearest.batches, nearest.least_error)
    return nearest


def _undone(both: Series, stronger: Series, interaction: Value) -> list[Series]:
    """Return how much of the stronger single's change the other takes back, if it does."""
    if not stronger.summary().is_clear or stronger.mean * interaction.value > 0:
        return []
    if stronger.mean * both.mean < 0:
        return [stronger]
    return [stronger - both] if abs(both.mean) < abs(stronger.mean) else []
