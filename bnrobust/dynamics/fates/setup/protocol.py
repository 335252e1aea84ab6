"""Changes that come at a time or at a dose, and the phases into which they divide a cell's life."""

from __future__ import annotations

from collections.abc import Collection, Iterator, Mapping, Sequence
from itertools import groupby, product
from math import prod
from typing import Any, NamedTuple

from bnrobust_parsers.errors import ModelError

from ...compiled.edits import Holds
from ...compiled.kinetics import Kinetics
from ...compiled.rate_diagrams import RateDiagram
from .. import limits


class Edit(NamedTuple):
    """A variant by row. Its `steps` are the changes that are partial, or come at a time."""

    holds: Holds
    replaced: Mapping[int, RateDiagram]
    steps: tuple[Step, ...] = ()

    @property
    def rows(self) -> set[int]:
        """The rows that the edit acts on directly."""
        own = {*self.holds.nodes, *self.holds.edges, *self.replaced}
        return own.union(*({*step.edit.rows, *step.factors, *step.chances} for step in self.steps))

    def overruled_by(self, later: Edit) -> Edit:
        """Return both edits as one. Where they change the same row, the later one wins."""
        (nodes, edges), steps = self.holds, self.steps
        nodes = {row: bit for row, bit in nodes.items() if row not in later.replaced}
        # No step moves a row that is held for good, so a dose needs it held by an earlier step.
        dosed = set().union(*(step.edit.rows for step in later.steps))
        if loose := {row: nodes.pop(row) for row in sorted(dosed & nodes.keys())}:
            steps = (Step(0.0, Edit(Holds(loose, {}), {})), *steps)
        edges = {row: own for row, own in edges.items() if row not in later.replaced}
        edges |= {row: {**edges.get(row, {}), **own} for row, own in later.holds.edges.items()}
        holds = Holds({**nodes, **later.holds.nodes}, edges)
        return Edit(holds, {**self.replaced, **later.replaced}, (*steps, *later.steps))


NO_EDIT = Edit(Holds({}, {}), {})


class Step(NamedTuple):
    """What happens at one time, to a share of the cells that is drawn for this step alone."""

    time: float
    edit: Edit = NO_EDIT
    dose: float = 1.0
    factors: Mapping[int, tuple[float, float]] = {}
    """By row, the factors on its rates up and down. They multiply any earlier ones."""
    released: Collection[int] = ()
    """The rows that go back to their own rules and rates."""
    chances: Mapping[int, float] = {}
    """The rows that are set ON with these chances, and else OFF, but are not held."""


class Phase(NamedTuple):
    """A stretch of time in which nothing is changed."""

    begin: float
    kinetics: Kinetics
    chances: Mapping[int, float]
    """The rows that are set as it begins, with their chances of being ON."""
    held: frozenset[int]


def arms_of(
    kinetics: Kinetics, steps: Sequence[Step], held: frozenset[int]
) -> Iterator[tuple[float, list[Phase]]]:
    """Yield for each choice of the doses that take effect its share of the cells, and its phases.

    The `held` rows are a mutant's, and no step moves them.
    """
    if (count := sum(0 < step.dose < 1 for step in steps)) > limits.MOST_DOSES:
        raise ModelError(f"{count} changes have a dose, above the limit of {limits.MOST_DOSES}")
    choices: list[list[tuple[float, Step | None]]]
    choices = [[(step.dose, step), (1 - step.dose, None)] for step in steps]
    for chosen in product(*([one for one in both if one[0]] for both in choices)):
        taken = [
            Step(0.0),
            *sorted((step for _, step in chosen if step), key=lambda step: step.time),
        ]
        yield prod(share for share, _ in chosen), list(_phases(kinetics, taken, held))


def _phases(kinetics: Kinetics, steps: Sequence[Step], held: frozenset[int]) -> Iterator[Phase]:
    """Yield a phase for each time at which steps act, with all changes that hold by then."""
    nodes: dict[int, int] = {}
    edges: dict[int, dict[int, int]] = {}
    rules: dict[int, RateDiagram] = {}
    factors: dict[int, tuple[float, float]] = {}
    for time, together in groupby(steps, lambda step: step.time):
        chances: dict[int, float] = {}
        for step in together:
            every: tuple[dict[int, Any], ...] = (nodes, edges, rules, factors)
            for row, changes in product(step.released, every):
                changes.pop(row, None)
            holds, replaced, _ = step.edit
            fixed = {row: value for row, value in holds.nodes.items() if row not in held}
            nodes = {row: value for row, value in nodes.items() if row not in replaced} | fixed
            rules = rules | dict(replaced)
            for row, (up, down) in step.factors.items():
                earlier = factors.get(row, (1.0, 1.0))
                factors[row] = earlier[0] * up, earlier[1] * down
            edges |= {row: {**edges.get(row, {}), **own} for row, own in holds.edges.items()}
            chances |= fixed
            chances |= {row: p for row, p in step.chances.items() if row not in {*held, *nodes}}
        own = {row: rule for row, rule in rules.items() if row not in held}
        own |= {
            row: own.get(row, kinetics.diagrams[row]).scaled(row, *pair)
            for row, pair in factors.items()
        }
        changed = kinetics.edited(Holds(nodes, edges), own) if nodes or edges or own else kinetics
        yield Phase(time, changed, chances, held.union(nodes))
