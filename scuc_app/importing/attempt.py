"""An upload, read with the user's corrections. Nothing is saved until it is applied."""

from __future__ import annotations

import datetime as dt
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from functools import lru_cache
from pathlib import Path
from typing import Any, TypedDict

from scuc_app.importing.network import completed
from scuc_app.store.files import attachment
from scuc_core.errors import InputError
from scuc_core.readers import tables
from scuc_core.readers.files import File, open_file
from scuc_core.readers.load import load, load_bytes, pandapower_networks
from scuc_core.readers.tables.glance import Kind, glance
from scuc_core.readers.tables.options import without_hints
from scuc_core.readers.tables.table import Understood
from scuc_core.study import Study

KINDS = {
    "weather": "Weather",
    "load": "Load, wind, solar",
    "breakers": "Breakers",
    "units": "Units",
    "network": "Network",
}
_LAYOUT = ("encoding=", "delimiter=", "sheet=", "header_row=")


class Upload(TypedDict):
    """What the browser keeps between requests."""

    files: list[list[str]]
    """Each file's name and its reference on the server; a network of pandapower's has only the name."""
    kind: Kind
    options: dict[str, str]
    """By the names that `--read` takes."""
    date: str | None


@dataclass
class Attempt:
    """How far reading got. There is a `study` or an `error`."""

    kind: Kind
    study: Study | None = None
    error: str = ""
    unsettled: str = ""
    """The option that would settle the error."""
    understood: Sequence[Understood] = ()
    notes: Sequence[str] = ()
    days: Sequence[dt.date] = ()
    date: dt.date | None = None
    typical: bool = False
    stations: Sequence[str] = ()
    options: Mapping[str, str] = field(default_factory=dict)


def attempt(upload: Upload, study: Study, data_dir: Path) -> Attempt:
    """The study as the upload would leave it, or else the reason why not."""
    made = Attempt(upload["kind"], options=upload["options"])
    files = tuple((name, reference) for name, reference in upload["files"])
    flags = tuple(f"{name}={value}" for name, value in sorted(upload["options"].items()))
    try:
        if made.kind != "weather" and len(files) > 1:
            raise InputError("Only weather can come in several files at once. Import these one by one.")
        if made.kind == "network":
            made.study = completed(_network(data_dir, *files[0]), upload["options"])
            made.notes = made.study.notes
        else:
            made.study, notes = _applied(made, study, data_dir, files, flags, upload["date"])
            made.notes = [without_hints(note) for note in notes]
    except InputError as error:
        made.error = getattr(error, "cause", str(error))
        made.unsettled = getattr(error, "option", "")
    if not made.understood and made.kind != "network":
        with suppress(InputError):
            options = tables.parse_options(flag for flag in flags if flag.startswith(_LAYOUT))
            made.understood = [glance(_file(data_dir, *file), made.kind, study, **options) for file in files]
    return made


def _applied(
    made: Attempt, study: Study, data_dir: Path, files: tuple, flags: tuple[str, ...], date: str | None
) -> tables.Applied:
    if made.kind == "weather":
        record = _weather(data_dir, files, flags)
        made.understood, made.stations = record.understood, record.stations
        return record.apply(study, _choose_day(made, record, date))
    file, options = _file(data_dir, *files[0]), tables.parse_options(flags)
    if made.kind == "load":
        profiles = tables.read_profiles(file, study, **options)
        made.understood = [profiles.understood]
        return profiles.apply(_choose_day(made, profiles, date))
    table = (tables.read_breakers if made.kind == "breakers" else tables.read_units)(file, study, **options)
    made.understood = [table.understood]
    return table.apply(study)


def _choose_day(made: Attempt, record: Any, date: str | None) -> dt.date | None:
    """A correction may leave the chosen day incomplete; the first whole one then takes its place."""
    if record.dated and record.days:
        made.days, made.typical = record.days, record.typical
        made.date = next((day for day in record.days if day.isoformat() == date), record.days[0])
    return made.date


def _file(data_dir: Path, name: str, reference: str) -> File:
    return File(name, open_file(attachment(data_dir, reference)).data)


@lru_cache(maxsize=4)
def _weather(data_dir: Path, files: tuple, flags: tuple[str, ...]) -> tables.WeatherRecord:
    return tables.read_weather([_file(data_dir, *file) for file in files], **tables.parse_options(flags))


@lru_cache(maxsize=2)
def _network(data_dir: Path, name: str, reference: str) -> Study:
    if not reference and name in pandapower_networks():
        return load(f"pandapower:{name}")
    return load_bytes(_file(data_dir, name, reference).data, name)
