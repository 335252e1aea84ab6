"""The view of the stable states."""

from __future__ import annotations

from ...dynamics.stable.results import StableStates
from ...report.report import Report
from ...wording import stable_states as wording
from ...wording.analysis import notes_on
from ...wording.values import counted, display_name, in_words, short_names
from ..parts import Part

_MOST_COLUMNS, _MOST_ROWS, _FIRST_ROWS = 12, 40, 16
_METHOD = (
    "The minimal trap spaces were listed by answer-set solving, with clingo. They are the same under "
    "any update and any rates. Each holds an attractor, and an attractor outside them all is not listed."
)


def view(found: StableStates, _: Report | None) -> Part:
    """Count and name the states, and set the first ones side by side where they differ."""
    columns = wording.columns_of(found)
    answer = f"{display_name(found.model.name, 100)} {wording.count_in_words(found)}"
    part = Part("stable-states", "Stable states", "Which stable states does it have?", answer)
    part.explain(_METHOD).details.extend(notes_on(found.model))
    if len(columns) < len(found.states):
        distinct = counted(len(columns), "state" if found.complete else "listed state")
        part.note(f"Apart from the inputs, that makes {distinct}.")
    if names := dict.fromkeys(one.name for one in found.states if one.name):
        part.note(f"Among them: {in_words([display_name(name, 30) for name in names], 150)}.")
    if not found.complete:
        part.note("A cut list is no fair sample, and may lack whole cell types that have no name.")
    shown, inputs = columns[:_MOST_COLUMNS], wording.species_of(found.model, found.inputs)
    about = (
        [
            one.title,
            "fixed point" if one.members[0].is_fixed_point else "trap space",
            wording.inputs_in_words(one, found, inputs, place < _MOST_ROWS) if found.inputs else "",
        ]
        for place, one in enumerate(columns)
    )
    species = wording.species_of(found.model, shown[0].means if shown else ())
    short = short_names(species, 20)
    cells = {short(name): [one.level_text(own) for one in shown] for name, own in species.items()}
    differing = [name for name, own in cells.items() if len(set(own)) > 1 or len(shown) == 1]
    is_long, title = len(differing) > _FIRST_ROWS, f"The first {len(shown)} of {len(columns):,}"
    part.table(
        "",
        ["State", "~Kind", "Inputs that allow it"],
        about,
        6 if is_long else len(shown),
        wraps=True,
    )
    title = (title if len(columns) > len(shown) else "The states") + ", where they differ" * (
        len(shown) > 1
    )
    title += " (* is free)" * any("*" in own for own in cells.values())
    # Of many nodes, one for each pattern tells the states apart.
    patterns = {tuple(cells[name]): place for place, name in reversed(list(enumerate(differing)))}
    first = sorted(patterns.values())[:_FIRST_ROWS] if is_long else range(len(differing))
    headings = ["Node", *(f">{k + 1}" for k in range(len(shown)))]
    rows = ([n, *cells[n]] for n in differing)
    part.table(title, headings, rows, first, in_page=False, stays=True)
    same = ([name, own[0]] for name, own in cells.items() if name not in differing)
    part.table("The same in all of those", ["Node", ">Level"], same, folded=True)
    return (
        part.draw("stable_states", "Nodes against stable states", found, wide=True)
        if cells
        else part
    )
