"""The commands `compare` and `scan`."""

from collections.abc import Sequence
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument, Option

import bnrobust
from bnrobust_parsers.errors import ModelError, quoted

from . import console
from .grouping import Group
from .model_options import Editing, Inputs, ModelPath, Noise, Reading, Treatment
from .output_options import Output
from .section_options import LongRunSection

if TYPE_CHECKING:
    from ..variants.scan_results import Scan


class Variants(Group):
    title = "Variants"

    variant: Annotated[
        list[str] | None,
        Option(
            metavar="'[NAME:] CHANGE, …'",
            help="A variant of the first model. A change is Rb=0 for a node, CycD->Rb=0 for an "
            "edge, or CycE=E2F & !Rb for a rule. May be repeated.",
        ),
    ] = None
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


class Mutants(Group):
    title = "Mutants"

    edges: Annotated[bool, Option("--edges", help="Also fix each single regulation.")] = False
    watch: Annotated[
        list[str] | None,
        Option(
            metavar="NODE",
            help="Rank by the long run of this node. May be repeated. By default, --long-run "
            "watches those that regulate no other, or else all.",
        ),
    ] = None
    double: Annotated[
        bool, Option("--double", help="Add every double mutant, in the long run.")
    ] = False
    among: Annotated[
        list[str] | None,
        Option(metavar="NODE", help="Add the double mutants among these. Give two or more."),
    ] = None
    jobs: Annotated[
        int | None, Option("--jobs", "-j", min=1, help="Processes for the mutants: one a core.")
    ] = None

    @property
    def implied(self) -> list[str]:
        return ["long_run"] * bool(self.watch or self.double or self.among)

    def scan(self, model: "bnrobust.Model", checkpoint: Path | None, **options: Any) -> "Scan":
        if self.jobs and "long_run" not in options:
            console.ignored("--jobs", "it goes with --long-run")
        return bnrobust.scan(
            model,
            edges=self.edges,
            watch=_nodes(model, self.watch),
            double=_nodes(model, self.among) or self.double,
            executor=self.jobs,
            progress=partial(console.log_progress, "mutants"),
            checkpoint=checkpoint,
            **options,
        )


def _nodes(model: "bnrobust.Model", texts: Sequence[str] | None) -> list[str]:
    """One option may name several, with commas between them."""
    from ..model.names import NodeNames

    names = NodeNames(model.graph)
    parts = ([text] if text in names else text.split(",") for text in texts or ())
    return [name.strip() for several in parts for name in several]


def compare(
    paths: Annotated[list[str], Argument(metavar="A [B…]", help="Models, in any formats.")],
    variants: Variants,
    reading: Reading,
    editing: Editing,
    noise: Noise,
    sections: LongRunSection,
    output: Output,
    inputs: Inputs = Treatment.hold,
) -> None:
    """Show how variants or later models differ from the first.

    That covers their logic and D(1), the nodes that differ one step after a flip, and with
    --long-run what happens to the cell. Editing applies to every model.
    """
    output.check(*paths, noise.propensities, reading.cfg)
    requests = sections.requests()
    models = editing.apply(reading.open(*paths), variants.variant or ())
    options: dict[str, Any] = {
        "inputs": inputs.literal,
        "sdds": noise.source(),
        "match": variants.pairs(),
    }
    # One step takes little time, and finds the warnings.
    comparison = bnrobust.compare(*models, **options)
    reading.warn(comparison.warnings, None, output.show_all)
    if requests:
        comparison = bnrobust.compare(*models, rng=sections.seed, **options | requests)
        sections.note_unused(*comparison.reports)
    output.emit(comparison)


def scan(
    path: ModelPath,
    mutants: Mutants,
    reading: Reading,
    editing: Editing,
    noise: Noise,
    sections: LongRunSection,
    output: Output,
    inputs: Inputs = Treatment.hold,
) -> None:
    """Rank every knock-out and over-expression.

    They go by their effect on D(1), the nodes that differ one step after a flip, or with --long-run
    by what they do to the watched nodes. With -o, an interrupted long run resumes when repeated.
    """
    from ..support.journal import journal_path

    output.check(path, noise.propensities, reading.cfg)
    requests, sdds = sections.requests(mutants.implied), noise.source()
    (model,) = editing.apply(reading.open(path))
    warn = partial(reading.warn, file=model.file, show_all=output.show_all)
    checkpoint = None
    if requests:
        warn(bnrobust.analyze(model, inputs.literal).warnings)
        if output.file and (output.file.is_file() or not output.file.exists()):
            checkpoint = journal_path(output.file)
    elif sdds is not None:
        console.note("warning: noise changes the ranking only with --long-run")
    result = mutants.scan(
        model, checkpoint, inputs=inputs.literal, sdds=sdds, rng=sections.seed, **requests
    )
    if not requests:
        warn(result.warnings)
    output.emit(result)
    if checkpoint:
        checkpoint.unlink(missing_ok=True)
