"""Work is neither lost nor mixed, wherever it runs."""

import _thread
import multiprocessing
import os
import subprocess
import sys
import threading
import time
from pathlib import Path

import pytest

import bnrobust
from bnrobust.support import cores
from bnrobust.support.jobs import Job, run_jobs
from bnrobust.support.journal import open_journal
from tests import needs

LIMITS = ("SLURM_CPUS_PER_TASK", "OMP_NUM_THREADS", "NUMBA_NUM_THREADS")
# The states are too many to go without compiling.
KERNEL = "from bnrobust.dynamics.native.network import *\n"
KERNEL += "print(len(hash_states(np.zeros((3, 60_000), 'u1'))))"


def python(*arguments, **options):
    return subprocess.run([sys.executable, *arguments], capture_output=True, text=True, **options)


def test_a_checkpoint_is_locked_and_each_row_belongs_to_its_run(tmp_path):
    path = tmp_path / "scan.partial"
    with open_journal(path, b"one") as journal:
        journal.add("row", 1)
        with pytest.raises(bnrobust.ModelError, match="another run"), open_journal(path, b"two"):
            pass
    with open_journal(path, b"two") as journal:
        assert journal.rows == {}
        journal.add("row", 2)
    with open_journal(path, b"one") as journal:
        assert journal.rows == {"row": 1}


def test_a_partial_file_with_no_header_does_not_block_a_batch(cli):
    Path("m.bnet").write_text("A, B\nB, A")
    Path("table.csv.partial").write_text('{"read": "torn')
    assert cli("batch", "m.bnet", "-o", "table.csv", "-j", 1).status == 0
    assert "m.bnet" in Path("table.csv").read_text()


def test_ctrl_c_does_not_wait_for_the_compiler(monkeypatch):
    from bnrobust.dynamics.native import compiling

    heard, finished = threading.Event(), threading.Event()

    def slow_compiler(function, _):
        _thread.interrupt_main()
        heard.wait(30)
        finished.set()
        return function

    monkeypatch.setattr(compiling, "_compiled", slow_compiler)
    with pytest.raises(KeyboardInterrupt):
        compiling.kernel(lambda: None)()
    assert not finished.is_set()
    heard.set()


def test_a_scan_runs_inside_a_daemon(monkeypatch):
    def refuse(*_):
        raise AssertionError("a daemon may have no children")

    monkeypatch.setitem(multiprocessing.current_process()._config, "daemon", True)
    monkeypatch.setattr(multiprocessing.Process, "start", refuse)
    assert len(bnrobust.scan("faure2006", long_run=True, executor=2).rows) == 20


def test_a_script_without_a_guard_is_told_so(tmp_path):
    script = tmp_path / "script.py"
    script.write_text(
        "import multiprocessing, bnrobust\nmultiprocessing.set_start_method('spawn', force=True)\n"
        "bnrobust.batch([__file__], executor=2)"
    )
    assert "each worker imports it" in python(script).stderr


def test_a_bare_dask_client_serves_and_anything_else_is_refused():
    distributed = needs.module("distributed")
    with distributed.Client(
        processes=False, protocol="inproc://", dashboard_address=None
    ) as client:
        assert len(bnrobust.scan("faure2006", fates=True, executor=client).rows) == 20
        assert client.submit(cores.usable_cores).result() == 1
    with pytest.raises(TypeError, match="executor takes"):
        bnrobust.scan("faure2006", fates=True, executor="all")


@pytest.mark.slow
def test_a_damaged_cache_is_rebuilt_and_an_unwritable_one_passed_over(tmp_path):
    def run(cache):
        return python("-c", KERNEL, env=os.environ | {"NUMBA_CACHE_DIR": str(cache)}).stdout

    assert run(tmp_path) == "3\n"
    files = list(tmp_path.rglob("*.nb?"))
    for file in files:
        file.write_bytes(b"damaged")
    assert run(tmp_path) == "3\n"
    assert {file.read_bytes() == b"damaged" for file in files} == {False}
    assert run(files[0] / "no folder") == "3\n"


def test_numba_still_takes_the_option_that_turns_off_reference_counts():
    import numba
    import numpy as np
    from numba.core.errors import NumbaError

    from bnrobust.dynamics.native.compiling import NO_REFERENCE_COUNTS

    assert numba.njit(lambda values: values[0], **NO_REFERENCE_COUNTS)(np.ones(1)) == 1
    # Only reference counts allow a new array, so this fails only if the option has its effect.
    assert len(numba.njit(lambda: np.empty(1))()) == 1
    with pytest.raises((NumbaError, RuntimeError)):
        numba.njit(lambda: np.empty(1), **NO_REFERENCE_COUNTS)()


@pytest.mark.parametrize("limit", [*LIMITS, "cgroup"])
def test_threads_keep_to_the_limits_that_others_set(limit, monkeypatch, tmp_path):
    for name in (*LIMITS, cores.THREADS_SETTING):
        monkeypatch.delenv(name, raising=False)
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: range(64), raising=False)
    monkeypatch.setattr(cores, "_CGROUPS", tmp_path)
    assert cores.usable_cores() == 64
    if limit == "cgroup":
        (tmp_path / "cpu.max").write_text("250000 100000")
    else:
        monkeypatch.setenv(limit, "3")
    assert cores.usable_cores() == 3


def cores_before_and_after(is_last, begun):
    """The first job ends once the last has begun, and the last once its cores have changed."""
    before, deadline = cores.usable_cores(), time.monotonic() + 60
    if is_last:
        begun.touch()
    while time.monotonic() < deadline and (
        cores.usable_cores() == before if is_last else not begun.exists()
    ):
        time.sleep(0.01)
    return before, cores.usable_cores()


def test_the_last_job_takes_over_the_cores_of_idle_workers(monkeypatch, tmp_path):
    monkeypatch.setenv(cores.THREADS_SETTING, "6")
    jobs = [Job("first", (False, tmp_path / "begun")), Job("last", (True, tmp_path / "begun"))]
    assert dict(run_jobs(cores_before_and_after, jobs, 2)) == {"first": (3, 3), "last": (3, 6)}


def test_a_scan_gives_its_time_first_and_refuses_too_many_mutants(cli):
    assert "estimated time" in cli("scan", "faure2006", "--long-run").err
    Path("ring.bnet").write_text("\n".join(f"x{i}, x{(i + 1) % 1000}" for i in range(1000)))
    outcome = cli("scan", "ring.bnet", "--double")
    assert (outcome.status, "--among" in outcome.err) == (2, True)


def test_a_closed_standard_output_gives_no_traceback():
    command = f"{sys.executable} -m bnrobust analyze faure2006 >&-"
    assert (
        "Traceback"
        not in subprocess.run(command, shell=True, capture_output=True, text=True).stderr
    )


def test_a_full_disk_names_the_file(cli, monkeypatch):
    def full_disk(_):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr("os.fsync", full_disk)
    assert "report.json" in cli("analyze", "faure2006", "-o", "report.json").err
