"""The JSON Schema of a report."""

from __future__ import annotations

import json
from importlib.resources import files
from typing import Any


def report_schema() -> dict[str, Any]:
    """Return the JSON Schema (draft 2020-12) that `Report.to_dict()` satisfies."""
    return dict(json.loads((files(__package__) / "report.schema.json").read_text("utf-8")))
