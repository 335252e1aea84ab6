"""Structural robustness: how many small changes to the rules leave a model's results as they are."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Collection, Hashable, Sequence
from statistics import fmean
from typing import NamedTuple, TypeVar

from ...dynamics.estimates import CLEAR_ERRORS, ROUNDING, Bounded
from ..shifts.fates import results_of
from .results import Exposure, ScanRow, StructuralRobustness

Key = TypeVar("Key", bound=Hashable)
DERRIDA_1, EXPERIMENTS = "D(1)", "experiments"


class _Size(NamedTuple):
    """Of a change: at the least, as estimated, and at the most."""

    least: float
    likely: float
    most: float


def _sizes(row: ScanRow, results: Collection[str]) -> dict[str, _Size]:
    """Return how far a change moves each result: at least, as estimated, and at most."""
    if row.breaks is not None:
        return {
            EXPERIMENTS: _Size(
                bool(row.breaks), bool(row.breaks), bool(row.breaks or row.undecided)
            )
        }
    if row.fates:
        shifts = results_of(row.fates)
    elif row.long_run:
        shifts = row.long_run.probability_on
    else:
        return {DERRIDA_1: _Size(*[abs(row.delta_derrida_1 or 0)] * 3)}
    sizes = {}
    for name in results:
        one = shifts[name]
        low = one.change_lower - CLEAR_ERRORS * one.change_error
        high = one.change_upper + CLEAR_ERRORS * one.change_error
        sizes[name] = _Size(max(low, -high, 0), abs(one.change), max(-low, high))
    return sizes


def structural_robustness(
    rows: Sequence[ScanRow], results: Collection[str], tolerance: float, kinds: Collection[str]
) -> StructuralRobustness:
    """Summarize which share of the small changes keep the results, overall and by rule, edge and layer."""
    sizes = [_sizes(row, results) for row in rows]
    largest = [_Size(*map(max, zip(*own.values(), strict=True))) for own in sizes]
    limit = 0.5 if rows[0].breaks is not None else tolerance + ROUNDING

    def share_within(own: Sequence[_Size]) -> Bounded:
        upper, value, lower = (
            fmean(size <= limit for size in side) for side in zip(*own, strict=True)
        )
        return Bounded(value, lower=lower, upper=upper)

    def by(key: Callable[[ScanRow], Key]) -> dict[Key, Exposure]:
        groups = defaultdict(list)
        for row, size in zip(rows, largest, strict=True):
            groups[key(row)].append(size)
        found = {
            name: Exposure(
                len(own),
                sum(size.least > limit for size in own),
                fmean(size.likely for size in own),
            )
            for name, own in groups.items()
        }
        return dict(
            sorted(found.items(), key=lambda one: (-one[1].moving, -round(one[1].mean_change, 12)))
        )

    regulations: dict[str, dict[str, Exposure]] = defaultdict(dict)
    for (target, regulator), exposure in by(lambda row: (str(row.target), str(row.node))).items():
        regulations[target][regulator] = exposure
    layers, first = by(lambda row: row.layer), rows[0]
    measure = "fates" if first.fates else "long_run" if first.long_run else DERRIDA_1
    return StructuralRobustness(
        measure if first.breaks is None else EXPERIMENTS,
        tolerance,
        len(rows),
        share_within(largest),
        {name: share_within([own[name] for own in sizes]) for name in sizes[0]},
        by(lambda row: str(row.target)),
        dict(regulations),
        {
            str(layer or "core"): layers[layer]
            for layer in sorted(layers, key=lambda layer: layer or len(rows))
        },
        tuple(kinds),
    )
