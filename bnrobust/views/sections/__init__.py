"""One module for each optional section, named as its key, with a function `view`."""

from __future__ import annotations

from importlib import import_module

from ...report.report import Report, sections_of
from ...support.results import Section
from ..parts import Part


def part_of(section: Section, report: Report | None = None) -> Part:
    part: Part = import_module(f".{section._kind}", __name__).view(section, report)
    return part


def report_parts(report: Report) -> list[Part]:
    return [part_of(section, report) for section in sections_of(report)]
