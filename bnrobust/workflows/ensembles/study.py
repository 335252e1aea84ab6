"""Run the members through each section that needs simulation, and gather what holds across them."""

from __future__ import annotations

import hashlib
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from bnrobust_parsers.memory import collector_paused

from ...dynamics.fates import limits
from ...dynamics.fates.describing import results_of
from ...dynamics.fates.experiments.tables import read_table
from ...dynamics.fates.experiments.trials import Trial
from ...dynamics.fates.probabilities.run_counts import affordable_runs
from ...dynamics.fates.setup.starts import listed_parts
from ...dynamics.options import FateOptions, LongRunOptions, Stage, TableLike
from ...dynamics.schemes import chosen_scheme
from ...model.inputs import input_nodes
from ...model.model import Model
from ...model.mutants import Mutant
from ...model.names import NodeNames
from ...support.progress import tracked
from ...variants.comparing.edits import rule_text
from ...variants.comparing.node_matching import with_aliases
from ...variants.runner import Execution, Measure, Prepared, run_variants
from ...variants.scanning.candidates import fixings
from . import summaries, workers
from .members import Member, leaving_out
from .processes import Cells, MemberCompiler
from .results import ExperimentCount
from .rules import OneStep


class Study:
    """`answers` has what each section found, by member. A member that fails in one is left out of all."""

    def __init__(
        self, members: Sequence[Member], left_out: dict[str, str], execution: Execution
    ) -> None:
        self._members, self._left_out, self._execution = members, left_out, execution
        self._reference = next(
            (one.base for one in members if one.base.model is one.base.first), members[0].base
        )
        self._answers: dict[str, dict[str, Any]] = {}
        self._cells: dict[str, Cells] = {}
        self.fields: dict[str, Any] = {}
        """Those of the `Ensemble` that are known so far."""

    def _run(self, section: str, jobs: Iterable[Prepared], work: partial[Any]) -> None:
        jobs = [one for one in jobs if one.name not in self._left_out]
        settings = ascii((section, work.args)).encode
        measure = Measure(partial(workers.guarded, work), settings=settings)
        self._answers[section] = {}
        for job, row in zip(jobs, run_variants(measure, jobs, self._execution), strict=True):
            if "error" in row:
                self._left_out[job.name] = row["error"]
            else:
                self._answers[section][job.name] = row["answer"]

    def solve_fates(self, options: FateOptions, steps: Mapping[str, OneStep]) -> None:
        """Compile every member, and solve the distinct ones."""
        compiler = MemberCompiler(self._reference, options)
        with collector_paused():
            for member in tracked(self._members, "Compiling the members"):
                with leaving_out(self._left_out, member.name):
                    self._cells[member.name] = compiler.cells(member, steps[member.name])
        self._first, self._options = compiler.first, options
        effort = self._effort(1, limits.FEWEST_MEMBER_RUNS)
        self._compiled = [Prepared(one.key, one.name, one) for one in self._cells.values()]
        self._run("fates", self._compiled, partial(workers.fates_of, options, effort))
        stores = (one.model.stored for one in self._members if not one.mutant)
        starts = {ascii(one.starts.get(one.default_start or "")) for one in stores}
        self.fields |= {
            "runs": effort.runs,
            "_first": replace(results_of([self._first], Stage(0))[0], settled=options.settled),
            "_has_own_starts": len(starts) > 1 or any(one.start for one in self._members),
        }

    def _effort(self, variants: int, fewest: int) -> workers.Effort:
        """Share the work among so many variants of each distinct member."""
        count = max(len({one.key for one in self._cells.values()}), 1) * variants
        first = self._first
        runs = self._options.runs or affordable_runs(
            first.compiled.process, limits.ENSEMBLE_EVENTS // count, limits.MOST_MUTANT_RUNS, fewest
        )
        budget = min(limits.ENSEMBLE_BUDGET // count, limits.EXACT_BUDGET)
        is_hopeless = first.solution.runs or first.solution.work > budget
        return workers.Effort(runs, limits.LEAST_MEMBER_BUDGET if is_hopeless else max(budget, 1))

    def scan(self, only: str | None) -> None:
        """Make each knock-out and over-expression in every member."""
        reference, names = self._reference, NodeNames(self._reference.model.graph)
        changes, held = [], []
        for node, value in fixings(names, reference.names, only):
            implied = names.implied(node, value) if node in reference.keys else {node: value}
            changes.append({node: value})
            held.append({reference.names.index(one): bit for one, bit in implied.items()})
        effort = self._effort(len(held), limits.FEWEST_SCAN_RUNS)
        work = partial(workers.changes_in, self._options, effort, held)
        self._run("scan", self._compiled, work)
        self._changes, self.fields["scan_runs"] = changes, effort.runs

    def judge(self, expect: TableLike, options: FateOptions) -> None:
        """Score every member by the experiments."""
        reference = self._reference
        table = read_table(expect, reference.model, options)
        # Perhaps only the members settle where they should, and this run just reads the rows.
        trial = Trial.of_version(table, reference.model, replace(options, settled=None))
        self._experiments = [one for one in trial.experiments() if one]

        def job(member: Member) -> Prepared:
            model, own = member.base.model, member.base.own(options)
            if any(name != key for name, key in member.base.keys.items()):
                model = with_aliases(model, member.base.keys)
            own = (
                replace(own, start=[*listed_parts(options.start), member.start])
                if member.start
                else own
            )
            return _job(member.name, model, own, member.mutant)

        self._run("experiments", map(job, self._members), partial(workers.calls_of, table))

    def follow_flips(self, options: LongRunOptions) -> None:
        """Find each member's coherence, over the flips of the nodes that all members have."""
        members = [one for one in self._members if one.name not in self._left_out]
        counted = [_counted(one, options.inputs) for one in members]
        shared = sorted(set.intersection(*counted)) if counted else []
        jobs = [
            _job(one.name, one.model, one.base.own(options), [one.base.keys[n] for n in shared])
            for one in members
        ]
        if any(len(own) > len(shared) for own in counted):
            self.fields["_shared_flips"] = len(shared)
        work = partial(workers.coherence_of, min(limits.WHOLE_LONG_RUNS / len(self._members), 1))
        self._run("long run", jobs, work)
        self.fields["_update"] = chosen_scheme(
            options.dynamics, options.sdds is not None, "synchronous"
        ).title

    def gathered(
        self,
        names: Sequence[str],
        rules: Sequence[Mapping[str, int]],
        target: tuple[str, int] | None,
    ) -> list[dict[str, Any]]:
        """Summarize these members into `fields`, and return the fields of each."""
        own: list[dict[str, Any]] = [{} for _ in names]
        answers = {
            section: [found[name] for name in names] for section, found in self._answers.items()
        }
        if "fates" in answers:
            self._gather_fates(answers["fates"], names, rules, own)
        if "scan" in answers:
            counts = Counter(self._cells[name].key for name in names)
            by_key = {
                self._cells[name].key: one for name, one in zip(names, answers["scan"], strict=True)
            }
            table, weights = np.array([by_key[key] for key in counts]), np.array([*counts.values()])
            results = list(self.fields["phenotypes"])
            self.fields["scan"] = summaries.ranked_changes(
                self._changes, table, weights, results, target
            )
            self.fields["scan_runs"] = self.fields["scan_runs"] if table[..., 1].any() else None
        if calls := answers.get("experiments"):
            self.fields["experiments"] = tuple(
                ExperimentCount(
                    one.line, one.sheet, *one.labels, *one.texts, row.count(True), row.count(None)
                )
                for one, row in zip(self._experiments, zip(*calls, strict=True), strict=True)
            )
            for fields, row in zip(own, calls, strict=True):
                fields["experiments_passed"] = row.count(True)
        for fields, found in zip(own, answers.get("long run", ()), strict=False):
            fields["coherence"] = found
        return own

    def _gather_fates(
        self,
        answers: Sequence[Any],
        names: Sequence[str],
        rules: Sequence[Mapping[str, int]],
        own: Sequence[dict[str, Any]],
    ) -> None:
        """Summarize each phenotype, and put the members into groups."""
        readouts = self._cells[names[0]].readouts
        places = {node: [one[node] for one in rules] for node in rules[0]}
        spreads, values = {}, {}
        for name, readout in readouts.items():
            series = [one[name] for one in answers]
            values[name] = [one.bounded(readout.is_share) for one in series]
            spreads[name] = summaries.spread_of(series, values[name], readout.is_share, places)
        table = np.array([[one.value for one in column] for column in values.values()]).T
        groups, numbers = summaries.groups_of(table, names, spreads)
        for place, fields in enumerate(own):
            fields |= {"group": numbers[place], "phenotypes": {n: values[n][place] for n in values}}
        is_sampled = any(one.standard_error for column in values.values() for one in column)
        self.fields |= {"phenotypes": spreads, "groups": groups} | (
            {} if is_sampled else {"runs": None}
        )


def _counted(member: Member, inputs: str) -> set[str]:
    """Return the shared names of the nodes that a member's long run flips."""
    graph = member.model.graph
    idle = set(input_nodes(graph)) if inputs == "exclude" else set()
    return {name for name, key in member.base.keys.items() if key in graph and key not in idle}


def _job(name: str, model: Model, options: Any, further: Mutant | list[str] | None) -> Prepared:
    """Return a worker's arguments under a key that is the same for the same work."""
    rules = [(node, rule_text(model, node)) for node in model.graph]
    facts = [model.graph.graph.get(one) for one in ("stored", "treatments", "fixed", "booleanized")]
    facts.append(further.key if isinstance(further, Mutant) else further)
    key = hashlib.sha256(ascii((rules, facts, options)).encode()).hexdigest()
    return Prepared(key, name, (model, options, further))
