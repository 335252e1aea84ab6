"""Does the cell end up in the same state? The long run of a flip, exact where that can be done."""

from __future__ import annotations

from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

from bnrobust_parsers.errors import errors_in

from ...model.loading import as_model
from ...model.model import Model
from ...model.propensities import PropensitySource
from ...robustness.compiled import Inputs, frozen_nodes
from ...support.randomness import Rng
from ...support.results import ByName
from ..compiled.circuit import Circuit, compile_circuit
from ..estimates import BATCHES, Series, not_negative
from ..method import exact_or_simulated
from ..naming import names_of
from ..options import LISTED, Dynamics, LongRunOptions, Method
from ..tally import MEASURES, Tally
from . import limits
from .attractors import Basins, describe, sampled_basins
from .cycles import Follower
from .exact.engine import Exact, exact_long_run
from .results import LongRun, Measures, NodeLongRun
from .sample_sizes import sample_sizes
from .simulated import simulate


def long_run(
    model: object,
    dynamics: Dynamics | None = None,
    inputs: Inputs = "hold",
    method: Method = "auto",
    pairs: int | None = None,
    rng: Rng = 0,
    *,
    sdds: PropensitySource | None = None,
    steps: int | None = None,
    attractors: int = LISTED,
) -> LongRun:
    """Find what one flip of a uniformly random state does in the long run, and where the model settles.

    Parameters
    ----------
    model : Model, path or other
        As for `analyze`.
    dynamics : {"synchronous", "asynchronous", "sdds"}, optional
        By default synchronous, or "sdds" if there are propensities.
    inputs : {"hold", "exclude"}
        Whether inputs are flipped and counted.
    method : {"auto", "exact", "simulate"}
        A deterministic, synchronous model is counted exactly within a fixed budget of work. Past
        it, and for other dynamics, "auto" simulates and "exact" refuses.
    pairs : int, optional
        The simulated pairs of runs for each flipped node.
    rng : int, numpy.random.Generator or None
        The seed.
    sdds : pair, mapping or path, optional
        Propensities, as for `analyze`.
    steps : int, optional
        The steps that a simulated run has to settle.
    attractors : int
        How many of the largest basins to list.

    Returns
    -------
    LongRun

    Raises
    ------
    ModelError
        If the method is "exact", and the model is beyond it.
    ValueError
        If an option is out of range.

    Examples
    --------
    >>> result = long_run("faure2006")
    >>> result.method, result.attractor_count, result.coherence
    ('exact', 2, Value(value=0.9, standard_error=0.0))
    """
    request = dict(locals())
    model, options = as_model(request.pop("model")), LongRunOptions.of(request)
    circuit = compile_circuit(model, dynamics, sdds).with_kinetics(model)
    return run_circuit(model, circuit, with_sample_sizes(options, [circuit])).result


def brief_long_run(
    model: Model,
    options: LongRunOptions,
    share: float,
    budget: int | None = None,
    flipped: Collection[str] = (),
) -> LongRun:
    """Return the measures with only a share of the usual effort, as for one model among many.

    They are means over the flips of all nodes that count, or else of those that are named.
    """
    circuit = compile_circuit(model, options.dynamics, options.sdds).with_kinetics(model)
    options = replace(with_sample_sizes(options, [circuit], share), attractors=0)
    budget = budget or int(share * limits.MUTANT_BUDGET) + limits.LEAST_BUDGET
    budget = None if options.method == "exact" else budget
    run = run_circuit(model, circuit, options, False, budget)
    result, tally = run.result, run.tally
    rows = [row for row in circuit.present if circuit.nodes[row] in flipped]
    return replace(result, **_summaries(lambda one: tally.measure(one, rows))) if rows else result


def with_sample_sizes(
    options: LongRunOptions, circuits: Sequence[Circuit], share: float = 1
) -> LongRunOptions:
    """Choose one size of sample for all the circuits, so that they run from the same states."""
    pairs, steps = min(sample_sizes(circuit, options, share) for circuit in circuits)
    return replace(options, pairs=pairs, steps=steps)


