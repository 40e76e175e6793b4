"""The summary's figures, worked out again and compared with what it claims."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np

from scuc_core.results.schedule import Schedule
from scuc_core.study import Unit
from scuc_core.verify.breakers import Switching
from scuc_core.verify.findings import ALL_DAY, TEMPERATURE_C, Findings, Rule
from scuc_core.verify.snapshots import Snapshots
from scuc_core.verify.sources import Commitment
from scuc_core.verify.states import Losses
from scuc_core.verify.system import System, column

_NO_RUN_BACK_MW = 1e-5
# Each figure's kind, unit, and tolerance: an amount, and a share of the figure if that is more.
_FIGURES = {
    "operating_cost": ("operating cost", "$", 0.01, 1e-7),
    "total_cost": ("total cost", "$", 0.01, 1e-7),
    "shed_mwh": ("shed energy", "MWh", 1e-4, 1e-7),
    "contingency_shed_mwh": ("shed energy after a loss", "MWh", 1e-4, 1e-7),
    "eens_mwh": ("EENS", "MWh", 1e-6, 1e-7),
    "switch_operations": ("operation count", "operations", 0.0, 0.0),
    "max_failure_probability": ("failure probability", "", 1e-9, 0.0),
    "max_temperature_c": ("peak temperature", "C", TEMPERATURE_C, 0.002),
}


def totals(
    schedule: Schedule, units: Commitment, switching: Switching, states: Snapshots, losses: Losses
) -> dict[str, float | None]:
    """The figures, under the summary's keys."""
    system, chance = states.system, switching.failure_probability[:, 0]
    shed, is_breaker = states.shed_mw.sum(axis=0), losses.is_breaker
    eens = chance @ (losses.branches[:, is_breaker] @ shed[is_breaker])
    lowest = (schedule.p_mw - schedule.reserve_down_mw)[:, states.hour]
    below = ((lowest - states.p_mw) * ~losses.sources)[system.units][:, ~is_breaker]
    lost = schedule.shed_mw.sum() + shed[~is_breaker].sum() + below[below > _NO_RUN_BACK_MW].sum()
    repair = chance @ column(system.breakers, "repair_cost")[:, 0]
    operating = _operating_cost(system, schedule, units)
    return {
        "operating_cost": operating,
        "total_cost": operating + repair + system.settings.voll * (lost + eens),
        "shed_mwh": schedule.shed_mw.sum(),
        "contingency_shed_mwh": shed[~is_breaker].sum(),
        "eens_mwh": eens,
        "switch_operations": switching.operations.sum(),
        "max_failure_probability": chance.max(initial=0.0),
    }


def check_claims(found: Findings, claimed: Mapping[str, Any], true: Mapping[str, float | None]) -> None:
    """Compare the figures that both have."""
    for key, (kind, unit, amount, share) in _FIGURES.items():
        if key not in claimed or key not in true:
            continue
        claim, value = claimed[key], true[key]
        if value is not None and isinstance(claim, int | float | np.integer) and -1e300 < claim < 1e300:
            text = f"the summary gives {key} as {{value}}, but the schedule comes to {{limit}}"
            rule = Rule(kind, unit, text, max(amount, share * abs(value)))
            found.equal(rule, [None], float(claim), value, when=ALL_DAY)
        elif claim is not None or value is not None:
            found.fail(kind, f"the summary gives {key} as {claim!r:.40}, but the schedule comes to {value}")


def _operating_cost(system: System, schedule: Schedule, units: Commitment) -> float:
    study, cost = system.study, 0.0
    plans = {plan.unit: plan for plan in study.plans}
    for row, (unit, starts, stops) in enumerate(zip(study.units, units.starts, units.stops, strict=True)):
        if plan := plans.get(unit.name):
            moved = (units.p_mw[row] - plan.p_mw)[units.available[row]]
            cost += plan.up_cost * moved[moved > 0].sum() - plan.down_cost * moved[moved < 0].sum()
            planned, before = np.array(plan.on), np.array([unit.initially_on, *plan.on[:-1]])
            starts, stops = starts & ~(planned & ~before), stops & ~(before & ~planned)
        else:
            cost += _fuel_cost(unit, units.p_mw[row, units.on[row]]).sum()
        tiers = np.searchsorted(
            [t.after_hours_off for t in unit.cold_starts], units.spell_hours[row, starts], "right"
        )
        cost += np.array([unit.startup_cost, *(tier.cost for tier in unit.cold_starts)])[tiers].sum()
        cost += unit.shutdown_cost * stops.sum()
    for price, amount in (
        ("reserve_up_cost", schedule.reserve_up_mw),
        ("reserve_down_cost", schedule.reserve_down_mw),
        ("reactive_cost", np.abs(schedule.q_mvar)),
    ):
        cost += (column(study.units, price) * amount[system.units]).sum()
    others = slice(len(study.units), None)
    return cost + (column(study.sources[others], "cost_per_mwh") * schedule.p_mw[others].clip(min=0.0)).sum()


def _fuel_cost(unit: Unit, p_mw: np.ndarray) -> np.ndarray:
    if not unit.cost_points:
        return np.polyval([unit.cost_per_mw2h, unit.cost_per_mwh, unit.cost_per_hour], p_mw)
    mw, dollars = np.array(unit.cost_points).T
    slopes = np.diff(dollars) / np.diff(mw) if len(mw) > 1 else np.zeros(1)
    beyond = slopes[0] * np.minimum(p_mw - mw[0], 0.0) + slopes[-1] * np.maximum(p_mw - mw[-1], 0.0)
    return np.interp(p_mw, mw, dollars) + beyond
