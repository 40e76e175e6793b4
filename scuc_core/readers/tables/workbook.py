"""An .xlsx workbook's cells as text. Formulas give their saved values and are never run."""

from __future__ import annotations

import datetime as dt
import io
import re
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from typing import Any

from scuc_core.errors import InputError
from scuc_core.readers import files

MAX_CELLS = 12_000_000
MAX_PART_BYTES = 30_000_000
_LIKE_THOUSANDS = re.compile(r"-?\d{1,3}\.\d{3}")


def open_workbook(file: files.File) -> Any:
    """An openpyxl workbook with at least one sheet, read row by row."""
    from openpyxl import load_workbook

    _check_size(file)
    with _damage_reported(file.name), warnings.catch_warnings(action="ignore"):
        book = load_workbook(io.BytesIO(file.data), read_only=True, data_only=True, keep_links=False)
    if not book.worksheets:
        raise InputError(f"{file.name}: the workbook has no sheet.")
    return book


def rows_of(sheet: Any, name: str) -> Iterator[tuple[int, list[str]]]:
    """Each row's number and cells."""
    count = 0
    with _damage_reported(name):
        sheet.reset_dimensions()
        for number, cells in enumerate(sheet.iter_rows(), 1):
            count += len(cells)
            if number > files.MAX_ROWS or count > MAX_CELLS:
                raise InputError(
                    f"{name}: the sheet is above the limit of {files.MAX_ROWS:,} rows or {MAX_CELLS:,} cells."
                )
            yield number, ["" if cell.value is None else _text(cell) for cell in cells]


def _check_size(file: files.File) -> None:
    """Count before parsing, which is slow. openpyxl streams sheets, but holds other parts in memory."""
    archive = files.open_archive(file)
    for part in archive.infolist():
        if "worksheets/" not in part.filename:
            if part.filename.endswith((".xml", ".rels")) and part.file_size > MAX_PART_BYTES:
                limit = f"the limit of {MAX_PART_BYTES // 10**6} MB"
                raise InputError(
                    f"{file.name}: the workbook's texts or styles are above {limit}. Save it as CSV."
                )
            continue
        with archive.open(part) as stream:
            cells = sum(chunk.count(b"<c") for chunk in iter(partial(stream.read, 1 << 20), b""))
        if cells > MAX_CELLS:
            raise InputError(f"{file.name}: a sheet is above the limit of {MAX_CELLS:,} cells.")


@contextmanager
def _damage_reported(name: str) -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except Exception:  # openpyxl answers a malformed part with errors of every type.
        raise InputError(f"{name}: the workbook is damaged. Open it and save it again.") from None


def _text(cell: Any) -> str:
    value = cell.value
    if isinstance(value, str | bool):
        return str(value)
    if isinstance(value, int | float):
        percent = "%" in re.sub(r'"[^"]*"|\\.', "", cell.number_format or "")
        text = f"{value * 100:.15g}" if percent else repr(value).removesuffix(".0")
        # A fourth decimal keeps a stored 1.234 from looking like 1,234 written with a thousands point.
        return text + "0" * bool(_LIKE_THOUSANDS.fullmatch(text)) + "%" * percent
    if isinstance(value, dt.time):
        value = dt.datetime.combine(dt.date.min, value) - dt.datetime.min
    elif (
        isinstance(value, dt.datetime) and value.year == 1900
    ):  # 24:00 is stored as the calendar's first day.
        value -= dt.datetime(1899, 12, 31)
    if isinstance(value, dt.timedelta):
        minutes, seconds = divmod(round(value.total_seconds()), 60)
        return f"{minutes // 60:02}:{minutes % 60:02}:{seconds:02}"
    if isinstance(value, dt.datetime):
        return (value + dt.timedelta(milliseconds=500)).isoformat(" ", "seconds")
    return str(value)
