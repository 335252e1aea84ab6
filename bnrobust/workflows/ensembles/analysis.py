"""How robust is a conclusion to the choice of model?"""

from __future__ import annotations

import os
from collections.abc import Callable, Mapping, Sequence
from concurrent.futures import Executor
from functools import partial
from pathlib import Path, PurePath
from typing import Unpack

from bnrobust_parsers.errors import ModelError, listing
from bnrobust_parsers.memory import collector_paused

from ...dynamics.options import FateKeywords, FateOptions, TableLike
from ...model.loading import PathLike, model_from
from ...model.propensities import PropensitySource
from ...report.requests import refuse_idle
from ...report.sections import Request
from ...robustness.compiled import Inputs, check_treatment
from ...support.jobs import checked_workers
from ...support.notices import keeping_notices, warn
from ...support.randomness import Rng, seed_from
from ...support.results import ByName
from ...variants.requests import Requests, with_phenotype
from ...variants.runner import Execution
from .members import Found, Member, find_members, leaving_out, matched
from .results import Ensemble, EnsembleMember
from .rules import RuleCatalogue, differing_rules, regulations_in

_ONLY = (None, "knock-outs", "over-expressions")


@keeping_notices
def ensemble(
    models: object,
    variants: TableLike | None = None,
    expect: TableLike | None = None,
    scan: bool = False,
    *,
    fates: Request = False,
    long_run: Request = False,
    only: str | None = None,
    up: str | None = None,
    down: str | None = None,
    inputs: Inputs = "hold",
    sdds: PropensitySource | None = None,
    match: Mapping[str, str] | None = None,
    booleanize: bool = False,
    executor: Executor | int | None = None,
    progress: Callable[[int, int], None] | None = None,
    checkpoint: PathLike | None = None,
    rng: Rng = 0,
    **options: Unpack[FateKeywords],
) -> Ensemble:
    """Tell which rules differ among many variants of one model, and which conclusions hold across them.

    Parameters
    ----------
    models : path, or list of paths or models
        A folder, an archive, files or models. With `variants`, one model. A bad member is left out.
    variants : path, DataFrame or list of dicts, optional
        A table with a name, a variant and perhaps a start. Or samples by nodes, with 0, 1 or nothing.
    expect : path, DataFrame or list of dicts, optional
        Experiments, as for `check`, by which each member is scored.
    scan : bool
        Make each knock-out and over-expression in every member. Implies `fates`.
    fates, long_run : bool or dict
        Add the phenotypes, or each member's coherence. A dict has the section's options.
    only : {"knock-outs", "over-expressions"}, optional
        As for `scan`, which it implies.
    up, down : str, optional
        Rank the scan by how this phenotype rises or falls. Implies `scan`.
    inputs : {"hold", "exclude"}
        As for `analyze`.
    sdds : pair, mapping or path, optional
        Propensities, as for `analyze`.
    match : dict, optional
        As for `compare`.
    booleanize : bool
        As for `load`.
    executor : Executor, Dask Client or int, optional
        As for `batch`.
    progress : callable, optional
        Is called with the members done and their total, in each section.
    checkpoint : path, optional
        A file that keeps the finished members, so that the same call resumes.
    rng : int, numpy.random.Generator or None
        The seed.
    **options
        Any option of `fates`, as for `analyze`. With `settled`, each member settles by itself.

    Returns
    -------
    Ensemble

    Raises
    ------
    ModelError
        If fewer than two members can be used, or they share few nodes.
    ValueError
        If an option is out of range, or would have no effect.

    Examples
    --------

    >>> found = ensemble([{"A": "S", "B": rule} for rule in ("A", "!!A", "!A")], start="S=1", phenotypes="B")
    >>> [(one.rule, one.members) for one in found.rules["B"]], found.phenotypes["B"].agree
    ([('A', 2), ('!A', 1)], False)
    """
    check_treatment(inputs)
    if only not in _ONLY or (up and down):
        raise ValueError("rank by up or by down, and give only as knock-outs or over-expressions")
    scan, seed = bool(scan or only or up or down), seed_from(rng)
    wanted = {"long_run": long_run, "fates": fates}
    shared = {"inputs": inputs, "sdds": sdds, "rng": seed}
    asked = Requests.of(wanted, options, shared, scan, False, expect is not None)
    for_experiments = asked.for_experiments
    for given in asked.given.values():
        refuse_idle(("times", "attractors"), given, given, "each member has one value, at one time")
    execution = Execution(
        checked_workers(executor), progress, Path(checkpoint) if checkpoint else None
    )
    with collector_paused():
        members, left_out = _members(models, variants, expect, match or {}, booleanize)
        catalogue, steps = RuleCatalogue(inputs, sdds), {}
        for member in members:
            with leaving_out(left_out, member.name):
                steps[member.name] = catalogue.one_step(member)
    members, study, target = _usable(members, left_out), None, None
    if asked.fates or asked.long_run or for_experiments:
        from .study import Study

        study = Study(members, left_out, execution)
        if asked.fates:
            by_fates, name = with_phenotype(members[0].base.first, asked.fates, up or down)
            target = (name, 1 if up else -1) if name else None
            study.solve_fates(by_fates, steps)
        if scan:
            study.scan(only)
        if expect is not None and for_experiments:
            study.judge(expect, for_experiments)
        if asked.long_run:
            study.follow_flips(asked.long_run)
    members = _usable(members, left_out)
    labels = {
        name: one.base.model.label(key)
        for one in reversed(members)
        for name, key in one.base.keys.items()
    }
    own = [steps[one.name] for one in members]
    rules, places = differing_rules(own, [n for n in members[0].base.names if n in labels], labels)
    further = (
        study.gathered([one.name for one in members], places, target) if study else [{}] * len(own)
    )
    return Ensemble(
        _name_of(models, variants, members),
        inputs,
        len(labels),
        ByName(
            EnsembleMember(member.name, *step[:2], rules=place, **fields)
            for member, step, place, fields in zip(members, own, places, further, strict=True)
        ),
        left_out,
        rules,
        regulations_in(own),
        direction="up" if up else "down" if down else None,
        seed=(for_experiments or asked.fates or asked.long_run or FateOptions(seed=seed)).seed,
        warnings=_warnings(members),
        _labels=labels,
        **(study.fields if study else {}),
    )


