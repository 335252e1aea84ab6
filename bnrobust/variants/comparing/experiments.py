"""Two versions under a table of experiments: what broke, what was mended, and by which edit."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import partial
from itertools import combinations, islice
from typing import NamedTuple

from ...dynamics.fates.experiments.judging import Experiment, Verdict
from ...dynamics.fates.experiments.tables import ExperimentTable
from ...dynamics.fates.experiments.trials import Trial
from ...dynamics.fates.limits import EXPERIMENT_BUDGET
from ...dynamics.options import FateOptions
from ...support.progress import task
from ..runner import Execution, Measure, run_each, run_variants
from .alignment import Aligned
from .hybrids import Versions
from .results import ExperimentChange, Repair

_LARGEST_REPAIR, _MOST_REPAIRS_TRIED = 3, 150


class Review(NamedTuple):
    experiments: tuple[ExperimentChange, ...]
    reverted: dict[str, list[int]]
    """By edit, the places of the experiments that go as before when it is undone."""
    repair: Repair | None


class _Undoing(NamedTuple):
    key: str
    name: str


def trial_of(table: ExperimentTable, model: Aligned, options: FateOptions) -> Trial:
    return Trial(table, model.model, model.own(options))


def verdicts_of(trial: Trial) -> list[Verdict | None]:
    experiments = [trial.experiment(place) for place in range(len(trial))]
    return run_each(len(trial), partial(_judged, experiments, trial.compiled.options), 0)


def _judged(
    experiments: Sequence[Experiment | None], options: FateOptions, place: int
) -> Verdict | None:
    return own.judged(options) if (own := experiments[place]) else None


def _passes(verdict: Verdict | None) -> bool:
    return verdict is not None and verdict.passed


def review(
    table: ExperimentTable,
    versions: Versions,
    options: FateOptions,
    later: Trial,
    before: Sequence[Verdict | None],
) -> Review:
    """Run the later model, and then undo each edit in the rows that have changed and that it reaches."""
    after = verdicts_of(later)
    changed = [k for k in range(len(after)) if _passes(before[k]) != _passes(after[k])]
    reach = _Reach(versions, later)
    rows = {node: [k for k in changed if reach(node, k)] for node in versions.edits}
    nodes = [node for node in rows if rows[node]]
    # The mended rows only rank the edits, and so get less effort.
    budgets = {k: EXPERIMENT_BUDGET * (4 if _passes(before[k]) else 1) for k in changed}
    measure = Measure(
        lambda one: (versions.undone([one.key]), {k: budgets[k] for k in rows[one.key]}),
        partial(_calls, table, options),
    )
    answers = run_variants(measure, [_Undoing(node, node) for node in nodes], Execution())
    reverted: dict[str, list[int]] = {node: [] for node in rows}
    for node, calls in zip(nodes, answers, strict=True):
        own = zip(rows[node], calls, strict=True)
        reverted[node] = [k for k, call in own if call == _passes(before[k])]
    broken = [k for k in changed if _passes(before[k])]
    experiments = tuple(
        ExperimentChange(
            old, new, tuple(node for node in nodes if k in broken and k in reverted[node])
        )
        for k, (old, new) in enumerate(zip(before, after, strict=True))
    )
    if not broken:
        return Review(experiments, reverted, None)
    passing = [k for k in range(len(after)) if _passes(after[k])]
    search = _RepairSearch(table, options, versions, reach, reverted)
    return Review(experiments, reverted, search.run(broken, passing))


def _calls(
    table: ExperimentTable, options: FateOptions, job: tuple[Aligned, dict[int, int]]
) -> list[bool | None]:
    """Return whether each row passes, or None if that is too close to call."""
    trial = trial_of(table, job[0], options)
    verdicts = (trial.verdict(*row) for row in job[1].items())
    return [None if one and not one.decided else _passes(one) for one in verdicts]


class _Reach:
    """Tells whether a node's rule can act on an experiment in the later model."""

    def __init__(self, versions: Versions, later: Trial) -> None:
        self._versions, self._later = versions, later
        self._upstream: dict[int, set[int]] = {}

    def __call__(self, node: str, place: int) -> bool:
        experiment, compiled = self._later.experiment(place), self._later.compiled
        if experiment is None or self._versions.fixed or compiled.options.settled is not None:
            return True
        if place not in self._upstream:
            process = experiment.process.edited(experiment.edit)
            self._upstream[place] = process.upstream_of(experiment.readout.weights)
        return compiled.row_of[self._versions.later.keys[node]] in self._upstream[place]


class _RepairSearch(NamedTuple):
    table: ExperimentTable
    options: FateOptions
    versions: Versions
    reach: _Reach
    reverted: dict[str, list[int]]

    def run(self, broken: list[int], passing: list[int]) -> Repair:
        """Seek the fewest edits whose undoing restores all the broken rows and breaks no other."""
        every = self._sets(broken, passing)
        # A row that has ruled out one set is likely to rule out the next.
        order = [
            *broken,
            *sorted(passing, key=lambda k: -sum(k in r for r in self.reverted.values())),
        ]
        with task("Seeking edits to undo", _MOST_REPAIRS_TRIED) as advance:
            for number, nodes in enumerate(islice(every, _MOST_REPAIRS_TRIED), start=1):
                trial = trial_of(self.table, self.versions.undone(nodes), self.options)
                rows = (k for k in order if any(self.reach(node, k) for node in nodes))
                if (
                    failed := next(
                        (k for k in rows if not _passes(trial.verdict(k, EXPERIMENT_BUDGET))), None
                    )
                ) is None:
                    return Repair(nodes, _LARGEST_REPAIR, True)
                order.insert(0, order.pop(order.index(failed)))
                advance(number)
        return Repair((), _LARGEST_REPAIR, next(every, None) is None)

    def _sets(self, broken: list[int], passing: list[int]) -> Iterator[tuple[str, ...]]:
        """Yield the sets that reach every broken row, by size and then the likeliest first."""
        restores = {node: set(own).intersection(broken) for node, own in self.reverted.items()}
        loses = {node: set(own).intersection(passing) for node, own in self.reverted.items()}
        nodes = sorted(restores, key=lambda node: (-len(restores[node]), len(loses[node])))
        for node in nodes:
            if len(restores[node]) == len(broken) and not loses[node]:
                yield (node,)
        for size in range(2, _LARGEST_REPAIR + 1):
            sets = (
                own
                for own in combinations(nodes, size)
                if all(any(self.reach(node, k) for node in own) for k in broken)
            )
            while some := list(islice(sets, 100 * _MOST_REPAIRS_TRIED)):
                yield from sorted(
                    some,
                    key=lambda own: (
                        -len(set().union(*map(restores.__getitem__, own))),
                        sum(len(loses[node]) for node in own),
                    ),
                )
