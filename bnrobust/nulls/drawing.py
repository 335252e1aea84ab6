"""Draw many random rules at once, as truth tables of 64 rows to a word."""

from __future__ import annotations

from functools import cache, lru_cache
from random import Random

import numpy as np
from numpy.typing import NDArray

from ..function.canalization import find_layers
from ..function.truth_table import TruthTable, variable_columns
from ..theory.sampling import Sampler
from .families import Family

Words = NDArray[np.uint64]
Counts = NDArray[np.int64]

_LISTED_WIDTH = 3
_WORDS_AT_ONCE = 2**15
_sampler = lru_cache(maxsize=4096)(Sampler)


def draw_totals(
    family: Family, rules: int, samples: int, random: np.random.Generator
) -> tuple[Counts, Counts]:
    """Count, for each sample of so many rules, the state pairs that a flip parts and the canalizing rules."""
    flips, canalizing = np.zeros((2, samples), np.int64)
    done, at_once = 0, max(_WORDS_AT_ONCE >> max(family.n - 6, 0), 1)
    while done < rules * samples:
        wanted = min(at_once, rules * samples - done)
        changes, has_layer = _measure(_tables(family, wanted, random), family.n)
        if not family.allow_idle:
            proper = changes.all(axis=0)
            changes, has_layer = changes[:, proper], has_layer[proper]
        if family.flippable < family.n:
            changes = random.permuted(changes, axis=0)[: family.flippable]
        if len(has_layer):
            sample = np.arange(done, done + len(has_layer)) // rules
            own = slice(sample[0], sample[-1] + 1)
            flips[own] += np.bincount(sample - sample[0], changes.sum(axis=0)).astype(np.int64)
            canalizing[own] += np.bincount(sample - sample[0], has_layer).astype(np.int64)
        done += len(has_layer)
    return flips, canalizing


def draw_tables(family: Family, count: int, random: np.random.Generator) -> Words:
    """Draw so many rules of the family, with one table a column."""
    found: list[Words] = []
    while missing := count - sum(one.shape[1] for one in found):
        # A few more spare a second round, where some may have idle regulators.
        tables = _tables(family, missing + 4 + missing * (family.n <= _LISTED_WIDTH), random)
        proper = family.allow_idle or _measure(tables, family.n)[0].all(axis=0)
        found.append(tables[:, np.flatnonzero(np.broadcast_to(proper, tables.shape[1]))[:missing]])
    return np.concatenate(found, axis=1)


def _tables(family: Family, count: int, random: np.random.Generator) -> Words:
    """Draw truth tables, one in each column. Some may have idle regulators."""
    n, depth, weight = family[:3]
    words = 1 << max(n - 6, 0)
    if depth is None and weight is None:
        return random.integers(1 << min(2**n, 64), size=(words, count), dtype=np.uint64)
    if n <= _LISTED_WIDTH:
        return random.choice(_every_table(n, depth, weight), size=(1, count))
    sampler, source = _sampler(n, depth, None, weight), Random(int(random.integers(2**63)))
    drawn = (sampler.draw(source).table().bits.to_bytes(8 * words, "little") for _ in range(count))
    return np.frombuffer(b"".join(drawn), "<u8").reshape(count, words).T


@cache
def _every_table(n: int, depth: int | None, weight: int | None) -> Words:
    def belongs(table: TruthTable) -> bool:
        layers = find_layers(table.weight, table.rises_and_falls()).layers
        own = sum(len(members) for _, members in layers) if 0 < table.weight < 2**n else -1
        return depth in (None, own) and weight in (None, table.weight)

    return np.array(
        [bits for bits in range(2 ** (2**n)) if belongs(TruthTable(n, bits))], np.uint64
    )


def _measure(tables: Words, n: int) -> tuple[Counts, NDArray[np.bool_]]:
    """Count the pairs of rows that each variable parts, and tell which tables are canalizing."""

    def ones(words: Words) -> Counts:
        total: Counts = np.bitwise_count(words).reshape(-1, tables.shape[1]).sum(0, np.int16)
        return total

    weight, half = ones(tables), 1 << n - 1
    changes = np.empty((n, tables.shape[1]), np.int64)
    has_layer = np.zeros(tables.shape[1], bool)
    for bit in range(n):
        if bit < 6:
            low = np.uint64(variable_columns(6)[5 - bit] >> (1 << bit))
            off, on = tables & low, tables >> np.uint64(1 << bit) & low
        else:
            off, on = tables.reshape(-1, 2, 1 << bit - 6, tables.shape[1]).swapaxes(0, 1)
        changes[bit], side = ones(off ^ on), ones(on)
        has_layer |= (side & half - 1 == 0) | (weight - side & half - 1 == 0)
    return changes, has_layer & (weight > 0) & (weight < 2 * half)
