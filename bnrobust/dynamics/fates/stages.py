"""The stages of the fates. The probabilities come first, and each other runs once, when it is needed."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cached_property

from boolean import Expression

from bnrobust_parsers.errors import ModelError, errors_in, quoted
from bnrobust_parsers.rules.expressions import names_in, walk
from bnrobust_parsers.rules.printing import spell_name

from ...support.notices import warn
from ..estimates import Bounded
from ..markov_chain import Budget
from ..native.cells.runs import FIXED_POINT
from ..options import LISTED, Stage
from . import limits
from .attractors.counting import Counts, count_attractors
from .attractors.default_phenotypes import are_led_by_markers, default_phenotypes
from .attractors.likeliest import Group, Listed, likeliest
from .attractors.usual_order import UsualOrder, usual_order
from .flips.rare_flips import Landscape, landscape_of
from .flips.recovery import Destinations, Recovery, recoveries
from .probabilities.run_counts import affordable_runs, fixed
from .probabilities.solving import settled_start, solve
from .setup.compiling import CompiledProcess
from .setup.phenotypes import conditions_of, definitions_of
from .setup.scores import Readout, Terms, scores_of
from .setup.starts import overruled


class FateAnalysis:
    """A process whose probabilities are solved.

    With no `definitions` it takes the default phenotypes, led by the nodes in `first`. `runs` is a
    default for the runs from the start, and not for those after a flip.
    """

    def __init__(
        self,
        compiled: CompiledProcess,
        definitions: Mapping[str, str],
        conditions: Mapping[str, Expression],
        scores: Mapping[str, Terms],
        first: Sequence[str] = (),
        runs: int | None = None,
    ) -> None:
        """Solve the probabilities, and choose any default phenotypes."""
        compiled, self.columns = compiled.observing(conditions)
        self.compiled, self.scores = compiled.reading({}, scores)
        model, options = compiled.model, compiled.options
        self.options, self.definitions, self.leading = options, definitions, tuple(definitions)
        self.ranks: Mapping[str, int] = {}
        needs_markers = not definitions and (
            Stage.MARKERS in options.stages or are_led_by_markers(compiled)
        )
        needs_ends = needs_markers or bool(options.stages & Stage.OF_ATTRACTORS)
        with errors_in(model.file):
            sampling = fixed(options.runs or runs, record=needs_ends and options.attractors > 0)
            self.solution, self.reason = solve(
                f"the fates of {model.name}", self.compiled.process, options, sampling
            )
        if not definitions:
            groups = self._likeliest[1][:LISTED] if needs_markers else []
            leading, others, self.ranks = default_phenotypes(
                self.compiled, self.solution, groups, first
            )
            self.leading = tuple(leading)
            self.definitions = {node: spell_name(node) for node in (*leading, *others)}
            self.columns = {node: compiled.row_of[node] for node in self.definitions}
        if clashes := [name for name in scores if name in self.columns or name in model.graph]:
            raise ModelError(
                f"the score {quoted(clashes[0])} has the name of a phenotype or a node"
            )

    @classmethod
    def of(cls, compiled: CompiledProcess) -> FateAnalysis:
        """Solve a model as it is. The nodes of a settled cell's condition lead the default phenotypes."""
        model, options, first = compiled.model, compiled.options, list[str]()
        definitions, settled = definitions_of(model, options.phenotypes), options.settled
        conditions, scores = conditions_of(model, definitions), scores_of(model, options.score_sums)
        if warning := overruled(model, compiled.parts):
            warn(warning)
        if settled is not None:
            first += names_in(walk(conditions_of(model, {settled: settled}, "condition")[settled]))
            compiled = compiled.starting(settled_start(compiled, settled))
        return cls(compiled, definitions, conditions, scores, first)

    @property
    def readouts(self) -> dict[str, Readout]:
        """The phenotypes and then the scores."""
        return {name: Readout.of_column(c) for name, c in self.columns.items()} | self.scores

    @cached_property
    def values(self) -> dict[str, Bounded]:
        """The value of each phenotype and score."""
        return {name: one.value(self.solution) for name, one in self.readouts.items()}

    @cached_property
    def ended(self) -> CompiledProcess:
        """The process that the attractors belong to, which is the last phase of any protocol."""
        return replace(self.compiled, process=self.solution.last or self.compiled.process)

    @property
    def has_attractors(self) -> bool:
        """Whether any are listed. There are none at a time, under a dose or under noise."""
        return bool(self.solution.ends and self.options.attractors)

    @cached_property
    def _likeliest(self) -> tuple[list[Listed], list[Group]]:
        ends, count = self.solution.ends, self.options.attractors
        if not (ends and count):
            return [], []
        return likeliest(self.ended.process, ends, self.compiled.input_rows, count)

    @cached_property
    def attractors(self) -> Destinations:
        """The listed attractors, and their groups."""
        listed, groups = self._likeliest
        return Destinations(listed, groups[: self.options.attractors])

    @cached_property
    def orders(self) -> dict[int, UsualOrder]:
        """The usual order of events by listed attractor. Those that a report shows get the budget first."""
        (listed, groups), budget = self.attractors, Budget(limits.ORDERS_BUDGET)
        rows = {node: self.compiled.row_of[node] for node in self.compiled.model.graph}
        shown = [place for one in groups for place in one.members[:1]]
        return {
            place: usual_order(self.ended.process, listed[place].members, rows, budget)
            for place in dict.fromkeys([*shown, *range(len(listed))])
            if not listed[place].is_sampled
        }

    @cached_property
    def recoveries(self) -> list[Recovery | None]:
        is_exact = not self.solution.runs
        return list(recoveries(self.ended.process, self.attractors, self.options, is_exact))

    @cached_property
    def landscape(self) -> Landscape | None:
        """The chain that rare flips make of the attractors."""
        ends, listed = self.solution.ends, self.attractors.listed
        return landscape_of(self.ended, ends, listed, self.recoveries) if ends and listed else None

    @cached_property
    def counts(self) -> Counts:
        """How many attractors the start can reach. An exact solution knows that already."""
        ends = self.solution.ends
        if ends and not self.solution.runs:
            return Counts(len(ends.kinds), int((ends.kinds == FIXED_POINT).sum()))
        process, options = self.ended.process, self.options
        # Only a plain limit has a last phase: not a time, and not the mixture of a dose.
        is_countable = self.solution.last and not (
            process.kinetics.noisy_species or process.start.is_sample
        )
        is_wanted = options.attractors and Stage.COUNT in options.stages
        return count_attractors(self.ended) if is_wanted and is_countable else Counts()

    def at_time(self, time: float) -> dict[str, Bounded]:
        """Return the leading phenotypes at another time, if that costs little."""
        columns, options = [self.columns[name] for name in self.leading], self.options
        process = replace(self.compiled.process, time=time).observing(columns)
        most = limits.MOST_MUTANT_RUNS
        if self.solution.runs and not options.attractors:
            # Whoever lists no attractors wants the probabilities soon, and this is only a remark on them.
            most = min(
                max(self.solution.runs // limits.FILE_TIME_SHARE, limits.FEWEST_SCAN_RUNS), most
            )
        runs = affordable_runs(process, limits.FILE_TIME_EVENTS, most, 1)
        with suppress(ModelError):
            if runs >= limits.PILOT_RUNS:
                own = replace(
                    options, method="simulate" if options.method == "simulate" else "auto"
                )
                solution, _ = solve("", process, own, fixed(runs), budget=limits.FILE_TIME_BUDGET)
                return dict(zip(self.leading, map(solution.probability, columns), strict=True))
        return {}
