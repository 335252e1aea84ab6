"""The outline of an ensemble: what holds across its members, and then how their rules differ."""

from __future__ import annotations

from bnrobust_parsers.errors import listing

from ..version import __version__
from ..wording import ensembles as wording
from ..wording.analysis import TREATMENTS
from ..wording.values import counted, display_name, measured, measured_percent, number, percent
from ..workflows.ensembles.results import Ensemble
from .parts import Listing, Outline, Part, Picture


def outline(found: Ensemble) -> Outline:
    """Lead with the furthest question that was asked, and end with the rules."""
    parts = [_scan(found)] if found.scan else []
    parts += [_fates(found)] if found.phenotypes else []
    parts += [_experiments(found)] if found.experiments else []
    if found._update:
        parts.append(
            Part("long-run", "Long run", "Which member is most robust?", wording.robustness(found))
        )
    parts.append(_rules(found, bool(parts)))
    methods = (
        f"The members were analyzed with bnrobust {__version__}, with {TREATMENTS[found.inputs]}. "
        f"{wording.METHOD}"
    )
    return Outline(
        f"Members of {display_name(found.name, 100)}",
        [*parts, _members(found)],
        methods,
        found.warnings,
    )


def _picture(found: Ensemble, shown: str, description: str) -> Picture:
    return Picture(
        f"ensemble_{shown}", description, (found, shown), function="ensemble", wide=shown == "rules"
    )


def _fates(found: Ensemble) -> Part:
    """Say whether the members agree, and give each phenotype's spread and the groups."""
    assert found._first is not None
    rows, results = [], list(found.phenotypes)
    for name, one in found.phenotypes.items():
        node = next(iter(one.explained_by), None) if one.agree is False else None
        is_above = node and one.explained_by[node] > one.by_chance[node] + 1e-9
        rows.append(
            [
                wording.label(found, name),
                measured(one.mean) if name in found._first.scores else measured_percent(one.mean),
                " to ".join(
                    dict.fromkeys(wording.amount(found, name, end) for end in (one.min, one.max))
                ),
                f"{wording.label(found, node, 14)}: {one.explained_by[node]:.0%} ({one.by_chance[node]:.0%})"
                if node and is_above
                else "",
            ]
        )
    shown = sorted(results, key=lambda name: found.phenotypes[name].agree is not False)[:4]
    groups = [
        [
            str(k),
            f"{one.members:,}",
            display_name(one.typical, 20),
            *(wording.amount(found, n, one.phenotypes[n]) for n in shown),
        ]
        for k, one in enumerate(found.groups, start=1)
    ]
    explained = [
        [
            wording.label(found, name),
            wording.label(found, node),
            percent(share),
            percent(one.by_chance[node]),
        ]
        for name, one in found.phenotypes.items()
        for node, share in list(one.explained_by.items())[:5]
    ]
    errors = [own.standard_error for one in found.members for own in one.phenotypes.values()]
    notes = [] if found.scan else [wording.setting(found, found.runs)]
    notes += [f"A member's standard error is at most {number(max(errors), 1)}."] * any(errors)
    is_open = sum(
        any(own.upper - own.lower > 0.01 for own in one.phenotypes.values())
        for one in found.members
    )
    notes += [f"In {counted(is_open, 'member')}, unsettled runs leave over 1 point open."] * bool(
        is_open
    )
    notes += ["Rules vary together, so one that explains a spread need not cause it."] * any(
        row[-1] and not found.scan for row in rows
    )
    headings = [
        ">Group",
        ">Members",
        "Typical",
        *(f">{wording.label(found, name, 15)}" for name in shown),
    ]
    return Part(
        "fates",
        "Fates",
        "Do the members agree?",
        wording.agreement(found),
        notes=[" ".join(notes)] * bool(notes),
        details=[wording.METHOD],
        pictures=[_picture(found, "phenotypes", "The members' phenotypes by group")],
        listings=[
            Listing(
                "",
                ["Phenotype", ">Mean", ">Range", "Rule that explains (by chance)"],
                rows,
                5,
                folded=bool(found.scan),
            ).trimmed(),
            Listing("", headings, groups * (len(groups) > 1), 6, folded=bool(found.scan)),
            Listing(
                "", ["Phenotype", "Rule of", ">Explains", ">By chance"], explained, folded=True
            ),
        ],
        leads=True,
    )


def _scan(found: Ensemble) -> Part:
    """Rank the changes, and name the experiment to do next."""
    rows = [
        [
            wording.change_name(found, one),
            wording.label(found, one.ranked_by, 18),
            f"{one.works_in:,}",
            *(
                wording.points(found, one.ranked_by, x)
                for x in (own.mean_change.value, one.worst_change)
            ),
        ]
        for one in found.scan
        for own in [one.phenotypes[one.ranked_by]]
    ]
    unit = (
        "A change of under about {:.0f} points may not be clear in a member, and the worst is an "
        "estimate too."
    )
    return Part(
        "scan",
        "Scan",
        "Which change works in most members?",
        wording.best_change(found),
        notes=[
            *wording.next_experiment(found),
            wording.setting(found, found.scan_runs),
            *([unit.format(400 * (0.5 / found.scan_runs) ** 0.5)] if found.scan_runs else []),
        ],
        pictures=[_picture(found, "scan", "The spread of each change's effect")],
        listings=[Listing("", ["Change", "Moves", ">Works in", ">Mean change", ">Worst"], rows, 6)],
        leads=True,
    )


