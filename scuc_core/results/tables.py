"""A result's tables. Hours count from 1; a figure that does not exist is NaN."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from scuc_core.physics.grid import field
from scuc_core.results.score import lost_sources, run_back_mw
from scuc_core.study.hourly import renewable_range
from scuc_core.study.security import contingencies as contingencies_of

if TYPE_CHECKING:
    from scuc_core.results.result import Result

TOTALS = (
    "operating_cost",
    "total_cost",
    "shed_mwh",
    "contingency_shed_mwh",
    "curtailed_mwh",
    "eens_mwh",
    "switch_operations",
    "max_failure_probability",
    "max_temperature_c",
    "hours_above_limit",
)
COLUMNS = {
    "units": "hour unit on p_mw q_mvar kind bus available_mw reserve_up_mw reserve_down_mw stored_mwh",
    "branches": "hour branch closed p_mw current_a rating_a temperature_c q_mvar current_mva rating_mva "
    "loading static_rating_a dynamic_rating_a temperature_limit_c value_per_mva value_per_a",
    "buses": "hour bus vm_pu price va_deg load_mw shed_mw price_energy price_congestion price_loss",
    "breakers": "branch operations_before operations_today failure_probability rated_operations switchable "
    "shed_if_failed_mwh eens_mwh expected_repair_cost",
    "contingencies": "hour contingency kind label worst_branch worst_loading redispatch_mw shed_mw "
    "run_back_mw switched",
    "heat": "hour branch conductor joule_w_m solar_w_m convection_w_m radiation_w_m",
}
# The check's tolerance: a conductor counts as above its limit beyond this.
TEMPERATURE_TOLERANCE_C = 0.5


def totals(result: Result) -> dict[str, Any]:
    """The summary's figures that need a schedule."""
    assert result.schedule
    score, lines, first = result._score, result._lines, len(result.study.units)
    available = renewable_range(result.study)[1]
    too_hot = _peaks(result) > lines.max_temperature_c + TEMPERATURE_TOLERANCE_C
    values = (
        score.operating_cost,
        sum(score.costs.values()),
        float(result.schedule.shed_mw.sum()),
        float(score.contingency_shed_mwh),
        float(np.maximum(available - result.schedule.p_mw[first : first + len(available)], 0.0).sum()),
        float(score.eens_mwh.sum()),
        int(score.operations.sum()),
        float(score.failure_probability.max(initial=0.0)),
        float(result._replay.max()) if len(lines.rows) else None,
        int(too_hot.any(axis=0).sum()) if len(lines.rows) else None,
    )
    return dict(zip(TOTALS, values, strict=True))


def units(result: Result) -> pd.DataFrame:
    """See `Result.units`."""
    study, schedule = result.study, result.schedule
    if schedule is None:
        return _empty("units")
    capacity = np.concatenate(
        [field(study.units, "max_mw"), np.zeros(len(study.renewables)), field(study.storage, "power_mw")]
    )
    available = capacity[:, None] * result._grid.source_available
    first_store = len(study.units) + len(study.renewables)
    available[len(study.units) : first_store] = renewable_range(study)[1]
    stored = np.full(schedule.p_mw.shape, np.nan)
    for row, store in enumerate(study.storage, first_store):
        p_mw = schedule.p_mw[row]
        drawn = np.where(p_mw > 0, p_mw / store.discharge_efficiency, p_mw * store.charge_efficiency)
        stored[row] = store.initial_mwh - np.cumsum(drawn)
    return _by_hour(
        result,
        "units",
        unit=[source.name for source in study.sources],
        on=schedule.on.astype(int),
        p_mw=schedule.p_mw,
        q_mvar=schedule.q_mvar,
        kind=["unit"] * len(study.units)
        + [r.kind for r in study.renewables]
        + ["storage"] * len(study.storage),
        bus=[source.bus for source in study.sources],
        available_mw=available,
        reserve_up_mw=schedule.reserve_up_mw,
        reserve_down_mw=schedule.reserve_down_mw,
        stored_mwh=stored,
    )


def branches(result: Result) -> pd.DataFrame:
    """See `Result.branches`. Under `thermal`, the rating shown is the steady-state one."""
    study, schedule, lines = result.study, result.schedule, result._lines
    if schedule is None:
        return _empty("branches")
    amps = lines.amps_per_mva[:, None]
    rating = _finite(_rating_mva(result, after_contingency=False))
    temperature, limit = np.full((2, *rating.shape), np.nan)
    temperature[lines.rows], limit[lines.rows] = _peaks(result), lines.max_temperature_c
    value = result.prices.rating_value if result.prices else np.full(rating.shape, np.nan)
    return _by_hour(
        result,
        "branches",
        branch=[branch.name for branch in study.branches],
        closed=schedule.closed.astype(int),
        p_mw=schedule.flow_mw,
        current_a=schedule.current_mva * amps,
        rating_a=rating * amps,
        temperature_c=temperature,
        q_mvar=schedule.flow_mvar,
        current_mva=schedule.current_mva,
        rating_mva=rating,
        loading=_loading(schedule.current_mva, rating),
        static_rating_a=_finite(lines.static_mva[:, None]) * amps,
        dynamic_rating_a=_finite(lines.dynamic_mva) * amps,
        temperature_limit_c=limit,
        value_per_mva=value,
        value_per_a=value / amps,
    )


