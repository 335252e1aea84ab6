"""The parts of a scan on which rules the results hang on, and on the experiments."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

from ..variants.scanning.results import Exposure, Scan, StructuralRobustness
from ..wording.values import (
    agreeing,
    clearly,
    comments_in_words,
    counted,
    display_name,
    in_words,
    measured_percent,
    number,
    short_names,
)
from ..wording.variants import marked_interventions, rule_scan_method
from .experiments import add_each, place_of
from .parts import Part


def structural_part(scan: Scan, summary: StructuralRobustness) -> Part:
    """Show how many small changes leave the results, and which rules they hang on."""
    model, is_by_experiments = scan.report.model, summary.scored_by == "experiments"
    name = short_names(model.graph, 24, model.label)
    outcome = f"leave {in_words(list(map(name, summary.by_result)), 50)} within {number(summary.tolerance)}"
    outcome = "break no experiment" if is_by_experiments else outcome
    answer = (
        f"Of {counted(summary.changes, 'small change')} to the rules, "
        f"{measured_percent(summary.overall)} {outcome}."
    )
    if moving := {node: own for node, own in summary.rules.items() if own.moving}:
        counts = [own.moving for own in moving.values()]
        rules = in_words(
            [f"{name(n)} ({own.moving} of {own.changes})" for n, own in moving.items()][:3]
        )
        verb = "are mostly" if 2 * sum(counts[:3]) > sum(counts) else "include"
        answer += f" The others {verb} changes to the rules of {rules}."
    part = Part("structural", "Rules", "Which rules do the results hang on?", answer)
    part.explain(rule_scan_method(model, summary))
    if summary.overall.lower < summary.overall.upper:
        part.note("The range counts the estimates that could lie on either side.")
    if scan.report.fates and scan.report.fates.rates:
        part.note("A changed rule keeps its node's rates.").methods.append(part.notes[-1])

    def add(title: str, heading: str, every: Mapping[str, Exposure], first: int = 10) -> None:
        rows = (
            [
                text,
                f"{own.moving:,} of {own.changes:,}",
                "" if is_by_experiments else number(own.mean_change, 2),
            ]
            for text, own in every.items()
        )
        headings = [heading, ">Break one" if is_by_experiments else ">Move it", ">Mean change"]
        part.table(title, headings, rows, first, folded=heading != "Regulation")

    links = [
        (f"{name(r)} -> {name(n)}", own)
        for n, every in summary.regulations.items()
        for r, own in every.items()
    ]
    links.sort(key=lambda one: (-one[1].moving / one[1].changes, -round(one[1].mean_change, 12)))
    add(
        "Regulations that it hangs on",
        "Regulation",
        {text: own for text, own in links if own.moving},
        4,
    )
    add("By the regulator's layer", "Layer", summary.layers)
    add("By rule", "Rule of", {name(node): own for node, own in summary.rules.items()})
    shares = [[name(one), measured_percent(share)] for one, share in summary.by_result.items()]
    part.table(
        "Changes that leave each result",
        ["Result", ">Share"],
        shares * (len(shares) > 1),
        folded=True,
    )
    named = zip(marked_interventions(scan, scan.rows), scan.rows, strict=True)
    new = (
        [own, row.kind, display_name(f"{row.target}={row.rule}", 300)]
        for own, row in named
        if row.kind
    )
    part.table("The new rules, for --rule", ["Change", "~Kind", "New rule"], new, folded=True)
    return part.draw(
        "structural", "The network, by how far the results hang on it", scan, wide=True
    )


def experiments_part(scan: Scan) -> Part:
    """Show which changes break or mend experiments."""
    verdicts = scan.experiments
    named = list(zip(marked_interventions(scan, scan.rows), scan.rows, strict=True))

    def lines(places: Sequence[int] | None) -> str:
        return in_words(
            [verdicts[k].name or place_of(verdicts[k]) for k in places or ()] or [""], 16
        )

    answer = (
        f"The model meets {sum(one.passed for one in verdicts):,} of "
        f"{counted(len(verdicts), 'experiment')}."
    )
    if not all(one.passed for one in verdicts):
        repairs = [name for name, row in named if row.mends and not (row.breaks or row.undecided)]
        subject = counted(len(repairs), "change") if repairs else "No change"
        is_open = any(row.undecided and not row.breaks for row in scan.rows)
        verb = clearly(not is_open) + agreeing(len(repairs) or 1, "mend")
        answer += f" {subject} {verb} one without breaking another"
        answer += f": {in_words(repairs, 110)}." if repairs else "."
    silent = sum(not (row.breaks or row.mends or row.undecided) for row in scan.rows)
    answer += f" Of {counted(len(named), 'change')}, {silent:,} {agreeing(silent, 'leave')} "
    answer += "every outcome as it is."
    part = Part(
        "experiments",
        "Experiments",
        "Which changes break or mend them?",
        answer + comments_in_words(scan.comments),
    )
    part.methods.append("Each change was scored by the experiments whose outcome it reverses.")
    rows = (
        [name, lines(row.mends), lines(row.breaks), lines(row.undecided)] for name, row in named
    )
    part.table(
        "By their names, or else their lines in the file",
        ["Change", "Mends", "Breaks", "Too close"],
        rows,
        8,
    )
    return add_each(part, "The model as it is", verdicts, folded=True)
