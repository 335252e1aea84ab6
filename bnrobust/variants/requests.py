"""The options that `compare` and `scan` are given for the long run and for the fates."""

from __future__ import annotations

from collections.abc import Collection, Mapping
from dataclasses import replace

from bnrobust_parsers.rules.printing import spell_name

from ..dynamics.options import FateOptions, LongRunOptions
from ..model.model import Model
from ..model.names import NodeNames
from ..report.sections import Request, options_of
from ..robustness.compiled import Inputs


def named_nodes(model: Model, names: Collection[str] | None) -> list[str]:
    known = NodeNames(model.graph)
    given = [names] if isinstance(names, str) else names or ()
    return list(dict.fromkeys(node for name in given for node in known.resolve_all(name)))


def long_run_options(
    request: Request, is_implied: bool, inputs: Inputs, seed: int, **defaults: int
) -> LongRunOptions | None:
    given = options_of("long_run", request)
    if given is None and not is_implied:
        return None
    return replace(LongRunOptions.of(defaults | (given or {}), seed), inputs=inputs)


def fate_options(
    request: Request,
    settled: str | None,
    is_implied: bool,
    model: Model,
    watched: Collection[str],
    seed: int,
) -> FateOptions | None:
    """Return the options of the fates, if those are wanted. Watched nodes become phenotypes."""
    given = options_of("fates", request)
    if given is None and settled is None and not is_implied:
        return None
    options = FateOptions.of({"settled": settled} | (given or {}), seed)
    if watched:
        from ..dynamics.fates.setup.phenotypes import definitions_of

        phenotypes: Mapping[str, str] = {node: spell_name(node) for node in watched}
        options = replace(
            options, phenotypes={**definitions_of(model, options.phenotypes), **phenotypes}
        )
    return options
