"""Does the cell end up in the same state? The long run of a flip, exact where that can be done."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any, Literal, NamedTuple, get_args

from bnrobust_parsers.errors import ModelError

from ..model.loading import as_model
from ..model.model import Model
from ..model.propensities import PropensitySource
from ..robustness.compiled import Inputs, frozen_nodes
from ..support.arguments import whole_number
from ..support.randomness import Rng, seed_from
from .attractors import Basins, describe, sampled_basins
from .circuit import Circuit, Dynamics, compile_circuit
from .cycles import Follower
from .effort import EXACT_BUDGET, Effort, effort_for
from .exact.diagrams import OverBudget
from .exact.engine import Exact, exact_long_run
from .exact.settling import MAX_TRANSIENT
from .long_run_results import LongRun, Measures, NodeLongRun
from .simulated import simulate
from .tally import MEASURES, Series, Tally, level

Method = Literal["auto", "exact", "simulate"]

LISTED = 20
MAX_LISTED = 10_000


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
    """What one flip of a random state does in the long run, and where the model settles.

    `dynamics` is "synchronous" by default, "asynchronous", or "sdds", the default if `sdds` gives
    propensities. A deterministic, synchronous model is counted exactly within a fixed budget of
    work. Past it, and for other dynamics, `method="auto"` simulates and "exact" refuses. "simulate"
    always samples, with `pairs` runs for each flipped node and up to `steps` steps to settle. Up to
    `attractors` of the largest basins are listed.

    >>> result = long_run("faure2006")
    >>> result.method, result.attractor_count, result.coherence
    ('exact', 2, Value(value=0.9, standard_error=0.0))
    """
    model = as_model(model)
    settings = Settings.of(method, attractors, rng)
    circuit = compile_circuit(model, dynamics, sdds)
    effort = effort_for(circuit, pairs, steps)
    return run_circuit(model, circuit, inputs, settings, effort).result


class Settings(NamedTuple):
    method: Method
    listed: int
    seed: int

    @classmethod
    def of(cls, method: Method, listed: int, rng: Rng) -> Settings:
        if method not in get_args(Method):
            raise ValueError(f"method must be one of {', '.join(get_args(Method))}, not {method!r}")
        return cls(method, whole_number("attractors", listed, 0, MAX_LISTED), seed_from(rng))


class Run(NamedTuple):
    """A result, with what a comparison needs of its making."""

    result: LongRun
    tally: Tally
    exact: Exact | None
    basins: Basins | None


def try_exact(
    circuit: Circuit, method: Method, budget: int, listed: int, order: Sequence[int] | None = None
) -> Exact | str:
    """The exact long run, or why there is none."""
    if method == "simulate":
        return "that was asked for"
    if circuit.chances:
        return "the rules are probabilistic"
    if not circuit.deterministic:
        return f"the dynamics are {'an SDDS' if circuit.noisy else circuit.dynamics}"
    try:
        return exact_long_run(circuit, budget, listed, order)
    except OverBudget as error:
        return str(error)


def refusal(name: str, reason: str, file: str | None) -> ModelError:
    return ModelError(
        f"the long run of {name} cannot be counted exactly: {reason}. The method 'auto' simulates it",
        file,
    )


def run_circuit(
    model: Model,
    circuit: Circuit,
    inputs: Inputs,
    settings: Settings,
    effort: Effort,
    exits: bool = True,
) -> Run:
    frozen_nodes(model, [circuit.nodes[row] for row in circuit.inputs], inputs)
    exact = try_exact(circuit, settings.method, EXACT_BUDGET, settings.listed)
    details: dict[str, Any] = {"method": "exact", "attractor_count": None}
    basins, steps = None, effort.steps
    if isinstance(exact, Exact):
        tally, basins, steps = exact.tally, exact.basins, 4 * MAX_TRANSIENT
        details["attractor_count"] = exact.attractor_count
    elif settings.method == "exact":
        raise refusal(model.name, exact, model.file)
    else:
        tally = simulate(circuit, effort, settings.seed)
        details |= {
            "method": "simulated",
            "reason": exact,
            "seed": settings.seed,
            **effort._asdict(),
        }
        details |= {name: getattr(tally.sampling, name) for name in ("runs", "unsettled")}
        if circuit.noisy:
            details["control"] = Measures(**_summaries(tally.control))
        if circuit.deterministic and settings.listed:
            basins = sampled_basins(
                circuit, Follower(circuit), settings.seed, settings.listed, steps
            )
    counted = circuit.counted(inputs)
    listed = describe(circuit, Follower(circuit), basins, counted * exits, steps) if basins else ()

    def over(rows: Sequence[int]) -> dict[str, Any]:
        return _summaries(lambda measure: tally.measure(measure, rows))

    nodes = [
        NodeLongRun(
            name=circuit.nodes[row],
            label=model.label(circuit.nodes[row]),
            probability_on=tally.probability_on(row).summary(),
            **over([row] * (inputs == "hold" or row not in circuit.inputs)),
        )
        for row in circuit.present
    ]
    treatments = ["hold", "exclude"] if circuit.counted("exclude") else ["hold"]
    result = LongRun(
        dynamics=circuit.dynamics,
        inputs=inputs,
        by_inputs={one: Measures(**over(circuit.counted(one))) for one in treatments},
        nodes=tuple(nodes),
        attractors=listed,
        attractors_are_largest=bool(basins and basins.proven),
        **over(counted),
        **details,
    )
    return Run(result, tally, exact if isinstance(exact, Exact) else None, basins)


def _summaries(series_of: Callable[[int], Series | None]) -> dict[str, Any]:
    return {name: level(series_of(measure)) for measure, name in enumerate(MEASURES)}
