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
from ...dynamics.long_run.analysis import run_circuit, solve, with_sample_sizes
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


class LongRunScan:
    def __init__(
        self,
        compiled: CompiledModel,
        watched: Sequence[str],
        options: LongRunOptions,
    ) -> None:
        """Run the wild type, and choose how the mutants are run."""
        self._compiled, model = compiled, compiled.model
        self._circuit = circuit = compile_circuit(
            model, options.dynamics, options.sdds
        ).with_kinetics(model)
        options = with_sample_sizes(options, [circuit], limits.SHARE_OF_SAMPLES)
        self.wild_type = run = run_circuit(model, circuit, options)
        self._row_of = {node: row for row, node in enumerate(circuit.nodes)}
        self._watched = {node: self._row_of[node] for node in watched}
        # Where the wild type is hard to count, most mutants would use up their budget in vain.
        is_promising = options.method == "exact" or (
            run.exact and 2 * run.exact.work <= limits.MUTANT_BUDGET
        )
        self._options = replace(
            options, method=options.method if is_promising else "simulate", attractors=0
        )
        self.sampling = {name: getattr(options, name) for name in ("pairs", "steps", "seed")}

    def _job(self, mutant: Mutant) -> _Job:
        """Prepare a mutant for a worker. A rule such as `A, A & B` turns into an input at B = 1."""
        model, changed = self._compiled.model, edited_nodes(self._compiled, mutant)
        rules = {
            self._row_of[node]: self._circuit.new_rule(model, node, rule)
            for node, rule in mutant.rules.items()
        }
        inputs = [self._row_of[name] for name, node in changed.items() if node.is_input(name)]
        return _Job(
            f"{model.name} with {mutant.name}", Holds.of(mutant, self._row_of), rules, inputs
        )

    def run(
        self, mutants: Sequence[Mutant], execution: Execution
    ) -> list[tuple[LongRunShift, dict[str, Series]]]:
        """Return each mutant's shift, and its changes in the watched nodes that it does not fix."""
        exact = self.wild_type.exact
        shared = self._circuit, self._watched, self._options, exact and exact.order
        measure = Measure(partial(_profile_of, *shared), self._job, lambda: ascii(shared).encode())
        found = []
        for mutant, (after, flipped) in zip(
            mutants, run_variants(measure, mutants, execution), strict=True
        ):
            left_out = set(flipped)
            rows = [
                row for row in self._circuit.counted(self._options.inputs) if row not in left_out
            ]
            tally = self.wild_type.tally if after.exact else self.wild_type.simulated
            before = Profile.of(tally, self._watched, rows, None)
            changes = {node: one - before.on[node] for node, one in after.on.items()}
            found.append((shift_between(before, after, mutant.fixed), changes))
        return found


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
    tally, exact, _ = solve(
        job.name,
        circuit,
        options,
        None if options.method == "exact" else limits.MUTANT_BUDGET,
        order,
    )
    present = {node: row for node, row in watched.items() if row not in circuit.absent}
    return Profile.of(tally, present, flipped, exact and exact.attractor_count), left_out
