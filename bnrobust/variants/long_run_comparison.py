"""The long runs of several models, from the same random states where they are simulated."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import cache
from typing import Any, NamedTuple

from ..dynamics.circuit import Circuit, compile_circuit
from ..dynamics.effort import Effort, effort_for
from ..dynamics.long_run import Run, Settings, run_circuit
from ..dynamics.long_run_results import LongRun
from ..dynamics.simulated import simulate
from ..model.model import Model
from ..model.propensities import PropensitySource
from ..report.analysis import noise_for
from ..robustness.compiled import Inputs
from ..support.progress import task
from ..support.randomness import Rng
from .fates import fates_of
from .shifts import LongRunShift, Profile, shift_between

_LISTED = 100
_OPTIONS = ("dynamics", "method", "pairs", "steps", "attractors")


class Setup(NamedTuple):
    """The options of `long_run`, as `compare` and `scan` take them."""

    options: Mapping[str, Any]
    inputs: Inputs
    sdds: PropensitySource | None
    rng: Rng

    def settings(self, listed: int) -> Settings:
        if unknown := [name for name in self.options if name not in _OPTIONS]:
            raise TypeError(f"long_run takes {', '.join(_OPTIONS)} here, and not {unknown[0]!r}")
        method, listed = self.options.get("method", "auto"), self.options.get("attractors", listed)
        return Settings.of(method, listed, self.rng)

    def circuit(self, model: Model, rows: Sequence[str | None] | None = None) -> Circuit:
        dynamics = self.options.get("dynamics")
        return compile_circuit(model, dynamics, noise_for(self.options, self.sdds), rows)

    def effort(self, circuit: Circuit, share: float = 1) -> Effort:
        return effort_for(circuit, self.options.get("pairs"), self.options.get("steps"), share)


def compare_long_runs(
    models: Sequence[Model], keys: Sequence[Mapping[str, str]], setups: Sequence[Setup]
) -> tuple[list[LongRun], list[LongRunShift]]:
    """`keys` has for each model its nodes, by the names that they go by in the comparison."""
    names = list({name: None for own in keys for name in own})
    setup = setups[0]
    settings = setup.settings(_LISTED)
    circuits = [
        one.circuit(model, [own.get(name) for name in names])
        for one, model, own in zip(setups, models, keys, strict=True)
    ]
    effort = min(map(setup.effort, circuits))
    runs: list[Run] = []
    with task("Comparing long runs", len(models)) as advance:
        for model, circuit in zip(models, circuits, strict=True):
            runs.append(run_circuit(model, circuit, setup.inputs, settings, effort, exits=False))
            advance(len(runs))

    @cache
    def profile(number: int, exact: bool) -> Profile:
        run, circuit = runs[number], circuits[number]
        tally = simulate(circuit, effort, settings.seed) if run.exact and not exact else run.tally
        rows = {names[row]: row for row in circuit.present}
        return Profile.of(tally, rows, circuit.counted(setup.inputs), run.result.attractor_count)

    shifts = []
    for number in range(1, len(models)):
        exact = bool(runs[0].exact and runs[number].exact)
        gone = models[number].graph.graph.get("fixed", {})
        fixed = {node: value for node, (_, value) in gone.items() if node not in keys[number]}
        shift = shift_between(profile(0, exact), profile(number, exact), fixed)
        if circuits[0].deterministic and circuits[number].deterministic:
            pair = [circuits[0], circuits[number]]
            shift = replace(shift, attractors=fates_of(pair, [runs[0], runs[number]]))
        shifts.append(shift)
    return [run.result for run in runs], shifts
