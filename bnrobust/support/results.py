"""The forms that every result can take, and what a section adds to a report."""

from __future__ import annotations

import os
import sys
from collections.abc import Callable
from typing import Any, ClassVar, Protocol, TypeVar

from . import display
from .data import Row, Table, Tables, csv_text, json_text, plain_data
from .files import check_output, form_for, write_whole


class _Node(Protocol):
    @property
    def name(self) -> str: ...

    @property
    def label(self) -> str: ...


Named = TypeVar("Named", bound=_Node)


class ByName(tuple[Named, ...]):
    """A tuple of results for nodes, in which a node's name serves as an index too."""

    __slots__ = ()

    def __getitem__(self, key: Any) -> Any:
        if not isinstance(key, str):
            return super().__getitem__(key)
        for field in ("name", "label"):
            for one in self:
                if getattr(one, field) == key:
                    return one
        raise KeyError(key)

    def __contains__(self, key: object) -> bool:
        return any(key in (one, one.name, one.label) for one in self)


class Result:
    """A result says what its data and its tables are, and gets every form from that."""

    __slots__ = ()
    _kind: ClassVar[str]
    """Which view shows it."""

    def to_dict(self) -> dict[str, Any]:
        """Return what `--format json` prints."""
        raise NotImplementedError

    def _tables(self) -> Tables:
        raise NotImplementedError

    def _table(self, name: str | None) -> Table:
        tables = self._tables()
        if name is not None and name not in tables:
            raise ValueError(f"there is no table {name!r}; the tables are {', '.join(tables)}")
        return tables[name or next(iter(tables))]()

    def to_json(self) -> str:
        return json_text(self.to_dict())

    def to_csv(self, table: str | None = None) -> str:
        """Return the main table, or the one named, as CSV text.

        Parameters
        ----------
        table : str, optional
            By default the first. A name that the result lacks gets an error that lists them.

        Returns
        -------
        str
        """
        return csv_text(*self._table(table))

    def to_dataframe(self, table: str | None = None) -> Any:
        """Return the same tables as `to_csv`, as a pandas DataFrame.

        Parameters
        ----------
        table : str, optional
            By default the first. A name that the result lacks gets an error that lists them.

        Returns
        -------
        pandas.DataFrame
        """
        try:
            import pandas
        except ImportError:
            raise ImportError("to_dataframe needs pandas: pip install pandas") from None
        columns, rows = self._table(table)
        return pandas.DataFrame(rows, columns=columns)

    def to_text(self, *, show_all: bool = False, width: int = 80) -> str:
        """Return the result as a terminal shows it.

        Parameters
        ----------
        show_all : bool
            Add the definitions, and every row of every table.
        width : int
            In characters.

        Returns
        -------
        str
        """
        return display.text(self._kind, self, show_all, width)

    def to_markdown(self, *, show_all: bool = False) -> str:
        """Return the text as GitHub's Markdown, with long tables folded.

        Parameters
        ----------
        show_all : bool
            Add the definitions, and every table.

        Returns
        -------
        str
        """
        return display.markdown(self._kind, self, show_all)

    def to_html(self) -> str:
        """Return one page that needs no other file and no network."""
        return display.page(self._kind, self)

    def save(self, path: str | os.PathLike[str], *, force: bool = False) -> None:
        """Write JSON, CSV, HTML, Markdown or text, by the extension. Only `force` replaces a model.

        Parameters
        ----------
        path : str or path
        force : bool
            Allow a model's file to be replaced.
        """
        check_output(path, force=force)
        write_whole(path, getattr(self, f"to_{form_for(path)}")())

    def __str__(self) -> str:
        # A console with a legacy code page would refuse some of the signs and names.
        encoding = getattr(sys.stdout, "encoding", None) or "utf-8"
        return self.to_text().encode(encoding, "backslashreplace").decode(encoding)

    def _repr_html_(self) -> str | None:
        return display.fragment(self._kind, self)


class Section(Result):
    """An optional part of a report. `_kind` is its key there, and the name of its view."""

    __slots__ = ()

    def to_dict(self) -> dict[str, Any]:
        return dict(plain_data(self))

    def _network_measures(self) -> Row:
        """Return its columns in a batch, and its attributes on an annotated graph."""
        return {}

    def _node_measures(self) -> Callable[[str], Row]:
        """Return its columns in the table of nodes, and its attributes on annotated nodes."""
        return lambda node: {}

    def _edge_measures(self, regulator: str, target: str) -> Row:
        return {}
