"""Run one measure on many mutants, on all cores, with a checkpoint and progress."""

from __future__ import annotations

import time
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Executor
from dataclasses import dataclass
from functools import partial
from operator import attrgetter
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

from bnrobust_parsers.errors import ModelError

from ..support.cores import usable_cores
from ..support.jobs import Job, checked_workers, run_here, run_jobs
from ..support.journal import open_journal
from ..support.progress import duration_in_words, task, tracked

if TYPE_CHECKING:
    from ..dynamics.fates.experiments.judging import Experiment, Verdict
    from ..dynamics.options import FateOptions
    from ..model.mutants import Mutant

_SECONDS_WORTH_PROCESSES = 1.0


class Prepared(NamedTuple):
    """A variant with its job, which by default is what a worker is sent."""

    key: str
    name: str
    job: Any


class Measure(NamedTuple):
    """What is computed for each variant.

    One measure holds one seed, so all variants run on the same random numbers as the wild type.
    """

    run: Callable[[Any], Any]
    """In a worker. It must be picklable, and for a checkpoint return what `stored` can write."""
    prepare: Callable[[Any], Any] = attrgetter("job")
    """From a variant to what a worker is sent."""
    settings: Callable[[], bytes] = bytes
    """All that the answers depend on, beside the variant."""


@dataclass(frozen=True)
class Execution:
    workers: Executor | int | None = None
    progress: Callable[[int, int], None] | None = None
    checkpoint: Path | None = None
    on_estimate: Callable[[int, float], None] | None = None


def run_variants(
    measure: Measure, variants: Sequence[Mutant | Prepared], execution: Execution
) -> list[Any]:
    """Run the measure on each variant, and return the answers in order. Those of one key run once."""
    if execution.checkpoint:
        from .checkpoints import restored, stored
    keys = [variant.key for variant in variants]
    distinct = dict(zip(keys, variants, strict=True))
    with open_journal(
        execution.checkpoint, measure.settings() if execution.checkpoint else b""
    ) as journal:
        rows = journal.rows if journal else {}
        answers = {key: restored(row) for key, row in rows.items() if key in distinct}
        left = {key: variant for key, variant in distinct.items() if key not in answers}
        with task("Running variants", len(distinct)) as advance:
            for key, answer in _answers(measure, left, execution):
                if isinstance(answer, ModelError):
                    raise answer
                if isinstance(answer, Exception):
                    raise ModelError(f"the variant {left[key].name} failed: {answer}") from answer
                answers[key] = answer
                if journal:
                    journal.add(key, stored(answer))
                advance(len(answers))
                if execution.progress:
                    execution.progress(len(answers), len(distinct))
    return [answers[key] for key in keys]


def judge_each(
    experiments: Sequence[Experiment | None], options: FateOptions, workers: Executor | int | None
) -> list[Any]:
    """Return each experiment's verdict: found here for None, and for 0 on all cores if that pays."""
    judge = partial(_judged, experiments, options)
    if workers is None:
        return list(map(judge, tracked(range(len(experiments)), "Running the experiments")))
    places = [Prepared(str(k), f"number {k + 1}", k) for k in range(len(experiments))]
    return run_variants(Measure(judge), places, Execution(checked_workers(workers)))


def _judged(
    experiments: Sequence[Experiment | None], options: FateOptions, place: int
) -> Verdict | None:
    return own.judged(options) if (own := experiments[place]) else None


def _answers(
    measure: Measure, variants: dict[str, Mutant | Prepared], execution: Execution
) -> Iterator[tuple[str, Any]]:
    """Time a few variants here, announce the wait, and start processes only if the rest is worth it."""

    def jobs(keys: Sequence[str]) -> Iterator[Job[str]]:
        return (Job(key, (measure.prepare(variants[key]),)) for key in keys)

    keys, workers = list(variants), execution.workers
    if not keys:
        return
    # A few run here first. That times them, and loads the kernels before any worker is forked.
    seconds: list[float] = []
    while keys and (
        len(seconds) < 2 or (sum(seconds[1:]) < _SECONDS_WORTH_PROCESSES and len(seconds) < 5)
    ):
        key, began = keys.pop(len(keys) * (2 * len(seconds) + 1) // 10), time.perf_counter()
        (answer,) = run_here(measure.run, jobs([key]))
        seconds.append(time.perf_counter() - began)
        yield answer
    # The first may have waited for the compiler.
    total = len(keys) * sum(seconds[1:]) / max(len(seconds) - 1, 1)
    is_quick = workers is None and total < _SECONDS_WORTH_PROCESSES
    total /= 1 if is_quick else workers if isinstance(workers, int) else usable_cores()
    if execution.on_estimate:
        execution.on_estimate(len(variants), total)
    with task(f"{len(variants):,} variants, {duration_in_words(total)}"):
        yield from (
            run_here(measure.run, jobs(keys))
            if is_quick
            else run_jobs(measure.run, jobs(keys), workers)
        )
