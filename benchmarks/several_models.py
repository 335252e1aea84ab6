"""Reviews, ensembles and studies, each from the command line as a user runs it."""

from __future__ import annotations

import os
import random
import subprocess
import sys
import time
import zipfile
from collections.abc import Mapping
from pathlib import Path

import bnrobust
from bnrobust.dynamics.options import LongRunOptions
from bnrobust.nulls.long_run import with_long_run

from .jobs import Timed, rules_without_header
from .setting import Rows, Setting, duration, speed_up

_NULLS, _LARGEST_FOR_BOOLFORGE, _MEMBERS_FOR_MABOSS = 99, 18, 8


def _command(*arguments: object, settings: Mapping[str, str] | None = None) -> tuple[float, float]:
    """Return the time that passed, and that of the processors."""
    before, began = os.times(), time.perf_counter()
    command = [sys.executable, "-m", "bnrobust", *map(str, arguments)]
    done = subprocess.run(
        command, capture_output=True, check=False, env=os.environ | dict(settings or {})
    )
    if done.returncode > 1:
        raise SystemExit(done.stderr.decode())
    after = os.times()
    return time.perf_counter() - began, sum(after[2:4]) - sum(before[2:4])


def _sets(setting: Setting) -> Path:
    return setting.models[0].resolve().parents[2] / "sets"


def first_wait(setting: Setting) -> Rows:
    command = (
        "analyze",
        "krumsiek2011",
        "--sdds",
        0.9,
        0.5,
        "--dynamics",
        "asynchronous",
        "--start",
        "progenitor",
    )
    empty = {"NUMBA_CACHE_DIR": str(setting.scratch / "empty")}
    cold = _command(*command, settings=empty)[1]
    yield (
        "The README's command with an empty cache",
        f"{duration(cold)}, against {duration(_command(*command)[1])}",
    )
    if (large := _sets(setting).parent / "corpus/maboss/Montagud2022_Prostate_Cancer.bnd").exists():
        cold, warm = (_command("analyze", large, "--fates", settings=empty)[1] for _ in range(2))
        yield "The first sampled fates, of 133 nodes", f"{duration(cold)}, against {duration(warm)}"


def wide_rules(setting: Setting) -> Rows:
    """Each node follows the majority of its regulators, with random signs, so that no run settles."""
    draw, path = random.Random(1), setting.scratch / "wide.bn"
    lines = []
    for node in range(100):
        regulators = (draw.choice(["x", "!x"]) + str(one) for one in draw.sample(range(100), 50))
        lines.append(f"x{node}, maj({', '.join(regulators)})\n")
    path.write_text("".join(lines))
    seconds = _command("analyze", path, "--fates")[0]
    yield "The fates of 100 nodes with 50 regulators each", duration(seconds)


def review(setting: Setting) -> Rows:
    edits = "EKLF=GATA1, cJun=PU1 | !Gfi1, Fli1=GATA1 & !EKLF & !PU1"
    yield (
        "Three edits to the myeloid model, with the fates",
        duration(_command("compare", "krumsiek2011", "--variant", edits, "--fates")[0]),
    )
    if (folder := _sets(setting) / "guard-cell").exists():
        old, new, table = (
            folder / name for name in ("base.bnet", "refined.bnet", "experiments.csv")
        )
        before, after = (_command("check", one, "--expect", table)[0] for one in (old, new))
        yield (
            "`check` of the guard cell's 505 experiments",
            f"{duration(before)}, and {duration(after)} after its refinement",
        )
        yield (
            "– the review of its 28 edits",
            duration(_command("compare", old, new, "--expect", table)[0]),
        )


def _seconds_in_maboss(path: Path, scratch: Path) -> float:
    """For 10,000 runs on one core, up to a time by which they have settled."""
    import cmaboss

    rules = (line.split(",") for line in rules_without_header(path).splitlines() if "," in line)
    (bnd := scratch / "member.bnd").write_text(
        "".join(f"Node {n} {{ logic = {rule}; }}\n" for n, rule in rules)
    )
    (cfg := scratch / "member.cfg").write_text(
        "sample_count = 10000;\nmax_time = 50;\nthread_count = 1;\nstatdist_traj_count = 0;\n"
    )
    began = time.perf_counter()
    cmaboss.MaBoSSSim(str(bnd), str(cfg)).run(only_last_state=True)
    return time.perf_counter() - began


def ensembles(setting: Setting) -> Rows:
    if not (invasion := _sets(setting) / "invasion.zip").exists():
        return
    yield (
        "The rules of 616 members of 15 nodes",
        duration(_command("ensemble", invasion.with_name("hematopoiesis.zip"))[0]),
    )
    with zipfile.ZipFile(invasion) as archive:
        archive.extractall(setting.scratch / "members")
    members = sorted((setting.scratch / "members").rglob("*.bnet"))
    seconds, processors = _command("ensemble", invasion, "--fates", "--runs", 10_000)
    some = members[:: len(members) // _MEMBERS_FOR_MABOSS]
    theirs = (
        sum(_seconds_in_maboss(one, setting.scratch) for one in some) * len(members) / len(some)
    )
    yield (
        "The fates of 1,024 members of 32 nodes, at 10,000 runs",
        f"{duration(seconds)}; {theirs / processors:.0f}× MaBoSS, core for core",
    )
    yield (
        "– of every tenth",
        duration(_command("ensemble", *members[::10], "--fates", "--runs", 10_000)[0]),
    )


def ensemble_scan(setting: Setting) -> Rows:
    if (invasion := _sets(setting) / "invasion.zip").exists():
        yield "The scan of 1,024 members", duration(_command("ensemble", invasion, "--scan")[0])


def our_long_run_null(path: Path) -> Timed:
    """Like the peer's loop, this leaves out the model's own analysis."""
    model = bnrobust.load(path)
    null, own = bnrobust.null_model(model, samples=2, rng=0), bnrobust.long_run(model)
    return lambda: with_long_run(null, model, own, LongRunOptions(), _NULLS).long_run_exact


def boolforge_long_run_null(path: Path) -> Timed:
    from boolforge import BooleanNetwork, random_null_model

    network = BooleanNetwork.from_string(rules_without_header(path))

    def timed() -> None:
        for seed in range(_NULLS):
            null = random_null_model(
                network, preserve_bias=False, preserve_canalizing_depth=False, rng=seed
            )
            null.get_attractors_and_robustness_synchronous_exact()

    return timed


def study(setting: Setting) -> Rows:
    for title, flags in (
        ("The study of all models", ()),
        ("– with `--null --collective`", ("--null", "--collective")),
    ):
        yield title, duration(_command("batch", setting.models[0].parent, *flags)[0])
    small = [
        one for one in setting.models if len(bnrobust.load(one).nodes) <= _LARGEST_FOR_BOOLFORGE
    ]
    pairs = setting._replace(models=small[::3]).side_by_side(
        our_long_run_null, boolforge_long_run_null, lambda *_: True
    )
    yield f"The long run of {_NULLS} null networks, beside BoolForge", speed_up(pairs)
