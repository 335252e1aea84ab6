"""The view of the control sets."""

from __future__ import annotations

from ...report.report import Report
from ...variants.control.results import Control
from ...wording import control as wording
from ...wording.analysis import notes_on, unused_in_words
from ...wording.values import IN_A_SENTENCE, display_name, measured_percent, percent, rough, span
from ..parts import Part

_SHOWN_LINES, _SHOWN_STEPS, _MOST_OPENED = 8, 12, 300


def view(found: Control, _: Report | None) -> Part:
    """Show the sets, their fates, and how one of them spreads."""
    part = Part(
        "control", "Control sets", "What is the least that forces the goal?", wording.answer(found)
    )
    part.note(
        *wording.cautions(found),
        wording.shared_in_words(found),
        *unused_in_words(found.model.stored.passed_over),
    )
    part.details += [f"The goal is {display_name(found.definition, 600)}."] * (
        found.goal != found.definition
    )
    part.explain(wording.METHOD).details.extend(
        one for one in notes_on(found.model) if one not in part.notes
    )
    if not (sets := found.sets):
        return part
    name, place = wording.namer(found), found._explained
    titles, chosen = [wording.set_in_words(one, name) for one in sets[:_MOST_OPENED]], sets[place]
    _add_lines(part, found)
    tried = (
        [
            str(k),
            wording.set_in_words(one, name),
            measured_percent(one.probability),
            rough(half) if half else "unknown",
        ]
        for k, one in enumerate(sets, start=1)
        for half in [one.half_time]
        if one.probability
    )
    title = (
        f"Tried by their fates, from {'a random' if found.start is None else 'the'} start, "
        "under asynchronous update"
    )
    part.table(title, [">No.", "Fix", ">Reach the goal", ">Half-time"], tried, stays=True)
    title = f"How set {place + 1} spreads: {wording.set_in_words(chosen, name)}"
    path = wording.path_rows(chosen, name)
    part.table(
        title, [">Step", "Value", "Because"], path, range(len(path))[:_SHOWN_STEPS], in_page=False
    )
    shares = (
        "" if one.upstream_robustness is None else percent(one.upstream_robustness) for one in sets
    )
    every = (
        [str(k), share, one.variant]
        for k, (one, share) in enumerate(zip(sets, shares, strict=True), 1)
    )
    headings = [">No.", ">Robustness", "For --variant"]
    part.table("Each set", headings, every, in_page=len(sets) > _MOST_OPENED, folded=True)
    part.note(None if chosen.by_spreading else f"On set {place + 1}: {wording.NO_PROOF}")
    if chosen.changes:
        part.draw("control_sets", "Sets against nodes", found, wide=True)
    if chosen.path:
        part.draw("control_path", "How a set spreads to the goal", found, place=place, wide=True)
    opened = [
        (t, one, name(one.hangs_on or ""), wording.path_rows(one, name))
        for t, one in zip(titles, sets, strict=False)
    ]
    part.widget = "control_sets", (opened, len(sets), wording.NO_PROOF)
    return part


def _add_lines(part: Part, found: Control) -> None:
    """List the sets that differ in one node as one row. A set keeps its names whole, to be pasted."""
    name, short, rows = wording.namer(found, IN_A_SENTENCE), wording.namer(found, 20), []
    for line in wording.lines_of(found.sets):
        own = [found.sets[place] for place in line.places]
        shares = [one.upstream_robustness for one in own if one.upstream_robustness is not None]
        rules = list(dict.fromkeys(short(one.hangs_on) for one in own if one.hangs_on))
        words = wording.line_in_words(line, found.sets, name) + " (defeated)" * bool(
            own[0].defeated
        )
        hangs_on = ", ".join(rules[:1] + ["…"] * (len(rules) > 1))
        rows.append([str(line.places[0] + 1), words, span(shares, percent), hangs_on])
    part.table("", [">No.", "Fix", ">Robustness", "~Hangs on"], rows, _SHOWN_LINES)
