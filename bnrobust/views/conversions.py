"""The part of a scan on which cell type becomes which."""

from __future__ import annotations

from collections import defaultdict

from ..dynamics.fates.results import Fates
from ..dynamics.schemes import SCHEMES
from ..variants.scanning.results import Scan
from ..wording import conversions as wording
from ..wording.fates import when
from ..wording.values import display_name, in_words
from .parts import Part

_SHOWN = 16


def conversions_part(scan: Scan, wild: Fates) -> Part:
    """List each large outcome of each type, with the environments in which it has that."""
    every, cases = scan.conversions, defaultdict(list)
    part = Part(
        "conversions",
        "Cell types",
        "Which cell type becomes which?",
        wording.conversions_in_words(every),
    )
    for one in sorted(every, key=lambda one: not one.stable_states):
        for name, share in wording.outcomes_of(one):
            words = wording.share_in_words(share)
            cases[one.cell_type, name].append(
                display_name(one.environment) + f" ({words})" * bool(words)
            )
    exact = sum(one.runs is None for one in every)
    how = (
        "All are exact."
        if exact == len(every)
        else f"{exact:,} are exact, and ~ marks an estimate."
    )
    part.note(
        f"The cells are read {when(wild)}, under {SCHEMES[wild.dynamics].title} update. {how}"
    )
    if unstable := dict.fromkeys(
        display_name(one.cell_type) for one in every if not one.stable_states
    ):
        part.note(
            f"Not counted, as they are stable in no stored environment: {in_words(list(unstable), 100)}."
        )
    rows = [
        [display_name(old, 30), display_name(new or "no stored type", 30), ", ".join(own)]
        for (old, new), own in cases.items()
    ]
    title = f"Each new type of at least {wording.LARGE:.0%} of the cells, with its share if that is not all"
    part.explain(wording.METHOD).table(title, ["From", "To", "In"], rows, range(len(rows))[:_SHOWN])
    return part.draw("conversions", "Cell types against environments", scan, wide=True)
