"""Dates and times of day, in the spellings that files use."""

from __future__ import annotations

import calendar
import datetime as dt
import re
import unicodedata
import zoneinfo
from collections.abc import Iterable
from functools import cache, lru_cache
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from scuc_core.readers.tables.headers import squash
from scuc_core.readers.tables.numbers import parse_number

DAY = 86_400
COMMON_YEAR, LEAP_YEAR = 2001, 2000
"""The years that stand in where a file's own do not matter."""
_EPOCH = dt.date(1970, 1, 1)
_FIRST_SUNDAY = 3
_EXCEL_EPOCH_DAYS = 25_569
_ISO = re.compile(r"([0-9]{4})-([0-9]{2})-([0-9]{2})[T ]([01][0-9]|2[0-3]):([0-5][0-9])(?::([0-5][0-9]))?")
_OFFSET = r"[-+]\d{1,2}(?::?\d\d)?"
_CLOCK = re.compile(
    r"(?<![\d:])(?P<h>\d{1,2})(?:[:h](?P<m>\d\d)(?::(?P<s>\d\d(?:[.,]\d+)?))?|(?= ?[ap]\.?m\b))"
    rf" ?(?:(?P<half>[ap])\.?m\.?)? ?(?P<zone>(?:utc|gmt)? ?{_OFFSET}|[a-z]{{1,4}})?$"
)
_COMPACT = re.compile(r"(\d{4})(\d\d)(\d\d)(?:[t:_ ]?(\d\d)(?::?(\d\d)(\d\d)?)?)?(z)?")
_AS_NUMBER = re.compile(r"\d{1,3}(?:[., ]\d{3}){2,4}|\d\.\d{7,13}e\+?[01]?\d")
"""2022071800 as a spreadsheet may show it."""
_ZONE_HOURS = {
    **dict.fromkeys(("z", "utc", "gmt", "wet"), 0),
    **{"bst": 1, "west": 1, "cet": 1, "mez": 1, "cest": 2, "mesz": 2, "eet": 2, "eest": 3, "jst": 9},
    **{"edt": -4, "est": -5, "cdt": -5, "cst": -6, "mdt": -6, "mst": -7, "pdt": -7, "pst": -8},
}
_MONTHS = (
    *("jan|ene|gen", "feb|fev", "mar|mrz|maa", "apr|avr|abr", "may|mai|mag|mei", "jun|juin|giu"),
    *("jul|juil|lug", "aug|aou|ago", "sep|set", "oct|okt|ott|out", "nov", "dec|dez|dic"),
)
Day = tuple[str, ...]
"""A date's parts as written: year, month and day, unless the first is `?`, when their order is open."""


class Stamp(NamedTuple):
    """What a cell says of a moment. Each part may be absent."""

    day: Day | None = None
    seconds: float | None = None
    """Since midnight; 24:00 is 86,400."""
    offset: int | None = None
    """Seconds ahead of UTC."""


def parse_stamp(cell: str) -> Stamp | None:
    """None if the cell is neither a date nor a time."""
    if iso := _ISO.fullmatch(cell):
        return Stamp(iso.groups()[:3], int(iso[4]) * 3600 + int(iso[5]) * 60 + int(iso[6] or 0))
    text = " ".join(unicodedata.normalize("NFKC", cell[:80]).casefold().lstrip("'").split())
    if _AS_NUMBER.fullmatch(text) and (number := parse_number(text)):
        text = f"{max(value for value in number[:2] if isinstance(value, float)):.0f}"
    text = re.sub(r"^(\d{8,14})[.,]0+$", r"\1", text)
    if (compact := _COMPACT.fullmatch(text)) and day_number(compact.groups()[:3], "ymd") is not None:
        clocked = int(compact[4] or 0) * 3600 + int(compact[5] or 0) * 60 + int(compact[6] or 0)
        seconds = clocked if compact[4] else None
        if clocked <= DAY:
            return Stamp(compact.groups()[:3], seconds, 0 if compact[7] else None)
    if re.fullmatch(r"\d{5,13}(?:[.,]\d+)?", text):
        return from_count(float(text.replace(",", ".")))
    text = re.sub(r"(\d:\d\d) ?(?:-|\u2013|to) ?(?:\S+ )?\d\d?:\d\d$", _without_end, text)
    if not (clock := _CLOCK.search(text)):
        return Stamp(day) if (day := _day(text)) else None
    hour, minute = int(clock["h"]), int(clock["m"] or 0)
    if clock["half"]:
        hour = hour % 12 + 12 * (clock["half"] == "p")
    since_midnight = hour * 3600 + minute * 60 + float((clock["s"] or "0").replace(",", "."))
    rest = text[: clock.start()].rstrip("t ,_")
    day, offset = _day(rest), _offset(clock["zone"] or "")
    unknown_zone = clock["zone"] not in (None, "h", "uhr", "hrs") and offset is None
    return (
        None
        if since_midnight > DAY or minute > 59 or (rest and not day) or unknown_zone
        else Stamp(day, since_midnight, offset)
    )


