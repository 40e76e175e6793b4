"""Forecast risk: how hot the lines get when the weather is not as forecast, and what caution costs."""

from __future__ import annotations

from typing import Any

from dash import Input, Output, State, callback, html

from scuc_app import ui
from scuc_app.editing import cells
from scuc_app.experiments import form
from scuc_app.experiments.page import ExperimentPage, job_of
from scuc_app.figures import risk, style
from scuc_app.workspace import Job, Scenario
from scuc_core.errors import InputError
from scuc_core.experiments.forecast import ForecastErrors

_ERRORS = {
    "air_temperature_c": ("Air temperature (°C)", None),
    "wind_speed_share": ("Wind speed (share)", "Of its logarithm: 0.3 is about 30%."),
    "wind_direction_deg": ("Wind direction (degrees)", None),
    "irradiance_share": ("Sun (share)", None),
    "correlation_hours": ("Correlation time (hours)", "How long an error lasts."),
    "seed": ("Seed", "The same seed gives the same errors."),
}


def _schedules(job: Job) -> dict[str, str]:
    replayed = job.outputs["table"].dropna(subset="overheat_chance").fillna({"quantile": 0})
    return {
        name: f"On the {100 * quantile:g}% quantile" if quantile else "On the forecast"
        for name, quantile in zip(replayed["schedule"], replayed["quantile"], strict=True)
    }


def _report(job: Job) -> list[Any]:
    table, schedules = job.outputs["table"].dropna(subset="overheat_chance"), _schedules(job)
    if table.empty:
        return []
    lines = risk.by_risk(job.outputs["bands"])
    measures = {name: words for name, words in risk.CHANCES.items() if table[name].count()}
    rows = [
        [
            schedules[row.schedule],
            ui.money(row.total_cost),
            ui.money(row.extra_cost),
            *(ui.percent(getattr(row, name)) for name in measures),
        ]
        for row in table.itertuples()
    ]
    head = ["Schedule", "Total cost", "Extra cost", *("Overheats", "With a contingency")[: len(measures)]]
    pickers = [
        html.Span("Show"),
        form.picker("Schedule", "risk-schedule", schedules),
        form.picker("Line", "risk-line", {name: f"Line {name}" for name in lines}),
        form.picker("Chance", "risk-measure", measures),
    ]
    charts = _charts(job, next(iter(schedules)), lines[0], "overheat_chance")
    caution = ui.chart(
        "The price of caution",
        ui.with_data(risk.price_of_caution(table, list(schedules.values())), table),
        id="risk-price",
        note="The whiskers are 95% confidence intervals of the sampling.",
        height=260,
    )
    note = "The share of sampled days on which any line passes its limit in any hour."
    summary = ui.card("Schedules", ui.table(head, rows, numeric=range(1, len(head))), note=note)
    return [ui.columns(summary, caution), ui.toolbar(pickers), html.Div(charts, id="risk-charts")]


def _charts(job: Job, schedule: str, line: str, measure: str) -> Any:
    bands = job.outputs["bands"]
    lines, rows = risk.by_risk(bands), bands[bands["schedule"] == schedule]
    own = rows[rows["branch"] == line]
    spread = risk.temperature_bands(own, style.line_colours(job.study)[line])
    chances = risk.chances(rows, lines[: risk.MOST_LINES], measure, bands[measure].max())
    few = f"The {risk.MOST_LINES} most at risk, of {len(lines)}." if len(lines) > risk.MOST_LINES else None
    return ui.columns(
        ui.chart(f"Temperature of line {line}", ui.with_data(spread, own), id="risk-bands"),
        ui.chart(
            "Chance of overheating", ui.with_data(chances, rows), id="risk-chances", note=few, height=320
        ),
    )


_page = ExperimentPage(
    "risk", "Forecast risk", "If the weather is not as forecast, how likely is a line to overheat?", _report
)


@ui.register("/risk", "Forecast risk", "Experiments", 4, "cloud-haze2")
def layout(scenario: Scenario, query: ui.Query) -> Any:
    last = _page.last_params(scenario)
    errors = ForecastErrors.parse(last.get("errors", {}))
    quantiles = "; ".join(f"{100 * quantile:g}" for quantile in last.get("quantiles", [0.9, 0.99]))
    meaning = "Also schedule on ratings that hold this often, for one line in one hour."
    boxes = (
        form.box(name, f"risk-{key}", getattr(errors, key), hint) for key, (name, hint) in _ERRORS.items()
    )
    return _page.layout(
        scenario,
        ui.fields(
            form.box("Cautious quantiles (%)", "risk-quantiles", quantiles, meaning, "90; 99"),
            form.box("Samples", "risk-samples", last.get("samples", 500), "Days of weather to replay."),
        ),
        ui.details(
            "Forecast errors",
            html.P(
                "Standard deviations. The defaults are assumptions, not a fit to a site.", className="note"
            ),
            ui.fields(*boxes),
        ),
    )


def _quantiles(typed: str) -> list[float]:
    percents = [cells.number(word.rstrip("% ")) for word in cells.names(typed.replace(", ", ";"))]
    if not all(50 <= percent <= 99.9 for percent in percents):
        raise InputError("give percentages from 50 to 99.9, with semicolons between them")
    return [round(percent / 100, 10) for percent in percents]


@_page.on_run(*(State(f"risk-{key}", "value") for key in ("quantiles", "samples", *_ERRORS)))
def _params(_scenario: Scenario, quantiles: str, samples: str, *typed: str) -> dict[str, Any]:
    errors = {
        key: form.required(name, text, cells.number)
        for (key, (name, _)), text in zip(_ERRORS.items(), typed, strict=True)
    }
    return {
        "quantiles": form.optional("Cautious quantiles", quantiles, _quantiles) or [],
        "samples": form.required("Samples", samples, cells.whole),
        "errors": ForecastErrors.parse(errors, "Forecast errors").model_dump(),
    }


@callback(
    Output("risk-charts", "children"),
    *(Input(f"risk-{name}", "value") for name in ("schedule", "line", "measure")),
    _page.shown,
    prevent_initial_call=True,
)
def _pick(schedule: str, line: str, measure: str, shown: str) -> Any:
    return _charts(job_of(shown), schedule, line, measure)
