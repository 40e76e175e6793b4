"""The one table reader: a header, the rows below it, and what their cells mean."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from scuc_core.errors import InputError
from scuc_core.readers.tables.applied import listing, printable
from scuc_core.readers.tables.headers import (
    EVERY_MEASURE,
    Measure,
    Quantity,
    find_measure,
    split_unit,
    squash,
)
from scuc_core.readers.tables.numbers import BLANKS, Number, decimal_mark, parse_number
from scuc_core.readers.tables.options import Options, Unsettled, hint
from scuc_core.readers.tables.sheet import HEADER_WITHIN_ROWS, JOINT, Recogniser, Sheet, best_header
from scuc_core.results.spreadsheet import from_text
from scuc_core.study.base import suggestion

_SUMMARIES = frozenset({"total", "totals", "grandtotal", "sum", "summe", "average", "mean"})
_YES_OR_NO = {
    **dict.fromkeys(
        ("1", "true", "yes", "y", "t", "x", "on", "closed", "wahr", "ja", "vrai", "oui", "si"), True
    ),
    **dict.fromkeys(("0", "false", "no", "n", "f", "off", "open", "falsch", "nein", "faux", "non"), False),
}
_CONTENT = re.compile(r"[^\W_]")
_SAMPLE_ROWS, _SAMPLE_COLUMNS = 5, 200
MAX_CELLS_READ = 10_000_000


@dataclass(frozen=True)
class Column:
    """A column that was read, and what it was taken for."""

    quantity: str
    header: str
    unit: str = ""
    number: int = 0
    """Its place in the file, counted from 1."""


@dataclass(frozen=True)
class Understood:
    """What a reader made of one file."""

    file: str
    format: str
    rows: int
    columns: tuple[Column, ...]
    time_zone: str
    notes: tuple[str, ...]
    """Every assumption."""
    headers: tuple[str, ...]
    sample: tuple[tuple[str, ...], ...]
    """The first rows and columns, as written."""
    sheets: tuple[str, ...]


class Table:
    """The rows of a sheet from `first` on, under `headers`. It records what is read from it."""

    def __init__(self, sheet: Sheet, options: Options, headers: Sequence[str], first: int) -> None:
        self.sheet, self.options, self.name = sheet, options, sheet.name
        self.headers = [from_text(" ".join(header.split())) for header in headers]
        self.notes = list(sheet.notes)
        self.read: dict[int, Column] = {}
        self.above = [sheet.cells(row) for row in range(min(first, HEADER_WITHIN_ROWS))]
        self.sought: set[str] = set()
        self.shares_options = False
        """Whether a column that the options name may be in another file."""
        self._cells: dict[int, list[str]] = {}
        kept = self._data_rows(first)
        self._rows = [sheet.rows[row] for row in kept]
        self._numbers = [sheet.numbers[row] for row in kept]
        if not kept:
            raise InputError(f"{self.name}: there are no rows below the header.")

    @classmethod
    def of(cls, sheet: Sheet, options: Options, known: Recogniser) -> Table:
        """Find the header among a title and notes, and join a row of units to it."""
        if options.header_row is None:
            top = [sheet.cells(row) for row in range(min(len(sheet.rows), HEADER_WITHIN_ROWS))]
            row = best_header(top, known)[0]
        elif options.header_row in sheet.numbers:
            row = sheet.numbers.index(options.header_row)
        else:
            raise InputError(f"{sheet.place(options.header_row)}: header_row names an empty row.")
        headers = sheet.cells(row)
        below = sheet.cells(row + 1) if row + 1 < len(sheet.rows) else []
        units = [split_unit(cell)[1] or cell for cell in below]
        if any(find_measure(unit, EVERY_MEASURE) for unit in units[:500]) and not any(
            map(parse_number, below)
        ):
            units += [""] * len(headers)
            headers = [
                f"{name} ({unit})" if unit else name for name, unit in zip(headers, units, strict=False)
            ]
            row += 1
        return cls(sheet, options, headers, row + 1)

    def __len__(self) -> int:
        return len(self._rows)

    def place(self, row: int, column: int | None = None) -> str:
        """Where a cell is, for a message."""
        line = self.sheet.place(self._numbers[row])
        return line if column is None else f"{line}, column '{self.headers[column][:60]}'"

    def note(self, text: str) -> None:
        if text not in self.notes:
            self.notes.append(text)

    def understood(self, kind: str, time_zone: str = "") -> Understood:
        for option in ("columns", "units"):
            for key in sorted(getattr(self.options, option).keys() - self.sought):
                self.note(
                    f"The option {option}.{key} names nothing in this file.{suggestion(key, self.sought)}"
                )
        sample = tuple(tuple(row.split(JOINT)[:_SAMPLE_COLUMNS]) for row in self._rows[:_SAMPLE_ROWS])
        return Understood(
            *(self.name, f"{kind} ({self.sheet.layout})", len(self), tuple(self.read.values()), time_zone),
            *(tuple(self.notes), tuple(self.headers), sample, self.sheet.sheet_names),
        )

    def find(self, quantity: Quantity, height_m: float = 0.0) -> int | None:
        """The quantity's column: the one that the options name, or else the best by its header."""
        self.sought.add(quantity.key)
        if self.left_out(quantity):
            return None
        if wanted := self.options.columns.get(quantity.key):
            if (named := self.named(wanted)) is not None:
                return named
            if not self.shares_options:
                cause = f"{self.name}: there is no column '{wanted}'.{suggestion(wanted, self.headers)}"
                raise Unsettled(cause, f"columns.{quantity.key}", "HEADER")
        taken = {self.named(header) for header in self.options.columns.values()}
        ranked = sorted(
            (match.rank, abs((match.height_m or height_m) - height_m), column)
            for column, header in enumerate(self.headers)
            if column not in self.read and column not in taken and (match := quantity.match(header))
        )
        if len(ranked) > 1 and ranked[0][:2] == ranked[1][:2]:
            one, other = ranked[0][2], ranked[1][2]
            if self.cells(one) != self.cells(other):
                raise Unsettled(
                    f"{self.name}: the {quantity.label} could be column {one + 1} ('{self.headers[one]}') "
                    f"or column {other + 1} ('{self.headers[other]}').",
                    *(f"columns.{quantity.key}", f"#{one + 1}"),
                )
        return ranked[0][2] if ranked else None

    def left_out(self, quantity: Quantity) -> bool:
        """Whether the options say to do without the quantity."""
        return self.options.columns.get(quantity.key, "?").casefold() in ("", "none")

    def note_unread(self, known: Iterable[str] = ()) -> None:
        """Name the columns that were not read, where one may be a misspelling."""
        unread = [header for column, header in enumerate(self.headers) if header and column not in self.read]
        if unread:
            names = listing([f"'{header}'" for header in unread])
            self.note(f"Columns that were not read: {names}.{suggestion(unread[0][:200], known)}")

    def groups(self, column: int, key: Callable[[str], str] = str) -> dict[str, np.ndarray]:
        """The rows of each name in a column, in order. Names with one `key` go by the first of them."""
        written = self.names(column)
        first: dict[str, str] = {}
        spelt = {name: first.setdefault(key(name), name) for name in dict.fromkeys(written)}
        codes, names = pd.factorize(np.array([spelt[name] for name in written], dtype=object))
        rows = np.split(np.argsort(codes, kind="stable"), np.cumsum(np.bincount(codes))[:-1])
        return dict(zip(names, rows, strict=True))

    def missing(self, quantity: Quantity) -> Unsettled:
        """The error for a column that is needed and absent."""
        shown = ", ".join(f"'{header[:30]}'" for header in self.headers[:12])
        cause = f"{self.name}: no column holds the {quantity.label}. The headers are {shown}"
        return Unsettled(
            cause + ("..." if len(self.headers) > 12 else "."), f"columns.{quantity.key}", "HEADER"
        )

    def use(self, column: int, quantity: str, unit: str = "") -> None:
        self.read[column] = Column(quantity, self.headers[column], unit, column + 1)

    def load(self, columns: Iterable[int]) -> None:
        """Cut out several columns in one pass over the rows."""
        wanted: dict[int, list[str]] = {column: [] for column in columns if column not in self._cells}
        last = max(wanted, default=0)
        if (len(wanted) + len(self._cells)) * len(self) > MAX_CELLS_READ:
            raise InputError(
                f"{self.name}: the columns to read are above the limit of {MAX_CELLS_READ:,} cells."
            )
        for row in self._rows if wanted else ():
            cells = row.split(JOINT, last + 1)
            for column, values in wanted.items():
                values.append(cells[column] if column < len(cells) else "")
        self._cells.update(wanted)

    def cells(self, column: int) -> list[str]:
        self.load([column])
        return self._cells[column]

    def names(self, column: int) -> list[str]:
        """A column of names; none may be empty."""
        cells = self.cells(column)
        if "" in cells:
            raise InputError(f"{self.place(cells.index(''), column)}: the name is empty.")
        if len(longest := max(cells, key=len)) > 200:
            raise self.bad_cell(cells.index(longest), column, "is longer than a name's 200 characters")
        cleaned = {cell: from_text(re.sub(r'^="(.+)"$', r"\1", cell)) for cell in set(cells)}
        return [cleaned[cell] for cell in cells]

    def numbers(
        self, column: int, *, whole: bool = False, word: Callable[[str], float | None] = lambda cell: None
    ) -> tuple[np.ndarray, str]:
        """A column's values, NaN where blank, and the unit written in its cells.

        `word` gives the value of a cell that is not a number, such as a compass point.
        """
        cells = self.cells(column)
        codes = self.options.missing.casefold().split()
        values: dict[str, float] = {}
        parsed: dict[str, Number] = {}
        for cell in dict.fromkeys(cells):
            if cell.casefold() in codes or cell.casefold() in BLANKS:
                values[cell] = np.nan
            elif (value := word(cell)) is not None:
                values[cell] = value
            elif number := parse_number(cell):
                parsed[cell] = number
            else:
                raise self.bad_cell(cells.index(cell), column, "is not a number")
        doubtful = next((cell for cell, number in parsed.items() if number.ambiguous), None)
        mark = self.options.decimal or decimal_mark(parsed.values())
        if doubtful and not mark:
            mark = self._likely_mark(cells.index(doubtful), column, parsed[doubtful], whole)
        unit = next((number.unit for number in parsed.values() if number.unit), "")
        for cell, number in parsed.items():
            first, second = (number.comma, number.point) if mark == "comma" else (number.point, number.comma)
            value = second if first is None else first
            if number.unit and squash(number.unit) != squash(unit):
                raise self.bad_cell(cells.index(cell), column, f"is not in '{unit}' like the cells above")
            if value is None or (whole and not (value.is_integer() and abs(value) < 1e15)):
                raise self.bad_cell(cells.index(cell), column, "is not a whole number")
            values[cell] = value
        return np.array([values[cell] for cell in cells]), unit

    def measure(self, column: int, quantity: Quantity, in_cells: str = "", usual: str = "") -> Measure | None:
        """The column's unit from the options, its cells, its header or the format, in that order."""
        match = quantity.match(self.headers[column])
        in_header = match.unit if match else split_unit(self.headers[column])[1]
        written = self.options.units.get(quantity.key) or in_cells or in_header or usual
        if not written or (found := find_measure(written, quantity.measures)) is None:
            if written:
                raise self.no_unit(column, quantity, f"is in '{written[:30]}', which is not a known unit")
            return None
        return found

    def amounts(self, column: int, quantity: Quantity, whole: bool = False) -> list[float | None]:
        """A column in the quantity's first unit, which it has unless it names another; None where blank."""
        stated = quantity.measures and self.measure(column, quantity)
        plain = whole and not (stated and stated.factor != 1)
        values, in_cells = self.numbers(column, whole=plain)
        if in_cells and not quantity.measures:
            row = next(row for row, n in enumerate(map(parse_number, self.cells(column))) if n and n.unit)
            raise self.bad_cell(row, column, "is not a plain number")
        measure = quantity.measures and (self.measure(column, quantity, in_cells) or quantity.measures[0])
        self.use(column, quantity.key, measure.label if measure else "")
        values = measure.convert(values) if measure else values
        return [None if value != value else round(value, None if plain else 9) for value in values.tolist()]

    def no_unit(self, column: int, quantity: Quantity, cause: str = "has no unit") -> Unsettled:
        labels = [measure.label for measure in quantity.measures]
        return Unsettled(
            f"{self.name}: column '{self.headers[column][:60]}' {cause}. The {quantity.label} may be in "
            f"{' or '.join(labels)}; a header can say so in brackets.",
            *(f"units.{quantity.key}", labels[0].replace("°", "").replace("²", "2")),
        )

    def bad_cell(self, row: int, column: int, cause: str) -> InputError:
        return InputError(f"{self.place(row, column)}: '{printable(self.cells(column)[row][:40])}' {cause}.")

    def choices(self, column: int, meanings: Mapping[str, bool], expected: str) -> list[bool | None]:
        """A column of words with two meanings; None where blank."""
        cells = self.cells(column)
        found = {
            cell: meanings.get(squash(re.sub(r"[.,]0+$", "", cell[:40]))) for cell in dict.fromkeys(cells)
        }
        for cell, meaning in found.items():
            if meaning is None and cell.casefold() not in BLANKS:
                raise self.bad_cell(cells.index(cell), column, f"is not {expected}")
        return [found[cell] for cell in cells]

    def flags(self, column: int) -> list[bool | None]:
        return self.choices(column, _YES_OR_NO, "yes or no")

    def named(self, wanted: str) -> int | None:
        """The column with this header, or else this number."""
        spellings: tuple[Callable[[str], str], ...] = (str, squash, lambda text: squash(split_unit(text)[0]))
        for spelling in spellings[: 1 if wanted.startswith("#") else None]:
            if spelling(wanted) in (headers := [spelling(header) for header in self.headers]):
                return headers.index(spelling(wanted))
        number = wanted.removeprefix("#")
        return int(number) - 1 if number.isdecimal() and 1 <= int(number) <= len(self.headers) else None

    @cached_property
    def _mark_elsewhere(self) -> str | None:
        cells = {cell for row in self._rows[:2000] for cell in row.split(JOINT)[1:200]}
        return decimal_mark(map(parse_number, cells))

    def _likely_mark(self, row: int, column: int, number: Number, whole: bool) -> str:
        """The decimal mark when a column's own cells, such as 1.234, leave it open."""
        cell = self.cells(column)[row]
        if self._mark_elsewhere:
            return self._mark_elsewhere
        if self.sheet.delimiter != "semicolon" and "." in cell and not whole:
            return "point"
        fractions = [mark for mark in ("point", "comma") if not getattr(number, mark).is_integer()]
        if (whole and fractions) or (self.sheet.delimiter == "comma" and "," in cell):
            mark, other = ("comma", "point") if whole and fractions == ["point"] else ("point", "comma")
            self.note(f"'{cell}' was read as {getattr(number, mark):g}. {hint('decimal', other)}")
            return mark
        cause = f"{self.place(row, column)}: '{cell}' could be {number.point:g} or {number.comma:g}."
        raise Unsettled(cause, "decimal", "comma")

    def _data_rows(self, first: int) -> list[int]:
        """The rows of data: not comments, repeated headers, totals, a footer or a second table."""
        sheet, width = self.sheet, len(self.headers)
        header = sheet.rows[first - 1]
        start = header.partition(JOINT)[0] + JOINT
        kept, skipped = list[int](), list[int]()
        for index in range(first, len(sheet.rows)):
            row = sheet.rows[index]
            if (
                row == header
                or not _CONTENT.search(row)
                or (row[0] == "#" and (JOINT not in row or row.startswith("# ")))
            ):
                continue
            if (
                len(start) > 1
                and row.startswith(start)
                and sheet.numbers[index] > sheet.numbers[index - 1] + 1
            ):
                self.note(f"A second table, from {sheet.place(sheet.numbers[index])}, was left out.")
                break
            kept.append(index)
        while (
            len(kept) > 1 and len(skipped) < HEADER_WITHIN_ROWS and _is_footer(sheet.cells(kept[-1]), width)
        ):
            skipped.append(kept.pop())
        if skipped:
            words = " ".join(sheet.cells(skipped[-1]))[:40]
            self.note(f"The text from line {sheet.numbers[skipped[-1]]} on ('{words}') is not data.")
        for index in kept:
            if sheet.rows[index].count(JOINT) >= width:
                raise InputError(
                    f"{sheet.place(sheet.numbers[index])}: the row has {len(sheet.cells(index))} cells, but "
                    f"the header has {width}. Name every column, and quote values that hold the separator."
                )
        return kept


def _is_footer(cells: list[str], width: int) -> bool:
    filled = [cell for cell in cells if cell]
    if squash(filled[0][:20]) in _SUMMARIES:
        return True
    prose = len(filled[0].split()) > 1 and not filled[0][0].isdigit() and not any(map(parse_number, filled))
    return prose and len(filled) <= max(1, width // 3)
