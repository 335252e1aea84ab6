"""The words for a long run, which reports, comparisons and scans share."""

from __future__ import annotations

from collections.abc import Callable, Mapping

from bnrobust_parsers.errors import listing

from ..dynamics.long_run_results import LongRun
from .analysis import DYNAMICS, TREATMENTS
from .values import counted, display_name, measured_percent, percent

MEASURE_NAMES = {
    "coherence": "Coherence",
    "quasicoherence": "Quasicoherence",
    "fragility": "Fragility",
    "final_distance": "Final distance",
    "settled_derrida_1": "Settled D(1)",
}
DEFINITIONS = (
    "Coherence is the chance that a random state reaches the same attractor with and without one "
    "flip, and quasicoherence that each node is always OFF, always ON or varying in both. Fragility "
    "adds up how far the nodes' shares of time ON then differ. Final distance also counts a shift "
    "of phase. Settled D(1) is D(1) from where the model settles."
)


def has_inputs(run: LongRun) -> bool:
    return len(set(run.by_inputs.values())) > 1


def long_run_verdict(run: LongRun) -> str:
    measure, outcome = "coherence", "the attractor that it would have reached anyway"
    if run.coherence is None:
        measure, outcome = "quasicoherence", "the same pattern of OFF, ON and varying nodes"
    shares = {name: getattr(one, measure) for name, one in run.by_inputs.items()}
    how = "exact" if run.method == "exact" else "estimated"
    how += f", {DYNAMICS[run.dynamics]}" * (run.dynamics != "synchronous")
    text = (
        f"In the long run, a random state ends in {outcome} after "
        f"{measured_percent(shares[run.inputs])} of single flips ({how})"
    )
    other = shares.get("exclude" if run.inputs == "hold" else "hold")
    if other is not None and has_inputs(run):
        flipped = "are not flipped" if run.inputs == "hold" else "are flipped too"
        text += f", or {measured_percent(other)} if inputs {flipped}"
    if control := run.control and getattr(run.control, measure):
        text += f", against {measured_percent(control)} with no flip"
    if run.unsettled:
        text += f"; {percent(run.unsettled / run.runs)} of the runs had not settled"
    return f"{text}."


def long_run_method(run: LongRun) -> str:
    setting = f"{DYNAMICS[run.dynamics]} update and {TREATMENTS[run.inputs]}"
    if run.method == "exact":
        return f"The long run was counted exactly over all states, with {setting}."
    assert run.pairs is not None
    assert run.steps is not None
    unit = " (each of one update for every node, on average)" * (run.dynamics == "asynchronous")
    unsettled = (
        f"{run.unsettled:,} of {run.runs:,} pairs had not settled, and count as they were"
        if run.unsettled
        else "no pair was found unsettled"
    )
    return (
        f"The long run was simulated, because {run.reason}, with {setting}: "
        f"{counted(run.pairs, 'pair')} for each flipped node (seed {run.seed}), with up to "
        f"{counted(run.steps, 'step')}{unit} to settle; {unsettled}. Each ± is one standard error."
    )


def attractor_kind(length: int) -> str:
    return "fixed point" if length == 1 else f"cycle of {length}"


def state_in_words(means: Mapping[str, float], label: Callable[[str], str], most: int) -> str:
    """The nodes that are not always OFF."""
    groups = {
        "ON": [display_name(label(node), 40) for node, mean in means.items() if mean == 1],
        "varying": [display_name(label(node), 40) for node, mean in means.items() if 0 < mean < 1],
    }
    parts = [f"{kind}: {listing(nodes, most)}" for kind, nodes in groups.items() if nodes]
    return "; ".join(parts) or "all OFF"


def telling_nodes(states: list[Mapping[str, float]]) -> list[str]:
    """Those that tell the states apart, or all if none does."""
    nodes = list(states[0]) if states else []
    return [node for node in nodes if len({state[node] for state in states}) > 1] or nodes
