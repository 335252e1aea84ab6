"""The command `ensemble`."""

from functools import partial
from pathlib import Path, PurePath
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option

import bnrobust

from . import console
from .grouping import Group
from .model_options import Editing, Inputs, Propensities, Reading, implied_by
from .output_options import Output
from .section_options import VariantSections
from .variants import Matches, OnlyFlag, options_as_keywords

if TYPE_CHECKING:
    from bnrobust_parsers.locating import Member


class Questions(Group):
    title = "Members and interventions"

    variants: Annotated[
        Path | None,
        Option(
            metavar="TABLE",
            help="Variants of one model: rows with a name, a variant and perhaps a start, or samples by "
            "nodes with 0, 1 or nothing.",
        ),
    ] = None
    expect: Annotated[
        Path | None, Option(metavar="FILE", help="Score each member by these experiments.")
    ] = None
    scan: Annotated[
        bool, Option("--scan", help="Make each knock-out and over-expression in every member.")
    ] = False
    only: OnlyFlag = None
    up: Annotated[
        str | None, Option(metavar="PHENOTYPE", help="Rank the scan by where this rises.")
    ] = None
    down: Annotated[
        str | None, Option(metavar="PHENOTYPE", help="Rank the scan by where this falls.")
    ] = None
    jobs: Annotated[
        int | None, Option("--jobs", "-j", min=1, help="Processes to use: one a core.")
    ] = None


def ensemble(
    paths: Annotated[list[str], Argument(metavar="MODELS…", help="A folder, an archive or files.")],
    questions: Questions,
    matches: Matches,
    reading: Reading,
    editing: Editing,
    stochastic: Propensities,
    sections: VariantSections,
    output: Output,
    inputs: Inputs = "hold",
) -> None:
    """Tell which conclusions hold across many variants of one model.

    By default that is their rules, and D(1). With -o, an interrupted run resumes when it is repeated.
    """
    from bnrobust_parsers.memory import collector_paused

    from ..model.loading import model_from
    from ..workflows.ensembles.members import find_members

    def read(member: "Member") -> "bnrobust.Model":
        model = model_from(
            member, reading.input_format, reading.booleanize, reading.parameter_values
        )
        return editing.apply([model])[0]

    tables = [questions.variants, questions.expect, stochastic.propensities]
    output.check(*paths, *tables, *reading.files)
    with collector_paused():
        found = find_members(paths, read, reading.cfg, [*tables, *(output.outputs or ())])
    is_scanned = bool(questions.scan or questions.only or questions.up or questions.down)
    implied = [
        *implied_by(*found.models.values()),
        *["fates"] * (is_scanned or sections.asks_for_fates),
    ]
    requests = sections.requests([*implied, *["fates"] * bool(questions.expect)])
    if questions.jobs and not requests:
        console.ignored("--jobs", "it goes with --fates, --expect or --long-run")
    checkpoint = output.checkpoint if requests else None
    result = bnrobust.ensemble(
        found._replace(name=PurePath(paths[0]).stem or found.name) if len(paths) == 1 else found,
        questions.variants,
        questions.expect,
        is_scanned,
        only=questions.only,
        up=questions.up,
        down=questions.down,
        inputs=inputs,
        sdds=stochastic.source(),
        match=matches.pairs(),
        executor=questions.jobs,
        progress=partial(console.log_progress, "members"),
        checkpoint=checkpoint,
        rng=sections.seed,
        **(options_as_keywords(requests) if questions.expect and not implied else requests),
    )
    left_out = [f"{name} is left out: {cause}" for name, cause in result.left_out.items()]
    reading.warn([*left_out, *result.warnings], None, output.show_all)
    output.emit(result)
    if checkpoint:
        checkpoint.unlink(missing_ok=True)
