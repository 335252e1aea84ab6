"""How many cores this process should keep busy."""

from __future__ import annotations

import os

THREADS_SETTING = "BNROBUST_THREADS"


def usable_cores() -> int:
    """A cluster's job may have fewer than the machine, and a worker process takes one."""
    setting = os.environ.get(THREADS_SETTING, "")
    if setting.isdecimal() and int(setting) > 0:
        return int(setting)
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
