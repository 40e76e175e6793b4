"""System: units, lines, load and events, each in a table of its own."""

from __future__ import annotations

from typing import Any

from dash import Input, Output, callback, html

from scuc_app import ui
from scuc_app.editing import system
from scuc_app.editing.series import Series
from scuc_app.figures import inputs, style
from scuc_app.ui.sheet import Sheet
from scuc_app.workspace import Scenario
from scuc_core.errors import InputError
from scuc_core.study import Study
from scuc_core.study.hourly import bus_loads
from scuc_core.study.weather import CATALOGUE

# Each table's name, its sheet, and how to read it.
TABLES = {
    sheet.name: (name, sheet, note)
    for name, sheet, note in (
        (
            "Units",
            Sheet("units", system.Units, "a unit"),
            "An empty limit is no limit. Scroll right for more.",
        ),
        (
            "Renewables",
            Sheet("renewables", system.Renewables, "a plant"),
            "Wind and solar follow the weather, unless their output is given under Hourly.",
        ),
        ("Storage", Sheet("storage", system.Stores, "a store"), "Batteries and pumped stores."),
        (
            "Lines",
            Sheet("lines", system.Branches, "a line"),
            "Without a conductor, a line gets the catalogue's nearest, scaled to its rating.",
        ),
        (
            "Buses",
            Sheet("buses", system.Buses, "a bus"),
            "Conductor temperatures need a bus's voltage level.",
        ),
        (
            "Conductors",
            Sheet("conductors", system.Conductors, "a conductor"),
            f"Your own, beside the catalogue's {ui.listing([c.name for c in CATALOGUE], most=20)}. "
            "One with a catalogue name takes its place.",
        ),
        (
            "Loads",
            Sheet("loads", system.Loads, "a load"),
            "Each is multiplied by its profile, shown under Hourly.",
        ),
        (
            "Hourly",
            Sheet("hourly", Series, most_rows=24),
            "Load profiles, reserves and what renewables could give.",
        ),
        (
            "Outages",
            Sheet("outages", system.Outages, "an outage"),
            "Units and lines known to be out of service.",
        ),
        (
            "Contingencies",
            Sheet("contingencies", system.Contingencies, "a contingency"),
            "Sudden losses that the schedule must survive, unless security is off on the Solve page.",
        ),
    )
}


@ui.register("/system", "System", "Inputs", 3, "hdd-network")
def layout(scenario: Scenario, query: ui.Query) -> Any:
    study = scenario.study
    upload = ui.button("Import a file", symbol="upload", href="/import", size="sm")
    names = {key: name for key, (name, *_) in TABLES.items()}
    about = [html.P(study.description), html.Ul([html.Li(note) for note in study.notes], className="notes")]
    return ui.page(
        ui.header("System", html.Span(_answer(study), id="system-answer"), actions=upload),
        ui.toolbar(ui.choice("system-table", names, persistence=True, persistence_type="session")),
        html.Div(id="system-sheet"),
        ui.chart("Load and capacity", _chart(study), id="system-chart", height=260),
        ui.card("Where the data come from", *about) if study.description or study.notes else None,
    )


def _answer(study: Study) -> str:
    parts = [
        ui.count(len(study.buses), "bus", "buses"),
        ui.count(len(study.branches), "line"),
        ui.count(len(study.units), "unit"),
    ]
    peak, capacity = bus_loads(study)[0].sum(axis=0).max(), sum(unit.max_mw for unit in study.units)
    balance = f"{ui.number(capacity, 'MW')} of units for a peak load of {ui.number(peak, 'MW')}"
    return f"{ui.listing(parts)}: {balance}."


def _chart(study: Study) -> Any:
    try:
        return inputs.adequacy(study)
    except InputError as error:  # The tables must stay in reach, to mend it.
        return style.figure(title={"text": style.label(error), "font_size": 13, "y": 0.5})


@callback(Output("system-sheet", "children"), Input("system-table", "value"), ui.TAB)
def _choose(key: str, tab: ui.Tab) -> Any:
    name, sheet, note = TABLES[key]
    return ui.card(name, sheet.layout(ui.scenario_of(tab).study), note=note)


@callback(
    Output("system-answer", "children"),
    Output("system-chart", "figure"),
    ui.EDITED,
    prevent_initial_call=True,
)
def _redraw(tab: ui.Tab) -> tuple:
    study = ui.scenario_of(tab).study
    return _answer(study), _chart(study)
