"""Rows laid onto the hours of the clock."""

from __future__ import annotations

import datetime as dt
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from scuc_core.errors import InputError
from scuc_core.readers.tables import stamps
from scuc_core.readers.tables.options import Unsettled, hint
from scuc_core.readers.tables.stamps import COMMON_YEAR, DAY, LEAP_YEAR
from scuc_core.readers.tables.table import Table
from scuc_core.readers.tables.times import Times, read_times

LONGEST_GAP_HOURS = 3
MAX_HOURLY_VALUES = 5_000_000
"""The hours that a file spans, times its stations or series."""
_LAST_HOUR_OF_CHANGE = 3


@dataclass(frozen=True)
class Timeline:
    """The clock hour in which each row falls. Hours are numbered from the start of 1970."""

    table: Table
    hours: np.ndarray
    seconds: np.ndarray
    offsets: np.ndarray | None
    """Seconds by which the clock is ahead of UTC at each row, if that is known."""
    dated: bool
    typical: bool
    """Whether the rows make a typical year, whose own years do not matter."""
    step_hours: float
    zone: str

    @classmethod
    def of(
        cls,
        table: Table,
        *,
        zone: dt.tzinfo | None = None,
        clock: dt.tzinfo | None = None,
        ending: bool | None = None,
        typical: bool = False,
    ) -> Timeline:
        """`zone` and `ending` are what the format says of its times; `clock` is the zone to move them to."""
        times = read_times(table)
        if times is None:
            table.note(f"No column gives the time, so each row is one hour. {hint('columns.time', 'HEADER')}")
            times = Times(np.arange(len(table)) * 3600.0, dated=False)
        steps = np.diff(np.unique(times.seconds))
        step = float(np.median(steps)) if len(steps) else 3600.0
        if step >= DAY or (times.daily and len(table) > 1):
            cause = f"{table.name}: the rows are a day or more apart, or have no time of day."
            raise Unsettled(cause, "columns.hour", "HEADER")
        seconds = times.seconds - (min(step, 3600.0) if _is_ending(table, times, step, ending) else 0.0)
        dated = times.dated or round((np.ptp(seconds) + step) / 3600) in (8760, 8784)
        if not times.dated:
            year = LEAP_YEAR if 365 * DAY <= np.ptp(seconds) < 366 * DAY else COMMON_YEAR
            seconds = seconds + stamps.from_date(dt.date(year, 1, 1)) * DAY
        seconds, typical = _as_typical_year(seconds, typical or times.yearless or not times.dated)
        seconds, offsets, name = _on_clock(table, seconds, times, times.zone or zone, clock)
        # A spreadsheet's 13:00 may be stored as 12:59:59.9.
        hours = np.floor((seconds + 0.5) / 3600).astype(np.int64)
        if step < 3500:
            table.note("Some hours have several rows; each hour is the mean of its rows.")
        return cls(table, hours, seconds, offsets, dated, typical, step / 3600, name)

    def check_size(self, series: int) -> None:
        if (int(np.ptp(self.hours)) + 1) * series > MAX_HOURLY_VALUES:
            raise InputError(
                f"{self.table.name}: {series:,} series over {np.ptp(self.hours) + 1:,} hours are above the "
                f"limit of {MAX_HOURLY_VALUES:,} hourly values."
            )

    def hourly(self, values: np.ndarray, rows: np.ndarray) -> pd.Series:
        """The mean in each hour from the first to the last of `rows`; NaN where there is no value."""
        hours, values = self.hours[rows], values[rows]
        first, known = int(hours.min()), ~np.isnan(values)
        length = int(hours.max()) - first + max(round(self.step_hours), 1)
        sums = np.bincount(hours[known] - first, values[known], length)
        counts = np.bincount(hours[known] - first, minlength=length)
        means = np.divide(sums, counts, out=np.full(length, np.nan), where=counts > 0)
        return pd.Series(means, pd.RangeIndex(first, first + length))

    def clock_changes(self, rows: np.ndarray, columns: Iterable[np.ndarray]) -> dict[int, str]:
        """What to say of each hour that the clock skips or repeats.

        Any other time that comes twice must have the same values in `columns` both times.
        """
        rows = rows[np.argsort(self.seconds[rows], kind="stable")]
        hours, again = self.hours[rows], np.flatnonzero(np.diff(self.seconds[rows]) == 0)
        skipped = hours[:-1][np.diff(hours) == 2] + 1 if self.step_hours <= 1 else hours[:0]
        repeated = np.unique(hours[again])
        days, counts = np.unique(repeated // 24, return_counts=True)
        alone = repeated[np.isin(repeated // 24, days[counts == 1])]
        changes = {
            int(hour): f"The day has {length} hours: {hour % 24:02}:00-{hour % 24 + 1:02}:00 {how}. "
            "Hours follow the clock, so the day keeps 24."
            for found, length, how in (
                (alone, 25, "comes twice as clocks go back, and is the mean of both"),
                (skipped, 23, "is skipped as clocks go forward, and is interpolated"),
            )
            for hour in found[self._at_change(found, rows)]
        }
        again = again[~np.isin(hours[again], list(changes))]
        for values in columns if self.table.options.repeats != "mean" else ():
            for at in again[np.abs(values[rows[again]] - values[rows[again + 1]]) > 0][:1]:
                cause = f"this time is also at {self.table.place(rows[at])}, with other values."
                raise Unsettled(f"{self.table.place(rows[at + 1])}: {cause}", "repeats", "mean")
        return changes

    def _at_change(self, hours: np.ndarray, rows: np.ndarray) -> np.ndarray:
        """Which of these hours lie where the offset changes or, with none stated, where it may."""
        if self.offsets is None:
            return (hours % 24 <= _LAST_HOUR_OF_CHANGE) & stamps.clocks_may_change(hours // 24)
        moved = self.hours[rows][1:][np.diff(self.offsets[rows]) != 0]
        return np.isin(hours, np.concatenate([moved - 1, moved]))


def fill_gaps(series: pd.Series) -> pd.Series:
    """Short gaps bridged by a straight line, or at either end by the nearest value. Long ones stay NaN."""
    values = series.to_numpy()
    known, empty = np.flatnonzero(~np.isnan(values)), np.flatnonzero(np.isnan(values))
    if not len(known) or not len(empty):
        return series
    lengths = np.diff(known, prepend=-1, append=len(values)) - 1
    short = empty[lengths[np.searchsorted(known, empty)] <= LONGEST_GAP_HOURS]
    values = values.copy()
    values[short] = np.interp(short, known, values[known])
    return pd.Series(values, series.index)


def _is_ending(table: Table, times: Times, step: float, by_format: bool | None) -> bool:
    if table.options.stamps:
        return table.options.stamps == "end"
    if by_format is not None or times.ending is False:
        return bool(by_format)
    whole_days = times.seconds.min() % DAY == step and times.seconds.max() % DAY == 0
    if (times.ending or whole_days) and any(column.quantity == "time" for column in table.read.values()):
        table.note(f"Each time marks the end of its period: 01:00 is hour 1. {hint('stamps', 'start')}")
    return bool(times.ending or whole_days)


def _as_typical_year(seconds: np.ndarray, stated: bool) -> tuple[np.ndarray, bool]:
    """Months from several years, each used once, are moved into one year."""
    months = seconds.astype("M8[s]").astype("M8[M]")
    distinct = np.unique(months).astype(np.int64)
    mixed = len(distinct) == 12 and np.ptp(distinct) >= 12
    if len(np.unique(distinct % 12)) < len(distinct) or not (stated or mixed):
        return seconds, False
    within = seconds - months.astype("M8[s]").astype(np.int64)
    month = months.astype(np.int64) % 12
    year = LEAP_YEAR if ((month == 1) & (within >= 28 * DAY)).any() else COMMON_YEAR
    return ((year - 1970) * 12 + month).astype("M8[M]").astype("M8[s]").astype(np.int64) + within, True


def _on_clock(
    table: Table, seconds: np.ndarray, times: Times, zone: dt.tzinfo | None, clock: dt.tzinfo | None
) -> tuple[np.ndarray, np.ndarray | None, str]:
    """The times on the clock that days follow, that clock's offsets from UTC, and its name."""
    offsets = times.offsets
    if offsets is None and zone is not None:
        offsets = _offsets(seconds, zone, local=True)
    if table.options.time_zone:
        clock = stamps.parse_zone(table.options.time_zone)
        if clock is None:
            cause = f"{table.name}: there is no time zone '{table.options.time_zone}'."
            raise Unsettled(cause, "time_zone", "Europe/Rome")
        if offsets is None:
            return seconds, _offsets(seconds, clock, local=True), str(clock)
    if offsets is None:
        return seconds, None, "not stated"
    if clock is None:
        return seconds, offsets, " and ".join(str(stamps.fixed_zone(o)) for o in np.unique(offsets)[:3])
    utc = seconds - offsets
    offsets = _offsets(utc, clock, local=False)
    return utc + offsets, offsets, str(clock)


def _offsets(seconds: np.ndarray, zone: dt.tzinfo, *, local: bool) -> np.ndarray:
    index = pd.DatetimeIndex(seconds.astype("M8[s]"))
    if local:
        aware = index.tz_localize(zone, ambiguous=~index.duplicated(), nonexistent="shift_forward")
    else:
        aware = index.tz_localize("UTC").tz_convert(zone)
    return (aware.tz_localize(None) - aware.tz_convert(None)).total_seconds().to_numpy()
