"""An attractor in a few words, which tell it from the others."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterable, Mapping, Sequence

from bnrobust_parsers.errors import listing

from .values import display_name

_FEW_MARKERS, _LEADING_MARKERS, _ROWS_TOLD_APART = 12, 3, 40


def attractor_kind(length: int | None, is_cycle: bool = True) -> str:
    if length is None or length == 1:
        return "fixed point" if length else "trap space"
    return f"cycle of {length}" if is_cycle else f"{length:,} states"


def state_in_words(
    means: Mapping[str, float], label: Callable[[str], str], most: int, first: Collection[str] = ()
) -> str:
    """Name the nodes that are not always OFF, with the `first` ones before the others.

    If there are none, name those that are OFF, as nodes that were not given may be ON or vary.
    """
    means = dict(sorted(means.items(), key=lambda one: one[0] not in first))
    groups = {
        "ON": [display_name(label(node), 40) for node, mean in means.items() if mean == 1],
        "varying": [display_name(label(node), 40) for node, mean in means.items() if 0 < mean < 1],
    }
    parts = [f"{kind}: {listing(nodes, most)}" for kind, nodes in groups.items() if nodes]
    firsts = [means[node] for node in first if node in means]
    if 1 not in firsts and any(firsts):
        parts.reverse()
    off = listing((display_name(label(node), 40) for node in means), most)
    return "; ".join(parts) or (f"OFF: {off}" if means else "")


def marker_nodes(states: list[Mapping[str, float]]) -> list[str]:
    """Return the nodes that tell the states apart, or all if none does."""
    nodes = list(states[0]) if states else []
    return [node for node in nodes if len({state[node] for state in states}) > 1] or nodes


def states_by_markers(
    states: Sequence[Mapping[str, float]],
    label: Callable[[str], str],
    most: int,
    first: Collection[str],
) -> list[str]:
    """Describe each state where they differ. If that is long, what tells them apart comes first.

    A line may be cut at its end. So after a few of the `first` nodes, the others are chosen for the
    earliest rows first.
    """
    kinds = [
        {node: mean if mean in (0, 1) else 0.5 for node, mean in one.items()} for one in states
    ]
    markers = marker_nodes([{n: round(mean, 2) for n, mean in one.items()} for one in states])
    order = list(dict.fromkeys([*(node for node in first if node in markers), *markers]))
    if len(markers) <= _FEW_MARKERS:
        return [state_in_words({n: one[n] for n in order}, label, most, first) for one in states]
    chosen = [node for node in order if node in first][:_LEADING_MARKERS]
    rows = kinds[:_ROWS_TOLD_APART]
    for later, earlier in ((b, a) for k, b in enumerate(rows) for a in rows[:k]):
        differing = [node for node in order if later[node] != earlier[node]]
        if differing and set(chosen).isdisjoint(differing):
            # A node that is ON in few rows takes the least room.
            chosen.append(
                min(differing, key=lambda n: (n not in first, sum(one[n] for one in rows)))
            )
    order = list(dict.fromkeys([*chosen, *order]))
    if len(chosen) <= _LEADING_MARKERS + 1:
        return [state_in_words({n: one[n] for n in order}, label, most, chosen) for one in states]
    return [_in_order({node: one[node] for node in order}, label, most, chosen) for one in states]


def _in_order(
    means: Mapping[str, float], label: Callable[[str], str], most: int, markers: Sequence[str]
) -> str:
    """Name the markers nodes that are not OFF, or if there are none, any others."""
    own = {node: means[node] for node in markers}
    if not any(own.values()):
        return state_in_words(means, label, most)
    return state_in_words(own, label, most) + ", …" * any(means[n] for n in means if n not in own)


def shared_name(names: Iterable[str | None]) -> str | None:
    """Return the name of several attractors, if they all have the same one."""
    distinct = set(names)
    return distinct.pop() if len(distinct) == 1 else None


def numbered(number: int, name: str | None) -> str:
    return f"{number} {display_name(name, 30)}" if name else str(number)


def named(name: str | None, words: str) -> str:
    return f"{display_name(name, 30)}; {words}" if name else words
