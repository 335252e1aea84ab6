"""The review of a later version: its experiments, which edit did it, and the edits themselves."""

from __future__ import annotations

import shlex
from collections import defaultdict
from collections.abc import Mapping, Sequence

from ..report.report import Report
from ..variants.comparing.edits import RuleEdit
from ..variants.comparing.results import ExperimentChange, Repair, Variant
from ..variants.shifts.values import Shift
from ..wording import edits as wording
from ..wording.shifts import by_effect, name_of
from ..wording.values import (
    Namer,
    agreeing,
    clearly,
    counted,
    display_name,
    in_words,
    number,
    short_names,
    value_in_words,
)
from .experiments import add_each, titles_of
from .parts import Part, folded

_RULE_WIDTH, _WHOLE_RULE_WIDTH = 50, 300


def review_parts(
    place: int, first: Report, variant: Variant, is_alone: bool
) -> tuple[list[Part], Sequence[Part]]:
    """Return the parts that go before the fates, and those after them."""
    labels = {name: variant.report.nodes[key].label for name, key in variant.keys.items()}
    labels |= {name: one.label for name, one in first.nodes.items()}
    name, shifts, results = short_names(labels, 22, labels.__getitem__), dict[str, Shift](), []
    if first.fates and variant.fates and variant.edits and variant.edits[0].alone:
        shifts = {**variant.fates.scores, **variant.fates.phenotypes}
        order = by_effect(shifts, [*first.fates.scores, *first.fates.leading])
        results = [one for one in order if shifts[one].effect][:3]

    def weight(one: RuleEdit) -> tuple[float, ...]:
        sensitivity = abs(one.sensitivity_after - one.sensitivity_before)
        return len(one.breaks) + len(one.mends), wording.size_of(one, results), sensitivity

    edits, after = sorted(variant.edits, key=weight, reverse=True), []
    before = [_experiments(place, first, variant, edits, name)] if variant.experiments else []
    if results and edits[1:]:
        after.append(_causes(place, variant, edits, {one: shifts[one] for one in results}, name))
    after += [_edits(place, variant, edits, name, labels, bool(before or after))] if edits else []
    is_own_name = len(edits) == 1 and edits[0].node not in variant.keys
    return before, folded(after) if is_own_name or not is_alone else after


def _causes(
    place: int, variant: Variant, edits: Sequence[RuleEdit], moved: Mapping[str, Shift], name: Namer
) -> Part:
    """Give each edit's effect alone and undone, on the result that it moves most."""
    assert variant.fates is not None
    results, rows = list(moved), []
    answer = wording.attribution(edits, results[0], moved[results[0]], name)
    part = Part(f"causes-{place}", "Causes", "Which edit did it?", answer)
    part.details.append(
        "Alone is the first model with only that edit, and undone the later one without it."
    )
    for edit in sorted(edits, key=lambda one: -wording.size_of(one, results)):
        if wording.size_of(edit, results):
            result = max(results, key=lambda one: wording.size_of(edit, [one]))
            sides = (
                _effect((side or {})[result], result in variant.fates.scores)
                for side in (edit.alone, edit.undone)
            )
            rows.append([name(edit.node), name(result), *sides])
    if rows and (idle := len(edits) - len(rows)):
        how, names = clearly(variant.fates.exact), in_words(list(map(name, results)), 50, "or")
        part.note(
            f"No other edit {how}moves {names}."
            if idle > 1
            else f"The other edit does not {how}move {names}."
        )
    return part.table("", ["Edit of", "Moves", ">Alone", ">Undone"], rows, 4)


def _effect(shift: Shift, is_score: bool) -> str:
    if not shift.change:
        return "no change"
    return value_in_words(shift, is_score) if shift.effect else "unclear"


def _edits(
    place: int,
    variant: Variant,
    edits: Sequence[RuleEdit],
    name: Namer,
    labels: Mapping[str, str],
    is_last: bool,
) -> Part:
    """Show each edit in words, with its rule before and after."""
    names = {key: one for one, key in variant.keys.items()}

    def rows(width: int, phrases: int) -> list[list[str]]:
        found: list[list[str]] = []
        for edit in edits:
            after = variant.report.nodes.get(variant.keys.get(edit.node, ""))
            sides = " to ".join(
                number(one, 3) for one in (edit.sensitivity_before, edit.sensitivity_after)
            )
            words = wording.edit_in_words(edit, after, names, name, phrases)
            old, new = wording.around_the_difference(edit.before, edit.after, labels, width)
            found += [
                [name(edit.node), f"{words}. Sensitivity {sides}."],
                ["  before", old],
                ["  after", new],
            ]
        return found

    answer = f"{counted(len(edits), 'rule')} changed"
    if variant.rewritten:
        answer += (
            f", and {variant.rewritten:,} {agreeing(variant.rewritten, 'were')} only rewritten"
        )
    part = Part(f"edits-{place}", "Edits", "What was edited?", f"{answer}.")
    headings, short, whole = ["Rule of", "Edit"], rows(_RULE_WIDTH, 2), rows(_WHOLE_RULE_WIDTH, 22)
    part.table("", headings, short, range(len(short))[: 3 * (3 if is_last else 4)], wraps=True)
    return part.table(
        "With more of each rule", headings, whole * (whole != short), folded=True, wraps=True
    )


