"""Why a schedule switches, and where a higher rating would pay."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

import scuc_core
from scuc_core.experiments.comparison import Saving
from scuc_core.physics.wear import failure_probability
from scuc_core.results.result import Result
from scuc_core.study import Outage

_ACTION_COLUMNS = (
    "branch action hour last_hour saving saving_error recommitted closing_angle_deg max_closing_angle_deg "
    "operation rated_operations added_failure_probability wear_cost"
)
_VALUE_COLUMNS = "branch value_per_a value_per_mva binding_hours peak_hour weather_gain_a"
_SECONDS = 60.0  # for each solve that commits units afresh
_SLIGHT = 0.05  # of the dearest hour: under `thermal`, the hour before a limit binds has a trace of value
_NO_VALUE = 1e-6  # dollars per MVA and hour


def switching_actions(result: Result, *, stop: Callable[[], bool] | None = None) -> pd.DataFrame:
    """A row per breaker operation, in order of time. The new position holds from `hour` to `last_hour`.

    `saving` is what the linear model would cost more, wear aside, if the breaker stayed where it was for
    those hours, with commitment and every other breaker as scheduled and dispatch chosen afresh. Where that
    would lose load, units are committed afresh too: the action is `recommitted`, and its saving holds to
    within `saving_error`. It is infinite if there is then no schedule, and NaN if it was not found before
    `stop` or the time limit. Actions interact, so their savings do not add up. Their `wear_cost`, the added
    chance of failure times repair cost and lost load, does.
    """
    actions = operations(result)
    if actions.empty:
        return actions
    assert result.schedule
    grid, scheduled, without = result._grid, result.schedule.closed, []
    for action in actions.itertuples():
        row, hours = grid.branch_row[action.branch], slice(action.hour - 1, action.last_hour)
        without.append(scheduled.copy())
        without[-1][row, hours] = grid.branch_available[row, hours] & (action.action == "open")
    voll = result.study.settings.voll
    savings = _same_units(result, without, voll)
    loses_load = np.isinf(savings) | ~np.isclose(savings, _same_units(result, without, voll / 2), 1e-3, 1.0)
    actions["saving"] = np.where(loses_load, np.nan, savings)
    actions["recommitted"] = loses_load
    base = None
    for number in np.flatnonzero(loses_load):
        if stop and stop():
            break
        base = base or _any_units(result, scheduled, stop)
        other = _any_units(result, without[number], stop)
        if other.search.status == "infeasible":
            actions.loc[number, "saving"] = np.inf
        elif (saving := Saving.between(other, base)) and saving.low is not None and saving.high is not None:
            error = max(saving.amount - saving.low, saving.high - saving.amount)
            actions.loc[number, ["saving", "saving_error"]] = saving.amount, error
    return actions


def _same_units(result: Result, topologies: list[np.ndarray], voll: float) -> np.ndarray:
    """What each topology costs more than the scheduled one. Only lost load makes that depend on `voll`."""
    from scuc_core.solving.evaluate import evaluate  # loads the solver, which the rest of this file spares

    assert result.schedule
    study = result.study.with_settings(switching="free", voll=voll)
    base, *costs = evaluate(replace(result, study=study), [result.schedule.closed, *topologies])
    return np.array([np.inf if base is None or cost is None else cost - base for cost in costs])


def _any_units(result: Result, closed: np.ndarray, stop: Callable[[], bool] | None) -> Result:
    """The best schedule on a given topology, which is stated as outages."""
    study = result.study
    opened = [
        Outage(branch=study.branches[row].name, first_hour=hour + 1, last_hour=hour + 1)
        for row, hour in np.argwhere(result._grid.branch_available & ~closed).tolist()
    ]
    fixed = study.replace(outages=[*study.outages, *opened], breakers=[])
    limits: dict[str, Any] = {
        "gap": study.settings.gap / 10,
        "time_limit": min(study.settings.time_limit or np.inf, _SECONDS),
    }
    return scuc_core.solve(fixed, start=result, stop=stop, switching="off", repair=False, **limits)


def line_values(result: Result) -> pd.DataFrame:
    """A row per branch, the most valuable first: the dollars that one more ampere, all day, would save.

    The values are marginal, with commitment and topology fixed. `binding_hours` counts the hours that are
    worth over a twentieth of the dearest, `peak_hour`. `weather_gain_a` is the dynamic rating less the
    static one, averaged over the hours and weighted by their value.
    Without a voltage level a branch has only `value_per_mva`, and the whole table is ranked by that.
    """
    if result.schedule is None or result.prices is None:
        return pd.DataFrame(columns=_VALUE_COLUMNS.split())
    lines = result._lines
    value = np.where(result.prices.rating_value > _NO_VALUE, result.prices.rating_value, 0.0)
    per_mva = value.sum(axis=1)
    gain_mva = np.full(len(per_mva), np.nan)
    with np.errstate(invalid="ignore"):
        gain = (lines.dynamic_mva[lines.rows] - lines.static_mva[lines.rows, None]) * value[lines.rows]
        gain_mva[lines.rows] = gain.sum(axis=1) / per_mva[lines.rows]
    columns = (
        [branch.name for branch in result.study.branches],
        per_mva / lines.amps_per_mva,
        per_mva,
        (value > _SLIGHT * value.max(axis=1, keepdims=True)).sum(axis=1),
        np.where(per_mva > 0, value.argmax(axis=1) + 1, np.nan),
        gain_mva * lines.amps_per_mva,
    )
    table = pd.DataFrame(dict(zip(_VALUE_COLUMNS.split(), columns, strict=True)))
    rank = "value_per_mva" if table["value_per_a"].isna().any() else "value_per_a"
    return table.sort_values(rank, ascending=False, kind="stable", ignore_index=True)


def operations(result: Result) -> pd.DataFrame:
    """Every column of `switching_actions` that needs no solver."""
    schedule, grid, settings = result.schedule, result._grid, result.study.settings
    rows = []
    for row in np.flatnonzero(result._score.operations) if schedule else ():
        assert schedule
        breaker = grid.breakers[row]
        hours = np.flatnonzero(grid.branch_available[row])  # a breaker keeps its position through an outage
        position = schedule.closed[row, hours]
        moves = hours[position != np.append(breaker.initially_closed, position[:-1])]
        chance = failure_probability(np.arange(len(moves) + 1), breaker, settings)
        loss = breaker.repair_cost + settings.voll * result._score.shed_if_failed_mwh[row]
        across = schedule.va_deg[grid.from_bus[row]] - schedule.va_deg[grid.to_bus[row]]
        across = np.abs(across - np.degrees(grid.shift[row]))
        for count, (hour, end) in enumerate(zip(moves, [*moves[1:], result.study.hours], strict=True), 1):
            closes = schedule.closed[row, hour]
            angle_hour = hour - (settings.closing_angle == "open")
            added = chance[count] - chance[count - 1]
            rows.append(
                (
                    breaker.branch,
                    "close" if closes else "open",
                    int(hour) + 1,
                    int(end),
                    np.nan,
                    0.0,
                    False,
                    across[angle_hour] if closes and angle_hour >= 0 else np.nan,
                    (breaker.max_closing_angle_deg or np.nan) if closes else np.nan,
                    breaker.operations + count,
                    breaker.rated_operations,
                    added,
                    added * loss,
                )
            )
    table = pd.DataFrame(rows, columns=_ACTION_COLUMNS.split())
    return table.sort_values("hour", kind="stable", ignore_index=True)
