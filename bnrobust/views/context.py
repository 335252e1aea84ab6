"""The parts of a report that only a page and --all show: its standing, and its wiring."""

from __future__ import annotations

from ..report.report import Report
from ..robustness.wiring import LONGEST_LOOP
from ..wording.analysis import PUBLISHED
from ..wording.values import counted, display_name, in_words, number
from .parts import Part

_NAMES = {
    "derrida_1": "D(1)",
    "nested_share": "Share of nested rules",
    "mean_in_degree": "Mean in-degree",
    "coherence": "Coherence",
}


def context_parts(report: Report) -> list[Part]:
    part = Part("standing", "", "Where does it stand among published models?", PUBLISHED, True)
    rows = (
        [_NAMES[name], number(one.value), f"{one.percentile:.0f}", str(one.models)]
        for name, one in report.standing.items()
    )
    return [part.table("", ["Measure", ">Value", ">Percentile", ">Models"], rows), _wiring(report)]


def _wiring(report: Report) -> Part:
    """Give the loops by sign, and the modules."""
    wiring, label = report.wiring, report.model.label
    loops = {
        f"Feedback, of {counted(int(n), 'node')}": own for n, own in wiring.feedback_loops.items()
    }
    feedback = counted(sum(sum(own.values()) for own in loops.values()), "feedback loop")
    forward = counted(sum(wiring.feed_forward_loops.values()), "feed-forward loop")
    loops["Feed-forward, of 3 nodes"] = wiring.feed_forward_loops
    least, cut = ("", "") if wiring.complete else ("at least ", " The count was cut.")
    answer = (
        f"It has {counted(len(wiring.modules), 'feedback module')}, {least}{feedback} of up to "
        f"{LONGEST_LOOP} nodes, and {least}{forward}.{cut}"
    )
    part = Part("wiring", "", "Which loops does it have?", answer, folded=True)
    part.note(
        "A feed-forward loop counts as positive if it is coherent. A dual regulation acts both ways."
    )
    rows = ([name, *map(str, own.values())] for name, own in loops.items())
    part.table("", ["Loops", ">Positive", ">Negative", ">Dual"], rows)
    names = ([display_name(label(node), 24) for node in one] for one in wiring.modules)
    modules = ([str(len(one)), in_words(one, 200)] for one in names)
    return part.table("", [">Nodes", "Module"], modules, wraps=True)
