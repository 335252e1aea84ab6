"""The time to list all stable states."""

from __future__ import annotations

from pathlib import Path
from statistics import median

import bnrobust

from .jobs import Timed
from .setting import Rows, Setting, duration


def our_states(path: Path) -> Timed:
    model = bnrobust.load(path)
    return lambda: bnrobust.stable_states(model).complete


def states(setting: Setting) -> Rows:
    runs = setting.runs(our_states)
    seconds, whole = [run.seconds for run in runs], [run.seconds for run in runs if run.answer]
    yield (
        "The stable states of each model",
        f"Median {duration(median(seconds))}, longest {duration(max(seconds))}, total "
        f"{duration(sum(seconds))}. {len(whole)} of {len(runs)} lists are whole, in "
        f"{duration(median(whole))} at the median",
    )
