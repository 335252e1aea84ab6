"""Which fates a variant keeps, loses and gains, on the nodes that both models have.

An attractor that only one model lists is looked for in the other: among all that its start reaches
if they are known, and otherwise by running it from there.

The long run matches its cycles otherwise, in `shifts.attractors`. There every state counts, so one
deterministic run decides whether a cycle exists, and a cycle is its order of steps. Here the start
must reach an attractor, runs are random, and a large one is known only by its trap space.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping, Sequence
from functools import cached_property
from math import hypot

import numpy as np

from ...dynamics.estimates import Bounded, Value, summed
from ...dynamics.fates.attractors.likeliest import Listed, listed_by_hash
from ...dynamics.fates.flips.recovery import Destinations, recoveries
from ...dynamics.fates.probabilities.sampled import ends_from
from ...dynamics.fates.stages import FateAnalysis
from ...dynamics.naming import names_of
from ...dynamics.native.cells.runs import UNSETTLED
from ...dynamics.states import FREE, States, WeightedStates
from ...dynamics.streams import Stream
from ..shifts.attractors import AttractorChanges, MatchedAttractor, completions

Key = tuple[bytes, bytes | None]
"""On the shared rows: an attractor's pattern of OFF, ON and varying, and its states if they are listed."""
_MOST_ALIKE = 8


class _Side:
    def __init__(self, found: FateAnalysis, shared: Sequence[int]) -> None:
        assert found.solution.ends is not None
        self._found, self._shared, self._options = found, list(shared), found.options
        self._process, self._ends = found.ended.process, found.solution.ends
        self._listed, self._recoveries = list(found.attractors.listed), list(found.recoveries)
        self.complete = found.counts.attractors == len(self._listed)
        self.places: dict[Key, list[int]] = defaultdict(list)
        for place, one in enumerate(self._listed):
            self.places[self._key(one)].append(place)
        self._too_many: set[Key] = set()

    def _key_of(self, states: States) -> Key:
        seen = states[:, self._shared]
        if len(seen) == 1:
            return seen.tobytes(), seen.tobytes()
        pattern = WeightedStates.equally(seen).subspace()
        return pattern.tobytes(), np.unique(seen, axis=0).tobytes()

    def _key(self, one: Listed) -> Key:
        if not one.is_sampled:
            return self._key_of(one.members.states)
        pattern = self._process.trap_spaces(one.members.states[:1])[0, self._shared]
        return pattern.tobytes(), None if FREE in pattern else pattern.tobytes()

    def alike(self, key: Key) -> list[int]:
        return [
            place for own, places in self.places.items() if _agree(own, key) for place in places
        ]

    def look_for(self, key: Key, state: States) -> bool | None:
        """Tell whether the start reaches such an attractor, and if so list it. None leaves that open."""
        if self.complete:
            return bool(self.alike(key))
        hashes, is_all = self._probed(key, state) if self._found.solution.runs else self._known(key)
        new = sorted(set(hashes) - {one.hashed for one in self._listed})
        if len(new) > _MOST_ALIKE:
            self._too_many.add(key)
        for one in listed_by_hash(self._process, self._ends, new[:_MOST_ALIKE]):
            self.places[self._key(one)].append(len(self._listed))
            self._listed.append(one)
        # One that exists, but that no run met, may be out of the start's reach.
        return True if self.alike(key) else False if is_all and not hashes else None

    @cached_property
    def _hashes_by_key(self) -> dict[Key, list[int]]:
        ends, hashes = self._ends, defaultdict(list)
        for hashed, state in zip(ends.hashes.tolist(), ends.states, strict=True):
            own = ends.classes.get(hashed)
            hashes[self._key_of(own.states if own else state[None])].append(hashed)
        return hashes

    def _known(self, key: Key) -> tuple[list[int], bool]:
        """Return the hashes of the attractors that are alike, and True, as an exact solution has them all."""
        every = self._hashes_by_key
        keys = [key] if key[1] is not None else [own for own in every if _agree(own, key)]
        return [hashed for own in keys for hashed in every.get(own, ())], True

    def _probed(self, key: Key, state: States) -> tuple[list[int], bool]:
        """Do as `_known` by runs from the state, with each setting of this model's own nodes."""
        process, shared = self._process, self._shared
        own = sorted(set(self._found.compiled.row_of.values()) - set(shared))
        if (sources := completions(state, shared, own)) is None:
            return [], False
        ends = ends_from(process, sources, self._options.seed, Stream.MATCHING)
        spaces = process.trap_spaces(ends.states)[:, shared]
        is_near = ((spaces == state[shared]) | (spaces == FREE)).all(axis=1)
        near = listed_by_hash(process, ends, np.unique(ends.hashes[is_near]).tolist())
        hashes = [one.hashed for one in near if _agree(self._key(one), key)]
        # A trap space may hide an attractor that is alike.
        is_open = (ends.kinds[is_near] == UNSETTLED).any() or any(
            one.is_sampled or key[1] is None for one in near if one.hashed not in hashes
        )
        return hashes, not is_open

    def measure_recoveries(self) -> None:
        """Measure the recovery of the attractors that were found by looking for them."""
        if new := self._listed[len(self._recoveries) :]:
            is_exact = not self._found.solution.runs
            self._recoveries += recoveries(
                self._process, Destinations(new, ()), self._options, is_exact
            )

    def _all_alike(self, key: Key) -> list[int]:
        """Return those that are alike, or none if some are left out, as their sum would mislead."""
        return [] if key in self._too_many else self.alike(key)

    def name(self, key: Key) -> str | None:
        compiled, means = self._found.compiled, [self._listed[k].values for k in self.alike(key)]
        names = set(names_of(compiled.model, means, compiled.row_of))
        return names.pop() if len(names) == 1 else None

    def share(self, key: Key) -> Value | None:
        return summed(self._listed[place].share for place in self._all_alike(key))

    def recovery(self, key: Key, rows: set[int]) -> Value | None:
        """Return the mean recovery of those that are alike on the shared nodes, weighted by their basins."""
        places = self._all_alike(key)
        values = [one for k in places if (own := self._recoveries[k]) and (one := own.over(rows))]
        if len(values) < len(places) or len(values) <= 1:
            return values[0] if len(places) == 1 and values else None
        weights = np.array([self._listed[place].share.value for place in places]) + 1e-300
        weights /= weights.sum()
        value, lower, upper = (weights @ [(one.value, *one.bounds) for one in values]).tolist()
        return Bounded(
            value,
            hypot(*weights * [one.standard_error for one in values]),
            lower=lower,
            upper=upper,
        )


