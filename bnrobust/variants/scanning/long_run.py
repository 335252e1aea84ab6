"""The long run of every mutant of a scan."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import NamedTuple

from ...dynamics.compiled.circuit import Circuit, NewRule, compile_circuit
from ...dynamics.compiled.edits import Holds
from ...dynamics.estimates import Series
from ...dynamics.long_run import limits
from ...dynamics.long_run.analysis import Run, run_circuit, solve, with_sample_sizes
from ...dynamics.options import LongRunOptions
from ...dynamics.tally import MEASURES
from ...model.mutants import Mutant
from ...robustness.compiled import CompiledModel
from ..runner import Execution, Measure, run_variants
from ..shifts.long_run import LongRunShift, Profile, shift_between
from .one_step import edited_nodes


class _Job(NamedTuple):
    name: str
    holds: Holds
    replaced: Mapping[int, NewRule]
    new_inputs: Sequence[int]


def scan_long_run(
    compiled: CompiledModel,
    watched: Sequence[str],
    options: LongRunOptions,
    mutants: Sequence[Mutant],
    execution: Execution,
) -> tuple[Run, list[tuple[LongRunShift, dict[str, Series]]]]:
    """Return the wild type's run, and each mutant's shift with its changes in the watched nodes."""
    model = compiled.model
    circuit = compile_circuit(model, options.dynamics, options.sdds).with_kinetics(model)
    options = with_sample_sizes(options, [circuit], limits.SHARE_OF_SAMPLES)
    wild, row_of = run_circuit(model, circuit, options), {n: k for k, n in enumerate(circuit.nodes)}
    watched_rows, exact, found = {node: row_of[node] for node in watched}, wild.exact, []
    # Where the wild type is hard to count, most mutants would use up their budget in vain.
    is_promising = options.method == "exact" or (exact and 2 * exact.work <= limits.MUTANT_BUDGET)
    options = replace(options, method=options.method if is_promising else "simulate", attractors=0)

    def job(mutant: Mutant) -> _Job:
        """Prepare a mutant for a worker. A rule such as `A, A & B` turns into an input at B = 1."""
        rules = {row_of[n]: circuit.new_rule(model, n, rule) for n, rule in mutant.rules.items()}
        inputs = [row_of[n] for n, one in edited_nodes(compiled, mutant).items() if one.is_input(n)]
        return _Job(f"{model.name} with {mutant.name}", Holds.of(mutant, row_of), rules, inputs)

    shared = circuit, watched_rows, options, exact and exact.order
    measure = Measure(partial(_profile_of, *shared), job, lambda: ascii(shared).encode())
    answers = run_variants(measure, mutants, execution)
    for mutant, (after, left_out) in zip(mutants, answers, strict=True):
        rows = sorted(set(circuit.counted(options.inputs)).difference(left_out))
        before = Profile.of(wild.tally if after.exact else wild.simulated, watched_rows, rows, None)
        changes = {node: one - before.on[node] for node, one in after.on.items()}
        found.append((shift_between(before, after, mutant.fixed), changes))
    return wild, found


def _profile_of(
    wild: Circuit,
    watched: Mapping[str, int],
    options: LongRunOptions,
    order: Sequence[int] | None,
    job: _Job,
) -> tuple[Profile, list[int]]:
    """Run one mutant. Return its profile, and the rows that only the wild type flips."""
    circuit, counted = wild.edited(*job[1:]), wild.counted(options.inputs)
    flipped = sorted(set(circuit.counted(options.inputs)).intersection(counted))
    left_out = sorted(set(counted).difference(flipped))
    if not circuit.present:
        return Profile({}, dict.fromkeys(MEASURES), None, 1), left_out
    budget = None if options.method == "exact" else limits.MUTANT_BUDGET
    tally, exact, _ = solve(job.name, circuit, options, budget, order)
    present = {node: row for node, row in watched.items() if row not in circuit.absent}
    return Profile.of(tally, present, flipped, exact and exact.attractor_count), left_out
