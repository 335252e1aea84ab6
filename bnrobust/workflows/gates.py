"""Which experiments a baseline passed, by a saved check or by running an earlier model."""

from __future__ import annotations

import csv
import io
import json
import os
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from typing import TYPE_CHECKING, Any, NamedTuple

from bnrobust_parsers.archives import is_archive
from bnrobust_parsers.errors import ModelError, errors_in
from bnrobust_parsers.revisions import is_revision, read_anywhere
from bnrobust_parsers.text.decoding import decode

from ..dynamics.options import FateOptions
from ..model.model import Model
from ..support.data import SCHEMA_VERSION, Row, plain_data

if TYPE_CHECKING:
    from ..dynamics.fates.experiments.judging import Verdict
    from ..dynamics.fates.experiments.tables import ExperimentTable

_TEXTS, _NUMBERS = ("variant", "start", "phenotype"), ("minimum", "maximum", "time")


class SavedCheck(NamedTuple):
    """Its experiments go by what they say, so that rows may move or be added."""

    name: str
    passed: Mapping[tuple[Any, ...], bool]

    @classmethod
    def of(cls, name: str, rows: Iterable[Row]) -> SavedCheck:
        try:
            passed = {_key(row): str(row["passed"]).lower() == "true" for row in rows}
        except (AttributeError, LookupError, TypeError, ValueError):
            raise ModelError("this is not a whole result of 'bnrobust check'", name) from None
        if not passed:
            raise ModelError("this check has no experiments; make it with --expect", name)
        return cls(name, passed)

    def calls(self, verdicts: Sequence[Verdict]) -> list[bool | None]:
        return [self.passed.get(_key(plain_data(one))) for one in verdicts]


def _key(row: Row) -> tuple[Any, ...]:
    texts = ("".join(row[name].removeprefix("'").split()) for name in _TEXTS)
    return *texts, *(None if row.get(n) in (None, "") else float(row[n]) for n in _NUMBERS)


def saved_in(path: str | os.PathLike[str]) -> SavedCheck | str | None:
    """Return the check that a file holds, its name if it is another saved result, or None for a model."""
    name = os.fspath(path)
    if not (os.path.lexists(name) or is_revision(name)):
        return None if name.isidentifier() else name
    with errors_in(name):
        content = read_anywhere(name)
        text = ""
        with suppress(ModelError):
            text = "" if is_archive(content) else decode(content).lstrip("\ufeff \r\n\t")
        if {"passed", "phenotype"} <= set(text.partition("\n")[0].strip().split(",")):
            return SavedCheck.of(name, csv.DictReader(io.StringIO(text)))
        if not (text.startswith("{") or name.lower().endswith(".json")):
            return None
        with suppress(ValueError, RecursionError):
            if isinstance(data := json.loads(text), dict) and "passed" in data:
                if data.get("schema_version") != SCHEMA_VERSION:
                    raise ModelError("the check is from a later version of bnrobust")
                return SavedCheck.of(name, data.get("experiments", ()))
    return name


def calls_of_model(
    old: Model,
    new: Model,
    table: ExperimentTable,
    options: FateOptions,
    verdicts: Sequence[Verdict],
) -> list[bool | None]:
    """Run the earlier model on the rows that fail now.

    None is for the others, and for those it cannot run.
    """
    from ..dynamics.fates.experiments.trials import Trial
    from ..variants.comparing.node_matching import with_each_others_names

    trial = Trial.of_version(table, with_each_others_names([new, old], {})[1], options)
    own = (None if one.passed else trial.verdict(place) for place, one in enumerate(verdicts))
    return [one.passed if one else None for one in own]
