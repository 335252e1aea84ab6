"""Two versions under a table of experiments: what broke, what was mended, and by which edit."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from functools import partial
from itertools import combinations, islice
from typing import NamedTuple

from ...dynamics.fates.experiments.judging import Verdict
from ...dynamics.fates.experiments.tables import ExperimentTable
from ...dynamics.fates.experiments.trials import Trial
from ...dynamics.fates.limits import EXPERIMENT_BUDGET
from ...dynamics.options import FateOptions
from ...support.progress import tracked
from ..runner import Execution, Measure, Prepared, judge_each, run_variants
from .alignment import Aligned
from .hybrids import Versions
from .results import ExperimentChange, Repair

_LARGEST_REPAIR, _MOST_REPAIRS_TRIED = 3, 150


class Review(NamedTuple):
    experiments: tuple[ExperimentChange, ...]
    reverted: dict[str, list[int]]
    """By edit, the places of the experiments that go as before when it is undone."""
    repair: Repair | None


def trial_of(table: ExperimentTable, model: Aligned, options: FateOptions) -> Trial:
    return Trial.of_version(table, model.model, model.own(options))


def _passes(verdict: Verdict | None) -> bool:
    return verdict is not None and verdict.passed


def review(
    table: ExperimentTable,
    versions: Versions,
    options: FateOptions,
    later: Trial,
    first: Trial,
    before: Sequence[Verdict | None],
) -> Review:
    """Run the later model, and then undo each edit in the rows that have changed and that it reaches."""
    after = judge_each(later.experiments(first), later.compiled.options, 0)
    changed = [k for k in range(len(after)) if _passes(before[k]) != _passes(after[k])]
    reach = _Reach(versions, later)
    rows = {node: [k for k in changed if reach(node, k)] for node in versions.edits}
    nodes = [node for node in rows if rows[node]]
    # The mended rows only rank the edits, and so get less effort.
    budgets = {k: EXPERIMENT_BUDGET * (4 if _passes(before[k]) else 1) for k in changed}
    measure = Measure(
        partial(_calls, table, options), lambda one: (versions.undone([one.key]), one.job)
    )
    jobs = [Prepared(node, node, {k: budgets[k] for k in rows[node]}) for node in nodes]
    answers = run_variants(measure, jobs, Execution())
    calls = {
        node: dict(zip(rows[node], own, strict=True))
        for node, own in zip(nodes, answers, strict=True)
    }
    reverted = {
        node: [k for k in rows[node] if calls[node][k] == _passes(before[k])] for node in rows
    }
    broken = [k for k in changed if _passes(before[k])]

    def edits_with(call: bool | None, place: int) -> tuple[str, ...]:
        return tuple(
            node for node in nodes if place in broken and calls[node].get(place, False) is call
        )

    experiments = tuple(
        ExperimentChange(old, new, edits_with(True, k), edits_with(None, k))
        for k, (old, new) in enumerate(zip(before, after, strict=True))
    )
    if not broken:
        return Review(experiments, reverted, None)
    passing = [k for k in range(len(after)) if _passes(after[k])]
    singles = [n for n in nodes if all(calls[n].get(k, False) is not False for k in broken)]
    search = _RepairSearch(table, options, versions, reach, reverted, singles)
    return Review(experiments, reverted, search.run(broken, passing))


def _calls(
    table: ExperimentTable, options: FateOptions, job: tuple[Aligned, dict[int, int]]
) -> list[bool | None]:
    """Return whether each row passes, or None if that is too close to call."""
    trial = trial_of(table, job[0], options)
    return [_call(trial.verdict(*row)) for row in job[1].items()]


def _call(verdict: Verdict | None) -> bool | None:
    return None if verdict and not verdict.decided else _passes(verdict)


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


def _all_pass(trial: Trial, rows: Iterable[int]) -> tuple[bool | None, int]:
    """Tell whether all rows pass, or give None if that is too close to call, with a row that does not."""
    close = []
    for place in rows:
        if (call := _call(trial.verdict(place, EXPERIMENT_BUDGET))) is False:
            return False, place
        close += [place] * (call is None)
    # Only these get the whole effort.
    calls = ((_call(trial.verdict(place)), place) for place in close)
    return next((one for one in calls if not one[0]), (True, 0))


class _RepairSearch(NamedTuple):
    table: ExperimentTable
    options: FateOptions
    versions: Versions
    reach: _Reach
    reverted: dict[str, list[int]]
    singles: list[str]
    """The edits whose undoing alone may restore all."""

    def run(self, broken: list[int], passing: list[int]) -> Repair:
        """Seek the fewest edits whose undoing restores all the broken rows and breaks no other."""
        every, most, is_sure = self._sets(broken, passing), _MOST_REPAIRS_TRIED, True
        # A row that has ruled out one set is likely to rule out the next.
        order = [
            *broken,
            *sorted(passing, key=lambda k: -sum(k in r for r in self.reverted.values())),
        ]
        for nodes in tracked(islice(every, most), "Seeking edits to undo", most):
            trial = trial_of(self.table, self.versions.undone(nodes), self.options)
            rows = (k for k in order if any(self.reach(node, k) for node in nodes))
            call, failed = _all_pass(trial, rows)
            if call:
                return Repair(nodes, _LARGEST_REPAIR, True)
            is_sure &= call is False
            order.insert(0, order.pop(order.index(failed)))
        if next(every, None) is not None:
            return Repair((), _LARGEST_REPAIR, False, most)
        return Repair((), _LARGEST_REPAIR, is_sure)

    def _sets(self, broken: list[int], passing: list[int]) -> Iterator[tuple[str, ...]]:
        """Yield the sets that reach every broken row, by size and then the likeliest first."""
        restores = {node: set(own).intersection(broken) for node, own in self.reverted.items()}
        loses = {node: set(own).intersection(passing) for node, own in self.reverted.items()}
        nodes = sorted(restores, key=lambda node: (-len(restores[node]), len(loses[node])))
        yield from ((node,) for node in nodes if node in self.singles and not loses[node])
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
