"""One of a result's CSV files, read back as arrays. It may have been edited and saved by a spreadsheet."""

from __future__ import annotations

import csv
import io
from pathlib import Path

import numpy as np

from scuc_core.errors import InputError
from scuc_core.readers.files import decode, open_file
from scuc_core.results.spreadsheet import from_text
from scuc_core.study.base import suggestion

_FLAGS = {"true": 1.0, "false": 0.0}


class Table:
    """Holds exactly one row for each name, or for each name and hour, in any order."""

    def __init__(self, path: Path, key: str, names: list[str], hours: int | None = None) -> None:
        self.names, self._path = names, path
        text = decode(open_file(path), expected=names).text
        separator = max(",;\t", key=text.lstrip().partition("\n")[0].count)
        self._decimal = "." if separator == "," else ","
        reader = csv.reader(io.StringIO(text), delimiter=separator)
        try:
            rows = [(reader.line_num, row) for row in reader if any(cell.strip() for cell in row)]
        except csv.Error as error:
            raise InputError(f"{path}, line {reader.line_num}: {error}.") from None
        self._header = [cell.strip().lower() for cell in rows[0][1]] if rows else []
        self._rows = rows[1:]
        self._order = self._arrange(key, hours)

    def numbers(self, column: str, blank: bool = False) -> np.ndarray:
        """A row per name and a column per hour. With `blank`, an empty cell is NaN."""
        return self._values(column, blank)[self._order]

    def flags(self, column: str) -> np.ndarray:
        """Likewise, for 0 and 1."""
        values = self._values(column)
        for row in np.flatnonzero((values != 0) & (values != 1)):
            raise self._error(row, f"{column} is {values[row]:g}, but must be 0 or 1.")
        return values[self._order] == 1

    def _cells(self, column: str) -> list[str]:
        if column not in self._header:
            raise InputError(f"{self._path} has no column '{column}' in its first row.")
        place = self._header.index(column)
        return [row[place] if place < len(row) else "" for _, row in self._rows]

    def _values(self, column: str, blank: bool = False) -> np.ndarray:
        values = np.full(len(self._rows), np.nan)
        for row, cell in enumerate(self._cells(column)):
            try:
                values[row] = float(cell.replace(self._decimal, "."))
            except ValueError:
                values[row] = _FLAGS.get(cell.strip().lower(), np.nan)
            if not np.isfinite(values[row]) and (cell.strip() or not blank):
                raise self._error(row, f"{column} is {cell[:40]!r}, which is not a number.")
        return values

    def _arrange(self, key: str, hours: int | None) -> np.ndarray:
        """Which of the file's rows holds each name and hour."""
        # Decoding gave every line end, even one within a name, as a line feed.
        place = {name.replace("\r\n", "\n").replace("\r", "\n"): row for row, name in enumerate(self.names)}
        order = np.full((len(self.names), hours or 1), -1)
        stamps = self._values("hour") if hours else np.ones(len(self._rows))
        for row, (cell, hour) in enumerate(zip(self._cells(key), stamps, strict=True)):
            name = from_text(cell) if from_text(cell) in place else from_text(cell.strip())
            if name not in place:
                raise self._error(row, f"the study has no {key} {name[:60]!r}.{suggestion(name[:60], place)}")
            if hour % 1 or not 1 <= hour <= (hours or 1):
                raise self._error(row, f"the study has no hour {hour:g}.")
            if order[place[name], int(hour) - 1] >= 0:
                raise self._error(
                    row, f"{key} '{name}' has a second row{f' for hour {hour:g}' * bool(hours)}."
                )
            order[place[name], int(hour) - 1] = row
        for row, hour in np.argwhere(order < 0):
            when = f" in hour {hour + 1}" * bool(hours)
            raise InputError(f"{self._path} has no row for {key} '{self.names[row]}'{when}.")
        return order

    def _error(self, row: int | np.integer, problem: str) -> InputError:
        return InputError(f"{self._path}, line {self._rows[row][0]}: {problem}")
