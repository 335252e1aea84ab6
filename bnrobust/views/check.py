"""The outline of a check: the score, and then what failed."""

from __future__ import annotations

from ..wording.analysis import TREATMENTS, unused_in_words
from ..wording.values import comments_in_words, counted, display_name, number
from ..workflows.checking import Check
from .parts import Listing, Outline, Part


def outline(check: Check) -> Outline:
    """Say whether it passed and why, with the experiments grouped if many fail."""
    outcome, experiments = "passed" if check.passed else "FAILED", check.experiments
    met = sum(one.passed for one in experiments)
    facts = [f"meets {met:,} of {counted(len(experiments), 'experiment')}"] if experiments else []
    if not experiments or (check.minimum, check.maximum, check.baseline) != (None, None, None):
        facts.append(f"has D(1) = {number(check.derrida_1, 12)}, with {TREATMENTS[check.inputs]}")
    notes = [one for one in check.failures if not one.startswith("The experiment on line")]
    if check.against:
        others = len(experiments) - met - len(check.broken)
        facts[0] += (
            f", and fails {len(check.broken) or 'none'} that {display_name(check.against)} passed"
        )
        notes += [f"The {counted(others, 'other failure')} did not pass there either."] * bool(
            others
        )
        notes += [f"Of those, it lacks or cannot run {len(check.unknown):,}."] * bool(check.unknown)
    if close := sum(not one.decided for one in experiments):
        notes.append(
            f"Of those that it does not meet, {close:,} {'is' if close == 1 else 'are'} too close to call."
        )
    notes += (f"It was held to the baseline's {name.replace('_', ' ')} too." for name in check.held)
    part = Part(
        "check",
        "Check",
        "Does the model pass?",
        f"Check {outcome}: {check.model} {' and '.join(facts)}.{comments_in_words(check.comments)}",
        notes=[*notes, *unused_in_words(check.passed_over)],
        listings=_listings(check) if experiments else [],
    )
    return Outline(f"Check of {check.model}", [part], "", check.warnings)


def _listings(check: Check) -> list[Listing]:
    from .experiments import FEW, grouped, one_by_one

    every = check.experiments
    if len(every) <= FEW and not check.against:
        return [one_by_one("", every)]
    failed = [
        one
        for k, one in enumerate(every)
        if not one.passed and (k in check.broken or not check.against)
    ]
    first = one_by_one("", failed) if len(failed) <= FEW else grouped(failed, every)
    return [first, one_by_one("Each experiment", every, folded=True)]
