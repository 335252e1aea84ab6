"""The group of options that says how figures are saved."""

import re
from collections.abc import Sequence
from pathlib import Path
from typing import Annotated, Any, Literal

from typer import Option

from ..support.files import check_folder
from .grouping import Group

_PER_INCH = {"": 1, "in": 1, "cm": 2.54, "mm": 25.4}
_NARROWEST, _WIDEST = 3, 40


ImageForm = Literal["svg", "pdf", "png"]


def check_new_folder(folder: Path) -> None:
    """Refuse a folder that neither exists nor can be made within the nearest one that does."""
    nearest = next(path for path in (folder.resolve(), *folder.resolve().parents) if path.exists())
    if not nearest.is_dir():
        raise ValueError(f"{folder}: a folder is needed, and {nearest.name} is a file")
    check_folder(nearest, folder)


class FigureSize(Group):
    title = "Output"

    width: Annotated[
        str | None,
        Option(metavar="INCHES", help="The width of each figure, such as 3.5, 8.5cm or 170mm."),
    ] = None
    rows: Annotated[
        int | None,
        Option(min=1, max=200, metavar="N", help="How many nodes or mutants a figure shows."),
    ] = None

    def inches(self) -> float | None:
        if self.width is None:
            return None
        found = re.fullmatch(r"([0-9]+\.?[0-9]*) ?(|in|cm|mm)", self.width.strip())
        inches = float(found[1]) / _PER_INCH[found[2]] if found else 0
        if not _NARROWEST <= inches <= _WIDEST:
            raise ValueError(
                f"--width takes {_NARROWEST} to {_WIDEST} inches, as in 3.5 or 89mm, not {self.width!r}"
            )
        return inches

    def check_figures(self, folder: Path) -> None:
        self.inches()
        check_new_folder(folder)

    def save_figures(
        self, results: Sequence[Any], folder: Path, form: str, nodes: Sequence[str] = ()
    ) -> list[Path]:
        from ..plot.saving import save_figures
        from ..views.drawing import drawings_of

        drawings = [one for result in results for one in drawings_of(result, nodes, self.rows)]
        return save_figures(drawings, folder, form, self.inches())
