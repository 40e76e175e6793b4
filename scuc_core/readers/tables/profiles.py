"""Hourly load, wind, solar and reserve, read from a table's columns."""

from __future__ import annotations

import datetime as dt
import re
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from scuc_core.errors import InputError
from scuc_core.readers.files import Source, open_file
from scuc_core.readers.tables.applied import Applied, listing, recorded
from scuc_core.readers.tables.days import Calendar, Date, hour_list
from scuc_core.readers.tables.headers import (
    ENERGY,
    POWER,
    REACTIVE,
    SHARE,
    Measure,
    Quantity,
    find_measure,
    split_unit,
)
from scuc_core.readers.tables.horizon import with_hours
from scuc_core.readers.tables.names import Names
from scuc_core.readers.tables.options import Options, Unsettled, hint
from scuc_core.readers.tables.series import Target, usual_mw, with_series
from scuc_core.readers.tables.sheet import read_sheet
from scuc_core.readers.tables.table import Table
from scuc_core.readers.tables.timeline import Timeline, fill_gaps
from scuc_core.readers.tables.times import is_time_header
from scuc_core.study import Study
from scuc_core.study.base import suggestion

_MEASURES = (*POWER, *ENERGY, *SHARE)
LOAD = Quantity(
    "load",
    (
        "(?:actual)?(?:system|total)?(?:load|demand|last|consumption)(?:actual|profile)?",
        "(?:dayahead)?(?:forecast)?(?:system|total)?(?:load|demand)(?:forecast)?",
        "total|system|power|p|pd|value|profile|(?=mw$|pu$|factor$|multiplier$)",
    ),
    _MEASURES,
)
_OUTPUT = "(?:power|output|generation|available|forecast|profile)?"
TOTALS = (
    LOAD,
    Quantity("wind", (f"wind{_OUTPUT}",), _MEASURES),
    Quantity("solar", (f"(?:solar|pv){_OUTPUT}",), _MEASURES),
    Quantity("spinning_reserve", (), POWER),
    Quantity("operating_reserve", (), POWER),
)
ELEMENT = Quantity("element", ("(?:bus|node|load|plant)(?:name|id|no|number)|bus|node|plant|name",))
_REACTIVE_LOAD = Quantity("reactive_load", ("q|qd|reactive(?:power|demand)?",), REACTIVE)
_SUFFIX = re.compile(r"(.+?)[ _]+(mwh?|kwh?|gwh?|pu|%|percent|mvar|kvar)", re.IGNORECASE)
_PLAUSIBLE = (0.2, 3.0)
"""Where a peak with no unit must lie, as a share of the study's own, to be taken for MW."""


class _Series(NamedTuple):
    target: Target
    rows: np.ndarray
    values: np.ndarray
    """For every row of the table, in MW or MVAr."""


class Profiles:
    """A file's hourly series, matched with a study's loads and plants. `read_profiles` makes it."""

    def __init__(self, study: Study, timeline: Timeline, series: list[_Series]) -> None:
        table = timeline.table
        self._study, self._hours, self.dated, self.typical = (
            study,
            table.options.hours,
            timeline.dated,
            timeline.typical,
        )
        self._measured = {each.target: timeline.hourly(each.values, each.rows) for each in series}
        self._filled = {target: fill_gaps(values) for target, values in self._measured.items()}
        self._changes: dict[int, str] = {}
        alike: dict[int, list[_Series]] = {}
        for each in series:
            alike.setdefault(id(each.rows), []).append(each)
        for group in alike.values():
            self._changes |= timeline.clock_changes(group[0].rows, [each.values for each in group])
        named = {target.label: values for target, values in self._filled.items()}
        self._calendar = Calendar.of(table.name, named, self.dated, self.typical)
        self.understood = table.understood("Hourly profiles", timeline.zone)

    @property
    def days(self) -> tuple[dt.date, ...]:
        """Every whole day."""
        return self._calendar.days

    def apply(self, date: Date = None) -> Applied:
        """The study with these series, from the midnight that starts `date`, or else the first whole day."""
        study, calendar, notes = self._study, self._calendar, list(self.understood.notes)
        natural = 24 if self.dated else calendar.length
        hours = self._hours or (study.hours if study.hours > 1 else natural)
        if not self.dated and calendar.length < hours:
            file = self.understood.file
            cause = f"{file}: the file has {calendar.length:,} hours, but the study has {hours:,}."
            raise Unsettled(cause, "hours", calendar.length)
        window = calendar.window(date, hours)
        if hours != study.hours:
            notes.append(f"The study now has {hours:,} hours; its other series are cut or repeated.")
            study = with_hours(study, hours)
        if not self.dated and calendar.length > hours:
            more = hint("hours", calendar.length)
            notes.append(f"The first {hours:,} of the file's {calendar.length:,} hours were taken. {more}")
        elif self.dated and date is None and len(self.days) > 1:
            notes.append(f"The profiles are those of {calendar.describe(window.start)}, the first whole day.")
        notes += [text for hour, text in self._changes.items() if hour in window]
        gaps = {t.label: np.isnan(_within(values, window)) for t, values in self._measured.items()}
        bridged = {
            label: gap & ~np.isin(window, list(self._changes)) for label, gap in gaps.items() if gap.any()
        }
        if labels := [label for label, gap in bridged.items() if gap.any()]:
            when = hour_list(np.flatnonzero(np.any(list(bridged.values()), axis=0)) + 1)
            notes.append(f"Values of {listing(labels)} are missing in {when}, and were interpolated.")
        try:
            placed = with_series(
                study, {target: _within(values, window) for target, values in self._filled.items()}
            )
        except InputError as error:
            raise InputError(f"{self.understood.file}: {error}") from None
        day = f", {calendar.describe(window.start)}" if self.dated else ""
        return recorded(placed.study, "profiles", self.understood.file + day, [*notes, *placed.notes])


