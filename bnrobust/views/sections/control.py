"""The view of the control sets."""

from __future__ import annotations

from ...report.report import Report
from ...variants.control.results import Control
from ...wording import control as wording
from ...wording.analysis import notes_on, unused_in_words
from ...wording.values import IN_A_SENTENCE, display_name, measured_percent, percent, rough
from ..parts import Listing, Part, Picture

_SHOWN_LINES, _SHOWN_STEPS, _MOST_OPENED = 8, 12, 300


def view(found: Control, _: Report | None) -> Part:
    """Show the sets, their fates, and how one of them spreads."""
    name, sets, pictures, listings = wording.namer(found), found.sets, [], []
    notes = [*wording.cautions(found), *wording.shared_in_words(found)]
    notes += unused_in_words(found.model.stored.passed_over)
    details = [wording.METHOD, *(one for one in notes_on(found.model) if one not in notes)]
    if found.goal != found.definition:
        details.insert(0, f"The goal is {display_name(found.definition, 600)}.")
    if sets:
        chosen, number = sets[found._explained], found._explained + 1
        title = f"How set {number} spreads: {wording.set_in_words(chosen, name)}"
        rows = wording.path_rows(chosen, name)
        path = Listing(title, [">Step", "Value", "Because"], rows, _SHOWN_STEPS, in_page=False)
        listings = [_lines(found), _fates(found), path, _every_set(found)]
        notes += [] if chosen.by_spreading else [f"On set {number}: {wording.NO_PROOF}"]
        if chosen.changes:
            pictures.append(Picture("control_sets", "Sets against nodes", (found,), wide=True))
        if chosen.path:
            options = {"place": found._explained}
            pictures.append(
                Picture(
                    "control_path", "How a set spreads to the goal", (found,), options, wide=True
                )
            )
    opened = [
        (
            wording.set_in_words(one, name),
            one,
            name(one.hangs_on or ""),
            wording.path_rows(one, name),
        )
        for one in sets[:_MOST_OPENED]
    ]
    return Part(
        "control",
        "Control sets",
        "What is the least that forces the goal?",
        wording.answer(found),
        notes=notes,
        details=details,
        pictures=pictures,
        listings=listings,
        methods=wording.METHOD,
        leads=True,
        widget=("control_sets", (opened, len(sets), wording.NO_PROOF)) if sets else None,
    )


def _lines(found: Control) -> Listing:
    # A set keeps its names whole, so that it can be pasted.
    name, short, rows = wording.namer(found, IN_A_SENTENCE), wording.namer(found, 20), []
    for line in wording.lines_of(found.sets):
        own = [found.sets[place] for place in line.places]
        shares = [share for one in own if (share := one.upstream_robustness) is not None]
        span = " to ".join(dict.fromkeys(percent(pick(shares)) for pick in (min, max) if shares))
        rules = list(dict.fromkeys(short(one.hangs_on) for one in own if one.hangs_on))
        words = wording.line_in_words(line, found.sets, name) + " (defeated)" * bool(
            own[0].defeated
        )
        rows.append(
            [str(line.places[0] + 1), words, span, ", ".join(rules[:1] + ["…"] * (len(rules) > 1))]
        )
    return Listing("", [">No.", "Fix", ">Robustness", "~Hangs on"], rows, _SHOWN_LINES).trimmed()


def _every_set(found: Control) -> Listing:
    rows = [
        [str(number), "" if share is None else percent(share), one.variant]
        for number, one in enumerate(found.sets, start=1)
        for share in [one.upstream_robustness]
    ]
    headings = [">No.", ">Robustness", "For --variant"]
    return Listing("Each set", headings, rows, in_page=len(rows) > _MOST_OPENED, folded=True)


def _fates(found: Control) -> Listing:
    name = wording.namer(found)
    rows = [
        [
            str(number),
            wording.set_in_words(one, name),
            measured_percent(one.probability),
            rough(one.half_time) if one.half_time else "unknown",
        ]
        for number, one in enumerate(found.sets, start=1)
        if one.probability
    ]
    start = "a random" if found.start is None else "the"
    title = f"Tried by their fates, from {start} start, under asynchronous update"
    return Listing(title, [">No.", "Fix", ">Reach the goal", ">Half-time"], rows)