def _members(
    models: object,
    variants: TableLike | None,
    expect: TableLike | None,
    pairs: Mapping[str, str],
    booleanize: bool,
) -> tuple[list[Member], dict[str, str]]:
    """Return the members, and why each of the others is left out."""
    read = partial(model_from, booleanize=booleanize)
    found = (
        models
        if isinstance(models, Found)
        else find_members(models, read, None, [variants, expect])
    )
    if not found.models:
        raise ModelError(f"no model could be read: {listing(found.left_out.values(), 3)}")
    if variants is None:
        members, warnings = matched(found, pairs)
        for one in warnings:
            warn(one)
        return members, found.left_out
    if len(found.models) + len(found.left_out) > 1 or pairs:
        raise ValueError("a table of variants goes with one model, whose names need no matching")
    from .cohorts import cohort_of

    return cohort_of(next(iter(found.models.values())), variants)


def _usable(members: Sequence[Member], left_out: Mapping[str, str]) -> list[Member]:
    if len(kept := [one for one in members if one.name not in left_out]) < 2:
        causes = listing((f"{name}: {cause}" for name, cause in left_out.items()), 3)
        advice = (
            f"These were left out: {causes}" if left_out else "Give several, or one and --variants"
        )
        raise ModelError(f"an ensemble needs at least two members. {advice}")
    return kept


def _name_of(models: object, variants: TableLike | None, members: Sequence[Member]) -> str:
    if variants is not None:
        return members[0].base.model.name
    if isinstance(models, Found):
        return models.name
    return (
        PurePath(models).stem or "ensemble" if isinstance(models, str | os.PathLike) else "ensemble"
    )


def _warnings(members: Sequence[Member]) -> tuple[str, ...]:
    """Say what reading the files has warned of or passed over, each once."""
    owners: dict[str, list[str]] = {}
    for one in members:
        unused = (f"This is not used: {text}." for text in one.model.stored.passed_over)
        for text in (*one.model.graph.graph.get("warnings", ()), *unused):
            owners.setdefault(text, []).append(one.name)
    return tuple(
        text if len(names) == len(members) else f"{listing(names, 2)}: {text}"
        for text, names in owners.items()
    )
