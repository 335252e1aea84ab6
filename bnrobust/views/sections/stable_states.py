"""The view of the stable states."""

from __future__ import annotations

from ...dynamics.stable.results import StableStates
from ...report.report import Report
from ...wording import stable_states as wording
from ...wording.analysis import notes_on
from ...wording.values import counted, display_name, in_words, short_names
from ..parts import Listing, Part, Picture

_MOST_COLUMNS, _MOST_ROWS, _FIRST_ROWS = 12, 40, 16
_METHOD = (
    "The minimal trap spaces were listed by answer-set solving, with clingo. They are the same under "
    "any update and any rates. Each holds an attractor, and an attractor outside them all is not listed."
)


def view(found: StableStates, _: Report | None) -> Part:
    columns = wording.columns_of(found)
    shown = columns[:_MOST_COLUMNS]
    species = wording.species_of(found.model, shown[0].means if shown else ())
    short = short_names(species, 20)
    cells = {name: [one.level_text(own) for one in shown] for name, own in species.items()}
    differing = [name for name, own in cells.items() if len(set(own)) > 1 or len(shown) == 1]
    headings = ["Node", *(f">{number}" for number in range(1, len(shown) + 1))]
    title = (
        f"The first {len(shown)} of {len(columns):,}" if len(columns) > len(shown) else "The states"
    )
    title += ", where they differ" * (len(shown) > 1)
    title += " (* is free)" * any("*" in own for own in cells.values())
    inputs = wording.species_of(found.model, found.inputs)
    about = [
        [
            one.title,
            "fixed point" if one.members[0].is_fixed_point else "trap space",
            wording.inputs_in_words(one, found, inputs, place < _MOST_ROWS) if found.inputs else "",
        ]
        for place, one in enumerate(columns)
    ]
    same = [[short(name), own[0]] for name, own in cells.items() if name not in differing]
    # Of many nodes, one for each pattern tells the states apart.
    patterns = {tuple(cells[name]): place for place, name in reversed(list(enumerate(differing)))}
    first = (
        _FIRST_ROWS if len(differing) <= _FIRST_ROWS else sorted(patterns.values())[:_FIRST_ROWS]
    )
    described = len(shown) if len(differing) <= _FIRST_ROWS else 6
    listings = [
        Listing("", ["State", "~Kind", "Inputs that allow it"], about, described).trimmed(),
        Listing(
            title,
            headings,
            [[short(name), *cells[name]] for name in differing],
            first,
            in_page=False,
        ),
        Listing("The same in all of those", ["Node", ">Level"], same, folded=True),
    ]
    names = [
        display_name(name, 30) for name in dict.fromkeys(one.name for one in found.states) if name
    ]
    distinct = counted(len(columns), "state" if found.complete else "listed state")
    notes = [f"Apart from the inputs, that makes {distinct}."] * (len(columns) < len(found.states))
    notes += [f"Among them: {in_words(names, 150)}."] if names else []
    notes += ["A cut list is no fair sample, and may lack whole cell types that have no name."] * (
        not found.complete
    )
    picture = Picture("stable_states", "Nodes against stable states", (found,), wide=True)
    return Part(
        "stable-states",
        "Stable states",
        "Which stable states does it have?",
        f"{display_name(found.model.name, 100)} {wording.count_in_words(found)}",
        notes=notes,
        details=[_METHOD, *notes_on(found.model)],
        pictures=[picture] * bool(cells),
        listings=listings,
        methods=_METHOD,
        leads=True,
    )
