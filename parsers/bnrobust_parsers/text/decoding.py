"""Read bytes, and decode them whatever compression and encoding they were saved with."""

from __future__ import annotations

import codecs
import gzip
import io
import re
import zlib
from collections.abc import Sized
from pathlib import Path
from typing import IO

from .. import limits
from ..errors import ModelError

# UTF-32 comes first, since its little-endian mark begins with UTF-16's.
_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32-le",
    codecs.BOM_UTF32_BE: "utf-32-be",
    codecs.BOM_UTF16_LE: "utf-16-le",
    codecs.BOM_UTF16_BE: "utf-16-be",
}
_NOT_TEXT = {
    b"PK\x03\x04": "a ZIP archive within another file; unpack it",
    b"\xd0\xcf\x11\xe0": "an Office document; save the rules as plain text",
    b"%PDF": "a PDF document; save the rules as plain text",
    b"{\\rtf": "an RTF document; save the rules as plain text",
}
_DECLARED_ENCODING = re.compile(rb"""\s*<\?xml[^>]*encoding=["']([\w-]{1,40})["']""")


def read_file(path: str | Path) -> bytes:
    try:
        with Path(path).open("rb") as stream:
            return read_stream(stream)
    except OSError as error:
        raise ModelError(f"cannot be read: {error.strerror}", str(path)) from None


def read_stream(stream: IO[bytes] | gzip.GzipFile) -> bytes:
    """Read all of a stream, or enough of it to see that it passes the limit."""
    chunks: list[bytes] = []
    size = 0
    while size <= limits.FILE_BYTES and (chunk := stream.read(2**20)):
        chunks.append(chunk)
        size += len(chunk)
    return b"".join(chunks)


def decode(content: bytes | str) -> str:
    return decode_with_encoding(content)[0]


def decode_with_encoding(content: bytes | str) -> tuple[str, str]:
    """Return the text, with any byte-order mark still at its start, and the encoding that it had."""
    check_size(content)
    if isinstance(content, str):
        return content, "utf-8"
    if content.startswith(b"\x1f\x8b"):
        try:
            content = read_stream(gzip.GzipFile(fileobj=io.BytesIO(content)))
        except (OSError, EOFError, zlib.error) as error:
            raise ModelError(f"the gzip data is damaged: {error}") from None
        check_size(content)
    for signature, description in _NOT_TEXT.items():
        if content.startswith(signature):
            raise ModelError(f"this is no model file but {description}")
    for encoding in _likely_encodings(content):
        try:
            text = content.decode(encoding)
        except (UnicodeError, LookupError):
            continue
        if "\0" not in text:
            return text, encoding
    raise ModelError("this is no model file: it is not text in UTF-8, UTF-16 or Windows-1252")


def check_size(content: Sized) -> None:
    if len(content) > limits.FILE_BYTES:
        limit = limits.FILE_BYTES // 2**20
        raise ModelError(f"the file is larger than the size limit of {limit} MB, uncompressed")


def _likely_encodings(content: bytes) -> list[str]:
    for mark, encoding in _BYTE_ORDER_MARKS.items():
        if content.startswith(mark):
            return [encoding]
    start = content[:4096]
    if b"\0" in start:
        # With no mark, the zero bytes of ASCII characters show the byte order.
        return ["utf-16-le" if start[1::2].count(0) > start[::2].count(0) else "utf-16-be"]
    # Editors re-save a file and leave its declaration, and valid UTF-8 is rarely an accident.
    declaration = _DECLARED_ENCODING.match(start)
    declared = declaration[1].decode().lower() if declaration else "utf"
    return ["utf-8", "cp1252"] if declared.startswith("utf") else ["utf-8", declared, "cp1252"]
