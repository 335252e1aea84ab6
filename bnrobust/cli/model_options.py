"""The groups of options that say which model is analyzed: reading, editing and propensities."""

import re
import sys
from collections.abc import Sequence
from typing import TYPE_CHECKING, Annotated, Literal

from typer import Argument, Option

import bnrobust
from bnrobust_parsers.errors import ModelError, quoted

from . import console
from .grouping import Group

if TYPE_CHECKING:
    from ..model.changes import Change
    from ..model.propensities import PropensitySource


Treatment = Literal["hold", "exclude"]
ModelPath = Annotated[
    str,
    Argument(
        metavar="MODEL", help="A model file, a bundled model's name, or - for standard input."
    ),
]
Inputs = Annotated[
    Treatment,
    Option(help="hold: inputs keep their value and count as nodes. exclude: they are not counted."),
]


class Reading(Group):
    title = "Reading"

    input_format: Annotated[
        str | None,
        Option("--from", metavar="FORMAT", help="The model's format, if it is not to be detected."),
    ] = None
    booleanize: Annotated[
        bool, Option("--booleanize", help="Encode a multi-valued model as a Boolean one.")
    ] = False
    cfg: Annotated[
        list[str] | None,
        Option(
            metavar="FILE",
            help="A MaBoSS model's settings. May be repeated, and they apply in order. By default, "
            "those beside it.",
        ),
    ] = None
    parameter: Annotated[
        list[str] | None,
        Option("--set", metavar="'$NAME=VALUE'", help="Set a MaBoSS parameter. May be repeated."),
    ] = None
    strict: Annotated[
        bool, Option("--strict", help="Make every warning about a model an error.")
    ] = False

    @property
    def files(self) -> list[str]:
        return self.cfg or []

    @property
    def parameter_values(self) -> dict[str, float | str]:
        pairs = (text.partition("=") for text in self.parameter or ())
        return {name.strip(): value.strip() for name, _, value in pairs}

    def open(self, *paths: str) -> list["bnrobust.Model"]:
        models = [self._open(path) for path in paths]
        if self.cfg and all(model.format != "maboss" for model in models):
            console.ignored("--cfg", "only a MaBoSS model has parameters")
        return models

    def _open(self, path: str) -> "bnrobust.Model":
        """Load one model, from a file or from standard input."""
        if path != "-":
            return bnrobust.load(
                path,
                self.input_format,
                self.booleanize,
                cfg=self.cfg,
                parameters=self.parameter_values,
            )
        from bnrobust_parsers.locating import Member
        from bnrobust_parsers.source import Companion
        from bnrobust_parsers.text.decoding import read_file, read_stream

        from ..model.loading import model_from

        companions = tuple(Companion(name, read_file(name)) for name in self.files)
        member = Member("stdin", read_stream(sys.stdin.buffer), companions)
        return model_from(member, self.input_format, self.booleanize, self.parameter_values)

    def warn(self, warnings: Sequence[str], file: str | None, show_all: bool = False) -> None:
        if self.strict:
            from ..robustness.findings import refuse_warnings

            refuse_warnings(warnings, file)
        console.warn(warnings, show_all)


class Editing(Group):
    title = "Editing"

    fix: Annotated[
        list[str] | None,
        Option(
            metavar="NODE=0|1",
            help="Knock a node out or over-express it, or give a species a level. ERK=0@0.6 does so in "
            "60% of the cells. May be repeated.",
        ),
    ] = None
    fix_edge: Annotated[
        list[str] | None,
        Option(metavar="'FROM->TO=0|1'", help="Fix a regulator in one rule. May be repeated."),
    ] = None
    rule: Annotated[
        list[str] | None, Option(metavar="'NODE=RULE'", help="Replace a rule. May be repeated.")
    ] = None
    propagate: Annotated[
        bool, Option("--propagate", help="Also fix the nodes that become constant.")
    ] = False

    def _variants(self) -> list[str]:
        return []

    def changes(self, variants: Sequence[str] = ()) -> list["Change | str"]:
        """Return the edits that the flags ask for."""
        from ..model.changes import Change

        changes: list[Change | str] = [*self._variants()]
        changes += (
            text if re.search("@[-0-9.%/]*$", text) else Change(*_level(text, "--fix Rb=0"))
            for text in self.fix or ()
        )
        for text in self.fix_edge or ():
            edge, level = _level(text, "--fix-edge 'CycD->Rb=0'")
            regulator, arrow, target = edge.partition("->")
            if not arrow:
                raise ModelError(f"expected --fix-edge 'CycD->Rb=0', but got {quoted(text)}")
            changes.append(Change(regulator.strip(), level, target.strip()))
        for text in self.rule or ():
            node, sign, expression = text.partition("=")
            if not sign:
                raise ModelError(f"expected --rule 'Rb=CycD & !CycE', but got {quoted(text)}")
            changes.append(Change(node.strip(), expression))
        if self.propagate and not (changes or variants):
            console.ignored("--propagate", "nothing is edited")
        return changes

    def apply(
        self, models: Sequence["bnrobust.Model"], variants: Sequence[str] = ()
    ) -> list["bnrobust.Model"]:
        """Return the edited models, and then the variants of the first."""
        from ..model.model import apply_changes

        changes = self.changes(variants)
        edited = [apply_changes(model, changes, self.propagate) for model in models]
        return edited + [edited[0].variant(text, propagate=self.propagate) for text in variants]


class EditingOne(Editing):
    """For the commands in which a variant takes the place of the model, and is not set beside it."""

    variant: Annotated[
        list[str] | None,
        Option(
            metavar="'NAME|CHANGE, …'",
            help="Apply a variant that the file stores, or several changes. May be repeated.",
        ),
    ] = None

    def _variants(self) -> list[str]:
        return self.variant or []


def _level(text: str, example: str) -> tuple[str, int]:
    from ..model.changes import parse_level, refuse_fraction

    name, _, value = text.rpartition("=")
    refuse_fraction(name.strip(), value)
    if not name.strip() or (level := parse_level(value)) is None:
        raise ModelError(f"expected a value of 0 or 1, as in {example}, but got {quoted(text)}")
    return name.strip(), level


class Propensities(Group):
    title = "Stochastic update (SDDS)"

    sdds: Annotated[
        tuple[float, float] | None,
        Option(
            metavar="UP DOWN",
            help="Add the values of the stochastic discrete dynamical system (SDDS), in which a "
            "node obeys its rule only with these propensities: UP to turn ON, DOWN to turn OFF.",
        ),
    ] = None
    propensities: Annotated[
        str | None,
        Option(metavar="FILE", help="A CSV file of node, up, down. --sdds covers the other nodes."),
    ] = None

    def source(self) -> "PropensitySource | None":
        from ..model.propensities import PropensityFile

        file = self.propensities
        return self.sdds if file is None else PropensityFile.read(file, self.sdds)


def implied_by(*models: "bnrobust.Model") -> list[str]:
    """Return the sections that these models need. Only the fates can use a dose or a factor."""
    return ["fates"] * any("treatments" in model.graph.graph for model in models)
