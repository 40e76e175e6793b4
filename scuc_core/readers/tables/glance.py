"""A first look at a file, for a preview: what it seems to hold, and its cells as written."""

from __future__ import annotations

from pathlib import PurePath
from typing import Any, Literal

from scuc_core.errors import InputError
from scuc_core.readers.files import File
from scuc_core.readers.tables import breakers, profiles, units
from scuc_core.readers.tables.options import Options
from scuc_core.readers.tables.sheet import Recogniser, read_sheet
from scuc_core.readers.tables.table import Table, Understood
from scuc_core.readers.tables.times import is_time_header
from scuc_core.readers.tables.weather.formats import Format, open_weather
from scuc_core.readers.tables.weather.quantities import AIR, WIND
from scuc_core.study import Study

Kind = Literal["weather", "breakers", "load", "units", "network"]
_AUTOMATIC = Options.of({})
_NETWORK_SUFFIXES = (".m", ".mat", ".p", ".pkl", ".pickle")


def glance(file: File, kind: Kind, study: Study, **options: Any) -> Understood:
    """The headers and first rows that the reader of `kind` sees, whether or not it can read them."""
    settled = Options.of(options)
    if kind == "weather":
        return open_weather(file, settled)[0].understood("Table")
    known = _recognisers(study)[kind]
    return Table.of(read_sheet(file, settled, known), settled, known).understood("Table")


def likely_kind(file: File, study: Study) -> Kind | None:
    """None if nothing in the file speaks for any kind."""
    suffix = PurePath(file.name).suffix.lower()
    if suffix in _NETWORK_SUFFIXES:
        return "network"
    if suffix == ".json":
        services = (b'"hourly_units"', b'"meteo_data"', b'"time_standard"')
        return "weather" if any(mark in file.data for mark in services) else "network"
    recognisers = _recognisers(study)
    try:
        table, found = open_weather(file, _AUTOMATIC)
        if {"bus", "parameters"} <= set(table.sheet.sheet_names):
            return "network"
        if found.name != Format.name or all(any(map(q.match, table.headers)) for q in (AIR, WIND)):
            return "weather"
    except InputError:
        pass

    def known(header: str) -> bool:
        return any(recognise(header) for recognise in recognisers.values())

    try:
        headers = Table.of(read_sheet(file, _AUTOMATIC, known), _AUTOMATIC, known).headers[:200]
    except InputError:
        return None
    named = [header for header in headers if not is_time_header(header)]
    scores = {kind: sum(map(recognise, named)) for kind, recognise in recognisers.items()}
    scores["load"] += any(
        targets and targets[0].kind == "bus" for targets in map(profiles.Targets(study).of_header, named)
    )
    scores["weather"] = sum(bool(AIR.match(header) or WIND.match(header)) for header in named)
    return max(scores, key=lambda kind: scores[kind]) if any(scores.values()) else None


def _recognisers(study: Study) -> dict[Kind, Recogniser]:
    return {
        "load": profiles.Targets(study).is_header,
        "breakers": breakers.is_breaker_header,
        "units": units.is_unit_header,
    }
