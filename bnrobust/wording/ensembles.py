"""The sentences that the report of an ensemble leads with."""

from __future__ import annotations

from collections import Counter
from math import hypot

from ..workflows.ensembles.results import TOLERANCE, Ensemble, Intervention
from .fates import setting_in_words, when
from .values import (
    agreeing,
    clearly,
    counted,
    display_name,
    in_words,
    measured,
    number,
    percent,
    span,
)

METHOD = (
    "Members count alike, and two rules are the same if their logic is. A mean's error is from sampling "
    f"alone. Members agree on a value if all lie within {TOLERANCE}, by four standard errors. "
    "They are grouped "
    "by k-means. A rule explains the share of a phenotype's variance that lies between groups of equal rule, "
    "and by chance is the mean of that over all shuffles of the members."
)


def label(found: Ensemble, name: str, width: int = 24) -> str:
    return display_name(found._labels.get(name, name), width)


def is_score(found: Ensemble, name: str) -> bool:
    return found._first is not None and name in found._first.scores


def amount(found: Ensemble, name: str, value: float) -> str:
    return number(value, 3) if is_score(found, name) else percent(value)


def points(found: Ensemble, name: str, change: float) -> str:
    if is_score(found, name):
        return f"{change:+.3g}" if change else "0"
    return f"{100 * change:+.1f}" if round(100 * change, 1) else "0"


def rules_in_words(found: Ensemble) -> str:
    count, distinct = len(found.members), len({tuple(one.rules.values()) for one in found.members})
    values = span([one.derrida_1 for one in found.members])
    if not found.rules:
        return f"All {count:,} members have the same rules, with D(1) = {values}."
    text = (
        f"The {count:,} members differ in the rules of {len(found.rules):,} of "
        f"{counted(found.nodes, 'node')}"
    )
    text += f", and {distinct:,} of them are distinct" * (distinct < count)
    return f"{text}. D(1) is {'from ' * (' to ' in values)}{values} (exact)."


def regulations_in_words(found: Ensemble) -> str:
    count = len(found.members)
    every = [one for one in found.regulations if sum(one.signs.values()) == count]
    alike = sum(len(one.signs) == 1 for one in every)
    signs = (
        "all with the same sign" if alike == len(every) else f"{alike:,} of them with the same sign"
    )
    return f"Of {counted(len(found.regulations), 'regulation')}, every member has {len(every):,}, {signs}."


def agreement(found: Ensemble) -> str:
    """Say first on which results the members disagree."""
    order = sorted(found.phenotypes.items(), key=lambda one: round(one[1].min - one[1].max, 9))
    apart = [
        f"{label(found, name)} ({amount(found, name, one.min)} to {amount(found, name, one.max)})"
        for name, one in order
        if one.agree is False
    ]
    near, unclear = (
        [label(found, n) for n, one in order if one.agree is kind] for kind in (True, None)
    )
    subject, sentences = f"The {len(found.members):,} members", list[str]()
    for verb, names in (("disagree on", apart), ("agree on", near)):
        if names:
            sentences.append(f"{'They' if sentences else subject} {verb} {in_words(names, 110)}.")
    if unclear:
        which = "they" if sentences else subject.lower()
        sentences.append(f"Sampling leaves open whether {which} agree on {in_words(unclear, 60)}.")
    return " ".join(sentences)


def setting(found: Ensemble, runs: int | None) -> str:
    assert found._first is not None
    how = f"estimates from {runs:,} runs a member" if runs else "exact"
    own = " Members have starts of their own too." * found._has_own_starts
    return f"That is {when(found._first)}, {setting_in_words(found._first)} ({how}).{own}"


def change_name(found: Ensemble, one: Intervention) -> str:
    return ", ".join(f"{label(found, node)} = {value}" for node, value in one.changes.items())


