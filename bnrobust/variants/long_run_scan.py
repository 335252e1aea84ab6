"""The long run of every mutant of a scan, on all cores."""

from __future__ import annotations

import hashlib
import json
from collections.abc import Callable, Iterator, Mapping, Sequence
from concurrent.futures import Executor
from functools import cache
from pathlib import Path
from typing import NamedTuple

import numpy as np

from bnrobust_parsers.errors import ModelError

from ..dynamics.circuit import Circuit
from ..dynamics.effort import EXACT_BUDGET, Effort
from ..dynamics.exact.engine import Exact
from ..dynamics.long_run import LISTED, Method, refusal, run_circuit, try_exact
from ..dynamics.simulated import simulate
from ..dynamics.tally import MEASURES, Series, Value
from ..robustness.compiled import CompiledModel, CompiledNode
from ..support.data import Row
from ..support.jobs import Job, run_jobs
from ..support.journal import Journal
from ..support.progress import task
from .long_runs import Setup
from .scan_results import DoubleMutant
from .shifts import LongRunShift, Profile, shift_between, total_of

# A scan does hundreds of long runs, so each gets less than one that stands alone.
_SHARE_OF_EFFORT = 1 / 4
_MUTANT_BUDGET = 10_000_000
_WORK_WORTH_PROCESSES = 10_000_000


class Mutant(NamedTuple):
    fixed: tuple[tuple[str, int], ...]
    target: str | None = None

    @property
    def gone(self) -> dict[str, int]:
        return dict(self.fixed) if self.target is None else {}


class _Plan(NamedTuple):
    """What every job of one scan has in common."""

    circuit: Circuit
    watched: Mapping[str, int]
    inputs: str
    method: Method
    order: Sequence[int] | None
    effort: Effort
    seed: int


