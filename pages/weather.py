"""Weather: the hourly table, presets and sliders, and the ratings that they give."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any
from urllib.parse import urlencode

import dash_bootstrap_components as dbc
from dash import ALL, Input, Output, State, callback, ctx, dcc, html, set_props
from dash.exceptions import PreventUpdate

from scuc_app import ui
from scuc_app.editing import weather
from scuc_app.editing.parts import renaming, unused, without
from scuc_app.figures import inputs, style
from scuc_app.ui.sheet import Sheet
from scuc_app.workspace import Scenario
from scuc_core.study import Study

if TYPE_CHECKING:
    from scuc_core.physics.lines import Lines

HOURS = Sheet("weather", weather.Hours, most_rows=24)
ADJUSTMENTS = Sheet("adjustments", weather.Adjustments)
# Words, lowest, highest and step.
SLIDERS = {
    weather.WIND: ("Mean wind (m/s)", 0, 15, 0.1),
    weather.AIR: ("Warmest air (°C)", -20, 50, 0.5),
    weather.SUN: ("Strongest sun (W/m²)", 0, 1200, 10),
}
STATION, EVERYWHERE = (
    State("weather-station", "value"),
    State("weather-everywhere", "value", allow_optional=True),
)


@ui.register("/weather", "Weather", "Inputs", 1, "cloud-sun")
def layout(scenario: Scenario, query: ui.Query) -> Any:
    study = scenario.study
    presets = [
        ui.button(preset.name, {"preset": key}, preset.symbol, size="sm")
        for key, preset in weather.PRESETS.items()
    ]
    upload = ui.button("Import a file", symbol="upload", href="/import", size="sm")
    if not study.weather:
        text = "Start from a preset, or import a weather file. Until then, lines keep their static ratings."
        return ui.page(
            ui.header("Weather", "This scenario has no weather."),
            ui.empty("No weather yet", text, ui.toolbar([*presets, upload]), "cloud-sun"),
        )
    station = weather.station_named(study, query.get("station"))
    lines = _lines(study)
    choices = [{"value": str(row), "label": f"Line {study.branches[row].name}"} for row in lines.rows]
    picker = dbc.Select(
        [{"value": "all", "label": "All lines"}, *choices], "all", id="weather-line", size="sm"
    )
    levels = _levels(study, station.name)
    sliders = [
        ui.field(name, ui.slider({"level": field}, min(low, level), max(high, level), step, level))
        for (field, (name, low, high, step)), level in zip(SLIDERS.items(), levels, strict=True)
    ]
    everywhere = dbc.Switch(id="weather-everywhere", value=True, label="Change every station together")
    quick = ui.card(
        "Quick changes",
        html.Div(sliders, className="sliders"),
        everywhere if study.weather[1:] else None,
        note="Presets are synthetic days. Sliders keep the day's shape.",
        actions=presets,
    )
    ratings = ui.chart(
        [ui.term("Dynamic", "dynamic rating"), " against ", ui.term("static rating")],
        _chart(lines, "all"),
        id="weather-ratings",
        actions=ui.labelled("Line", picker),
        height=400,
    )
    hours = ui.card(
        "Hour by hour",
        html.Div(HOURS.layout(study, station.name), id="weather-hours"),
        html.P(station.source, id="weather-source", className="note"),
        actions=_stations(study, station.name),
    )
    return ui.page(
        ui.header("Weather", html.Span(_answer(lines), id="weather-answer"), _detail(study), upload),
        quick,
        ui.columns(html.Div(ratings, className="in-view"), hours, widths=(6, 5)),
        ui.card(
            "Adjustments by line",
            ADJUSTMENTS.layout(study),
            note="How each line's weather differs from its station's. With none, it follows the first.",
        ),
        dcc.Store("weather-levels", data=levels),
    )


def _stations(study: Study, name: str) -> list[Any]:
    options = [{"value": station.name, "label": station.name} for station in study.weather]
    menu = dbc.DropdownMenu(
        [
            dbc.DropdownMenuItem("Add a copy", id="weather-add"),
            dbc.DropdownMenuItem("Remove", id="weather-remove", disabled=not study.weather[1:]),
            html.Div(
                ui.field("Rename", dbc.Input(id="weather-name", value=name, debounce=True)),
                className="px-3 py-2",
            ),
        ],
        label="Stations",
        color="light",
        size="sm",
        align_end=True,
    )
    return [ui.labelled("Station", dbc.Select(options, name, id="weather-station", size="sm")), menu]


def _lines(study: Study) -> Lines:
    from scuc_core.physics.lines import Lines

    return Lines.of(study)


def _levels(study: Study, name: str) -> list[float]:
    levels = weather.levels(weather.station_named(study, name))
    return [round(round(levels[field] / step) * step, 1) for field, (*_, step) in SLIDERS.items()]


def _chart(lines: Lines, choice: str) -> Any:
    if not len(lines.rows):
        return style.hourly_figure(lines.study.hours, "Dynamic rating (% of static)")
    return inputs.all_ratings(lines) if choice == "all" else inputs.line_rating(lines, int(choice))


def _answer(lines: Lines) -> str:
    if not len(lines.rows):
        return (
            "No line is rated by the weather: that takes an overhead line with a voltage level and a rating."
        )
    ratios = inputs.rating_ratios(lines)
    mean, unsafe = ratios.mean() - 1, int((ratios < 0.995).any(axis=0).sum())
    lead = f"In this weather lines can carry {ui.percent(abs(mean), 0)} {'more' if mean >= 0 else 'less'}"
    worst = f"in {ui.count(unsafe, 'hour')} a line can carry less, down to {ui.percent(ratios.min(), 0)}"
    return f"{lead} than their static rating on average" + (f"; {worst}." if unsafe else ", and never less.")


def _detail(study: Study) -> str | None:
    if study.settings.rating == "static":
        return (
            "The scenario is solved with static ratings, so weather moves only temperatures and renewables."
        )
    return None


@callback(
    Output("weather-ratings", "figure"),
    Output("weather-answer", "children"),
    Output("weather-source", "children"),
    ui.EDITED,
    Input("weather-line", "value"),
    Input("weather-station", "value"),
    State("weather-levels", "data"),
    prevent_initial_call=True,
)
def _redraw(tab: ui.Tab, choice: str, name: str, shown: list[float]) -> tuple:
    study = ui.scenario_of(tab).study
    if not study.weather:
        raise PreventUpdate
    lines, levels = _lines(study), _levels(study, name)
    for field, level, before in zip(SLIDERS, levels, shown, strict=True):
        if level != before:
            set_props({"level": field}, {"value": level})
    set_props("weather-levels", {"data": levels})
    return _chart(lines, choice), _answer(lines), weather.station_named(study, name).source


@callback(
    Input({"level": ALL}, "value"),
    State("weather-levels", "data", allow_optional=True),
    State("weather-station", "value", allow_optional=True),
    EVERYWHERE,
    ui.TAB,
    prevent_initial_call=True,
)
def _slide(
    values: list[float], shown: list[float] | None, name: str, everywhere: bool | None, tab: ui.Tab
) -> None:
    # A slider also reports the value that the page itself has just given it.
    moved = {
        f: v for f, v, before in zip(SLIDERS, values, shown or (), strict=False) if v not in (before, None)
    }
    if not moved:
        raise PreventUpdate

    def change(study: Study) -> Study:
        for field, level in moved.items():
            study = weather.with_level(study, name, field, level, bool(everywhere))
        return study

    set_props("weather-levels", {"data": values})
    HOURS.refresh(ui.edit(tab, change).study, name)


@callback(
    Input({"preset": ALL}, "n_clicks"),
    State("weather-station", "value", allow_optional=True),
    EVERYWHERE,
    ui.TAB,
    prevent_initial_call=True,
)
def _preset(clicks: list[int | None], name: str | None, everywhere: bool | None, tab: ui.Tab) -> None:
    if not any(clicks):
        raise PreventUpdate
    preset = weather.PRESETS[ctx.triggered_id["preset"]]
    scenario = ui.edit(tab, lambda study: weather.with_preset(study, preset, None if everywhere else name))
    if name is None:
        ui.show(scenario)
    else:
        HOURS.refresh(scenario.study, name)


@callback(
    Output("weather-hours", "children"),
    Output("weather-name", "value"),
    Input("weather-station", "value"),
    ui.TAB,
    prevent_initial_call=True,
)
def _choose_station(name: str, tab: ui.Tab) -> tuple:
    return HOURS.layout(ui.scenario_of(tab).study, name), name


@callback(
    Input("weather-add", "n_clicks"),
    Input("weather-remove", "n_clicks"),
    Input("weather-name", "value"),
    STATION,
    ui.TAB,
    prevent_initial_call=True,
)
def _change_stations(adds: int, removes: int, typed: str, name: str, tab: ui.Tab) -> None:
    study = ui.scenario_of(tab).study
    station, new = weather.station_named(study, name), (typed or "").strip()
    position = study.weather.index(station)
    if ctx.triggered_id == "weather-add" and adds:
        new = unused("Station", study.weather)
        changed = study.replace(weather=[*study.weather, station.replace(name=new)])
    elif ctx.triggered_id == "weather-remove" and removes:
        changed = without(study, "weather", {position})
    elif ctx.triggered_id == "weather-name" and new != name:
        stations = [other.replace(name=new) if other is station else other for other in study.weather]
        changed = study.replace(weather=stations, **renaming(study, "weather", {name: new}))
    else:
        raise PreventUpdate
    ui.show(ui.edit(tab, lambda _: changed), f"/weather?{urlencode({'station': new})}")
