"""What the measures share: the models, the workers, and the way to give two tools' times."""

from __future__ import annotations

import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import closing
from pathlib import Path
from statistics import median
from typing import Any, NamedTuple

from .worker import Job, Run, Worker

Rows = Iterator[tuple[str, str]]
"""The name of some work, and its result."""
Pairs = Sequence[tuple[Run, Run]]

_OUR_CAP = 900.0


class Setting(NamedTuple):
    models: Sequence[Path]
    scratch: Path
    cap: float

    def worker(self, job: Job, cap: float = _OUR_CAP) -> closing[Worker]:
        warm_up = self.scratch / "warm-up.bnet"
        # The wide rule makes every tool import all that it will need.
        wide = " | ".join(f"g{i}" for i in range(17)) if job.__name__.startswith("our") else "a"
        warm_up.write_text(f"a, b & !a\nb, {wide}\nc, d\nd, c\n")
        return closing(Worker(job, warm_up, cap))

    def runs(self, job: Job) -> list[Run]:
        """On every model, in one process."""
        with self.worker(job) as worker:
            return [_finished(worker.run(path), job, path) for path in self._counted(job)]

    def best_of_three(self, job: Job, path: Path) -> Run:
        runs = []
        for _ in range(3):
            with self.worker(job) as worker:
                runs.append(_finished(worker.run(path), job, path))
        return min(runs)

    def side_by_side(
        self, ours: Job, theirs: Job, agree: Callable[[Path, Any, Any], bool]
    ) -> Pairs:
        """The runs on the models that the peer finishes."""
        pairs = []
        with self.worker(ours) as us, self.worker(theirs, self.cap) as them:
            for path in self._counted(theirs):
                if other := them.run(path):
                    mine = _finished(us.run(path), ours, path)
                    if not agree(path, mine.answer, other.answer):
                        raise SystemExit(f"{path}: {mine.answer} differs from {other.answer}")
                    pairs.append((mine, other))
        if not pairs:
            raise SystemExit(f"{theirs.__name__} finished no model")
        return pairs

    def _counted(self, job: Job) -> Iterator[Path]:
        for number, path in enumerate(self.models, start=1):
            print(f"{job.__name__} {number}/{len(self.models)}", end="\r", file=sys.stderr)
            yield path


def _finished(run: Run | None, job: Job, path: Path) -> Run:
    if run is None:
        raise SystemExit(f"{job.__name__} failed on {path}")
    return run


def duration(seconds: float) -> str:
    return f"{seconds * 1e3:.3g} ms" if seconds < 0.1 else f"{seconds:.3g} s"


def times(runs: Sequence[Run]) -> str:
    seconds = [run.seconds for run in runs]
    return (
        f"Median {duration(median(seconds))}, longest {duration(max(seconds))}, "
        f"total {sum(seconds):,.1f} s; at most {max(run.peak_megabytes for run in runs):,.0f} MB"
    )


def speed_up(pairs: Pairs) -> str:
    ours, theirs = (sum(run.seconds for run in side) for side in zip(*pairs, strict=True))
    typical = median(other.seconds / mine.seconds for mine, other in pairs)
    return (
        f"Median {typical:,.1f}×, total {theirs / ours:,.1f}× "
        f"({ours:,.2f} s against {theirs:,.1f} s), on {len(pairs)} models"
    )
