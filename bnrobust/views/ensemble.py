"""The outline of an ensemble: what holds across its members, and then how their rules differ."""

from __future__ import annotations

from functools import partial

from bnrobust_parsers.errors import listing

from ..version import __version__
from ..wording import ensembles as wording
from ..wording.analysis import TREATMENTS
from ..wording.edits import around_the_difference, relabelled
from ..wording.values import counted, display_name, measured, number, percent, span, value_in_words
from ..workflows.ensembles.results import Ensemble
from .parts import Outline, Part

_RULE_WIDTH = 68
# Each node takes two rows of two lines.
_NODES_SHOWN = 4


def outline(found: Ensemble) -> Outline:
    """Lead with the furthest question that was asked, and end with the rules."""
    parts = [_scan(found)] if found.scan else []
    parts += [_fates(found)] if found.phenotypes else []
    parts += [_experiments(found)] if found.experiments else []
    if found._update:
        parts.append(
            Part("long-run", "Long run", "Which member is most robust?", wording.robustness(found))
        )
    parts += [_rules(found, bool(parts)), _members(found)]
    methods = (
        f"The members were analyzed with bnrobust {__version__}, with {TREATMENTS[found.inputs]}."
    )
    return Outline(
        f"Members of {display_name(found.name, 100)}",
        parts,
        f"{methods} {wording.METHOD}",
        found.warnings,
    )


def _draw(part: Part, found: Ensemble, shown: str, description: str) -> Part:
    return part.draw(
        f"ensemble_{shown}", description, found, shown, function="ensemble", wide=shown == "rules"
    )


def _fates(found: Ensemble) -> Part:
    """Say whether the members agree, and give each phenotype's spread and the groups."""
    part = Part(
        "fates",
        "Fates",
        "Do the members agree?",
        wording.agreement(found),
        details=[wording.METHOD],
    )
    label, rows, explained = partial(wording.label, found), [], list[list[str]]()
    for name, one in found.phenotypes.items():
        node, cause = next(iter(one.explained_by), None), ""
        if node and one.agree is False and one.explained_by[node] > one.by_chance[node] + 1e-9:
            cause = f"{label(node, 14)}: {one.explained_by[node]:.0%} ({one.by_chance[node]:.0%})"
        ends = span([one.min, one.max], partial(wording.amount, found, name))
        rows.append(
            [label(name), value_in_words(one.mean, wording.is_score(found, name)), ends, cause]
        )
        shares = list(one.explained_by.items())[:5]
        explained += (
            [label(name), label(n), percent(share), percent(one.by_chance[n])]
            for n, share in shares
        )
    values = [list(one.phenotypes.values()) for one in found.members]
    notes = [] if found.scan else [wording.setting(found, found.runs)]
    if error := max(one.standard_error for own in values for one in own):
        notes.append(f"A member's standard error is at most {number(error, 1)}.")
    if is_open := sum(any(one.upper - one.lower > 0.01 for one in own) for own in values):
        notes.append(f"In {counted(is_open, 'member')}, unsettled runs leave over 1 point open.")
    if any(row[-1] for row in rows) and not found.scan:
        notes.append("Rules vary together, so one that explains a spread need not cause it.")
    headings = ["Phenotype", ">Mean", ">Range", "Rule that explains (by chance)"]
    part.note(" ".join(notes)).table("", headings, rows, 5, folded=bool(found.scan))
    shown = sorted(found.phenotypes, key=lambda name: found.phenotypes[name].agree is not False)[:4]
    groups = [
        [
            str(k),
            f"{one.members:,}",
            display_name(one.typical, 20),
            *(wording.amount(found, n, one.phenotypes[n]) for n in shown),
        ]
        for k, one in enumerate(found.groups, start=1)
    ]
    headings = [">Group", ">Members", "Typical", *(f">{label(name, 15)}" for name in shown)]
    part.table("", headings, groups * (len(groups) > 1), 6, folded=bool(found.scan), stays=True)
    part.table("", ["Phenotype", "Rule of", ">Explains", ">By chance"], explained, folded=True)
    return _draw(part, found, "phenotypes", "The members' phenotypes by group")


