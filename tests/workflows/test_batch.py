import csv
import io
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

import bnrobust
from tests import needs


@pytest.fixture
def folder(tmp_path):
    root = tmp_path / "models"
    (root / "deeper").mkdir(parents=True)
    for seed in range(30):
        bnrobust.theory.random_network(12, [2, 3, 5], rng=seed).save(root / f"m{seed:02}.bnet")
    (root / "deeper" / "=bad").write_text("A, B &\nC, (")
    (root / "README.md").write_text("About these models")
    (root / ".hidden").write_text("x")
    return root


class Counting(ThreadPoolExecutor):
    submitted = 0

    def submit(self, *arguments):
        self.submitted += 1
        return super().submit(*arguments)


def interrupt_after(count):
    def progress(done, total):
        if done == count:
            raise KeyboardInterrupt

    return progress


def test_one_row_a_file_with_errors_as_rows(folder):
    seen = []
    rows = bnrobust.batch(
        [folder, folder / "m03.bnet", folder / "absent"],
        sdds=(0.9, 0.5),
        progress=lambda *p: seen.append(p),
    ).rows
    assert [Path(row["file"]).name for row in rows] == [
        "=bad",
        *(f"m{i:02}.bnet" for i in range(30)),
        "absent",
    ]
    assert "line 1" in rows[0]["error"]
    assert "cannot be read" in rows[-1]["error"]
    for row in rows[1:-1]:
        report = bnrobust.analyze(row["file"], sdds=(0.9, 0.5))
        assert (row["derrida_1"], row["sdds_derrida_1"], row["error"]) == (
            report.derrida.values[1],
            report.sdds.values[1],
            None,
        )
    assert seen == [(done, 32) for done in range(1, 33)]


@pytest.mark.parametrize("name", ["table.csv", "table.json", "table.txt"])
def test_a_killed_batch_resumes_to_the_same_table(folder, tmp_path, name):
    output = tmp_path / name
    bnrobust.batch(folder, output)
    whole = output.read_bytes()
    output.unlink()
    script = (
        "import bnrobust, os, sys\n"
        "if __name__ == '__main__':\n"
        "    bnrobust.batch(*sys.argv[1:], progress=lambda done, _: done == 12 and os.kill(os.getpid(), 9))"
    )
    # Capturing the output makes this wait for the workers too, which must not outlive their parent.
    killed = subprocess.run(
        [sys.executable, "-c", script, folder, output], capture_output=True, timeout=120
    )
    assert killed.returncode != 0
    assert not output.exists()
    with Path(f"{output}.partial").open("a") as journal:
        journal.write('{"file": "torn')
    with Counting() as executor:
        bnrobust.batch(folder, output, executor=executor)
    assert (output.read_bytes(), executor.submitted) == (whole, 31 - 12)
    assert not Path(f"{output}.partial").exists()


def test_rows_are_not_reused_for_a_changed_file_or_other_settings(folder):
    output = folder / "table.csv"
    for change in (
        lambda: (folder / "m00.bnet").write_text("A, B") and {},
        lambda: {"inputs": "exclude"},
    ):
        with pytest.raises(KeyboardInterrupt):
            bnrobust.batch(folder, output, progress=interrupt_after(31))
        options = change()
        assert bnrobust.batch(folder, output, **options).rows == tuple(
            row for row in bnrobust.batch(folder, **options).rows if row["file"] != str(output)
        )


def test_the_output_never_replaces_a_model(folder):
    for paths in (folder, folder / "m00.bnet"):
        with pytest.raises(bnrobust.ModelError, match="would replace"):
            bnrobust.batch(paths, folder / "m00.bnet")


def test_a_dask_cluster_gives_the_same_rows(folder):
    distributed = needs.module("distributed")
    with distributed.Client(
        n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address=None
    ) as client:
        assert (
            bnrobust.batch(folder, executor=client.get_executor()).rows
            == bnrobust.batch(folder).rows
        )


def test_the_command(cli, folder, monkeypatch):
    monkeypatch.chdir(folder / "deeper")
    outcome = cli("batch", ".", "../m01.bnet", "--format", "csv")
    rows = list(csv.DictReader(io.StringIO(outcome.out)))
    assert (outcome.status, rows[0]["file"], rows[1]["nodes"]) == (0, "'=bad", "12")
    assert "2/2 files" in outcome.err
    assert "1 file could not be analyzed" in cli("batch", ".", "../m01.bnet").out


def test_sections_add_columns(folder):
    sections = {"long_run": {"method": "simulate"}, "null": {"samples": 2}}
    (row,) = bnrobust.batch(folder / "m01.bnet", **sections).rows
    report = bnrobust.analyze(folder / "m01.bnet", **sections)
    fragility = report.long_run.fragility
    assert (row["fragility"], row["fragility_error"]) == (fragility.value, fragility.standard_error)
    assert row["long_run_method"] == "simulated"
    assert row["null_derrida_1"] == report.null_model.derrida_1.expected
