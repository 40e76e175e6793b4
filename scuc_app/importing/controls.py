"""The controls that correct how an upload is read. An empty one leaves the choice to the reader."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Mapping
from typing import Any

import dash_bootstrap_components as dbc
from dash import html

from scuc_app import ui
from scuc_app.importing.attempt import Attempt
from scuc_app.importing.network import Additions
from scuc_core.readers.files import CODE_PAGES
from scuc_core.readers.tables import breakers, profiles, units
from scuc_core.readers.tables.headers import Quantity
from scuc_core.readers.tables.options import Options
from scuc_core.readers.tables.times import TIME_QUANTITIES
from scuc_core.readers.tables.weather.quantities import FIELDS, STATION
from scuc_core.study import Study

MONTH, DATE, AUTOMATIC = "month", "date", " "
_MOST_ROWS, _MOST_HEADERS = 12, 300
_CHOICES = {
    "encoding": {name: name for name in ("utf-8", "utf-16", *CODE_PAGES)},
    "delimiter": {name: name.capitalize() for name in ("comma", "semicolon", "tab", "bar", "space")},
    "decimal": {"point": "Point: 1,234.5", "comma": "Comma: 1.234,5"},
    "date_order": {"dmy": "Day first", "mdy": "Month first", "ymd": "Year first"},
    "stamps": {"start": "The start of a period", "end": "The end of a period"},
    "repeats": {"": "Refuse", "mean": "Take their mean"},
    "shelter": {"": "Open", "partly-sheltered": "Partly sheltered (75%)", "sheltered": "Sheltered (50%)"},
    "initial_state": {"": "Closed", "open": "Open", "unknown": "Unknown"},
}
_EXAMPLES = {
    "time_zone": "Europe/Rome or UTC-5",
    "missing": "-1 8888",
    "line_height_m": "No correction",
    "latitude": "From the file",
    "longitude": "From the file",
    "wind_height_m": "From the file",
}
_UNITS = {"wind_height_m": " (m)", "line_height_m": " (m)", "latitude": " (°N)", "longitude": " (°E)"}
_OF_KIND = {
    "weather": ("time_zone", "stamps", "wind_height_m", "line_height_m", "shelter", "latitude", "longitude"),
    "load": ("time_zone", "stamps", "hours"),
    "breakers": ("initial_state",),
    "units": (),
}
_OF_LAYOUT = ("sheet", "header_row", "delimiter", "decimal", "encoding", "date_order", "missing", "repeats")


def control_id(option: str) -> dict[str, str]:
    return {"import-option": option}


def day_picker(made: Attempt) -> list[Any]:
    """A month, and its whole days."""
    if made.date is None or len(made.days) < 2:
        return []
    chosen, form = made.date, "%B" if made.typical else "%B %Y"
    firsts = {(day.year, day.month): day for day in reversed(made.days)} | {
        (chosen.year, chosen.month): chosen
    }
    months = {day.isoformat(): day.strftime(form) for _, day in sorted(firsts.items())}
    days = {
        day.isoformat(): str(day.day) if made.typical else f"{day:%a} {day.day}"
        for day in made.days
        if (day.year, day.month) == (chosen.year, chosen.month)
    }
    return [
        ui.labelled(name, _select(option, choices, chosen.isoformat()))
        for name, option, choices in (("Month", MONTH, months), ("Day", DATE, days))
    ]


def columns(made: Attempt, study: Study) -> list[Any]:
    """For each quantity, its column and its unit. Those that are seldom needed stay folded."""
    read = {column.quantity: column for each in made.understood for column in each.columns}
    asked = {
        option.partition(".")[2]
        for option in (*made.options, made.unsettled)
        if option.startswith(("columns.", "units."))
    }
    main, others = _quantities(made, study)
    for key in (*list(read)[:_MOST_ROWS], *sorted(asked)):
        if key not in main and key not in others:
            others[key] = Quantity(key, (), profiles.LOAD.measures if made.kind == "load" else ())
    shown = main | {key: quantity for key, quantity in others.items() if key in read or key in asked}
    headers = _headers(made)

    def row(quantity: Quantity) -> list[Any]:
        found, name = read.get(quantity.key), quantity.label[:1].upper() + quantity.label[1:]
        automatic = (
            f"{found.header or 'The first'} (found)" if found else "Automatic" if made.error else "Not found"
        )
        column = _choice(made, f"columns.{quantity.key}", {"": automatic, **headers, "none": "Leave out"})
        measures = {measure.label: measure.label for measure in quantity.measures}
        unit = _choice(made, f"units.{quantity.key}", {"": (found and found.unit) or "Automatic", **measures})
        return [
            name,
            ui.labelled(f"Column of {quantity.label}", column),
            ui.labelled(f"Unit of {quantity.label}", unit) if measures else None,
        ]

    def table(quantities: Iterable[Quantity]) -> Any:
        rows = [row(quantity) for quantity in quantities]
        width = 3 if any(unit is not None for *_, unit in rows) else 2
        return ui.table(["Quantity", "Column", "Unit"][:width], [cells[:width] for cells in rows])

    rest = [quantity for key, quantity in others.items() if key not in shown]
    more = len(read) - len(read.keys() & shown.keys())
    return [
        table(shown.values()),
        html.P(f"{ui.count(more, 'more column')} matched by name.", className="note") if more else None,
        ui.details("Other quantities", table(rest)) if rest else None,
    ]


def corrections(made: Attempt) -> list[Any]:
    """The options of this kind of file, and folded below them those of every table."""
    own = [_field(made, option) for option in _OF_KIND[made.kind]]
    stations = made.stations[:_MOST_ROWS] if len(made.stations) > 1 else ()
    lines = [
        ui.field(f"Lines that follow {name}", _text(made, f"lines.{name}", "Names with commas"))
        for name in stations
    ]
    sheets = made.understood[0].sheets if made.understood else ()
    layout = [option for option in _OF_LAYOUT if option != "sheet" or sheets[1:] or option in made.options]
    wanted = not own or not made.understood or any(o in made.options or o == made.unsettled for o in layout)
    return [
        ui.fields(*own, *lines) if own else None,
        ui.details("How the file is written", ui.fields(*(_field(made, o) for o in layout)), open=wanted),
    ]


def additions(made: Attempt) -> Any:
    """What a network may be given."""
    fields = Additions.model_fields.items()
    return ui.fields(*(ui.field(field.title, _text(made, name, "As in the file")) for name, field in fields))


def _quantities(made: Attempt, study: Study) -> tuple[dict[str, Quantity], dict[str, Quantity]]:
    """Those that are always shown, and the others."""
    parts = [part.name for parts in (study.renewables, study.loads) for part in parts[:_MOST_ROWS]]
    named = [Quantity(name, (), profiles.LOAD.measures) for name in parts]
    main, others = {
        "weather": (FIELDS, (*TIME_QUANTITIES, STATION)),
        "load": (profiles.TOTALS[:1], (*TIME_QUANTITIES, *profiles.TOTALS, profiles.ELEMENT, *named)),
        "breakers": ((breakers.BRANCH,), (*TIME_QUANTITIES[:2], *breakers.QUANTITIES)),
        "units": ((units.NAME,), units.QUANTITIES),
    }[made.kind]
    return {q.key: q for q in main}, {q.key: q for q in others if q not in main}


def _headers(made: Attempt) -> dict[str, str]:
    """A header that is empty, or that a file has twice, goes by its number."""
    choices = {}
    for each in made.understood:
        counts = Counter(each.headers)
        for number, header in enumerate(each.headers[:_MOST_HEADERS], 1):
            plain = counts[header] == 1 and 0 < len(header) <= 200 and header.casefold() != "none"
            choices[header if plain else f"#{number}"] = (
                header if plain else f"{header[:60]} (column {number})"
            )
    return choices


def _field(made: Attempt, option: str) -> Any:
    choices = _CHOICES.get(option)
    if option == "sheet":
        choices = {name: name for each in made.understood for name in each.sheets}
    if choices is None:
        control = _text(made, option, _EXAMPLES.get(option, "Automatic"))
    else:
        control = _choice(made, option, {"": "Automatic", **choices})
    zone = made.understood[0].time_zone if made.understood and option == "time_zone" else ""
    return ui.field(
        f"{Options.model_fields[option].title}{_UNITS.get(option, '')}", control, zone and f"Now: {zone}"
    )


def _text(made: Attempt, option: str, placeholder: str) -> dbc.Input:
    return dbc.Input(
        id=control_id(option),
        value=made.options.get(option, ""),
        placeholder=placeholder,
        debounce=True,
        size="sm",
        invalid=option == made.unsettled,
    )


def _choice(made: Attempt, option: str, choices: Mapping[str, str]) -> dbc.Select:
    return _select(option, choices, made.options.get(option, ""), invalid=option == made.unsettled)


def _select(option: str, choices: Mapping[str, str], value: str, invalid: bool = False) -> dbc.Select:
    """Dash hides an option whose value is empty, so `AUTOMATIC` stands for that."""
    options = [{"value": key or AUTOMATIC, "label": text} for key, text in choices.items()]
    return dbc.Select(options, value or AUTOMATIC, id=control_id(option), size="sm", invalid=invalid)