def read_profiles(source: Source, study: Study, **options: Any) -> Profiles:
    """A column for the total load or for each load, bus or plant; or a row for each and every hour."""
    settled, targets = Options.of(options), Targets(study)
    sheet = read_sheet(open_file(source), settled, targets.is_header, expected=targets.names)
    table = Table.of(sheet, settled, targets.is_header)
    timeline = Timeline.of(table)
    element = table.find(ELEMENT)
    read = _by_column(table, targets) if element is None else _by_row(table, element, targets)
    timeline.check_size(len(read))
    table.load(column for column, *_ in read.values())
    peaks, converted = usual_mw(study, read), {}
    series, empty = [], []
    for target, (column, quantity, written, rows) in read.items():
        if column not in converted:
            values, in_cells = table.numbers(column)
            values[np.isin(values, (-999, -9999))] = np.nan
            sharing = [target] if element is None else [t for t in read if read[t][0] == column]
            measure = _measure(
                table, column, quantity, in_cells or written, values, max(peaks[t] for t in sharing)
            )
            table.use(column, quantity.key, measure.label)
            converted[column] = measure, measure.convert(values, timeline.step_hours)
        measure, values = converted[column]
        if np.isnan(values[rows]).all():
            empty.append(target.label)
            continue
        if target.kind not in ("load", "loads", "bus"):
            for row in rows[values[rows] < 0][:1]:
                raise table.bad_cell(int(row), column, "is below 0")
        series.append(_Series(target._replace(share=measure in SHARE), rows, values))
    if not series:
        raise InputError(f"{table.name}: every value of {listing(empty)} is missing.")
    if empty:
        table.note(f"The file has no value for {listing(empty)}.")
    table.note_unread(targets.names)
    return Profiles(study, timeline, series)


class Targets:
    """What a header or a name may stand for in a study."""

    def __init__(self, study: Study) -> None:
        self._kinds = {
            "plant": Names((plant.name for plant in study.renewables), "plant"),
            "loads": Names((load.name for load in study.loads), "load"),
            "bus": Names((bus.name for bus in study.buses), "bus|node|loadatbus|load"),
        }
        self.names = [plant.name for plant in study.renewables] + [load.name for load in study.loads]
        self.names += [f"bus {b.name}" for b in study.buses]

    def named(self, name: str, buses_first: bool = False) -> Target | None:
        for kind in sorted(self._kinds, key=lambda kind: not (buses_first and kind == "bus")):
            if found := self._kinds[kind].find(name):
                return Target(kind, found)
        return None

    def of_header(self, header: str) -> tuple[Target, str] | None:
        """The target, and the unit that the header gives."""
        suffixed = _SUFFIX.fullmatch(header[:250])
        for name, unit in ((header, ""), split_unit(header), *([suffixed.groups()] if suffixed else [])):
            if target := self.named(name):
                return target._replace(reactive=bool(find_measure(unit, REACTIVE))), unit
        return None

    def is_header(self, header: str) -> bool:
        """Bare numbers may be bus names, but are far more often values."""
        known = is_time_header(header) or any(quantity.match(header) for quantity in (*TOTALS, ELEMENT))
        return known or (any(map(str.isalpha, header)) and self.of_header(header) is not None)


