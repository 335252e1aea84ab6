"""The table of attractors and the order of events in cycles, for the fates and the long run."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from itertools import groupby
from typing import NamedTuple

from ..dynamics.events import Event
from ..wording.values import Namer, in_words, percent
from .parts import Part

NAMES_IN_A_CELL, SHOWN_ATTRACTORS = 8, 6
_MOST_CYCLES, _MOST_RISES, _SHOWN_STEPS = 6, 10, 14
_RARE_ORDER = 0.05
"""An order that holds in fewer of the rounds is left to the details."""
_USUAL = (
    "In a cycle with choices, a round is counted from a rise of median frequency. Of two events, the "
    "earlier is the one that more often comes first after that. Rarer events are left out."
)


def add_attractors(part: Part, title: str, rows: Iterable[tuple[str, int, str, str, str]]) -> None:
    """Add a table whose rows hold a kind, how many differ only in inputs, a basin, a recovery and a state."""
    cells = [
        [str(number), kind + f" ×{count:,}" * (count > 1), *rest]
        for number, (kind, count, *rest) in enumerate(rows, start=1)
    ]
    title += " (×n: so many that differ only in inputs)" * any("×" in row[1] for row in cells)
    headings = [">No.", "~Kind", ">Basin", ">Recovery", "Where they differ"]
    part.table(title, headings, cells, SHOWN_ATTRACTORS, wraps=True, stays=True)


class Cycle(NamedTuple):
    title: str
    events: Sequence[Event]
    share: float = 1.0
    in_every_round: bool = True

    @property
    def is_certain(self) -> bool:
        shares = (self.share, *(own.share for own in self.events))
        return self.in_every_round and all(round(one, 9) == 1 for one in shares)


def _steps(events: Iterable[Event]) -> list[list[Event]]:
    return [list(own) for _, own in groupby(events, lambda one: one.step)]


def add_orders(part: Part, cycles: Sequence[Cycle], name: Namer, are_folded: bool) -> None:
    """Say in which order the nodes of the first cycle rise, and list the events of each."""
    if cycles and (words := _order_in_words(cycles[0], name)):
        (part.notes if cycles[0].share >= _RARE_ORDER else part.details).append(words)
    part.details += [_USUAL] * any(not one.is_certain for one in cycles)
    for place, cycle in enumerate(cycles[:_MOST_CYCLES]):
        rows = []
        for own in _steps(cycle.events):
            sides = ([name(one.node) for one in own if one.rises == up] for up in (True, False))
            usual = "" if cycle.is_certain or own[0].step <= 2 else percent(round(own[0].share, 9))
            rows.append([str(own[0].step), *(in_words(one or [""], 120) for one in sides), usual])
        title = f"The {'order' if cycle.is_certain else 'usual order'} of events in attractor {cycle.title}"
        headings = [">Step", "Rises", "Falls", ">After the step before"]
        is_folded = are_folded or place > 0 or len(rows) > _SHOWN_STEPS
        part.table(title, headings, rows, range(len(rows)), folded=is_folded)


def _order_in_words(cycle: Cycle, name: Namer) -> str | None:
    """Return a sentence on a cycle, if its nodes rise at more than one step."""
    steps, share = _steps(one for one in cycle.events if one.rises), round(cycle.share, 9)
    rises = [
        " + ".join(name(one.node) for one in own[:3]) + " + …" * (len(own) > 3) for own in steps
    ]
    order = ", ".join(rises[:_MOST_RISES]) + ", …" * (len(rises) > _MOST_RISES)
    if len(rises) <= 1:
        return None
    if share == 1 and cycle.in_every_round:
        return f"In attractor {cycle.title} the nodes rise in the order {order}."
    text = f"In attractor {cycle.title} the usual order of rising is {order}"
    if share == 1:
        return f"{text}, but a node can miss a round."
    return (
        f"{text}. All of that order holds in {'only ' * (share <= 0.5)}{percent(cycle.share)} of the "
        "rounds."
    )