def day_number(day: Day, order: str, year: int = COMMON_YEAR) -> int | None:
    """Days since 1970, or None if there is no such date. `year` stands in for a missing one."""
    parts = dict(zip(order.replace("y", "") if len(day) == 3 else order, day[1:], strict=False))
    parts = parts if day[0] == "?" else dict(zip("ymd", day, strict=True))
    try:
        if parts.get("y"):
            year = int(parts["y"])
            year += 0 if year > 99 else 2000 if year < 69 else 1900
        date = dt.date(year, int(parts["m"]), int(parts["d"]))
    except (ValueError, OverflowError):
        return None
    return (date - _EPOCH).days if 1850 <= year <= 2200 else None


def possible_orders(days: Iterable[Day]) -> dict[str, list[int]]:
    """Each of dmy and mdy under which every date exists, with the dates in the file's order."""
    days = list(days)
    found = {order: [day_number(day, order, LEAP_YEAR) for day in days] for order in ("dmy", "mdy")}
    return {
        order: [n for n in numbers if n is not None]
        for order, numbers in found.items()
        if None not in numbers
    }


def consecutive(numbers: list[int]) -> bool:
    return len(numbers) > 1 and all(later - earlier == 1 for earlier, later in pairwise(sorted(numbers)))


def to_date(number: int) -> dt.date:
    return _EPOCH + dt.timedelta(days=int(number))


def from_date(date: dt.date) -> int:
    return (date - _EPOCH).days


def describe(date: dt.date, typical: bool) -> str:
    return f"{date.day} {calendar.month_name[date.month]}" if typical else date.isoformat()


def clocks_may_change(days: np.ndarray) -> np.ndarray:
    """Which days are Sundays in a month in which summer time starts or ends."""
    months = days.astype("M8[D]").astype("M8[M]").astype(np.int64) % 12 + 1
    return (days % 7 == _FIRST_SUNDAY) & np.isin(months, (3, 4, 9, 10, 11))


def parse_zone(name: str) -> dt.tzinfo | None:
    """A zone such as `Europe/Rome`, `UTC` or `UTC-5`, or None if there is no such zone."""
    if (offset := _offset(name.casefold().strip())) is not None:
        return fixed_zone(offset)
    known = _zones().get(name.casefold().strip()) if name else None
    return zoneinfo.ZoneInfo(known) if known else None


@cache
def _zones() -> dict[str, str]:
    return {name.casefold(): name for name in zoneinfo.available_timezones()}


def fixed_zone(seconds: float) -> dt.tzinfo:
    return dt.timezone(dt.timedelta(seconds=round(seconds)))


def _without_end(period: re.Match[str]) -> str:
    """'00:00 - 01:00' as its start; but the -05:00 of '2024-07-14T00:00-05:00' is an offset."""
    dated = re.search(r"\d[-/.]\d", period.string[: period.start()])
    return period[0] if dated and not re.search(r"- |\u2013|to", period[0]) else period[1]


def _offset(zone: str) -> int | None:
    if zone in _ZONE_HOURS:
        return _ZONE_HOURS[zone] * 3600
    found = re.fullmatch(r"(?:utc|gmt)? ?([-+]?)(\d{1,2}?)(?::?(\d\d))?", zone)
    if not found or int(found[2]) > 14 or int(found[3] or 0) > 59:
        return None
    return (-1 if found[1] == "-" else 1) * (int(found[2]) * 3600 + int(found[3] or 0) * 60)


def from_count(count: float) -> Stamp | None:
    """Excel's days since 1900, or Unix seconds or milliseconds."""
    if count < 80_000:
        seconds, offset = round((count - _EXCEL_EPOCH_DAYS) * DAY), None
    elif 1e8 <= count < 5e9 or 1e11 <= count < 5e12:
        seconds, offset = round(count if count < 5e9 else count / 1000), 0
    else:
        return None
    return Stamp(tuple(to_date(seconds // DAY).isoformat().split("-")), seconds % DAY, offset)


@lru_cache(maxsize=1024)
def _day(text: str) -> Day | None:
    if re.fullmatch(r"\d{8}", text):
        return (text[:4], text[4:6], text[6:])
    numbers = re.findall(r"\d+", text)
    if len(numbers) > 3 or ":" in text:
        return None
    words = [squash(word) for word in re.findall(r"[^\W\d_]{3,}", text)]
    months = [str(month) for word in words for month, names in enumerate(_MONTHS, 1) if re.match(names, word)]
    if months and len(numbers) in (1, 2):
        day, year = sorted([*numbers, ""][:2], key=lambda number: len(number) == 4)
        return (year, months[-1], day)
    if len(numbers) == 3 and len(numbers[0]) == 4:
        return tuple(numbers)
    return ("?", *numbers) if len(numbers) == 3 or (len(numbers) == 2 and "/" in text) else None
