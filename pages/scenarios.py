"""Scenarios: name, copy, share, download and delete them, start new ones, and look back at runs."""

from __future__ import annotations

import base64
import time
from typing import Any

import dash_bootstrap_components as dbc
import flask
from dash import ALL, Input, Output, State, callback, ctx, dcc, html, set_props
from dash.exceptions import PreventUpdate

from scuc_app import ui
from scuc_app.config import MAX_UPLOAD_BYTES
from scuc_app.ui import verdicts
from scuc_app.workspace import Job, Scenario, current_workspace
from scuc_core.readers.load import SUFFIXES, bundled_cases, load, load_bytes

_MOST_RUNS = 15


@ui.register("/scenarios", "Scenarios", "Inputs", 6, "folder2-open")
def layout(scenario: Scenario, query: ui.Query) -> Any:
    workspace = current_workspace()
    scenarios, runs = workspace.scenarios(), workspace.runs(scenario.id)
    name = dbc.Input(id="scenarios-name", value=scenario.name, maxLength=200, n_submit=0)
    current = ui.card(
        "This scenario",
        html.Div([ui.field("Name", name), ui.button("Save", "scenarios-save")], className="input-row"),
        ui.toolbar(
            [
                ui.button("Duplicate", _action("duplicate", scenario.id), "copy"),
                ui.button("Download", "scenarios-download", "download"),
                ui.button("Share a link", _action("share", ""), "link-45deg"),
                ui.button("Delete", _action("delete", scenario.id), "trash3"),
            ]
        ),
        html.Div(id="scenarios-link"),
        note="Duplicate it before an experiment, to keep this version.",
    )
    return ui.page(
        ui.header(
            "Scenarios",
            f"You are working on '{scenario.name}'.",
            "Every edit is saved as you make it, for this browser alone. Undo and redo are in the bar above.",
        ),
        ui.columns(current, _list(scenarios, scenario)),
        _runs(runs, scenario),
        _new(),
        dcc.Download("scenarios-file"),
    )


def _action(verb: str, target: str) -> dict[str, str]:
    return {"scenarios": verb, "target": target}


def _age(moment: float) -> str:
    seconds = time.time() - moment
    for length, unit in ((86400, "day"), (3600, "hour"), (60, "minute")):
        if seconds >= length:
            return f"{ui.count(int(seconds // length), unit)} ago"
    return "just now"


def _list(scenarios: list[Scenario], current: Scenario) -> Any:
    def controls(scenario: Scenario) -> Any:
        if scenario.id == current.id:
            return ui.badge("In use", "good")
        delete = ui.icon_button(_action("delete", scenario.id), "trash3", f"Delete {scenario.name}")
        return ui.toolbar([ui.button("Open", _action("open", scenario.id), size="sm"), delete])

    rows = [[scenario.name, _age(scenario.updated), controls(scenario)] for scenario in scenarios]
    return ui.card("Your scenarios", ui.table(["Name", "Edited", ""], rows, numeric=[2]), id="scenarios-list")


def _runs(runs: list[Job], scenario: Scenario) -> Any:
    if not runs:
        return ui.card(
            "Runs",
            ui.empty("No runs yet", "Each solve of this scenario is kept here.", symbol="clock-history"),
        )
    rows = [
        [
            _age(run.created),
            [verdicts.model_words(result.summary), html.Div(_remark(run, scenario), className="note")],
            ui.money(result.summary["total_cost"]),
            ui.verdict_badge(result),
            ui.toolbar(
                [
                    ui.button("View", href=f"/?run={run.id}", size="sm"),
                    ui.icon_button(
                        _action("revert", run.id), "box-arrow-in-left", "Go back to this run's inputs"
                    ),
                    ui.icon_button(_action("share", run.id), "link-45deg", "Share this run"),
                    ui.icon_button(_action("forget", run.id), "trash3", "Delete this run"),
                ]
            ),
        ]
        for run in runs[:_MOST_RUNS]
        if (result := run.result)
    ]
    note = f"The latest {_MOST_RUNS} of {len(runs)}." if len(runs) > _MOST_RUNS else None
    table = ui.table(["When", "Model", "Total cost", "Check", ""], rows, numeric=[2, 4])
    table.className += " as-cards"  # type: ignore[attr-defined]
    compare = ui.button("Compare runs", href="/compare", size="sm")
    return ui.card("Runs", table, note=note, actions=compare, id="scenarios-runs")


def _remark(run: Job, scenario: Scenario) -> str:
    remarks = (
        "The present inputs" if run.matches(scenario) else "Other inputs",
        run.state == "stopped" and "stopped early",
    )
    return ", ".join(remark for remark in remarks if remark)


