"""A part of a study as rows and columns, and edits to it that keep every good cell."""

from __future__ import annotations

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

from scuc_app.editing import cells
from scuc_core.errors import InputError
from scuc_core.study import Study

Row = dict[str, Any]


@dataclass(frozen=True)
class Column:
    """One field of every row. Without `parse` it cannot be edited."""

    field: str
    name: str
    parse: Callable[[str], Any] | None = cells.number
    help: str = ""
    optional: bool = False
    choices: Sequence[str] = ()


@dataclass(frozen=True)
class Edit:
    """Text for one cell and, once it has been refused, why."""

    row: int
    field: str
    text: str
    reason: str = ""


class Table:
    """A view of one study. Subclasses say what the rows are and how they go back into a study."""

    growable = False

    def __init__(self, study: Study, key: str | None = None) -> None:
        self.study, self.key = study, key

    def columns(self) -> list[Column]:
        """The first one names the row."""
        raise NotImplementedError

    def rows(self) -> list[Row]:
        """The study's values."""
        raise NotImplementedError

    def write(self, rows: list[Row]) -> Study:
        """The study with these rows in the place of `rows()`, one for one."""
        raise NotImplementedError

    def add(self) -> Study:
        """The study with one more row, if the table is `growable`."""
        raise NotImplementedError

    def remove(self, positions: set[int]) -> Study:
        """The study without these rows, if the table is `growable`."""
        raise NotImplementedError


def apply(table: Table, edits: Sequence[Edit]) -> tuple[Study, list[Edit]]:
    """The study with every edit that it can take, and the others, each with its reason."""
    columns = {column.field: column for column in table.columns() if column.parse}
    rows, study = table.rows(), table.study
    latest = {(e.row, e.field): e for e in edits if 0 <= e.row < len(rows) and e.field in columns}
    values, reasons = {}, {}
    for cell, edit in latest.items():
        try:
            values[cell] = _parse(columns[edit.field], edit.text)
        except InputError as error:
            reasons[cell] = str(error)

    def attempt(batch: list[tuple[int, str]]) -> None:
        """Take the cells together, or else by halves. A row's cells part last: they may need each other."""
        nonlocal rows, study
        changed = [dict(row) for row in rows]
        for row, field in batch:
            changed[row][field] = values[row, field]
        try:
            rows, study = changed, table.write(changed)
        except InputError as error:
            if len(batch) == 1:
                reasons[batch[0]] = cause(error, {field: column.name for field, column in columns.items()})
                return
            touched = sorted({row for row, _ in batch})
            middle = sum(row < touched[len(touched) // 2] for row, _ in batch) or len(batch) // 2
            attempt(batch[:middle])
            attempt(batch[middle:])

    if values:
        attempt(sorted(values))
        # A cell refused for its neighbour's old value gets a second try against the new one.
        if (refused := sorted(values.keys() & reasons.keys())) and len(refused) < len(values):
            reasons = {cell: reason for cell, reason in reasons.items() if cell not in values}
            attempt(refused)
    return study, [Edit(*cell, latest[cell].text, _sentence(reasons[cell])) for cell in sorted(reasons)]


def pasted(
    table: Table, block: list[list[str]], order: list[int], field: str
) -> tuple[list[Edit], list[str]]:
    """A spreadsheet's cells as edits, from column `field` down the rows in `order`, and what was left out."""
    columns, rows, remarks = table.columns(), table.rows(), []
    columns = columns[[column.field for column in columns].index(field) :]
    if len(block) > 1 and _is_heading(block[0], block[1], columns):
        block = block[1:]
        remarks.append(
            "The first row was taken for headings. Values are read in this table's order and units."
        )
    if len(block) > len(order):
        remarks.append(f"The last {len(block) - len(order)} of the {len(block)} pasted rows did not fit.")
    if any(text.strip() for line in block for text in line[len(columns) :]):
        remarks.append("Columns beyond the table's last were left out.")
    edits = []
    for row, line in zip(order, block, strict=False):
        for column, text in zip(columns, line, strict=False):
            if column.parse:
                edits.append(Edit(row, column.field, text))
            elif column is columns[0] and text.strip() != str(rows[row][column.field]):
                raise InputError(
                    f"Nothing was pasted: '{text[:40]}' would land in the column {column.name}, "
                    "which cannot be changed. Copy the values alone, and select the first cell they go in."
                )
    return edits, remarks


def cause(error: InputError, names: dict[str, str]) -> str:
    """A validation message without its place, and with fields by their `names` on the page."""
    words = str(error).split(": ", 1)[-1].replace("Input should be", "must be")
    words = words.replace("less than or equal to", "at most").replace("greater than or equal to", "at least")
    words = re.sub(r", not '[^']*'$", "", words)
    return re.sub(r"\b[a-z0-9]+(?:_[a-z0-9]+)+\b", lambda found: names.get(found[0], found[0]), words)


def _parse(column: Column, text: str) -> Any:
    assert column.parse
    if text.strip() or column.parse in (cells.flag, cells.names, cells.pairs, cells.start_tiers):
        return column.parse(text.strip())
    if column.optional:
        return None
    raise InputError("a value is needed here")


def _is_heading(first: list[str], second: list[str], columns: list[Column]) -> bool:
    """Words over every one of several numbers. Over a single number they might be a mistyped value."""
    over_numbers = [
        above
        for column, above, below in zip(columns, first, second, strict=False)
        if column.parse in (cells.number, cells.whole) and re.search(r"\d", below)
    ]
    return (
        bool(over_numbers)
        and all(re.match(r"\s*[^\W\d]{2}", above) for above in over_numbers)
        and (
            len(over_numbers) > 1
            or over_numbers[0].lower().split()[0] in " ".join(c.name.lower() for c in columns)
        )
    )


def _sentence(words: str) -> str:
    return words[:1].upper() + words[1:] + ("" if words.endswith((".", "?")) else ".")
