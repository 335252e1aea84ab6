"""The commands `batch`, `check` and `annotate`."""

from functools import partial
from pathlib import Path
from typing import Annotated, Literal

from typer import Argument, Exit, Option

import bnrobust

from . import console
from .analysis import report_for
from .model_options import EditingOne, Inputs, ModelPath, Propensities, Reading, Treatment
from .output_options import Destination, TableOutput
from .section_options import FateSection, Sections


class AnnotationOutput(Destination):
    output: Annotated[
        Path | None, Option("--output", "-o", metavar="FILE", help="A .graphml or .sbml file.")
    ] = None
    form: Annotated[
        Literal["graphml", "sbml"] | None,
        Option("--format", "-f", help="By default the extension tells."),
    ] = None


def batch(
    paths: Annotated[list[Path], Argument(help="Model files, or folders of them.")],
    reading: Reading,
    editing: EditingOne,
    stochastic: Propensities,
    sections: Sections,
    output: TableOutput,
    inputs: Inputs = "hold",
    jobs: Annotated[
        int | None, Option("--jobs", "-j", min=1, help="Processes to use. By default, one a core.")
    ] = None,
    table: Annotated[
        Literal["rows", "rules"] | None,
        Option(help="For CSV: a row for each model, or for each rule."),
    ] = None,
) -> None:
    """Analyze many models: a summary, and a row each. With -o, an interrupted run resumes when repeated."""
    output.check(stochastic.propensities, *reading.files)
    if table and output.form not in (None, "csv"):
        raise ValueError("--table goes with CSV output")
    result = bnrobust.batch(
        paths,
        output.file,
        format=output.form,
        executor=jobs,
        inputs=inputs,
        sdds=stochastic.source(),
        booleanize=reading.booleanize,
        progress=partial(console.log_progress, "files"),
        model_format=reading.input_format,
        cfg=reading.cfg,
        parameters=reading.parameter_values,
        strict=reading.strict,
        variant=editing.changes(),
        propagate=editing.propagate,
        force=output.force,
        table=table if output.file else None,
        rng=sections.seed,
        **sections.requests(),
    )
    if failed := sum(row["error"] is not None for row in result.rows):
        console.note(
            f"warning: {failed} of {len(result.rows)} files could not be analyzed; their rows say why"
        )
    if output.file is None and table:
        console.emit(result, "csv", None, False, table)
    elif output.file is None:
        output.emit(result)


def check(
    path: ModelPath,
    reading: Reading,
    editing: EditingOne,
    stochastic: Propensities,
    sections: FateSection,
    output: TableOutput,
    expect: Annotated[
        Path | None,
        Option(
            metavar="FILE",
            help="A CSV file or workbook of experiments: variant, start, phenotype, min and max.",
        ),
    ] = None,
    long_run: Annotated[
        bool, Option("--long-run", help="Also hold the baseline's long run.")
    ] = False,
    minimum: Annotated[float | None, Option("--min", help="The lowest D(1) that passes.")] = None,
    maximum: Annotated[float | None, Option("--max", help="The highest D(1) that passes.")] = None,
    baseline: Annotated[
        str | None,
        Option(
            metavar="OLD",
            help="A saved report to stay close to. Or, with --expect, a model or a saved check: only "
            "the experiments that passed there must pass.",
        ),
    ] = None,
    tolerance: Annotated[
        float | None, Option(help="How far a value may drift from the baseline: 1e-9.")
    ] = None,
    inputs: Annotated[
        Treatment | None, Option(help="By default as in the baseline, or else hold.")
    ] = None,
) -> None:
    """Fail if a model misses an experiment, drifts from a saved report, or has D(1) out of bounds.

    D(1) is how many nodes differ, on average, one step after one node of a random state is flipped.
    """
    from ..workflows.gates import saved_in

    output.check(path, baseline, expect, stochastic.propensities, *reading.files)
    requests = sections.requests(["fates"] if expect else [])
    if tolerance is not None and baseline is None:
        console.ignored("--tolerance", "it goes with --baseline")
    (model,) = editing.apply(reading.open(path))
    requests |= {} if tolerance is None else {"tolerance": tolerance}
    earlier: object = baseline
    if baseline and expect and saved_in(baseline) is None:
        (earlier,) = editing.apply(reading.open(baseline))
    result = bnrobust.check(
        model,
        minimum=minimum,
        maximum=maximum,
        baseline=earlier,
        long_run=long_run,
        expect=expect,
        executor=0,
        sdds=stochastic.source(),
        rng=sections.seed,
        **requests,
        inputs=inputs,
    )
    reading.warn(result.warnings, model.file, show_all=True)
    output.emit(result)
    if not result.passed:
        raise Exit(1)


def annotate(
    path: ModelPath,
    reading: Reading,
    editing: EditingOne,
    stochastic: Propensities,
    sections: Sections,
    output: AnnotationOutput,
    inputs: Inputs = "hold",
) -> None:
    """Write the results as GraphML, or into a copy of the SBML file."""
    from ..workflows.annotating import annotation_format

    if output.file is None:
        raise ValueError("name a .graphml or .sbml file with -o")
    form = annotation_format(output.file, output.form)
    read = [path, stochastic.propensities, *reading.files]
    output.check_file(output.file, read, None, keeps_backup=True)
    (model,) = editing.apply(reading.open(path))
    requests = sections.requests(model=model)
    report = report_for(model, inputs, reading, stochastic, sections, requests)
    bnrobust.annotate(model, output.file, report=report, format=form)
