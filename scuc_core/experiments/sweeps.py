"""Solve a study over a range of one or two inputs, or over the days of a weather file."""

from __future__ import annotations

import datetime
import itertools
import math
from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Any

import pandas as pd

import scuc_core
from scuc_core.errors import InputError
from scuc_core.experiments.comparison import dollars
from scuc_core.experiments.dates import chosen_days, on_day, origin, typical_year
from scuc_core.experiments.inputs import INPUTS, MOST_POINTS, input_named
from scuc_core.experiments.journal import Answer
from scuc_core.experiments.points import cautions, plural, row_from, row_of, saving, tidy
from scuc_core.experiments.pools import Stop
from scuc_core.experiments.report import Report
from scuc_core.experiments.runner import Point, Runner, running
from scuc_core.physics.lines import Lines
from scuc_core.results.tables import TEMPERATURE_TOLERANCE_C
from scuc_core.study import Study

if TYPE_CHECKING:
    from scuc_core.experiments.dates import WeatherSource

_AGAINST_STATIC = (
    "saving",
    "saving_low",
    "saving_high",
    "static_total_cost",
    "static_shed_mwh",
    "static_max_temperature_c",
    "static_hours_above_limit",
    "static_hours_overrated",
)


def sweep(
    study: Study,
    over: Mapping[str, Iterable[float]],
    *,
    against_static: bool = False,
    runner: Runner | None = None,
) -> Report:
    """Solve the study at every combination of the values of one or two inputs.

    With `against_static`, each point is solved under static ratings too, and the table has the saving.
    """
    grid = _checked(study, over)
    notes = _idle_inputs(study, grid, against_static)
    if against_static:
        study, notes = _dynamic(study, notes)
    points = [dict(zip(grid, values, strict=True)) for values in itertools.product(*grid.values())]
    with running(runner, len(points)) as run:
        outcomes = run.map(Point(_label(at), _sweep_point, (study, at, against_static)) for at in points)
    rows = (at | row_from(outcome) for at, outcome in zip(points, outcomes, strict=True))
    table = tidy(rows, list(grid), _AGAINST_STATIC if against_static else ())
    return Report(
        headline=_range(table, list(grid)),
        table=table,
        warnings=(*cautions(table, "point"), *_static_sheds(table, "point")),
        notes=tuple(notes),
        complete=run.complete,
    )


def season(
    study: Study,
    weather: WeatherSource | None = None,
    *,
    first: datetime.date | str | None = None,
    days: int | None = None,
    every: int = 1,
    runner: Runner | None = None,
) -> Report:
    """Solve days of a weather file under static and under dynamic ratings, each from the same initial state.

    Takes one day in `every` from `first` on, up to `days` of them. `weather` is a file, several, or what
    `read_weather` returns; by default, the typical year of Greensboro, North Carolina.
    """
    weather = typical_year() if weather is None else weather
    record, chosen = chosen_days(study, weather, first, days, every)
    dates = [day.isoformat() for day in chosen]
    applied = record.apply(study, chosen[0])
    dynamic, notes = _dynamic(applied.study, [])
    study = study.with_settings(rating=dynamic.settings.rating)
    notes += ["Every day has the study's load and initial state; only the weather changes.", *applied.notes]
    notes += origin(weather)
    if fixed := [plant.name for plant in study.renewables if plant.available_mw and plant.kind != "other"]:
        notes.append(
            f"The output of {', '.join(fixed)} is stated by the hour and does not follow the weather."
        )
    with running(runner, len(dates)) as run:
        outcomes = run.map(on_day(_season_point, study, record, day) for day in chosen)
    rows = ({"date": date, **row_from(outcome)} for date, outcome in zip(dates, outcomes, strict=True))
    table = tidy(rows, ["date"], (*_AGAINST_STATIC, "max_air_temperature_c", "mean_wind_speed_m_s"))
    hours = pd.DataFrame(
        [[date, *row] for date, o in zip(dates, outcomes, strict=True) for row in o.answer.get("unsafe", [])],
        columns=["date", "hour", "branch", "dynamic_over_static", "temperature_c", "overheated"],
    )
    warnings = [*cautions(table, "day"), *_static_sheds(table, "day")]
    headline, bounds = _season_answer(table)
    return Report(
        headline=headline,
        table=table,
        details={"unsafe_hours": hours},
        warnings=tuple(warnings),
        notes=(*bounds, *notes),
        complete=run.complete,
    )


def _static_sheds(table: pd.DataFrame, noun: str) -> list[str]:
    count = (table.filter(["static_shed_mwh"]) > 1e-3).sum().sum()
    words = f"Static rating sheds load in {count:.0f} of {plural(len(table), noun)}"
    return [f"{words}. The saving counts that at the value of lost load."] if count else []


def _sweep_point(study: Study, at: dict[str, float], against_static: bool, *, stop: Stop | None) -> Answer:
    for name, value in at.items():
        study = INPUTS[name].apply(study, value)
    if against_static:
        return {"row": _against_static(study, stop)["row"]}
    return {"row": row_of(scuc_core.solve(study, stop=stop))}


def _season_point(study: Study, *, stop: Stop | None) -> Answer:
    answer, weather = _against_static(study, stop), study.weather[0]
    answer["row"]["max_air_temperature_c"] = max(weather.air_temperature_c)
    answer["row"]["mean_wind_speed_m_s"] = sum(weather.wind_speed_m_s) / study.hours
    return answer


