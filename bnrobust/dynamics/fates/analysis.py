"""Which fate does the cell take, and how robust is it?"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from boolean import Expression

from bnrobust_parsers.errors import ModelError, errors_in, quoted
from bnrobust_parsers.rules.expressions import names_in, walk
from bnrobust_parsers.rules.printing import spell_name

from ...model.loading import as_model
from ...model.model import Model
from ...model.propensities import PropensitySource
from ...support.notices import warn
from ...support.randomness import Rng, seed_from
from ..given import FactorsLike, ProtocolLike
from ..markov_chain import Budget
from ..naming import names_of
from ..native.cells.runs import FIXED_POINT
from ..options import LISTED, Dynamics, FateOptions, Method, PhenotypesLike, StartLike
from ..schemes import DISCRETE_KERNEL
from . import limits
from .attractors.counting import Counts, count_attractors
from .attractors.default_phenotypes import default_phenotypes
from .attractors.inputs import by_inputs
from .attractors.likeliest import Group, Listed, likeliest
from .attractors.usual_order import UsualOrder, usual_order
from .course.time_course import Course
from .flips.rare_flips import Landscape, landscape_of, lifetime_of
from .flips.recovery import Destinations, Recovery, recoveries
from .probabilities.run_counts import affordable_runs, fixed
from .probabilities.solving import settled_start, solve
from .results import Fate, FateGroup, Fates, Tip
from .setup.compiling import CompiledProcess
from .setup.ends import Solution
from .setup.phenotypes import conditions_of, definitions_of
from .setup.scores import Readout, Terms, scores_of
from .setup.starts import overruled

_MOST_CURVES = 12


def fates(
    model: object,
    start: StartLike = None,
    phenotypes: PhenotypesLike = None,
    dynamics: Dynamics | None = None,
    rates: bool = True,
    method: Method = "auto",
    runs: int | None = None,
    attractors: int = LISTED,
    rng: Rng = 0,
    *,
    sdds: PropensitySource | None = None,
    time: float | str | None = None,
    protocol: ProtocolLike = None,
    rate_factors: FactorsLike = None,
    scores: PhenotypesLike = None,
    times: Sequence[float] | str | None = None,
    settled: str | None = None,
    noise: float = 0,
    priorities: str | None = None,
) -> Fates:
    """Where a cell ends from its own start: phenotypes, attractors, and their recovery from a flip.

    Under asynchronous update each node that disagrees with its rule flips at its rate. A
    phenotype's probability is the long-run share of time in which its expression holds.

    Parameters
    ----------
    model : Model, path or other
        As for `analyze`.
    start : str, dict or a list of them, optional
        "random", "off", a stored name, or chances of being ON, as in ``{"TNF": 1}`` or "TNF=1".
        Later parts override earlier ones. Nodes that are not named keep the default, which is the
        file's own for MaBoSS and BooleanNet, and otherwise random.
    phenotypes : dict or list, optional
        Expressions by name, or nodes. By default the file's read-outs, or else the nodes that
        regulate no other and those that tell the attractors apart.
    dynamics : {"asynchronous", "synchronous", "sdds", "random-order", "priority"}, optional
        By default asynchronous, or "sdds" if there are propensities.
    rates : bool
        False gives every node the same rate, whatever the file says.
    method : {"auto", "exact", "simulate"}
        "auto" is exact if the reachable states fit a budget of work, and else simulates. "exact"
        then refuses.
    runs : int, optional
        How many runs to simulate, at least 64. By default 2,000 to 200,000, by what a run costs.
    attractors : int
        How many to list. With 0, only the probabilities are computed.
    rng : int, numpy.random.Generator or None
        The seed.
    sdds : pair, mapping or path, optional
        Propensities, as for `analyze`.
    time : float or "file", optional
        When to read the cells. By default they are read in the limit.
    protocol : dict, optional
        Changes by their time, as in ``{0: "ERK=0@0.6", 5: "Drug=1", 20: "release Drug"}``. A dose
        such as ``@0.6`` is the share of cells in which a change takes effect.
    rate_factors : dict, optional
        By node, factors on its rates up and down, as in ``{"ERK": (0.1, 1)}``.
    scores : dict, optional
        Weighted sums of nodes or levels by name, as in ``{"growth": "Survival - Death"}``.
    times : list of float, optional
        The times of the time course.
    settled : str, optional
        Begin from the cells that have settled where this expression holds. Time counts from then.
    noise : float
        Each node that is neither an input nor fixed also flips at this rate, or with this chance
        after each round. No attractors are listed then.
    priorities : str, optional
        The name of the file's priority classes to update by. The dynamics "priority" take the first.

    Returns
    -------
    Fates

    Raises
    ------
    ModelError
        For an unknown name, a chance outside 0 to 1, a negative or infinite rate, or a model that
        is beyond the method "exact".
    ValueError
        If an option is out of range.

    Examples
    --------
    >>> result = fates({"A": "!B", "B": "!A"}, start="off", phenotypes=["A"])
    >>> result.method, result.phenotypes["A"].value, result.attractor_count
    ('exact', 0.5, 2)
    """
    model = as_model(model)
    options = FateOptions(
        start=start,
        phenotypes=phenotypes,
        dynamics=dynamics,
        rates=rates,
        method=method,
        runs=runs,
        attractors=attractors,
        seed=seed_from(rng),
        time=time,
        protocol=protocol,
        rate_factors=rate_factors,
        scores=scores,
        times=times,
        settled=settled,
        noise=noise,
        priorities=priorities,
    )
    return with_time_courses([wild_type(model, options, sdds)], options)[0]


class FateAnalysis(NamedTuple):
    """A result, with what a comparison needs of its making."""

    result: Fates
    compiled: CompiledProcess
    columns: Mapping[str, int]
    solution: Solution
    listed: Sequence[Listed]
    recoveries: Sequence[Recovery | None] = ()
    scores: Mapping[str, Readout] = {}

    @property
    def readouts(self) -> dict[str, Readout]:
        """The phenotypes and then the scores."""
        return {name: Readout.of_column(c) for name, c in self.columns.items()} | dict(self.scores)

    @property
    def ended(self) -> CompiledProcess:
        """The process that the attractors belong to, which is the last phase of any protocol."""
        return replace(self.compiled, process=self.solution.last or self.compiled.process)


def wild_type(
    model: Model,
    options: FateOptions,
    sdds: PropensitySource | None,
    rows: Sequence[str | None] | None = None,
    in_full: bool = True,
) -> FateAnalysis:
    """Analyze a model as it is. The nodes of a settled cell's condition lead the default phenotypes."""
    definitions, settled = definitions_of(model, options.phenotypes), options.settled
    conditions, scores = conditions_of(model, definitions), scores_of(model, options.score_sums)
    compiled = CompiledProcess.of(model, options, sdds, rows)
    if warning := overruled(model, compiled.parts):
        warn(warning)
    treated, first = compiled.treated(options), list[str]()
    if settled is not None:
        first += names_in(walk(conditions_of(model, {settled: settled}, "condition")[settled]))
        treated = treated.starting(settled_start(compiled, settled, options))
    found = analyze_process(treated, definitions, conditions, scores, options, first, in_full)
    return found._replace(result=_with_file_time(found, options))


