"""The sentences on control sets, and sets that differ in one node as one line."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from bnrobust_parsers.network import has_probabilistic_rules

from ..model.names import NodeNames
from ..variants.control.results import Control, ControlSet, SpreadValue
from .values import (
    IN_A_SENTENCE,
    Namer,
    agreeing,
    counted,
    display_name,
    in_words,
    percent,
    short_names,
)

Fixing = tuple[str, int]
_ROOM_FOR_CHOICES = 80
METHOD = (
    "A control set fixes nodes so that the goal holds throughout every stable state, which is a minimal "
    "trap space, for every setting of the inputs that it leaves open. No subset does so. With a start, "
    "only the stable states count that lie within the smallest trap space around it. The sets were "
    "proven by percolation and by answer-set solving, with clingo. A set's robustness is the share of "
    "small changes after which it still is a control set. Only the rules count that can act on the "
    "goal by a path that passes no fixed node."
)
NO_PROOF = (
    "Spreading alone is no proof here. The solver has shown that the goal holds in every minimal trap "
    "space that is left."
)


class Line(NamedTuple):
    """Sets that are the `shared` nodes and any one of the `choices`, by their places."""

    places: list[int]
    shared: list[Fixing]
    choices: list[Fixing]


def namer(found: Control, width: int = 30) -> Namer:
    return short_names(sorted({*found.candidates, *found.model.graph}), width, found.model._shown)


def fixings_in_words(fixings: Sequence[Fixing], name: Namer, joint: str = ", ") -> str:
    return joint.join(f"{name(node)}={level}" for node, level in fixings)


def set_in_words(one: ControlSet, name: Namer) -> str:
    return fixings_in_words(list(one.changes.items()), name) or "no change"


def lines_of(sets: Sequence[ControlSet]) -> Iterator[Line]:
    """Yield each set once, the best first. Single nodes share a line only if they are equally robust."""
    families: dict[object, dict[int, Fixing]] = defaultdict(dict)
    keys: list[list[object]] = [[] for _ in sets]
    for place, one in enumerate(sets):
        for fixing in one.changes.items():
            rest = frozenset(one.changes.items() - {fixing})
            key = (
                rest,
                bool(one.defeated),
                None if rest else (one.upstream_robustness, one.hangs_on),
            )
            families[key][place] = fixing
            keys[place].append(key)
    done: set[int] = set()
    for place, one in enumerate(sets):
        if place not in done:
            every = (
                {k: own for k, own in families[key].items() if k not in done} for key in keys[place]
            )
            family = max(every, key=len, default={})
            choices = list(family.values()) if len(family) > 1 else []
            shared = [own for own in one.changes.items() if own not in choices[:1]]
            done.update(family)
            yield Line(list(family) or [place], shared, choices)


def line_in_words(line: Line, sets: Sequence[ControlSet], name: Namer) -> str:
    """Write a line. Its choices come with their robustness where that differs."""
    shared = fixings_in_words(line.shared, name)
    shares = [sets[k].upstream_robustness for k in line.places]
    if not line.choices:
        return shared or "no change"
    choices = [
        fixings_in_words([one], name)
        + (f" ({percent(share)})" if share is not None and len(set(shares)) > 1 else "")
        for one, share in zip(line.choices, shares, strict=True)
    ]
    either = in_words(choices, _ROOM_FOR_CHOICES, "or")
    return f"{shared}, and one of {either}" if shared else f"one of {either}"


def _up_to(size: int) -> str:
    return f"up to {counted(size, 'node')}"


def answer(found: Control) -> str:
    """Say how many sets force the goal, which is first, and how robust it is."""
    goal, name = display_name(found.goal, 2 * IN_A_SENTENCE), namer(found, IN_A_SENTENCE)
    where = f"in every stable state of {display_name(found.model.name, 100)}"
    where += " around the start" * (found.start is not None)
    limited, sets = f", among the {found.only}" if found.only else "", found.sets
    if found.complete_up_to < 0 and not sets:
        return f"The search stopped before it could tell whether {goal} holds {where}."
    if not (sets or found.complete_up_to):
        return f"With no change, {goal} does not hold {where}."
    if not sets:
        return f"No set of {_up_to(found.complete_up_to)} forces {goal} {where}{limited}."
    if not sets[0].changes:
        text = f"With no change, {goal} already holds {where}."
    else:
        count, is_one = counted(len(sets), "minimal set"), len(sets) == 1
        text = f"{count} of {_up_to(found.max_size)}" if found.complete else f"At least {count}"
        text += f" force{'s' * is_one} {goal} {where}{limited}."
        text += f" {'It' if is_one else 'The first'} is {set_in_words(sets[0], name)}."
    if (share := sets[0].upstream_robustness) is not None:
        changes = counted(sets[0].upstream_changes or 0, "small change")
        text += (
            f" That survives {percent(share)} of {changes} to the rules that can act on the goal"
        )
        text += (
            f", and hangs most on the rule of {name(rule)}." if (rule := sets[0].hangs_on) else "."
        )
    if defeated := [str(number) for number, one in enumerate(sets, start=1) if one.defeated]:
        which = (
            f"set{'s' * (len(defeated) > 1)} {in_words(defeated, 60)}"
            if sets[0].changes
            else "the goal"
        )
        text += f" But an attractor outside the stable states defeats {which}."
    return text


def cautions(found: Control) -> Iterator[str]:
    """Yield all that limits the answer."""
    sets, model = found.sets, found.model
    if not found.complete:
        size = found.complete_up_to
        cut = f", and is complete only {_up_to(size)}" * (size > 0)
        yield f"The search was stopped or used up its work (--budget){cut}."
    if not sets and found.max_size and set(found.candidates).isdisjoint(found._goal_nodes):
        own = in_words([display_name(model.label(node)) for node in found._goal_nodes], 60)
        yield f"The goal's own nodes ({own}) are fixed only with --fix-goal-nodes."
    is_partial = NodeNames(model.graph).siblings or has_probabilistic_rules(model.graph)
    if is_partial and any(one.robustness is not None for one in sets):
        yield "Robustness leaves out the rules of species with levels, and probabilistic ones."
    if (rated := sum(one.small_changes is not None for one in sets)) < len(sets):
        some = f"Only {rated:,} of {counted(len(sets), 'set')} {agreeing(rated, 'are')} rated"
        yield f"{some}, the smallest first (--rated)." if rated else "No set is rated."


def shared_in_words(found: Control) -> str | None:
    name, counts = namer(found), Counter(one for own in found.sets for one in own.changes.items())
    shared = [
        f"{fixings_in_words([one], name)} ({n:,})" for one, n in counts.most_common(4) if n > 1
    ]
    return f"Shared by the most sets: {in_words(shared, 150)}." if shared else None


def path_rows(one: ControlSet, name: Namer) -> list[list[str]]:
    """Return each value's step, the value, and why it has that."""
    values = {own.node: own.value for own in one.path}

    def cause(own: SpreadValue) -> str:
        causes = fixings_in_words([(node, values[node]) for node in own.causes], name, " and ")
        if own.from_start:
            return f"it starts so, and is kept by {causes}" if causes else "it starts so, and stays"
        return causes or ("its rule is constant" if own.step else "it is fixed")

    return [
        [str(own.step), fixings_in_words([(own.node, own.value)], name), cause(own)]
        for own in one.path
    ]
