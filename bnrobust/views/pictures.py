"""Which figures each result has."""

from __future__ import annotations

from collections.abc import Sequence

from bnrobust_parsers.names import identifier

from ..report.report import Report
from ..variants.comparison import Comparison
from .parts import Picture


def report_pictures(report: Report) -> dict[str, Picture]:
    """Those of the one-step analysis. A section has its own in its view."""
    return _by_name(
        Picture("derrida", "Derrida plot", "derrida", (report,)),
        Picture(
            "derrida_close_up", "The same for small m", "derrida", (report,), {"close_up": True}
        ),
        Picture("network", "The network", "network", (report,)),
        Picture("sensitivities", "Spread and exposure", "sensitivities", (report,)),
    )


def node_pictures(report: Report, nodes: Sequence[str]) -> list[Picture]:
    return [
        Picture(
            f"{function}_{identifier(report.nodes[node].label)[:80]}",
            "A rule",
            function,
            (report, node),
        )
        for node in nodes
        for function in ("ladder", "c_sensitivities")
    ]


def curve_pictures(comparison: Comparison) -> list[Picture]:
    variations = {"comparison": {}, "comparison_close_up": {"close_up": True}}
    if comparison.report.sdds:
        variations["comparison_sdds"] = {"sdds": True}
    return [
        Picture(name, "Derrida plot of each model", "comparison", (comparison,), options)
        for name, options in variations.items()
    ]


def change_pictures(comparison: Comparison) -> list[Picture]:
    """One for each variant."""
    return [
        Picture("changes", "The network with its changes marked", "changes", (comparison, place))
        for place in range(len(comparison.comparisons))
    ]


def _by_name(*pictures: Picture) -> dict[str, Picture]:
    return {picture.name: picture for picture in pictures}
