"""Conductor lab: sliders drive one conductor's heat balance and its response to a step in current."""

from __future__ import annotations

import math
from typing import Any

import dash_bootstrap_components as dbc
from dash import ALL, Input, Output, State, callback, ctx, dcc, html
from dash.exceptions import PreventUpdate

from scuc_app import ui
from scuc_app.figures import bench
from scuc_app.teaching.facts import settled
from scuc_app.workspace import Scenario
from scuc_core.experiments.conductor import Bench, StepResponse, step_response

_STANDARDS = {"ieee738": "IEEE 738", "cigre601": "CIGRE 601"}
_SLIDERS = {
    "current_before_a": ("Current before the step (A)", 0, 3000, 1),
    "current_a": ("Current after the step (A)", 0, 3000, 1),
    "wind_speed_m_s": ("Wind (m/s)", 0, 15, 0.01),
    "wind_angle_deg": ("Wind's angle to the line (°)", 0, 90, 1),
    "air_temperature_c": ("Air (°C)", -20, 50, 0.1),
    "irradiance_w_m2": ("Sun (W/m²)", 0, 1200, 1),
    "max_temperature_c": ("Temperature limit (°C)", 40, 250, 1),
}
_START = {"current_before_a": 800, "current_a": 1200}


@ui.register("/lab", "Conductor lab", "Explore", 3, "thermometer-sun")
def layout(scenario: Scenario, query: ui.Query) -> Any:
    stated = {key: value for key, value in query.items() if key in Bench.model_fields}
    setup, conductors = Bench.parse(_START | stated, "The address"), scenario.study.all_conductors()
    options = [
        {"value": name, "label": f"{name}, {entry.diameter_mm:g} mm"} for name, entry in conductors.items()
    ]
    chosen = setup.conductor if setup.conductor in conductors else "Drake"
    sliders = []
    for key, (name, low, high, step) in _SLIDERS.items():
        value = getattr(setup, key)
        slider = ui.slider({"lab": key}, min(low, value), max(high, value), step, value, updatemode="drag")
        sliders.append(ui.field(name, slider))
    controls = ui.card(
        None,
        ui.field("Conductor", dbc.Select(options, chosen, id="lab-conductor")),
        ui.field("Standard", ui.choice("lab-standard", _STANDARDS, setup.standard)),
        *sliders,
        id="lab-controls",
    )
    charts = ui.page(
        ui.chart("Step response", None, id="lab-response", height=270),
        ui.columns(
            ui.chart(ui.term("Heat balance"), None, id="lab-balance", height=250),
            ui.chart("Heat terms, once settled", None, id="lab-terms", height=250),
        ),
    )
    return ui.page(
        ui.header("Conductor lab", html.Span("\N{NO-BREAK SPACE}", id="lab-answer")),
        html.Div(id="lab-figures"),
        ui.columns(controls, charts, widths=(3, 7)),
        dcc.Store("lab-fixed", data={"elevation_m": setup.elevation_m, "minutes": setup.minutes}),
    )


def _answer(found: StepResponse) -> str:
    amps, limit = ui.number(found.bench.current_a, "A"), ui.number(found.bench.max_temperature_c, "°C")
    if found.minutes_to_limit == math.inf:
        return (
            f"At {amps} the conductor settles at {ui.number(found.steady_c, '°C')}, within its {limit} limit."
        )
    if found.minutes_to_limit == 0:
        return f"The conductor is above its {limit} limit already, and at {amps} it stays there."
    return f"At {amps} the conductor reaches its {limit} limit in {found.minutes_to_limit:.1f} minutes."


def _figures(found: StepResponse) -> Any:
    setup = found.bench
    other = next(key for key in _STANDARDS if key != setup.standard)
    other_amps = float(setup.replace(standard=other).span().ampacity(setup.max_temperature_c))
    safe = found.minutes_to_limit == math.inf
    return ui.stats(
        ui.stat(
            ui.term("Ampacity"),
            ui.number(found.ampacity_a, "A"),
            f"{ui.number(other_amps, 'A')} by {_STANDARDS[other]}",
        ),
        ui.stat(
            "Settles at",
            settled(found.steady_c, 1),
            f"from {settled(found.start_c, 1)}",
            None if safe else "error",
        ),
        ui.stat(
            "Time to the limit",
            "Never" if safe else ui.number(found.minutes_to_limit, "min", 1),
            "if nobody acts",
        ),
        ui.stat(
            ui.term("Time constant", "thermal inertia"),
            ui.number(found.time_constant_minutes, "min", 1),
            "to cover 63% of the change",
        ),
    )


@callback(
    Output("lab-answer", "children"),
    Output("lab-figures", "children"),
    Output("lab-response", "figure"),
    Output("lab-balance", "figure"),
    Output("lab-terms", "figure"),
    Input({"lab": ALL}, "value"),
    Input("lab-conductor", "value"),
    Input("lab-standard", "value"),
    State("lab-fixed", "data"),
    ui.TAB,
)
def _draw(values: list[float | None], name: str, standard: str, fixed: dict[str, Any], tab: ui.Tab) -> tuple:
    if None in values:  # a box is being typed in
        raise PreventUpdate
    levels = {item["id"]["lab"]: value for item, value in zip(ctx.inputs_list[0], values, strict=True)}
    conductor = ui.scenario_of(tab).study.all_conductors().get(name, name)
    found = step_response(conductor=conductor, standard=standard, **fixed, **levels)
    return _answer(found), _figures(found), bench.response(found), bench.balance(found), bench.terms(found)