def _experiments(found: Ensemble) -> Part:
    """List first the experiments that divide the members most evenly."""
    count = len(found.members)
    order = sorted(
        found.experiments,
        key=lambda one: (one.passed == count, not one.passed, abs(2 * one.passed - count)),
    )
    rows = [
        [
            display_name(one.name or f"line {one.line}", 20),
            f"{one.passed:,}",
            display_name(one.phenotype, 24),
            display_name(one.variant or "wild type", 60),
        ]
        for one in order
    ]
    return Part(
        "experiments",
        "Experiments",
        "Which experiments tell the members apart?",
        wording.experiments_in_words(found),
        listings=[
            Listing(
                "",
                ["Experiment", ">Members pass", "Phenotype", "Variant"],
                rows,
                3 if found.phenotypes else 10,
            )
        ],
        leads=True,
    )


def _rules(found: Ensemble, is_last: bool) -> Part:
    """Show the two commonest functions of the nodes that differ most, and name the members left out."""
    from ..wording.edits import around_the_difference, relabelled

    order = sorted(found.rules.items(), key=lambda one: one[1][0].members)
    every = [
        [
            wording.label(found, node, 18) + f" ({len(own)})" * (len(own) > 2) if not place else "",
            f"{one.members:,}",
            display_name(relabelled(one.rule or "(no such node)", found._labels), 200),
            display_name(one.layers, 100),
        ]
        for node, own in order
        for place, one in enumerate(own)
    ]
    starts = [place for place, row in enumerate(every) if row[0]]
    first = [place for start in starts[:7] for place in (start, start + 1)]
    short = [[name, count, display_name(rule, 34), layers] for name, count, rule, layers in every]
    for start, (_, own) in zip(starts, order, strict=True):
        both = (relabelled(one.rule or "(no such node)", found._labels) for one in own[:2])
        short[start][2], short[start + 1][2] = around_the_difference(next(both), next(both), 34)
    links = [
        [
            f"{wording.label(found, one.regulator)} -> {wording.label(found, one.target)}",
            sign,
            f"{count:,}",
        ]
        for one in found.regulations
        for sign, count in one.signs.items()
    ]
    notes = [] if is_last else [wording.regulations_in_words(found)]
    if sdds := [one.sdds_derrida_1 for one in found.members if one.sdds_derrida_1 is not None]:
        notes.append(f"As an SDDS, D(1) is {wording.range_of(sdds)}, with its noise.")
    if bad := found.left_out:
        name, cause = next(iter(bad.items()))
        others = f" The others are {listing(list(bad)[1:], 4)}." * (len(bad) > 1)
        notes.append(
            f"Left out: {len(bad):,}. {display_name(name)}: {display_name(cause, 200)}.{others}"
        )
    headings = ["Node", ">Members", "Rule", "Layers"]
    return Part(
        "rules",
        "Rules",
        "Which rules differ?",
        wording.rules_in_words(found),
        notes=notes,
        details=[
            f"{name} is left out: {cause}." for name, cause in list(found.left_out.items())[1:]
        ],
        pictures=[_picture(found, "rules", "The differing rules by group")] * bool(found.rules),
        listings=[
            Listing("", headings, short, first, False, is_last, wraps=False),
            Listing(
                "Each distinct function",
                headings,
                every * (every != short),
                folded=True,
                wraps=True,
            ),
            Listing("", ["Regulation", "Sign", ">Members"], links, folded=True),
        ],
        leads=True,
    )


def _members(found: Ensemble) -> Part:
    """List every member."""
    columns = {
        "Member": [display_name(one.name) for one in found.members],
        ">D(1)": [number(one.derrida_1) for one in found.members],
        ">Group": [str(one.group or "") for one in found.members],
        ">Coherence": [measured(one.coherence) for one in found.members],
        ">Meets": [number(one.experiments_passed) for one in found.members],
    }
    for name in list(found.phenotypes)[:6]:
        columns[f">{wording.label(found, name, 15)} "] = [
            measured(one.phenotypes[name]) for one in found.members
        ]
    columns = {heading: cells for heading, cells in columns.items() if any(cells)}
    table = Listing("", list(columns), list(zip(*columns.values(), strict=True)))
    answer = f"{counted(len(found.members), 'member')}, with {TREATMENTS[found.inputs]}."
    return Part(
        "members", "Members", "What does each member give?", answer, listings=[table], folded=True
    )
