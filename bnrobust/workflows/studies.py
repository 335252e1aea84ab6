"""What the rows of a batch say together."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from statistics import fmean, median
from typing import Any

from ..nulls.families import FAMILIES, Family, expectations
from ..nulls.null_model import SURPRISING
from ..support.data import Row
from ..theory.counting import count_of_depth, proper_count

_WIDEST_BY_CHANCE = 10
"""Beyond this width, under one random rule in 10^150 is canalizing."""
_STRUCTURES = 10
_SPREADS = (
    *("nodes", "mean_in_degree", "nested_share", "derrida_1", "sdds_derrida_1", "sdds_derrida_0"),
    *("coherence", "fragility", "control_fragility", "attractor_count", "damage", "damage_control"),
    *(
        "mean_canalizing_strength",
        "mean_input_redundancy",
        "mean_effective_degree",
        "fates_attractor_count",
    ),
)
_TESTED = {
    "derrida_1": "null_p_value",
    "canalizing_share": "null_canalizing_p_value",
    **{name: f"null_{name}_p_value" for name in ("coherence", "fragility", "attractor_count")},
}


def summary_of(every: Sequence[Mapping[str, Any]], rules: Sequence[Row]) -> Row:
    """Summarize the models that were analyzed. Each model counts once, and so does each rule."""
    rows = [row for row in every if row["error"] is None]
    digests = Counter(row.get("rules_digest") for row in rows)
    structures = Counter(
        (one["layer_sizes"], one["core_size"]) for one in rules if one["in_degree"] > 1
    )
    return {
        "models": len(rows),
        "failed": len(every) - len(rows),
        "same_rules_as_another": sum(n for digest, n in digests.items() if digest and n > 1),
        "regimes": {
            name: sum(row["regime"] == name for row in rows)
            for name in ("ordered", "near-critical", "chaotic")
        },
        **{name: own for name in _SPREADS if (own := _spread(rows, name))},
        "rules": len(rules),
        "by_in_degree": _by_in_degree(rules),
        "layer_structures": [
            {"layer_sizes": sizes, "core_size": core, "rules": count}
            for (sizes, core), count in structures.most_common(_STRUCTURES)
        ],
        "null_model": _null(rows),
        "exact": {
            name: sum(row.get(f"{name}_method") == "exact" for row in rows)
            for name in ("long_run", "fates")
            if any(f"{name}_method" in row for row in rows)
        },
    }


def _spread(rows: Sequence[Mapping[str, Any]], column: str) -> Row | None:
    values = sorted(float(min(row[column], 10**300)) for row in rows if row.get(column) is not None)
    if not values:
        return None
    return {
        "models": len(values),
        "mean": fmean(values),
        "median": median(values),
        "min": values[0],
        "max": values[-1],
    }


def _by_in_degree(rules: Sequence[Row]) -> list[Row]:
    """Summarize the rules by in-degree. Chance is among the rules that depend on all their regulators."""
    groups = defaultdict(list)
    for one in rules:
        groups[one["in_degree"]].append(one)
    return [
        {
            "in_degree": n,
            "rules": len(own),
            "canalizing": fmean(one["depth"] > 0 for one in own),
            "nested": fmean(one["nested"] for one in own),
            "canalizing_by_chance": float(expectations(Family(n, None, None, n, False))[1])
            if n <= _WIDEST_BY_CHANCE
            else 0.0,
            "nested_by_chance": count_of_depth(n, n) / proper_count(n)
            if n <= _WIDEST_BY_CHANCE
            else 0.0,
        }
        for n, own in sorted(groups.items())
    ]


def _null(rows: Sequence[Mapping[str, Any]]) -> Row | None:
    """Give each measure's mean beside that of the nulls, over the models that have both."""
    if not (rows := [row for row in rows if row.get("null_derrida_1") is not None]):
        return None
    found: Row = {name: rows[0].get(f"null_{name}") for name in ("samples", "seed")}
    found["keep"] = (rows[0].get("null_keep") or "").split()
    for name, p_value in _TESTED.items():
        if own := [row for row in rows if None not in (row.get(name), row.get(f"null_{name}"))]:
            told = [row for row in own if row[p_value] <= SURPRISING]
            columns: dict[str, list[Any]] = {
                family: [row.get(f"null_{name}_{family}") for row in own] for family in FAMILIES
            }
            found[name] = {
                "models": len(own),
                "observed": fmean(min(row[name], 10**300) for row in own),
                "expected": fmean(row[f"null_{name}"] for row in own),
                "lower": sum(row[name] < row[f"null_{name}"] for row in told),
                "higher": sum(row[name] > row[f"null_{name}"] for row in told),
                "families": {
                    family: fmean(one) for family, one in columns.items() if None not in one
                },
            }
    return found
