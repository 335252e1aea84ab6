"""Analyze many files, one row each."""

from __future__ import annotations

import hashlib
import os
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from concurrent.futures import Executor
from dataclasses import dataclass, field
from itertools import groupby
from pathlib import Path
from typing import Any, Unpack

from bnrobust_parsers.errors import ModelError
from bnrobust_parsers.file_kinds import may_be_model
from bnrobust_parsers.locating import Disk, is_further_sheet
from bnrobust_parsers.names import UniqueNames
from bnrobust_parsers.registry import find_format
from bnrobust_parsers.revisions import is_revision, read_anywhere

from ..dynamics.options import STAGES, FateKeywords, FateOptions, Stage
from ..model.changes import Change
from ..model.examples import catalogue, read_file_or_example
from ..model.loading import Cfgs, Parameters, PathLike, as_model, located
from ..model.model import Model
from ..model.propensities import PropensityFile, PropensitySource, exact_pair
from ..report.requests import section_options
from ..report.sections import REGISTRATIONS, Request
from ..robustness.compiled import Inputs, check_treatment
from ..support.data import SCHEMA_VERSION, Row, Table, Tables
from ..support.files import EXTENSIONS, check_output, form_for, write_whole
from ..support.jobs import Job, checked_workers, run_jobs
from ..support.journal import Journal, journal_path, open_journal
from ..support.progress import tracked
from ..support.randomness import Rng, seed_from
from ..support.results import Result
from .rows import RULE_COLUMNS, RULES, Recipe, blank_row, row_of
from .studies import summary_of


@dataclass(frozen=True)
class Batch(Result):
    """One row a file, in the order given, with a folder's files sorted by name.

    The tables are "rows", and "rules" with every rule of every model but for inputs and constants.
    """

    rows: tuple[Mapping[str, Any], ...] = field(repr=False)

    _rules: tuple[Row, ...] = field(default=(), repr=False)

    _kind = "batch"

    @property
    def summary(self) -> dict[str, Any]:
        """What the models say together: the spread of each measure, their canalization, and any nulls."""
        return summary_of(self.rows, self._rules)

    def to_dict(self) -> dict[str, Any]:
        rows = [dict(row) for row in self.rows]
        return {"schema_version": SCHEMA_VERSION, "summary": self.summary, "rows": rows}

    def _tables(self) -> Tables:
        return {
            "rows": lambda: Table.of(dict(row) for row in self.rows),
            "rules": lambda: Table.of(self._rules, ["file", *RULE_COLUMNS]),
        }


class BatchKeywords(FateKeywords, total=False):
    """The sections of `analyze`, and the options of the fates."""

    fates: Request
    long_run: Request
    null: Request
    damage: Request
    collective: Request
    timing: Request


def batch(
    paths: PathLike | Model | Iterable[object],
    output: PathLike | None = None,
    *,
    format: str | None = None,
    executor: Executor | int | None = None,
    inputs: Inputs = "hold",
    sdds: PropensitySource | None = None,
    booleanize: bool = False,
    progress: Callable[[int, int], None] | None = None,
    model_format: str | None = None,
    cfg: Cfgs = None,
    strict: bool = False,
    variant: str | Sequence[Change | str] = (),
    propagate: bool = False,
    force: bool = False,
    rng: Rng = 0,
    parameters: Parameters = None,
    table: str | None = None,
    **sections: Unpack[BatchKeywords],
) -> Batch:
    """Analyze files, and the files in folders at any depth. A bad file gets a row with its error.

    Parameters
    ----------
    paths : path, Model or a list of them
        Files, folders, the names of bundled models, or models as for `analyze`.
    output : path, optional
        Is written at the end. Until then the rows go to `output` + ".partial", from which the same
        call resumes.
    format : {"csv", "json", "html", "markdown", "text"}, optional
        By default the extension tells.
    executor : Executor, Dask Client or int, optional
        Where the work runs, or in how many processes: by default one a core. It is sent the files'
        contents, so workers need not share a disk.
    inputs : {"hold", "exclude"}
        As for `analyze`.
    sdds : pair, mapping or path, optional
        Propensities, as for `analyze`.
    booleanize : bool
        As for `load`.
    progress : callable, optional
        Is called with the files done, and their total.
    model_format : str, optional
        The `format` of `load`.
    cfg : path or list of paths, optional
        As for `load`.
    strict : bool
        Make each warning an error.
    variant : str or list
        Changes to every model, as for `Model.variant`.
    propagate : bool
        Go on to fix each node whose rule becomes constant.
    force : bool
        Allow `output` to replace a model's file.
    rng : int, numpy.random.Generator or None
        The seed.
    parameters : dict, optional
        Values for the parameters of MaBoSS models, as for `load`.
    table : {"rows", "rules"}, optional
        Which one a CSV `output` gets.
    **sections
        As for `analyze`, such as `long_run=True` or `start="off"`.

    Returns
    -------
    Batch
    """
    check_treatment(inputs)
    keywords = dict[str, Any](sections)
    requests = {one.keyword: keywords.pop(one.keyword, None) for one in REGISTRATIONS.values()}
    asked = section_options(requests, keywords, {})
    if "fates" in asked:
        FateOptions.of(asked["fates"])  # A fault in the options is not one of each file.
        asked["fates"][STAGES] = Stage.COUNT
    target = None if output is None else Path(output)
    form = format or form_for(target or "")
    if form not in ("csv", "json", "html", "markdown", "text"):
        raise ValueError(f"a batch is written as csv, json, html, markdown or text, not as {form}")
    if table not in (None, "rows", "rules") or (table and not (target and form == "csv")):
        raise ValueError("the tables are rows and rules, and they go with CSV output")
    if target:
        check_output(target, None if format else EXTENSIONS, force)
    executor = checked_workers(executor)
    files = find_models(paths, target, force)
    changes = (variant,) if isinstance(variant, str) else tuple(variant)
    reader = model_format and find_format(model_format).name
    recipe = Recipe(
        inputs,
        _portable(sdds),
        booleanize,
        reader,
        strict,
        changes,
        propagate,
        seed_from(rng),
        asked,
        parameters,
    )
    rows: dict[str, Row] = {}
    with open_journal(target and journal_path(target), repr(recipe).encode()) as journal:
        finished = _rows(files, cfg, recipe, executor, journal)
        for row in tracked(finished, "Analyzing files", len(files)):
            rows[row["file"]] = row
            if progress:
                progress(len(rows), len(files))
        rules = tuple(
            {"file": file} | dict(zip(RULE_COLUMNS, one, strict=True))
            for file in files
            for one in rows[file].pop(RULES, ())
        )
        columns = {column: None for file in files for column in rows[file]}
        result = Batch(tuple(columns | rows[file] for file in files), rules)
        if target:
            write_whole(target, result.to_csv(table) if table else getattr(result, f"to_{form}")())
    if target:
        journal_path(target).unlink(missing_ok=True)
    return result


