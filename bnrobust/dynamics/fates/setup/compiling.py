"""Turn a model, its options and its mutants into a process and its edits."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from math import inf, nextafter

from boolean import Expression, Symbol

from bnrobust_parsers.errors import ModelError, quoted

from ....model.changes import Dosed, Factor, Release, Treatment, overruled_nodes, parse_steps
from ....model.editing import hold_regulators
from ....model.inputs import input_species, loaded_inputs
from ....model.model import Model
from ....model.mutants import Mutant
from ....model.names import NodeNames
from ....model.propensities import propensities_for
from ....support.notices import warn
from ...compiled.edits import Holds
from ...compiled.kinetics import KineticsCompiler, rates_of
from ...compiled.rate_diagrams import RateDiagram, diagram_of_condition
from ...compiled.update_order import chosen_priorities, update_order
from ...options import FateOptions
from ...schemes import chosen_scheme, in_ticks
from ...states import StartDistribution
from .process import MarkovProcess
from .protocol import Edit, Step
from .scores import Readout, Terms
from .starts import Part, in_rows, parts_of, start_of


@dataclass(frozen=True)
class CompiledProcess:
    """A process, with the model that it was compiled from and the names of its rows."""

    options: FateOptions
    compiler: KineticsCompiler
    uses_rates: bool
    parts: tuple[Part, ...]
    inputs: tuple[tuple[str, ...], ...]
    """Those that the model had when it was loaded and still has, each as its species' variables."""
    process: MarkovProcess
    untreated: MarkovProcess
    """The same with no dose, protocol, noise or time, which is how cells settle first."""
    priorities: str | None = None

    @classmethod
    def of(
        cls,
        model: Model,
        options: FateOptions,
        rows: Sequence[str | None] | None = None,
        is_variant: bool = False,
        known: Mapping[str, RateDiagram] | None = None,
    ) -> CompiledProcess:
        """Compile a model for a request. This is the one route to a process.

        `rows` orders the nodes, with None for one that only another model has. A step that cannot
        act is refused, unless this is a variant of a model in which it does.
        """
        sdds = options.sdds
        scheme = chosen_scheme(options.dynamics, sdds is not None, "asynchronous")
        stored, has_rates = model.stored, scheme.name == "asynchronous"
        priorities = (
            chosen_priorities(model, options.priorities) if scheme.name == "priority" else None
        )
        scheme = in_ticks(stored.tick, stored.time) if stored.tick and has_rates else scheme
        parts, inputs = parts_of(model, options.start), input_species(model.graph)
        input_nodes = [node for own in inputs for node in own]
        rates = stored.rates if options.rates and has_rates else {}
        uses_rates = bool(rates)
        if sdds is not None:
            rates = rates_of(propensities_for(model, sdds, input_nodes))
        names = NodeNames(model.graph)
        factors = {
            node: pair for name, pair in options.factors.items() for node in names.variables(name)
        }
        compiler = KineticsCompiler(model, rows or list(model.graph), scheme, rates, factors)
        _check_has_rates(compiler, bool(factors))
        start = in_rows(start_of(model, parts), compiler.row_of, len(compiler.rows))
        # MaBoSS reads its cells before any event at its own time.
        schedule = tuple(
            Step(
                nextafter(time, inf) if time == stored.time else time,
                chances={compiler.row_of[node]: chance},
            )
            for time, node, chance in stored.schedule
            if node in model.graph
        )
        order = update_order(model, compiler.row_of, input_nodes, priorities)
        kinetics = compiler.kinetics(order, known)
        process = MarkovProcess(kinetics, start, schedule)
        loaded = set(loaded_inputs(model.graph))
        inputs = tuple(own for own in inputs if loaded.issuperset(own))
        compiled = cls(options, compiler, uses_rates, parts, inputs, process, process, priorities)
        return compiled._treated(is_variant).read_at(options.time)

    def read_at(self, time: float | str | None) -> CompiledProcess:
        """Return the process whose cells are read at that time, or with None in the limit."""
        time = time_of(self.model, time)
        if time is not None and any(when > time for when, _ in self.options.steps):
            warn(f"The changes after time {time:g} have no effect then.")
        if time == self.process.time:
            return self
        return replace(self, process=replace(self.process, time=time))

    def _treated(self, is_variant: bool) -> CompiledProcess:
        """Return the process with its doses, its protocol and its noise.

        Settled cells have been through the file's schedule already, and their time counts anew.
        """
        model, options = self.model, self.options
        timed = [(0.0, one) for one in model.graph.graph.get("treatments", ())]
        timed += parse_steps(options.steps, self.names, model.stored)
        for when, node in ((t, n) for t, one in timed for n in overruled_nodes(one, self.names)):
            cause = f"step at time {when:g} cannot move {quoted(node)}, which {model.name} fixes for good"
            if not is_variant:
                raise ModelError(f"the {cause}. To fix it for a while, do so in a step at time 0")
            warn(f"The {cause}.")
        schedule = self.process.steps if options.settled is None else ()
        steps = (*schedule, *(self._step(when, one) for when, one in timed))
        kinetics = self.process.kinetics
        if options.noise > 1 and not kinetics.scheme.is_continuous:
            raise ModelError(f"in rounds, noise is a chance from 0 to 1, and not {options.noise:g}")
        kinetics = replace(kinetics, noise=options.noise) if options.noise else kinetics
        return replace(self, process=replace(self.process, kinetics=kinetics, steps=steps))

    def _step(self, time: float, treatment: Treatment) -> Step:
        """Compile one change. A node that the model has fixed for good stays as it is."""
        names = self.names

        def rows_of(name: str) -> Iterator[int]:
            return (self.row_of[node] for node in names.variables(name) if node not in names.fixed)

        if isinstance(treatment, Release):
            return Step(time, released=tuple(rows_of(treatment.node)))
        if isinstance(treatment, Factor):
            _check_has_rates(self.compiler, True)
            return Step(time, factors=dict.fromkeys(rows_of(treatment.node), treatment[1:]))
        changes, dose = treatment if isinstance(treatment, Dosed) else ((treatment,), 1.0)
        free = [one for one in changes if any(True for _ in rows_of(one.target or one.node))]
        return Step(time, self.edit_for(Mutant.of("", free, names, self.model)), dose)

    @property
    def model(self) -> Model:
        return self.compiler.model

    @property
    def row_of(self) -> dict[str, int]:
        return self.compiler.row_of

    @cached_property
    def names(self) -> NodeNames:
        return NodeNames(self.model.graph)

    @cached_property
    def input_nodes(self) -> tuple[str, ...]:
        return tuple(node for own in self.inputs for node in own)

    @cached_property
    def input_rows(self) -> list[int]:
        return [self.row_of[node] for node in self.input_nodes]

    def start_with(self, further: str) -> StartDistribution:
        """Return the start with a further part, which overrides the others."""
        parts = parts_of(self.model, [*self.parts, further])
        return in_rows(start_of(self.model, parts), self.row_of, self.process.rows)

    def starting(self, start: StartDistribution) -> CompiledProcess:
        return replace(self, process=self.process.starting(start))

    def with_lasting(self, edit: Edit) -> CompiledProcess:
        """Return the process with those of an edit's changes that are there while its cells settle."""
        lasting = edit._replace(steps=())
        if not lasting.rows:
            return self
        return replace(
            self, untreated=self.untreated.edited(lasting), process=self.process.edited(lasting)
        )

    def edit_for(self, mutant: Mutant) -> Edit:
        """Compile a mutant's new rules, and put its other changes into rows."""
        compiler, row_of = self.compiler, self.row_of
        diagrams = {
            row_of[node]: compiler.diagram(node, rule) for node, rule in mutant.rules.items()
        }
        holds = Holds.of(mutant, row_of)
        # A diagram reads its own node for the direction of a flip, so that cannot be held there.
        for node in (node for node, own in mutant.edges.items() if node in own):
            model = self.model
            if node in mutant.rules:
                model = model.replace_rule(node, mutant.rules[node])
            held = model.graph.copy()
            hold_regulators(held, node, {node: mutant.edges[node][node]})
            model, row = replace(model, graph=held), row_of[node]
            rates = model.stored.rates if self.uses_rates else compiler.rates
            diagrams[row] = replace(compiler, model=model, rates=rates).diagram(node)
            others = {one: bit for one, bit in holds.edges[row].items() if one != row}
            holds = holds._replace(edges={**holds.edges, row: others})
        return Edit(holds, diagrams, tuple(self._step(0.0, one) for one in mutant.treatments))

    def observing(
        self, conditions: Mapping[str, Expression]
    ) -> tuple[CompiledProcess, dict[str, int]]:
        """Return the process with these conditions among its columns, and the column of each."""
        kinetics, columns = self.process.kinetics, {}
        observers = list(kinetics.observers)
        for name, condition in conditions.items():
            if isinstance(condition, Symbol):
                columns[name] = self.row_of[condition.obj]
            else:
                columns[name] = self.process.rows + len(observers)
                observers.append(diagram_of_condition(condition, self.row_of))
        if len(observers) == len(kinetics.observers):
            return self, columns
        kinetics = replace(kinetics, observers=tuple(observers))
        return replace(self, process=replace(self.process, kinetics=kinetics)), columns

    def reading(
        self, phenotypes: Mapping[str, Expression], scores: Mapping[str, Terms]
    ) -> tuple[CompiledProcess, dict[str, Readout]]:
        """Return the process with these phenotypes and scores among its columns, and their read-outs."""
        compiled, columns = self.observing(phenotypes)
        readouts = {name: Readout.of_column(column) for name, column in columns.items()}
        for name, terms in scores.items():
            compiled, columns = compiled.observing({str(k): one[1] for k, one in enumerate(terms)})
            weights = defaultdict[int, float](float)
            for (weight, _), column in zip(terms, columns.values(), strict=True):
                weights[column] += weight
            readouts[name] = Readout(dict(weights))
        return compiled, readouts


def time_of(model: Model, time: float | str | None) -> float | None:
    if not isinstance(time, str):
        return time
    if model.stored.time is None:
        raise ModelError(
            "the file has no time of its own, as MaBoSS's max_time or SED-ML's end time is. Give a number",
            model.file,
        )
    return model.stored.time


def _check_has_rates(compiler: KineticsCompiler, has_factors: bool) -> None:
    if has_factors and compiler.scheme.name != "asynchronous":
        raise ModelError(
            f"a factor on a rate needs asynchronous update, and not {quoted(compiler.scheme.name)}"
        )
