"""Network: the one-line diagram hour by hour, any line's details, and what happens if it trips."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING, Any

import dash_bootstrap_components as dbc
from dash import ClientsideFunction, Input, Output, State, callback, clientside_callback, ctx, dcc, html

from scuc_app import ui
from scuc_app.figures import lines, ratings
from scuc_app.figures.diagram import trip_data
from scuc_app.teaching.diagram import Diagram
from scuc_app.teaching.facts import line_facts, settled
from scuc_app.workspace import Job
from scuc_core.errors import InputError
from scuc_core.experiments.trip import Trip, trip

if TYPE_CHECKING:
    from scuc_core.results.result import Result

LINE = Input("network-line", "value")
DIAGRAM = Diagram("network", LINE, Input("network-tripped", "data"))
_FULL = 0.99
_MOST_ROWS = 8
_ALL_COLUMNS = {
    "branch": "Line",
    "p_mw_before": "Before (MW)",
    "p_mw": "After (MW)",
    "steady_temperature_c": "Settles at (°C)",
    "minutes_to_limit": "Minutes to limit",
}


@ui.register_result("/network", "Network", "Results", 2, "diagram-3")
def layout(result: Result, run: Job) -> Any:
    study = result.study
    if study.settings.network == "none" or not study.branches:
        text = "The settings ignore the network." if study.branches else "This system has no branches."
        return ui.page(
            ui.header("Network", "There are no flows to show."),
            ui.empty("No network", text, symbol="diagram-3"),
        )
    loading = result.branches.loading.fillna(-1.0).round(3)
    worst = result.branches.loc[loading.idxmax()]
    row = int(loading.idxmax()) % len(study.branches)
    return ui.page(
        ui.header(
            "Network",
            _answer(result, worst),
            "Click a line to inspect it or trip it.",
            ui.verdict_badge(result),
        ),
        ui.columns(DIAGRAM.layout({"": result}), _inspector(result, row), widths=(7, 3)),
        html.Div(id="network-trip-result"),
        html.Div(_line_charts(result, row), id="network-charts"),
        dcc.Store("network-facts", data=line_facts(result, row)),
        dcc.Store("network-tripped"),
    )


def _answer(result: Result, worst: Any) -> str:
    table = result.branches
    full = table[table.loading >= _FULL]
    if math.isnan(worst.loading):
        return "No branch has a rating, so none limits the flow."
    if full.empty:
        share = ui.percent(worst.loading, 0)
        return f"No line is full in normal operation: {worst.branch} peaks at {share}, in hour {worst.hour}."
    names = full.branch.value_counts().index.tolist()
    subject, which = ("Lines run", f": {ui.listing(names)}") if names[1:] else (f"Line {names[0]} runs", "")
    beyond = f", at up to {ui.percent(worst.loading, 0)} of the rating" * bool(worst.loading > 1.005)
    hours = f"{full.hour.nunique()} of {ui.count(result.study.hours, 'hour')}"
    return f"{subject} full in {hours}{beyond}{which}."


def _inspector(result: Result, row: int) -> Any:
    options = [
        {"value": str(number), "label": f"{branch.kind.capitalize()} {branch.name}"}
        for number, branch in enumerate(result.study.branches)
    ]
    buttons = [
        ui.button("Trip this line", "network-trip", "lightning-charge-fill", primary=True),
        ui.button("Restore", "network-restore", "arrow-counterclockwise", disabled=True),
    ]
    return ui.card(
        html.Span("As scheduled", id="network-hour"),
        ui.labelled("Line", dbc.Select(options, str(row), id="network-line")),
        html.Dl(id="network-rows", className="facts"),
        ui.toolbar(buttons),
        html.Div(id="network-verdict"),
        dcc.Link("Try this conductor in the lab", id="network-lab", href="/lab"),
        id="network-inspector",
    )


def _line_charts(result: Result, row: int) -> Any:
    name = result.study.branches[row].name
    charts = [ui.chart(f"Current in {name}", ratings.current(result, name), id="network-current", height=280)]
    if name in result.temperatures:
        charts += [
            ui.chart("Temperature", ratings.temperature(result, name), id="network-temperature", height=280),
            ui.chart(ui.term("Heat balance"), lines.heat_terms(result, name), id="network-heat", height=280),
        ]
    return ui.columns(*charts)


def _trip_cards(result: Result, found: Trip) -> Any:
    table = found.branches[found.branches.closed == 1]
    table = table.assign(soonest=table.minutes_to_limit.fillna(math.inf))
    table = table.sort_values(["soonest", "loading"], ascending=[True, False])
    rows = [
        [
            line.branch,
            "Never" if line.minutes_to_limit == math.inf else ui.number(line.minutes_to_limit, "min", 1),
            settled(line.steady_temperature_c),
            ui.percent(line.loading, 0),
            f"{abs(line.p_mw_before):,.0f} \N{RIGHTWARDS ARROW} {abs(line.p_mw):,.0f}",
        ]
        for line in table.head(_MOST_ROWS).itertuples()
    ]
    loading = ui.tip("Loading", "Against the hour's dynamic rating, where the line has one.")
    head = ["Line", "Time to limit", "Settles at", loading, "Flow (MW)"]
    everything = ui.details(f"All {len(table)} closed branches", ui.data_table(table.round(2), _ALL_COLUMNS))
    flows = ui.card(
        f"After {found.branch} trips in hour {found.hour}",
        ui.table(head, rows, numeric=range(1, 5)),
        everything if len(table) > _MOST_ROWS else None,
        html.Ul([html.Li(note) for note in found.notes], className="notes"),
    )
    if not table.temperature_c.notna().any():
        return flows
    warming = ratings.after_trip(result.study, found.branches, found.temperatures)
    return ui.columns(flows, ui.chart(ui.term("Thermal inertia"), warming, id="network-warming"))


clientside_callback(
    ClientsideFunction("network", "choose"),
    Output("network-line", "value"),
    Input(DIAGRAM.graph, "clickData"),
    prevent_initial_call=True,
)
clientside_callback(
    ClientsideFunction("network", "facts"),
    Output("network-hour", "children"),
    Output("network-rows", "children"),
    Output("network-trip", "disabled"),
    Output("network-lab", "href"),
    Output("network-lab", "style"),
    ui.HOUR,
    Input("network-facts", "data"),
)


@callback(
    Output("network-facts", "data"),
    Output("network-charts", "children"),
    LINE,
    ui.SHOWN,
    prevent_initial_call=True,
)
def _choose(row: str, shown: dict[str, Any]) -> tuple:
    result = ui.result_of(shown)
    return line_facts(result, int(row)), _line_charts(result, int(row))


@callback(
    Output("network-tripped", "data"),
    Output("network-verdict", "children"),
    Output("network-trip-result", "children"),
    Output("network-restore", "disabled"),
    Input("network-trip", "n_clicks"),
    Input("network-restore", "n_clicks"),
    State("network-line", "value"),
    State("hour", "data"),
    ui.SHOWN,
    running=[(Output("network-verdict", "className"), "working", "")],
    prevent_initial_call=True,
)
def _trip(_trips: int, _restores: int, row: str, hour: int, shown: dict[str, Any]) -> tuple:
    if ctx.triggered_id == "network-restore":
        return None, None, None, True
    result = ui.result_of(shown)
    try:
        found = trip(result, result.study.branches[int(row)].name, min(hour, result.study.hours))
    except InputError as error:
        return None, ui.notice(str(error), "error"), None, False
    return (
        trip_data(found),
        ui.notice(found.headline, "good" if found.harmless else "warning"),
        _trip_cards(result, found),
        False,
    )