def best_change(found: Ensemble) -> str:
    """Say how many changes work in all members, and which is best."""
    first, count = found.scan[0], len(found.members)
    own = first.phenotypes[first.ranked_by]
    is_up = found.direction == "up" or (not found.direction and own.raised == first.works_in)
    sure, name = clearly(not found.scan_runs), label(found, first.ranked_by)
    verb = sure + ("raises" if is_up else "lowers")
    if not first.works_in:
        what = f"{verb} {name}" if found.direction else f"{sure}moves a phenotype"
        return f"None of the {counted(len(found.scan), 'change')} {what} in any member."
    everywhere = sum(one.works_in == count for one in found.scan)
    return (
        f"Of {counted(len(found.scan), 'change')}, {everywhere or 'none'} "
        f"work{'s' * (everywhere < 2)} in all {count:,} members. The best is {change_name(found, first)}, "
        f"which {verb} {name} in {'all' if first.works_in == count else f'{first.works_in:,}'} of them."
    )


def next_experiment(found: Ensemble) -> str | None:
    if not (disputed := found.most_disputed):
        return None
    (one, name), own = disputed, disputed[0].phenotypes[disputed[1]]
    ends = " to ".join(points(found, name, end) for end in (own.min_change, own.max_change))
    return (
        f"They disagree most on {change_name(found, one)}, so that is the experiment to do next: it moves "
        f"{label(found, name)} by {ends}, up in {own.raised:,} and down in {own.lowered:,}."
    )


def experiments_in_words(found: Ensemble) -> str:
    """Count the experiments that all, none or some members meet."""
    count = len(found.members)
    kinds = Counter[str]()
    for one in found.experiments:
        is_open = one.undecided and (one.passed + one.undecided == count or not one.passed)
        if one.passed == count:
            kinds["all"] += 1
        else:
            kinds["open" if is_open else "some" if one.passed else "none"] += 1
    scores = [one.experiments_passed or 0 for one in found.members]
    best = [
        display_name(one.name, 24) for one in found.members if one.experiments_passed == max(scores)
    ]
    clauses = [
        f"{kinds[kind]:,} {agreeing(kinds[kind], verb)} {rest}"
        for kind, verb, rest in (
            ("all", "are", "met by every member"),
            ("none", "are", "met by none"),
            ("some", "tell", "the members apart"),
        )
        if kinds[kind]
    ]
    text = f"Of {counted(len(found.experiments), 'experiment')}, {in_words(clauses or ['none is decided'])}."
    if kinds["open"]:
        text += f" {kinds['open']:,} {agreeing(kinds['open'], 'are')} left open, "
        text += "as some members are too close to call or cannot be run."
    if min(scores) == max(scores):
        return f"{text} Each member meets {scores[0]:,}."
    return (
        f"{text} Members meet from {min(scores):,} to {max(scores):,}, led by {in_words(best, 30)}."
    )


def robustness(found: Ensemble) -> str:
    """Name the most and the least coherent member, if they clearly differ."""
    every = [(one.coherence, display_name(one.name, 30)) for one in found.members if one.coherence]
    opening = f"From random states under {found._update} update"
    if not every:
        return f"{opening}, the runs settle too rarely to give any member's coherence."
    (least, last), (most, first) = (
        pick(every, key=lambda one: one[0].value) for pick in (min, max)
    )
    text = f"{opening}, no member is clearly more robust than another: coherence is {measured(most)} at most."
    if most.value - least.value > 4 * hypot(least.standard_error, most.standard_error) + 1e-12:
        text = (
            f"{opening}, the most robust member is {first}, with a coherence of {measured(most)}."
        )
        text += f" The least is {last}, with {measured(least)}."
    if found._shared_flips:
        text += f" That is over flips of the {counted(found._shared_flips, 'node')} that all have."
    elif found._shared_flips == 0:
        text += " No node is in all members, so each has its own nodes flipped."
    missing = len(found.members) - len(every)
    return text + f" In {counted(missing, 'member')} it is left open." * bool(missing)
