"""The view of damage over time."""

from __future__ import annotations

from math import hypot

from ...dynamics.damage import Damage, DamageCurve
from ...dynamics.estimates import Value
from ...report.report import Report
from ...wording.analysis import DYNAMICS
from ...wording.values import counted, measured, percent, short_names, with_error
from ..parts import Part, landmarks


def view(damage: Damage, report: Report | None) -> Part:
    """Give the distance over time, beside any control, and then by the flipped node."""
    last = len(damage.overall.mean_distance) - 1
    part = Part("damage", "Damage over time", "Does it last?", _answer(damage, last))
    part.methods.append("Damage over time was simulated.")
    part.explain(_description(damage)).draw("damage", "Mean distance over time", damage)
    part.draw("merged", "Share of merged pairs", damage, merged=True, function="damage")
    if sides := [with_error(means[last], errors[last]) for means, errors in damage._parts()]:
        part.note(
            f"Of that distance, {sides[0]} comes from the {percent(damage.input_share)} of pairs in "
            f"which an input was flipped, which never heals, and {sides[1]} from the other flips."
        )
    curves = damage.overall, damage.control, damage.input_flips, damage.other_flips
    rows = [
        [str(t), *(_distance(one, t) if one else "" for one in curves), _merged(damage.overall, t)]
        for t in range(last + 1)
    ]
    title = "Nodes that differ after t steps, and the share of pairs that have merged"
    headings = [">t", ">Distance", ">No flip", ">~Input flipped", ">~Other flips", ">Merged"]
    part.table(title, headings, rows, landmarks(last), in_page=False)
    by_node = damage.by_node or {}
    inputs = {n for n, one in report.nodes.items() if one.is_input} if report else ()
    name = short_names(by_node, 30, report.model.label if report else str)
    ranked = sorted(
        by_node.items(), key=lambda one: (one[0] in inputs, -one[1].mean_distance[last])
    )
    rows = [
        [name(n) + " (input)" * (n in inputs), _distance(one, last), _merged(one, last)]
        for n, one in ranked
    ]
    return part.table(
        f"Flips that leave most damage at t = {last}",
        ["Node", ">Distance", ">Merged"],
        rows,
        5,
        stays=True,
    )


def _distance(curve: DamageCurve, t: int) -> str:
    return with_error(curve.mean_distance[t], curve.distance_error[t])


def _merged(curve: DamageCurve, t: int) -> str:
    return with_error(curve.merged_share[t], curve.merged_error[t])


def _answer(damage: Damage, last: int) -> str:
    curve, control = damage.overall, damage.control
    flips = "one flip" if damage.flips in (1, "each") else f"{damage.flips} flips"
    text = (
        f"{counted(last, 'step')} after {flips}, an estimated {_distance(curve, last)} nodes differ"
    )
    if control is None:
        merged = percent(curve.merged_share[last])
        return f"{text} on average, and {merged} of the sampled pairs have merged."
    added = Value(
        curve.mean_distance[last] - control.mean_distance[last],
        hypot(curve.distance_error[last], control.distance_error[last]),
    )
    outcome = f"a difference of {measured(added)}" if added.is_clear else "which is not told apart"
    return f"{text}, against {_distance(control, last)} with no flip, {outcome}."


def _description(damage: Damage) -> str:
    """Say how the damage was simulated."""
    flips = (
        "each node in turn"
        if isinstance(damage.flips, str)
        else counted(damage.flips, "random node")
    )
    start = (
        f"after a burn-in of {counted(damage.burn_in, 'step')}"
        if damage.burn_in
        else "in random states"
    )
    pairs = f"{damage.pairs:,} pairs{' a node' * (damage.by_node is not None)}"
    step = " A step updates one node." * (damage.dynamics == "asynchronous")
    return (
        f"Estimates, with standard errors: {flips} flipped {start}, {DYNAMICS[damage.dynamics]} "
        f"dynamics, {pairs} (seed {damage.seed}).{step}"
    )