def _scan(found: Ensemble) -> Part:
    """Rank the changes, and name the experiment to do next."""
    part = Part("scan", "Scan", "Which change works in most members?", wording.best_change(found))
    rows = []
    part.note(wording.next_experiment(found), wording.setting(found, found.scan_runs))
    if found.scan_runs:
        least = 400 * (0.5 / found.scan_runs) ** 0.5
        part.note(
            f"A change of under about {least:.0f} points may not be clear in a member, "
            "and the worst is an estimate too."
        )
    for one in found.scan:
        name = one.ranked_by
        changes = (
            wording.points(found, name, x)
            for x in (one.phenotypes[name].mean_change.value, one.worst_change)
        )
        rows.append(
            [
                wording.change_name(found, one),
                wording.label(found, name, 18),
                f"{one.works_in:,}",
                *changes,
            ]
        )
    part.table("", ["Change", "Moves", ">Works in", ">Mean change", ">Worst"], rows, 6)
    return _draw(part, found, "scan", "The spread of each change's effect")


def _experiments(found: Ensemble) -> Part:
    """List first the experiments that divide the members most evenly."""
    count, answer = len(found.members), wording.experiments_in_words(found)
    order = sorted(
        found.experiments,
        key=lambda one: (one.passed == count, not one.passed, abs(2 * one.passed - count)),
    )
    rows = (
        [
            display_name(one.name or f"line {one.line}", 20),
            f"{one.passed:,}",
            display_name(one.phenotype, 24),
            display_name(one.variant or "wild type"),
        ]
        for one in order
    )
    part = Part("experiments", "Experiments", "Which experiments tell the members apart?", answer)
    return part.table("", ["Experiment", ">Members pass", "Phenotype", "Variant"], rows)


def _rules(found: Ensemble, is_last: bool) -> Part:
    """Show the two commonest functions of the nodes that differ most, and name the members left out."""
    part = Part("rules", "Rules", "Which rules differ?", wording.rules_in_words(found))
    label = partial(wording.label, found)
    part.note(None if is_last else wording.regulations_in_words(found))
    if sdds := [one.sdds_derrida_1 for one in found.members if one.sdds_derrida_1 is not None]:
        part.note(f"As an SDDS, D(1) is {span(sdds)}, with its noise.")
    if found.left_out:
        (name, cause), *others = found.left_out.items()
        rest = f" The others are {listing(dict(others), 4)}." * bool(others)
        part.note(
            f"Left out: {len(found.left_out):,}. {display_name(name)}: {display_name(cause, 200)}.{rest}"
        )
        part.details += (f"{name} is left out: {cause}." for name, cause in others)
    _add_functions(part, found, is_last)
    links = (
        [f"{label(one.regulator)} -> {label(one.target)}", sign, f"{count:,}"]
        for one in found.regulations
        for sign, count in one.signs.items()
    )
    part.table("", ["Regulation", "Sign", ">Members"], links, folded=True)
    return _draw(part, found, "rules", "The differing rules by group") if found.rules else part


def _add_functions(part: Part, found: Ensemble, is_folded: bool) -> None:
    """List each node's distinct functions, led by the nodes whose commonest one is rarest."""
    every, commonest = list[list[str]](), list[list[str]]()
    for node, own in sorted(found.rules.items(), key=lambda one: one[1][0].members):
        rules = [one.rule or "(no such node)" for one in own]
        title = wording.label(found, node, 18) + f" ({len(own)})" * (len(own) > 2)
        cut = around_the_difference(rules[0], rules[1], found._labels, _RULE_WIDTH)
        for place, (one, rule) in enumerate(zip(own, rules, strict=True)):
            first = ["" if place else title, f"{one.members:,}"]
            layers = display_name(one.layers, 100)
            every.append([*first, layers, display_name(relabelled(rule, found._labels), 200)])
            commonest += (
                [*first, display_name(layers, 22), text] for text in cut[place : place + 1]
            )
    headings = ["Node", ">Members", "Layers", "Rule"]
    part.table(
        "",
        headings,
        commonest,
        range(len(commonest))[: 2 * _NODES_SHOWN],
        in_page=False,
        folded=is_folded,
        wraps=True,
    )
    part.table(
        "Each distinct function", headings, every * (every != commonest), folded=True, wraps=True
    )


def _members(found: Ensemble) -> Part:
    """Return the folded table of what each member gives."""
    shown = list(found.phenotypes)[:6]
    answer = f"{counted(len(found.members), 'member')}, with {TREATMENTS[found.inputs]}."
    rows = (
        [
            display_name(one.name),
            number(one.derrida_1),
            str(one.group or ""),
            measured(one.coherence),
            number(one.experiments_passed),
            *(measured(one.phenotypes[name]) for name in shown),
        ]
        for one in found.members
    )
    headings = [
        "Member",
        ">D(1)",
        ">Group",
        ">Coherence",
        ">Meets",
        *(f">{wording.label(found, n, 15)}" for n in shown),
    ]
    return Part("members", "Members", "What does each member give?", answer, True).table(
        "", headings, rows
    )
