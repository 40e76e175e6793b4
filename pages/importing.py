"""Import: upload a file, correct what was understood of it, and apply it; and templates to fill in."""

from __future__ import annotations

import base64
from typing import Any, cast

import dash_bootstrap_components as dbc
from dash import ALL, Input, Output, State, callback, ctx, dcc, html, set_props
from dash.exceptions import PreventUpdate

from scuc_app import ui
from scuc_app.config import MAX_UPLOAD_BYTES
from scuc_app.importing.attempt import KINDS, Upload, attempt
from scuc_app.importing.controls import DATE, MONTH, control_id
from scuc_app.importing.preview import answer, preview
from scuc_app.workspace import Scenario, current_workspace
from scuc_core.errors import InputError
from scuc_core.readers.files import File
from scuc_core.readers.load import pandapower_networks
from scuc_core.readers.tables import template
from scuc_core.readers.tables.glance import Kind, likely_kind
from scuc_core.results.spreadsheet import to_csv, to_excel
from scuc_core.study import Study

INVITATION = "Bring your own weather, load, breaker records, units or network."
FORMATS = {
    "weather": "EPW, TMY3, NSRDB, PVGIS, Open-Meteo, NASA POWER, NOAA LCD, DWD, or any table. "
    "Choose several files at once for several stations.",
    "load": "An hourly table with the total load, or a column for each load, bus or plant.",
    "breakers": "Each breaker's count of operations, or a log of when it opened and closed.",
    "units": "A row for each unit to change or add, with any of its limits and costs.",
    "network": "MATPOWER .m or .mat, pandapower .json or .xlsx, PGLib-UC .json, or a downloaded scenario.",
}
TEMPLATES = {
    "weather": {"weather": "Weather"},
    "load": {"load": "Total load", "loads": "Each load", "renewables": "Wind and solar"},
    "breakers": {"breakers": "Counts", "breaker-log": "Event log"},
    "units": {"units": "Units"},
}
PAGES = {"weather": "/weather", "breakers": "/breakers"}
UPLOAD = State("import-upload", "data")


@ui.register("/import", "Import", "Inputs", 4, "upload")
def layout(scenario: Scenario, query: ui.Query) -> Any:
    words = [
        ui.icon("cloud-arrow-up"),
        html.Div("Drop a file here, or", className="drop-words"),
        ui.button("Choose a file", size="sm"),
        html.P(f"Up to {MAX_UPLOAD_BYTES // 10**6} MB at a time.", className="note"),
    ]
    drop = dcc.Upload(
        words, id="import-files", multiple=True, className="drop-zone", className_active="drop-zone over"
    )
    start = [
        html.Div(drop, **ui.attributes(data_most_bytes=MAX_UPLOAD_BYTES)),
        html.Div(id="import-refused", className="refused", role="alert"),
    ]
    detail = "You see what was understood, and can correct it, before anything changes."
    return ui.page(
        ui.header("Import", html.Span(INVITATION, id="import-answer"), detail),
        html.Div(start, id="import-start"),
        html.Div(id="import-preview", className="stack"),
        _formats(scenario.study),
        dcc.Store("import-upload"),
        dcc.Store("import-expected", data=query["kind"] if query.get("kind") in KINDS else "weather"),
        dcc.Download("import-template"),
    )


def _formats(study: Study) -> Any:
    networks = dbc.Select(
        list(pandapower_networks()), id="import-bundled", placeholder="Or one of pandapower's", size="sm"
    )

    def offers(kind: str) -> Any:
        if kind == "network":
            return ui.labelled("One of pandapower's networks", networks)
        wanted = {
            key: name for key, name in TEMPLATES[kind].items() if key != "renewables" or study.renewables
        }
        return ui.toolbar(
            [ui.button(name, {"template": key}, "download", size="sm") for key, name in wanted.items()]
        )

    tiles = [
        html.Div([html.H3(name), html.P(FORMATS[kind], className="note"), offers(kind)], className="tile")
        for kind, name in KINDS.items()
    ]
    return ui.card(
        "Formats and templates",
        html.Div(tiles, className="tiles"),
        note="A template holds this scenario's values. Change them, and import it.",
        actions=ui.choice("import-template-form", {"csv": "CSV", "xlsx": "Excel"}),
    )