def _with_file_time(found: FateAnalysis, options: FateOptions) -> Fates:
    """Add the phenotypes at the file's own time to a result in the limit, if that costs little."""
    result, time = found.result, found.compiled.model.stored.time
    if time is None or result.time is not None:
        return result
    columns = [found.columns[name] for name in result.leading]
    process = replace(found.compiled.process, time=time).observing(columns)
    runs = affordable_runs(process, limits.FILE_TIME_EVENTS, limits.MOST_MUTANT_RUNS, 1)
    with suppress(ModelError):
        if runs >= limits.PILOT_RUNS:
            own = replace(options, method="simulate" if options.method == "simulate" else "auto")
            solution, _ = solve("", process, own, fixed(runs), budget=limits.FILE_TIME_BUDGET)
            values = dict(zip(result.leading, map(solution.probability, columns), strict=True))
            result = replace(result, at_file_time=values)
    return replace(result, file_time=time)


def with_time_courses(analyses: Sequence[FateAnalysis], options: FateOptions) -> list[Fates]:
    """Return the results, each with its course on one grid for all, and its half-times."""
    if not options.attractors and options.times is None:
        return [one.result for one in analyses]
    courses = [course_of(one, analyses[0].result, options) for one in analyses]
    span = max(course.span() for course in courses)
    return [
        replace(one.result, time_course=own.over(span), half_times=own.half_times())
        for one, own in zip(analyses, courses, strict=True)
    ]


