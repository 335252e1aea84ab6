"""The commands `figures` and `paper`."""

from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

import bnrobust

from . import console
from .analysis import report_for
from .figure_options import FigureSize, ImageForm, check_new_folder
from .model_options import Editing, Inputs, Propensities, Reading, implied_by
from .section_options import Sections
from .variants import Mutants, Variants, Watching

_FOLDER_HELP = "Where the files go."


class Images(FigureSize):
    folder: Annotated[Path, Option("--output", "-o", metavar="FOLDER", help=_FOLDER_HELP)] = Path(
        "figures"
    )
    form: Annotated[ImageForm, Option("--format", "-f")] = "svg"


def figures(
    paths: Annotated[
        list[str], Argument(metavar="MODEL [MODEL…]", help="One model, or several to compare.")
    ],
    variants: Variants,
    mutants: Mutants,
    watching: Watching,
    reading: Reading,
    editing: Editing,
    stochastic: Propensities,
    sections: Sections,
    images: Images,
    inputs: Inputs = "hold",
    node: Annotated[
        list[str] | None, Option(help="Also draw this node's rule. May be repeated.")
    ] = None,
    scan: Annotated[bool, Option("--scan", help="Also draw the scan of mutants.")] = False,
) -> None:
    """Save the figures of a report, a comparison or a scan as SVG, PDF or PNG."""
    from ..model.names import NodeNames

    images.check_figures(images.folder)
    model, *others = variants.models(reading.open(*paths), editing)
    nodes = node or []
    for name in nodes:  # Before the work.
        NodeNames(model.graph).resolve(name)
    requests = sections.requests(
        [*implied_by(model, *others), *watching.implied(sections, mutants)], model
    )
    results: list[Any] = [report_for(model, inputs, reading, stochastic, sections, requests)]
    options: dict[str, Any] = {
        "inputs": inputs,
        "sdds": stochastic.source(),
        "rng": sections.seed,
    }
    options |= {key: request for key, request in requests.items() if key in ("long_run", "fates")}
    if others:
        results.append(bnrobust.compare(model, *others, match=variants.pairs(), **options))
        reading.warn(results[-1].warnings[len(results[0].warnings) :], None)
    elif variants.match:
        console.ignored("--match", "there is only one model")
    if scan or mutants != Mutants() or watching.watch or (sections.has("settled") and not others):
        results.append(mutants.scan(model, None, **options | watching.options(model)))
    _list(images.save_figures(results, images.folder, images.form, nodes))


def paper(
    folder: Annotated[Path, Option("--output", "-o", metavar="FOLDER", help=_FOLDER_HELP)] = Path(
        "paper"
    ),
    form: Annotated[ImageForm, Option("--format", "-f")] = "png",
) -> None:
    """Regenerate the figures and tables of the method's paper.

    That is Kadelka, Kuipers and Laubenbacher (2017). Each comes as an image and as CSV.
    """
    from ..plot.paper import save_paper

    check_new_folder(folder)
    _list(save_paper(folder, form))


def _list(paths: list[Path]) -> None:
    console.write("".join(f"{path}\n" for path in paths), None)