def _portable(sdds: PropensitySource | None) -> PropensitySource | None:
    if isinstance(sdds, str | os.PathLike):
        return PropensityFile.read(sdds)
    return sdds if sdds is None or isinstance(sdds, Mapping | PropensityFile) else exact_pair(sdds)


def _digest(*contents: bytes) -> str:
    return hashlib.sha256(b"\0".join(contents)).hexdigest()


def find_models(given: object, output: Path | None, force: bool) -> dict[str, Model | None]:
    """Return each file with None, and each model that is given as an object, by a name of its own."""
    is_one = isinstance(given, str | os.PathLike | Mapping) or not isinstance(given, Iterable)
    sources: list[Any] = [given] if is_one or hasattr(given, "nodes") else list(given)  # type: ignore[call-overload]
    found: dict[str, Model | None] = {}
    paths = [os.fspath(one) for one in sources if isinstance(one, str | os.PathLike)]
    names = UniqueNames(paths)
    for are_paths, own in groupby(sources, lambda one: isinstance(one, str | os.PathLike)):
        if are_paths:
            found |= dict.fromkeys(_find_files(own, output, force))
        else:
            found |= {names.claim(model.name): model for model in map(as_model, own)}
    if not any(
        model or name in catalogue() or Path(name).exists() or is_revision(name)
        for name, model in found.items()
    ):
        absent = next((path for path in paths if not Path(path).exists()), None)
        raise ModelError(
            "no such file or folder" if absent else "there are no model files there", absent
        )
    return found


def _find_files(paths: Iterable[PathLike], output: Path | None, force: bool) -> list[str]:
    """Return the files that are named, and those in the folders that may be models, each once."""
    ours = {output.resolve(), journal_path(output).resolve()} if output else set()
    found: dict[Path, str] = {}
    for path in map(Path, paths):
        if path.resolve() in ours and not force:
            raise ModelError("the output would replace this input", str(path))
        if not path.is_dir():
            found.setdefault(path.resolve(), str(path))
            continue
        for file in sorted(path.rglob("*")):
            if (
                may_be_model(file.relative_to(path))
                and file.is_file()
                and file.resolve() not in ours
                and not is_further_sheet(str(file), Disk())
            ):
                found.setdefault(file.resolve(), str(file))
    return list(found.values())


def _rows(
    files: Mapping[str, Model | None],
    cfg: Cfgs,
    recipe: Recipe,
    workers: Executor | int | None,
    journal: Journal | None,
) -> Iterator[Row]:
    """Yield each row as it is ready."""
    finished = journal.rows if journal else {}
    ready: list[Row] = []

    def jobs() -> Iterator[Job[tuple[str, str]]]:
        """Yield a job for each model that the journal does not have yet."""
        for file, model in files.items():
            if model:
                yield Job((file, ""), (file, b"", model, recipe))
                continue
            try:
                content = (read_file_or_example if file in catalogue() else read_anywhere)(file)
                member = located(file, content, cfg)
            except ModelError as error:
                ready.append(blank_row(file, recipe) | {"error": str(error)})
                continue
            key = _digest(ascii((file, member)).encode())
            if key in finished:
                ready.append(finished[key])
            else:
                yield Job((file, key), (file, content, member, recipe), len(content))

    for (file, read), answer in run_jobs(row_of, jobs(), workers):
        if isinstance(answer, Exception):
            answer = blank_row(file, recipe) | {"error": f"{file}: {answer}"}
        elif journal and read:
            journal.add(read, answer)
        ready.append(answer)
        while ready:
            yield ready.pop(0)
    yield from ready
