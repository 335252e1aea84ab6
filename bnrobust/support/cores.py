"""How many cores this process should keep busy."""

from __future__ import annotations

import os
import sys
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path, PurePosixPath

THREADS_SETTING = "BNROBUST_THREADS"
_OTHER_SETTINGS = (
    "SLURM_CPUS_PER_TASK",
    "SLURM_CPUS_ON_NODE",
    "OMP_NUM_THREADS",
    "OMP_THREAD_LIMIT",
    "NUMBA_NUM_THREADS",
)
_CGROUPS, _OWN_CGROUPS = Path("/sys/fs/cgroup"), Path("/proc/self/cgroup")


def usable_cores() -> int:
    """Count the cores to use. Our own setting decides, or else the lowest limit that others have set."""
    if own := _setting(THREADS_SETTING):
        return own
    if in_dask_task():
        return 1  # Its scheduler gives each task one core.
    present = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return min(filter(None, (present or 1, *map(_setting, _OTHER_SETTINGS), *_cgroup_quotas())))


def in_dask_task() -> bool:
    if distributed := sys.modules.get("distributed"):
        with suppress(ValueError):
            return distributed.get_worker() is not None
    return False


def _setting(name: str) -> int:
    """Read a number of threads, or 0 if there is none. OpenMP may list one for each level of nesting."""
    text = os.environ.get(name, "").partition(",")[0].strip()
    return int(text) if text.isdecimal() else 0


def _cgroup_quotas() -> Iterator[int]:
    """Yield the quotas of this process's group and those above it, in either version of cgroups."""
    groups = {PurePosixPath("/")}
    with suppress(OSError):
        for line in _OWN_CGROUPS.read_text().splitlines():
            _, controllers, path = line.split(":", 2)
            if not controllers or "cpu" in controllers.split(","):
                groups |= {PurePosixPath(path), *PurePosixPath(path).parents}
    for group in (str(one).lstrip("/") for one in groups):
        old = _CGROUPS / "cpu" / group
        for files in (
            [_CGROUPS / group / "cpu.max"],
            [old / "cpu.cfs_quota_us", old / "cpu.cfs_period_us"],
        ):
            with suppress(OSError, ValueError):  # No quota is written "max", or -1.
                quota, period = (int(word) for file in files for word in file.read_text().split())
                if quota > 0:
                    yield -(-quota // period)
