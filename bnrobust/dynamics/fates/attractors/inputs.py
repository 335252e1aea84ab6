"""The phenotypes by setting of the inputs. An input never changes, so each end tells its setting."""

from __future__ import annotations

from collections.abc import Mapping
from math import hypot

import numpy as np

from ...estimates import Bounded
from ...native.network import hash_states
from ...states import FREE
from ..results import InputSetting
from ..setup.compiling import CompiledProcess
from ..setup.ends import Ends

MOST_SETTINGS = 64
_MOST_PHENOTYPES = 12


def by_inputs(
    compiled: CompiledProcess, ends: Ends, columns: Mapping[str, int], leading: list[str]
) -> tuple[tuple[InputSetting, ...], dict[str, dict[str, Bounded]]]:
    """Return the phenotypes for each setting of the inputs, or if those are many each input's effect."""
    space = compiled.process.start.subspace()
    species = compiled.model.graph.graph.get("booleanized", {})
    named = {node: name for name, nodes in species.items() for node in nodes}
    rows = {
        named.get(own[0], own[0]): [compiled.row_of[node] for node in own]
        for own in compiled.inputs
    }
    rows = {name: own for name, own in rows.items() if (space[own] == FREE).any()}
    if not rows:
        return (), {}
    fixed = compiled.model.graph.graph.get("fixed", {})
    floors = [
        sum(fixed[node][1] for node in species.get(name, ()) if node in fixed) for name in rows
    ]
    levels = np.stack(
        [ends.states[:, own].sum(axis=1, dtype=np.uint8) for own in rows.values()], axis=1
    )
    # Two bits of a name go to each entry, so a level is spelled out in its variables.
    keys = hash_states(
        np.ascontiguousarray(ends.states[:, [row for own in rows.values() for row in own]])
    )
    _, firsts = np.unique(keys, return_index=True)
    if len(firsts) <= MOST_SETTINGS:
        table = []
        for first in sorted(firsts, key=lambda first: levels[first].tolist()):
            if ends.weights[is_so := keys == keys[first]].any():
                setting = dict(zip(rows, (levels[first] + floors).tolist(), strict=True))
                means = ends.mean_where(is_so, list(columns.values()))
                table.append(InputSetting(setting, dict(zip(columns, means, strict=True))))
        return tuple(table), {}
    values, effects = ends.values[:, [columns[one] for one in leading]].astype(float), {}
    for name, own in zip(rows, levels.T, strict=True):
        if_on, if_off = ends.weights * (own > 0), ends.weights * (own == 0)
        if if_on.any() and if_off.any():
            gaps = np.abs((if_on / if_on.sum() - if_off / if_off.sum()) @ values).round(12)
            largest = np.argsort(-gaps, kind="stable")[:_MOST_PHENOTYPES]
            shown = [leading[place] for place in np.sort(largest)]
            on, off = (
                ends.mean_where(side, [columns[one] for one in shown])
                for side in (own > 0, own == 0)
            )
            effects[name] = dict(zip(shown, map(_difference, on, off), strict=True))
    return (), effects


def _difference(a: Bounded, b: Bounded) -> Bounded:
    gaps = [round(gap, 12) for gap in (a.value - b.value, a.lower - b.upper, a.upper - b.lower)]
    return Bounded(gaps[0], hypot(a.standard_error, b.standard_error), lower=gaps[1], upper=gaps[2])
