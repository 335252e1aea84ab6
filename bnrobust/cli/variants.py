"""The commands `compare` and `scan`."""

import re
from collections.abc import Sequence
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Literal

from typer import Argument, Option

import bnrobust
from bnrobust_parsers.errors import ModelError, quoted

from ..dynamics.options import Stage
from ..support.progress import duration_in_words
from . import console
from .grouping import Group
from .model_options import (
    Editing,
    EditingOne,
    Inputs,
    ModelPath,
    Propensities,
    Reading,
    implied_by,
)
from .output_options import Output
from .section_options import Sections, VariantSections

if TYPE_CHECKING:
    from ..variants.scanning.results import Scan


class Matches(Group):
    title = "Variants"

    match: Annotated[
        list[str] | None,
        Option(metavar="FIRST=LATER", help="Two names for one node. May be repeated."),
    ] = None

    def pairs(self) -> dict[str, str]:
        pairs = {}
        for text in self.match or ():
            first, _, later = map(str.strip, text.partition("="))
            if not (first and later):
                raise ModelError(f"expected --match v_Rb=Rb, but got {quoted(text)}")
            pairs[first] = later
        return pairs


class Variants(Matches):
    variant: Annotated[
        list[str] | None,
        Option(
            metavar="'[NAME:] CHANGE, …'",
            help="A variant of the first model: a stored name, or changes. A change is Rb=0 "
            "for a node, CycD->Rb=0 for an "
            "edge, CycE=E2F & !Rb for a rule, Rb=0@0.6 for a dose, or Rb up*0.1 for a factor on a "
            "rate. May be repeated.",
        ),
    ] = None

    def models(self, opened: list["bnrobust.Model"], editing: Editing) -> list["bnrobust.Model"]:
        """Return the edited models and then the variants. A node may go by its name in any model."""
        if len(opened) > 1 and (self.variant or editing != Editing()):
            from ..variants.comparing.node_matching import check_unambiguous, with_each_others_names

            edits = [*(editing.fix or ()), *(editing.fix_edge or ()), *(editing.rule or ())]
            check_unambiguous(opened, self.pairs(), re.split(r"->|[\s=&|!()]", " ".join(edits)))
            opened = with_each_others_names(opened, self.pairs())
        return editing.apply(opened, self.variant or ())


class Watching(Group):
    title = "What is compared"

    watch: Annotated[
        list[str] | None,
        Option(
            metavar="NODE",
            help="Go by the long run of this node, or with --fates take it as a phenotype. May be repeated. "
            "By default a scan's --long-run watches those that regulate no other, or else all.",
        ),
    ] = None

    def implied(self, sections: Sections, mutants: "Mutants | None" = None) -> list[str]:
        if sections.asks_for_fates or (mutants and mutants.needs_fates):
            return ["fates"]
        return ["long_run"] if self.watch or (mutants and (mutants.double or mutants.among)) else []

    def options(self, model: "bnrobust.Model") -> dict[str, Any]:
        return {"watch": nodes_in(model, self.watch)}


Only = Literal["knock-outs", "over-expressions"]
OnlyFlag = Annotated[
    Only | None, Option(help="Fix nodes only at 0, or only at their highest level.")
]


class Mutants(Group):
    title = "Mutants"

    edges: Annotated[bool, Option("--edges", help="Also fix each single regulation.")] = False
    stored: Annotated[bool, Option("--stored", help="Scan the mutants that the file stores.")] = (
        False
    )
    environments: Annotated[
        bool,
        Option(
            "--environments",
            help="Which stored cell type becomes which, in each stored setting of the inputs?",
        ),
    ] = False
    double: Annotated[bool, Option("--double", help="Add every double mutant.")] = False
    among: Annotated[
        list[str] | None,
        Option(metavar="NODE", help="Add the double mutants among these. Give two or more."),
    ] = None
    rules: Annotated[bool, Option("--rules", help="Scan every small change to every rule.")] = False
    kind: Annotated[
        list[str] | None,
        Option(metavar="drop|sign|gate|swap", help="Only these changes to rules. May be repeated."),
    ] = None
    target: Annotated[
        list[str] | None,
        Option(metavar="NODE", help="Only changes to these rules. May be repeated."),
    ] = None
    tolerance: Annotated[
        float | None, Option(help="How far a change to a rule may move a result: 0.05.")
    ] = None
    expect: Annotated[
        Path | None,
        Option(
            metavar="FILE",
            help="Score by the experiments in this table that each change breaks or mends.",
        ),
    ] = None
    up: Annotated[str | None, Option(metavar="PHENOTYPE", help="Rank by how far this rises.")] = (
        None
    )
    down: Annotated[str | None, Option(metavar="PHENOTYPE", help="Rank by how far this falls.")] = (
        None
    )
    only: OnlyFlag = None
    dose: Annotated[
        str | None,
        Option(
            metavar="D,D,…",
            help="Give dose curves and each pair's grid, at these shares of the cells.",
        ),
    ] = None
    rank: Annotated[
        Literal["excess", "bliss"] | None,
        Option(help="What pairs go by: excess, or with --dose the Bliss excess."),
    ] = None
    jobs: Annotated[
        int | None, Option("--jobs", "-j", min=1, help="Processes for the mutants: one a core.")
    ] = None

    @property
    def needs_fates(self) -> bool:
        ranks_by_fates = self.up or self.down or self.rank == "bliss"
        return bool(ranks_by_fates or self.expect or self.dose or self.environments)

    def scan(self, model: "bnrobust.Model", checkpoint: Path | None, **options: Any) -> "Scan":
        """Call `scan` with these flags, and warn of those that have no effect."""
        if self.jobs and not {"long_run", "fates"} & options.keys():
            console.ignored("--jobs", "it goes with --fates or --long-run")
        kinds = [kind.strip() for text in self.kind or () for kind in text.split(",")]
        if self.tolerance is not None and not (self.rules or kinds or self.target):
            console.ignored("--tolerance", "it goes with --rules")
        if self.tolerance is not None:
            options["tolerance"] = self.tolerance
        return bnrobust.scan(
            model,
            edges=self.edges,
            stored=self.stored,
            environments=self.environments,
            double=self.double,
            among=nodes_in(model, self.among),
            rules=kinds or self.rules,
            targets=nodes_in(model, self.target),
            expect=self.expect,
            up=self.up,
            down=self.down,
            only=self.only,
            doses=self.dose,
            rank=self.rank,
            executor=self.jobs,
            progress=partial(console.log_progress, "mutants"),
            on_estimate=_say_how_long,
            checkpoint=checkpoint,
            **options,
        )