def _against_static(study: Study, stop: Stop | None) -> Answer:
    static = scuc_core.solve(study, rating="static", stop=stop)
    dynamic = scuc_core.solve(study, start=static if static.schedule else None, stop=stop)
    row = row_of(dynamic)
    if problem := row_of(static)["error"]:
        row["error"] = f"{row['error']} Under static rating: {problem}".strip()
        row["verified"] = False
    if static.schedule is None:
        return {"row": row, "unsafe": []}
    if dynamic.schedule:
        row["saving"], row["saving_low"], row["saving_high"] = saving(static, dynamic)
    for name in ("total_cost", "shed_mwh", "max_temperature_c", "hours_above_limit"):
        row[f"static_{name}"] = static.summary[name]
    row["static_shed_mwh"] += static.summary["contingency_shed_mwh"]
    lines = static.branches.dropna(subset="temperature_c")
    lines = lines.assign(
        share=lines["dynamic_rating_a"] / lines["static_rating_a"],
        overheated=lines["temperature_c"] > lines["temperature_limit_c"] + TEMPERATURE_TOLERANCE_C,
    )
    overrated = lines["share"] < 1 - 1e-6
    row["static_hours_overrated"] = lines.loc[overrated, "hour"].nunique()
    unsafe = (
        lines[overrated | lines["overheated"]]
        .sort_values("temperature_c")
        .drop_duplicates("hour", keep="last")
    )
    columns = ["hour", "branch", "share", "temperature_c", "overheated"]
    return {"row": row, "unsafe": unsafe.sort_values("hour")[columns].to_dict("split")["data"]}


def _checked(study: Study, over: Mapping[str, Iterable[float]]) -> dict[str, list[float]]:
    grid = {input_named(name): list(dict.fromkeys(map(float, values))) for name, values in over.items()}
    if not 1 <= len(grid) <= 2 or len(grid) < len(over):
        raise InputError(f"Sweep one input, or two different ones, of: {', '.join(INPUTS)}.")
    for name, values in grid.items():
        known = INPUTS[name]
        if not values:
            raise InputError(f"{name}: give at least one value.")
        for value in values:
            if not known.lowest <= value <= known.highest:
                raise InputError(
                    f"{name}: {value:g} is outside {known.lowest:g} to {known.highest:g}. "
                    f"The input is: {known.title}."
                )
        if known.on_weather and not study.weather:
            raise InputError(f"{name}: the study has no weather, so this input would change nothing.")
    if "breaker_age" in grid and not any(breaker.switchable for breaker in study.breakers):
        raise InputError("breaker_age: the study has no switchable line, so this input would change nothing.")
    if (count := math.prod(map(len, grid.values()))) > MOST_POINTS:
        raise InputError(f"That is {count:,} points; a sweep takes up to {MOST_POINTS:,}.")
    return grid


def _idle_inputs(study: Study, grid: Mapping[str, Any], against_static: bool) -> list[str]:
    notes = []
    if grid.keys() & {"wind", "air_temperature"} and study.settings.rating == "static" and not against_static:
        notes.append("Ratings are static, so the weather changes temperatures but no line's limit.")
    if "wind" in grid and any(r.kind == "wind" and r.available_mw is None for r in study.renewables):
        notes.append(
            "Wind farms follow the wind too, so cost changes with their output as well as with cooling."
        )
    if "breaker_age" in grid and study.settings.switching != "reliability":
        notes.append("Only `reliability` switching weighs a breaker's age when it plans.")
    return notes


def _dynamic(study: Study, notes: list[str]) -> tuple[Study, list[str]]:
    if not len(Lines.of(study).rows) or study.settings.network == "none":
        raise InputError(
            "No line of the study has a dynamic rating to set against its static one. That takes weather, "
            "a network model, and an overhead line with a voltage level and a rating or a conductor."
        )
    if study.settings.rating != "static":
        return study, notes
    return study.with_settings(rating="thermal"), [*notes, "The dynamic rating is `thermal`."]


def _label(at: Mapping[str, float]) -> str:
    return ", ".join(
        INPUTS[name].phrase.format(value=value, percent=100 * value) for name, value in at.items()
    )


def _range(table: pd.DataFrame, inputs: list[str]) -> str:
    figure, words = (
        ("saving", "The saving over static rating") if "saving" in table else ("total_cost", "Total cost")
    )
    known = table.dropna(subset=figure)
    if known.empty:
        return "No point has a schedule."
    low, high = (known.loc[row] for row in (known[figure].idxmin(), known[figure].idxmax()))
    if high[figure] - low[figure] < 0.5:
        return f"{words} is {dollars(low[figure])} at {plural(len(known), 'point')}."
    ends = (f"{dollars(end[figure])} ({_label(end[inputs].to_dict())})" for end in (low, high))
    return f"{words} runs from {' to '.join(ends)}."


def _season_answer(table: pd.DataFrame) -> tuple[str, list[str]]:
    known = table.dropna(subset="saving")
    if known.empty:
        return "No day has a schedule under both ratings.", []
    total = known[list(_AGAINST_STATIC)].sum()
    verb = "saves" if total["saving"] >= 0 else "costs an extra"
    share = (
        f", {abs(total['saving']) / total['static_total_cost']:.1%}" if total["static_total_cost"] > 0 else ""
    )
    bounds = (
        f"The solver's bounds allow a saving of {dollars(total['saving_low'])} to "
        f"{dollars(total['saving_high'])}."
        if math.isfinite(total["saving_high"] - total["saving_low"])
        else "The solver has no bound on the saving."
    )
    effect = f"dynamic rating {verb} {dollars(abs(total['saving']))}{share}"
    if total["saving_low"] <= 0 <= total["saving_high"]:
        effect = "the two ratings cost the same within the solver's gap"
    overrated, overheated = total["static_hours_overrated"], total["static_hours_above_limit"]
    headline = (
        f"Over {plural(len(known), 'day')}, {effect}. The weather allowed less than the static rating in "
        f"{plural(overrated, 'hour')}, and the static schedule overheated a line in {overheated:,.0f}."
    )
    return headline, [bounds]
