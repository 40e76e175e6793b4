"""Breaker histories: a table of counts, an event log, or a solved day."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from scuc_core.errors import InputError
from scuc_core.readers.files import Source, open_file
from scuc_core.readers.tables.applied import Applied, listing, recorded
from scuc_core.readers.tables.headers import ANGLE, DURATION, MONEY, Quantity
from scuc_core.readers.tables.names import Names, folded
from scuc_core.readers.tables.options import Options, hint
from scuc_core.readers.tables.sheet import read_sheet
from scuc_core.readers.tables.table import Table, Understood
from scuc_core.readers.tables.times import is_time_header, read_times
from scuc_core.study import Breaker, Study

if TYPE_CHECKING:
    from scuc_core.results.result import Result

BRANCH = Quantity(
    "branch",
    (
        "(?:branch|line|leitung)(?:name|id)?",
        "(?:(?:circuit)?breaker|cb)(?:name|id)?",
        "name|circuit|device|element|id",
    ),
)
_FROM, _TO = Quantity("from_bus", ("from|fbus",)), Quantity("to_bus", ("to|tbus",))
_OPS = "(?:operations?|ops|switchings)"
OPERATIONS = Quantity(
    "operations",
    (
        f"(?:numberof|noof|num|n|past|prior|previous|earlier|total|switching)?{_OPS}(?:count|before|todate|sofar)?",
        "count|counter|history|schaltspiele|n1?",
    ),
)
STATE = Quantity(
    "state", ("(?:new|breaker)?(?:state|status|position)|zustand", "event|action|operation|closed")
)
_TODAY = Quantity("operations_today")
_COUNTS = (
    Quantity(
        "rated_operations", (f"(?:rated|max|maximum|lifetime)(?:numberof)?{_OPS}?|{_OPS}limit|endurance",)
    ),
    Quantity("min_open_hours", ("minopen(?:time)?",), DURATION[:1]),
    Quantity("min_closed_hours", ("minclosed(?:time)?",), DURATION[:1]),
)
_AMOUNTS = (
    Quantity("repair_cost", ("(?:replacement|failure)cost|repair", "cost"), MONEY),
    Quantity("max_closing_angle_deg", ("(?:max)?closingangle",), ANGLE),
)
_FLAGS = (Quantity("switchable", ("mayswitch",)), Quantity("initially_closed", ("closedat0000",)))
QUANTITIES = (BRANCH, _FROM, _TO, OPERATIONS, STATE, *_COUNTS, *_AMOUNTS, *_FLAGS)
_IS_CLOSED = {
    **dict.fromkeys(("closed", "close", "closing", "reclose", "reclosed", "cl", "c", "on", "in"), True),
    **dict.fromkeys(("open", "opened", "opening", "trip", "tripped", "op", "o", "off", "out"), False),
    **{"1": True, "true": True, "ein": True, "0": False, "false": False, "aus": False},
}
PRINTED = ("branch", "operations", "rated_operations", "repair_cost")
MAX_BREAKERS = 100_000


@dataclass(frozen=True)
class _Entry:
    place: str
    name: str
    fields: dict[str, Any]
    ends: tuple[str, str] | None = None


class BreakerHistory:
    """What a file says of each breaker. `read_breakers` makes it."""

    def __init__(self, entries: list[_Entry], understood: Understood) -> None:
        self._entries, self.understood = entries, understood

    @property
    def table(self) -> pd.DataFrame:
        """A row per breaker, as read. What the file does not give is empty."""
        rows = [{"branch": entry.name, **entry.fields} for entry in self._entries]
        counts = {"operations": "Int64", "rated_operations": "Int64", "repair_cost": "float64"}
        return pd.DataFrame(rows, columns=list(PRINTED)).astype(counts)

    def apply(self, study: Study) -> Applied:
        """The study with these histories. What the file does not give stays as the study has it."""
        names = Names((branch.name for branch in study.branches), "line|branch|breaker|cb")
        between: dict[frozenset[str], list[str]] = {}
        for branch in study.branches:
            between.setdefault(frozenset(map(folded, (branch.from_bus, branch.to_bus))), []).append(
                branch.name
            )
        breakers = {breaker.branch: breaker for breaker in study.breakers}
        places: dict[str, str] = {}
        for entry in self._entries:
            name = _branch_of(entry, names, between)
            if places.setdefault(name, entry.place) != entry.place:
                raise InputError(f"{entry.place}: branch '{name}' is also at {places[name]}.")
            values = dict(breakers.get(name) or Breaker.parse({"branch": name})) | entry.fields
            if values["operations"] > values["rated_operations"]:
                raise InputError(
                    f"{entry.place}: '{name}' has {values['operations']:,} operations, but is rated for "
                    f"{values['rated_operations']:,}. Give a higher rated_operations."
                )
            breakers[name] = Breaker.parse(values, entry.place)
        notes = list(self.understood.notes)
        if kept := [b.branch for b in study.breakers if b.branch not in places]:
            notes.append(f"The file does not list {listing(kept)}, whose history stays as it was.")
        changed = study.replace(breakers=list(breakers.values()))
        return recorded(changed, "breaker histories", self.understood.file, notes)


def is_breaker_header(header: str) -> bool:
    return any(quantity.match(header) for quantity in QUANTITIES) or is_time_header(header)


def read_breakers(source: Source, study: Study | None = None, **options: Any) -> BreakerHistory:
    """A table with a count for each branch, or a log of times at which breakers opened and closed.

    The names in `study` help to tell the code page of a file that is not Unicode.
    """
    settled, expected = Options.of(options), [branch.name for branch in study.branches] if study else []
    table = Table.of(
        read_sheet(open_file(source), settled, is_breaker_header, expected), settled, is_breaker_header
    )
    names, ends = _names(table)
    operations = table.find(OPERATIONS)
    if operations is not None and "operations" not in settled.columns and _holds_states(table, operations):
        operations = None
    state = table.find(STATE) if operations is None else None
    if operations is not None:
        kind, fields = "Breaker counts", _counts(table, operations)
    elif state is not None:
        kind, fields = "Breaker event log", _events(table, names, state)
    else:
        raise table.missing(STATE if any(map(is_time_header, table.headers)) else OPERATIONS)
    if len(fields) > MAX_BREAKERS:
        raise InputError(f"{table.name}: the file is above the limit of {MAX_BREAKERS:,} breakers.")
    entries: dict[str, _Entry] = {}
    for row, values in fields.items():
        entry = _Entry(table.place(row), names[row], values, ends[row] if ends else None)
        if (earlier := entries.setdefault(entry.name, entry)) is not entry:
            raise InputError(f"{entry.place}: branch '{entry.name}' is also at {earlier.place}.")
        Breaker.parse({"branch": entry.name[:200], "rated_operations": 10**7, **values}, entry.place)
    table.note_unread(quantity.key for quantity in QUANTITIES)
    return BreakerHistory(list(entries.values()), table.understood(kind))


def add_operations(study: Study, result: Result) -> Study:
    """The study after a solved day: its operations are history, and breakers stand where it left them."""
    if result.schedule is None:
        raise InputError("The result has no schedule, so there are no operations to add.")
    current = {breaker.branch: breaker for breaker in study.all_breakers()}
    breakers = {breaker.branch: breaker for breaker in study.breakers}
    for solved, today in zip(result.study.all_breakers(), result.breakers.operations_today, strict=True):
        if not today:
            continue
        if solved.branch not in current:
            raise InputError(f"The result operates branch '{solved.branch}', which the study does not have.")
        values = {
            "operations": current[solved.branch].operations + int(today),
            "initially_closed": solved.initially_closed != bool(today % 2),
        }
        breakers[solved.branch] = Breaker.parse(
            dict(current[solved.branch]) | values, f"Breaker '{solved.branch}'"
        )
    return study.replace(breakers=list(breakers.values()))


def _branch_of(entry: _Entry, names: Names, between: dict[frozenset[str], list[str]]) -> str:
    if entry.ends is None and (name := names.find(entry.name)):
        return name
    found = between.get(frozenset(map(folded, entry.ends or folded(entry.name).split("-"))), [])
    if len(found) > 1:
        raise InputError(
            f"{entry.place}: '{entry.name}' could be {listing(found)}. Give the branch's own name."
        )
    if not found:
        raise InputError(f"{entry.place}: there is no branch '{entry.name}'.{names.advice(entry.name)}")
    return found[0]


def _names(table: Table) -> tuple[list[str], list[tuple[str, str]] | None]:
    """Each row's branch, and its two buses if that is how the table names it."""
    column, start, end = (table.find(quantity) for quantity in (BRANCH, _FROM, _TO))
    by_buses = start is not None and end is not None
    if column is not None and not (by_buses and table.headers[column].casefold() in ("id", "circuit")):
        table.use(column, BRANCH.key)
        return table.names(column), None
    if start is None or end is None:
        raise table.missing(BRANCH)
    table.use(start, _FROM.key)
    table.use(end, _TO.key)
    ends = list(zip(table.names(start), table.names(end), strict=True))
    return ["-".join(pair) for pair in ends], ends


