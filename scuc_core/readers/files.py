"""Bytes in: the limits on what a file may hold, and how its text is decoded."""

from __future__ import annotations

import codecs
import io
import json
import re
import zipfile
import zlib
from collections.abc import Iterable
from dataclasses import dataclass
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np

from scuc_core.errors import InputError

MAX_BYTES = 100_000_000
MAX_UNPACKED_BYTES = 300_000_000
MAX_PARTS = 2_000
MAX_ROWS = 1_100_000
MAX_COLUMNS = 16_384
MAX_NESTING = 64

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
CODE_PAGES = (
    *("cp1252", "cp1250", "cp1251", "cp1253", "cp1254", "cp1255", "cp1256", "cp1257"),
    *("gbk", "cp932", "cp949", "big5", "cp850", "mac_roman", "latin-1"),
)
_SAMPLE_BYTES = 65_536


@dataclass(frozen=True)
class File:
    """A file's bytes, and the name by which messages call it."""

    name: str
    data: bytes

    def __post_init__(self) -> None:
        if len(self.data) > MAX_BYTES:
            raise InputError(f"{self.name}: the file is above the limit of {MAX_BYTES // 10**6} MB.")
        if not self.data:
            raise InputError(f"{self.name}: the file is empty.")


Source = str | PathLike[str] | File


def open_file(source: Source) -> File:
    """The file at a path, reading no more than the size limit."""
    if isinstance(source, File):
        return source
    path = Path(source)
    try:
        with path.open("rb") as stream:
            data = stream.read(MAX_BYTES + 1)
    except FileNotFoundError:
        raise InputError(f"{path}: there is no such file.") from None
    except (OSError, ValueError) as error:
        cause = "it is a folder" if path.is_dir() else getattr(error, "strerror", None) or error
        raise InputError(f"{path}: the file cannot be read: {cause}.") from None
    return File(path.name, data)


@dataclass(frozen=True)
class Text:
    """Decoded text. `guessed` is true for a legacy code page, which a file does not declare."""

    text: str
    encoding: str
    guessed: bool = False


def decode(file: File, encoding: str | None = None, expected: Iterable[str] = ()) -> Text:
    """The file's text, with Unix line ends.

    A byte-order mark decides first, then `encoding`, then the look of UTF-16 and UTF-8. What is left is
    a legacy code page: the one in which most of the `expected` words appear, or else Windows-1252.
    """
    marked = next((name for mark, name in _MARKS if file.data.startswith(mark)), None)
    chosen = marked or encoding or _unmarked_utf16(file.data)
    guessed = False
    try:
        text = file.data.decode(chosen or "utf-8")
    except LookupError:
        raise InputError(f"{file.name}: there is no text encoding called '{chosen}'.") from None
    except ValueError as error:
        if chosen:
            place = f" at byte {error.start + 1}" if isinstance(error, UnicodeDecodeError) else ""
            raise InputError(f"{file.name}: the text is not valid {chosen}{place}.") from None
        guessed = True
        if (patched := _patched_utf8(file.data)) is not None:
            chosen, text = "utf-8 with stray Windows-1252 bytes", patched
        else:
            chosen = _code_page(file.data, expected)
            text = file.data.decode(chosen, errors="replace")
    text = text.lstrip("\ufeff").rstrip("\0\x1a")
    if "\0" in text:
        raise InputError(f"{file.name}: this is not a text file.")
    return Text(text.replace("\r\n", "\n").replace("\r", "\n"), chosen or "utf-8", guessed)


def is_archive(file: File) -> bool:
    """Whether the file is a zip archive, as an .xlsx workbook is."""
    return file.data.startswith(b"PK\x03\x04")


def open_archive(file: File) -> zipfile.ZipFile:
    """A zip archive or workbook that unpacks within the limits. Nothing is written to disk."""
    if file.data.count(b"PK\x01\x02") > MAX_PARTS:
        raise InputError(f"{file.name}: the archive has more than the limit of {MAX_PARTS:,} parts.")
    try:
        archive = zipfile.ZipFile(io.BytesIO(file.data))
        # zipfile stops at a part's stated size, so a part cannot pass the limit by understating it.
        if sum(part.file_size for part in archive.infolist()) > MAX_UNPACKED_BYTES:
            raise InputError(
                f"{file.name}: the file unpacks to more than the limit of {MAX_UNPACKED_BYTES // 10**6} MB."
            )
        for part in archive.infolist():
            if part.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
                raise NotImplementedError
            with archive.open(part) as stream:
                start = stream.read(_SAMPLE_BYTES).replace(b"\0", b"")
                if b"<!ENTITY" in start or b"<!DOCTYPE" in start:
                    raise InputError(f"{file.name}: the file declares XML entities, which no workbook needs.")
                while stream.read(1 << 20):
                    pass
    except InputError:
        raise
    except (zipfile.BadZipFile, zlib.error, RuntimeError, ValueError, OSError, EOFError, OverflowError):
        raise InputError(f"{file.name}: the archive or workbook is damaged or encrypted.") from None
    return archive


def parse_json(text: str, name: str) -> Any:
    """JSON that nests no deeper than the limit."""
    bare = re.sub(r'"[^"]*"', "", re.sub(r"\\.", "", text))
    marks = np.frombuffer(bare.encode("ascii", "ignore").translate(None, _NOT_BRACKETS), dtype=np.uint8)
    steps = np.where((marks == ord("[")) | (marks == ord("{")), np.int8(1), np.int8(-1))
    if np.cumsum(steps, dtype=np.int32).max(initial=0) > MAX_NESTING:
        raise InputError(f"{name}: the JSON nests deeper than the limit of {MAX_NESTING} levels.")
    try:
        return json.loads(text)
    except json.JSONDecodeError as error:
        raise InputError(
            f"{name}, line {error.lineno}, column {error.colno}: this is not valid JSON ({error.msg})."
        ) from None
    except ValueError:
        raise InputError(f"{name}: the JSON holds a number with too many digits.") from None


_NOT_BRACKETS = bytes(set(range(256)) - set(b"[]{}"))


def _unmarked_utf16(data: bytes) -> str | None:
    start = data[:1000]
    even, odd = start[0::2].count(0), start[1::2].count(0)
    if max(even, odd) > len(start) / 4 and min(even, odd) < len(start) / 20:
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def _patched_utf8(data: bytes) -> str | None:
    """The text, if it is UTF-8 but for a few bytes that another editor wrote."""
    valid = data.decode(errors="ignore")
    stray, letters = len(data) - len(valid.encode()), len(valid) - len(valid.encode("ascii", "ignore"))
    if letters < 3 * stray:
        return None
    escapes = {0xDC00 + byte: bytes([byte]).decode("cp1252", "replace") for byte in range(128, 256)}
    return data.decode(errors="surrogateescape").translate(escapes)


def _code_page(data: bytes, expected: Iterable[str]) -> str:
    words = [word for word in expected if not word.isascii()][:200]

    def hits(page: str) -> int:
        text = data[:_SAMPLE_BYTES].decode(page, errors="replace")
        return sum(word in text for word in words)

    return max(CODE_PAGES, key=hits)
