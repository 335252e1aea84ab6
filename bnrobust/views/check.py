"""The outline of a check: the score, and then what failed."""

from __future__ import annotations

from ..wording.analysis import TREATMENTS, unused_in_words
from ..wording.values import agreeing, comments_in_words, counted, display_name, number
from ..workflows.checking import Check
from .experiments import FEW, add_each, add_groups
from .parts import Outline, Part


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
            f"Of those that it does not meet, {close:,} {agreeing(close, 'are')} too close to call."
        )
    notes += (f"It was held to the baseline's {name.replace('_', ' ')} too." for name in check.held)
    answer = (
        f"Check {outcome}: {check.model} {' and '.join(facts)}.{comments_in_words(check.comments)}"
    )
    part = Part("check", "Check", "Does the model pass?", answer).note(
        *notes, *unused_in_words(check.passed_over)
    )
    failed = [
        one
        for k, one in enumerate(experiments)
        if not one.passed and (k in check.broken or not check.against)
    ]
    if len(failed) > FEW:
        add_groups(part, failed, experiments)
    is_long = len(experiments) > FEW or bool(check.against)
    add_each(part, "", failed * (is_long and len(failed) <= FEW))
    add_each(part, "Each experiment" * is_long, experiments, folded=is_long)
    return Outline(f"Check of {check.model}", [part], "", check.warnings)
