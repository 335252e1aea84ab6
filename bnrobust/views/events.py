"""The order of events in cycles, in words and as a table, for the fates and the long run."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from itertools import groupby
from typing import NamedTuple

from ..dynamics.events import Event
from ..wording.values import in_words, percent
from .parts import Listing

_MOST_CYCLES, _MOST_RISES, _SHOWN_STEPS = 6, 10, 14
USUAL = (
    "In a cycle with choices, a round is counted from a rise of median frequency. Of two events, the "
    "earlier is the one that more often comes first after that. Rarer events are left out."
)


class Cycle(NamedTuple):
    title: str
    events: Sequence[Event]
    share: float = 1.0
    in_every_round: bool = True

    @property
    def is_certain(self) -> bool:
        shares = (self.share, *(own.share for own in self.events))
        return self.in_every_round and all(round(one, 9) == 1 for one in shares)


def _steps(events: Sequence[Event]) -> list[list[Event]]:
    return [list(own) for _, own in groupby(events, lambda one: one.step)]


def order_in_words(cycles: Sequence[Cycle], name: Callable[[str], str]) -> list[str]:
    """Return a sentence on the first cycle, if its nodes rise at more than one step."""
    if not cycles:
        return []
    cycle = cycles[0]
    steps = _steps([one for one in cycle.events if one.rises])
    rises = [
        " + ".join(name(one.node) for one in own[:3]) + " + …" * (len(own) > 3) for own in steps
    ]
    order = ", ".join(rises[:_MOST_RISES]) + ", …" * (len(rises) > _MOST_RISES)
    if len(rises) <= 1:
        return []
    if round(cycle.share, 9) == 1 and cycle.in_every_round:
        return [f"In attractor {cycle.title} the nodes rise in the order {order}."]
    text = f"In attractor {cycle.title} the usual order of rising is {order}"
    if round(cycle.share, 9) == 1:
        return [f"{text}, but a node can miss a round."]
    only = "only " * (round(cycle.share, 9) <= 0.5)
    return [f"{text}. All of that order holds in {only}{percent(cycle.share)} of the rounds."]


def order_listings(cycles: Sequence[Cycle], name: Callable[[str], str]) -> list[Listing]:
    listings = []
    for place, cycle in enumerate(cycles[:_MOST_CYCLES]):
        rows = []
        for own in _steps(cycle.events):
            sides = ([name(one.node) for one in own if one.rises == up] for up in (True, False))
            usual = "" if cycle.is_certain or own[0].step <= 2 else percent(round(own[0].share, 9))
            rows.append(
                [str(own[0].step), *(in_words(one, 120) if one else "" for one in sides), usual]
            )
        title = f"The {'order' if cycle.is_certain else 'usual order'} of events in attractor {cycle.title}"
        headings = [">Step", "Rises", "Falls", ">After the step before"]
        is_folded = place > 0 or len(rows) > _SHOWN_STEPS
        listings.append(Listing(title, headings, rows, _SHOWN_STEPS, folded=is_folded).trimmed())
    return listings
