"""Consecutive days, each starting where the one before it ended."""

from __future__ import annotations

import datetime
from itertools import pairwise
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

import scuc_core
from scuc_core.errors import InputError
from scuc_core.experiments.comparison import dollars
from scuc_core.experiments.dates import chosen_days, on_day, origin
from scuc_core.experiments.inputs import MOST_POINTS
from scuc_core.experiments.journal import Answer
from scuc_core.experiments.points import cautions, plural, row_from, row_of, tidy
from scuc_core.experiments.pools import Stop
from scuc_core.experiments.report import Report
from scuc_core.experiments.runner import NOT_RUN, Point, Runner, running
from scuc_core.physics.grid import Grid
from scuc_core.results.result import Result
from scuc_core.study import Study, Unit

if TYPE_CHECKING:
    from scuc_core.experiments.dates import WeatherSource

_DETAILS = {
    "units": ["hour", "unit", "on", "p_mw", "stored_mwh"],
    "breakers": [
        "branch",
        "operations_before",
        "operations_today",
        "rated_operations",
        "failure_probability",
    ],
    "temperatures": ["hour", "branch", "temperature_c", "temperature_limit_c"],
}
_CARRIED = {"units", "storage", "branches", "breakers", "outages"}


def consecutive_days(
    study: Study,
    days: int = 7,
    *,
    weather: WeatherSource | None = None,
    first: datetime.date | str | None = None,
    runner: Runner | None = None,
) -> Report:
    """Schedule one day after another, carrying unit state, storage, temperature and breaker wear forward.

    Each day has the study's load, and its weather unless a file gives the days from `first` on.
    """
    if not 1 <= days <= MOST_POINTS:
        raise InputError(f"days must be from 1 to {MOST_POINTS:,}, not {days}")
    if weather is None and first is not None:
        raise InputError("A first date needs a weather file to take the days from.")
    notes = ["Each day is scheduled without looking at the next, and has the study's load."]
    record, dates = chosen_days(study, weather, first, days) if weather is not None else (None, [])
    if record is not None:
        notes += [*_calendar_notes(dates, days), *origin(weather), *record.apply(study, dates[0]).notes]
        days = len(dates)
    outcomes = [NOT_RUN] * days
    with running(runner, days) as run:
        for index in range(days):
            point = Point(f"Day {index + 1}", _day, (study,))
            outcomes[index] = run.one(point if record is None else on_day(_day, study, record, dates[index]))
            if outcomes[index] is NOT_RUN:
                break
            study = study.replace(**outcomes[index].answer.pop("next", {}))
    rows = (
        {"day": index + 1, "date": dates[index].isoformat() if dates else "", **row_from(outcome)}
        for index, outcome in enumerate(outcomes)
    )
    table = tidy(rows, ["day", "date"] if dates else ["day"])
    if (table["total_cost"].isna() & (table["status"] != "not_run")).any():
        notes.insert(0, "After a day without a schedule, the next starts where the last solved day ended.")
    details = {}
    for name, columns in _DETAILS.items():
        parts = [o.answer[name].assign(day=day) for day, o in enumerate(outcomes, 1) if name in o.answer]
        details[name] = pd.concat(parts or [pd.DataFrame()], ignore_index=True).reindex(
            columns=["day", *columns]
        )
    return Report(
        headline=_headline(table, details["breakers"]),
        table=table,
        details=details,
        warnings=tuple(cautions(table, "day")),
        notes=tuple(notes),
        complete=run.complete,
    )


def next_day(result: Result) -> Study:
    """The result's study, starting from the state in which its schedule ends.

    A store keeps its first day's closing target. An outage without a last hour goes on; the others end.
    """
    study, schedule = result.study, result.schedule
    if schedule is None:
        raise InputError("The result has no schedule, so there is no state to carry forward.")
    stored = result.units.query("hour == @study.hours").set_index("unit")["stored_mwh"]
    temperature = result.temperatures.iloc[-1].clip(-90.0, 400.0)
    return study.replace(
        units=[
            _unit_after(unit, schedule.on[row], schedule.p_mw[row, -1])
            for row, unit in enumerate(study.units)
        ],
        storage=[
            store.replace(
                initial_mwh=float(np.clip(stored[store.name], 0.0, store.energy_mwh)),
                final_mwh=store.initial_mwh if store.final_mwh is None else store.final_mwh,
            )
            for store in study.storage
        ],
        branches=[
            line.replace(initial_temperature_c=float(temperature[line.name]))
            if line.name in temperature
            else line
            for line in study.branches
        ],
        breakers=_breakers_after(result),
        outages=[outage.replace(first_hour=1) for outage in study.outages if outage.last_hour is None],
    )


def _unit_after(unit: Unit, on: np.ndarray, last_mw: float) -> Unit:
    is_on, other = bool(on[-1]), np.flatnonzero(on != on[-1])
    hours: int | None = len(on) - 1 - int(other[-1]) if len(other) else len(on)
    if not len(other) and is_on == unit.initially_on:
        hours = None if unit.initial_hours is None else min(unit.initial_hours + len(on), 10**7)
    output = float(np.clip(last_mw, unit.min_mw, unit.max_mw)) if is_on else 0.0
    return unit.replace(initially_on=is_on, initial_hours=hours, initial_mw=output)


def _breakers_after(result: Result) -> list[Any]:
    assert result.schedule
    grid, today, breakers = Grid(result.study), result.breakers["operations_today"], []
    for breaker in result.study.breakers:
        row = grid.branch_row[breaker.branch]
        positions = [breaker.initially_closed, *result.schedule.closed[row, grid.branch_available[row]]]
        breakers.append(
            breaker.replace(
                operations=breaker.operations + int(today[row]), initially_closed=bool(positions[-1])
            )
        )
    return breakers


def _day(study: Study, *, stop: Stop | None) -> Answer:
    result = scuc_core.solve(study, stop=stop)
    if result.schedule is None:
        return {"row": row_of(result)}
    return {
        "row": row_of(result),
        "next": next_day(result).model_dump(mode="json", include=_CARRIED),
        "units": result.units[_DETAILS["units"]],
        "breakers": result.breakers.query("switchable == 1")[_DETAILS["breakers"]],
        "temperatures": result.branches.dropna(subset="temperature_c")[_DETAILS["temperatures"]],
    }


def _calendar_notes(dates: list[datetime.date], wanted: int) -> list[str]:
    notes = [f"The weather has only {plural(len(dates), 'whole day')} from {dates[0]} on."] * (
        len(dates) < wanted
    )
    for before, after in pairwise(dates):
        if (after - before).days > 1 and (before.month, before.day, after.day) != (2, 28, 1):
            notes.append(
                f"The weather has no whole day between {before} and {after}; they are taken in a row."
            )
    return notes


def _headline(table: pd.DataFrame, breakers: pd.DataFrame) -> str:
    solved = table.dropna(subset="total_cost")
    if solved.empty:
        return "No day has a schedule."
    words = (
        f"Over {plural(len(solved), 'day')}, the total cost is {dollars(solved['total_cost'].sum())}, "
        f"with {plural(solved['switch_operations'].sum(), 'breaker operation')}."
    )
    if not solved["switch_operations"].any():
        return words
    used = breakers["operations_before"] + breakers["operations_today"]
    worst = breakers.loc[(used / breakers["rated_operations"]).idxmax()]
    return (
        f"{words} The most worn breaker, on {worst['branch']}, has made {used[worst.name]:,} "
        f"of its {worst['rated_operations']:,}."
    )
