"""The view of the fates."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable
from dataclasses import replace
from math import inf

from bnrobust_parsers.errors import listing

from ...dynamics.estimates import Value
from ...dynamics.fates.results import FateGroup, Fates
from ...report.report import Report
from ...wording import fates as wording
from ...wording import rare_flips
from ...wording.attractors import attractor_kind, named, states_by_markers
from ...wording.values import display_name, in_points, is_range, measured_percent, percent, rough
from ..courses import grid, path_listing
from ..events import USUAL, Cycle, order_in_words, order_listings
from ..parts import Listing, Part, Picture

_ROOM = 130
_NAMES_IN_A_CELL = 8
_COLUMNS = 3
_SHOWN_ATTRACTORS = 6
Namer = Callable[[str], str]


def view(fates: Fates, report: Report | None) -> Part:
    """Show the phenotypes and their conditions, and then the attractors."""
    name = wording.namer(fates)
    model = display_name(report.model.name, 40) if report else "the model"
    count, setting = wording.count_in_words(fates), wording.setting_in_words(fates)
    types = wording.cell_types_in_words(fates, _ROOM - len(model))
    lead = types or wording.phenotypes_in_words(fates, _ROOM - len(model))
    notes = [f"That is {setting} ({wording.how_found(fates)})."]
    notes[0] += f" It can reach {count}." if count else ""
    notes[0] += " Name other phenotypes with --phenotype." * bool(fates._ranks and not types)
    notes += wording.when_changes_act(fates, report.model, None) if report else []
    notes += filter(None, [wording.averages_in_words(fates)])
    cycles = _cycles(fates)
    notes += order_in_words(cycles, name)
    course, asked = fates.time_course, []
    if course and fates._asked_times:
        order = [
            *fates.scores,
            *(one for one in wording.by_probability(fates) if one in course.values),
        ]
        asked = [grid("Over time", fates, {display_name(name(n), 18): (course, n) for n in order})]
    listings = [
        *asked,
        _phenotypes(fates, name, lead.endswith(" more") and not fates.attractors),
        _attractors(fates, name),
        path_listing(fates, name),
        replace(_inputs(fates, name), **({"folded": True} if asked else {})),  # type: ignore[arg-type]
        *(replace(one, folded=True) for one in order_listings(cycles, name)),
        _lifetimes(fates),
        _tips(fates, name),
    ]
    pictures = [Picture("phenotypes", "The phenotypes' probabilities", (fates,))]
    if len(fates.groups) > 1 and fates.groups[0].mean_state:
        pictures.append(
            Picture(
                "fate_states",
                "Nodes against attractors",
                (fates,),
                {"top": 24},
                function="stable_states",
                wide=True,
            )
        )
    if fates.time_course:
        pictures.append(Picture("time_course", "The phenotypes over time", (fates,)))
    if rare_flips.ways_between(fates):
        pictures.append(
            Picture(
                "landscape",
                "The fates under rare flips",
                (fates,),
                wide=True,
                folded=True,
            )
        )
    if any(one.tips for one in fates.attractors):
        pictures.append(
            Picture("tips", "Which flip tips which fate", (fates,), wide=True, folded=True)
        )
    half_times = list(filter(None, [wording.half_times_in_words(fates)]))
    is_timed = fates.time is not None or bool(fates.protocol)
    notes += half_times * is_timed
    method = wording.fates_method(fates)
    return Part(
        "fates",
        "Fates",
        "Which fate does the cell take?",
        f"{wording.when(fates).capitalize()}, {model} has {lead}.{wording.file_time_in_words(fates)}",
        notes=notes,
        details=[
            *half_times * (not is_timed),
            *filter(None, [rare_flips.rare_flips_in_words(fates)]),
            method,
            wording.definitions(fates),
            *[USUAL] * any(not one.is_certain for one in cycles),
            *[rare_flips.DEFINITIONS] * bool(fates.attractors),
        ],
        pictures=pictures,
        listings=listings,
        methods=f"{method} {wording.definitions(fates)}",
        leads=True,
    )


def _cycles(fates: Fates) -> list[Cycle]:
    """Return the likeliest member of each row of attractors, if its order is known."""
    return [
        Cycle(title, one.events, one.order_share, one._in_every_round)
        for title, group in zip(wording.group_titles(fates), fates.groups, strict=True)
        for one in map(fates.attractors.__getitem__, group.members[:1])
        if one.events and one.order_share is not None
    ]


def _phenotypes(fates: Fates, name: Namer, is_cut: bool) -> Listing:
    order = [
        *wording.by_probability(fates),
        *(one for one in fates.phenotypes if one not in fates.leading),
    ]
    rows = [
        [
            name(one),
            measured_percent(fates.phenotypes[one]),
            "" if one in fates.probability_on else display_name(fates.definitions[one], 200),
        ]
        for one in order
    ]
    headings = ["Phenotype", ">Probability", "~Holds where"]
    return Listing("", headings, rows, 6, folded=not is_cut).trimmed()


def _recovery(fates: Fates, group: FateGroup) -> str:
    values = [one for place in group.members if (one := fates.attractors[place].recovery)]
    part = f" (of {len(values)})" if 0 < len(values) < group.count else ""
    if len(values) == 1:
        return measured_percent(values[0]) + part
    ends = dict.fromkeys(
        percent(pick(one.value for one in values)) for pick in (min, max) if values
    )
    span = "-".join(ends).replace("%-", "-")
    return "~" * any(one.standard_error for one in values) + span + part


def _attractors(fates: Fates, name: Namer) -> Listing:
    """List the attractors, with those that differ only in inputs as one row."""
    means = [one.mean_state for one in fates.groups]
    states = states_by_markers(means, name, _NAMES_IN_A_CELL, fates.leading)
    rows, names = [], wording.group_names(fates)
    for number, group in enumerate(fates.groups, start=1):
        sizes = [fates.attractors[place].states for place in group.members]
        is_fixed = all(mean in (0, 1) for mean in group.mean_state.values())
        kind = (
            attractor_kind(sizes[0], False)
            if len(set(sizes)) == 1 and len(sizes) == group.count
            else "fixed point"
            if is_fixed
            else "cyclic"
        )
        state = named(names[number - 1], states[number - 1])
        kind += f" ×{group.count:,}" if group.count > 1 else ""
        rows.append(
            [str(number), kind, measured_percent(group.basin_share), _recovery(fates, group), state]
        )
    title = (
        "Attractors"
        if sum(group.count for group in fates.groups) == fates.attractor_count
        else "The likeliest attractors"
    )
    title += (
        " (×n: so many that differ only in inputs)"
        if any(group.count > 1 for group in fates.groups)
        else ""
    )
    return Listing(
        title,
        [">No.", "~Kind", ">Basin", ">Recovery", "Where they differ"],
        rows,
        _SHOWN_ATTRACTORS,
        wraps=True,
    )


def _lifetimes(fates: Fates) -> Listing:
    """List the places by occupancy, each with the lifetimes of its members."""
    places = sorted(rare_flips.places_of(fates), key=lambda one: -round(one.occupancy.value, 12))
    rows = []
    for place, held in zip(
        places, rare_flips.names_of(places, fates, _NAMES_IN_A_CELL), strict=True
    ):
        fixed = sorted(place.members.values(), key=lambda one: float(one.lifetime or inf))
        texts = (
            rough(one.lifetime)
            if one.lifetime
            else "unknown"
            if one.recovery is None and one.occupancy and is_range(one.occupancy)
            else "no exit seen"
            if one.recovery and one.recovery.standard_error
            else "no exit"
            for one in (fixed[0], fixed[-1])
        )
        rows.append(
            [
                str(place.number),
                measured_percent(place.occupancy),
                " to ".join(dict.fromkeys(texts)),
                held,
            ]
        )
    headings = [">No.", ">Occupancy", ">Lifetime", "Has"]
    title = "Under rare flips"
    if fates.unfollowed:
        title += (
            f", which were not followed far enough for {percent(fates.unfollowed)} of the cells"
        )
    return Listing(title, headings, rows, _SHOWN_ATTRACTORS, folded=True)


def _tips(fates: Fates, name: Namer) -> Listing:
    """List the flips that tip the likeliest member of each group."""
    rows, titles = list[list[str]](), wording.group_titles(fates)
    for source, group in zip(titles, fates.groups, strict=True):
        flips = defaultdict(list)
        for tip in fates.attractors[group.members[0]].tips if group.members else ():
            chance = tip.probability
            about = f" ({percent(chance.value)})" if chance.value < 1 else ""
            if chance.standard_error:
                about = f" (~{percent(round(chance.value, 2) or chance.value)})"
            flips["other" if tip.group is None else titles[tip.group]].append(
                name(tip.node) + about
            )
        rows += ([source, to, listing(names, 2 * _NAMES_IN_A_CELL)] for to, names in flips.items())
    is_estimate = any("(~" in row[2] for row in rows)
    title = f"Flips that tip one into another, and how likely{' (~ is an estimate)' if is_estimate else ''}"
    if (tried := min((one.flips_tried for one in fates.attractors), default=1)) < 1:
        title += f", among a sample of {percent(tried)} of the flips"
    return Listing(title, ["From", "To", "Flip of"], rows, folded=True)


def _inputs(fates: Fates, name: Namer) -> Listing:
    """List the phenotypes by setting of the inputs, or else each input's largest effect."""
    if fates.by_inputs:
        spread = {
            one: [own.phenotypes[one].value for own in fates.by_inputs] for one in fates.leading
        }
        columns = sorted(spread, key=lambda one: -round(max(spread[one]) - min(spread[one]), 2))[
            :_COLUMNS
        ]
        rows = [
            [
                *(measured_percent(own.phenotypes[one]) for one in columns),
                ", ".join(
                    name(node) + (f" = {level}" if level > 1 else "")
                    for node, level in own.inputs.items()
                    if level
                )
                or "none",
            ]
            for own in fates.by_inputs
        ]
        return Listing(
            "By setting of the inputs",
            [*(f">{display_name(name(one), 18)}" for one in columns), "Inputs that are ON"],
            rows,
            4,
        )
    largest = {
        node: max(own.items(), key=lambda one: abs(one[1].value))
        for node, own in fates.input_effects.items()
    }
    ranking = sorted(largest.items(), key=lambda own: -abs(own[1][1].value) * own[1][1].is_clear)
    rows = [
        [name(node), _effect(one), name(phenotype) if one.is_clear else ""]
        for node, (phenotype, one) in ranking
    ]
    return Listing(
        "Each input's largest effect, ON against OFF", ["Input", ">Points", "On"], rows, 4
    )


def _effect(one: Value) -> str:
    if not one.is_clear:
        return "unclear" if one.standard_error else "no change"
    error = one.standard_error
    return in_points(one.value, error, sign=True) if error else f"{100 * one.value:+.3g}"
