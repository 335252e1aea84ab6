"""The fates of several models, from the same start and on the same random numbers."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace
from math import hypot

import numpy as np
from boolean import Expression

from bnrobust_parsers.errors import ModelError, quoted
from bnrobust_parsers.rules.algebra import Symbol
from bnrobust_parsers.rules.expressions import constant, is_constant, names_in, substitute, walk

from ..dynamics.estimates import Bounded, Series, Value, summed
from ..dynamics.fates.analysis import Study, study, wild_type
from ..dynamics.fates.experiment import Setup
from ..dynamics.fates.likeliest import Listed
from ..dynamics.fates.phenotypes import conditions_of
from ..dynamics.fates.results import Fates
from ..dynamics.options import FateOptions
from ..dynamics.states import FREE, States, WeightedStates
from ..report.sections import noise_for
from .alignment import Aligned
from .attractor_matching import AttractorChanges, MatchedAttractor
from .fate_shifts import FateShift
from .runner import Measure, run_variants
from .shift import Shift

Key = tuple[bytes, bytes | None]
"""On the shared rows: an attractor's pattern of OFF, ON and varying, and its states if they are listed."""


def compare_fates(
    models: Sequence[Aligned], options: FateOptions, settled: str | None
) -> tuple[list[Fates], list[FateShift]]:
    base = models[0]
    first = wild_type(
        base.model, options, noise_for(options.dynamics, base.sdds), settled, base.rows
    )
    conditions = conditions_of(base.model, first.result.definitions)
    options = replace(options, runs=options.runs or first.result.runs)

    def run(later: Aligned) -> tuple[Fates, FateShift]:
        # A file with a start of its own keeps it. Any other model starts as the first does.
        inherits = settled is not None or not later.model.stored.default_start
        own = replace(options, start="random") if inherits else options
        setup = Setup.of(later.model, own, noise_for(options.dynamics, later.sdds), later.rows)
        shared = [
            row for row, name in enumerate(base.names) if name in base.keys and name in later.keys
        ]
        if inherits:
            start = setup.experiment.start.taking(first.setup.experiment.start, set(shared))
            setup = replace(setup.starting(start), parts=first.setup.parts)
        theirs = {
            name: _translated(name, condition, later) for name, condition in conditions.items()
        }
        found = study(setup, first.result.definitions, theirs, options)
        phenotypes = {
            name: Shift.between(
                first.outcome.series(first.columns[name]),
                found.outcome.series(found.columns[name]),
                is_constant(theirs[name]) and not is_constant(conditions[name]),
            )
            for name in conditions
        }
        after = {base.names[row]: found.outcome.series(row) for row in shared}
        after |= {node: Series.exactly(value) for node, value in later.fixed.items()}
        on = {
            node: Shift.between(first.outcome.series(row), after[node], node in later.fixed)
            for node, row in first.setup.row_of.items()
            if node in after
        }
        shift = FateShift(
            method="simulated" if first.result.runs or found.result.runs else "exact",
            runs=found.result.runs,
            unsettled=found.result.unsettled,
            phenotypes=phenotypes,
            probability_on=on,
            attractors=_attractor_changes(first, found, shared, base.names)
            if options.attractors
            else None,
        )
        return replace(found.result, leading=first.result.leading, settled=settled), shift

    results, shifts = zip(*run_variants(Measure(lambda later: later, run), models[1:]), strict=True)
    return [first.result, *results], list(shifts)


def _translated(name: str, condition: Expression, later: Aligned) -> Expression:
    meanings: dict[str, Expression] = {}
    for node in names_in(walk(condition)):
        if node not in later.keys and node not in later.fixed:
            raise ModelError(
                f"the phenotype {quoted(name)} needs {quoted(node)}, which {later.name} lacks. "
                "Name the phenotypes with --phenotype, or pair the nodes with --match"
            )
        meanings[node] = (
            Symbol(later.keys[node]) if node in later.keys else constant(later.fixed[node])
        )
    return substitute(condition, meanings)


class _Side:
    def __init__(self, found: Study, shared: Sequence[int]) -> None:
        self._found, self._shared = found, shared
        self.complete = found.result.attractor_count == len(found.listed)
        self.places: dict[Key, list[int]] = defaultdict(list)
        for place, one in enumerate(found.listed):
            self.places[self._key(one)].append(place)
        self._all: set[Key] | None = set(self.places) if self.complete else None
        if not found.outcome.runs and not self.complete and (ends := found.outcome.ends):
            classes = map(ends.classes.get, ends.names.tolist())
            self._all = {
                self._key_of(own.states if own else state[None])
                for own, state in zip(classes, ends.states, strict=True)
            }

    def _key_of(self, states: States) -> Key:
        seen = states[:, self._shared]
        if len(seen) == 1:
            return seen.tobytes(), seen.tobytes()
        pattern = WeightedStates.equally(seen).subspace()
        return pattern.tobytes(), np.unique(seen, axis=0).tobytes()

    def _key(self, one: Listed) -> Key:
        if not one.is_sampled:
            return self._key_of(one.members.states)
        pattern = self._found.setup.experiment.trap_spaces(one.members.states[:1])[0, self._shared]
        return pattern.tobytes(), None if FREE in pattern else pattern.tobytes()

    def alike(self, key: Key) -> list[int]:
        return [
            place for own, places in self.places.items() if _agree(own, key) for place in places
        ]

    def has(self, key: Key) -> bool | None:
        """None if that cannot be told."""
        if self.alike(key):
            return True
        return (
            None
            if self._all is None
            else key in self._all
            or any(_agree(own, key) for own in self._all if None in (own[1], key[1]))
        )

    def share(self, key: Key) -> Value | None:
        return summed(self._found.listed[place].share for place in self.alike(key))

    def recovery(self, key: Key, rows: set[int]) -> Value | None:
        """Of those that are alike on the shared nodes, by their basins."""
        places = self.alike(key)
        values = [
            one for k in places if (own := self._found.recoveries[k]) and (one := own.over(rows))
        ]
        if len(values) < len(places) or len(values) <= 1:
            return values[0] if len(places) == 1 and values else None
        weights = np.array([self._found.listed[place].share.value for place in places]) + 1e-300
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


def _attractor_changes(
    first: Study, later: Study, shared: Sequence[int], names: Sequence[str]
) -> AttractorChanges:
    old, new = _Side(first, shared), _Side(later, shared)
    flippable = set(shared).difference(first.setup.input_rows, later.setup.input_rows)
    keys: Mapping[Key, Listed] = {
        key: first.listed[places[0]] for key, places in old.places.items()
    } | {key: later.listed[places[0]] for key, places in new.places.items() if not old.alike(key)}
    found = []
    for key, listed in keys.items():
        one = MatchedAttractor(
            None if key[1] is None else len(key[1]) // max(len(shared), 1),
            {names[row]: float(listed.values[row]) for row in shared},
            *(side.share(key) for side in (old, new)),
            *(side.recovery(key, flippable) for side in (old, new)),
        )
        found.append((old.has(key), new.has(key), one))
    counts = [first.result.attractor_count, later.result.attractor_count]
    return AttractorChanges.of(found, old.complete and new.complete, counts)
