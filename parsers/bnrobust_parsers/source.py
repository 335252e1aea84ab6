"""What a reader is given, and how a format describes itself."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from .network import Network
from .text.lines import Line, content_lines

GIVEN_CFG, PARAMETERS = "the cfg", "the parameters that are set"
"""The names of settings that are given as text, and of those that override all files."""


class Companion(NamedTuple):
    """A further file of a model: MaBoSS's `.cfg`, GINsim's mutants, or TabularQual's species."""

    name: str
    content: bytes | str
    guessed: bool = False
    """Whether it only lies beside the model, under another name."""


def is_settings(file: Companion) -> bool:
    """Tell whether it holds MaBoSS's settings."""
    return file.name.lower().endswith(".cfg") or file.name in (GIVEN_CFG, PARAMETERS)


@dataclass(frozen=True)
class Source:
    """The decoded text of a model file, and the options for reading it."""

    text: str
    booleanize: bool = False
    companions: tuple[Companion, ...] = ()

    @property
    def companion(self) -> Companion | None:
        """The last one, for plugins that know of no more."""
        return self.companions[-1] if self.companions else None

    @cached_property
    def lines(self) -> list[Line]:
        """The numbered lines that hold something other than comments."""
        return content_lines(self.text)

    def share_of_lines(self, test: Callable[[str], object]) -> float:
        """Return the share of the first lines whose start passes the test."""
        sample = self.lines[:200]
        return sum(bool(test(line.text[:400])) for line in sample) / max(len(sample), 1)


@dataclass(frozen=True)
class Format:
    """A file format. Another package adds one under the `bnrobust.formats` entry point.

    `detect` says how well a source fits, from 0 to 1, and the best fit reads it. `read` returns a
    graph whose nodes have a `rule`. `write` takes a graph and the identifier for each node.
    """

    name: str
    detect: Callable[[Source], float]
    read: Callable[[Source], Network]
    write: Callable[[Network, Mapping[str, str]], str] | None = None
    extensions: tuple[str, ...] = ()
