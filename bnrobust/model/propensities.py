"""SDDS propensities, from one pair, a mapping or a CSV file."""

from __future__ import annotations

import os
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction

from bnrobust_parsers.errors import ModelError, errors_in, listing, quoted
from bnrobust_parsers.propensities import read_propensities
from bnrobust_parsers.text.columns import parse_probability

from .examples import read_file_or_example
from .model import Model
from .names import NodeNames

Pair = Sequence[float | Fraction]
Propensities = tuple[Fraction, Fraction]


@dataclass(frozen=True)
class PropensityFile:
    """A file's content, which can go to a worker, and the pair for the nodes that it leaves out."""

    name: str
    content: bytes
    default: Pair | None = None

    @classmethod
    def read(cls, path: str | os.PathLike[str], default: Pair | None = None) -> PropensityFile:
        return cls(os.fspath(path), read_file_or_example(path, "propensities"), default)


PropensitySource = Pair | Mapping[str, Pair] | str | os.PathLike[str] | PropensityFile


def propensities_for(
    model: Model, source: PropensitySource, optional: Collection[str]
) -> dict[str, Propensities]:
    """Return a pair for every node. The `optional` ones are inputs, which need none."""
    if isinstance(source, str | os.PathLike):
        source = PropensityFile.read(source)
    if not isinstance(source, PropensityFile | Mapping):
        return dict.fromkeys(model.graph, exact_pair(source))
    names, file = NodeNames(model.graph), None

    # A variant takes the propensities of its original, so they may name fixed nodes.
    resolve = names.variables
    if isinstance(source, PropensityFile):
        file = source.name
        with errors_in(file):
            given = read_propensities(source.content, resolve)
        if source.default is not None:
            given = dict.fromkeys(model.graph, exact_pair(source.default)) | given
    else:
        pairs = {name: exact_pair(pair, f" of {quoted(name)}") for name, pair in source.items()}
        # A pair for one variable of a species overrides that for the whole species.
        by_size = sorted(pairs, key=lambda name: -len(resolve(name)))
        given = {node: pairs[name] for name in by_size for node in resolve(name)}
    given = dict.fromkeys(optional, (Fraction(1), Fraction(1))) | given
    if missing := [quoted(model.label(node)) for node in model.graph if node not in given]:
        advice = ". Add them, or give --sdds UP DOWN for the rest" if file else ""
        raise ModelError(f"there are no propensities for {listing(missing)}{advice}", file)
    return {node: given[node] for node in model.graph}


def exact_pair(pair: Pair, owner: str = "") -> Propensities:
    """Read a pair as fractions. A float stands for the decimal that it prints as, so 0.9 is 9/10."""
    try:
        up, down = pair
    except (TypeError, ValueError):
        raise ModelError(f"the propensities{owner} must be a pair: up and down") from None
    meaning = f"propensity{owner}," if owner else "propensity"
    return parse_probability(str(up), meaning), parse_probability(str(down), meaning)
