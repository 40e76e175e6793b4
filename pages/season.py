"""Season: what dynamic rating saves over the days of a weather file, and when static rating is unsafe."""

from __future__ import annotations

from typing import Any

from dash import State

from scuc_app import ui
from scuc_app.editing import cells
from scuc_app.experiments import form
from scuc_app.experiments.page import ExperimentPage
from scuc_app.figures import sweeps
from scuc_app.workspace import Job, Scenario

_WEATHER = {"typical": "A typical year, Greensboro"}


def _report(job: Job) -> list[Any]:
    table, hours = job.outputs["table"], job.outputs["unsafe_hours"]
    known = table.dropna(subset="saving")
    if known.empty:
        return []
    total = known.select_dtypes(float).sum()
    overheated, of_all = total["static_hours_above_limit"], f"of {24 * len(known):,} hours"
    bounds = f"bounds: {ui.money(total['saving_low'])} to {ui.money(total['saving_high'])}"
    hottest = (known[name].max() for name in ("static_max_temperature_c", "max_temperature_c"))
    static_c, dynamic_c = (ui.number(value, "°C", 1) for value in hottest)
    too_high = "The weather allowed some line less current than its static rating."
    return [
        ui.stats(
            ui.stat("Saving", ui.money(total["saving"]), bounds),
            ui.stat("For each day", ui.money(known["saving"].mean()), f"over {ui.count(len(known), 'day')}"),
            ui.stat(
                ui.tip("Static rating too high", too_high),
                ui.number(total["static_hours_overrated"], "h"),
                of_all,
            ),
            ui.stat(
                "Static schedule overheats",
                ui.number(overheated, "h"),
                of_all,
                "error" if overheated else None,
            ),
            ui.stat("Hottest under static", static_c, f"{dynamic_c} under dynamic"),
        ),
        ui.columns(
            ui.chart("Saving by day", sweeps.daily_saving(table), id="season-saving"),
            ui.chart("Saving against the weather", sweeps.saving_by_wind(known), id="season-wind"),
        ),
        ui.chart(
            ["When the ", ui.term("static rating"), " was unsafe"],
            ui.with_data(sweeps.unsafe_hours(table, hours), hours),
            id="season-hours",
            note="A rating that is too high overheats a line only if the schedule loads it that far.",
            height=340,
        ),
    ]


_page = ExperimentPage(
    "season", "Season", "What does dynamic rating save over many days, and when is static unsafe?", _report
)


@ui.register("/season", "Season", "Experiments", 2, "calendar3")
def layout(scenario: Scenario, query: ui.Query) -> Any:
    last = _page.last_params(scenario)
    every = form.box("One day in", "season-every", last.get("every", 14), "1 takes every day.")
    return _page.layout(scenario, form.weather_fields("season", _WEATHER, last, 26, every))


@_page.on_run(State("season-every", "value"), *form.weather_state("season"))
def _params(_scenario: Scenario, every: str, *weather: Any) -> dict[str, Any]:
    return form.weather_params(*weather) | {"every": form.required("One day in", every, cells.whole)}