def _say_how_long(mutants: int, seconds: float) -> None:
    if not console.is_terminal():  # There the progress line says it.
        console.note(
            f"{mutants:,} mutants to run; the estimated time is {duration_in_words(seconds)}"
        )


def nodes_in(model: "bnrobust.Model", texts: Sequence[str] | None) -> list[str]:
    """Return the nodes of a repeated option, which may name several with commas between them."""
    from ..model.names import NodeNames

    names = NodeNames(model.graph)
    parts = ([text] if text in names else text.split(",") for text in texts or ())
    return [name.strip() for several in parts for name in several]


def compare(
    paths: Annotated[list[str], Argument(metavar="A [B…]", help="Models, or REV:PATH in git.")],
    variants: Variants,
    watching: Watching,
    reading: Reading,
    editing: Editing,
    stochastic: Propensities,
    sections: VariantSections,
    output: Output,
    inputs: Inputs = "hold",
    timing: Annotated[
        bool,
        Option("--timing", help="Does each effect on the fates survive other rates and schemes?"),
    ] = False,
    expect: Annotated[
        Path | None,
        Option(metavar="FILE", help="Which of these experiments break or mend, and by which edit?"),
    ] = None,
) -> None:
    """Show how variants or later models differ from the first.

    With --fates, that is what a mutant or a drug does to the cell. Without, it is their logic and
    D(1), the nodes that differ one step after a flip. Editing applies to every model.
    """
    output.check(*paths, stochastic.propensities, expect, *reading.files)
    models = variants.models(reading.open(*paths), editing)
    implied = [*implied_by(*models), *(["fates"] if timing else watching.implied(sections))]
    requests = sections.requests([*implied, *["fates"] * bool(expect)], tables=output.tables)
    if expect and "fates" not in implied:
        requests = options_as_keywords(requests)
    # Of several variants, the text shows only the values.
    output.limit(
        requests,
        Stage.MARKERS | Stage.FILE_TIME | Stage.COUNT | Stage.RECOVERY | Stage.EDITS
        if len(models) == 2
        else Stage.MARKERS | Stage.FILE_TIME | Stage.ORDERS,
    )
    options: dict[str, Any] = {
        "inputs": inputs,
        "sdds": stochastic.source(),
        "match": variants.pairs(),
    }
    # One step takes little time, and finds the warnings.
    comparison = bnrobust.compare(*models, **options)
    reading.warn(_bearing_on(requests, comparison.warnings), None, output.show_all)
    if requests or expect:
        comparison = bnrobust.compare(
            *models,
            expect=expect,
            timing=timing,
            rng=sections.seed,
            **options | requests | watching.options(models[0]),
        )
        sections.note_unused(*comparison.reports)
    output.emit(comparison)


def scan(
    path: ModelPath,
    mutants: Mutants,
    watching: Watching,
    reading: Reading,
    editing: EditingOne,
    stochastic: Propensities,
    sections: VariantSections,
    output: Output,
    inputs: Inputs = "hold",
) -> None:
    """Rank every knock-out and over-expression, or every small change to a rule.

    With --fates they go by what they do to the phenotypes. Without, they go by D(1), the nodes that
    differ one step after a flip. With -o, an interrupted scan resumes when it is repeated.
    """
    output.check(path, stochastic.propensities, mutants.expect, *reading.files)
    (model,) = editing.apply(reading.open(path))
    implied, sdds = [*implied_by(model), *watching.implied(sections, mutants)], stochastic.source()
    requests = sections.requests(implied, tables=output.tables)
    warn = partial(reading.warn, file=model.file, show_all=output.show_all)
    checkpoint = output.checkpoint if requests else None
    if requests:
        warn(_bearing_on(requests, bnrobust.analyze(model, inputs).warnings))
    elif sdds is not None:
        console.warn(["SDDS changes the ranking only with --fates or --long-run"])
    if mutants.expect and sections.has("fates"):
        # Only True asks for the fates beside the experiments, so their options go as keywords.
        requests = options_as_keywords(requests) | {"fates": True}
    result = mutants.scan(
        model,
        checkpoint,
        inputs=inputs,
        sdds=sdds,
        rng=sections.seed,
        **requests | watching.options(model),
    )
    if not requests:
        warn(result.warnings)
    output.emit(result)
    if checkpoint:
        checkpoint.unlink(missing_ok=True)


def options_as_keywords(requests: dict[str, Any]) -> dict[str, Any]:
    """Turn the fates' options into keywords, which serve experiments without asking for the fates."""
    own: dict[str, Any] = requests.pop("fates")
    return {key: {n: one[n] for n in one if n not in own} for key, one in requests.items()} | own


def _bearing_on(requests: dict[str, Any], warnings: tuple[str, ...]) -> tuple[str, ...]:
    from ..robustness.findings import beside_fates

    is_for_fates = "fates" in requests and "long_run" not in requests
    return beside_fates(warnings) if is_for_fates else warnings
