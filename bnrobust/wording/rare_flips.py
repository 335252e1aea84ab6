"""The fates under rare flips as a reader meets them, with attractors that differ only in inputs as one."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from bnrobust_parsers.errors import listing

from ..dynamics.estimates import Bounded
from ..dynamics.fates.results import Fate, Fates
from .attractors import shared_name, states_by_markers
from .fates import differing, namer

DEFINITIONS = (
    "Under rare flips the cell settles between one flip and the next. An attractor's lifetime is then "
    "one over its rate of leaving, in units of the time between flips of one node. Its occupancy is "
    "its long-run share of the cells. Two flips at once are ignored."
)


class Place(NamedTuple):
    """A row of the table of attractors, or after those a further attractor."""

    number: int
    members: Mapping[int, Fate]
    occupancy: Bounded
    phenotypes: list[str]
    """Its stored name, or else the leading ones that hold there, and not in all others."""


class Way(NamedTuple):
    source: int
    target: int
    rate: float
    nodes: list[str]


def places_of(fates: Fates) -> list[Place]:
    """Group the attractors that differ only in inputs into the places of the landscape."""
    every, inputs = (*fates.attractors, *fates.further_attractors), set(fates.inputs)

    def key(mean_state: Mapping[str, float]) -> tuple[float, ...]:
        return tuple(round(mean, 6) for node, mean in mean_state.items() if node not in inputs)

    members = [list(one.members) for one in fates.groups]
    groups = {key(one.mean_state): own for one, own in zip(fates.groups, members, strict=True)}
    for place in range(len(fates.attractors), len(every)):
        if (state := key(every[place].mean_state)) not in groups:
            members.append(groups.setdefault(state, []))
        groups[state].append(place)
    places = []
    for number, group in enumerate(members, start=1):
        if shares := [share for place in group if (share := every[place].occupancy)]:
            parts = ((one.value, one.standard_error, *one.bounds) for one in shares)
            value, error, lower, upper = (min(sum(one), 1.0) for one in zip(*parts, strict=True))
            if number <= len(fates.groups) and fates.groups[number - 1].count > len(group):
                upper = min(upper + fates.unfollowed, 1.0)
            own = every[group[0]].phenotypes
            held = [
                n for n in fates.leading if own[n] > 0.5 > min(one.phenotypes[n] for one in every)
            ]
            held = [title] if (title := shared_name(every[k].name for k in group)) else held
            occupancy = Bounded(value, error, lower=lower, upper=upper)
            places.append(Place(number, {place: every[place] for place in group}, occupancy, held))
    return places


def names_of(places: Sequence[Place], fates: Fates, most: int) -> list[str]:
    """Name each place by its phenotypes, or else by so many nodes that tell it from the others."""
    name, inputs = namer(fates), set(fates.inputs)
    states: list[Mapping[str, float]] = [
        {node: round(mean, 2) for node, mean in fate.mean_state.items() if node not in inputs}
        for fate in (next(iter(one.members.values())) for one in places)
    ]
    texts = states_by_markers(states, name, most, fates.leading)
    held = [one.phenotypes for one in places]
    return [
        listing(map(name, own), most) if own and held.count(own) == 1 else text
        for own, text in zip(held, texts, strict=True)
    ]


def ways_between(fates: Fates) -> list[Way]:
    """Return the rates between the places, each the mean over its members, the highest first."""
    places = places_of(fates)
    place_of = {member: one for one in places for member in one.members}
    rates = defaultdict[tuple[int, int], dict[str, float]](lambda: defaultdict(float))
    for member, source in place_of.items():
        for target, node, rate in source.members[member].exits:
            if place_of.get(target, source) is not source:
                rates[source.number, place_of[target].number][node] += rate / len(source.members)
    ways = (
        Way(*ends, sum(own.values()), sorted(own, key=lambda node: -round(own[node], 12)))
        for ends, own in rates.items()
    )
    return sorted(ways, key=lambda way: -round(way.rate, 12))


def rare_flips_in_words(fates: Fates) -> str | None:
    """Say what rare flips do to the phenotypes, if that is known and differs from the fates."""
    if not (shares := fates.under_rare_flips):
        return None
    values = differing(fates, {one: shares[one] for one in fates.leading}, 3)
    sentences = [f"Under rare flips it comes to {values}."] * bool(values)
    if fates.has_islands:
        verb = "seem to" if any(one.standard_error for one in shares.values()) else "can"
        sentences.append(
            f"Some fates {verb} be left only by two flips at once, which occupancy ignores."
        )
    return " ".join(sentences) or None
