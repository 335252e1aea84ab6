"""Orders of a rule's variables that tend to keep its decision diagram small."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Iterable, Sequence

from boolean import Expression, Symbol

_LARGEST_CLAUSE = 32
_MOST_CLAUSES = 5000


def by_name(names: Sequence[str], parts: Iterable[Expression]) -> list[str]:
    """Order by name, which keeps the levels of one Booleanized species together."""
    return sorted(names, key=lambda name: re.sub(r"\d+", lambda digits: digits[0].zfill(9), name))


def by_appearance(names: Sequence[str], parts: Iterable[Expression]) -> list[str]:
    """Keep the order of appearance, which suits a rule that mentions each name about once."""
    return list(names)


def by_clause(names: Sequence[str], parts: Iterable[Expression]) -> list[str]:
    """Order the names so that the clauses that are begun are finished before others begin."""
    clauses = _clauses(parts)
    member_of = defaultdict(list)
    for clause in clauses:
        for name in clause:
            member_of[name].append(clause)
    pull = dict.fromkeys(names, 0.0)
    order = []
    while pull:
        chosen = max(pull, key=lambda n: (pull[n] / (len(member_of[n]) or 1), len(member_of[n])))
        order.append(chosen)
        del pull[chosen]
        for clause in member_of[chosen]:
            waiting = [name for name in clause if name in pull]
            earlier = 0 if len(waiting) + 1 == len(clause) else 1 / (len(waiting) + 1)
            for name in waiting:
                pull[name] += 1 / len(waiting) - earlier
    return order


def _clauses(parts: Iterable[Expression]) -> list[frozenset[str]]:
    """Return the sets of names in the small parts of a rule."""
    names: dict[int, frozenset[str]] = {}
    for part in parts:
        if isinstance(part, Symbol):
            names[id(part)] = frozenset([part.obj])
        elif all(id(operand) in names for operand in part.args):
            joined = frozenset[str]().union(*(names[id(operand)] for operand in part.args))
            if len(joined) <= _LARGEST_CLAUSE:
                names[id(part)] = joined
    clauses = (clause for clause in dict.fromkeys(names.values()) if len(clause) > 1)
    return sorted(clauses, key=len)[:_MOST_CLAUSES]


HEURISTICS = (by_name, by_appearance, by_clause)
