"""When each row of a table holds, on the file's own clock."""

from __future__ import annotations

import datetime as dt
import re
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from scuc_core.readers.tables import stamps
from scuc_core.readers.tables.headers import Quantity, split_unit, squash
from scuc_core.readers.tables.options import Unsettled, hint
from scuc_core.readers.tables.stamps import COMMON_YEAR, DAY, LEAP_YEAR, Day, Stamp
from scuc_core.readers.tables.table import Table

_ZONED = "(?:utc|gmt|local|lst)?"
_PERIOD = "(?:start|beginning|begin|end|ending)?"
DATE = Quantity("date", (f"{_ZONED}(?:date|datum|fecha|data|oprdate|deliverydate|operdate){_ZONED}",))
TIME = Quantity(
    "time",
    (
        f"{_ZONED}(?:datetime|timestamp|dateandtime|messdatum|valid|validtime|eventtime|zeitstempel)"
        f"{_PERIOD}{_ZONED}",
        f"{_ZONED}{_PERIOD}(?:time|timeofday|zeit|uhrzeit|when|unixtime|epoch|dt|ts){_PERIOD}{_ZONED}",
        f"(?:period|interval)(?:start|beginning|end|ending){_ZONED}",
    ),
)
HOUR = Quantity(
    "hour", (f"(?:hour|hours|hr|hh|h|hourofday|stunde|heure|hora|ora){_PERIOD}{_ZONED}|he|hb", "period")
)
_PARTS = (
    Quantity("year", ("yr|yyyy|jahr",)),
    Quantity("month", ("mo|mon|monat",)),
    Quantity("day", ("dy|dd|tag",)),
)
_MINUTE = Quantity("minute", ("minutes|mi",))
_DAY_OF_YEAR = Quantity("day_of_year", ("doy",))
TIME_QUANTITIES = (DATE, TIME, HOUR, *_PARTS, _MINUTE, _DAY_OF_YEAR)


@dataclass(frozen=True)
class Times:
    """Each row's time as the file writes it."""

    seconds: np.ndarray
    """Since the start of 1970 on the file's clock, or since the first midnight if there are no dates."""
    offsets: np.ndarray | None = None
    """How many seconds that clock is ahead of UTC, if the cells say."""
    dated: bool = True
    yearless: bool = False
    daily: bool = False
    """Whether no column gives the time of day."""
    ending: bool | None = None
    """Whether a time is the end of its period, if the table shows it."""
    zone: dt.tzinfo | None = None
    """The zone that a header names."""


def is_time_header(header: str) -> bool:
    return any(quantity.match(header) for quantity in TIME_QUANTITIES)


def read_times(table: Table) -> Times | None:
    """From one column, a date and a time or hour, or columns of year, month, day and hour."""
    date, time, hour = (table.find(quantity) for quantity in (DATE, TIME, HOUR))
    parts = [table.find(quantity) for quantity in _PARTS]
    if date is None and time is None and None in parts[1:] and "time" not in table.options.columns:
        first = stamps.parse_stamp(table.cells(0)[0])  # An index that pandas wrote has no header.
        time = 0 if first and first.day and not table.cells(0)[0].isdigit() else None
    if time is not None and hour is None and _are_hour_numbers(table, time):
        time, hour = None, time
    if hour is not None and time is None and not _are_hour_numbers(table, hour):
        time, hour = hour, None
    read = {
        column: _stamps(table, column, key)
        for column, key in ((date, "date"), (time, "time"))
        if column is not None
    }
    dated = next((column for column in (time, date) if column is not None and read[column][0].day), None)
    clocked = next(
        (c for c in (time, date) if c is not None and any(stamp.seconds for stamp in read[c])), None
    )
    days: np.ndarray | None
    if dated is not None:
        days, yearless = _days(table, dated, read[dated])
    else:
        days, yearless = _days_from_parts(table, parts)
    if clocked is not None:
        times = _on_the_clock(table, clocked, read[clocked], days)
    elif hour is not None:
        times = _by_hour_number(table, hour, days)
    elif days is not None:
        times = Times(
            days * float(DAY), daily=all(stamp.seconds is None for stamp in read.get(dated or 0, ()))
        )
    else:
        return None
    words = " ".join(squash(column.header) for column in table.read.values())
    ending: bool | None = times.ending or bool(re.search(r"end|\bhe\b", words)) or None
    if re.search(r"start|begin|\bhb\b", words):
        ending = False
    header = table.headers[next(c for c in (clocked, hour, dated, *parts, 0) if c is not None)]
    return replace(times, yearless=yearless, ending=ending, zone=_zone_in(header))


