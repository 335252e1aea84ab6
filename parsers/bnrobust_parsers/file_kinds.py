"""What a file's name says of its content."""

from __future__ import annotations

import re
from collections.abc import Callable, Collection
from pathlib import PurePath

from .errors import ModelError, listing, quoted

MODEL_EXTENSIONS = frozenset(
    {".bnet", ".boolnet", ".bn", ".sbml", ".aeon", ".cnet", ".ginml", ".zginml", ".bnd"}
    | {".booleannet", ".omex", ".gitsbe"}
)
_NOT_MODELS = {".json", ".md", ".html", ".pdf", ".png", ".svg", ".jpg", ".py", ".ipynb", ".toml"}
_NOT_MODELS |= {".yml", ".yaml", ".graphml", ".partial", ".cfg", ".bak", ".sedml", ".rdf"}


_SHEET_FILE = re.compile(
    r"(.*?)(model|species|transitions|interactions)(\.[ct]sv(?:\.gz)?)", re.IGNORECASE
)

Siblings = Callable[[], Collection[str]]
"""Gives the names of the files in the same folder."""


def may_be_model(path: PurePath) -> bool:
    """Tell whether a path within a folder or an archive is worth trying as a model."""
    hidden = any(part.startswith(".") or part == "__MACOSX" for part in path.parts)
    return not hidden and path.suffix.lower() not in _NOT_MODELS


def _with_suffix(suffix: str, names: Collection[str]) -> list[str]:
    found = (name for name in names if name.lower().removesuffix(".gz").endswith(suffix))
    return sorted(name for name in found if not name.startswith("."))


def own_cfg_names(name: str) -> list[str]:
    name = name.removesuffix(".gz")
    return [PurePath(name).stem + ".cfg", PurePath(name).stem + ".CFG", name + ".cfg"]


def loose_cfgs(name: str, siblings: Siblings) -> list[str]:
    """Return the `.cfg` files beside a `.bnd` that are not named after any."""
    if not _with_suffix(".bnd", [name]):
        return []
    names = siblings()
    claimed = {cfg for bnd in _with_suffix(".bnd", names) for cfg in own_cfg_names(bnd)}
    return [cfg for cfg in _with_suffix(".cfg", names) if cfg not in claimed]


def is_cfg(name: str) -> bool:
    return name.lower().endswith(".cfg")


def bnd_for(cfg: str, siblings: Siblings) -> str:
    networks = _with_suffix(".bnd", siblings())
    found = [bnd for bnd in networks if cfg in own_cfg_names(bnd)] or networks
    if len(found) == 1:
        return found[0]
    beside = f"several, {listing(map(quoted, found))}" if found else "none"
    raise ModelError(
        f"a .cfg holds only the settings of a MaBoSS model. Its rules are in a .bnd file, and this "
        f"folder has {beside}. Name the .bnd as the model, and this file with --cfg (cfg=)"
    )


def sheet_beside(name: str, sheet: str, siblings: Siblings) -> str | None:
    """Find the file of one sheet, in a set of CSV files such as `m_Species.csv` and `m_Transitions.csv`."""
    if not (own := _SHEET_FILE.fullmatch(name)):
        return None
    wanted = (own[1] + sheet + own[3]).lower()
    return next((other for other in sorted(siblings()) if other.lower() == wanted), None)
