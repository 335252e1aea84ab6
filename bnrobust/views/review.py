"""The review of a later version: its experiments, which edit did it, and the edits themselves."""

from __future__ import annotations

import shlex
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

from ..report.report import Report
from ..variants.comparing.edits import RuleEdit
from ..variants.comparing.results import ExperimentChange, Variant
from ..variants.shifts.values import Shift
from ..wording import edits as wording
from ..wording.shifts import by_effect, name_of, value_in_words
from ..wording.values import counted, display_name, in_words, number, short_names
from .parts import Listing, Part

_RULE_WIDTH, _WHOLE_RULE_WIDTH = 50, 300


def review_parts(
    place: int, first: Report, variant: Variant, is_alone: bool
) -> tuple[list[Part], list[Part]]:
    """Return the parts that go before the fates, and those after them."""
    labels = {one.name: one.label for one in variant.nodes}
    labels |= {name: one.label for name, one in first.nodes.items()}
    short = short_names(labels.values(), 22)

    def name(node: str) -> str:
        return short(labels[node]) if node in labels else display_name(node, 24)

    results = _moved(first, variant)
    edits = sorted(
        variant.edits,
        key=lambda one: (
            -len(one.breaks) - len(one.mends),
            -wording.size_of(one, results),
            -abs(one.sensitivity_after - one.sensitivity_before),
        ),
    )
    before = [_experiments(place, first, variant, edits, name)] if variant.experiments else []
    is_own_name = len(edits) == 1 and edits[0].node not in variant.keys
    after = [_causes(place, first, variant, edits, results, name)] if results and edits[1:] else []
    after += [_edits(place, variant, edits, name, bool(before or after))] if edits else []
    if is_own_name or not is_alone:
        after = [replace(one, folded=True) for one in after]
    return before, after


def _moved(first: Report, variant: Variant) -> list[str]:
    """Return the results whose edits were tried and that moved, the leading and largest first."""
    if not (first.fates and variant.fates and variant.edits and variant.edits[0].alone):
        return []
    shifts = {**variant.fates.scores, **variant.fates.phenotypes}
    order = by_effect(shifts, [*first.fates.scores, *first.fates.leading])
    return [one for one in order if shifts[one].effect][:3]


def _causes(
    place: int,
    first: Report,
    variant: Variant,
    edits: Sequence[RuleEdit],
    results: Sequence[str],
    name: wording.Namer,
) -> Part:
    """Give each edit's effect alone and undone, on the result that it moves most."""
    assert variant.fates is not None
    shifts = {**variant.fates.scores, **variant.fates.phenotypes}
    rows = []
    for edit in sorted(edits, key=lambda one: -wording.size_of(one, results)):
        if size := wording.size_of(edit, results):
            result = max(results, key=lambda one: wording.size_of(edit, [one]))
            values = [(side or {})[result] for side in (edit.alone, edit.undone)]
            cells = [
                value_in_words(one, result in variant.fates.scores)
                if isinstance(one, Shift) and one.effect
                else "unclear"
                if isinstance(one, Shift) and one.change
                else "no change"
                for one in values
            ]
            rows += [[name(edit.node), name(result), *cells]] * bool(size)
    idle = len(edits) - len(rows)
    clearly = "" if variant.fates.exact else "clearly "
    notes = [
        f"{'No' if idle > 1 else 'The'} other edit {'does not ' * (idle == 1)}{clearly}"
        f"move{'s' * (idle > 1)} {in_words(list(map(name, results)), 50).replace(' and ', ' or ')}."
    ] * bool(idle and rows)
    return Part(
        f"causes-{place}",
        "Causes",
        "Which edit did it?",
        wording.attribution(edits, results[0], shifts[results[0]], name),
        notes=notes,
        details=[
            "Alone is the first model with only that edit, and undone the later one without it."
        ],
        listings=[Listing("", ["Edit of", "Moves", ">Alone", ">Undone"], rows, 4)],
        leads=True,
    )


def _edits(
    place: int, variant: Variant, edits: Sequence[RuleEdit], name: wording.Namer, is_last: bool
) -> Part:
    """Show each edit in words, with its rule before and after."""
    names = {key: one for one, key in variant.keys.items()}

    def rows(width: int) -> list[list[str]]:
        found: list[list[str]] = []
        for edit in edits:
            after = (
                variant.report.nodes[variant.keys[edit.node]] if edit.node in variant.keys else None
            )
            sides = (number(one, 3) for one in (edit.sensitivity_before, edit.sensitivity_after))
            words = wording.edit_in_words(edit, after, names, name, 2 + 20 * (width > _RULE_WIDTH))
            old, new = wording.around_the_difference(*(_labelled(edit, variant)), width)
            found += (
                [name(edit.node), f"{words}. Sensitivity {' to '.join(sides)}."],
                ["  before", old],
                ["  after", new],
            )
        return found

    answer = f"{counted(len(edits), 'rule')} changed"
    if variant.rewritten:
        answer += f", and {variant.rewritten:,} {'was' if variant.rewritten == 1 else 'were'} only rewritten"
    headings, short, whole = (
        ["Rule of", "Edit"],
        rows(_RULE_WIDTH),
        rows(_WHOLE_RULE_WIDTH),
    )
    first = 3 * (3 if is_last else 4)
    return Part(
        f"edits-{place}",
        "Edits",
        "What was edited?",
        f"{answer}.",
        listings=[
            Listing("", headings, short, first, wraps=True),
            Listing(
                "With more of each rule",
                headings,
                whole * (whole != short),
                folded=True,
                wraps=True,
            ),
        ],
        leads=True,
    )


