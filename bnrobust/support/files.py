"""Write a file so that it appears whole or not at all, and costs no other work."""

from __future__ import annotations

import errno
import os
import shutil
import uuid
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from pathlib import Path, PurePath

from bnrobust_parsers.errors import ModelError
from bnrobust_parsers.file_kinds import MODEL_EXTENSIONS

_FORMS = {".json": "json", ".csv": "csv", ".html": "html", ".htm": "html", ".md": "markdown"}
EXTENSIONS = tuple(_FORMS)
_OTHER_FORMS = {".pdf", ".png", ".svg", ".jpg", ".jpeg", ".tif", ".tiff", ".eps", ".gif", ".xls"}
_OTHER_FORMS |= {".xlsx", ".ods", ".doc", ".docx", ".odt", ".rtf", ".pptx", ".tex", ".tsv", ".zip"}
_OTHER_FORMS |= {".gz", ".yaml", ".yml", ".parquet", ".h5", ".pkl", ".rds", ".mat", ".ipynb"}
_OTHER_FORMS |= {".graphml", ".gml", ".dot", ".xml", ".cfg"}


def form_for(path: str | os.PathLike[str]) -> str:
    return _FORMS.get(PurePath(path).suffix.lower(), "text")


def check_output(
    path: str | os.PathLike[str],
    writes: Collection[str] | None = EXTENSIONS,
    force: bool = False,
) -> None:
    """Refuse, before any work, a path that cannot be written, misleads, or holds a model.

    `writes` are the extensions of the forms that the caller has, or None if the form was named.
    Others than known ones are free.
    """
    target, suffix = Path(path), PurePath(path).suffix.lower()
    if target.is_dir():
        raise OSError(errno.EISDIR, "this is a folder, and a file is needed", os.fspath(path))
    if target.exists() and not target.is_file():
        return
    check_folder(target.resolve().parent, path)
    if target.exists() and _holds_model(target):
        if force:
            return
        cause = "the output would replace this model; add --force if you mean that"
        raise ModelError(cause, os.fspath(path))
    is_known = suffix in _OTHER_FORMS or suffix in _FORMS or suffix in MODEL_EXTENSIONS
    if is_known and writes is not None and suffix not in writes:
        raise ValueError(
            f"{os.fspath(path)}: the extension {suffix} stands for a form that is not written "
            f"here; use {', '.join(dict.fromkeys([*writes, '.txt']))}, or name the form with --format"
        )


def check_folder(folder: Path, named: str | os.PathLike[str]) -> None:
    if not folder.is_dir():
        raise OSError(errno.ENOENT, "its folder does not exist", os.fspath(named))
    if not os.access(folder, os.W_OK | os.X_OK):
        raise OSError(errno.EACCES, "its folder cannot be written to", os.fspath(named))


def _holds_model(file: Path) -> bool:
    from bnrobust_parsers.archives import holds_model
    from bnrobust_parsers.text.decoding import read_file

    if file.suffix.lower() in MODEL_EXTENSIONS:
        return file.stat().st_size > 0
    return file.suffix.lower() not in (".json", ".html", ".htm", ".md") and holds_model(
        read_file(file)
    )


@contextmanager
def naming(path: str | os.PathLike[str]) -> Iterator[None]:
    """Name the file in the error of a write, such as a full disk, which does not do so by itself."""
    try:
        yield
    except OSError as error:
        raise OSError(error.errno, error.strerror, os.fspath(path)) from None


def write_whole(path: str | os.PathLike[str], content: str | bytes, backup: bool = False) -> None:
    """Replace a file in one step. With `backup`, what it held is kept as `.bak` if that differs."""
    data = content.encode(errors="backslashreplace") if isinstance(content, str) else content
    if Path(path).exists() and not Path(path).is_file():
        with naming(path):
            Path(path).write_bytes(data)  # A device or a pipe must be written to, not replaced.
        return
    target = Path(path).resolve()
    if backup and target.exists() and (old := target.read_bytes()) not in (data, b""):
        write_whole(f"{os.fspath(path)}.bak", old)
    scratch = target.with_name(f".{uuid.uuid4().hex}.tmp")
    try:
        with naming(path):
            with scratch.open("xb") as stream:
                stream.write(data)
                stream.flush()
                os.fsync(stream.fileno())
            if target.exists():
                shutil.copymode(target, scratch)
            scratch.replace(target)
    finally:
        scratch.unlink(missing_ok=True)