@callback(
    Input("import-files", "contents"),
    State("import-files", "filename"),
    State("import-expected", "data"),
    ui.TAB,
    prevent_initial_call=True,
)
def _receive(contents: list[str] | None, names: list[str], expected: Kind, tab: ui.Tab) -> None:
    if not contents:
        raise PreventUpdate
    set_props("import-files", {"contents": None})  # So that the same file can be chosen again.
    files = [
        File(name[-200:], base64.b64decode(data.partition(",")[2]))
        for name, data in zip(names, contents, strict=True)
    ]
    kind = likely_kind(files[0], ui.scenario_of(tab).study) or expected
    kept = [[file.name, current_workspace().attach(file.name, file.data)] for file in files]
    set_props("import-upload", {"data": Upload(files=kept, kind=kind, options={}, date=None)})


@callback(Input("import-bundled", "value"), prevent_initial_call=True)
def _choose_bundled(name: str | None) -> None:
    if name:
        set_props(
            "import-upload", {"data": Upload(files=[[name, ""]], kind="network", options={}, date=None)}
        )
        set_props("import-bundled", {"value": None})


@callback(
    Output("import-answer", "children"),
    Output("import-preview", "children"),
    Input("import-upload", "data"),
    ui.TAB,
    running=[(Output("import-preview", "className"), "stack reading", "stack")],
    prevent_initial_call=True,
)
def _show(upload: Upload | None, tab: ui.Tab) -> tuple[str, Any]:
    if not upload:
        return INVITATION, None
    study = ui.scenario_of(tab).study
    made = attempt(upload, study, current_workspace().data_dir)
    return answer(made, study), preview(made, study, [name for name, _ in upload["files"]])


def _corrected(upload: Upload, controls: list[dict[str, Any]]) -> Upload:
    """The upload with what the controls say. An option whose control is not shown stays."""
    values = {control["id"]["import-option"]: str(control.get("value") or "").strip() for control in controls}
    month, day = values.pop(MONTH, None), values.pop(DATE, None)
    options = {name: value for name, value in (upload["options"] | values).items() if value}
    date = month if month and day and month[:7] != day[:7] else day or upload["date"]
    return Upload(files=upload["files"], kind=upload["kind"], options=options, date=date)


@callback(Input(control_id(cast(str, ALL)), "value"), UPLOAD, prevent_initial_call=True)
def _correct(_values: list[Any], upload: Upload | None) -> None:
    if not upload or not ctx.inputs_list[0]:
        raise PreventUpdate
    changed = _corrected(upload, ctx.inputs_list[0])
    # Controls also report all together when they are drawn, and the picker then gives its first day.
    if changed["options"] != upload["options"] or (len(ctx.triggered) == 1 and changed != upload):
        set_props("import-upload", {"data": changed})


@callback(Input("import-kind", "value"), UPLOAD, prevent_initial_call=True)
def _change_kind(kind: Kind, upload: Upload | None) -> None:
    if upload and kind in KINDS and kind != upload["kind"]:
        set_props("import-upload", {"data": Upload(files=upload["files"], kind=kind, options={}, date=None)})


@callback(Input("import-discard", "n_clicks"), prevent_initial_call=True)
def _discard(clicks: int | None) -> None:
    if clicks:
        set_props("import-upload", {"data": None})


@callback(
    Input("import-apply", "n_clicks"),
    State(control_id(cast(str, ALL)), "value"),
    UPLOAD,
    ui.TAB,
    prevent_initial_call=True,
)
def _apply(clicks: int | None, _values: list[Any], upload: Upload | None, tab: ui.Tab) -> None:
    if not clicks or not upload:
        raise PreventUpdate
    workspace, corrected = current_workspace(), _corrected(upload, ctx.states_list[0])
    names = ui.listing([name for name, _ in upload["files"]])

    def change(study: Study) -> Study:
        made = attempt(corrected, study, workspace.data_dir)
        if made.study is None:
            raise InputError(made.error)
        return made.study

    if upload["kind"] == "network":
        ui.show(workspace.create(change(ui.scenario_of(tab).study)), "/system")
        ui.alert(f"Opened {names} as a new scenario.")
    else:
        ui.show(ui.edit(tab, change), PAGES.get(upload["kind"], "/system"))
        ui.alert(f"Imported {names}. Undo is in the bar above.")


@callback(
    Output("import-template", "data"),
    Input({"template": ALL}, "n_clicks"),
    State("import-template-form", "value"),
    ui.TAB,
    prevent_initial_call=True,
)
def _download(clicks: list[int | None], form: str, tab: ui.Tab) -> Any:
    if not any(clicks):
        raise PreventUpdate
    kind, scenario = ctx.triggered_id["template"], ui.scenario_of(tab)
    table = template(kind, scenario.study)
    data = to_excel({kind: table}) if form == "xlsx" else to_csv(table).encode("utf-8-sig")
    return dcc.send_bytes(data, ui.file_name(f"{scenario.name} {kind}", "xlsx" if form == "xlsx" else "csv"))