_Read = dict[Target, tuple[int, Quantity, str, np.ndarray]]


def _by_column(table: Table, targets: Targets) -> _Read:
    rows = np.arange(len(table))
    read: _Read = {}
    for column, key, target, unit in _named_columns(table, targets):
        if target in read:
            one, other = table.headers[read[target][0]], table.headers[column]
            raise InputError(f"{table.name}: '{one}' and '{other}' are both {target.label}.")
        table.use(column, key)
        read[target] = column, Quantity(key, (), REACTIVE if target.reactive else _MEASURES), unit, rows
    for quantity in TOTALS:
        if (found := table.find(quantity)) is not None:
            match = quantity.match(table.headers[found])
            table.use(found, quantity.key)
            read[Target(quantity.key)] = (
                found,
                quantity,
                match.unit if match else split_unit(table.headers[found])[1],
                rows,
            )
    if not read:
        raise table.missing(LOAD)
    return read


def _named_columns(table: Table, targets: Targets) -> Iterator[tuple[int, str, Target, str]]:
    """Columns that the options, or else their headers, give to one load, bus or plant."""
    given = {table.named(header) for header in table.options.columns.values()}
    totals = {quantity.key for quantity in TOTALS} | table.sought
    for key, header in table.options.columns.items():
        if key not in totals and (found := targets.of_header(key)) and header.casefold() not in ("", "none"):
            if (column := table.named(header)) is None:
                cause = f"{table.name}: there is no column '{header}'.{suggestion(header, table.headers)}"
                raise Unsettled(cause, f"columns.{key}", "HEADER")
            table.sought.add(key)
            yield column, key, found[0], split_unit(table.headers[column])[1]
    for column, header in enumerate(table.headers):
        if column not in table.read and column not in given and (found := targets.of_header(header)):
            key = found[0].key
            table.sought.add(key)
            if key not in table.options.columns or key in totals:
                yield column, key, *found


def _by_row(table: Table, element: int, targets: Targets) -> _Read:
    table.use(element, ELEMENT.key)
    column, reactive = table.find(LOAD), table.find(_REACTIVE_LOAD)
    if column is None:
        raise table.missing(LOAD)
    buses_first = bool(re.match("bus|node", table.headers[element], re.IGNORECASE))
    read: _Read = {}
    for name, rows in table.groups(element).items():
        if (target := targets.named(name, buses_first)) is None:
            cause = f"there is no bus, load or plant '{name}'.{suggestion(name, targets.names)}"
            raise InputError(f"{table.place(rows[0], element)}: {cause}")
        if target in read:
            raise table.bad_cell(rows[0], element, f"is {target.label}, which rows above spell another way")
        for found, quantity in ((column, LOAD), (reactive, _REACTIVE_LOAD)):
            if found is not None and (quantity == LOAD or target.kind != "plant"):
                match = quantity.match(table.headers[found])
                unit = match.unit if match else split_unit(table.headers[found])[1]
                read[target._replace(reactive=quantity != LOAD)] = found, quantity, unit, rows
    return read


def _measure(
    table: Table, column: int, quantity: Quantity, written: str, values: np.ndarray, usual: float
) -> Measure:
    """The unit given for this column or for `load`; with none, MW if the size leaves no doubt."""
    units = table.options.units
    written = (
        units.get(quantity.key)
        or written
        or (units.get(LOAD.key, "") if quantity.measures == _MEASURES else "")
    )
    if written:
        if measure := find_measure(written, quantity.measures):
            return measure
        raise table.no_unit(column, quantity, f"is in '{written[:30]}', which is not a known unit")
    peak = np.abs(np.nan_to_num(values)).max()
    if (
        peak
        and quantity.measures == _MEASURES
        and not (peak > 2 and _PLAUSIBLE[0] * usual <= peak <= _PLAUSIBLE[1] * usual)
    ):
        raise table.no_unit(column, quantity)
    label = quantity.measures[0].label
    table.note(
        f"Values with no unit were read as {label}, which suits the study's size. {hint('units.load', 'kW')}"
    )
    return quantity.measures[0]


def _within(series: Any, window: Any) -> np.ndarray:
    return series.to_numpy()[window.start - series.index[0] :][: len(window)]
