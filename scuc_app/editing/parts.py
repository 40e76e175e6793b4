"""Tables whose rows are a study's units, lines, loads and the like."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from itertools import count
from typing import Any, ClassVar

from scuc_app.editing import cells
from scuc_app.editing.table import Column, Row, Table
from scuc_core.study import Study
from scuc_core.study.base import Part

# Where each table's names are used: (table, field).
_SOURCE_USES = (("outages", "unit"), ("contingencies", "units"), ("plans", "unit"))
_USES = {
    "buses": (
        *((table, "bus") for table in ("loads", "units", "renewables", "storage")),
        *(("branches", end) for end in ("from_bus", "to_bus")),
    ),
    "branches": (("breakers", "branch"), ("outages", "branch"), ("contingencies", "branches")),
    "units": _SOURCE_USES,
    "renewables": _SOURCE_USES,
    "storage": _SOURCE_USES,
    "conductors": (("branches", "conductor"),),
    "weather": (("branches", "station"), ("renewables", "station")),
}


class PartTable(Table):
    """A row for each entry of one of the study's tables. A new name is followed wherever it is used."""

    growable = True
    table: ClassVar[str]
    model: ClassVar[type[Part]]

    def column(self, field: str, name: str, parse: Any = cells.number, **more: Any) -> Column:
        """A column that takes its help, and whether it may be empty, from the schema."""
        info = self.model.model_fields[field]
        stated: Row = {"help": (info.description or "").replace("`", ""), "optional": info.default is None}
        return Column(field, name, parse, **stated | more)

    def choice(self, field: str, name: str, choices: Iterable[Any], **more: Any) -> Column:
        """A column that holds one of some words, or the name of one of some parts."""
        names = [getattr(choice, "name", choice) for choice in choices]
        return self.column(field, name, cells.text, choices=names, **more)

    def blank(self) -> Row:
        """A new row, valid as it stands."""
        raise NotImplementedError

    def rows(self) -> list[Row]:
        return [part.model_dump() for part in getattr(self.study, self.table)]

    def write(self, rows: list[Row]) -> Study:
        old = getattr(self.study, self.table)
        renamed = {
            p.name: r["name"] for p, r in zip(old, rows, strict=True) if "name" in r and p.name != r["name"]
        }
        return self.study.replace(**{self.table: rows}, **renaming(self.study, self.table, renamed))

    def add(self) -> Study:
        return self.study.replace(**{self.table: [*getattr(self.study, self.table), self.blank()]})

    def remove(self, positions: set[int]) -> Study:
        return without(self.study, self.table, positions)


def unused(stem: str, taken: Iterable[Any]) -> str:
    """'Unit 1', or the first such name that none of the parts or names has."""
    names = {getattr(part, "name", part) for part in taken}
    return next(name for n in count(1) if (name := f"{stem} {n}") not in names)


def renaming(study: Study, table: str, renamed: Mapping[str, str | None]) -> dict[str, list[Row]]:
    """The tables that use these names, with the new ones in their place. None clears a use."""
    changed: dict[str, list[Row]] = {}
    for user, field in _USES.get(table, ()) if renamed else ():
        for row in changed.setdefault(user, [dict(part) for part in getattr(study, user)]):
            if isinstance(row[field], tuple):
                row[field] = tuple(new for name in row[field] if (new := renamed.get(name, name)))
            else:
                row[field] = renamed.get(row[field], row[field])
    return changed


def without(study: Study, table: str, positions: set[int]) -> Study:
    """The study without some rows, and without the breakers, outages and contingencies that need them.

    What stands on a bus or is made of a conductor is not removed with it: the study refuses that.
    """
    parts = getattr(study, table)
    changes: dict[str, Any] = {table: [part for row, part in enumerate(parts) if row not in positions]}
    if table in _USES and table not in ("buses", "conductors"):
        gone = {part.name: None for row, part in enumerate(parts) if row in positions}
        for user, rows in renaming(study, table, gone).items():
            needs = () if table == "weather" else ("unit", "branch", "units", "branches")
            changes[user] = [row for row in rows if not needs or any(row.get(field) for field in needs)]
    return study.replace(**changes)
