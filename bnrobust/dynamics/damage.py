"""Damage over time: follow pairs of runs for many steps. Unlike D(m), this is an estimate."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import groupby
from math import prod
from typing import Any, Literal

import numpy as np

from ..model.loading import as_model
from ..model.propensities import PropensitySource
from ..robustness.compiled import Inputs, frozen_nodes
from ..support.arguments import whole_number
from ..support.data import Row, Table, Tables
from ..support.randomness import Rng, seed_from
from ..support.results import Section
from .compiled.circuit import Circuit, compile_circuit
from .estimates import UNSEEN_EVENTS, Floats
from .long_run.sample_sizes import check_work
from .native.bits import WORDS, new_rows
from .native.blocks import Stop, key_of, run_blocks
from .native.gates.spreading import MOMENTS, PAIRS, RANDOM, Plan, spread
from .native.gates.stepping import Machine
from .options import MAX_STEPS, Dynamics
from .streams import Stream

MAX_PAIRS = 1_000_000_000
MAX_POINTS = 20_000_000
_WORD = 64
_DEFAULT_PAIRS = 10_000
_DEFAULT_PAIRS_PER_NODE = 1000


@dataclass(frozen=True, slots=True)
class DamageCurve:
    """Estimates for t = 0..T: the mean Hamming distance, and the share of pairs that are equal."""

    mean_distance: tuple[float, ...]
    distance_error: tuple[float, ...]
    merged_share: tuple[float, ...]
    merged_error: tuple[float, ...]


@dataclass(frozen=True, slots=True)
class Damage(Section):
    """Estimates, each with its standard error. With `flips="each"`, `pairs` is for each node.

    With noise, `control` is the same with no flip. Held inputs never heal, so the pairs in which one
    was flipped, an `input_share` of all, are given apart as `input_flips`, and the rest as
    `other_flips`. Weighted by their shares, the two add up to `overall`.
    """

    dynamics: str
    flips: int | str
    burn_in: int
    inputs: str
    pairs: int
    seed: int
    overall: DamageCurve
    by_node: Mapping[str, DamageCurve] | None = field(repr=False)
    estimate: bool = True
    control: DamageCurve | None = field(default=None, repr=False)
    input_share: float = 0.0
    input_flips: DamageCurve | None = field(default=None, repr=False)
    other_flips: DamageCurve | None = field(default=None, repr=False)

    _kind = "damage"

    def rows(self) -> list[dict[str, Any]]:
        """Return one row a step, overall and then for each flipped node."""
        curves: list[tuple[str | None, DamageCurve]] = [
            (None, self.overall),
            *(self.by_node or {}).items(),
        ]
        beside = {
            f"{name}_{column}": getattr(curve, column)
            for name in ("control", "input_flips", "other_flips")
            if (curve := getattr(self, name))
            for column in ("mean_distance", "distance_error")
        }
        return [
            {"node": node, "t": t}
            | {name: getattr(curve, name)[t] for name in DamageCurve.__slots__}
            | {"estimate": True, "pairs": self.pairs, "seed": self.seed}
            | {name: values[t] for name, values in beside.items()}
            for node, curve in curves
            for t in range(len(curve.mean_distance))
        ]

    def _parts(self) -> list[tuple[Floats, Floats]]:
        """Return what flips of inputs and other flips add to the distance at each step, with errors."""
        parts = []
        for share, curve in (
            (self.input_share, self.input_flips),
            (1 - self.input_share, self.other_flips),
        ):
            if curve is not None:
                means, errors = np.array((curve.mean_distance, curve.distance_error))
                # Unless each node is flipped in turn, the share is itself an estimate.
                share_error = 0 if self.by_node else (share * (1 - share) / self.pairs) ** 0.5
                parts.append((share * means, np.hypot(share * errors, share_error * means)))
        return parts

    def _tables(self) -> Tables:
        return {"damage": lambda: Table.of(self.rows())}

    def _node_measures(self) -> Callable[[str], Row]:
        if (by_node := self.by_node) is None:
            return lambda node: {}
        return lambda node: _at_the_end({"damage": by_node.get(node)})

    def _network_measures(self) -> Row:
        return _at_the_end({"damage": self.overall, "damage_control": self.control})


def _at_the_end(curves: Mapping[str, DamageCurve | None]) -> Row:
    return {
        name + suffix: curve and getattr(curve, column)[-1]
        for name, curve in curves.items()
        for suffix, column in (("", "mean_distance"), ("_error", "distance_error"))
    }


def damage(
    model: object,
    steps: int = 10,
    *,
    flips: int | Literal["each"] = 1,
    dynamics: Dynamics | None = None,
    sdds: PropensitySource | None = None,
    burn_in: int = 0,
    pairs: int | None = None,
    inputs: Inputs = "hold",
    rng: Rng = None,
) -> Damage:
    """Estimate the mean Hamming distance for `steps` steps after `flips` random nodes are flipped.

    Parameters
    ----------
    model : Model, path or other
        As for `analyze`.
    steps : int
    flips : int or "each"
        How many random nodes are flipped. "each" flips every node in turn.
    dynamics : {"synchronous", "asynchronous", "sdds"}, optional
        By default synchronous, or "sdds" if there are propensities. An asynchronous step updates
        one random node, the same in both copies.
    sdds : pair, mapping or path, optional
        Propensities, as for `analyze`.
    burn_in : int
        The steps from a random state to the flip.
    pairs : int, optional
        By default 10,000, or 1,000 for each node. It is rounded up to a multiple of 64.
    inputs : {"hold", "exclude"}
        As for `analyze`.
    rng : int, numpy.random.Generator or None
        The seed.

    Returns
    -------
    Damage

    Examples
    --------
    >>> damage({"A": "B", "B": "0"}, 2, flips="each", rng=1).by_node["B"].mean_distance
    (1.0, 1.0, 0.0)
    """
    each = flips == "each"
    if isinstance(flips, str) and not each:
        raise ValueError(f"flips takes a number or 'each', not {flips!r}")
    if pairs is None:
        pairs = _DEFAULT_PAIRS_PER_NODE if each else _DEFAULT_PAIRS
    words = -(-whole_number("the number of pairs", pairs, 1, MAX_PAIRS) // _WORD)
    steps = whole_number("the number of steps", steps, 1, MAX_STEPS)
    burn_in, seed = whole_number("the burn-in", burn_in, 0, MAX_STEPS), seed_from(rng)
    model = as_model(model)
    circuit = compile_circuit(model, dynamics, sdds)
    frozen_nodes(model, [circuit.nodes[row] for row in circuit.inputs], inputs)
    counted = circuit.counted(inputs)
    count = 1 if flips == "each" else whole_number("the number of flips", flips, 0, len(counted))
    groups = counted if each else [RANDOM]
    check_work(_WORD * words * len(groups) * (steps + burn_in) * circuit.cost)
    if steps * len(groups) > MAX_POINTS:
        raise ValueError(f"the curves would have more points than the limit of {MAX_POINTS:,}")
    is_input = np.array([row in circuit.inputs for row in range(len(circuit.nodes))])
    parts = 2 if inputs == "hold" and circuit.inputs else 1
    asynchronous = circuit.scheme.is_local
    plan = Plan(np.array(counted, np.int32), is_input, count, burn_in, steps, asynchronous, parts)
    moments = _moments(circuit, plan, groups, words, key_of(seed, Stream.MAIN))
    every, with_input = moments[:, :, 0], moments[:, :, -1] * (parts - 1)
    control = None
    if circuit.noisy:
        unflipped = plan._replace(flips=0, parts=1)
        more = words * max(len(groups) // 4, 1)
        control = _curve(
            _moments(circuit, unflipped, [RANDOM], more, key_of(seed, Stream.CONTROL))[:, :, 0]
        )
    share = float(with_input[:, 0, PAIRS].sum() / every[:, 0, PAIRS].sum())
    return Damage(
        circuit.dynamics,
        "each" if each else count,
        burn_in,
        inputs,
        _WORD * words,
        seed,
        _curve(every),
        {circuit.nodes[row]: _curve(every[[i]]) for i, row in enumerate(counted)} if each else None,
        control=control,
        input_share=share,
        input_flips=_curve(with_input) if 0 < share < 1 else None,
        other_flips=_curve(every - with_input) if 0 < share < 1 else None,
    )


def _moments(
    circuit: Circuit, plan: Plan, groups: Sequence[int], words: int, key: np.uint64
) -> Floats:
    """Return the sums of the distances, with one axis each for group, step, part and moment."""
    blocks_a_group, rows = -(-words // WORDS), len(circuit.nodes)
    shape = (plan.steps + 1, plan.parts, MOMENTS)
    shared = Machine.of(circuit)

    def run(chunk: range, stop: Stop) -> dict[int, Floats]:
        machine = shared.for_another_thread()
        chosen, digits, totals = new_rows(rows), new_rows(rows.bit_length()), {}
        for group, blocks in groupby(chunk, lambda block: block // blocks_a_group):
            out = new_rows(prod(shape))
            for block in blocks:
                left = words - block % blocks_a_group * WORDS
                spread(machine, plan, key, block, groups[group], left, chosen, digits, stop, out)
            totals[group] = (out.astype(float) @ np.ones(WORDS)).reshape(shape)
        return totals

    moments = np.zeros((len(groups), *shape))
    blocks, cost = len(groups) * blocks_a_group, circuit.cost * (plan.steps + plan.burn_in)
    for _, totals in run_blocks(run, blocks, cost, "Simulating damage"):
        for group, total in totals.items():
            moments[group] += total
    return moments


def _curve(moments: Floats) -> DamageCurve:
    """Return the mean over the groups that have pairs, whose errors are independent."""
    pairs, *sums = moments[moments[:, 0, PAIRS] > 0].transpose(2, 0, 1)
    distance, square, merged = (total / pairs for total in sums)

    def error(variance: Floats) -> tuple[float, ...]:
        of_means = variance.clip(0) / np.maximum(pairs - 1, 1)
        errors = np.sqrt(of_means.sum(axis=0)) / len(pairs)
        # Only the start is known without sampling. Later, an event may have gone unseen.
        errors[1:] = np.maximum(errors[1:], UNSEEN_EVENTS / pairs[:, 0].sum())
        return tuple(errors.tolist())

    return DamageCurve(
        mean_distance=tuple(distance.mean(axis=0).tolist()),
        distance_error=error(square - distance**2),
        merged_share=tuple(merged.mean(axis=0).tolist()),
        merged_error=error(merged * (1 - merged)),
    )
