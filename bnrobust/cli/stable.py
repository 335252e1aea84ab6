"""The commands `states` and `control`."""

from dataclasses import replace
from typing import Annotated

from typer import Option

import bnrobust

from ..dynamics.options import LISTED_STATES
from ..variants.control import limits
from . import console
from .grouping import Group
from .model_options import EditingOne, ModelPath, Reading
from .output_options import Output
from .variants import OnlyFlag, nodes_in


def states(
    path: ModelPath,
    reading: Reading,
    editing: EditingOne,
    output: Output,
    limit: Annotated[
        int, Option(metavar="N", help="How many states to list at most.")
    ] = LISTED_STATES,
) -> None:
    """List every fixed point and minimal trap space, whatever its basin.

    States that differ only in inputs are shown as one. --fix sets an input or makes a mutant.
    """
    output.emit(bnrobust.stable_states(_opened(path, reading, editing, output), limit))


def _opened(path: str, reading: Reading, editing: EditingOne, output: Output) -> "bnrobust.Model":
    from ..robustness.findings import beside_fates

    output.check(path, *reading.files)
    (model,) = editing.apply(reading.open(path))
    reading.warn(beside_fates(bnrobust.analyze(model).warnings), model.file, output.show_all)
    return model


class Candidates(Group):
    title = "What may be fixed"

    only: OnlyFlag = None
    among: Annotated[
        list[str] | None, Option(metavar="NODE,…", help="Only these nodes. May be repeated.")
    ] = None
    exclude: Annotated[
        list[str] | None, Option(metavar="NODE,…", help="All nodes but these. May be repeated.")
    ] = None
    fix_goal_nodes: Annotated[
        bool, Option("--fix-goal-nodes", help="The goal's own nodes too.")
    ] = False


class Effort(Group):
    title = "How much is done"

    rated: Annotated[
        int, Option(metavar="N", help="How many sets get a robustness, the smallest first.")
    ] = limits.RATED
    tried: Annotated[
        int, Option(metavar="N", help="How many leading sets are tried by their fates.")
    ] = limits.TRIED
    budget: Annotated[
        int, Option(metavar="N", help="The work for the search. The default lasts a few minutes.")
    ] = limits.BUDGET
    seed: Annotated[int, Option(metavar="N", help="The seed for those fates.")] = 0


def control(
    path: ModelPath,
    goal: Annotated[
        str,
        Option(
            metavar="EXPRESSION",
            help="What must hold: an expression, or a stored state or phenotype.",
        ),
    ],
    candidates: Candidates,
    effort: Effort,
    reading: Reading,
    editing: EditingOne,
    output: Output,
    max_size: Annotated[
        int, Option(metavar="N", help="The most nodes in a set.")
    ] = limits.MAX_SIZE,
    start: Annotated[
        list[str] | None,
        Option(
            metavar="NAME|NODE=VALUE",
            help="Count only the stable states around this start. May be repeated.",
        ),
    ] = None,
    explain: Annotated[
        int, Option(min=1, metavar="N", help="The set whose path to the goal is shown.")
    ] = 1,
) -> None:
    """Find the smallest sets of nodes to fix that force a goal, and rank them by robustness.

    Robustness is the share of small changes that a set survives, among the rules that can act on
    the goal. Ctrl-C shows what has been found.
    """
    from ..variants.control.analysis import Stopped

    model = _opened(path, reading, editing, output)
    try:
        found = bnrobust.control(
            model,
            goal,
            max_size,
            only=candidates.only,
            among=nodes_in(model, candidates.among) if candidates.among else None,
            exclude=nodes_in(model, candidates.exclude),
            fix_goal_nodes=candidates.fix_goal_nodes,
            start=start,
            rated=effort.rated,
            tried=effort.tried,
            budget=effort.budget,
            rng=effort.seed,
        )
    except Stopped as stop:
        # A file may hold an earlier, whole answer.
        console.emit(stop.found, "text", None, show_all=True)
        raise
    is_known = explain <= max(len(found.sets), 1)
    output.emit(replace(found, _explained=explain - 1) if is_known else found)
    if not is_known:
        raise ValueError(f"there is no set {explain} to explain, as there are {len(found.sets)}")