def course_of(found: FateAnalysis, first: Fates, options: FateOptions) -> Course:
    """Return the course of the scores and the leading phenotypes, and for a variant of further ones."""
    result, every = found.result, found.readouts
    phenotypes = dict.fromkeys([*first.leading, *(() if result is first else first.phenotypes)])
    names = (*list(phenotypes)[:_MOST_CURVES], *first.scores)
    final = {**result.phenotypes, **result.scores}
    return Course(found.compiled.process, {name: every[name] for name in names}, final, options)


def analyze_process(
    compiled: CompiledProcess,
    definitions: Mapping[str, str],
    conditions: Mapping[str, Expression],
    scores: Mapping[str, Terms],
    options: FateOptions,
    first: Sequence[str] = (),
    in_full: bool = True,
    runs: int | None = None,
) -> FateAnalysis:
    """Solve a process, and describe what is found.

    With no definitions, the default phenotypes are taken, led by the nodes in `first`. `runs` is a
    default for the runs from the start, and not for those after a flip.
    """
    compiled, columns = compiled.observing(conditions)
    compiled, sums = compiled.scoring(scores)
    if not in_full and definitions:
        options = replace(options, attractors=0)
    model, process, leading = compiled.model, compiled.process, list(definitions)
    with errors_in(model.file):
        sampling = fixed(options.runs or runs, record=options.attractors > 0)
        solution, reason = solve(f"the fates of {model.name}", process, options, sampling)
    listed, groups = (
        likeliest(solution.last or process, solution.ends, compiled.input_rows, options.attractors)
        if solution.ends and options.attractors
        else ([], [])
    )
    ranks: dict[str, int] = {}
    if not definitions:
        leading, others, ranks = default_phenotypes(compiled, solution, groups[:LISTED], first)
        definitions = {node: spell_name(node) for node in (*leading, *others)}
        columns = {node: compiled.row_of[node] for node in definitions}
    if clashes := [name for name in sums if name in columns or name in model.graph]:
        raise ModelError(f"the score {quoted(clashes[0])} has the name of a phenotype or a node")
    scheme = process.kinetics.scheme
    on = {node: solution.probability(compiled.row_of[node]) for node in model.graph}
    result = Fates(
        method="simulated" if solution.runs else "exact",
        dynamics=scheme.name,
        tick=scheme.tick if scheme.kernel == DISCRETE_KERNEL else None,
        settled=options.settled,
        noise=options.noise,
        priorities=compiled.priorities,
        time=process.time,
        protocol=tuple(f"{time:.15g}: {text}" for time, text in options.steps),
        rate_factors=options.factors,
        scores={name: one.value(solution) for name, one in sums.items()},
        score_definitions=options.score_sums,
        start=compiled.parts,
        settled_cells=solution.cells if process.start.is_sample else None,
        rates=compiled.uses_rates,
        rates_ignored=bool(model.stored.rates) and not compiled.uses_rates,
        reason=reason,
        runs=solution.runs or None,
        unsettled=solution.unsettled,
        seed=options.seed,
        phenotypes={name: solution.probability(column) for name, column in columns.items()},
        averaged=tuple(
            name
            for name, column in (compiled.row_of | columns).items()
            if column in solution.averaged
        ),
        definitions=definitions,
        leading=tuple(leading),
        probability_on=on,
        labels={node: model.label(node) for node in model.graph if model.label(node) != node},
        inputs=compiled.input_nodes,
        _ranks=ranks,
        _species=tuple(model.graph.graph.get("booleanized", {}).values()),
    )
    if not solution.runs and solution.ends:
        kinds = solution.ends.kinds
        result = replace(
            result, attractor_count=len(kinds), fixed_point_count=int((kinds == FIXED_POINT).sum())
        )
    found = FateAnalysis(result, compiled, columns, solution, listed, scores=sums)
    is_listed = solution.ends and options.attractors and in_full
    return _in_full(found, groups, options) if is_listed else found