def _holds_states(table: Table, column: int) -> bool:
    """A log's column 'operation' holds words, or 0 and 1 beside times."""
    return bool(STATE.match(table.headers[column])) and table.cells(column)[
        0
    ].casefold() in _IS_CLOSED.keys() - (set() if any(map(is_time_header, table.headers)) else {"0", "1"})


def _settings(table: Table) -> dict[str, list[Any]]:
    """The columns that either kind of table may have."""
    columns: dict[str, list[Any]] = {}
    for quantity in (*_COUNTS, *_AMOUNTS, *_FLAGS):
        if (column := table.find(quantity)) is None:
            continue
        table.use(column, quantity.key)
        read = (
            table.flags(column)
            if quantity in _FLAGS
            else table.amounts(column, quantity, quantity in _COUNTS)
        )
        columns[quantity.key] = read
    return columns


def _counts(table: Table, column: int) -> dict[int, dict[str, Any]]:
    counts = table.amounts(column, OPERATIONS, whole=True)
    if (today := table.find(_TODAY)) is not None:
        more = table.amounts(today, _TODAY, whole=True)
        counts = [None if n is None else n + (extra or 0) for n, extra in zip(counts, more, strict=True)]
        table.note("This is a solved day: each history is its operations before the day and during it.")
    if None in counts:
        row = counts.index(None)
        raise InputError(f"{table.place(row, column)}: the count is missing. Write 0 for a new breaker.")
    columns = {OPERATIONS.key: counts, **_settings(table)}
    return {
        row: {field: values[row] for field, values in columns.items() if values[row] is not None}
        for row in range(min(len(table), MAX_BREAKERS + 1))
    }