def _experiments(
    place: int, first: Report, variant: Variant, edits: Sequence[RuleEdit], name: Namer
) -> Part:
    """Give both scores, and group the broken experiments by the edits that restore them."""
    every, groups = variant.experiments, defaultdict(list)
    broken = [one for one in every if one.before and not one.after]
    mended = [one.verdict for one in every if one.after and not one.before]
    answer = (
        f"{name_of(variant)} meets {sum(one.after for one in every):,} of "
        f"{counted(len(every), 'experiment')}, where {display_name(first.model.name, 80)} meets "
        f"{sum(one.before for one in every):,}. It breaks {len(broken):,} and mends {len(mended):,}."
    )
    part = Part(f"experiments-{place}", "Experiments", "Which experiments does it meet?", answer)
    most = sorted((one for one in edits if one.mends), key=lambda one: -len(one.mends))[:3]
    ways = ("would fail without the edit", "without that", "without that")
    if did := [
        f"{len(one.mends):,} {way} of {name(one.node)}"
        for one, way in zip(most, ways, strict=False)
    ]:
        part.note(f"Of the mended ones, {in_words(did)}.")
    part.note(
        f"Mended: {titles_of(mended)}." * (0 < len(mended) <= 10),
        _repair(variant.repair, name),
        *_doubts(every),
    )
    for one in broken:
        groups[_restorers(one, name, 24)].append(one.verdict)
    ranked = sorted(groups.items(), key=lambda one: -len(one[1]))
    rows = ([str(len(own)), nodes, titles_of(own)] for nodes, own in ranked)
    part.table("", [">Broken", "Restored by undoing", "Experiments"], rows, 4, wraps=True)
    add_each(
        part,
        "Broken",
        [one.verdict for one in broken],
        True,
        [_restorers(one, name, None) for one in broken],
    )
    return add_each(part, "Mended", mended, folded=True)


def _restorers(one: ExperimentChange, name: Namer, room: int | None) -> str:
    nodes = one.restored_by or one.perhaps_restored_by
    text = in_words(list(map(name, nodes)) or ["no single edit"], room, "or")
    return text if nodes is one.restored_by or not nodes else f"perhaps {text}"


def _repair(repair: Repair | None, name: Namer) -> str | None:
    if repair is None:
        return None
    if repair.edits:
        return (
            f"Undoing {in_words(list(map(name, repair.edits)))} restores all that broke, "
            "and breaks no other."
        )
    sets, goal = f"of up to {repair.max_size} edits", "restores all that broke and breaks no other"
    if repair.cut_after:
        return f"{repair.cut_after} sets {sets} were undone before the search was cut. None clearly {goal}."
    doubt = " Some were too close to call." * (not repair.complete)
    return f"Of the sets {sets} to undo, none {clearly(repair.complete)}{goal}.{doubt}"


def _doubts(every: Sequence[ExperimentChange]) -> list[str]:
    """Count the rows that have not passed for another reason than a clear failure."""
    changed = [(one.verdict_before, one.verdict_after) for one in every if one.before != one.after]
    close = sum(any(one and not one.decided for one in both) for both in changed)
    notes = [f"Of those that changed, {close:,} fail only as too close to call."] * bool(close)
    for side, which in (("verdict_before", "first"), ("verdict_after", "later")):
        if count := sum(getattr(one, side) is None for one in every):
            notes.append(
                f"The {which} model lacks a name in {counted(count, 'row')}, counted as not met."
            )
    return notes


def suggestions(variant: Variant) -> str | None:
    """Offer the likely pairs of unmatched nodes, as options to paste."""
    options = " ".join(f"--match {shlex.quote(f'{a}={b}')}" for a, b in variant.suggested_matches)
    return options and f"These may be the same nodes, and were not matched: {options}"
