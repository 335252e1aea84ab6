"""Compare models by their logic, whatever their formats and spelling."""

from __future__ import annotations

from collections.abc import Collection, Iterator, Mapping
from dataclasses import replace
from fractions import Fraction
from pathlib import PurePath
from typing import Any, Unpack

import numpy as np

from ...dynamics.options import FateKeywords, FateOptions, TableLike
from ...model.loading import as_model
from ...model.model import Model
from ...model.propensities import PropensitySource
from ...report.analysis import report_on
from ...report.report import Report, scaled_curve
from ...report.sections import Request
from ...robustness.compiled import CompiledModel, Inputs
from ...support.notices import keeping_notices
from ...support.randomness import Rng, seed_from
from ...support.results import ByName
from ..requests import Requests, named_nodes
from ..runner import judge_each
from .alignment import aligned
from .edits import RuleEdit, edit_between, rule_text, same_logic
from .hybrids import Versions
from .node_matching import Matching, check_known, match_nodes, with_each_others_names
from .results import Comparison, NodeChange, Variant
from .suggestions import likely_pairs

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
    expect: TableLike | None = None,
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
    expect : path, DataFrame or list of dicts, optional
        Experiments, as for `check`. Tell which each later model breaks and mends, and by which edits.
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
    watched = named_nodes(models[0], watch)
    shared = {"inputs": inputs, "sdds": sdds, "rng": seed_from(rng)}
    wanted = {"long_run": long_run, "fates": fates}
    asked = Requests.of(wanted, options, shared, timing, bool(watched), expect is not None)
    by_fates, by_long_run, given, for_experiments = asked.watching(models[0], watched)
    check_known((match or {}).values(), models[1:])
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
    versions = [
        Versions(rows[0], later, tuple(edit.node for edit in one.edits))
        for later, one in zip(rows[1:], variants, strict=True)
    ]
    if expect is not None and for_experiments:
        variants = _with_experiments(variants, versions, expect, for_experiments, match or {})
    sections: dict[str, tuple[list[Any], list[Any]]] = {}
    if by_long_run:
        from .long_run import compare_long_runs

        listed = given["long_run"].get("attractors", _CYCLES_MATCHED)
        sections["long_run"] = compare_long_runs(
            rows, replace(by_long_run, attractors=listed), watched
        )
    if by_fates:
        from .fates import compare_fates

        own_fates, fate_shifts, effects = compare_fates(versions, by_fates, timing)
        sections["fates"] = own_fates, fate_shifts
        variants = [_with_fields(*pair) for pair in zip(variants, effects, strict=True)]
    for name, (results, shifts) in sections.items():
        reports = [
            replace(report, **{name: one}) for report, one in zip(reports, results, strict=True)
        ]
        variants = [
            replace(variant, report=report, **{name: shift})
            for variant, report, shift in zip(variants, reports[1:], shifts, strict=True)
        ]
    return Comparison(reports[0], tuple(variants))


def _with_fields(variant: Variant, by_node: Mapping[str, Mapping[str, Any]]) -> Variant:
    edits = (replace(one, **by_node.get(one.node, {})) for one in variant.edits)
    return replace(variant, edits=tuple(edits))


def _with_experiments(
    variants: list[Variant],
    versions: list[Versions],
    expect: TableLike,
    options: FateOptions,
    pairs: Mapping[str, str],
) -> list[Variant]:
    """Review each later model under the experiments, whose nodes may go by their names in any model."""
    from ...dynamics.fates.experiments.tables import read_table
    from .experiments import review, trial_of

    rows = [versions[0].first, *(one.later for one in versions)]
    models = with_each_others_names([one.model for one in rows], pairs)
    first, *later = (one._replace(model=model) for one, model in zip(rows, models, strict=True))
    table = read_table(expect, first.model, options)
    old, *trials = (trial_of(table, one, options) for one in (first, *later))
    for trial in trials:
        trial.experiments(old)
    before, reviewed = judge_each(old.experiments(trials[0]), old.compiled.options, 0), []
    for variant, own, model, trial in zip(variants, versions, later, trials, strict=True):
        found = review(table, Versions(first, model, own.edits), options, trial, old, before)
        fields = {
            node: {
                "breaks": tuple(k for k in places if found.experiments[k].before),
                "mends": tuple(k for k in places if found.experiments[k].after),
            }
            for node, places in found.reverted.items()
        }
        variant = replace(variant, experiments=found.experiments, repair=found.repair)
        reviewed.append(_with_fields(variant, fields))
    return reviewed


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
        suggested_matches=likely_pairs(old.model, new.model, names),
    )
    variant = _with_edits(variant, old, before, new, names)
    if before.sdds is None or after.sdds is None:
        return variant
    return replace(
        variant,
        sdds_before=curve(before, sdds=True),
        sdds_after=curve(after, sdds=True),
        delta_sdds_derrida_1=after.sdds.values[1] - before.sdds.values[1],
    )


def _with_edits(
    variant: Variant,
    old: CompiledModel,
    before: Report,
    new: CompiledModel,
    names: Mapping[str, str],
) -> Variant:
    """Add the edits. A rule that has only taken in a fixed node's value is none."""
    first, later, keys = old.model, new.model, variant.keys
    gone = later.graph.graph.get("fixed", {})
    fixed = {n: value for n, (_, value) in gone.items() if n in first.graph and n not in keys}
    edits = [
        RuleEdit(
            n,
            rule_text(first, n),
            str(value),
            (own := before.nodes[n]).average_sensitivity,
            0.0,
            dropped=own.regulators,
        )
        for n, value in fixed.items()
    ]
    changed, rewritten = set(variant.changed), 0
    for name in (name for name in first.graph if name in keys):
        key, held = keys[name], not fixed.keys().isdisjoint(first.graph.predecessors(name))
        if name not in changed and (
            held or before.nodes[name].rule is variant.report.nodes[key].rule
        ):
            continue
        if held and same_logic(first, name, later, key, names, fixed):
            continue
        texts = rule_text(first, name), rule_text(later, key, names.__getitem__)
        if name in changed:
            edits.append(edit_between(texts, before.nodes[name], variant.report.nodes[key], names))
        else:
            rewritten += texts[0] != texts[1]
    return replace(variant, edits=tuple(edits), rewritten=rewritten)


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
    regulators = {names[regulator] for regulator in new.nodes[key].regulators()}
    is_wired_alike = set(old.nodes[name].regulators()) == regulators
    idle = {
        one: 0
        for one in (*old.nodes[name].variables, *map(names.__getitem__, new.nodes[key].variables))
        if one not in regulators
    }
    return is_wired_alike and same_logic(old.model, name, new.model, key, names, idle)
