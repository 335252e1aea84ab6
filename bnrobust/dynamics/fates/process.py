"""A model set up for its fates: its Markov chain, its start, and what is to be observed."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple

import numpy as np
from boolean import Expression, Symbol

from ...model.editing import hold_regulators
from ...model.model import Model
from ...model.mutants import Mutant
from ...model.names import NodeNames
from ...model.propensities import PropensitySource, propensities_for
from ...robustness.species import input_species
from ..compiled.edits import Holds
from ..compiled.kinetics import Kinetics, KineticsCompiler, rates_of
from ..compiled.rate_diagrams import NEVER, RateDiagram, diagram_of_condition
from ..native.cells.runs import Starts
from ..native.network import Hashes, Network, hash_states
from ..native.proofs.trap_spaces import Prover, trap_spaces_around
from ..options import FateOptions
from ..schemes import chosen_scheme
from ..states import FREE, StartDistribution, States
from .starts import Part, in_rows, parts_of, start_of


class Edit(NamedTuple):
    holds: Holds
    replaced: Mapping[int, RateDiagram]

    @property
    def rows(self) -> set[int]:
        """The rows that the edit acts on directly."""
        return {*self.holds.nodes, *self.holds.edges, *self.replaced}


@dataclass(frozen=True)
class MarkovProcess:
    """A Markov chain with its start. It holds no model, and so travels to a worker at little cost.

    A column is a row, or after the rows an observer.
    """

    kinetics: Kinetics
    start: StartDistribution

    @cached_property
    def network(self) -> Network:
        return Network.of(self.kinetics)

    @cached_property
    def starts(self) -> Starts:
        return Starts.of(self.start)

    @cached_property
    def certain(self) -> dict[int, int]:
        """The columns whose long-run value follows from the start without any run."""
        bound = self.trap_spaces(self.start.subspace()[None], percolate=True)[0]
        return {column: int(bound[column]) for column in np.flatnonzero(bound != FREE).tolist()}

    def __getstate__(self) -> dict[str, object]:
        return {"kinetics": self.kinetics, "start": self.start}

    @property
    def rows(self) -> int:
        return len(self.kinetics.diagrams)

    def starting(self, start: StartDistribution) -> MarkovProcess:
        other = MarkovProcess(self.kinetics, start)
        vars(other)["network"] = self.network
        return other

    def trap_spaces(self, spaces: States, percolate: bool = False) -> States:
        """Return the smallest trap space around each subspace or state, by column."""
        return trap_spaces_around(
            self.network, Prover.of(self.network), np.ascontiguousarray(spaces), percolate
        )

    def hashes_of_trap_spaces(self, states: States) -> Hashes:
        """Return for each state the hash of the smallest trap space around it."""
        return hash_states(np.ascontiguousarray(self.trap_spaces(states)[:, : self.rows]))

    def edited(self, edit: Edit) -> MarkovProcess:
        return MarkovProcess(self.kinetics.edited(*edit), self.start.holding(edit.holds.nodes))

    def digest(self) -> bytes:
        """Return bytes that are the same for the same process, in any run of the program."""
        draws = [
            (d.rows.tolist(), d.stream, d.settings.states.tobytes(), d.settings.weights.tobytes())
            for d in self.start.draws
        ]
        return ascii(
            (self.kinetics, self.start.certain.tobytes(), self.start.missing, draws)
        ).encode()

    def observing(self, columns: Sequence[int]) -> MarkovProcess:
        """Return the process without the rows that cannot act on these columns."""
        kept = self.kinetics.upstream_of(columns)
        diagrams = tuple(
            one if row in kept else NEVER for row, one in enumerate(self.kinetics.diagrams)
        )
        idle = {row: 0 for row in range(self.rows) if row not in kept}
        return MarkovProcess(replace(self.kinetics, diagrams=diagrams), self.start.holding(idle))


@dataclass(frozen=True)
class CompiledProcess:
    """A process, with the model that it was compiled from and the names of its rows."""

    compiler: KineticsCompiler
    uses_rates: bool
    parts: tuple[Part, ...]
    inputs: tuple[tuple[str, ...], ...]
    """Each as its node, or as the variables of its species."""
    process: MarkovProcess

    @classmethod
    def of(
        cls,
        model: Model,
        options: FateOptions,
        sdds: PropensitySource | None,
        rows: Sequence[str | None] | None = None,
    ) -> CompiledProcess:
        scheme = chosen_scheme(options.dynamics, sdds is not None, "asynchronous")
        parts, inputs = parts_of(model, options.start), input_species(model)
        rates = model.stored.rates if options.rates and scheme.is_continuous else {}
        uses_rates = bool(rates)
        if sdds is not None:
            rates = rates_of(
                propensities_for(model, sdds, [node for own in inputs for node in own])
            )
        compiler = KineticsCompiler(model, rows or list(model.graph), scheme, rates)
        start = in_rows(start_of(model, parts), compiler.row_of, len(compiler.rows))
        return cls(compiler, uses_rates, parts, inputs, MarkovProcess(compiler.kinetics(), start))

    @property
    def model(self) -> Model:
        return self.compiler.model

    @property
    def row_of(self) -> dict[str, int]:
        return self.compiler.row_of

    @cached_property
    def input_rows(self) -> list[int]:
        return [self.row_of[node] for own in self.inputs for node in own]

    @cached_property
    def flippable(self) -> list[tuple[int, ...]]:
        """The species that are no inputs, each as its rows by rising level."""
        siblings, inputs = NodeNames(self.model.graph).siblings, set(self.input_rows)
        species = dict.fromkeys(siblings.get(node, (node,)) for node in self.model.graph)
        rows = (tuple(self.row_of[n] for n in nodes if n in self.model.graph) for nodes in species)
        return [own for own in rows if own[0] not in inputs]

    def starting(self, start: StartDistribution) -> CompiledProcess:
        return replace(self, process=self.process.starting(start))

    def edit_for(self, mutant: Mutant) -> Edit:
        compiler, row_of = self.compiler, self.row_of
        diagrams = {
            row_of[node]: compiler.diagram(node, ((Fraction(1), rule),))
            for node, rule in mutant.rules.items()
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
        return Edit(holds, diagrams)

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
        process = MarkovProcess(replace(kinetics, observers=tuple(observers)), self.process.start)
        return replace(self, process=process), columns
