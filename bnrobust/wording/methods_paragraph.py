"""The methods paragraph to paste into a paper."""

from __future__ import annotations

from bnrobust_parsers.errors import printable

from ..report.report import Report
from ..version import __version__
from .analysis import TREATMENT_MEANINGS, sdds_setting, unused_in_words
from .values import counted, display_name

CITATION = (
    "Kadelka C, Kuipers J, Laubenbacher R (2017). The influence of canalization on the robustness "
    "of Boolean networks. Physica D 353. arXiv:1607.04474."
)


def methods(report: Report, *others: Report, extra: str = "") -> str:
    """Write a paragraph for a paper. `extra` is what further sections and commands add."""
    sources = "; ".join(_source(one) for one in (report, *others))
    sentences = [
        f"Robustness was analyzed with bnrobust {__version__} for {sources}.",
        "Each rule was decomposed into canalizing layers, and its activities and c-sensitivities were "
        "counted exactly. From them the Derrida value D(m), the mean Hamming distance after one "
        "synchronous update of two uniformly random states that differ in m nodes, was computed without "
        f"sampling (Kadelka et al. 2017). {TREATMENT_MEANINGS[report.inputs]}.",
        "A model was called ordered for D(1) < 0.9, chaotic for D(1) > 1.1, and near-critical otherwise.",
    ]
    if any("booleanized" in one.model.graph.graph for one in (report, *others)):
        sentences.append(
            "Multi-valued species were Booleanized as in bioLQM, so the one-step averages include "
            "states that the original model does not have."
        )
    sentences += map(printable, unused_in_words(report.model.stored.passed_over))
    if report.sdds is not None:
        sentences.append(
            f"Derrida values of the stochastic discrete dynamical system with {sdds_setting(report)} "
            "were computed exactly, with independent noise in the two copies."
        )
    return " ".join([*sentences, extra]).strip()


def _source(report: Report) -> str:
    model = report.model
    facts = [counted(len(report.nodes), "node"), f"{model.format} format"]
    facts += [f"SHA-256 {model.sha256}"] * bool(model.sha256)
    facts += [f"with {printable(name)}" for name in model.graph.graph.get("settings", ())]
    facts += [f"with {', '.join(map(printable, model.changes))}"] * bool(model.changes)
    return f"the model {display_name(model.name, 100)} ({', '.join(facts)})"