class Mutants:
    def __init__(self, compiled: CompiledModel, watched: Sequence[str], setup: Setup) -> None:
        self._compiled = compiled
        circuit, settings = setup.circuit(compiled.model), setup.settings(LISTED)
        effort = setup.effort(circuit, _SHARE_OF_EFFORT)
        self.wild_type = run = run_circuit(compiled.model, circuit, setup.inputs, settings, effort)
        self._rows = {node: row for row, node in enumerate(circuit.nodes)}
        # Where the wild type is hard to count, most mutants would use up their budget in vain.
        promising = settings.method == "exact" or (
            run.exact and 2 * run.exact.work <= _MUTANT_BUDGET
        )
        self._plan = _Plan(
            circuit,
            {node: self._rows[node] for node in watched},
            setup.inputs,
            settings.method if promising else "simulate",
            run.exact and run.exact.order,
            effort,
            settings.seed,
        )
        self._profiles: dict[Mutant, Profile] = {}
        self._baseline = cache(self._wild_profile)

    def _wild_profile(self, exact: bool) -> Profile:
        plan, run = self._plan, self.wild_type
        tally = (
            simulate(plan.circuit, plan.effort, plan.seed) if run.exact and not exact else run.tally
        )
        return Profile.of(tally, plan.watched, plan.circuit.counted(plan.inputs), None)

    def run(
        self,
        mutants: Sequence[Mutant],
        workers: Executor | int | None,
        progress: Callable[[int, int], None] | None,
        checkpoint: Path | None,
    ) -> None:
        digest = hashlib.sha256(repr(self._plan).encode()).hexdigest()
        journal = checkpoint and Journal(checkpoint, {"scan": digest})
        stored = {row["mutant"]: row["profile"] for row in journal.rows} if journal else {}
        for mutant in mutants:
            if data := stored.get(json.dumps(mutant)):
                self._profiles[mutant] = Profile.from_data(data)
        with task("Scanning mutants", len(mutants)) as advance:
            for mutant, answer in self._answers(
                [m for m in mutants if m not in self._profiles], workers
            ):
                self._profiles[mutant] = Profile.from_data(self._accepted(mutant, answer))
                if journal:
                    journal.add({"mutant": json.dumps(mutant), "profile": answer})
                advance(len(self._profiles))
                if progress:
                    progress(len(self._profiles), len(mutants))

    def _answers(
        self, mutants: Sequence[Mutant], workers: Executor | int | None
    ) -> Iterator[tuple[Mutant, Row | str | Exception]]:
        jobs = (Job(mutant, (self._plan, *self._in_rows(mutant))) for mutant in mutants)
        exact = self.wild_type.exact
        if workers is None and exact and exact.work * len(mutants) <= _WORK_WORTH_PROCESSES:
            return ((job.key, _profile_of(*job.arguments)) for job in jobs)
        return run_jobs(_profile_of, jobs, workers)

    def _accepted(self, mutant: Mutant, answer: Row | str | Exception) -> Row:
        if isinstance(answer, dict):
            return answer
        model = self._compiled.model
        changes = ", ".join(f"{model.label(node)} = {value}" for node, value in mutant.fixed)
        if isinstance(answer, str):
            raise refusal(f"{model.name} with {changes}", answer, model.file)
        raise ModelError(f"the mutant {changes} failed: {answer}", model.file) from answer

    def _in_rows(self, mutant: Mutant) -> tuple[dict[int, int], int | None, list[int]]:
        """The arguments of `Circuit.fixed`. A rule such as `A, A & B` turns into an input at B = 1."""
        graph, new_inputs = self._compiled.model.graph, []
        for name in {target for node, _ in mutant.fixed for target in graph.successors(node)}:
            if graph.has_edge(name, name) and mutant.target in (None, name):
                variables, update = self._compiled.nodes[name]
                for node, value in mutant.fixed:
                    if node in variables:
                        update = update.restrict(variables.index(node), value)
                if CompiledNode(variables, update).is_input(name):
                    new_inputs.append(self._rows[name])
        values = {self._rows[node]: value for node, value in mutant.fixed}
        return values, None if mutant.target is None else self._rows[mutant.target], new_inputs

    def shift(self, mutant: Mutant) -> LongRunShift:
        profile = self._profiles[mutant]
        return shift_between(self._baseline(profile.exact), profile, mutant.gone)

    def double(self, pair: Mutant) -> DoubleMutant:
        profiles = [self._profiles[one] for one in (pair, *(Mutant((one,)) for one in pair.fixed))]
        interaction, beyond = {}, {}
        for node in (node for node in self._plan.watched if node not in pair.gone):
            both, *singles = (one.on[node] - self._baseline(one.exact).on[node] for one in profiles)
            interaction[node] = both - singles[0] - singles[1]
            beyond[node] = _outside(both, [Series(np.zeros(1)), *singles])
        return DoubleMutant(
            fixed=pair.gone,
            excess=total_of(beyond.values()),
            interaction=_summaries(interaction),
            beyond=_summaries(beyond),
            exact=all(profile.exact for profile in profiles),
            long_run=self.shift(pair),
        )


def _summaries(series: Mapping[str, Series]) -> dict[str, Value]:
    return {node: one.summary() for node, one in series.items()}


def _outside(value: Series, others: Sequence[Series]) -> Series:
    """How far it lies below the lowest of the others, or above the highest."""
    gaps = sorted((value - other for other in others), key=lambda gap: float(gap.batches.mean()))
    nearest = min(gaps, key=lambda gap: abs(float(gap.batches.mean())))
    between = gaps[0].batches.mean() <= 0 <= gaps[-1].batches.mean()
    return Series(nearest.batches * (not between), nearest.least_error)


def _profile_of(
    plan: _Plan, values: dict[int, int], target: int | None, inputs: list[int]
) -> Row | str:
    """One job: a profile as plain data, or why it cannot be exact when it must be."""
    circuit = plan.circuit.fixed(values, target, inputs)
    if not circuit.present:
        return Profile({}, dict.fromkeys(MEASURES), None, 1).to_data()
    budget = EXACT_BUDGET if plan.method == "exact" else _MUTANT_BUDGET
    exact = try_exact(circuit, plan.method, budget, 0, plan.order)
    if isinstance(exact, Exact):
        tally, count = exact.tally, exact.attractor_count
    elif plan.method == "exact":
        return exact
    else:
        tally, count = simulate(circuit, plan.effort, plan.seed), None
    watched = {node: row for node, row in plan.watched.items() if row not in circuit.absent}
    return Profile.of(tally, watched, circuit.counted(plan.inputs), count).to_data()
