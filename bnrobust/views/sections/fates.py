"""The view of the fates."""

from __future__ import annotations

from collections import defaultdict
from math import inf

from bnrobust_parsers.errors import listing

from ...dynamics.estimates import Value
from ...dynamics.fates.results import Fate, FateGroup, Fates
from ...report.report import Report
from ...wording import fates as wording
from ...wording import rare_flips
from ...wording.attractors import attractor_kind, named, states_by_markers
from ...wording.values import (
    Namer,
    display_name,
    in_points,
    is_range,
    measured_percent,
    percent,
    rough,
    span,
)
from ..attractors import NAMES_IN_A_CELL, SHOWN_ATTRACTORS, Cycle, add_attractors, add_orders
from ..courses import add_grid, add_path
from ..parts import Part

_ROOM, _COLUMNS = 130, 3


def view(fates: Fates, report: Report | None) -> Part:
    """Show the phenotypes and their conditions, and then the attractors."""
    name = wording.namer(fates)
    model = display_name(report.model.name, 40) if report else "the model"
    count = wording.count_in_words(fates)
    types = wording.cell_types_in_words(fates, _ROOM - len(model))
    lead = types or wording.phenotypes_in_words(fates, _ROOM - len(model))
    answer = f"{wording.when(fates).capitalize()}, {model} has {lead}.{wording.file_time_in_words(fates)}"
    part = Part("fates", "Fates", "Which fate does the cell take?", answer)
    note = f"That is {wording.setting_in_words(fates)} ({wording.how_found(fates)})."
    note += f" It can reach {count}." if count else ""
    note += " Name other phenotypes with --phenotype." * bool(fates._ranks and not types)
    part.note(
        note,
        wording.when_changes_act(fates, report.model) if report else None,
        wording.averages_in_words(fates),
    )
    halves = wording.half_times_in_words(fates)
    is_timed = fates.time is not None or bool(fates.protocol)
    part.details += filter(
        None, [None if is_timed else halves, rare_flips.rare_flips_in_words(fates)]
    )
    part.explain(wording.fates_method(fates), wording.definitions(fates))
    _add_phenotypes(part, fates, name, lead.endswith(" more") and not fates.attractors)
    _add_attractors(part, fates, name)
    add_path(part, fates, name)
    _add_inputs(part, fates, name)
    cycles = [
        Cycle(title, one.events, one.order_share, one._in_every_round)
        for title, one in _leaders(fates)
        if one.events and one.order_share is not None
    ]
    add_orders(part, cycles, name, are_folded=True)
    part.note(halves if is_timed else None)
    part.details += [rare_flips.DEFINITIONS] * bool(fates.attractors)
    _add_lifetimes(part, fates)
    _add_tips(part, fates, name)
    if (course := fates.time_course) and fates._asked_times:
        order = [
            one for one in (*fates.scores, *wording.by_probability(fates)) if one in course.values
        ]
        add_grid(part, "Over time", fates, {display_name(name(n), 18): (course, n) for n in order})
    part.draw("phenotypes", "The phenotypes' probabilities", fates)
    if len(fates.groups) > 1 and fates.groups[0].mean_state:
        part.draw(
            "fate_states",
            "Nodes against attractors",
            fates,
            top=24,
            function="stable_states",
            wide=True,
        )
    if fates.time_course:
        part.draw("time_course", "The phenotypes over time", fates)
    if rare_flips.ways_between(fates):
        part.draw("landscape", "The fates under rare flips", fates, wide=True, folded=True)
    if any(one.tips for one in fates.attractors):
        part.draw("tips", "Which flip tips which fate", fates, wide=True, folded=True)
    return part


def _leaders(fates: Fates) -> list[tuple[str, Fate]]:
    """Return the title and the likeliest member of each row of attractors that has a listed one."""
    groups = zip(wording.group_titles(fates), fates.groups, strict=True)
    return [(title, fates.attractors[one.members[0]]) for title, one in groups if one.members]


def _add_phenotypes(part: Part, fates: Fates, name: Namer, is_cut: bool) -> None:
    texts = {
        n: display_name(text, 200)
        for n, text in fates.definitions.items()
        if n not in fates.probability_on
    }
    order = dict.fromkeys([*wording.by_probability(fates), *fates.phenotypes])
    rows = ([name(n), measured_percent(fates.phenotypes[n]), texts.get(n, "")] for n in order)
    part.table("", ["Phenotype", ">Probability", "~Holds where"], rows, 6, folded=not is_cut)


def _recovery(fates: Fates, group: FateGroup) -> str:
    values = [one for place in group.members if (one := fates.attractors[place].recovery)]
    some = f" (of {len(values)})" if 0 < len(values) < group.count else ""
    if len(values) == 1:
        return measured_percent(values[0]) + some
    ends = span([one.value for one in values], percent, "-").replace("%-", "-")
    return "~" * any(one.standard_error for one in values) + ends + some


