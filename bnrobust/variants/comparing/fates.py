"""The fates of several models, from the same start and on the same random numbers."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace

from boolean import Expression

from bnrobust_parsers.errors import ModelError, quoted
from bnrobust_parsers.rules.algebra import Symbol
from bnrobust_parsers.rules.expressions import constant, is_constant, names_in, substitute, walk

from ...dynamics.estimates import Series
from ...dynamics.fates.analysis import FateAnalysis, analyze_process, wild_type, with_time_courses
from ...dynamics.fates.results import Fates
from ...dynamics.fates.setup.compiling import CompiledProcess
from ...dynamics.fates.setup.phenotypes import conditions_of
from ...dynamics.fates.setup.scores import scores_of
from ...dynamics.fates.setup.starts import RANDOM
from ...dynamics.options import FateOptions
from ...dynamics.timing import retiming
from ...dynamics.timing.results import TimingRange
from ...report.sections import noise_for
from ..shifts.fates import FateShift
from ..shifts.values import Shift, half_time_shifts
from .alignment import Aligned
from .fate_attractors import attractor_changes


def compare_fates(
    models: Sequence[Aligned], options: FateOptions, with_timing: bool = False
) -> tuple[list[Fates], list[FateShift]]:
    base, settled = models[0], options.settled
    first = wild_type(base.model, options, noise_for(options.dynamics, base.sdds), base.rows)
    conditions = conditions_of(base.model, first.result.definitions)
    scores = scores_of(base.model, options.score_sums)
    # One time for all, even if a later file has another of its own.
    options = replace(options, time=first.result.time)

    def run(later: Aligned) -> tuple[FateAnalysis, FateShift]:
        # A file with a start of its own keeps it. Any other model starts as the first does.
        inherits = settled is not None or not later.model.stored.default_start
        own = replace(options, start="random") if inherits else options
        compiled = CompiledProcess.of(
            later.model, own, noise_for(options.dynamics, later.sdds), later.rows
        )
        shared = [
            row for row, name in enumerate(base.names) if name in base.keys and name in later.keys
        ]
        if inherits:
            start = compiled.process.start.taking(first.compiled.process.start, set(shared))
            parts = first.compiled.parts
            if len(shared) < len(later.keys) and isinstance(parts[0], dict):
                parts = (RANDOM, *parts)
            compiled = replace(compiled.starting(start), parts=parts)
        theirs = {
            name: _translated(name, condition, later) for name, condition in conditions.items()
        }
        sums = {
            name: [(weight, _translated(name, term, later)) for weight, term in terms]
            for name, terms in scores.items()
        }
        found = analyze_process(
            compiled.treated(options, is_variant=True),
            first.result.definitions,
            theirs,
            sums,
            options,
            runs=first.result.runs,
        )
        phenotypes = {
            name: Shift.between(
                first.solution.series(first.columns[name]),
                found.solution.series(found.columns[name]),
                is_constant(theirs[name]) and not is_constant(conditions[name]),
            )
            for name in conditions
        }
        after = {base.names[row]: found.solution.series(row) for row in shared}
        after |= {node: Series.exactly(value) for node, value in later.fixed.items()}
        on = {
            node: Shift.between(first.solution.series(row), after[node], node in later.fixed)
            for node, row in first.compiled.row_of.items()
            if node in after
        }
        totals = {
            name: Shift.between(
                own.series(first.solution),
                found.scores[name].series(found.solution),
                is_signed=True,
            )
            for name, own in first.scores.items()
        }
        shift = FateShift(
            method="simulated" if first.result.runs or found.result.runs else "exact",
            runs=found.result.runs,
            unsettled=found.result.unsettled,
            phenotypes=phenotypes,
            probability_on=on,
            attractors=attractor_changes(first, found, shared, base.names, options)
            if options.attractors and first.solution.ends and found.solution.ends
            else None,
            scores=totals,
        )
        return found._replace(result=replace(found.result, leading=first.result.leading)), shift

    analyses, shifts = zip(*map(run, models[1:]), strict=True)
    if with_timing:
        effects = _timed_effects(first, analyses, options)
        shifts = tuple(replace(one, timing=own) for one, own in zip(shifts, effects, strict=True))
    wild, *results = with_time_courses([first, *analyses], options)
    return [wild, *results], [
        replace(
            shift,
            half_times=half_time_shifts(wild.half_times, own.half_times),
            time_course=own.time_course,
        )
        for shift, own in zip(shifts, results, strict=True)
    ]


def _timed_effects(
    first: FateAnalysis, later: Sequence[FateAnalysis], options: FateOptions
) -> Iterator[dict[str, TimingRange]]:
    """Yield each variant's effects, with the same drawn rates in both models."""
    retiming.check_has_rates(first.result.dynamics)
    names, runs = [*first.result.leading, *first.scores], retiming.runs_a_draw(first)
    before = retiming.retimed(first, names, options, runs)
    for one in later:
        after = retiming.retimed(one, names, options, runs)
        yield {name: retiming.range_of_effect(before[name], after[name]) for name in names}


def _translated(name: str, condition: Expression, later: Aligned) -> Expression:
    meanings: dict[str, Expression] = {}
    for node in names_in(walk(condition)):
        if node not in later.keys and node not in later.fixed:
            raise ModelError(
                f"the phenotype {quoted(name)} needs {quoted(node)}, which {later.model.name} lacks. "
                "Name the phenotypes with --phenotype, or pair the nodes with --match"
            )
        meanings[node] = (
            Symbol(later.keys[node]) if node in later.keys else constant(later.fixed[node])
        )
    return substitute(condition, meanings)
