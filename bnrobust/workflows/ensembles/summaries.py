"""From the members' values to what holds across them: spreads, groups, and the ranking of a scan."""

from __future__ import annotations

import warnings
from collections import Counter
from collections.abc import Mapping, Sequence

import numpy as np

from ...dynamics.estimates import CLEAR_ERRORS, Bounded, Floats, Series, Value
from .results import TOLERANCE, ChangeSpread, Intervention, MemberGroup, Spread

_MOST_GROUPS, _ENOUGH_EXPLAINED = 6, 0.9
_ROUNDING = 1e-9


def spread_of(
    series: Sequence[Series],
    values: Sequence[Bounded],
    is_share: bool,
    rules: Mapping[str, Sequence[int]],
) -> Spread:
    """Summarize one phenotype. `rules` has, by node, the place of each member's rule."""
    mean = sum(series[1:], series[0]).times(1 / len(series))
    own, lower, upper, margins = np.array(
        [(one.value, one.lower, one.upper, CLEAR_ERRORS * one.standard_error) for one in values]
    ).T
    is_apart = (lower - margins).max() - (upper + margins).min() > TOLERANCE + _ROUNDING
    is_near = (upper + margins).max() - (lower - margins).min() <= TOLERANCE + _ROUNDING
    shares, chances, gaps = {}, {}, own - own.mean()
    for node, places in rules.items() if np.ptp(own) > _ROUNDING else ():
        counts = np.bincount(places)
        shares[node] = min(
            float((np.bincount(places, gaps) ** 2 / counts).sum() / (gaps @ gaps)), 1.0
        )
        chances[node] = (len(counts) - 1) / (len(own) - 1)
    order = sorted(shares, key=lambda node: round(chances[node] - shares[node], 9))
    return Spread(
        mean.bounded(is_share),
        float(own.min()),
        float(own.max()),
        True if is_near else False if is_apart else None,
        {node: shares[node] for node in order},
        {node: chances[node] for node in order},
    )


def groups_of(
    values: Floats, names: Sequence[str], spreads: Mapping[str, Spread]
) -> tuple[tuple[MemberGroup, ...], list[int]]:
    """Group the members by k-means on the phenotypes on which they clearly differ, with no table of pairs."""
    points = values[:, [one.agree is False for one in spreads.values()]]
    labels = _clusters(points) if points.size else np.zeros(len(values), int)
    order = [label for label, _ in Counter(labels.tolist()).most_common()]
    groups = []
    for label in order:
        own = np.flatnonzero(labels == label)
        centre = values[own].mean(axis=0)
        typical = own[((values[own] - centre) ** 2).sum(axis=1).round(12).argmin()]
        groups.append(
            MemberGroup(len(own), names[typical], dict(zip(spreads, centre.tolist(), strict=True)))
        )
    return tuple(groups), [order.index(label) + 1 for label in labels.tolist()]


def _clusters(points: Floats) -> np.ndarray:
    """Add a group at the furthest member, until the groups explain most of the variance or are tight."""
    from scipy.cluster.vq import kmeans2

    centres, labels = points.mean(axis=0)[None], np.zeros(len(points), int)
    gaps = ((points - centres[0]) ** 2).sum(axis=1)
    total = gaps.sum()
    while len(centres) < _MOST_GROUPS and (
        len(centres) == 1
        or (gaps.sum() > (1 - _ENOUGH_EXPLAINED) * total and gaps.max() > TOLERANCE**2)
    ):
        with warnings.catch_warnings(action="ignore"):  # A group may come to be empty.
            centres, labels = kmeans2(
                points, np.vstack([centres, points[gaps.argmax()]]), 50, minit="matrix"
            )
        gaps = ((points - centres[labels]) ** 2).sum(axis=1)
    return np.asarray(labels)


def ranked_changes(
    changes: Sequence[Mapping[str, int]],
    answers: Floats,
    counts: Floats,
    names: Sequence[str],
    target: tuple[str, int] | None,
) -> tuple[Intervention, ...]:
    """Rank the changes.

    `answers` is by distinct member, change and phenotype, and `counts` weighs the members.
    """
    found = []
    for change, own in zip(changes, answers.transpose(1, 2, 3, 0), strict=True):
        spreads = {name: _change_spread(counts, *one) for name, one in zip(names, own, strict=True)}
        choices = [target] if target else [(name, sign) for name in names for sign in (1, -1)]
        name, sign = max(choices, key=lambda one: _merit(spreads[one[0]], one[1]))
        works, worst, _ = _merit(spreads[name], sign)
        entry = Intervention(change, spreads, name, works, sign * worst + 0.0)
        found.append((_merit(spreads[name], sign), entry))
    return tuple(one for _, one in sorted(found, key=lambda one: one[0], reverse=True))


def _merit(one: ChangeSpread, sign: int) -> tuple[int, float, float]:
    works, worst = (one.raised, one.min_change) if sign > 0 else (one.lowered, -one.max_change)
    return works, round(worst, 12), round(sign * one.mean_change.value, 12)


def _change_spread(
    counts: Floats, values: Floats, errors: Floats, lower: Floats, upper: Floats, is_clear: Floats
) -> ChangeSpread:
    shares = counts / counts.sum()
    mean = float(shares @ values)
    variance = float(shares @ ((values - mean) ** 2 - errors**2 * (1 - shares)))
    return ChangeSpread(
        Value(mean, float(np.linalg.norm(shares * errors))),
        int(counts @ (is_clear * (values > 0))),
        int(counts @ (is_clear * (values < 0))),
        float(lower.min()),
        float(upper.max()),
        max(variance, 0.0) ** 0.5,
    )