def _zone_in(header: str) -> dt.tzinfo | None:
    named = split_unit(header)[1]
    zone = stamps.parse_zone(named) if named[:1].isalpha() and ":mm" not in named.casefold() else None
    return zone or (dt.UTC if re.search("utc|gmt", squash(header)) else None)


def _are_hour_numbers(table: Table, column: int) -> bool:
    return bool(re.fullmatch(r"'?(?:h|he|hour)? ?\d{1,4}(?:[.,]\d*)?", table.cells(column)[0].casefold()))


def _stamps(table: Table, column: int, key: str) -> list[Stamp]:
    table.use(column, key)
    cells = table.cells(column)
    parsed = {}
    for cell in dict.fromkeys(cells):
        if not (stamp := stamps.parse_stamp(cell)):
            raise table.bad_cell(cells.index(cell), column, "is not a date or time like 2024-07-14 13:00")
        parsed[cell] = stamp
    tens = [cell for cell in parsed if len(cell) == 10 and cell.isdecimal()]
    if 2 * sum(parsed[cell].offset == 0 for cell in tens) > len(tens):
        # From 2028 on, a few Unix times also read as YYYYMMDDHH.
        parsed |= {cell: stamps.from_count(int(cell)) or parsed[cell] for cell in tens}
    return [parsed[cell] for cell in cells]


def _days(table: Table, column: int, read: list[Stamp]) -> tuple[np.ndarray, bool]:
    written = [stamp.day for stamp in read]
    if None in written:
        raise table.bad_cell(written.index(None), column, "has no date, unlike the first row")
    distinct = [day for day in dict.fromkeys(written) if day]
    open_days = [day for day in distinct if day[0] == "?"]
    order = _date_order(table, column, open_days, written.index(open_days[0])) if open_days else "ymd"
    numbers: dict[Day | None, int | None] = {}
    for year in (COMMON_YEAR, LEAP_YEAR):
        numbers = {day: stamps.day_number(day, order, year) for day in distinct}
        if None not in numbers.values():
            yearless = not distinct[0][0] or (distinct[0][0] == "?" and len(distinct[0]) == 3)
            return np.array([numbers[day] for day in written]), yearless
    row = next(row for row, day in enumerate(written) if numbers[day] is None)
    raise table.bad_cell(row, column, "is not a date" + (f" in the order {order}" if open_days else ""))


def _date_order(table: Table, column: int, days: list[Day], row: int) -> str:
    if table.options.date_order:
        return table.options.date_order
    cell, header = table.cells(column)[row], squash(table.headers[column])
    for order, pattern in (("ymd", "yymmdd"), ("dmy", "ddmm"), ("mdy", "mmdd")):
        if pattern in header:
            return order
    orders = stamps.possible_orders(days)
    if not orders:
        return "mdy" if stamps.day_number(days[0], "dmy") is None else "dmy"
    if len(orders) == 1 or orders["dmy"] == orders["mdy"]:
        order = next(iter(orders))
        if len(days[0][-1]) < 4 and len(days[0]) == 4:
            date = stamps.to_date(orders[order][0])
            table.note(f"'{cell}' was read as {date}, with the year last. {hint('date_order', 'ymd')}")
        return order
    running = [order for order, numbers in orders.items() if stamps.consecutive(numbers)]
    if not running and not re.search(r"\d\.\d+\.\d", cell):
        first = next(day for day in days if int(day[1]) != int(day[2]))
        one, other = (stamps.to_date(numbers[days.index(first)]) for numbers in orders.values())
        raise Unsettled(
            f"{table.place(row, column)}: dates such as '{'/'.join(first[1:])}' could have the day first "
            f"({stamps.describe(one, True)}, dmy) or the month first ({stamps.describe(other, True)}, mdy).",
            *("date_order", "dmy"),
        )
    order, reason = (running[0], "that makes the days consecutive") if running else ("dmy", "they have dots")
    table.note(
        f"Dates were read with the {'day' if order == 'dmy' else 'month'} first, because {reason}. "
        + hint("date_order", "mdy" if order == "dmy" else "dmy")
    )
    return order


def _whole(table: Table, column: int, key: str, low: int, high: int) -> np.ndarray:
    table.use(column, key)
    values = table.numbers(column, whole=True)[0]
    for row in np.flatnonzero(~((values >= low) & (values <= high))):
        raise table.bad_cell(int(row), column, f"is not a {key.replace('_', ' ')} from {low} to {high}")
    return values.astype(np.int64)


