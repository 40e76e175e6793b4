"""scuc weather, scuc breakers and scuc template."""

from __future__ import annotations

import sys
from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal

import typer

from scuc_core.errors import InputError

if TYPE_CHECKING:
    import pandas as pd

app = typer.Typer()

Read = Annotated[
    list[str] | None,
    typer.Option(
        metavar="NAME=VALUE", help="Settle how the file is read, such as date_order=dmy. Repeatable."
    ),
]
Kind = Literal["weather", "load", "loads", "renewables", "units", "breakers", "breaker-log"]


@app.command()
def weather(
    files: Annotated[
        list[Path], typer.Argument(metavar="FILE...", help="A weather file, or a station's several.")
    ],
    date: Annotated[
        str | None, typer.Option(metavar="YYYY-MM-DD", help="The day; otherwise the first whole one.")
    ] = None,
    station: Annotated[
        str | None, typer.Option(metavar="NAME", help="The station; otherwise the first.")
    ] = None,
    read: Read = None,
) -> None:
    """Print one day of weather as read, as CSV. What was assumed goes to standard error."""
    from scuc_core.readers.tables import parse_options, read_weather
    from scuc_core.readers.tables.applied import listing

    record = read_weather(files, **parse_options(read))
    day, name = record.day(date), station or record.stations[0]
    if name not in day.tables:
        raise InputError(f"There is no station '{name}'; the weather has {listing(record.stations)}.")
    others = [f"This is {name}; --station also takes {listing(record.stations[1:])}."]
    _print(day.tables[name], [*day.notes, *others * (station is None and len(day.tables) > 1)])


@app.command()
def breakers(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="A table of counts, or an event log.")],
    read: Read = None,
) -> None:
    """Print breaker histories as read, as CSV. What the file does not give is empty."""
    from scuc_core.readers.tables import parse_options, read_breakers

    history = read_breakers(file, **parse_options(read))
    _print(history.table, history.understood.notes)


@app.command()
def template(
    kind: Annotated[Kind, typer.Argument(metavar="KIND", help="The table.")],
    study: Annotated[str, typer.Argument(metavar="STUDY", help="Whose values it holds.")] = "demo",
) -> None:
    """Print a table to fill in, as CSV, for --weather, --load, --units or --breakers."""
    from scuc_core.readers import tables
    from scuc_core.readers.load import load

    _print(tables.template(kind, load(study)))


def _print(table: pd.DataFrame, notes: Iterable[str] = ()) -> None:
    from scuc_core.results.spreadsheet import to_csv

    for note in notes:
        print(f"Note: {note}", file=sys.stderr)
    print(to_csv(table).replace("\r\n", "\n"), end="")
