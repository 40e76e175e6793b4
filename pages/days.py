"""Consecutive days: units, storage, temperatures and breaker wear, carried from one day to the next."""

from __future__ import annotations

from typing import Any

from scuc_app import ui
from scuc_app.experiments import form
from scuc_app.experiments.page import ExperimentPage
from scuc_app.figures import days, style
from scuc_app.workspace import Job, Scenario

_WEATHER = {"study": "The scenario's, every day", "typical": "A typical year, Greensboro"}


def _report(job: Job) -> list[Any]:
    study, table = job.study, job.outputs["table"]
    units, breakers, temperatures = (job.outputs[name] for name in ("units", "breakers", "temperatures"))
    if units.empty:
        return []

    def hourly(title: str, rows: Any, element: str, value: str, axis: str) -> Any:
        rows = rows.dropna(subset=value)[["day", "hour", element, value]]
        if rows.empty:
            return None
        colours = style.unit_colours(study) if element == "unit" else style.line_colours(study)
        figure = days.by_hour(study, rows, len(table), element, value, axis, colours)
        count = rows[element].nunique()
        note = f"The {days.MOST_SERIES} that reach highest, of {count}." if count > days.MOST_SERIES else None
        return ui.chart(title, ui.with_data(figure, rows), id=f"days-{value}", note=note, height=280)

    wear = None
    if not breakers.empty:
        figure = ui.with_data(days.wear(study, breakers, len(table)), breakers)
        wear = ui.chart("Breaker wear", figure, id="days-wear", height=280)
    return [
        ui.columns(ui.chart("Cost by day", days.costs(table), id="days-costs", height=280), wear),
        hourly("Output", units, "unit", "p_mw", "Power (MW)"),
        hourly("Storage", units, "unit", "stored_mwh", "Stored energy (MWh)"),
        hourly("Conductor temperatures", temperatures, "branch", "temperature_c", "Each hour's peak (°C)"),
    ]


_page = ExperimentPage(
    "days", "Consecutive days", "What builds up when each day starts where the last one ended?", _report
)


@ui.register("/days", "Consecutive days", "Experiments", 3, "calendar-week")
def layout(scenario: Scenario, query: ui.Query) -> Any:
    return _page.layout(scenario, form.weather_fields("days", _WEATHER, _page.last_params(scenario), 7))


@_page.on_run(*form.weather_state("days"))
def _params(_scenario: Scenario, *weather: Any) -> dict[str, Any]:
    return form.weather_params(*weather)
