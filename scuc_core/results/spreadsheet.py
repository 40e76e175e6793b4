"""Tables as CSV and Excel, in which users' text stays text."""

from __future__ import annotations

import io
import re
from collections.abc import Mapping
from typing import Any

import pandas as pd

__all__ = ["as_text", "from_text", "to_csv", "to_excel"]

# What a spreadsheet would run as a formula. Text that already starts with apostrophes gets one more,
# so that `from_text` can undo the guard.
_FORMULA = re.compile(r"'*(?:[\t\r\n]|\s*[=+\-@\uff1d\uff0b\uff0d\uff20])")
_MOST_EXCEL_ROWS = 1_048_575  # below the header


def as_text(value: Any) -> Any:
    """A cell for a CSV file: text that would be a formula gets a leading apostrophe."""
    return f"'{value}" if isinstance(value, str) and _FORMULA.match(value) else value


def from_text(value: Any) -> Any:
    """The cell as it was before `as_text`."""
    return value[1:] if isinstance(value, str) and value[:1] == "'" and _FORMULA.match(value) else value


def to_csv(table: pd.DataFrame) -> str:
    """The table without its index, with cells and headers guarded. Lines end in CRLF: write it as bytes."""
    guarded = table.copy()
    for place, dtype in enumerate(table.dtypes):
        if not pd.api.types.is_numeric_dtype(dtype):
            guarded.isetitem(place, table.iloc[:, place].astype(object).map(as_text))
    return guarded.rename(columns=as_text).to_csv(index=False, lineterminator="\r\n")


def to_excel(sheets: Mapping[str, pd.DataFrame]) -> bytes:
    """A workbook with a sheet per table. A table too long for one sheet goes on in the next."""
    from openpyxl import Workbook
    from openpyxl.cell import WriteOnlyCell
    from openpyxl.cell.cell import ILLEGAL_CHARACTERS_RE
    from openpyxl.styles import Font
    from openpyxl.utils import get_column_letter

    def cell(sheet: Any, value: Any) -> Any:
        if isinstance(value, float) and abs(value) == float("inf"):
            value = str(value)
        if not isinstance(value, str):
            return None if pd.isna(value) else value
        text = WriteOnlyCell(sheet, ILLEGAL_CHARACTERS_RE.sub("\ufffd", value))
        text.data_type = "s"
        return text

    book = Workbook(write_only=True)
    for name, table in sheets.items():
        for first in range(0, max(len(table), 1), _MOST_EXCEL_ROWS):
            sheet = book.create_sheet(re.sub(r"[\\/*?:\[\]'\x00-\x1f]", "_", name)[:28])
            sheet.freeze_panes = "A2"
            header = [cell(sheet, str(column)) for column in table.columns]
            for place, title in enumerate(header, 1):
                title.font = Font(bold=True)
                sheet.column_dimensions[get_column_letter(place)].width = max(12, len(title.value) + 3)
            sheet.append(header)
            for row in table.iloc[first : first + _MOST_EXCEL_ROWS].itertuples(index=False):
                sheet.append([cell(sheet, value) for value in row])
    buffer = io.BytesIO()
    book.save(buffer)
    return buffer.getvalue()