def _labelled(edit: RuleEdit, variant: Variant) -> tuple[str, str]:
    """Return both rules with labels in place of SBML's ids."""
    labels = {n: variant.report.nodes[key].label for n, key in variant.keys.items()}
    labels |= {one.name: one.label for one in variant.nodes}
    return wording.relabelled(edit.before, labels), wording.relabelled(edit.after, labels)


def _experiments(
    place: int, first: Report, variant: Variant, edits: Sequence[RuleEdit], name: wording.Namer
) -> Part:
    """Give both scores, and group the broken experiments by the edits that restore them."""
    from .experiments import one_by_one, titles_of

    every = variant.experiments
    broken = [one for one in every if one.before and not one.after]
    mended = [one for one in every if one.after and not one.before]
    answer = (
        f"{name_of(variant)} meets {sum(one.after for one in every):,} of "
        f"{counted(len(every), 'experiment')}, where {display_name(first.model.name, 80)} meets "
        f"{sum(one.before for one in every):,}. It breaks {len(broken):,} and mends {len(mended):,}."
    )
    groups = defaultdict(list)
    for one in broken:
        groups[one.restored_by].append(one.verdict)
    restored = [
        [
            str(len(own)),
            in_words(list(map(name, nodes)) or ["no single edit"], 24).replace(" and ", " or "),
            titles_of(own),
        ]
        for nodes, own in sorted(groups.items(), key=lambda one: -len(one[1]))
    ]
    most = sorted((one for one in edits if one.mends), key=lambda one: -len(one.mends))[:3]
    did = [
        f"{len(one.mends):,} {'without that' if place else 'would fail without the edit'} of {name(one.node)}"
        for place, one in enumerate(most)
    ]
    notes = [f"Of the mended ones, {in_words(did)}."] if did else []
    notes += [f"Mended: {titles_of([one.verdict for one in mended])}."] * bool(
        0 < len(mended) <= 10
    )
    listings = [
        Listing("", [">Broken", "Restored by undoing", "Experiments"], restored, 4, wraps=True),
        _each_broken(broken, name),
        one_by_one("Mended", [one.verdict for one in mended], folded=True),
    ]
    return Part(
        f"experiments-{place}",
        "Experiments",
        "Which experiments does it meet?",
        answer,
        notes=[*notes, *_repair(variant, name), *_doubts(every)],
        listings=listings,
        leads=True,
    )


def _each_broken(broken: Sequence[ExperimentChange], name: wording.Namer) -> Listing:
    from .experiments import one_by_one

    table = one_by_one("Broken", [one.verdict for one in broken], folded=True)
    rows = [
        [*row, ", ".join(map(name, one.restored_by))]
        for row, one in zip(table.rows, broken, strict=True)
    ]
    return replace(table, headings=[*table.headings, "Restored by"], rows=rows)


def _repair(variant: Variant, name: wording.Namer) -> list[str]:
    if (repair := variant.repair) is None:
        return []
    if repair.edits:
        nodes = in_words(list(map(name, repair.edits)))
        return [f"Undoing {nodes} restores all that broke, and breaks no other."]
    goal = (
        f"up to {repair.max_size} edits whose undoing restores all that broke, and breaks no other"
    )
    if repair.complete:
        return [f"There is no set of {goal}."]
    return [f"The search for a set of {goal}, was cut before it found one."]


def _doubts(every: Sequence[ExperimentChange]) -> list[str]:
    """Count the rows that have not passed for another reason than a clear failure."""
    changed = [one for one in every if one.before != one.after]
    close = sum(
        any(v and not v.decided for v in (one.verdict_before, one.verdict_after)) for one in changed
    )
    notes = [f"Of those that changed, {close:,} fail only as too close to call."] * bool(close)
    for side, which in (("verdict_before", "first"), ("verdict_after", "later")):
        if count := sum(getattr(one, side) is None for one in every):
            notes.append(
                f"The {which} model lacks a name in {counted(count, 'row')}, counted as not met."
            )
    return notes


def suggestions(variant: Variant) -> list[str]:
    """Offer the likely pairs of unmatched nodes, as options to paste."""
    options = [f"--match {shlex.quote(f'{a}={b}')}" for a, b in variant.suggested_matches]
    return [f"These may be the same nodes, and were not matched: {' '.join(options)}"] * bool(
        options
    )
