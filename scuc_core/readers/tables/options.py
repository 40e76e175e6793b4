"""The corrections that a user can make to how a table is read."""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping
from typing import Annotated, Any, Literal, Self

from pydantic import Field

from scuc_core.errors import InputError
from scuc_core.study.base import Part, suggestion

Short = Annotated[str, Field(max_length=200)]
SHELTER = {"open": 1.0, "partly-sheltered": 0.75, "sheltered": 0.5}
_KEYED = ("columns", "units", "lines")


class Options(Part):
    """Each is a keyword of the readers, a `--read NAME=VALUE` flag, and a control of the preview."""

    encoding: Short | None = Field(default=None, title="Text encoding")
    delimiter: Literal["comma", "semicolon", "tab", "bar", "space"] | None = Field(
        default=None, title="Separator"
    )
    decimal: Literal["point", "comma"] | None = Field(default=None, title="Decimal mark")
    sheet: Short | None = Field(default=None, title="Sheet")
    header_row: int | None = Field(default=None, ge=1, title="Header row")
    columns: dict[Short, Short] = Field(default_factory=dict, title="Column")
    """For a quantity, the header or the number of its column; `none` leaves the quantity out."""
    units: dict[Short, Short] = Field(default_factory=dict, title="Unit")
    missing: Short = Field(default="", title="Missing-value codes")
    """Further codes, with spaces between them."""
    date_order: Literal["dmy", "mdy", "ymd"] | None = Field(default=None, title="Date order")
    time_zone: Short | None = Field(default=None, title="Time zone")
    """The clock that days follow. Times whose zone the file states are converted to it."""
    stamps: Literal["start", "end"] | None = Field(default=None, title="Times mark")
    """Whether a row's time is the start or the end of the period that it describes."""
    repeats: Literal["refuse", "mean"] = Field(default="refuse", title="Repeated times")
    """What to do with rows that give other values for the same time."""
    hours: int | None = Field(default=None, ge=1, le=8784, title="Hours to take")
    """How many hours of a profile the study is to have."""
    latitude: float | None = Field(default=None, ge=-90, le=90, title="Latitude")
    longitude: float | None = Field(default=None, ge=-180, le=180, title="Longitude")
    wind_height_m: float | None = Field(default=None, ge=1, le=300, title="Wind measured at")
    line_height_m: float | None = Field(default=None, ge=1, le=300, title="Conductor height")
    shelter: Literal["open", "partly-sheltered", "sheltered"] = Field(default="open", title="Shelter")
    lines: dict[Short, str] = Field(default_factory=dict, title="Lines")
    """For a weather station, the branches that follow it, with commas between them."""
    initial_state: Literal["closed", "open", "unknown"] = Field(default="closed", title="Before the log")
    """Where breakers stood before an event log begins."""

    @classmethod
    def of(cls, given: Mapping[str, Any]) -> Self:
        """From a reader's keywords; None stands for an option that is not given."""
        for name in given.keys() - cls.model_fields.keys():
            raise InputError(f"There is no reading option '{name}'.{suggestion(name, cls.model_fields)}")
        return cls.parse(
            {name: value for name, value in given.items() if value is not None}, "Reading option"
        )


class Unsettled(InputError):
    """A question about a file that an option answers. `option` is like `date_order` or `units.wind_speed`."""

    def __init__(self, cause: str, option: str = "", example: Any = "") -> None:
        super().__init__(f"{cause} {remedy(option, example)}" if option else cause)
        self.cause, self.option = cause, option


def remedy(option: str, example: Any) -> str:
    """The sentence that says how to set an option in each of the three interfaces."""
    name, _, key = option.partition(".")
    keyword = f"{name}={ {key: example} if key else example!r}"
    control = f"{Options.model_fields[name].title}{' of ' + key.replace('_', ' ') if key else ''}"
    flag = _flag(option, example)
    return f"Settle it with {flag}, with {keyword} in Python, or under '{control}' in the preview."


def hint(option: str, example: Any, **more: Any) -> str:
    """What ends a note on an assumption that an option overrides."""
    flags = (_flag(name, value) for name, value in {option: example, **more}.items())
    return f"[To change: {' '.join(flags)}]"


def without_hints(note: str) -> str:
    """The note for a reader who has no command line."""
    return re.sub(r" \[To change: --read .*\]$", "", note)


def _flag(option: str, example: Any) -> str:
    setting = f"{option}={example}"
    return f'--read "{setting}"' if " " in setting else f"--read {setting}"


def parse_options(flags: Iterable[str] | None) -> dict[str, Any]:
    """A reader's keywords from flags such as `date_order=dmy` and `units.wind_speed=km/h`."""
    options: dict[str, Any] = {name: {} for name in _KEYED}
    for flag in flags or ():
        option, equals, value = (part.strip() for part in flag.partition("="))
        name, _, key = option.partition(".")
        name = name.replace("-", "_")
        if not equals or bool(key) != (name in _KEYED):
            raise InputError(
                f"--read {flag}: write NAME=VALUE, such as date_order=dmy, units.wind_speed=km/h "
                "or columns.air_temperature=T2."
            )
        if key:
            options[name][key] = value
        else:
            options[name] = value
    return options
