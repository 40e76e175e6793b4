"""What a schedule costs. Every mode's schedule is scored alike, so that totals compare fairly."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from scuc_core.physics.costs import production_cost, start_cost
from scuc_core.physics.grid import Grid, field
from scuc_core.physics.wear import count_operations, failure_probability
from scuc_core.results.schedule import Schedule, State
from scuc_core.study.security import contingencies

OPERATING = ("production", "redispatch", "start_up", "shut_down", "reserve", "reactive")


@dataclass(frozen=True)
class Score:
    """Dollars by component, and the quantities behind them. Arrays have a row per branch."""

    costs: dict[str, float]
    operations: np.ndarray
    failure_probability: np.ndarray
    shed_if_failed_mwh: np.ndarray
    contingency_shed_mwh: float
    contingency_run_back_mwh: float

    @property
    def operating_cost(self) -> float:
        """Without shedding, breaker repair and EENS."""
        return sum(self.costs[name] for name in OPERATING)

    @property
    def eens_mwh(self) -> np.ndarray:
        """Sheikh (4), by breaker."""
        return self.failure_probability * self.shed_if_failed_mwh


def score(grid: Grid, schedule: Schedule) -> Score:
    """Price a schedule on the true cost curves."""
    settings = grid.study.settings
    operations = count_operations(schedule.closed, grid.initially_closed, grid.branch_available)
    chance = np.array(
        [failure_probability(n, b, settings) for n, b in zip(operations, grid.breakers, strict=True)]
    )
    shed_if_failed = np.zeros(grid.branch_count)
    shed = run_back = 0.0
    lost = lost_sources(grid)
    for state in schedule.states:
        if state.kind == "breaker":
            shed_if_failed[grid.branch_row[state.name]] += state.shed_mw.sum()
        else:
            shed += state.shed_mw.sum()
            run_back += run_back_mw(grid, schedule, state, lost[state.name]).sum()
    costs = _operating_costs(grid, schedule) | {
        "shedding": settings.voll * schedule.shed_mw.sum(),
        "contingency_shedding": settings.voll * (shed + run_back),
        "breaker_repair": chance @ field(grid.breakers, "repair_cost"),
        "eens": settings.voll * (chance @ shed_if_failed),
    }
    return Score(
        {name: float(cost) for name, cost in costs.items()},
        operations,
        chance,
        shed_if_failed,
        shed,
        run_back,
    )


def lost_sources(grid: Grid) -> dict[str, list[int]]:
    """The rows of the sources that each contingency takes away."""
    return {c.name: [grid.source_row[name] for name in c.units] for c in contingencies(grid.study)}


def run_back_mw(grid: Grid, schedule: Schedule, state: State, lost: list[int]) -> np.ndarray:
    """How far each unit falls below its downward reserve in a state."""
    hour = state.hour - 1
    below = schedule.p_mw[:, hour] - schedule.reserve_down_mw[:, hour] - state.p_mw
    below[lost] = 0.0
    return np.where(below > 1e-5, below, 0.0)[: len(grid.study.units)]


def _operating_costs(grid: Grid, schedule: Schedule) -> dict[str, float]:
    study = grid.study
    costs = dict.fromkeys(OPERATING, 0.0)
    plans = {plan.unit: plan for plan in study.plans}
    for row, unit in enumerate(study.units):
        on, p_mw, available = schedule.on[row], schedule.p_mw[row], grid.source_available[row]
        planned = np.zeros(study.hours)
        if plan := plans.get(unit.name):
            move = (p_mw - np.array(plan.p_mw)) * available
            costs["redispatch"] += np.maximum(plan.up_cost * move, -plan.down_cost * move).sum()
            planned = np.diff(np.array([unit.initially_on, *plan.on], dtype=int))
        else:
            costs["production"] += production_cost(unit, p_mw)[on].sum()
        was_on, hours_off = unit.initially_on, 0 if unit.initially_on else unit.initial_hours or np.inf
        for hour in range(study.hours):
            if on[hour] and not was_on and planned[hour] <= 0:
                costs["start_up"] += start_cost(unit, hours_off)
            if was_on and not on[hour] and available[hour] and planned[hour] >= 0:
                costs["shut_down"] += unit.shutdown_cost
            was_on, hours_off = on[hour], 0 if on[hour] else hours_off + 1
        costs["reserve"] += unit.reserve_up_cost * schedule.reserve_up_mw[row].sum()
        costs["reserve"] += unit.reserve_down_cost * schedule.reserve_down_mw[row].sum()
        costs["reactive"] += unit.reactive_cost * np.abs(schedule.q_mvar[row]).sum()
    for row, plant in enumerate((*study.renewables, *study.storage), len(study.units)):
        costs["production"] += plant.cost_per_mwh * np.maximum(schedule.p_mw[row], 0.0).sum()  # type: ignore[attr-defined]
    return costs