def buses(result: Result) -> pd.DataFrame:
    """See `Result.buses`."""
    schedule, prices = result.schedule, result.prices
    if schedule is None:
        return _empty("buses")
    missing = np.full(schedule.vm_pu.shape, np.nan)
    return _by_hour(
        result,
        "buses",
        bus=[bus.name for bus in result.study.buses],
        vm_pu=schedule.vm_pu,
        price=prices.total if prices else missing,
        va_deg=schedule.va_deg,
        load_mw=result._grid.load_mw,
        shed_mw=schedule.shed_mw,
        price_energy=prices.energy if prices else missing,
        price_congestion=prices.congestion if prices else missing,
        price_loss=prices.loss if prices else missing,
    )


def breakers(result: Result) -> pd.DataFrame:
    """See `Result.breakers`. `shed_if_failed_mwh` is worked out only for a breaker that can fail."""
    if result.schedule is None:
        return _empty("breakers")
    score, stated = result._score, result._grid.breakers
    values = (
        [breaker.branch for breaker in stated],
        [breaker.operations for breaker in stated],
        score.operations,
        score.failure_probability,
        [breaker.rated_operations for breaker in stated],
        [int(breaker.switchable) for breaker in stated],
        np.where(score.failure_probability > 0, score.shed_if_failed_mwh, np.nan),
        score.eens_mwh,
        score.failure_probability * field(stated, "repair_cost"),
    )
    return pd.DataFrame(dict(zip(COLUMNS["breakers"].split(), values, strict=True)))


def contingencies(result: Result) -> pd.DataFrame:
    """See `Result.contingencies`. Under `thermal`, loading is against the steady rating and may pass 1."""
    study, schedule, grid = result.study, result.schedule, result._grid
    if schedule is None:
        return _empty("contingencies")
    rating, lost = _finite(_rating_mva(result, after_contingency=True)), lost_sources(grid)
    tripped = {contingency.name: contingency.branches for contingency in contingencies_of(study)}
    rows = []
    for state in schedule.states:
        hour, is_breaker = state.hour - 1, state.kind == "breaker"
        loading = np.nan_to_num(_loading(state.current_mva, rating[:, hour]), nan=-1.0, posinf=np.inf)
        worst = int(np.argmax(loading)) if loading.max(initial=-1.0) >= 0 else None
        gone = [] if is_breaker else lost[state.name]
        move = state.p_mw - schedule.p_mw[:, hour]
        move[gone] = 0.0
        changed = [
            study.branches[row].name for row in np.flatnonzero(state.closed != schedule.closed[:, hour])
        ]
        rows.append(
            (
                state.hour,
                state.name,
                state.kind,
                "" if is_breaker else result.search.labels.get(state.name, ""),
                "" if worst is None else study.branches[worst].name,
                np.nan if worst is None else loading[worst],
                np.abs(move).sum(),
                state.shed_mw.sum(),
                run_back_mw(grid, schedule, state, gone).sum(),
                ", ".join(
                    n for n in changed if n not in ((state.name,) if is_breaker else tripped[state.name])
                ),
            )
        )
    table = pd.DataFrame(rows, columns=COLUMNS["contingencies"].split())
    return table.sort_values("hour", kind="stable", ignore_index=True)


def heat(result: Result) -> pd.DataFrame:
    """See `Result.heat`."""
    schedule, lines = result.schedule, result._lines
    if schedule is None or not len(lines.rows):
        return _empty("heat")
    minutes = (result._replay[:, 1:] + result._replay[:, :-1]) / 2
    temperature = np.moveaxis(minutes.reshape(len(lines.rows), -1, 60), 2, 0)
    amps = schedule.current_mva[lines.rows] * lines.conductor_amps_per_mva
    return _by_hour(
        result,
        "heat",
        branch=[result.study.branches[row].name for row in lines.rows],
        conductor=[conductor.name for conductor in lines.conductors],
        joule_w_m=lines.span.joule(temperature, amps).mean(axis=0),
        solar_w_m=lines.span.solar(),
        convection_w_m=lines.span.convection(temperature).mean(axis=0),
        radiation_w_m=lines.span.radiation(temperature).mean(axis=0),
    )


def _peaks(result: Result) -> np.ndarray:
    """Each line's highest temperature in each hour, which is at one of its ends."""
    on_the_hour = result._replay[:, ::60]
    return np.maximum(on_the_hour[:, 1:], on_the_hour[:, :-1])


def _rating_mva(result: Result, after_contingency: bool) -> np.ndarray:
    lines = result._lines
    rating = lines.limit_mva(after_contingency)
    if result.study.settings.rating == "thermal":
        rating[lines.rows] = lines.dynamic_mva[lines.rows]
    return rating


def _loading(current: np.ndarray, rating: np.ndarray) -> np.ndarray:
    with np.errstate(divide="ignore", invalid="ignore"):
        return np.where((current < 1e-6) & (rating == 0), 0.0, current / rating)


def _finite(values: np.ndarray) -> np.ndarray:
    return np.where(np.isfinite(values), values, np.nan)


def _empty(table: str) -> pd.DataFrame:
    return pd.DataFrame(columns=COLUMNS[table].split())


def _by_hour(result: Result, table: str, **columns: Any) -> pd.DataFrame:
    """Lay out arrays (a column per hour) and lists (the same every hour) as a row per hour and element."""
    hours, count = result.study.hours, len(next(iter(columns.values())))
    data = {"hour": np.repeat(np.arange(1, hours + 1), count)}
    for name, values in columns.items():
        by_hour = np.array(values, dtype=object)[:, None] if isinstance(values, list) else values
        data[name] = np.broadcast_to(by_hour, (count, hours)).T.ravel()
    return pd.DataFrame(data)[COLUMNS[table].split()]
