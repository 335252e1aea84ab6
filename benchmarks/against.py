"""A short set of cases on this tree and on another commit, in turns, so that a slowdown shows."""

from __future__ import annotations

import io
import json
import os
import subprocess
import sys
import tarfile
from pathlib import Path
from statistics import median

from .setting import Rows, Setting, duration

_ROOT = Path(__file__).resolve().parents[1]
_TURNS = 2
# This must also run on the earliest releases.
_CASES = """
import json, sys, time, warnings
from pathlib import Path
import bnrobust

warnings.simplefilter("ignore")
folder, seconds = Path(sys.argv[1]), {}
models = sorted(folder.glob("*.bnet"))
sampled = {"metastasis": 100_000, "reprod_all": 100_000, "BRAF_Model": 10_000}
sampled["Montagud2022_Prostate_Cancer"] = 10_000
cases = {
    "One step, on every tenth model": lambda: [bnrobust.analyze(one) for one in models[::10]],
    "Exact fates of krumsiek2011": lambda: bnrobust.fates("krumsiek2011"),
    "Its scan of the fates": lambda: bnrobust.scan("krumsiek2011", fates=True),
}
if hasattr(bnrobust, "stable_states"):
    switches = {f"x{k}": f"x{k}" for k in range(12)}
    cases["4,096 stable states"] = lambda: bnrobust.stable_states(switches)
for name, runs in sampled.items():
    if (path := folder.parent / "maboss" / f"{name}.bnd").exists():
        cases[f"{runs:,} runs of {name}"] = lambda model=bnrobust.load(path), runs=runs: (
            bnrobust.fates(model, method="simulate", attractors=0, runs=runs)
        )
for name, case in cases.items():
    times = []
    for _ in range(4):
        began = time.perf_counter()
        case()
        times.append(time.perf_counter() - began)
    seconds[name] = min(times)
print(json.dumps(seconds))
"""


def _seconds(tree: Path, folder: Path) -> dict[str, float]:
    paths = os.pathsep.join(map(str, (tree, tree / "parsers")))
    settings = os.environ | {"PYTHONPATH": paths, "BNROBUST_THREADS": "1"}
    command = [sys.executable, "-P", "-c", _CASES, str(folder)]
    return dict(json.loads(subprocess.check_output(command, env=settings)))


def against(setting: Setting, commit: str) -> Rows:
    """Each time is the best of four on one core, of which the first may wait for the compiler."""
    other, folder = setting.scratch / "other", setting.models[0].resolve().parent
    packed = subprocess.check_output(["git", "archive", "--end-of-options", commit], cwd=_ROOT)
    with tarfile.open(fileobj=io.BytesIO(packed)) as archive:
        archive.extractall(other, filter="data")
    turns = [[_seconds(tree, folder) for tree in (other, _ROOT)] for _ in range(_TURNS)]
    ratios = []
    for name in turns[0][0]:
        theirs, ours = (min(turn[side][name] for turn in turns) for side in (0, 1))
        ratios.append(ours / theirs)
        yield (
            name,
            f"{ratios[-1]:.2f}× the time of {commit} ({duration(ours)} against {duration(theirs)})",
        )
    yield "All of these", f"Median {median(ratios):.2f}× the time of {commit}"
