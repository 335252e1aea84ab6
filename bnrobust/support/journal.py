"""The rows that a batch or a scan has finished, kept on disk so that it can resume."""

from __future__ import annotations

import json
from contextlib import suppress
from pathlib import Path

from bnrobust_parsers.errors import ModelError

from ..version import __version__
from .data import Row
from .files import write_whole


class Journal:
    """One line of JSON a row, below a line with the settings. Rows from other settings are void."""

    def __init__(self, path: Path, settings: Row) -> None:
        self.path = path
        head = json.dumps({"version": __version__} | settings)
        lines = (
            self.path.read_text("ascii", "replace").split("\n") if self.path.exists() else [head]
        )
        if lines[0] and not lines[0].startswith('{"version": '):
            raise ModelError("this file is in the way of the one that keeps progress", str(path))
        self.rows: list[Row] = []
        for line in lines[1:] if lines[0] == head else ():
            # A kill may have torn the last line. Its work is then done again.
            with suppress(ValueError):
                self.rows.append(json.loads(line))
        write_whole(self.path, "\n".join([head, *map(json.dumps, self.rows), ""]))

    def add(self, row: Row) -> None:
        with self.path.open("a", encoding="ascii") as stream:
            stream.write(json.dumps(row) + "\n")


def journal_path(output: Path) -> Path:
    return output.with_name(output.name + ".partial")
