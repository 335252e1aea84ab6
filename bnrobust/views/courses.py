"""Time courses that were asked for, as a grid and in a sentence, and the path of a single cell."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from math import hypot
from typing import NamedTuple

import numpy as np

from ..dynamics.estimates import CLEAR_ERRORS, Value
from ..dynamics.fates.results import Fates, TimeCourse
from ..wording.values import display_name, from_to, in_words, measured, measured_percent, number
from .parts import Listing

_ROWS, _COLUMNS, _FEW_NODES = 12, 4, 24
_ROUNDING = 1e-9


class Gap(NamedTuple):
    """The largest clear difference between a variant's course and the first model's."""

    size: float
    variant: str
    result: str
    place: int


def _value(course: TimeCourse, name: str, place: int) -> Value:
    return Value(course.values[name][place], course.errors[name][place])


def largest_gap(first: TimeCourse, later: Mapping[str, TimeCourse]) -> Gap | None:
    gaps = (
        Gap(round(abs(new.value - old.value), 12), variant, name, place)
        for variant, course in later.items()
        for name in first.values
        for place in range(len(first.times) * (name in course.values))
        for old, new in [(_value(first, name, place), _value(course, name, place))]
        if abs(new.value - old.value)
        > _ROUNDING + CLEAR_ERRORS * hypot(old.standard_error, new.standard_error)
    )
    return max(gaps, key=lambda gap: gap.size, default=None)


def gap_in_words(fates: Fates, later: Mapping[str, TimeCourse], name: Callable[[str], str]) -> str:
    """Say where the courses differ most, among the times that were asked for."""
    assert (first := fates.time_course) is not None  # noqa: RUF018
    if not (gap := largest_gap(first, later)):
        is_exact = not any(one.runs for one in (first, *later.values()))
        return f"At the times asked for, the courses {'are the same' if is_exact else 'have no clear gap'}."
    values = (_value(one, gap.result, gap.place) for one in (first, later[gap.variant]))
    move = from_to(next(values), next(values), gap.result not in fates.scores)
    return (
        f"The largest gap is at time {number(first.times[gap.place], 6)}, where {gap.variant} takes "
        f"{name(gap.result)} {move}."
    )


def grid(
    title: str, fates: Fates, columns: Mapping[str, tuple[TimeCourse, str]], kept: int = 0
) -> Listing:
    """List some curves side by side. The row at the place `kept` is among those that a terminal shows."""
    shown, times = list(columns.items())[:_COLUMNS], next(iter(columns.values()))[0].times
    rows = [
        [number(time, 6)]
        + [
            (measured if name in fates.scores else measured_percent)(_value(course, name, place))
            for _, (course, name) in shown
        ]
        for place, time in enumerate(times)
    ]
    places = {kept, *np.linspace(0, len(times) - 1, _ROWS).round().astype(int).tolist()}
    title += f" (the first {_COLUMNS} of {len(columns)}; --table time_course has all)" * (
        len(columns) > _COLUMNS
    )
    return Listing(title, [">Time", *(f">{heading}" for heading, _ in shown)], rows, sorted(places))


def path_listing(fates: Fates, name: Callable[[str], str]) -> Listing:
    """List a single cell's states under synchronous update. In a large model, list what changes."""
    path, is_small, rows = fates._path, len(fates.probability_on) <= _FEW_NODES, []
    for step, state in enumerate(path):
        before = path[step - 1] if step and not is_small else ()
        changes = [("" if is_small else "+") + name(node) for node in state if node not in before]
        changes += (f"-{name(node)}" for node in before if node not in state)
        rows.append([str(step), display_name(in_words(changes, None), 300) if changes else "none"])
    title = "The path of the cell"
    if fates._path_returns_to is not None:
        last, back = len(path) - 1, fates._path_returns_to
        title += (
            f", to a fixed point at round {last}"
            if back == last
            else f", which then goes back to round {back}"
        )
    return Listing(
        title, [">Round", "ON" if is_small else "Rises and falls"], rows, _ROWS, wraps=True
    )
