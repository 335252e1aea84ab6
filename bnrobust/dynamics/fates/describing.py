"""Run the stages that a request asks for, and put what they find into `Fates`."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from ..naming import names_of
from ..options import Stage
from ..schemes import DISCRETE_KERNEL
from .attractors.inputs import by_inputs
from .attractors.usual_order import UsualOrder
from .course.path import path_of
from .course.time_course import Course
from .flips.rare_flips import Landscape, lifetime_of
from .results import Fate, FateGroup, Fates, Tip
from .stages import FateAnalysis

_MOST_CURVES = 12


def results_of(analyses: Sequence[FateAnalysis], stages: Stage | None = None) -> list[Fates]:
    """Describe a model and any variants of it, with their time courses on one grid."""
    first, results = analyses[0], []
    options, time = first.options, first.compiled.model.stored.time
    stages = options.stages if stages is None else stages
    if options.times is None and not options.attractors:
        stages &= ~Stage.OVER_TIME
    courses = [_course(one, first) for one in analyses if stages & Stage.OVER_TIME]
    span = max(course.span() for course in courses) if Stage.COURSE in stages else 0
    for place, found in enumerate(analyses):
        fields = _of_attractors(found, stages) if found.has_attractors else {}
        if Stage.ORDERS in stages and found is first:
            fields["_path"], fields["_path_returns_to"] = path_of(found.compiled)
        if Stage.COURSE in stages:
            fields["time_course"] = courses[place].over(span)
        if Stage.HALF_TIMES in stages:
            fields["half_times"] = courses[place].half_times()
        if found is first and time is not None and found.compiled.process.time is None:
            at_file_time = found.at_time(time) if Stage.FILE_TIME in stages else {}
            fields |= {"file_time": time, "at_file_time": at_file_time}
        results.append(replace(_probabilities(found), leading=first.leading, **fields))
    return results


def _course(found: FateAnalysis, first: FateAnalysis) -> Course:
    """Return the course of the scores and the leading phenotypes, and for a variant of further ones."""
    phenotypes = dict.fromkeys([*first.leading, *(() if found is first else first.columns)])
    every, names = found.readouts, (*list(phenotypes)[:_MOST_CURVES], *first.scores)
    return Course(found.compiled.process, {n: every[n] for n in names}, found.values, found.options)


def _probabilities(found: FateAnalysis) -> Fates:
    """Return the result of the first stage, with the conditions under which it holds."""
    compiled, solution, options = found.compiled, found.solution, found.options
    model, process, scheme = compiled.model, compiled.process, compiled.process.kinetics.scheme
    columns = compiled.row_of | found.columns
    return Fates(
        method="simulated" if solution.runs else "exact",
        dynamics=scheme.name,
        tick=scheme.tick if scheme.kernel == DISCRETE_KERNEL else None,
        settled=options.settled,
        noise=options.noise,
        priorities=compiled.priorities,
        time=process.time,
        protocol=tuple(f"{time:.15g}: {text}" for time, text in options.steps),
        rate_factors=options.factors,
        scores={name: found.values[name] for name in found.scores},
        score_definitions=options.score_sums,
        start=compiled.parts,
        settled_cells=solution.cells if process.start.is_sample else None,
        rates=compiled.uses_rates,
        rates_ignored=bool(model.stored.rates) and not compiled.uses_rates,
        reason=found.reason,
        runs=solution.runs or None,
        unsettled=solution.unsettled,
        seed=options.seed,
        phenotypes={name: found.values[name] for name in found.columns},
        averaged=tuple(name for name, column in columns.items() if column in solution.averaged),
        definitions=found.definitions,
        leading=found.leading,
        probability_on={node: solution.probability(compiled.row_of[node]) for node in model.graph},
        labels={node: model.label(node) for node in model.graph if model.label(node) != node},
        inputs=compiled.input_nodes,
        attractor_count=found.counts.attractors,
        fixed_point_count=found.counts.fixed_points,
        _ranks=found.ranks,
        _asked_times=options.times is not None,
        _species=tuple(model.graph.graph.get("booleanized", {}).values()),
    )


def _of_attractors(found: FateAnalysis, stages: Stage) -> dict[str, Any]:
    """Return the fields of `Fates` that come from the stages on the attractors."""
    compiled, fields = found.ended, dict[str, Any]()
    rare = found.landscape if Stage.RARE_FLIPS in stages else None
    if Stage.ATTRACTORS in stages:
        (listed, groups), every = found.attractors, tuple(_fates(found, stages, rare))
        free = {
            n: compiled.row_of[n] for n in compiled.model.graph if n not in compiled.input_nodes
        }
        fields["attractors"] = every[: len(listed)]
        fields["further_attractors"] = every[len(listed) :]
        fields["groups"] = tuple(
            FateGroup(basin_share=share, count=count, members=own, mean_state=_picked(values, free))
            for share, count, own, values, _ in groups
        )
    if rare:
        fields["under_rare_flips"] = {name: rare.values[c] for name, c in found.columns.items()}
        fields["unfollowed"], fields["has_islands"] = rare.unknown, rare.has_islands
    if Stage.INPUTS in stages and (ends := found.solution.ends):
        tables = by_inputs(compiled, ends, found.columns, list(found.leading))
        fields["by_inputs"], fields["input_effects"] = tables
    return fields


def _fates(found: FateAnalysis, stages: Stage, rare: Landscape | None) -> Iterator[Fate]:
    """Describe the listed attractors, and then any further ones that rare flips reach."""
    compiled, listed = found.compiled, found.attractors.listed
    rows = {node: compiled.row_of[node] for node in compiled.model.graph}
    nodes, attractors = compiled.compiler.rows, rare.attractors if rare else listed
    known = found.recoveries if Stage.RECOVERY in stages else [None] * len(listed)
    names = names_of(compiled.model, [one.values for one in attractors], rows)
    orders = found.orders if Stage.ORDERS in stages else {}
    for place, (one, own) in enumerate(
        zip(attractors, rare.recoveries if rare else known, strict=True)
    ):
        size = None if one.is_sampled else len(one.members.weights)
        tips = own.tips(found.attractors) if own and place < len(listed) else ()
        flows = rare.flows[place][:, :-1] if rare else np.zeros((0, 0))
        exits = (
            (int(to), str(nodes[own.flipped[flip]]), float(flows[flip, to]))
            for flip, to in np.argwhere(flows)
            if own
        )
        members = one.members._replace(states=one.members.states[:, list(rows.values())])
        order = orders.get(place, UsualOrder())
        yield Fate(
            kind="trap space" if size is None else "cyclic" if size > 1 else "fixed point",
            states=size,
            basin_share=one.share,
            mean_state=_picked(one.values, rows),
            phenotypes=_picked(one.values, found.columns),
            mean_error=one.error,
            recovery=own.over(own.weights) if own else None,
            tips=tuple(Tip(str(nodes[tip[0]]), *tip[1:]) for tip in tips),
            flips_tried=own.tried if own else 1.0,
            lifetime=lifetime_of(own),
            occupancy=rare.occupancies[place] if rare else None,
            exits=tuple(exits),
            name=names[place],
            events=order.events,
            order_share=order.share,
            _in_every_round=order.in_every_round,
            _members=None if size is None else members,
        )


def _picked(values: np.ndarray, columns: Mapping[str, int]) -> dict[str, float]:
    return dict(zip(columns, values[list(columns.values())].tolist(), strict=True))
