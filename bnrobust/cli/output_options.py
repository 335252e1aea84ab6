"""The group of options that says where a result goes, and in which form."""

from collections.abc import Collection, Iterable
from itertools import cycle
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Literal, NamedTuple

from typer import Option

from bnrobust_parsers.errors import ModelError

from ..dynamics.options import STAGES, Stage
from ..support.files import EXTENSIONS, check_output, form_for
from . import console
from .figure_options import FigureSize, ImageForm
from .grouping import Group

if TYPE_CHECKING:
    from ..support.results import Result


Form = Literal["text", "json", "csv", "html", "markdown"]
_FORM_HELP = "The form of the output. By default the extension of -o tells, or else it is text."


def _file(output: Path | None) -> Path | None:
    return None if str(output) == "-" else output


class _Writing(Group):
    title = "Output"

    force: Annotated[
        bool, Option("--force", help="Let the output replace a model, or a file that is read.")
    ] = False

    def check_file(
        self,
        file: Path | None,
        read: Iterable[str | Path | None],
        writes: Collection[str] | None,
        keeps_backup: bool = False,
    ) -> None:
        """Refuse, before any work is done, an output that cannot or should not be written."""
        if file is None:
            if self.force:
                console.ignored("--force", "no file is written")
            return
        for path in read if file.exists() and not self.force else ():
            if path is not None and Path(path).exists() and file.samefile(path):
                cause = "the output would replace this input; add --force if you mean that"
                raise ModelError(cause, str(path))
        check_output(file, writes, self.force or keeps_backup)


class Destination(_Writing):
    output: Annotated[
        Path | None,
        Option("--output", "-o", metavar="FILE", help="Write here rather than to standard output."),
    ] = None

    @property
    def file(self) -> Path | None:
        return _file(self.output)


class TableOutput(Destination):
    form: Annotated[Form | None, Option("--format", "-f", help=_FORM_HELP)] = None
    show_all: Annotated[bool, Option("--all", help="Show every row.")] = False

    def check(self, *read: str | Path | None) -> None:
        self.check_file(self.file, read, None if self.form else EXTENSIONS)

    def emit(self, result: "Result") -> None:
        console.emit(result, self.form or form_for(self.file or ""), self.file, self.show_all)


class _Target(NamedTuple):
    file: Path | None
    form: str
    table: str | None


class Output(_Writing, FigureSize):
    """Any number of files, and the figures, all from one run."""

    outputs: Annotated[
        list[Path] | None,
        Option(
            "--output",
            "-o",
            metavar="FILE",
            help="Write here rather than to standard output, which is -. May be repeated.",
        ),
    ] = None
    form: Annotated[Form | None, Option("--format", "-f", help=_FORM_HELP)] = None
    show_all: Annotated[bool, Option("--all", help="Show every row and warning.")] = False
    tables: Annotated[
        list[str] | None,
        Option(
            "--table",
            metavar="NAME",
            help="The table for CSV, such as nodes, edges, derrida, long_run or attractors. "
            "Give one for each CSV file.",
        ),
    ] = None
    figures: Annotated[
        Path | None, Option(metavar="FOLDER", help="Also save the result's figures there.")
    ] = None
    figure_format: Annotated[ImageForm, Option(help="The form of those.")] = "svg"

    @property
    def checkpoint(self) -> Path | None:
        """Where a long run keeps its progress: beside the last file, unless that is a device."""
        from ..support.journal import journal_path

        file = next((one.file for one in reversed(self._targets()) if one.file), None)
        return journal_path(file) if file and (file.is_file() or not file.exists()) else None

    def limit(self, requests: dict[str, Any], shown: Stage) -> None:
        """Keep the fates to the stages that a short text shows, if nothing else is written."""
        is_short = all(one.form in ("text", "markdown") for one in self._targets())
        if "fates" in requests and is_short and not (self.show_all or self.figures):
            requests["fates"][STAGES] = shown

    def _targets(self) -> list[_Target]:
        """Return each file with its form, and for CSV with its table."""
        files = list(dict.fromkeys(map(_file, self.outputs or [Path("-")])))
        has_csv = any(file and form_for(file) == "csv" for file in files)
        shown = "csv" if self.tables and not has_csv else "text"
        forms = [self.form or (form_for(file) if file else shown) for file in files]
        count, tables = forms.count("csv"), self.tables or []
        if tables and not count:
            raise ValueError("--table goes with CSV output")
        if count > 1 and len(tables) not in (0, 1, count):
            raise ValueError(f"{count} CSV files need as many of --table, in their order")
        names = cycle(tables[-count:])
        return [
            _Target(file, form, next(names, None) if form == "csv" else None)
            for file, form in zip(files, forms, strict=True)
        ]

    def check(self, *read: str | Path | None) -> None:
        files: list[Path | None] = [one.file for one in self._targets() if one.file]
        for file in files or [None]:
            self.check_file(file, read, None if self.form else EXTENSIONS)
        if self.figures:
            self.check_figures(self.figures)
        elif self.width or self.rows or self.figure_format != "svg":
            console.ignored("every option of the figures", "they go with --figures")

    def emit(self, result: "Result") -> None:
        """Write all that can be written, so that one unknown table does not cost the others."""
        failures = []
        for file, form, table in self._targets():
            try:
                console.emit(result, form, file, self.show_all, table)
            except (OSError, ValueError) as error:
                failures.append(error)
        if self.figures:
            for path in self.save_figures([result], self.figures, self.figure_format):
                console.note(str(path))
        if failures:
            raise failures[0]
