"""The parts of a scan on which rules the results hang on, and on the experiments."""

from __future__ import annotations

from collections.abc import Sequence

from ..variants.scanning.results import Exposure, Scan
from ..variants.scanning.structural import DERRIDA_1, EXPERIMENTS
from ..wording.values import (
    comments_in_words,
    counted,
    display_name,
    in_words,
    measured_percent,
    number,
    short_names,
)
from ..wording.variants import marked_interventions, rule_scan_method
from .parts import Listing, Part, Picture


def structural_part(scan: Scan) -> Part:
    """Show how many small changes leave the results, and which rules they hang on."""
    summary, model, fates = scan.structural, scan.report.model, scan.report.fates
    assert summary is not None
    short = short_names(map(model.label, model.graph), 24)

    def name(one: str) -> str:
        return short(model.label(one)) if one in model.graph else display_name(one, 24)

    results = list(summary.by_result)
    subject = (
        DERRIDA_1 if summary.scored_by == DERRIDA_1 else in_words(list(map(name, results)), 50)
    )
    outcome = (
        "break no experiment"
        if summary.scored_by == EXPERIMENTS
        else f"leave {subject} within {number(summary.tolerance)}"
    )
    answer = (
        f"Of {counted(summary.changes, 'small change')} to the rules, "
        f"{measured_percent(summary.overall)} {outcome}."
    )
    exposed = [
        f"{name(node)} ({own.moving} of {own.changes})"
        for node, own in summary.rules.items()
        if own.moving
    ]
    if exposed:
        answer += (
            f" The others are mostly changes to the rules of {in_words(exposed[:3])}.".replace(
                "are mostly", "are mostly" if _cover_most(scan) else "include"
            )
        )
    is_open = summary.overall.lower < summary.overall.upper
    notes = ["The range counts the estimates that could lie on either side."] if is_open else []

    def cells(own: Exposure) -> list[str]:
        return [
            f"{own.moving:,} of {own.changes:,}",
            *([] if summary.scored_by == EXPERIMENTS else [number(own.mean_change, 2)]),
        ]

    headings = [">Break one"] if summary.scored_by == EXPERIMENTS else [">Move it", ">Mean change"]
    regulations = [
        (f"{name(r)} -> {name(target)}", own)
        for target, every in summary.regulations.items()
        for r, own in every.items()
    ]
    regulations.sort(
        key=lambda one: (-one[1].moving / one[1].changes, -round(one[1].mean_change, 12))
    )
    listings = [
        Listing(
            "Regulations that it hangs on",
            ["Regulation", *headings],
            [[text, *cells(own)] for text, own in regulations if own.moving],
            4,
        ),
        Listing(
            "By the regulator's layer",
            ["Layer", *headings],
            [[layer, *cells(own)] for layer, own in summary.layers.items()],
            folded=True,
        ),
        Listing(
            "By rule",
            ["Rule of", *headings],
            [[name(node), *cells(own)] for node, own in summary.rules.items()],
            folded=True,
        ),
        Listing(
            "Changes that leave each result",
            ["Result", ">Share"],
            [
                [name(one), measured_percent(summary.by_result[one])]
                for one in results
                if len(results) > 1
            ],
            folded=True,
        ),
        Listing(
            "The new rules, for --rule",
            ["Change", "~Kind", "New rule"],
            [
                [own, row.kind or "", display_name(f"{row.target}={row.rule}", 300)]
                for own, row in zip(marked_interventions(scan, scan.rows), scan.rows, strict=True)
                if row.kind
            ],
            folded=True,
        ),
    ]
    rates = ["A changed rule keeps its node's rates."] if fates and fates.rates else []
    return Part(
        "structural",
        "Rules",
        "Which rules do the results hang on?",
        answer,
        notes=[*notes, *rates],
        details=[rule_scan_method(scan)],
        pictures=[
            Picture(
                "structural", "The network, by how far the results hang on it", (scan,), wide=True
            )
        ],
        listings=listings,
        methods=" ".join([rule_scan_method(scan), *rates]),
        leads=True,
    )


def _cover_most(scan: Scan) -> bool:
    """Tell whether the three most exposed rules have over half of the changes that move a result."""
    assert scan.structural is not None
    moving = [own.moving for own in scan.structural.rules.values()]
    return 2 * sum(moving[:3]) > sum(moving)


def experiments_part(scan: Scan) -> Part:
    """Show which changes break or mend experiments."""
    from ..dynamics.fates.experiments.judging import place_of
    from .experiments import one_by_one

    verdicts, rows = scan.experiments, scan.rows
    names = marked_interventions(scan, rows)

    def lines(places: Sequence[int] | None) -> str:
        own = [verdicts[place].name or place_of(verdicts[place]) for place in places or ()]
        return in_words(own, 16) if own else ""

    repairs = [
        name
        for name, row in zip(names, rows, strict=True)
        if row.mends and not (row.breaks or row.undecided)
    ]
    silent = sum(not (row.breaks or row.mends or row.undecided) for row in rows)
    answer = (
        f"The model meets {sum(one.passed for one in verdicts):,} of "
        f"{counted(len(verdicts), 'experiment')}."
    )
    if not all(one.passed for one in verdicts):
        answer += (
            f" {counted(len(repairs), 'change')} mend{'s' * (len(repairs) == 1)} one and "
            f"break{'s' * (len(repairs) == 1)} none"
        )
        answer += f": {in_words(repairs, 110)}." if repairs else "."
    answer += f" Of {counted(len(rows), 'change')}, {silent:,} alter the outcome of no experiment."
    answer += comments_in_words(scan.comments)
    table = [
        [name, lines(row.mends), lines(row.breaks), lines(row.undecided)]
        for name, row in zip(names, rows, strict=True)
    ]
    headings = ["Change", "Mends", "Breaks", "Too close"]
    return Part(
        "experiments",
        "Experiments",
        "Which changes break or mend them?",
        answer,
        listings=[
            Listing(
                "By their names, or else their lines in the file", headings, table, 8
            ).trimmed(),
            one_by_one("The model as it is", verdicts, folded=True),
        ],
        methods="Each change was scored by the experiments whose outcome it reverses.",
        leads=True,
    )
