"""One module for each optional section, named as its key, with a function `view`."""

from __future__ import annotations

from importlib import import_module

from ...report.report import Report
from ...support.results import Section
from ..parts import Part


def part_of(section: Section, report: Report | None = None) -> Part:
    part: Part = import_module(f".{section._kind}", __name__).view(section, report)
    return part
