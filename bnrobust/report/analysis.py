"""Analyze a model: one step exactly, and then any further sections."""

from __future__ import annotations

import inspect
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from importlib import import_module
from typing import Any

from bnrobust_parsers.memory import collector_paused

from ..model.loading import as_model
from ..model.propensities import PropensitySource, propensities_for
from ..robustness.compiled import CompiledModel, Inputs
from ..robustness.derrida import derrida_curve
from ..robustness.findings import find_warnings
from ..robustness.nodes import node_reports
from ..robustness.sdds import sdds_curve
from ..support.progress import task
from ..support.randomness import Rng, seed_from
from .report import Report
from .sections import REGISTRATIONS, Registration

Request = bool | int | Mapping[str, Any] | None
"""For a section: whether it is wanted, or the keyword arguments of its function."""


def analyze(
    model: object,
    inputs: Inputs = "hold",
    sdds: PropensitySource | None = None,
    *,
    rng: Rng = 0,
    on_warnings: Callable[[Sequence[str]], None] | None = None,
    **sections: Request,
) -> Report:
    """The canalization, sensitivities and Derrida values of a model, all exact.

    D(m) is the mean Hamming distance, one synchronous step later, between two uniformly random
    states that differ in m nodes.

    `model` is a Model, a path, the name of a bundled model, a dict of rules, a networkx DiGraph
    with a `rule` at each node, or a model of minibn, AEON, BoolForge or CANA. With
    `inputs="hold"`, inputs keep their value and count as nodes; with `"exclude"` they are random,
    the same in both states, and not counted. `sdds` is one pair (p↑, p↓), a pair for each node,
    or the path of a CSV file of them.

    Further sections are `long_run=True`, `null=True`, `damage=20` and `collective=True`. A dict in
    place of such a value holds the options of the section's own function. All share `inputs`, the
    seed `rng`, and `sdds` unless they are given other dynamics. `on_warnings` is given the model's
    warnings before that longer work begins.

    >>> report = analyze({"A": "B & !C", "B": "A"}, null={"keep": ["bias"]})
    >>> report.derrida.values
    (0.0, 1.0, 1.8333333333333333, 2.5)
    >>> report.nodes["A"].activities, report.null_model.derrida_1.expected
    ({'B': 0.5, 'C': 0.5}, 1.0)
    """
    check_sections(sections)
    with collector_paused(), task("Analyzing the rules"):
        report = report_on(CompiledModel(as_model(model), inputs), sdds)
    if on_warnings:
        on_warnings(report.warnings)
    return _with_sections(report, sdds, rng, sections)


def report_on(compiled: CompiledModel, sdds: PropensitySource | None = None) -> Report:
    model = compiled.model
    propensities = None if sdds is None else propensities_for(model, sdds, optional=compiled.inputs)
    nodes = node_reports(compiled)
    return Report(
        model=model,
        inputs=compiled.treatment,
        nodes=nodes,
        derrida=derrida_curve(compiled),
        sdds=None if propensities is None else sdds_curve(compiled, propensities),
        warnings=tuple(find_warnings(model, nodes)),
    )


def check_sections(sections: Mapping[str, Request]) -> None:
    known = {one.keyword: one for one in REGISTRATIONS.values()}
    for keyword, request in sections.items():
        if keyword not in known:
            raise TypeError(f"there is no section {keyword!r}; the sections are {', '.join(known)}")
        options_of(known[keyword], request)


def options_of(registration: Registration, request: Request) -> dict[str, Any] | None:
    """None if the section is not wanted."""
    if request is None or isinstance(request, bool):
        return {} if request else None
    if isinstance(request, Mapping):
        return dict(request)
    if registration.number is None:
        raise TypeError(f"{registration.keyword} takes True or a dict of options, not {request!r}")
    return {registration.number: request}


def noise_for(options: Mapping[str, Any], sdds: PropensitySource | None) -> PropensitySource | None:
    return sdds if options.get("dynamics") in (None, "sdds") else None


def _with_sections(
    report: Report, sdds: PropensitySource | None, rng: Rng, sections: Mapping[str, Request]
) -> Report:
    computed, seed = {}, seed_from(rng)
    for name, registration in REGISTRATIONS.items():
        options = options_of(registration, sections.get(registration.keyword))
        if options is not None:
            module, _, attribute = registration.function.rpartition(".")
            with task(f"Working on {name.replace('_', ' ')}"):
                function = getattr(import_module(f"..{module}", __package__), attribute)
                shared = {"inputs": report.inputs, "sdds": noise_for(options, sdds), "rng": seed}
                taken = inspect.signature(function).parameters.keys() & shared
                computed[name] = function(report.model, **{k: shared[k] for k in taken} | options)
    return replace(report, **computed) if computed else report
