"""The words for a long run, which reports, comparisons and scans share."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING, NamedTuple

from ..dynamics.estimates import Value, summed
from .analysis import DYNAMICS, TREATMENTS
from .attractors import shared_name
from .values import counted, is_range, measured_percent, percent

if TYPE_CHECKING:
    from ..dynamics.long_run.attractors import Attractor
    from ..dynamics.long_run.results import LongRun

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


def update_of(run: LongRun) -> str:
    return f"{DYNAMICS[run.dynamics]} update"


def long_run_verdict(run: LongRun) -> str:
    """Sum up the long run. Flips that leave the inputs alone lead, as an input's flip never heals."""
    measure, outcome = "coherence", "the attractor that it would have reached anyway"
    if run.coherence is None:
        measure, outcome = "quasicoherence", "the same pattern of OFF, ON and varying nodes"
    shares = {name: getattr(one, measure) for name, one in run.by_inputs.items()}
    share = shares.get("exclude") or shares["hold"]
    count = run.attractor_count
    has = f"has {counted(count, 'attractor')}, and " if count else ""
    text = (
        f"Under {update_of(run)}{f' the model {has}' if has else ', '}a random state ends in {outcome} after "
        f"{measured_percent(share)} of single flips ({'exact' if run.method == 'exact' else 'estimated'})"
    )
    if has_inputs(run) and shares["hold"] not in (None, share):
        text += f", or {measured_percent(shares['hold'])} if inputs are flipped too"
    if control := run.control and getattr(run.control, measure):
        text += f", against {measured_percent(control)} with no flip"
    if run.unsettled:
        text += f"; {percent(run.unsettled / run.runs)} of the runs had not settled, as far as is proven"
        text += ", which leaves that range open" if is_range(share) else ""
    return f"{text}."


def cycle_warning(run: LongRun) -> str | None:
    cycles = summed(one.basin_share for one in run.attractors if one.length > 1)
    if cycles is None:
        return None
    at_least = "" if run.attractor_count == len(run.attractors) else "at least "
    return (
        f"Cycles take {at_least}{measured_percent(cycles)} of the states. Some cycles arise only under "
        "synchronous update, so see --fates for the asynchronous attractors."
    )


class Merged(NamedTuple):
    """Listed attractors that differ only in their inputs."""

    places: list[int]
    first: Attractor
    share: Value
    mean_state: Mapping[str, float]
    name: str | None


def merged_attractors(run: LongRun) -> list[Merged]:
    """Merge the attractors that differ only in their inputs, and sort them by their basins."""
    kept = [k for k, node in enumerate(run.nodes) if not node.is_input] or range(len(run.nodes))
    names = [run.nodes[place].name for place in kept]
    groups: dict[object, list[int]] = {}
    for place, one in enumerate(run.attractors):
        states = one.states and frozenset("".join(state[k] for k in kept) for state in one.states)
        groups.setdefault(states or (one.length, *map(one.mean_state.get, names)), []).append(place)
    merged = []
    for places in groups.values():
        first = run.attractors[places[0]]
        share = summed(run.attractors[k].basin_share for k in places)
        assert share is not None
        means = {name: first.mean_state[name] for name in names}
        merged.append(
            Merged(places, first, share, means, shared_name(run.attractors[k].name for k in places))
        )
    return sorted(merged, key=lambda one: -round(one.share.value, 12))


def long_run_method(run: LongRun) -> str:
    """Say how the long run was found, and for a simulation how much of it settled."""
    setting = f"{DYNAMICS[run.dynamics]} update and {TREATMENTS[run.inputs]}"
    if run.method == "exact":
        return f"The long run was counted exactly over all states, with {setting}."
    assert run.pairs is not None
    assert run.steps is not None
    unit = " (each of one update for every node, on average)" * (run.dynamics == "asynchronous")
    unsettled = "every pair is proven to have settled"
    if run.unsettled:
        unsettled = (
            f"{run.unsettled:,} of {run.runs:,} pairs are not proven to have settled, "
            "and count as they were"
        )
    return (
        f"The long run was simulated, because {run.reason}, with {setting}: "
        f"{counted(run.pairs, 'pair')} for each flipped node (seed {run.seed}), with up to "
        f"{counted(run.steps, 'step')}{unit} to settle; {unsettled}. Each ± is one standard error."
    )
