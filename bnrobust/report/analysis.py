"""Analyze a model: one step exactly, and then any further sections."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

from bnrobust_parsers.memory import collector_paused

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
from .sections import REGISTRATIONS, Request, Shared, noise_for, options_of

_OF_FATES = ({"fates"}, {"timing"}, {"fates", "timing"})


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
) -> Report:
    """The canalization, sensitivities and Derrida values of a model, all exact, and further sections.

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
        `collective_canalization`.
    damage : bool, int or dict
        Likewise for `damage`. A number is its steps.
    timing : bool or dict
        Likewise for `timing`, which also takes the options that are given for the fates.
    rng : int, numpy.random.Generator or None
        The seed of all sections.
    on_warnings : callable, optional
        Is given the model's warnings before the sections' longer work begins.

    Returns
    -------
    Report

    Raises
    ------
    ModelError
        If the model or its propensities cannot be used.
    ValueError
        If an option is out of range.

    Examples
    --------

    >>> report = analyze({"A": "B & !C", "B": "A"}, null={"keep": ["bias"]})
    >>> report.derrida.values
    (0.0, 1.0, 1.8333333333333333, 2.5)
    >>> report.nodes["A"].activities, report.null_model.derrida_1.expected
    ({'B': 0.5, 'C': 0.5}, 1.0)
    """
    model = as_model(model)
    requests = {
        "fates": fates,
        "long_run": long_run,
        "null": null,
        "damage": damage,
        "collective": collective,
        "timing": timing,
    }
    asked = {
        name: options_of(one.keyword, requests[one.keyword]) for name, one in REGISTRATIONS.items()
    }
    if asked["timing"] is not None:
        asked["timing"] = (asked["fates"] or {}) | asked["timing"]
    with collector_paused(), task("Analyzing the rules"):
        is_for_fates = {name for name in asked if asked[name] is not None} in _OF_FATES
        report = report_on(CompiledModel(model, inputs), sdds, is_for_fates)
    if on_warnings:
        on_warnings(report.warnings)
    sections: dict[str, Any] = {}
    seed = seed_from(rng)
    for name, options in asked.items():
        if options is not None:
            with task(f"Working on {name.replace('_', ' ')}"):
                shared = Shared(inputs, noise_for(options.get("dynamics"), sdds), seed)
                sections[name] = REGISTRATIONS[name].compute(report.model, shared, options)
    return replace(report, **sections) if sections else report


def report_on(
    compiled: CompiledModel, sdds: PropensitySource | None = None, is_for_fates: bool = False
) -> Report:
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
