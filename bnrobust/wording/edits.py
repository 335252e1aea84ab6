"""Edits to rules in words, and long rules cut around their difference."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Mapping, Sequence
from itertools import takewhile

from ..robustness.nodes import NodeReport
from ..variants.comparing.edits import RuleEdit, layer_places
from ..variants.shifts.values import Shift
from .values import Namer, agreeing, clearly, display_name, in_words

_VERBS = {"positive": "activates", "negative": "inhibits"}
_ROLES = {
    ("positive", 0): "is needed",
    ("positive", 1): "suffices",
    ("negative", 0): "blocks it",
    ("negative", 1): "suffices when OFF",
}
_TOKEN = re.compile(r'"[^"]*"|\w+|.', re.DOTALL)
_CONTEXT = 12


def edit_in_words(
    edit: RuleEdit, after: NodeReport | None, names: Mapping[str, str], name: Namer, most: int
) -> str:
    """Say what changed. A role in a later layer holds only while no earlier one decides."""
    if after is None or not after.regulators:
        return f"it is fixed at {edit.after if after is None else round(after.probability_on)}"
    signs, places = {names[n]: sign for n, sign in after.signs.items()}, layer_places(after, names)

    def role(node: str) -> str:
        if node not in places or len(signs) < 2:
            return _VERBS.get(signs[node], "acts both ways")
        return _ROLES[signs[node], places[node][1]] + f" in layer {places[node][0] + 1}" * bool(
            places[node][0]
        )

    said = defaultdict(list)
    for node in edit.added:
        said[f"is new, and {role(node)}"].append(name(node))
    for node in edit.dropped:
        said["is dropped"].append(name(node))
    for node in edit.sign_changed:
        said[f"now {_VERBS.get(signs[node], 'acts both ways')}"].append(name(node))
    for node in (*edit.now_sufficient, *edit.now_needed):
        said[f"now {role(node)}".replace("now is", "is now")].append(name(node))
    overruled = defaultdict(list)
    for node, other in edit.now_overrules:
        overruled[node].append(name(other))
    for node, others in overruled.items():
        said[f"now overrules {in_words(others, 30)}"].append(name(node))
    phrases = [
        f"{'each of ' * (len(nodes) > 1)}{in_words(nodes, 40)} {what}"
        for what, nodes in said.items()
    ]
    return (
        "; ".join(phrases[:most]) + "; and more" * (len(phrases) > most)
        or "its regulators combine in another way"
    )


def relabelled(rule: str, labels: Mapping[str, str]) -> str:
    return _TOKEN.sub(lambda found: labels.get(found[0], found[0]), rule)


def around_the_difference(
    before: str, after: str, labels: Mapping[str, str], width: int
) -> list[str]:
    """Write two rules with labels. If they are long, cut what they share at their beginning and end."""
    before, after = relabelled(before, labels), relabelled(after, labels)
    if max(len(before), len(after)) <= width:
        return [display_name(before, width), display_name(after, width)]
    both = [_TOKEN.findall(text) for text in (before, after)]
    head = _shared(*both)
    tail = _shared(*(one[head:][::-1] for one in both))
    start, end = "".join(both[0][:head]), "".join(both[0][len(both[0]) - tail :])
    middles = ["".join(one[head : len(one) - tail]) for one in both]
    # What the difference leaves of the width goes to its two sides.
    room = max(width - 2 - max(map(len, middles)), 2 * _CONTEXT)
    left = min(len(start), max(room // 2, room - len(end)))
    start = "…" + start[-left:] if len(start) > left else start
    end = end[: room - left] + "…" if len(end) > room - left else end
    return [display_name(start + one + end, width) for one in middles]


def _shared(first: Sequence[str], second: Sequence[str]) -> int:
    return sum(1 for _ in takewhile(bool, map(str.__eq__, first, second)))


def size_of(edit: RuleEdit, results: Sequence[str]) -> float:
    """Return how much an edit does to these results, alone and when it is undone."""
    sides = [side[name] for side in (edit.alone, edit.undone) if side for name in results]
    return round(sum(abs(one.effect) for one in sides), 12)


def attribution(edits: Sequence[RuleEdit], result: str, whole: Shift, name: Namer) -> str:
    """Say which edits account for the change in one result, and which act only together."""

    def share(side: Mapping[str, Shift] | None, sign: int) -> float:
        return sign * side[result].effect / whole.effect if side else 0.0

    shares = {name(one.node): (share(one.alone, 1), share(one.undone, -1)) for one in edits}
    shares = dict(sorted(shares.items(), key=lambda one: -round(sum(one[1]), 9)))
    subject, sure, sentences = name(result), clearly(not whole.change_error), []
    if own := [n for n, (alone, undone) in shares.items() if alone > 0 and undone > 0]:
        alone, undone = shares[own[0]]
        sentences.append(
            f"The edit of {own[0]} does most to {subject}: alone it makes {alone:.0%} of the change, "
            f"and undoing it takes back {undone:.0%}."
        )
    if nodes := [n for n, (alone, undone) in shares.items() if alone <= 0 < undone]:
        sentences.append(
            f"{_edits_of(nodes, sure + 'move')} {subject} that way only together with other edits."
        )
    if nodes := [n for n, (alone, undone) in shares.items() if undone <= 0 < alone]:
        sentences.append(
            f"{_edits_of(nodes, 'move')} {subject} alone, but undoing "
            f"{'one' if nodes[1:] else 'it'} takes nothing {sure}back, as other edits stand in."
        )
    return " ".join(sentences) or (
        f"No single edit {sure}moves {subject} that way, alone or undone. So edits act together, "
        "or the files differ in their rates or starts."
    )


def _edits_of(nodes: Sequence[str], verb: str) -> str:
    return f"The edit{'s' * (len(nodes) > 1)} of {in_words(nodes, 40)} {agreeing(len(nodes), verb)}"
