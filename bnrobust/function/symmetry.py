"""The groups of a rule's regulators that can be exchanged without changing it."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Hashable, Mapping

from boolean import Expression

from .canalization import Canalization
from .compiling import Function, compile_rules
from .diagram import Diagram


def symmetry_groups(
    rule: Expression, canalization: Canalization, traits: Mapping[str, Hashable]
) -> tuple[tuple[str, ...], ...]:
    """Group the regulators. Two can be exchanged only if they have the same `traits`.

    In a layer, those are the ones with the same canalizing value. Only the core needs a test.
    """
    kinds: dict[str, Hashable] = {
        name: (place, value)
        for place, layer in enumerate(canalization.layers)
        for name, value in layer.inputs.items()
    }
    kinds |= {name: name for name in canalization.core}
    if len({traits[name] for name in canalization.core}) < len(canalization.core):
        names, (function,) = compile_rules([rule])
        leaders = defaultdict[Hashable, list[str]](list)
        for name in canalization.core:
            alike = leaders[traits[name]]
            equals = (
                one for one in alike if _can_swap(function, names.index(one), names.index(name))
            )
            kinds[name] = next(equals, name)
            alike += [name] * (kinds[name] == name)
    groups = defaultdict(list)
    for name in traits:
        groups[kinds[name]].append(name)
    return tuple(map(tuple, groups.values()))


def _can_swap(function: Function, a: int, b: int) -> bool:
    one, other = (function.restrict(a, bit).restrict(b, 1 - bit) for bit in (0, 1))
    if isinstance(one, Diagram) and isinstance(other, Diagram):
        return one.is_equivalent(other)
    return one == other