def simulated_tally(circuit: Circuit, options: LongRunOptions) -> Tally:
    sizes, batches = sample_sizes(circuit, options), options.batches or BATCHES
    return simulate(circuit, *sizes, options.seed, batches)


def solve(
    name: str,
    circuit: Circuit,
    options: LongRunOptions,
    budget: int | None = None,
    order: Sequence[int] | None = None,
) -> tuple[Tally, Exact | None, str | None]:
    """Return a circuit's tally, with its exact count or else the reason why it was simulated."""
    found, reason = exact_or_simulated(
        options.method,
        f"the long run of {name}",
        lambda: exact_long_run(
            circuit,
            budget or limits.EXACT_BUDGET,
            options.attractors,
            order,
            give_up_early=options.method != "exact",
        ),
        lambda: simulated_tally(circuit, options),
    )
    return (found.tally, found, None) if isinstance(found, Exact) else (found, None, reason)


@dataclass
class Run:
    """A result, with what a comparison needs of its making."""

    result: LongRun
    tally: Tally
    exact: Exact | None
    basins: Basins | None
    circuit: Circuit
    options: LongRunOptions

    @cached_property
    def simulated(self) -> Tally:
        """The tally that pairs with a simulated variant's, as both run from the same random states."""
        return simulated_tally(self.circuit, self.options) if self.exact else self.tally


def run_circuit(
    model: Model,
    circuit: Circuit,
    options: LongRunOptions,
    exits: bool = True,
    budget: int | None = None,
) -> Run:
    """Compute a circuit's long run, and keep what a comparison needs of it."""
    inputs = options.inputs
    frozen_nodes(model, [circuit.nodes[row] for row in circuit.inputs], inputs)
    with errors_in(model.file):
        tally, exact, reason = solve(model.name, circuit, options, budget)
    details: dict[str, Any] = {
        "method": "exact",
        "attractor_count": exact and exact.attractor_count,
    }
    basins, steps = exact and exact.basins, 4 * limits.MAX_TRANSIENT
    if sampling := tally.sampling:
        steps = sampling.steps
        details |= {"method": "simulated", "reason": reason, "seed": options.seed}
        details |= {
            name: getattr(sampling, name) for name in ("pairs", "steps", "runs", "unsettled")
        }
        if circuit.noisy:
            details["control"] = Measures(**_summaries(tally.control))
        if circuit.deterministic and options.attractors:
            basins = sampled_basins(circuit, options.seed, options.attractors, steps)
    counted = circuit.counted(inputs)
    listed = (
        describe(circuit, Follower(circuit), basins, counted if exits else [], steps)
        if basins
        else ()
    )

    row_of = {circuit.nodes[row]: place for place, row in enumerate(circuit.present)}
    names = names_of(model, [list(one.mean_state.values()) for one in listed], row_of)

    def over(rows: Sequence[int]) -> dict[str, Any]:
        return _summaries(lambda measure: tally.measure(measure, rows))

    nodes = [
        NodeLongRun(
            name=circuit.nodes[row],
            label=model.label(circuit.nodes[row]),
            is_input=row in circuit.inputs,
            probability_on=tally.probability_on(row).summary(),
            **over([row] if inputs == "hold" or row not in circuit.inputs else []),
        )
        for row in circuit.present
    ]
    treatments = ["hold", "exclude"] if circuit.counted("exclude") else ["hold"]
    result = LongRun(
        dynamics=circuit.dynamics,
        inputs=inputs,
        by_inputs={one: Measures(**over(circuit.counted(one))) for one in treatments},
        nodes=ByName(nodes),
        attractors=tuple(replace(one, name=name) for one, name in zip(listed, names, strict=True)),
        attractors_are_largest=bool(basins and basins.proven),
        **over(counted),
        **details,
    )
    return Run(result, tally, exact, basins, circuit, options)


def _summaries(series_of: Callable[[int], Series | None]) -> dict[str, Any]:
    every = map(series_of, range(len(MEASURES)))
    return {name: one and not_negative(one) for name, one in zip(MEASURES, every, strict=True)}
