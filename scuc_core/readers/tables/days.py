"""Which days a file covers, and the hours of a chosen one."""

from __future__ import annotations

import datetime as dt
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property, reduce

import numpy as np
import pandas as pd

from scuc_core.errors import InputError
from scuc_core.readers.tables import stamps
from scuc_core.readers.tables.applied import listing
from scuc_core.readers.tables.timeline import LONGEST_GAP_HOURS

Date = dt.date | str | None


@dataclass(frozen=True)
class Calendar:
    """The hours, counted from 1970, for which each needed series has a value."""

    file: str
    known: Mapping[str, np.ndarray]
    dated: bool
    typical: bool

    @classmethod
    def of(cls, file: str, series: Mapping[str, pd.Series], dated: bool, typical: bool) -> Calendar:
        known = {name: values.index.to_numpy()[values.notna().to_numpy()] for name, values in series.items()}
        for name, hours in known.items():
            if not len(hours):
                raise InputError(f"{file}: every value of {name} is missing.")
        return cls(file, known, dated, typical)

    @cached_property
    def covered(self) -> np.ndarray:
        return reduce(lambda one, other: np.intersect1d(one, other, assume_unique=True), self.known.values())

    @cached_property
    def days(self) -> tuple[dt.date, ...]:
        """The days that have all 24 hours."""
        numbers, counts = np.unique(self.covered // 24, return_counts=True)
        return tuple(map(stamps.to_date, numbers[counts == 24]))

    @cached_property
    def length(self) -> int:
        """The hours from the first midnight to the last value."""
        return int(max(hours[-1] for hours in self.known.values())) - self._first_day * 24 + 1

    def window(self, date: Date, count: int) -> pd.RangeIndex:
        """`count` hours from the midnight that starts `date`, or else the first whole day."""
        start = self._day_number(parse_date(date)) * 24
        window = pd.RangeIndex(start, start + count)
        for name, hours in self.known.items():
            present = hours[np.searchsorted(hours, start) : np.searchsorted(hours, start + count)]
            if len(present) < count:
                raise InputError(self._lacking(name, window, present))
        return window

    def describe(self, hour: int) -> str:
        return stamps.describe(stamps.to_date(hour // 24), self.typical)

    @property
    def _first_day(self) -> int:
        return int(min(hours[0] for hours in self.known.values())) // 24

    def _day_number(self, date: dt.date | None) -> int:
        if not self.dated:
            return self._first_day
        if date is None:
            return stamps.from_date(self.days[0]) if self.days else self._first_day
        if not self.typical:
            return stamps.from_date(date)
        middle = next(iter(self.known.values()))
        try:
            return stamps.from_date(date.replace(year=stamps.to_date(middle[len(middle) // 2] // 24).year))
        except ValueError:
            raise InputError(f"{self.file}: this typical year has no 29 February.") from None

    def _lacking(self, name: str, window: pd.RangeIndex, present: np.ndarray) -> str:
        hours = hour_list(np.setdiff1d(window, present) - window.start + 1)
        if not self.dated:
            cause = f"{len(window)} hours are needed, but {name} is missing in {hours}."
        elif len(present):
            more = f" and on, for {len(window)} hours," if len(window) > 24 else ""
            cause = f"on {self.describe(window.start)}{more} {name} is missing in {hours}."
        else:
            cause = f"there is nothing for {self.describe(window.start)}."
        if len(present):
            cause += f" Only gaps of up to {LONGEST_GAP_HOURS} hours within the file are filled."
        if self.dated and self.days:
            first, last = (stamps.describe(self.days[end], self.typical) for end in (0, -1))
            cause += f" Its first whole day is {first}, and its last {last}."
        elif self.dated:
            cause += " It has no whole day" + (" that all series share." if len(self.known) > 2 else ".")
        return f"{self.file}: {cause}"


def parse_date(date: Date) -> dt.date | None:
    if not isinstance(date, str):
        return date.date() if isinstance(date, dt.datetime) else date
    try:
        return dt.date.fromisoformat(date.strip())
    except ValueError:
        raise InputError(f"The date '{date[:40]}' is not a day written as YYYY-MM-DD.") from None


def hour_list(hours: Sequence[int] | np.ndarray) -> str:
    """'hour 3', or 'hours 1-4 and 9'."""
    runs = np.split(np.asarray(hours), np.flatnonzero(np.diff(hours) > 1) + 1)
    words = [f"{run[0]}-{run[-1]}" if len(run) > 1 else f"{run[0]}" for run in runs]
    return f"hour{'s' * (len(hours) > 1)} {listing(words)}"
