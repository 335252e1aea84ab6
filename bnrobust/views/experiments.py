"""Experiments as tables: one by one, or grouped by what they share."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Sequence
from typing import TYPE_CHECKING

from bnrobust_parsers.errors import listing

from ..wording.values import display_name, measured
from .parts import Part

if TYPE_CHECKING:
    from ..dynamics.fates.experiments.judging import Verdict

FEW, _SHOWN_GROUPS = 10, 14
"""So many experiments are listed one by one, and so many groups of them."""
_FEWEST_SHARING = 3


def place_of(verdict: Verdict) -> str:
    """Return its line, after its sheet if that is needed."""
    return f"{verdict.sheet}:{verdict.line}" if verdict.sheet else str(verdict.line)


def titles_of(verdicts: Sequence[Verdict], most: int = 3) -> str:
    """Name a few experiments, with their sources."""
    sources = dict.fromkeys(display_name(one.source, 30) for one in verdicts if one.source)
    titles = (display_name(one.name or f"line {place_of(one)}", 30) for one in verdicts)
    return listing(titles, most) + f" ({listing(sources, 2)})" * bool(sources)


def _value_of(verdict: Verdict) -> str:
    """Give an experiment's value. No number of runs proves "never", so that says how many there were."""
    if verdict.runs and verdict.value.bounds == (0, 0) and verdict.minimum == 0:
        return f"never seen in {verdict.runs:,} runs"
    if verdict.runs and verdict.value.bounds == (1, 1) and verdict.maximum == 1:
        return f"always seen in {verdict.runs:,} runs"
    return measured(verdict.value)


def add_each(
    part: Part,
    title: str,
    verdicts: Sequence[Verdict],
    folded: bool = False,
    restorers: Sequence[str] = (),
) -> Part:
    """List experiments one by one, perhaps with the edits that restore each."""
    columns = {
        ">Line": [place_of(one) for one in verdicts],
        "Name": [one.name or "" for one in verdicts],
        "Result": [
            "pass" if one.passed else "FAIL" if one.decided else "TOO CLOSE" for one in verdicts
        ],
        "Variant": [one.variant or "wild type" for one in verdicts],
        "~Start": [one.start for one in verdicts],
        "Phenotype": [_phenotype_of(one) for one in verdicts],
        ">Value": [_value_of(one) for one in verdicts],
        "Expected": [f"{one.minimum:g} to {one.maximum:g}" for one in verdicts],
        "~Source": [one.source or "" for one in verdicts],
        "Restored by": restorers or [""] * len(verdicts),
    }
    rows = zip(*columns.values(), strict=True)
    return part.table(title, list(columns), rows, FEW, folded=folded, wraps=True)


def _phenotype_of(verdict: Verdict) -> str:
    return verdict.phenotype + ("" if verdict.time is None else f" at {verdict.time:g}")


def _traits(verdict: Verdict) -> list[tuple[str, str]]:
    """Return what an experiment may share with others: its phenotype, alone or with one more fact."""
    changes = re.split(r"\s*[,;]\s*", verdict.variant.strip())
    facts = ["", *(f"with {one.replace(' = ', '=')}" for one in changes if one)]
    facts += [f"from {verdict.start}"] * bool(verdict.start)
    facts += [f"in {verdict.source}"] * bool(verdict.source)
    return [(_phenotype_of(verdict), fact) for fact in dict.fromkeys(facts)]


def _fault(verdict: Verdict) -> str:
    if not verdict.decided:
        return "too close to call"
    return "too high" if verdict.value.value > verdict.maximum else "too low"


def add_groups(part: Part, failed: Sequence[Verdict], every: Sequence[Verdict]) -> Part:
    """Group failures, each time by the trait that most of the rest have and fewest that pass."""
    passing = Counter(trait for one in every if one.passed for trait in _traits(one))
    left = {k: [(_fault(one), trait) for trait in _traits(one)] for k, one in enumerate(failed)}
    rows = []
    while left:
        counts = Counter(key for keys in left.values() for key in keys)
        # What only two share may be chance, so the last ones go by their phenotype alone.
        telling = [key for key in counts if counts[key] >= _FEWEST_SHARING] or [
            key for key in counts if not key[1][1]
        ]
        best = max(
            telling, key=lambda key: counts[key] ** 2 / (counts[key] + passing[key[1]]) ** 1.5
        )
        members = [k for k in left if best in left[k]]
        left = {k: keys for k, keys in left.items() if best not in keys}
        fault, (phenotype, fact) = best
        shared = display_name(f"{phenotype} is {fault} {fact}".strip(), 70)
        rows.append([str(len(members)), shared, titles_of([failed[k] for k in members])])
    rows.sort(key=lambda row: -int(row[0]))
    if rest := rows[_SHOWN_GROUPS:]:
        part.note(
            f"The {len(failed):,} failures fall into {len(rows):,} groups, and the largest "
            f"{_SHOWN_GROUPS} hold {len(failed) - sum(int(row[0]) for row in rest):,}."
        )
    return part.table(
        "", [">Fail", "What they share", "Experiments"], rows, _SHOWN_GROUPS, wraps=True
    )
