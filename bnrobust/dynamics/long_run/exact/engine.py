"""One exact long run, from the circuit to its tally and its largest basins."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ....support.progress import task
from ...compiled.circuit import Circuit
from ...estimates import Value
from ...method import NotExact
from ...tally import Tally
from .. import limits
from ..attractors import Basins, most_reached
from ..cycles import Follower
from .composition import compose_until_periodic, first_order
from .diagrams import Diagrams
from .measures import tally_of
from .representatives import Representatives


class Exact(NamedTuple):
    tally: Tally
    attractor_count: int
    work: int
    order: list[int]
    """Of the variables at the end. It suits the model's mutants too."""
    basins: Basins | None


def exact_long_run(
    circuit: Circuit,
    budget: int,
    listed: int,
    order: Sequence[int] | None = None,
    give_up_early: bool = True,
) -> Exact:
    """Count the long run exactly, with the `listed` largest basins, or raise NotExact."""
    if circuit.chances:
        raise NotExact("the rules are probabilistic")
    if not circuit.deterministic:
        raise NotExact(f"the dynamics are {'an SDDS' if circuit.noisy else circuit.dynamics}")
    if len(circuit.nodes) > limits.MAX_ROWS:
        raise NotExact(f"it has more nodes than the limit of {limits.MAX_ROWS:,}")
    with task("Counting the long run, share of the budget", budget) as report:
        diagrams = Diagrams(
            order or first_order(circuit), min(budget, limits.ATTRACTOR_WORK), report
        )
        follower = Follower(circuit)
        window = compose_until_periodic(circuit, diagrams, follower, give_up_early)
        representatives = Representatives(circuit, window)
        diagrams.budget = budget
        tally, work = tally_of(circuit, window, representatives)
        del window
        basins = (
            _largest_basins(circuit, diagrams, follower, representatives, listed)
            if listed
            else None
        )
    return Exact(
        tally, representatives.count, work, np.argsort(diagrams.levels[:-1]).tolist(), basins
    )


def _largest_basins(
    circuit: Circuit,
    diagrams: Diagrams,
    follower: Follower,
    representatives: Representatives,
    listed: int,
) -> Basins:
    """Seek the largest basins, or take those that most runs reach if the search costs too much."""
    diagrams.budget = diagrams.work + limits.SEARCH_WORK
    try:
        ends = follower.ends(representatives.in_largest_basins(listed), 4 * limits.MAX_TRANSIENT)
        proven = True
    except NotExact:
        # Too many basins are of much the same size. Those that runs reach most often will do.
        ends = most_reached(
            circuit, follower, np.random.default_rng(0), listed, limits.MAX_TRANSIENT
        )[0]
        proven = False
    diagrams.budget = diagrams.work + 4 * limits.SEARCH_WORK
    cycles = map(follower.cycle, ends.smallest, ends.periods.tolist())
    shares = [Value(representatives.basin_share(cycle)) for cycle in cycles]
    return Basins(ends, shares, proven or len(shares) == representatives.count)