def _new() -> Any:
    cases = [
        html.Div(
            [
                html.H3(name),
                html.P(text, className="note"),
                ui.button(f"Start from {name}", _action("case", name), size="sm"),
            ],
            className="tile",
        )
        for name, text in bundled_cases().items()
    ]
    words = f"A scenario, MATPOWER, pandapower or PGLib-UC file of up to {MAX_UPLOAD_BYTES // 10**6} MB."
    upload = dcc.Upload(
        [
            html.H3("Your own file"),
            html.P(words, className="note"),
            html.P(id="import-refused", className="note refused", role="alert"),
            ui.button("Upload", symbol="upload", size="sm"),
        ],
        id="scenarios-upload",
        accept=",".join(SUFFIXES),
        max_size=MAX_UPLOAD_BYTES,
        className="tile drop",
    )
    limited = html.Div(upload, className="fill", **ui.attributes(data_most_bytes=MAX_UPLOAD_BYTES))
    return ui.card("Start a new scenario", html.Div([*cases, limited], className="tiles"))


def _link(path: str) -> Any:
    # Behind a proxy, only the browser knows the address that others can reach. The guards have vetted it.
    origin = flask.request.origin or flask.request.host_url.rstrip("/")
    box = dbc.Input(id="scenarios-url", value=origin + path, readonly=True, autoFocus=True)
    copy = html.Button("Copy", className="btn btn-light", **ui.attributes(data_copy="scenarios-url"))
    hint = "It opens a copy of the scenario and its run as they are now. Your own stays private."
    return [
        html.Div([ui.field("Link", box), copy], className="input-row"),
        html.P(hint, className="note mt-1"),
    ]


@callback(Input({"scenarios": ALL, "target": ALL}, "n_clicks"), ui.TAB, prevent_initial_call=True)
def _act(_clicks: list[int | None], tab: ui.Tab) -> None:
    if len(ctx.triggered) != 1 or not ctx.triggered[0]["value"]:  # Buttons also report when they appear.
        raise PreventUpdate
    workspace, verb, target = current_workspace(), ctx.triggered_id["scenarios"], ctx.triggered_id["target"]
    match verb:
        case "open":
            ui.show(workspace.open(target))
        case "duplicate":
            ui.show(workspace.duplicate(target))
        case "case":
            scenario = workspace.create(load(target))
            workspace.solve(scenario.id)
            ui.show(scenario, "/")
        case "delete":
            name = workspace.scenario(target).name
            workspace.delete(target)
            ui.show(workspace.scenario(None if target == tab["id"] else tab["id"]))
            ui.alert(f"Deleted '{name}'.", "info", ui.button("Undo", _action("restore", target), size="sm"))
        case "restore":
            scenario = workspace.restore(target)
            ui.show(scenario)
            ui.alert(f"Restored '{scenario.name}'.")
        case "revert":
            ui.show(ui.edit(tab, lambda _: workspace.job(target).study))
            ui.alert("The scenario has that run's inputs again.")
        case "forget":
            workspace.delete_job(target)
            ui.show(ui.scenario_of(tab))
        case "share":
            set_props("scenarios-link", {"children": _link(workspace.share(tab["id"], target or None))})


@callback(
    Input("scenarios-save", "n_clicks"),
    Input("scenarios-name", "n_submit"),
    State("scenarios-name", "value"),
    ui.TAB,
    prevent_initial_call=True,
)
def _rename(_clicks: int, _submits: int, name: str | None, tab: ui.Tab) -> None:
    current_workspace().rename(tab["id"], name or "")
    ui.show(ui.scenario_of(tab))
    ui.alert("Saved.")


@callback(
    Output("scenarios-file", "data"),
    Input("scenarios-download", "n_clicks"),
    ui.TAB,
    prevent_initial_call=True,
)
def _download(_clicks: int, tab: ui.Tab) -> Any:
    scenario = ui.scenario_of(tab)
    text = scenario.study.replace(name=scenario.name).to_json()
    return dcc.send_string(text, ui.file_name(scenario.name, "json"))


@callback(
    Input("scenarios-upload", "contents"), State("scenarios-upload", "filename"), prevent_initial_call=True
)
def _upload(contents: str | None, filename: str) -> None:
    if not contents:
        raise PreventUpdate
    set_props("scenarios-upload", {"contents": None})  # So that the same file can be chosen again.
    study = load_bytes(base64.b64decode(contents.partition(",")[2]), filename)
    ui.show(current_workspace().create(study), "/system")
    ui.alert(
        f"Opened {filename}. Its sources, and any defaults that were filled in, are at the foot of this page."
    )
