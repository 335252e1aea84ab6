"""Analyze a model: one step exactly, and then any further sections."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any, Unpack

from bnrobust_parsers.memory import collector_paused

from ..dynamics.options import FateKeywords, LongRunOptions
from ..model.loading import as_model
from ..model.propensities import PropensitySource, propensities_for
from ..robustness.compiled import CompiledModel, Inputs
from ..robustness.derrida import derrida_curve
from ..robustness.findings import beside_fates, find_warnings
from ..robustness.nodes import node_reports
from ..robustness.sdds import sdds_curve
from ..support.notices import keeping_notices
from ..support.progress import task
from ..support.randomness import Rng, seed_from
from .report import Report
from .requests import are_only_of_fates, section_options
from .sections import REGISTRATIONS, Request


@keeping_notices
def analyze(
    model: object,
    inputs: Inputs = "hold",
    sdds: PropensitySource | None = None,
    *,
    fates: Request = False,
    long_run: Request = False,
    null: Request = False,
    damage: Request = False,
    collective: Request = False,
    timing: Request = False,
    rng: Rng = 0,
    on_warnings: Callable[[Sequence[str]], None] | None = None,
    **options: Unpack[FateKeywords],
) -> Report:
    """Find a model's canalization, sensitivities and Derrida values, all exact, and further sections.

    D(m) is the mean Hamming distance, one synchronous step later, between two uniformly random
    states that differ in m nodes.

    Parameters
    ----------
    model : Model, path or other
        A Model, a path, the name of a bundled model, a dict of rules, a networkx DiGraph with a
        `rule` at each node, or a model of minibn, AEON, BoolForge or CANA.
    inputs : {"hold", "exclude"}
        Held inputs keep their value and count as nodes. Excluded ones are random, the same in both
        states, and not counted.
    sdds : pair, mapping or path, optional
        One pair (p↑, p↓), a pair for each node, or a CSV file of them. The sections share it,
        unless they are given other dynamics.
    fates, long_run, null, collective : bool or dict
        Add the section, with a dict for the options of `fates`, `long_run`, `null_model` or
        `collective_canalization`. With both `null` and `long_run`, the long run is tested too.
    damage : bool, int or dict
        Likewise for `damage`. A number is its steps.
    timing : bool or dict
        Likewise for `timing`, which also takes the options that are given for the fates.
    rng : int, numpy.random.Generator or None
        The seed of all sections.
    on_warnings : callable, optional
        Is given the model's warnings before the sections' longer work begins.
    **options
        Any option of `fates`, with the meaning of its flag. So `start` implies the fates, and
        `dynamics` goes to each section that has an update scheme.

    Returns
    -------
    Report

    Raises
    ------
    ModelError
        If the model or its propensities cannot be used.
    ValueError
        If an option is out of range, or would have no effect.
    TypeError
        If an option is unknown, or given twice.

    Examples
    --------

    >>> report = analyze({"A": "B & !C", "B": "A"}, null={"keep": ["bias"]})
    >>> report.derrida.values
    (0.0, 1.0, 1.8333333333333333, 2.5)
    >>> report.nodes["A"].activities, report.null_model.derrida_1.expected
    ({'B': 0.5, 'C': 0.5}, 1.0)
    """
    given, model = locals(), as_model(model)
    requests = {one.keyword: given[one.keyword] for one in REGISTRATIONS.values()}
    asked = section_options(
        requests, options, {"inputs": inputs, "sdds": sdds, "rng": seed_from(rng)}
    )
    with collector_paused(), task("Analyzing the rules"):
        report = report_on(CompiledModel(model, inputs), sdds, are_only_of_fates(asked))
    if on_warnings:
        on_warnings(report.warnings)
    sections: dict[str, Any] = {}
    for name, one in REGISTRATIONS.items():
        if one.keyword in asked:
            with task(f"Working on {name.replace('_', ' ')}"):
                sections[name] = one.compute(report.model, asked[one.keyword])
    if "null" in asked and "long_run" in asked:
        from ..nulls.long_run import with_long_run

        own, samples = LongRunOptions.of(asked["long_run"]), asked["null"].get("samples")
        sections["null_model"] = with_long_run(
            sections["null_model"], model, sections["long_run"], own, samples
        )
    return replace(report, **sections) if sections else report


def report_on(
    compiled: CompiledModel, sdds: PropensitySource | None = None, is_for_fates: bool = False
) -> Report:
    """Make the one-step report. One that is for the fates alone has only the warnings that bear on those."""
    model = compiled.model
    propensities = None if sdds is None else propensities_for(model, sdds, optional=compiled.inputs)
    nodes = node_reports(compiled)
    return Report(
        model=model,
        inputs=compiled.treatment,
        nodes=nodes,
        derrida=derrida_curve(compiled),
        sdds=None if propensities is None else sdds_curve(compiled, propensities),
        warnings=(beside_fates if is_for_fates else tuple)(find_warnings(model, nodes)),
    )
