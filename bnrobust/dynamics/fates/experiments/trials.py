"""One model under a table of experiments, which was perhaps written for another version of it."""

from __future__ import annotations

from functools import cache, partial

from bnrobust_parsers.errors import Faults, ModelError, errors_in

from ....model.model import Model
from ....model.mutants import Mutant
from ...options import FateOptions
from ..setup.compiling import CompiledProcess
from ..setup.protocol import NO_EDIT
from .judging import Experiment, Verdict, experiment_of, first_states
from .tables import ExperimentTable


class Trial:
    """Each row is compiled and run when it is first asked for. Rows go by their places, from 0.

    The model may have a `mutant` of its own, as a patient has, which a row's variant overrules.
    """

    def __init__(
        self, table: ExperimentTable, compiled: CompiledProcess, mutant: Mutant | None = None
    ) -> None:
        self._rows = [(part, record) for part in table.parts for record in part.records]
        self.compiled = compiled
        self._own = compiled.edit_for(mutant) if mutant else NO_EDIT
        self._first_states = cache(partial(first_states, compiled, self._own))
        self._experiments: dict[int, Experiment | ModelError] = {}

    @classmethod
    def of_version(
        cls,
        table: ExperimentTable,
        model: Model,
        options: FateOptions,
        mutant: Mutant | None = None,
    ) -> Trial:
        return cls(table, CompiledProcess.of(model, options, is_variant=True), mutant)

    def __len__(self) -> int:
        return len(self._rows)

    def experiment(self, place: int) -> Experiment | None:
        """Return the row, or None if it names what this model lacks."""
        if place not in self._experiments:
            part, record = self._rows[place]
            try:
                found = experiment_of(record, self.compiled, self._first_states)
                edit = self._own.overruled_by(found.edit)
                self._experiments[place] = found._replace(sheet=part.name, edit=edit)
            except ModelError as error:
                self._experiments[place] = error
        return own if isinstance(own := self._experiments[place], Experiment) else None

    def verdict(self, place: int, budget: int | None = None) -> Verdict | None:
        experiment = self.experiment(place)
        return experiment and experiment.judged(self.compiled.options, budget=budget)

    def experiments(self, other: Trial | None = None) -> list[Experiment | None]:
        """Compile every row. One that neither this model nor the other can run is refused."""
        faults: dict[str | None, Faults] = {}
        for place, (part, record) in enumerate(self._rows):
            if not (self.experiment(place) or (other and other.experiment(place))):
                error = self._experiments[place]
                assert isinstance(error, ModelError)
                faults.setdefault(part.place, Faults()).add(error.cause, record.line)
        for file, own in faults.items():
            with errors_in(file):
                own.raise_any()
        return list(map(self.experiment, range(len(self))))


def experiments_of(table: ExperimentTable, compiled: CompiledProcess) -> list[Experiment]:
    """Compile each row. Its start follows that of the options, and its phenotype may be one of theirs."""
    return [one for one in Trial(table, compiled).experiments() if one]