def _in_full(found: FateAnalysis, groups: Sequence[Group], options: FateOptions) -> FateAnalysis:
    (result, _, columns, solution, listed, *_), compiled = found, found.ended
    model, process, ends = compiled.model, compiled.process, solution.ends
    assert ends is not None
    rows = {node: compiled.row_of[node] for node in model.graph}
    inputs = set(result.inputs)
    free = {node: row for node, row in rows.items() if node not in inputs}
    destinations = Destinations(listed, groups[: options.attractors])
    robust = list(recoveries(process, destinations, compiled.flippable, options, not solution.runs))
    rare = landscape_of(compiled, ends, listed, robust, options) if listed else None
    every = [] if rare is None else _described(rare, compiled, columns, destinations)
    if rare:
        result = replace(
            result,
            further_attractors=tuple(every[len(listed) :]),
            under_rare_flips={name: rare.values[column] for name, column in columns.items()},
            unfollowed=rare.unknown,
            has_islands=rare.has_islands,
        )
    named_groups = (
        FateGroup(basin_share=share, count=count, members=members, mean_state=_picked(values, free))
        for share, count, members, values, _ in destinations.groups
    )
    counts = Counts(result.attractor_count, result.fixed_point_count)
    if solution.runs and not process.start.is_sample:
        counts = count_attractors(compiled)
    table, effects = by_inputs(compiled, ends, columns, list(result.leading))
    result = replace(
        result,
        attractor_count=counts.attractors,
        fixed_point_count=counts.fixed_points,
        attractors=tuple(every[: len(listed)]),
        groups=tuple(named_groups),
        by_inputs=table,
        input_effects=effects,
    )
    return found._replace(result=result, recoveries=robust)


def _described(
    rare: Landscape, compiled: CompiledProcess, columns: Mapping[str, int], known: Destinations
) -> list[Fate]:
    """Describe the listed attractors, and then the further ones."""
    rows = {node: compiled.row_of[node] for node in compiled.model.graph}
    nodes, free = compiled.compiler.rows, set(rows.values()).difference(compiled.input_rows)
    fates, names = [], names_of(compiled.model, [one.values for one in rare.attractors], rows)
    # Those that a report shows come first.
    budget = Budget(limits.ORDERS_BUDGET)
    shown = [k for one in known.groups for k in one.members[:1]]
    orders = {
        place: usual_order(compiled.process, known.listed[place].members, rows, budget)
        for place in dict.fromkeys([*shown, *range(len(known.listed))])
        if not known.listed[place].is_sampled
    }
    for place, (one, own) in enumerate(zip(rare.attractors, rare.recoveries, strict=True)):
        size = None if one.is_sampled else len(one.members.weights)
        tips = own.tips(known) if own and place < len(known.listed) else ()
        order = orders.get(place, UsualOrder())
        flows = rare.flows[place][:, :-1]
        exits = (
            (int(to), str(nodes[own.flipped[flip]]), float(flows[flip, to]))
            for flip, to in np.argwhere(flows)
            if own
        )
        fates.append(
            Fate(
                kind="trap space" if size is None else "cyclic" if size > 1 else "fixed point",
                states=size,
                basin_share=one.share,
                mean_state=_picked(one.values, rows),
                phenotypes=_picked(one.values, columns),
                mean_error=one.error,
                recovery=own.over(free) if own else None,
                tips=tuple(Tip(str(nodes[tip[0]]), *tip[1:]) for tip in tips),
                flips_tried=own.tried if own else 1.0,
                lifetime=lifetime_of(own),
                occupancy=rare.occupancies[place],
                exits=tuple(exits),
                name=names[place],
                events=order.events,
                order_share=order.share,
                _members=None
                if size is None
                else one.members._replace(states=one.members.states[:, list(rows.values())]),
            )
        )
    return fates


def _picked(values: np.ndarray, columns: Mapping[str, int]) -> dict[str, float]:
    return dict(zip(columns, values[list(columns.values())].tolist(), strict=True))
