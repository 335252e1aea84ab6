"""The outline of a scan: the ranking that was asked for, and then the model as it is."""

from __future__ import annotations

from dataclasses import replace

from ..variants.scanning.results import Scan
from ..wording.methods_paragraph import methods
from ..wording.values import display_name, number, signed
from ..wording.variants import inputs_apart, marked_interventions, scan_method, scan_verdict
from .parts import Listing, Outline, Part, Picture
from .report import in_one_line, network_part, one_step_parts


def outline(scan: Scan) -> Outline:
    report, parts = scan.report, scan_parts(scan)
    network = network_part(scan, report, [Picture("network", "The network", (report,), wide=True)])
    subject = "Cell types" if scan.conversions else "Rules" if scan.structural else "Mutants"
    verdict, *tables = one_step_parts(report, folded=True, network=network)
    return Outline(
        f"{subject} of {display_name(report.model.name, 100)}",
        [*parts, in_one_line(report, verdict) if len(parts) > 1 else verdict, *tables],
        methods(report, extra=" ".join(part.methods for part in parts)),
        scan.warnings,
    )


def scan_parts(scan: Scan) -> list[Part]:
    parts = []
    if scan.report.long_run or scan.report.fates or scan.structural or scan.experiments:
        from . import scan_scores

        parts = scan_scores.parts(scan)
    scored = any(part.id != "structural" for part in parts)
    return [*parts, replace(_one_step(scan), folded=scored)]


def _one_step(scan: Scan) -> Part:
    listings = []
    ranking = sorted(scan.rows, key=lambda row: -abs(row.delta_derrida_1 or 0))
    for title, own in zip(("", "Inputs"), inputs_apart(scan, ranking), strict=True):
        rows = [
            [
                name,
                number(row.derrida_1, 6),
                signed(row.delta_derrida_1),
                row.regime or "no node is left",
            ]
            for name, row in zip(marked_interventions(scan, own), own, strict=True)
        ]
        listings.append(
            Listing(
                title, ["Change", ">D(1)", ">Moves by", "~Regime"], rows, 10, folded=bool(title)
            )
        )
    return Part(
        "interventions",
        "One step",
        "Which change moves D(1) most?",
        scan_verdict(scan),
        notes=["D(1) describes one step. What a change does to the cell is for --fates."],
        details=["A value of 0 is a knock-out, and 1 an over-expression."],
        pictures=[Picture("scan", "The interventions with the largest effect", (scan,))],
        listings=listings,
        methods=scan_method(scan),
    )