def _add_attractors(part: Part, fates: Fates, name: Namer) -> None:
    """List the attractors, with those that differ only in inputs as one row."""
    means, rows = [one.mean_state for one in fates.groups], []
    states = states_by_markers(means, name, NAMES_IN_A_CELL, fates.leading)
    for group, own, state in zip(fates.groups, wording.group_names(fates), states, strict=True):
        sizes = [fates.attractors[place].states for place in group.members]
        kind = "fixed point" if {*group.mean_state.values()} <= {0, 1} else "cyclic"
        if len(set(sizes)) == 1 and len(sizes) == group.count:
            kind = attractor_kind(sizes[0], False)
        share = measured_percent(group.basin_share)
        rows.append((kind, group.count, share, _recovery(fates, group), named(own, state)))
    are_all = sum(group.count for group in fates.groups) == fates.attractor_count
    add_attractors(part, "Attractors" if are_all else "The likeliest attractors", rows)


def _lifetime(one: Fate) -> str:
    if one.lifetime:
        return rough(one.lifetime)
    if one.recovery is None and one.occupancy and is_range(one.occupancy):
        return "unknown"
    return "no exit seen" if one.recovery and one.recovery.standard_error else "no exit"


def _add_lifetimes(part: Part, fates: Fates) -> None:
    """List the places by occupancy, each with the lifetimes of its members."""
    places = sorted(rare_flips.places_of(fates), key=lambda one: -round(one.occupancy.value, 12))
    rows = []
    for place, held in zip(
        places, rare_flips.names_of(places, fates, NAMES_IN_A_CELL), strict=True
    ):
        members = sorted(place.members.values(), key=lambda one: float(one.lifetime or inf))
        lifetimes = " to ".join(dict.fromkeys(map(_lifetime, (members[0], members[-1]))))
        rows.append([str(place.number), measured_percent(place.occupancy), lifetimes, held])
    title = "Under rare flips"
    if fates.unfollowed:
        title += (
            f", which were not followed far enough for {percent(fates.unfollowed)} of the cells"
        )
    part.table(
        title, [">No.", ">Occupancy", ">Lifetime", "Has"], rows, SHOWN_ATTRACTORS, folded=True
    )


def _add_tips(part: Part, fates: Fates, name: Namer) -> None:
    """List the flips that tip the likeliest member of each group."""
    rows, titles = list[list[str]](), wording.group_titles(fates)
    for source, leader in _leaders(fates):
        flips = defaultdict(list)
        for tip in leader.tips:
            chance = tip.probability
            about = f" ({percent(chance.value)})" if chance.value < 1 else ""
            if chance.standard_error:
                about = f" (~{percent(round(chance.value, 2) or chance.value)})"
            flips["other" if tip.group is None else titles[tip.group]].append(
                name(tip.node) + about
            )
        rows += ([source, to, listing(names, 2 * NAMES_IN_A_CELL)] for to, names in flips.items())
    title = "Flips that tip one into another, and how likely"
    title += " (~ is an estimate)" * any("(~" in row[2] for row in rows)
    if (tried := min((one.flips_tried for one in fates.attractors), default=1)) < 1:
        title += f", among a sample of {percent(tried)} of the flips"
    part.table(title, ["From", "To", "Flip of"], rows, folded=True)


def _add_inputs(part: Part, fates: Fates, name: Namer) -> None:
    """List the phenotypes by setting of the inputs, or else each input's largest effect."""
    rows = []
    if fates.by_inputs:
        values = {n: [own.phenotypes[n].value for own in fates.by_inputs] for n in fates.leading}
        shown = sorted(values, key=lambda n: -round(max(values[n]) - min(values[n]), 2))[:_COLUMNS]
        for own in fates.by_inputs:
            on = (
                name(node) + f" = {level}" * (level > 1)
                for node, level in own.inputs.items()
                if level
            )
            rows.append(
                [*(measured_percent(own.phenotypes[n]) for n in shown), ", ".join(on) or "none"]
            )
        headings = [*(f">{display_name(name(n), 18)}" for n in shown), "Inputs that are ON"]
        part.table("By setting of the inputs", headings, rows, 4)
        return
    largest = [
        (node, *max(own.items(), key=lambda one: abs(one[1].value)))
        for node, own in fates.input_effects.items()
    ]
    for node, phenotype, one in sorted(
        largest, key=lambda own: -abs(own[2].value) * own[2].is_clear
    ):
        rows.append([name(node), _effect(one), name(phenotype) if one.is_clear else ""])
    part.table("Each input's largest effect, ON against OFF", ["Input", ">Points", "On"], rows, 4)


def _effect(one: Value) -> str:
    if not one.is_clear:
        return "unclear" if one.standard_error else "no change"
    error = one.standard_error
    return in_points(one.value, error, sign=True) if error else f"{100 * one.value:+.3g}"
