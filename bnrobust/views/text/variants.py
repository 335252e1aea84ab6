"""The text of a comparison, and of a scan."""

from __future__ import annotations

from bnrobust_parsers.errors import listing

from ...variants.comparison import Comparison, Variant
from ...variants.scan_results import Scan
from ...wording import variants as wording
from ...wording.analysis import TREATMENTS
from ...wording.rules import exposure, shape
from ...wording.values import display_name, number, signed
from ..comparison import comparison_parts
from ..scan import scan_parts
from ..sections import report_parts
from .analysis import write_verdict
from .page import Page


def write_comparison(page: Page, comparison: Comparison) -> None:
    first, parts = comparison.report, comparison_parts(comparison)
    for place, variant in enumerate(comparison.comparisons):
        lines = [wording.variant_verdict(first, variant), *wording.sdds_verdict(first, variant)]
        for title, items in wording.differences(first, variant):
            lines.append(f"{title}: {listing(items, len(page.first(items, 10)))}")
        page.paragraph(*lines)
        if parts:
            page.part(parts[place])
        if variant.nodes:
            _write_shares(page, variant)
            _write_curves(page, variant)
    page.paragraph(
        f"D(m) is exact, with {TREATMENTS[first.inputs]}. The regime is a one-step indicator."
    )


def _write_shares(page: Page, variant: Variant) -> None:
    page.table(
        "Shares of the change in D(1), which add up to it",
        ["Node", "Status", ">Share", ">Exposure", "Layer sizes"],
        (
            [
                display_name(change.label),
                change.status,
                signed(change.share),
                wording.before_and_after(change, exposure),
                wording.before_and_after(change, shape),
            ]
            for change in page.first(variant.nodes, 15)
        ),
    )


def _write_curves(page: Page, variant: Variant) -> None:
    curves = {"D(m)/N": (variant.curve_before, variant.curve_after)}
    if variant.sdds_before and variant.sdds_after:
        curves["SDDS D(m)/N"] = (variant.sdds_before, variant.sdds_after)
    for name, both in curves.items():
        points = zip(variant.fractions, *both, strict=True)
        rows = [[number(x), number(a), number(b), signed(b - a)] for x, a, b in points]
        page.table(
            f"{name}, interpolated between whole m",
            [">m/N", ">Before", ">After", ">Change"],
            rows if page.show_all else rows[2::6],
        )


def write_scan(page: Page, scan: Scan) -> None:
    for part in scan_parts(scan):
        page.part(part)
    write_verdict(page, scan.report, report_parts(scan.report))
