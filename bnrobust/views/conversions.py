"""The part of a scan on which cell type becomes which."""

from __future__ import annotations

from collections import defaultdict

from ..dynamics.schemes import SCHEMES
from ..variants.scanning.results import Scan
from ..wording import conversions as wording
from ..wording.fates import when
from ..wording.values import display_name, in_words
from .parts import Listing, Part, Picture

_SHOWN = 16


def conversions_part(scan: Scan) -> Part:
    assert scan.report.fates is not None
    cases = defaultdict(list)
    for one in sorted(scan.conversions, key=lambda one: not one.stable_states):
        for name, share in wording.outcomes_of(one):
            words = wording.share_in_words(share)
            cases[one.cell_type, name].append(
                display_name(one.environment) + f" ({words})" * bool(words)
            )
    rows = [
        [display_name(old, 30), display_name(new or "no stored type", 30), ", ".join(places)]
        for (old, new), places in cases.items()
    ]
    exact = sum(one.runs is None for one in scan.conversions)
    how = (
        "All are exact."
        if exact == len(scan.conversions)
        else f"{exact:,} are exact, and ~ marks an estimate."
    )
    scheme = SCHEMES[scan.report.fates.dynamics].title
    notes = [f"The cells are read {when(scan.report.fates)}, under {scheme} update. {how}"]
    if unstable := dict.fromkeys(
        one.cell_type for one in scan.conversions if not one.stable_states
    ):
        names = in_words(list(map(display_name, unstable)), 100)
        notes.append(f"Not counted, as they are stable in no stored environment: {names}.")
    title = f"Each new type of at least {wording.LARGE:.0%} of the cells, with its share if that is not all"
    return Part(
        "conversions",
        "Cell types",
        "Which cell type becomes which?",
        wording.conversions_in_words(scan.conversions),
        notes=notes,
        details=[wording.METHOD],
        pictures=[Picture("conversions", "Cell types against environments", (scan,), wide=True)],
        listings=[Listing(title, ["From", "To", "In"], rows, _SHOWN)],
        methods=wording.METHOD,
        leads=True,
    )
