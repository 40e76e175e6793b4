"""The controls of the experiments' forms, and reading what was typed in them."""

from __future__ import annotations

import base64
from collections.abc import Callable, Mapping
from typing import Any, TypeVar

import dash_bootstrap_components as dbc
from dash import MATCH, Input, Output, State, callback, dcc, html
from dash.exceptions import PreventUpdate

from scuc_app import ui
from scuc_app.config import MAX_UPLOAD_BYTES
from scuc_app.editing import cells
from scuc_app.workspace import current_workspace
from scuc_core.errors import InputError

Value = TypeVar("Value")
UPLOADED = "file"
"""The choice of a `source` that stands for uploaded files."""


def box(name: Any, id: str, value: Any, hint: Any = None, placeholder: str = "") -> Any:
    """A labelled text box. A number box would pass a typing error on as an empty value."""
    text = "" if value is None else f"{value:.12g}" if isinstance(value, float) else str(value)
    return ui.field(name, dbc.Input(id=id, value=text, type="text", placeholder=placeholder), hint)


def select(id: Any, options: Mapping[str, str], value: str | None = None, **props: Any) -> dbc.Select:
    """A list to pick from. It starts at its first option unless `value` is one of them."""
    choices = [{"value": key, "label": text} for key, text in options.items()]
    return dbc.Select(choices, value if value in options else next(iter(options)), id=id, **props)


def picker(name: str, id: str, options: Mapping[str, str], value: str | None = None) -> Any:
    """A small `select` for a card's heading."""
    return ui.labelled(name, select(id, options, value, size="sm"))


def optional(name: str, typed: str | None, read: Callable[[str], Value]) -> Value | None:
    """A box's value, or None if it is empty."""
    try:
        return read(typed.strip()) if typed and typed.strip() else None
    except InputError as error:
        raise InputError(f"{name}: {str(error).rstrip('.')}.") from None


def required(name: str, typed: str | None, read: Callable[[str], Value]) -> Value:
    """A box's value."""
    value = optional(name, typed, read)
    if value is None:
        raise InputError(f"{name}: give a value.")
    return value


def source(name: str, id: str, options: Mapping[str, str], value: str | None, files: list[str]) -> Any:
    """A `select` with an upload below it. An upload switches the list to `UPLOADED`."""
    upload = dcc.Upload(
        [ui.button("Upload", symbol="upload", size="sm"), html.Span(_names(files), id=_part(id, "names"))],
        id=_part(id, "upload"),
        multiple=True,
        max_size=MAX_UPLOAD_BYTES,
        className="toolbar",
    )
    hint = [upload, dcc.Store(_part(id, "files"), data=files)]
    return ui.field(name, select(_part(id, "choice"), {**options, UPLOADED: "An uploaded file"}, value), hint)


def source_state(id: str) -> tuple[State, State]:
    """A `source`'s choice, and the references of its files."""
    return State(_part(id, "choice"), "value"), State(_part(id, "files"), "data")


def chosen_files(name: str, choice: str, files: list[str]) -> list[str]:
    """The files that a job needs for that choice."""
    if choice == UPLOADED and not files:
        raise InputError(f"{name}: upload a file first.")
    return files if choice == UPLOADED else []


def weather_fields(
    kind: str, options: Mapping[str, str], last: Mapping[str, Any], days: int, *more: Any
) -> Any:
    """Which days of which weather, with `more` fields beside them."""
    chosen = ui.fields(
        source("Weather", f"{kind}-weather", options, last.get("weather"), last.get("files", [])),
        box("First day", f"{kind}-first", last.get("first"), "Empty: the file's first.", "YYYY-MM-DD"),
        box("Days", f"{kind}-count", last.get("days", days), "At most this many."),
        *more,
    )
    read = box("Reading options", f"{kind}-read", last.get("read"), "As for --read, such as date_order=dmy.")
    return ui.page(chosen, ui.details("If a file is misread", ui.fields(read), open=bool(last.get("read"))))


def weather_state(kind: str) -> tuple[State, ...]:
    """The arguments of `weather_params`."""
    boxes = (State(f"{kind}-{name}", "value") for name in ("first", "count", "read"))
    return (*source_state(f"{kind}-weather"), *boxes)


def weather_params(choice: str, files: list[str], first: str, days: str, read: str) -> dict[str, Any]:
    """What `task.weather_of` reads, with `first` and `days`."""
    return {
        "weather": choice,
        "files": chosen_files("Weather", choice, files),
        "read": read.strip(),
        "first": optional("First day", first, str),
        "days": required("Days", days, cells.whole),
    }


def _part(id: Any, part: str) -> dict[str, Any]:
    return {"source": id, "part": part}


def _names(files: list[str]) -> str:
    return ui.listing([reference.rpartition("/")[2] for reference in files])


@callback(
    Output(_part(MATCH, "files"), "data"),
    Output(_part(MATCH, "names"), "children"),
    Output(_part(MATCH, "choice"), "value"),
    Output(_part(MATCH, "upload"), "contents"),
    Input(_part(MATCH, "upload"), "contents"),
    State(_part(MATCH, "upload"), "filename"),
    prevent_initial_call=True,
)
def _upload(contents: list[str] | None, names: list[str]) -> tuple:
    if not contents:
        raise PreventUpdate
    data = (base64.b64decode(content.partition(",")[2]) for content in contents)
    files = [current_workspace().attach(name, file) for name, file in zip(names, data, strict=True)]
    return files, _names(files), UPLOADED, None
