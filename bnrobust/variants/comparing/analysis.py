"""Compare models by their logic, whatever their formats and spelling."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping
from dataclasses import replace
from fractions import Fraction
from pathlib import PurePath
from typing import Any, Unpack

import numpy as np

from bnrobust_parsers.network import alternatives_of
from bnrobust_parsers.rules.algebra import Symbol
from bnrobust_parsers.rules.expressions import FALSE, substitute

from ...dynamics.options import FateKeywords
from ...function.compiling import Function, compile_rules
from ...model.loading import as_model
from ...model.model import Model
from ...model.names import NodeNames
from ...model.propensities import PropensitySource
from ...report.analysis import report_on
from ...report.report import Report, scaled_curve
from ...report.sections import Request
from ...robustness.compiled import CompiledModel, Inputs, about_rule
from ...support.notices import keeping_notices
from ...support.randomness import Rng, seed_from
from ...support.results import ByName
from ..requests import Requests, named_nodes
from .alignment import aligned
from .node_matching import Matching, match_nodes
from .results import Comparison, NodeChange, Variant

_FRACTIONS = np.linspace(0, 1, 21).round(6)
_CYCLES_MATCHED = 100
_LONGEST_PATH = 40


@keeping_notices
def compare(
    first: object,
    *others: object,
    inputs: Inputs = "hold",
    sdds: PropensitySource | None = None,
    long_run: Request = False,
    fates: Request = False,
    watch: Collection[str] | None = None,
    match: Mapping[str, str] | None = None,
    timing: bool = False,
    rng: Rng = 0,
    **options: Unpack[FateKeywords],
) -> Comparison:
    """Compare each later model with the first.

    Parameters
    ----------
    first, *others : Model, path or other
        As for `analyze`.
    inputs : {"hold", "exclude"}
        As for `analyze`.
    sdds : pair, mapping or path, optional
        Propensities, by the first model's names.
    long_run, fates : bool or dict
        Compare these too, with a dict for the options of `long_run` or `fates`.
    watch : list of str, optional
        The nodes whose long run to compare. With the fates they are phenotypes, and otherwise they
        imply `long_run`.
    match : dict, optional
        Names in the first model with those in later ones, where they differ.
    timing : bool
        Tell whether each effect keeps its sign at other rates and under other schemes. Implies `fates`.
    rng : int, numpy.random.Generator or None
        The seed.
    **options
        Any option of `fates`, as for `analyze`. With `settled`, every model starts where the first
        has settled. That is a drug on a diseased cell.

    Returns
    -------
    Comparison

    Raises
    ------
    ModelError
        For an unknown name.
    ValueError
        If there is only one model, or an option is out of range.

    Examples
    --------

    >>> variant = compare({"A": "B & C", "B": "A"}, {"A": "!(!C | !B)", "B": "A | D"}).comparisons[0]
    >>> variant.added, variant.removed, variant.changed
    (('D',), (), ('B',))
    """
    if not others:
        raise ValueError("a comparison needs at least two models, or a model and a --variant")
    models = _with_distinct_names([as_model(model) for model in (first, *others)])
    watched, shared = (
        named_nodes(models[0], watch),
        {"inputs": inputs, "sdds": sdds, "rng": seed_from(rng)},
    )
    asked = Requests.of(
        {"long_run": long_run, "fates": fates}, options, shared, timing, bool(watched)
    )
    by_fates, by_long_run, given = asked.watching(models[0], watched)
    for later in (match or {}).values():
        if not any(NodeNames(model.graph).knows(later) for model in models[1:]):
            NodeNames(models[1].graph).resolve(later)
    compiled = [CompiledModel(model, inputs) for model in models]
    matchings = [Matching({node: node for node in models[0].graph}, ())]
    matchings += [match_nodes(models[0], model, match or {}) for model in models[1:]]
    keys = [{name: key for key, name in one.names.items()} for one in matchings]
    rows = aligned(models, keys)
    reports = [
        report_on(own, one.propensities(sdds), asked.are_only_fates)
        for own, one in zip(compiled, rows, strict=True)
    ]
    variants = [
        _variant(compiled[0], reports[0], *later)
        for later in zip(compiled[1:], reports[1:], matchings[1:], strict=True)
    ]
    sections: dict[str, tuple[list[Any], list[Any]]] = {}
    if by_long_run:
        from .long_run import compare_long_runs

        listed = given["long_run"].get("attractors", _CYCLES_MATCHED)
        sections["long_run"] = compare_long_runs(
            rows, replace(by_long_run, attractors=listed), watched
        )
    if by_fates:
        from .fates import compare_fates

        sections["fates"] = compare_fates(rows, by_fates, timing)
    for name, (results, shifts) in sections.items():
        reports = [
            replace(report, **{name: one}) for report, one in zip(reports, results, strict=True)
        ]
        variants = [
            replace(variant, report=report, **{name: shift})
            for variant, report, shift in zip(variants, reports[1:], shifts, strict=True)
        ]
    return Comparison(reports[0], tuple(variants))


def _with_distinct_names(models: list[Model]) -> list[Model]:
    """Rename models of one name after their files, or else by their numbers."""
    names = [model.name for model in models]
    files = [model.file for model in models]
    for number, model in enumerate(models):
        if names.count(model.name) > 1:
            name = f"{model.name} ({number + 1})"
            if model.file and files.count(model.file) == 1:
                edits = model.name.partition(" with ")[2] * bool(model.changes)
                name = _short_path(model.file, files) + f" with {edits}" * bool(edits)
            models[number] = replace(model, name=name)
    return models


def _short_path(file: str, files: Collection[str | None]) -> str:
    """Cut a long path to its name and the last folder that no other file has, as a report would cut it."""
    if len(file) <= _LONGEST_PATH:
        return file
    *folders, name = PurePath(file).parts
    others = [PurePath(one).parts for one in files if one and one != file]
    own = [part for part in folders if not any(part in parts for parts in others)]
    return f"{own[-1]}{'/' if own[-1] == folders[-1] else '/…/'}{name}" if own else file


def _variant(
    old: CompiledModel, before: Report, new: CompiledModel, after: Report, matching: Matching
) -> Variant:
    """Compare one later model with the first, over one step."""
    names = matching.names
    old_edges = [(r, name) for name, node in before.nodes.items() for r in node.regulators]
    new_edges = [
        (names[r], names[name]) for name, node in after.nodes.items() for r in node.regulators
    ]
    old_set, new_set = set(old_edges), set(new_edges)

    def curve(report: Report, sdds: bool = False) -> tuple[float, ...]:
        return tuple(np.interp(_FRACTIONS, *scaled_curve(report, sdds)).tolist())

    variant = Variant(
        report=after,
        nodes=ByName(
            sorted(_changes(old, before, new, after, names), key=lambda change: -abs(change.share))
        ),
        edges_added=tuple(edge for edge in new_edges if edge not in old_set),
        edges_removed=tuple(edge for edge in old_edges if edge not in new_set),
        delta_derrida_1=float(new.derrida_1(new.frozen) - old.derrida_1(old.frozen)),
        fractions=tuple(_FRACTIONS.tolist()),
        curve_before=curve(before),
        curve_after=curve(after),
        keys={name: key for key, name in names.items()},
        warnings=matching.warnings,
    )
    if before.sdds is None or after.sdds is None:
        return variant
    return replace(
        variant,
        sdds_before=curve(before, sdds=True),
        sdds_after=curve(after, sdds=True),
        delta_sdds_derrida_1=after.sdds.values[1] - before.sdds.values[1],
    )


def _changes(
    old: CompiledModel, before: Report, new: CompiledModel, after: Report, names: Mapping[str, str]
) -> Iterator[NodeChange]:
    """Yield each node's share of the change in D(1).

    With e the nodes' exposures and ē their old mean, the change is Σ (e′ − e) / N′, where a node
    that is missing or not counted on one side stands at ē there. A change in noise adds to that.
    """
    mean = old.noise_and_exposure(old.frozen)[1] / len(old.counted)

    def contribution(compiled: CompiledModel, name: str | None) -> Fraction:
        if name not in compiled.counted:
            return mean / len(new.counted)
        return compiled.nodes[name].noise() + compiled.nodes[name].exposure(compiled.frozen) / len(
            new.counted
        )

    keys = {name: key for key, name in names.items()}
    for name in {**before.nodes, **keys}:
        key = keys.get(name)
        share = contribution(new, key) - contribution(old, name)
        if key is None or name not in before.nodes:
            status = "removed" if key is None else "added"
        elif not _same_logic(old, name, new, key, names):
            status = "changed"
        elif share:
            status = "affected"
        else:
            continue
        yield NodeChange(
            name,
            status,
            float(share),
            before.nodes.get(name),
            None if key is None else after.nodes[key],
        )


def _same_logic(
    old: CompiledModel, name: str, new: CompiledModel, key: str, names: Mapping[str, str]
) -> bool:
    """Tell whether two nodes have the same functions with the same chances, under the first's names."""
    ours, theirs = old.nodes[name], new.nodes[key]
    if set(ours.regulators()) != {names[regulator] for regulator in theirs.regulators()}:
        return False
    renamed = {regulator: Symbol(names[regulator]) for regulator in theirs.regulators()}
    pairs = [
        (sign * chance, substitute(rule, dict.fromkeys(node.variables, FALSE) | kept))
        for sign, model, target, node, kept in (
            (1, old.model, name, ours, {symbol.obj: symbol for symbol in renamed.values()}),
            (-1, new.model, key, theirs, renamed),
        )
        for chance, rule in alternatives_of(model.graph.nodes[target])
    ]
    with about_rule(new.model, key):
        _, functions = compile_rules([rule for _, rule in pairs])
    balance: dict[Function, Fraction] = defaultdict(Fraction)
    for (chance, _), function in zip(pairs, functions, strict=True):
        balance[function] += chance
    # A file holds a probability such as 1/3 only to so many digits.
    return all(abs(left) < 1e-12 for left in balance.values())
