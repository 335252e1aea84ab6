"""What is the least that must be fixed to force a fate, and how robust is that?"""

from __future__ import annotations

from collections.abc import Collection, Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import replace

from bnrobust_parsers.errors import ModelError
from bnrobust_parsers.rules.printing import spell_name

from ...dynamics.compiled.rate_diagrams import diagram_of_condition
from ...dynamics.fates.setup.starts import RANDOM, parts_of
from ...dynamics.options import FateOptions, StartLike
from ...dynamics.stable.analysis import rule_compiler
from ...dynamics.stable.forcing import Forcing
from ...dynamics.stable.search import OutOfBudget
from ...model.loading import as_model
from ...model.model import Model
from ...model.names import NodeNames
from ...support.arguments import whole_number
from ...support.notices import warn
from ...support.randomness import Rng, seed_from
from ..requests import named_nodes
from ..scanning.candidates import VALUES_OF
from . import limits
from .proofs import Proof
from .question import Goal, moves_of, start_literals
from .results import Control, ControlSet
from .search import Move, Search

_MOST_COUNTED, _MOST_WORK = 1_000_000, 10**15


class Stopped(KeyboardInterrupt):
    """Ctrl-C, with what had been found by then."""

    def __init__(self, found: Control) -> None:
        self.found = found


def control(
    model: object,
    goal: str,
    max_size: int = limits.MAX_SIZE,
    *,
    only: str | None = None,
    among: Collection[str] | None = None,
    exclude: Collection[str] | None = None,
    fix_goal_nodes: bool = False,
    start: StartLike = None,
    rated: int = limits.RATED,
    tried: int = limits.TRIED,
    budget: int = limits.BUDGET,
    rng: Rng = 0,
) -> Control:
    """Find every minimal control set for a goal, ranked by size and then by robustness.

    A control set fixes nodes so that the goal holds throughout every minimal trap space, for every
    setting of the inputs that it leaves open. Its robustness is the share of the small changes to
    the other nodes' rules after which it still does. Its upstream robustness counts only the rules
    that can act on the goal, and gives the rank. All are proven, and not sampled.

    Parameters
    ----------
    model : Model, path or other
        As for `analyze`.
    goal : str
        An expression, or the name of a stored state or phenotype.
    max_size : int
        The most nodes in a set. A species with levels counts as one.
    only : {"knock-outs", "over-expressions"}, optional
        Fix nodes only at 0, or only at their highest level.
    among, exclude : list of str, optional
        The nodes that may be fixed, by default all, and those that may not.
    fix_goal_nodes : bool
        Let the goal's own nodes be fixed too, as a goal that names all nodes needs.
    start : str, dict or a list of them, optional
        As for `fates`. Only the minimal trap spaces count that lie within the smallest trap space
        around it, after the change.
    rated : int
        How many sets get a robustness, the smallest first.
    tried : int
        How many of the leading sets are tried by their fates, from the start or else at random.
    budget : int
        The work for the search. If that is used up, the result says up to which size it is complete.
    rng : int, numpy.random.Generator or None
        The seed for those fates.

    Returns
    -------
    Control

    Raises
    ------
    ModelError
        For an unknown name, a goal that can never hold, or a model with a dose or a factor.
    ValueError
        If an option is out of range.

    Examples
    --------
    >>> found = control({"A": "S", "B": "A & T", "Out": "B"}, "!Out", only="knock-outs", tried=0)
    >>> [(one.changes, round(one.upstream_robustness, 2)) for one in found.sets[:2]]
    [({'T': 0}, 0.55), ({'A': 0}, 0.38)]
    """
    model, seed = as_model(model), seed_from(rng)
    max_size = whole_number("the size", max_size, 0, _MOST_COUNTED)
    rated = whole_number("the number of rated sets", rated, 0, _MOST_COUNTED)
    tried = whole_number("the number of tried sets", tried, 0, _MOST_COUNTED)
    budget = whole_number("the budget", budget, 1, _MOST_WORK)
    if only not in list(VALUES_OF):
        raise ValueError(f"only must be knock-outs or over-expressions, and not {only!r}")
    aim, parts = Goal.of(model, goal), None if start is None else parts_of(model, start)
    compiler = rule_compiler(model, aim.upstream)
    barred = {*named_nodes(model, exclude), *(() if fix_goal_nodes else aim.nodes)}
    allowed = set(aim.upstream if among is None else _with_siblings(model, among))
    moves = list(
        moves_of(model, allowed.intersection(aim.upstream) - barred, only, compiler.row_of)
    )
    forcing = Forcing(
        compiler.kinetics().diagrams,
        diagram_of_condition(aim.condition, compiler.row_of),
        start_literals(model, parts, compiler.row_of) if parts else 0,
        budget,
    )
    search, sets, proofs = Search(forcing, moves), list[ControlSet](), list[Proof]()

    def describe_new_sets() -> None:
        for own in search.found[len(sets) :]:
            proofs.append(proof := Proof(forcing, sum(move.literals for move in own)))
            sets.append(_described(model, own, proof, aim.upstream))

    def result() -> Control:
        return Control(
            goal=aim.name,
            definition=aim.text,
            sets=tuple(sets),
            max_size=max_size,
            complete=search.complete_up_to == max_size,
            complete_up_to=search.complete_up_to,
            candidates=tuple(dict.fromkeys(move.species for move in moves)),
            only=only,
            start=parts,
            model=model,
            _goal_nodes=tuple(aim.nodes),
        )

    try:
        with suppress(OutOfBudget):
            search.run(max_size)
        describe_new_sets()
        if sets and rated:
            from .rating import ratings

            forcing.work_left = max(budget, limits.RATING_BUDGET)
            with suppress(OutOfBudget), _keeping_the_sets("rated"):
                for place, rating in enumerate(ratings(forcing, compiler, proofs[:rated])):
                    sets[place] = _rated(sets[place], *rating)
        sets.sort(key=_rank)
        if sets and tried:
            from . import trying

            options = FateOptions(start=RANDOM if start is None else start, seed=seed)
            with _keeping_the_sets("tried by their fates"):
                for place, one in enumerate(
                    trying.tried(model, aim.condition, sets[:tried], options)
                ):
                    sets[place] = one
    except KeyboardInterrupt:
        describe_new_sets()
        sets.sort(key=_rank)
        raise Stopped(result()) from None
    return result()