def _days_from_parts(table: Table, parts: list[int | None]) -> tuple[np.ndarray | None, bool]:
    year, month, day = parts
    day_of_year = table.find(_DAY_OF_YEAR)
    if day_of_year is None and day is None and month is not None:
        raise table.missing(_PARTS[2])
    if day_of_year is None and (day is None or (month is None and not table.cells(day)[0].isdigit())):
        return None, False
    table.load(column for column in parts if column is not None)
    years = np.full(len(table), COMMON_YEAR) if year is None else _whole(table, year, "year", 1850, 2200)
    if month is None or day is None:
        column = next(column for column in (day_of_year, day) if column is not None)
        first = (years - 1970).astype("M8[Y]").astype("M8[D]").astype(np.int64)
        return first + _whole(table, column, "day", 1, 366) - 1, year is None
    months, days = _whole(table, month, "month", 1, 12), _whole(table, day, "day", 1, 31)
    if year is None and ((months == 2) & (days == 29)).any():
        years = np.full(len(table), LEAP_YEAR)
    dates = pd.to_datetime(pd.DataFrame({"year": years, "month": months, "day": days}), errors="coerce")
    for row in np.flatnonzero(dates.isna()):
        raise table.bad_cell(int(row), day, f"is not a day of month {months[row]}")
    return dates.to_numpy().astype("M8[D]").astype(np.int64), year is None


def _on_the_clock(table: Table, column: int, read: list[Stamp], days: np.ndarray | None) -> Times:
    seconds = np.array([stamp.seconds or 0.0 for stamp in read])
    offsets = np.array([stamp.offset for stamp in read], dtype=float)
    unzoned = np.isnan(offsets)
    if unzoned.any() and not unzoned.all():
        raise table.bad_cell(int(unzoned.argmax()), column, "has no time zone, unlike other rows")
    midnights = _midnights_passed(seconds / 3600) if days is None else days
    ending = bool((seconds == DAY).any() and seconds.all())
    return Times(
        midnights * DAY + seconds, None if unzoned.any() else offsets, days is not None, ending=ending
    )


def _midnights_passed(hours: np.ndarray) -> np.ndarray:
    return np.concatenate([[0], np.cumsum(np.diff(hours) < -12)])


def _by_hour_number(table: Table, column: int, days: np.ndarray | None) -> Times:
    table.use(column, "hour")
    hours = table.numbers(column, word=_labelled_hour)[0]
    if (
        hours.max() >= 100
        and (days is not None or hours.max() > len(hours) * 50)
        and not (hours % 100 >= 60).any()
    ):
        hours = hours // 100 + hours % 100 / 60  # 1330 is 13:30.
    elif days is not None and hours.max() > 25:
        hours = _from_periods(table, column, hours, days)
    for row in np.flatnonzero(~((hours >= 0) & (hours <= (1e6 if days is None else 25)))):
        raise table.bad_cell(int(row), column, "is not an hour")
    ending = bool(hours.min() > 0 and (days is None or hours.max() >= 23))
    minute = table.find(_MINUTE)
    if minute is not None:
        minutes = _whole(table, minute, "minute", 0, 60)
        hours = hours + (minutes % 60 / 60 if not ending else 0.0)
    if days is None:
        restarts = hours.max() <= 25 and len(np.unique(hours)) < len(hours)
        return Times((hours + 24 * restarts * _midnights_passed(hours)) * 3600, dated=False, ending=ending)
    for row in np.flatnonzero((hours == 25) & ~stamps.clocks_may_change(days))[:1]:
        raise table.bad_cell(int(row), column, "is not an hour of this day, on which clocks do not go back")
    return Times(days * DAY + _on_changing_clocks(hours, days) * 3600, ending=ending)


def _from_periods(table: Table, column: int, periods: np.ndarray, days: np.ndarray) -> np.ndarray:
    """Half-hours numbered 1 to 48, or quarters 1 to 96, as the hours at which they end."""
    per_hour = round(pd.Series(periods).groupby(days).max().median() / 24)
    if periods.min() != 1 or per_hour not in (2, 4, 6, 12):
        return periods
    table.note(f"'{table.headers[column]}' was read as periods of {60 // per_hour} minutes, counted from 1.")
    return periods / per_hour


def _labelled_hour(cell: str) -> float | None:
    found = re.fullmatch(r"(?:h|he|hour) ?(\d{1,4})", cell.casefold())
    return float(found[1]) if found else None


def _on_changing_clocks(hours: np.ndarray, days: np.ndarray) -> np.ndarray:
    """Hours numbered 1 to 25, or 1 to 23, as the clock shows them: 02:00-03:00 comes twice, or not at all."""
    by_day = pd.Series(hours).groupby(days)
    first, last, count = (by_day.transform(name).to_numpy() for name in ("min", "max", "nunique"))
    short = (last == 23) & np.isclose(count * first, 23) & stamps.clocks_may_change(days)
    if hours.min() <= 0 or not (short | (last == 25)).any():
        return hours
    return hours - ((last == 25) & (hours > 3)) + (short & (hours > 2))
