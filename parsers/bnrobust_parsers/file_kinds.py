"""What a file's name says of its content."""

from __future__ import annotations

from pathlib import PurePath

MODEL_EXTENSIONS = frozenset(
    {".bnet", ".boolnet", ".bn", ".sbml", ".aeon", ".cnet", ".ginml", ".zginml", ".bnd"}
    | {".booleannet"}
)
_NOT_MODELS = {".json", ".md", ".html", ".pdf", ".png", ".svg", ".jpg", ".py", ".ipynb", ".toml"}
_NOT_MODELS |= {".yml", ".yaml", ".graphml", ".partial", ".cfg"}


def may_be_model(path: PurePath) -> bool:
    """For a path within a folder or an archive."""
    hidden = any(part.startswith(".") or part == "__MACOSX" for part in path.parts)
    return not hidden and path.suffix.lower() not in _NOT_MODELS


def companion_names(path: PurePath) -> list[str]:
    """What the `.cfg` that goes with a model may be called."""
    name = path.name.removesuffix(".gz")
    return [PurePath(name).stem + ".cfg", PurePath(name).stem + ".CFG", name + ".cfg"]