def _agree(a: Key, b: Key) -> bool:
    return a[0] == b[0] and (a[1] == b[1] or None in (a[1], b[1]))


def attractor_changes(
    first: FateAnalysis,
    later: FateAnalysis,
    shared: Sequence[int],
    nodes: Sequence[str],
) -> AttractorChanges:
    """Match the attractors that either model lists, and measure their recovery on the shared rows."""
    old, new = _Side(first, shared), _Side(later, shared)
    flippable = set(shared).difference(first.compiled.input_rows, later.compiled.input_rows)
    keys: Mapping[Key, Listed] = {
        key: first.attractors.listed[places[0]] for key, places in old.places.items()
    } | {
        key: later.attractors.listed[places[0]]
        for key, places in new.places.items()
        if not old.alike(key)
    }
    states = {key: listed.members.states[0] for key, listed in keys.items()}
    had, has = ({key: side.look_for(key, states[key]) for key in keys} for side in (old, new))
    old.measure_recoveries()
    new.measure_recoveries()
    found = []
    for key, listed in keys.items():
        one = MatchedAttractor(
            None if key[1] is None else len(key[1]) // max(len(shared), 1),
            {nodes[row]: float(listed.values[row]) for row in shared},
            old.share(key),
            new.share(key),
            old.recovery(key, flippable),
            new.recovery(key, flippable),
            old.name(key) or new.name(key),
        )
        found.append((had[key], has[key], one))
    counts = [first.counts.attractors, later.counts.attractors]
    return AttractorChanges.of(found, old.complete and new.complete, counts)
