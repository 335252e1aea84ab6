import contextlib
import gc
import io
import json
import os
from typing import NamedTuple

import pytest
from hypothesis import HealthCheck, settings

from bnrobust.cli import main
from bnrobust.support.progress import announce_compiling

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


def pytest_configure():
    # The workers fill all cores already.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # The notice on compiling is over with now, so that it lands in no test's output.
    with contextlib.redirect_stderr(io.StringIO()):
        announce_compiling()


def pytest_collection_finish():
    """Spare the collector the many objects of the imports, as the command line does."""
    gc.freeze()
    gc.set_threshold(100_000)


def pytest_collection_modifyitems(config, items):
    """Leave the slow tests to CI, unless they are asked for with `-m slow`."""
    if not (config.getoption("markexpr") or os.environ.get("BNROBUST_REQUIRE_ALL")):
        for item in (item for item in items if item.get_closest_marker("slow")):
            item.add_marker(pytest.mark.skip(reason="slow; run it with -m slow"))


class Outcome(NamedTuple):
    status: int
    out: str
    err: str

    @property
    def json(self):
        assert self.status == 0, self.err
        return json.loads(self.out)


@pytest.fixture
def cli(capsys, tmp_path, monkeypatch):
    """Run the command line in an empty folder."""
    monkeypatch.chdir(tmp_path)

    def run(*arguments):
        with pytest.raises(SystemExit) as stop:
            main([str(argument) for argument in arguments])
        return Outcome(stop.value.code, *capsys.readouterr())

    return run


@pytest.fixture(params=["tables", "diagrams"])
def every_engine(request, monkeypatch):
    """Run a test twice, the second time with even the narrowest rules as decision diagrams."""
    if request.param == "diagrams":
        monkeypatch.setattr("bnrobust.function.compiling.TABLE_WIDTH", 0)
        monkeypatch.setattr("bnrobust.function.diagram_building.MAX_WIDTH", -1)
