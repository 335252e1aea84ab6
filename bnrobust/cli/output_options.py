"""The group of options that says where a result goes, and in which form."""

from collections.abc import Collection, Iterable
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Option

from bnrobust_parsers.errors import ModelError

from ..support.files import check_output, form_for
from . import console
from .grouping import Group

if TYPE_CHECKING:
    from ..support.results import Result


class Form(StrEnum):
    text = "text"
    json = "json"
    csv = "csv"
    html = "html"


class TableForm(StrEnum):
    text = "text"
    json = "json"
    csv = "csv"


_FORM_HELP = "The form of the output. By default the extension of -o tells, or else it is text."


class Destination(Group):
    title = "Output"

    output: Annotated[
        Path | None,
        Option("--output", "-o", metavar="FILE", help="Write here rather than to standard output."),
    ] = None
    force: Annotated[
        bool, Option("--force", help="Let the output replace a model, or a file that is read.")
    ] = False

    @property
    def file(self) -> Path | None:
        return None if str(self.output) == "-" else self.output

    def check_file(
        self,
        read: Iterable[str | Path | None],
        writes: Collection[str] | None,
        keeps_backup: bool = False,
    ) -> None:
        """Refuse, before any work is done, an output that cannot or should not be written."""
        if self.file is None:
            if self.force:
                console.ignored("--force", "no file is written")
            return
        for path in read if self.file.exists() and not self.force else ():
            if path is not None and Path(path).exists() and self.file.samefile(path):
                cause = "the output would replace this input; add --force if you mean that"
                raise ModelError(cause, str(path))
        check_output(self.file, writes, self.force or keeps_backup)


class TableOutput(Destination):
    form: Annotated[TableForm | None, Option("--format", "-f", help=_FORM_HELP)] = None

    def check(self, *read: str | Path | None) -> None:
        self.check_file(read, None if self.form else (".json", ".csv"))

    def emit(self, result: "Result") -> None:
        console.emit(result, self.form or form_for(self.file or ""), self.file)


class Output(Destination):
    form: Annotated[Form | None, Option("--format", "-f", help=_FORM_HELP)] = None
    show_all: Annotated[bool, Option("--all", help="Show every row and warning.")] = False
    table: Annotated[
        str | None,
        Option(
            metavar="NAME",
            help="The table for CSV, such as nodes, edges, derrida, long_run or attractors.",
        ),
    ] = None

    def _form(self) -> str:
        return self.form or (form_for(self.file) if self.file else "csv" if self.table else "text")

    def check(self, *read: str | Path | None) -> None:
        if self.table and self._form() != "csv":
            raise ValueError("--table goes with CSV output")
        self.check_file(read, None if self.form else (".json", ".csv", ".html", ".htm"))

    def emit(self, result: "Result") -> None:
        console.emit(result, self._form(), self.file, self.show_all, self.table)
