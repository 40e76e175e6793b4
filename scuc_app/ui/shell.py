"""The frame around every page: the menu, the scenario's bar with Solve, and the hour bar."""

from __future__ import annotations

from typing import Any, get_args

import dash
import dash_bootstrap_components as dbc
from dash import (
    ClientsideFunction,
    Input,
    Output,
    State,
    callback,
    clientside_callback,
    ctx,
    dcc,
    html,
    no_update,
)

from scuc_app.ui import jobs
from scuc_app.ui.blocks import attributes, badge, button, icon, icon_button, notice
from scuc_app.ui.routing import Group
from scuc_app.ui.runs import run_to_show, solve_state
from scuc_app.ui.state import EDITED, TAB, Tab, alert, go_to, scenario_of, show, watch_solve
from scuc_app.workspace import Job, Scenario, current_workspace


def layout() -> html.Div:
    """The same for every visitor; callbacks fill in whose it is."""
    lost = notice(
        "The server is not answering, so changes are not being saved.", "error", reload_button("Reload")
    )
    content = [html.Div(lost, id="offline"), _progress(), dash.page_container]
    frame = [_topbar(), html.Main(content, id="content", tabIndex=-1), _hourbar()]
    return html.Div(
        [
            html.A("Skip to the page", href="#content", className="skip"),
            _sidebar(),
            html.Div(className="scrim"),
            html.Div(frame, className="frame"),
            html.Div(id="alerts", **attributes(aria_live="polite")),
            dcc.Location("address", refresh="callback-nav"),
            dcc.Store("hour", data=1),
            *(dcc.Store(name) for name in ("tab", "redraw", "solve-asked", "solve-started", "solve-state")),
            dcc.Interval("solve-tick", interval=jobs.SOLVE_POLL_MS, max_intervals=0),
        ]
    )


def reload_button(text: str) -> html.Button:
    """Loads the page afresh."""
    return html.Button(text, className="btn btn-light btn-sm", **attributes(data_reload=""))


def _sidebar() -> html.Nav:
    items: list[Any] = []
    for group in get_args(Group):
        pages = [page for page in dash.page_registry.values() if page.get("group") == group]
        items.append(html.Div(group, className="nav-group") if pages else None)
        items += [dbc.NavLink([icon(p["symbol"]), p["name"]], href=p["path"], active="exact") for p in pages]
    logo = html.Img(src="/assets/logo.svg", alt="", width=26, height=26)
    brand = dcc.Link([logo, "SCUC Explorer"], href="/", className="brand")
    return html.Nav([brand, *items], className="sidebar", **attributes(aria_label="Pages"))


def _topbar() -> html.Div:
    name = dcc.Link("", id="scenario-name", href="/scenarios", title="Scenarios")
    return html.Div(
        [
            icon_button("menu-button", "list", "Menu", aria_expanded="false"),
            html.Div([name, html.Div(id="scenario-status", role="status")], className="bar-scenario"),
            icon_button("undo", "arrow-counterclockwise", "Undo"),
            icon_button("redo", "arrow-clockwise", "Redo"),
            html.Button(
                [icon("play-fill"), "Solve"],
                id="solve",
                className="btn btn-primary",
                **attributes(data_solve=""),
            ),
        ],
        className="topbar",
    )


def _progress() -> html.Div:
    stop = button("Stop", "solve-stop", "stop-fill", title="Stop, and keep the best schedule so far")
    return html.Div(
        [html.Div(id="solve-progress", className="job-status"), stop], className="job", id="solving"
    )


def _hourbar() -> html.Div:
    named = attributes(aria_label="Play through the hours", aria_pressed="false")
    play = html.Button(
        [icon("play-fill"), icon("pause-fill")], id="hour-play", className="icon-button", **named
    )
    parts = [play, html.Span(id="hour-name"), html.Div(id="hour-track"), html.Span(id="hour-clock")]
    return html.Div(parts, className="hourbar")


def _status(scenario: Scenario, last: Job | None) -> Any:
    if last and last.active:
        spinner = html.Span(className="spinner-border")
        return html.Span([spinner, "Solving" if last.state == "running" else "Queued"], className="pill info")
    run = run_to_show(scenario)
    if run and run.matches(scenario):
        result = run.result
        if result is None or result.schedule is None:
            return badge("No schedule", "error")
        return (
            badge("Results up to date", "good")
            if result.summary["verified"]
            else badge("Unverified", "error")
        )
    if last and last.state in ("failed", "interrupted") and last.matches(scenario):
        return badge("Solve failed", "error")
    return badge("Results out of date", "warning") if run else badge("Not solved yet", "info")


@callback(
    Output("scenario-name", "children"),
    Output("scenario-status", "children"),
    Output("undo", "disabled"),
    Output("redo", "disabled"),
    Output("solve-progress", "children"),
    Output("solve-stop", "children"),
    Output("solve-state", "data"),
    Output("solve-tick", "max_intervals"),
    Output("solve-tick", "interval"),
    EDITED,
    Input("solve-started", "data"),
    Input("solve-tick", "n_intervals"),
    State("solve-state", "data"),
    prevent_initial_call=True,
)
def _refresh(tab: Tab, _started: str, ticks: int | None, known: list[Any] | None) -> tuple:
    scenario = scenario_of(tab)
    last = current_workspace().latest(scenario.id)
    state = solve_state(scenario)
    active = last if last and last.active else None
    return (
        scenario.name,
        dcc.Link(_status(scenario, last), href="/"),
        not scenario.can_undo,
        not scenario.can_redo,
        active and jobs.status(active),
        "Cancel" if active and active.state == "queued" else [icon("stop-fill"), "Stop"],
        no_update if state == known else state,
        (ticks or 0) + bool(active),
        jobs.poll_ms(active, jobs.SOLVE_POLL_MS),
    )


clientside_callback(ClientsideFunction("solve", "awaitNews"), Input("solve-state", "data"))


@callback(Input("solve-asked", "data"), TAB, State("address", "pathname"), prevent_initial_call=True)
def _solve(_asked: float, tab: Tab, path: str) -> None:
    workspace, scenario = current_workspace(), scenario_of(tab)
    last = workspace.latest(scenario.id)
    if last and last.active and not last.matches(scenario):
        workspace.stop(last.id)
    if workspace.solve(scenario.id).reused:
        alert("These inputs were solved before, so this is the stored result.")
    watch_solve()
    groups = {page["path"]: page.get("group") for page in dash.page_registry.values()}
    if groups.get(path) == "Inputs" and path != "/solve":
        go_to("/")


@callback(Input("solve-stop", "n_clicks"), TAB, prevent_initial_call=True)
def _stop(_clicks: int, tab: Tab) -> None:
    if last := current_workspace().latest(tab["id"]):
        current_workspace().stop(last.id)
    watch_solve()


@callback(Input("undo", "n_clicks"), Input("redo", "n_clicks"), TAB, prevent_initial_call=True)
def _step(_undos: int, _redos: int, tab: Tab) -> None:
    workspace = current_workspace()
    show((workspace.undo if ctx.triggered_id == "undo" else workspace.redo)(tab["id"], tab["revision"]))
