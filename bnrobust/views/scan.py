"""The outline of a scan: the ranking that was asked for, and then the model as it is."""

from __future__ import annotations

from ..variants.scanning.results import Scan, ScanRow
from ..wording.methods_paragraph import methods
from ..wording.values import display_name, number, signed
from ..wording.variants import scan_method, scan_verdict
from .conversions import conversions_part
from .parts import Outline, Part, methods_of
from .report import in_one_line, one_step_parts
from .scan_scores import add_ranking, doubles_part, fates_part, long_run_part
from .structural import experiments_part, structural_part


def outline(scan: Scan) -> Outline:
    report, parts = scan.report, scan_parts(scan)
    subject = "Cell types" if scan.conversions else "Rules" if scan.structural else "Mutants"
    verdict, *tables = one_step_parts(report, True, scan)
    title = f"{subject} of {display_name(report.model.name, 100)}"
    paragraph = methods(report, extra=methods_of(parts))
    return Outline(
        title,
        [*parts, in_one_line(report, verdict) if parts[1:] else verdict, *tables],
        paragraph,
        scan.warnings,
    )


def scan_parts(scan: Scan) -> list[Part]:
    """Return a part for each score, with D(1) last. A screen is made for its pairs, and opens with them."""
    report = scan.report
    parts = [conversions_part(scan, report.fates)] if scan.conversions and report.fates else []
    parts += [structural_part(scan, scan.structural)] if scan.structural else []
    parts += [experiments_part(scan)] if scan.experiments else []
    parts += [fates_part(scan, report.fates)] if report.fates else []
    parts += [long_run_part(scan, report.long_run)] if report.long_run else []
    if scan.doubles:
        is_screen = scan.only or scan.doses or scan.pairs_by == "bliss"
        parts.insert(0 if is_screen else len(parts), doubles_part(scan))
    return [*parts, _one_step(scan, any(part.id != "structural" for part in parts))]


def _one_step(scan: Scan, is_folded: bool) -> Part:
    """Return the part that ranks the changes by their effect on D(1)."""

    def cells(row: ScanRow) -> list[str]:
        return [
            number(row.derrida_1, 6),
            signed(row.delta_derrida_1),
            row.regime or "no node is left",
        ]

    part = Part(
        "interventions", "One step", "Which change moves D(1) most?", scan_verdict(scan), is_folded
    )
    part.note("D(1) describes one step. What a change does to the cell is for --fates.")
    part.details = ["A value of 0 is a knock-out, and 1 an over-expression."]
    part.methods = [scan_method(scan)]
    ranking = sorted(scan.rows, key=lambda row: -abs(row.delta_derrida_1 or 0))
    add_ranking(part, scan, [">D(1)", ">Moves by", "~Regime"], cells, ranking, folds_inputs=True)
    return part.draw("scan", "The interventions with the largest effect", scan)
