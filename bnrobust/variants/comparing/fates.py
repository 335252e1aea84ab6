"""The fates of several models, from the same start and on the same random numbers."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

from boolean import Expression

from bnrobust_parsers.errors import ModelError, quoted
from bnrobust_parsers.rules.algebra import Symbol
from bnrobust_parsers.rules.expressions import constant, names_in, substitute, walk

from ...dynamics.compiled.rate_diagrams import RateDiagram
from ...dynamics.estimates import Series
from ...dynamics.fates.describing import results_of
from ...dynamics.fates.results import Fates
from ...dynamics.fates.setup.compiling import CompiledProcess
from ...dynamics.fates.setup.phenotypes import conditions_of
from ...dynamics.fates.setup.scores import Terms, scores_of
from ...dynamics.fates.setup.starts import RANDOM
from ...dynamics.fates.stages import FateAnalysis
from ...dynamics.options import FateOptions, Stage
from ...dynamics.timing import retiming
from ...dynamics.timing.results import TimingRange
from ..shifts.fates import FateShift
from ..shifts.fates import results_of as shifts_of
from ..shifts.values import Shift, half_time_shifts
from .alignment import Aligned
from .attribution import Effects, effects_of_edits
from .fate_attractors import attractor_changes
from .hybrids import Versions


def compare_fates(
    versions: Sequence[Versions], options: FateOptions, with_timing: bool = False
) -> tuple[list[Fates], list[FateShift], list[dict[str, Effects]]]:
    """Return each model's fates, and each later one's shift from the first and its edits' effects."""
    models = [base := versions[0].first, *(one.later for one in versions)]
    first = FateAnalysis.of(CompiledProcess.of(base.model, options, base.rows))
    analyses = [fates_beside(first, later) for later in models[1:]]
    shifts = [_shift(first, *pair) for pair in zip(analyses, models[1:], strict=True)]
    if with_timing:
        effects = _timed_effects(first, analyses)
        shifts = [replace(one, timing=own) for one, own in zip(shifts, effects, strict=True)]
    # Where a variant changes no value, even the shortest report tells of its pace.
    is_unmoved = not all(any(one.effect for one in shifts_of(own).values()) for own in shifts)
    stages = options.stages | Stage.HALF_TIMES if is_unmoved and len(shifts) == 1 else None
    wild, *results = results_of([first, *analyses], stages)
    shifts = [
        replace(
            shift,
            half_times=half_time_shifts(wild.half_times, own.half_times),
            time_course=own.time_course,
        )
        for shift, own in zip(shifts, results, strict=True)
    ]
    of_edits = [
        effects_of_edits(own, first, one, fates_beside) if Stage.EDITS in options.stages else {}
        for own, one in zip(versions, analyses, strict=True)
    ]
    return [wild, *results], shifts, of_edits


def fates_beside(
    first: FateAnalysis, later: Aligned, options: FateOptions | None = None
) -> FateAnalysis:
    """Solve a later model for the first one's phenotypes, at its time and with as many runs."""
    compiled = process_beside(first, later, options or first.options)
    conditions, scores = readouts_beside(first, later)
    return FateAnalysis(
        compiled, first.definitions, conditions, scores, runs=first.solution.runs or None
    )


def process_beside(
    first: FateAnalysis,
    later: Aligned,
    options: FateOptions,
    known: Mapping[str, RateDiagram] | None = None,
) -> CompiledProcess:
    """Compile a later model. A file with a start of its own keeps it, and any other has the first's."""
    options = replace(later.own(options), time=first.compiled.process.time)
    inherits = options.settled is not None or not later.model.stored.default_start
    options = replace(options, start=RANDOM) if inherits else options
    compiled = CompiledProcess.of(later.model, options, later.rows, True, known)
    if inherits:
        shared, parts = _shared_rows(first, later), first.compiled.parts
        start = compiled.process.start.taking(first.compiled.process.start, set(shared))
        if len(shared) < len(later.keys) and isinstance(parts[0], dict):
            parts = (RANDOM, *parts)
        compiled = replace(compiled.starting(start), parts=parts)
    return compiled


def readouts_beside(
    first: FateAnalysis, later: Aligned
) -> tuple[dict[str, Expression], dict[str, Terms]]:
    """Return the first model's phenotypes and scores, in the nodes of a later one."""
    conditions = {
        name: _translated(name, condition, later)
        for name, condition in conditions_of(later.first, first.definitions).items()
    }
    scores = {
        name: [(weight, _translated(name, term, later)) for weight, term in terms]
        for name, terms in scores_of(later.first, first.options.score_sums).items()
    }
    return conditions, scores


def _shared_rows(first: FateAnalysis, later: Aligned) -> list[int]:
    return [row for name, row in first.compiled.row_of.items() if name in later.keys]


def _shift(first: FateAnalysis, found: FateAnalysis, later: Aligned) -> FateShift:
    """Set a later model's values and attractors beside those of the first."""
    shared, old, new = _shared_rows(first, later), first.solution, found.solution
    shifts = {
        name: Shift.between(
            own.series(old),
            found.readouts[name].series(new),
            own.is_share and _is_constant(found, name) and not _is_constant(first, name),
            is_signed=not own.is_share,
        )
        for name, own in first.readouts.items()
    }
    after = {later.names[row]: new.series(row) for row in shared}
    after |= {node: Series.exactly(value) for node, value in later.fixed.items()}
    is_matched = Stage.RECOVERY in first.options.stages and first.has_attractors and new.ends
    return FateShift(
        method="simulated" if old.runs or new.runs else "exact",
        runs=new.runs or None,
        unsettled=new.unsettled,
        phenotypes={name: shifts[name] for name in first.columns},
        probability_on={
            node: Shift.between(old.series(row), after[node], node in later.fixed)
            for node, row in first.compiled.row_of.items()
            if node in after
        },
        attractors=attractor_changes(first, found, shared, later.names) if is_matched else None,
        scores={name: shifts[name] for name in first.scores},
    )


def _is_constant(found: FateAnalysis, phenotype: str) -> bool:
    return found.compiled.process.value_if_held(found.columns[phenotype], {}) is not None


def _timed_effects(
    first: FateAnalysis, later: Sequence[FateAnalysis]
) -> Iterator[dict[str, TimingRange]]:
    """Yield each variant's effects, with the same drawn rates in both models."""
    retiming.check_has_rates(first.options)
    names, runs = [*first.leading, *first.scores], retiming.runs_a_draw(first)
    before = retiming.retimed(first, names, runs)
    for one in later:
        after = retiming.retimed(one, names, runs)
        yield {name: retiming.range_of_effect(before[name], after[name]) for name in names}


def _translated(name: str, condition: Expression, later: Aligned) -> Expression:
    """Write a condition of the first model in the nodes of a later one."""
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
