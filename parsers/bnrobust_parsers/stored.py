"""What authors store with a model beside its rules, in one form for all formats."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Container, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from boolean import Expression

from .errors import Notice, quoted

INITIAL = "initial"
"""The name of the start in a format that holds only one."""
UNUSABLE = "is stored with the model, but cannot be used"


class Change(NamedTuple):
    """A node at a level, there or only in the rule of `target`; or a node with a new rule."""

    node: str
    value: int | str
    target: str | None = None


class Joint(NamedTuple):
    """Nodes that are drawn together, and the chance of each setting of them."""

    nodes: tuple[str, ...]
    chances: Mapping[tuple[int, ...], float]

    @classmethod
    def weighted(
        cls, nodes: Iterable[str], weights: Iterable[tuple[Iterable[int], float]]
    ) -> Joint:
        totals: dict[tuple[int, ...], float] = defaultdict(float)
        for values, weight in weights:
            totals[tuple(values)] += weight
        total = sum(totals.values())
        return cls(tuple(nodes), {values: one / total for values, one in totals.items() if one})

    @classmethod
    def single(cls, node: str, chance: float) -> Joint:
        return cls((node,), {(on,): p for on, p in ((0, 1.0 - chance), (1, float(chance))) if p})

    @classmethod
    def of_levels(cls, nodes: Sequence[str], levels: Iterable[int]) -> Joint:
        """Give a species' variables any of these levels, with the same chance."""
        settings = ([int(place < level) for place in range(len(nodes))] for level in set(levels))
        return cls.weighted(nodes, ((values, 1) for values in settings))

    def without(self, nodes: Container[str]) -> Joint:
        kept = [place for place, node in enumerate(self.nodes) if node not in nodes]
        if len(kept) == len(self.nodes):
            return self
        weights = (([values[k] for k in kept], chance) for values, chance in self.chances.items())
        return Joint.weighted((self.nodes[k] for k in kept), weights)

    def chance_on(self, node: str) -> float:
        place = self.nodes.index(node)
        return float(sum(chance for values, chance in self.chances.items() if values[place]))


class Start(Mapping[str, float]):
    """A distribution of first states. As a mapping, it gives each named node's chance of being ON.

    Nodes that are drawn together, such as the variables of one species, keep that link.
    """

    def __init__(self, joints: Iterable[Joint] = ()) -> None:
        """Combine the joint distributions. Where two name a node, the later one holds."""
        self._owners = {node: joint for joint in joints for node in joint.nodes}

    @property
    def joints(self) -> list[Joint]:
        """The independent parts."""
        distinct = {id(joint): joint for joint in self._owners.values()}.values()
        return [
            joint.without({node for node in joint.nodes if self._owners.get(node) is not joint})
            for joint in distinct
        ]

    def without(self, nodes: Container[str]) -> Start:
        return Start(joint.without(nodes) for joint in self.joints)

    def __getitem__(self, node: str) -> float:
        return self._owners[node].chance_on(node)

    def __iter__(self) -> Iterator[str]:
        return iter(self._owners)

    def __len__(self) -> int:
        return len(self._owners)

    def __repr__(self) -> str:
        return f"Start({dict(self)})"


RateCases = tuple[tuple[float, Expression], ...]


class Rates(NamedTuple):
    """How fast a node turns ON and OFF when its rule asks for that: each size with its condition.

    Where no condition holds, as after a change to the rule, the largest size does, or else 1.
    """

    up: RateCases
    down: RateCases


class PriorityClass(NamedTuple):
    """Moves that go before those of any higher rank, and all as one if the class is synchronous."""

    rank: int
    is_synchronous: bool
    rising: tuple[str, ...]
    falling: tuple[str, ...]


@dataclass(frozen=True)
class Stored:
    """What a model's file holds beside the rules.

    Attributes
    ----------
    starts : mapping
        By name, each a mapping from a node to its chance of being ON.
    variants : mapping
        By name, each a tuple of changes with a `node`, a `value` and perhaps a `target`.
    rates : mapping
        For the nodes whose rates are not all 1, `up` and `down` as pairs of a size and a condition.
    readouts : tuple of str
        The nodes that the file marks as its results.
    default_start : str or None
        The start that the file's own tool would use.
    refused_starts, refused_variants : mapping
        By name, why each cannot be used.
    passed_over : tuple of str
        In words, all else in the file that would change an answer and is not used.
    phenotypes : mapping
        By name, each an expression. Such a name may stand wherever an expression does.
    time : float or None
        When the file's own tool reads its cells.
    tick : float or None
        With MaBoSS's `discrete_time`, how long each flip takes.
    schedule : tuple
        Each a time, a node that is then set but not held, and its chance of being set ON.
    ranks : mapping
        By node, its rank in BooleanNet's rounds, if they differ.
    priorities, refused_priorities : mapping
        By name, GINsim's priority classes, each with a `rank`, `is_synchronous`, and the nodes that
        are `rising` and `falling` in it; and why others cannot be used.
    """

    starts: Mapping[str, Start] = field(default_factory=dict)
    variants: Mapping[str, tuple[Change, ...]] = field(default_factory=dict)
    rates: Mapping[str, Rates] = field(default_factory=dict)
    readouts: tuple[str, ...] = ()
    default_start: str | None = None
    refused_starts: Mapping[str, str] = field(default_factory=dict)
    refused_variants: Mapping[str, str] = field(default_factory=dict)
    passed_over: tuple[str, ...] = ()
    phenotypes: Mapping[str, str] = field(default_factory=dict)
    time: float | None = None
    tick: float | None = None
    schedule: tuple[tuple[float, str, float], ...] = ()
    ranks: Mapping[str, int] = field(default_factory=dict)
    priorities: Mapping[str, tuple[PriorityClass, ...]] = field(default_factory=dict)
    refused_priorities: Mapping[str, str] = field(default_factory=dict)


def refusal_warnings(stored: Stored) -> Iterator[str]:
    for kind, refused in (("start", stored.refused_starts), ("variant", stored.refused_variants)):
        for name, cause in refused.items():
            yield Notice(f"The {kind} {quoted(name)} {UNUSABLE}: {cause}.")