def _events(table: Table, names: list[str], column: int) -> dict[int, dict[str, Any]]:
    """Each breaker's changes of state, under the row of its first mention."""
    table.use(column, STATE.key)
    states = table.choices(column, _IS_CLOSED, "open or closed")
    if None in states:
        raise InputError(
            f"{table.place(states.index(None), column)}: the state is missing; write open or closed."
        )
    if table.cells(column)[0][0].isdigit():
        table.note("State 1 was read as closed, and 0 as open.")
    keys = {name: folded(name) for name in set(names)}
    events = pd.DataFrame({"breaker": [keys[name] for name in names], "closed": states}).iloc[
        _in_time_order(table)
    ]
    before = events.groupby("breaker").closed.shift()
    initial = table.options.initial_state
    known = before.notna()
    changed = np.where(
        known, before != events.closed, initial != "unknown" and events.closed != (initial == "closed")
    )
    grouped = events.assign(changed=changed, row=events.index).groupby("breaker")
    totals = grouped.agg(row=("row", "min"), operations=("changed", "sum"), closed=("closed", "last"))
    if initial == "unknown":
        table.note("Each breaker's first event gives its state, and counts as no operation.")
    else:
        table.note(
            f"Breakers are taken to be {initial} before the log begins. {hint('initial_state', 'unknown')}"
        )
    if repeats := int((known & ~changed).sum()):
        table.note(
            f"{repeats:,} of the {len(table):,} events repeat a breaker's state, and were not counted."
        )
    if left_open := [names[row] for row in sorted(totals.row[~totals.closed])]:
        table.note(f"The log leaves {listing(left_open)} open, which is how the day will start.")
    settings = pd.DataFrame(_settings(table), index=range(len(table))).groupby(events.breaker).last()
    return {
        int(total.row): {
            "operations": int(total.operations),
            "initially_closed": bool(total.closed),
            **(settings.loc[total.Index].dropna().to_dict() if len(settings.columns) else {}),
        }
        for total in totals.sort_values("row").head(MAX_BREAKERS + 1).itertuples()
    }


def _in_time_order(table: Table) -> np.ndarray:
    """The rows from the earliest to the latest. Those of one moment keep the order in which the log runs."""
    times, rows = read_times(table), np.arange(len(table))
    if times is None:
        table.note("No column gives the time, so the events are taken in the order of their rows.")
        return rows
    seconds = times.seconds - (0 if times.offsets is None else times.offsets)
    if seconds[0] > seconds[-1] and (np.diff(seconds) <= 0).all():
        return rows[::-1]
    return np.argsort(seconds, kind="stable")
