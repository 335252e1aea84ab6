"""Experiments as tables: one by one, or grouped by what they share."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Sequence

from bnrobust_parsers.errors import listing

from ..dynamics.fates.experiments.judging import Verdict, outcome_of, place_of
from ..wording.values import display_name, measured
from .parts import Listing

FEW = 10
"""So many experiments are listed one by one."""
_SHOWN_GROUPS = 6


def title_of(verdict: Verdict) -> str:
    """Name an experiment as its table does, or else by its line."""
    return display_name(verdict.name, 30) if verdict.name else f"line {place_of(verdict)}"


def titles_of(verdicts: Sequence[Verdict], most: int = 3) -> str:
    """Name a few experiments, with their sources."""
    sources = dict.fromkeys(display_name(one.source, 30) for one in verdicts if one.source)
    return listing(map(title_of, verdicts), most) + f" ({listing(sources, 2)})" * bool(sources)


def value_of(verdict: Verdict) -> str:
    """Give an experiment's value. No number of runs proves "never", so that says how many there were."""
    if verdict.runs and verdict.value.bounds == (0, 0) and verdict.minimum == 0:
        return f"never seen in {verdict.runs:,} runs"
    if verdict.runs and verdict.value.bounds == (1, 1) and verdict.maximum == 1:
        return f"always seen in {verdict.runs:,} runs"
    return measured(verdict.value)


def one_by_one(title: str, verdicts: Sequence[Verdict], folded: bool = False) -> Listing:
    """List experiments, without the columns that the table leaves empty."""
    columns = {
        ">Line": [place_of(one) for one in verdicts],
        "Name": [one.name or "" for one in verdicts],
        "Result": [outcome_of(one) for one in verdicts],
        "Variant": [one.variant or "wild type" for one in verdicts],
        "~Start": [one.start for one in verdicts],
        "Phenotype": [_phenotype_of(one) for one in verdicts],
        ">Value": [value_of(one) for one in verdicts],
        "Expected": [f"{one.minimum:g} to {one.maximum:g}" for one in verdicts],
        "~Source": [one.source or "" for one in verdicts],
    }
    columns = {heading: cells for heading, cells in columns.items() if any(cells)}
    rows = list(zip(*columns.values(), strict=True))
    return Listing(title, list(columns), rows, FEW, folded=folded, wraps=True)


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


def grouped(failed: Sequence[Verdict], every: Sequence[Verdict]) -> Listing:
    """Group failures, each time by the trait that most of the rest have and fewest that pass."""
    passing = Counter(trait for one in every if one.passed for trait in _traits(one))
    left = {k: [(_fault(one), trait) for trait in _traits(one)] for k, one in enumerate(failed)}
    rows = []
    while left:
        counts = Counter(key for keys in left.values() for key in keys)
        best = max(
            counts, key=lambda key: counts[key] ** 2 / (counts[key] + passing[key[1]]) ** 1.5
        )
        members = [k for k in left if best in left[k]]
        left = {k: keys for k, keys in left.items() if best not in keys}
        fault, (phenotype, fact) = best
        shared = display_name(f"{phenotype} is {fault} {fact}".strip(), 70)
        rows.append([str(len(members)), shared, titles_of([failed[k] for k in members])])
    rows.sort(key=lambda row: -int(row[0]))
    return Listing("", [">Fail", "What they share", "Experiments"], rows, _SHOWN_GROUPS, wraps=True)