@contextmanager
def _keeping_the_sets(step: str) -> Iterator[None]:
    """Turn a fault into a warning. It may lie in a rule or a rate that the search did not need."""
    try:
        yield
    except ModelError as error:
        warn(f"The sets could not be {step}: {error.cause}.")


def _with_siblings(model: Model, names: Collection[str]) -> list[str]:
    siblings = NodeNames(model.graph).siblings
    return [one for node in named_nodes(model, names) for one in siblings.get(node, (node,))]


def _described(
    model: Model, moves: Sequence[Move], proof: Proof, nodes: Sequence[str]
) -> ControlSet:
    return ControlSet(
        changes={move.species: move.level for move in moves},
        variant=", ".join(
            f"{spell_name(model._shown(move.species))}={move.level}" for move in moves
        ),
        by_spreading=proof.by_spreading,
        path=tuple(proof.path(nodes)),
    )


def _rated(one: ControlSet, changes: int, upstream: int, breaking: dict[str, int]) -> ControlSet:
    broken = sum(breaking.values())
    return replace(
        one,
        robustness=(changes - broken) / changes if changes else None,
        small_changes=changes,
        upstream_robustness=(upstream - broken) / upstream if upstream else None,
        upstream_changes=upstream,
        breaking=breaking,
        hangs_on=next(iter(breaking), None),
    )


def _rank(one: ControlSet) -> tuple[int, float]:
    """Order by size and then by robustness. A set on which no rule can act is never broken."""
    if one.upstream_robustness is None:
        return len(one.changes), 1 if one.upstream_changes is None else -1
    return len(one.changes), -one.upstream_robustness
