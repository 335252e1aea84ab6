"""The parts of a report that only a page and --all show: its standing, and its wiring."""

from __future__ import annotations

from ..report.report import Report
from ..robustness.wiring import LONGEST_LOOP
from ..wording.analysis import PUBLISHED
from ..wording.values import counted, display_name, in_words, number
from .parts import Listing, Part

_NAMES = {
    "derrida_1": "D(1)",
    "nested_share": "Share of nested rules",
    "mean_in_degree": "Mean in-degree",
    "coherence": "Coherence",
}


def context_parts(report: Report) -> list[Part]:
    rows = [
        [_NAMES[name], number(one.value), f"{one.percentile:.0f}", str(one.models)]
        for name, one in report.standing.items()
    ]
    table = Listing("", ["Measure", ">Value", ">Percentile", ">Models"], rows)
    standing = Part(
        "standing",
        "",
        "Where does it stand among published models?",
        PUBLISHED,
        listings=[table],
        folded=True,
    )
    return [standing, _wiring(report)]


def _wiring(report: Report) -> Part:
    """Give the loops by sign, and the modules."""
    wiring = report.wiring
    loops = {
        f"Feedback, of {counted(int(n), 'node')}": own for n, own in wiring.feedback_loops.items()
    }
    total, forward = (
        sum(sum(own.values()) for own in loops.values()),
        sum(wiring.feed_forward_loops.values()),
    )
    loops["Feed-forward, of 3 nodes"] = wiring.feed_forward_loops
    least = "" if wiring.complete else "at least "
    modules = [
        [str(len(one)), in_words([display_name(report.model.label(node), 24) for node in one], 200)]
        for one in wiring.modules
    ]
    return Part(
        "wiring",
        "",
        "Which loops does it have?",
        f"It has {counted(len(modules), 'feedback module')}, "
        f"{least}{counted(total, 'feedback loop')} of up to "
        f"{LONGEST_LOOP} nodes, and {least}{counted(forward, 'feed-forward loop')}."
        + " The count was cut."
        * (not wiring.complete),
        notes=[
            "A feed-forward loop counts as positive if it is coherent. A dual regulation acts both ways."
        ],
        listings=[
            Listing(
                "",
                ["Loops", ">Positive", ">Negative", ">Dual"],
                [[name, *map(str, own.values())] for name, own in loops.items()],
            ),
            Listing("", [">Nodes", "Module"], modules, wraps=True),
        ],
        folded=True,
    )
