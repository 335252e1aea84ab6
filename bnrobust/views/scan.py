"""The view of a scan."""

from __future__ import annotations

from collections.abc import Iterable

from bnrobust_parsers.errors import listing

from ..dynamics.tally import CLEAR_ERRORS, Value
from ..variants.scan_results import DoubleMutant, Scan
from ..variants.shifts import LongRunShift
from ..wording.long_run import long_run_method
from ..wording.values import counted, display_name, measured, number, signed
from ..wording.variants import interventions, scan_verdict
from .parts import Listing, Part, Picture

_VALUES = "A value of 0 is a knock-out, and 1 an over-expression."


def scan_parts(scan: Scan) -> list[Part]:
    if scan.report.long_run is None:
        return [_one_step(scan)]
    return [_mutants(scan), *([_doubles(scan)] if scan.doubles else []), _one_step(scan)]


def _one_step(scan: Scan) -> Part:
    ranked = sorted(scan.rows, key=lambda row: -abs(row.delta_derrida_1 or 0))
    rows = [
        [
            name,
            number(row.derrida_1, 6),
            signed(row.delta_derrida_1),
            row.regime or "no node is left",
        ]
        for name, row in zip(interventions(scan, ranked), ranked, strict=True)
    ]
    return Part(
        "interventions",
        "One step",
        "Which change moves D(1) most?",
        scan_verdict(scan),
        notes=[f"{_VALUES} D(1) describes one step, and not what a mutant does to the cell."],
        pictures=[Picture("scan", "The interventions with the largest effect", "scan", (scan,))],
        listings=[
            Listing("", ["Fixed", ">D(1)", ">Change", "~Regime"], rows, 5 if scan.watched else 20)
        ],
        methods="In the scan, each node or regulation was fixed at 0 and at 1 in turn, a fixed node "
        "was removed, and D(1) was recomputed exactly.",
    )


def _mutants(scan: Scan) -> Part:
    wild_type = scan.report.long_run
    assert wild_type is not None
    shifts = [row.long_run for row in scan.rows if row.long_run]
    names = interventions(scan, scan.rows)
    rows = [
        [
            name,
            _effect(shift.effect),
            _largest(
                scan, {node: one.effect for node, one in shift.probability_on.items()}.items()
            ),
            *(_beside_control(shift, measure) for measure in ("coherence", "fragility")),
            _how(shift),
        ]
        for name, shift in zip(names, shifts, strict=True)
    ]
    watched = listing([display_name(scan.report.model.label(node)) for node in scan.watched], 12)
    effect = (
        f"The effect adds up the changes in the long-run probability of being ON, over {watched}. "
        "A node that is itself fixed does not count."
    )
    estimates = [
        "Estimates start from the same random states as the wild type, and a change counts only "
        f"beyond {CLEAR_ERRORS} standard errors."
    ] * (not all(shift.exact for shift in shifts))
    headings = ["Fixed", ">Effect", "Largest change", ">~Coherence", ">~Fragility", "Exact"]
    return Part(
        "mutants",
        "Mutants in the long run",
        "Which mutant changes the cell most?",
        _mutants_answer(scan, names[0], shifts),
        notes=[f"{_VALUES} {effect}", *estimates, f"Wild type: {long_run_method(wild_type)}"],
        pictures=[
            Picture("mutants", "Mutants against watched nodes", "mutants", (scan,), wide=True)
        ],
        listings=[Listing("", headings, rows, 15)],
        methods=" ".join(
            [
                long_run_method(wild_type),
                "Each mutant was run likewise, or simulated where its row says so.",
                effect,
                *estimates,
            ]
        ),
    )


def _mutants_answer(scan: Scan, first: str, shifts: list[LongRunShift]) -> str:
    watched = f"the {counted(len(scan.watched), 'watched node')}"
    if len(scan.watched) == 1:
        watched = display_name(scan.report.model.label(scan.watched[0]))
    clearly = "clearly " * (not all(shift.exact for shift in shifts))
    moving = sum(shift.effect.value > 0 for shift in shifts)
    if not moving:
        return f"None of the {counted(len(shifts), 'mutant')} {clearly}moves {watched} in the long run."
    most = "the largest estimated effect is that of" if clearly else "none more than"
    return (
        f"{moving:,} of {counted(len(shifts), 'mutant')} {clearly}move{'s' * (moving == 1)} {watched} "
        f"in the long run, and {most} {first} ({measured(shifts[0].effect)})."
    )


def _effect(effect: Value) -> str:
    return "unclear" if effect.standard_error and not effect.value else measured(effect)


def _largest(scan: Scan, changes: Iterable[tuple[str, float]]) -> str:
    node, change = max(changes, key=lambda one: round(abs(one[1]), 12), default=("", 0.0))
    return f"{display_name(scan.report.model.label(node), 40)} {change:+.2g}" if change else ""


def _beside_control(shift: LongRunShift, measure: str) -> str:
    value, control = getattr(shift, measure), shift.control and shift.control[measure]
    if value is None:
        return ""
    return measured(value) + (f" (no flip {measured(control)})" if control else "")


def _how(shift: LongRunShift) -> str:
    return (
        "yes" if shift.exact else "no" + f", {shift.unsettled:,} unsettled" * bool(shift.unsettled)
    )


def _pair_name(scan: Scan, pair: DoubleMutant) -> str:
    label = scan.report.model.label
    return ", ".join(f"{display_name(label(node))} = {bit}" for node, bit in pair.fixed.items())


def _doubles(scan: Scan) -> Part:
    rows = [
        [
            _pair_name(scan, pair),
            _effect(pair.excess),
            _largest(scan, ((n, one.value) for n, one in pair.beyond.items() if one.is_clear)),
            _effect(pair.long_run.effect),
            "yes" if pair.exact else "no",
        ]
        for pair in scan.doubles
    ]
    beyond = sum(pair.excess.value > 0 for pair in scan.doubles)
    clearly = "clearly " * (not all(pair.exact for pair in scan.doubles))
    answer = (
        f"{beyond:,} of {counted(len(rows), 'pair')} {clearly}take{'s' * (beyond == 1)} a watched "
        "node beyond both single mutants and the wild type"
    )
    if beyond:
        answer += f", led by {rows[0][0]} ({rows[0][1]})"
    excess = (
        "A pair's excess adds up how far the watched nodes lie outside the range of the wild type "
        "and its two single mutants. That is the mark of a synthetic lethal pair."
    )
    return Part(
        "doubles",
        "Double mutants",
        "Does a pair do more than its two singles?",
        f"{answer}.",
        notes=[excess],
        listings=[Listing("", ["Fixed", ">Excess", "Furthest beyond", ">~Effect", "Exact"], rows)],
        methods=excess,
    )
