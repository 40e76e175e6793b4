"""The repair from start to finish, and its report."""

from __future__ import annotations

from collections.abc import Iterable

import numpy as np

from scuc_core.model.snapshots import Loss
from scuc_core.physics.grid import Grid
from scuc_core.results.outcome import Repair
from scuc_core.results.result import Result
from scuc_core.results.schedule import Schedule
from scuc_core.results.score import score
from scuc_core.solving.formulation import Solution
from scuc_core.solving.repair import feedback
from scuc_core.solving.repair.dispatch import Dispatch
from scuc_core.solving.repair.limits import Limits
from scuc_core.solving.repair.points import Network, Points
from scuc_core.solving.repair.power_flow import settle
from scuc_core.solving.repair.successive import SETTLED_LEVEL, WARM_LEVEL
from scuc_core.study import Study

_NOTICEABLE_MW = 0.01
_REMEDIES = (feedback.recommit, feedback.recommit, feedback.reclose, feedback.recommit)


def repair(
    solution: Solution, linear: Schedule, binding: Iterable[Loss], start: Result | None
) -> tuple[Schedule, Repair | None]:
    """The schedule that holds, and what it took. The report is None if the linear physics is exact."""
    formulation = solution.formulation
    grid, settings = formulation.grid, formulation.settings
    normal = _points(grid, linear)
    if settings.network != "ac" and (settings.network == "none" or _keeps_cool(solution, linear, normal)):
        return linear, None
    errors = _linear_errors(grid, linear, normal[:])
    warm = _resume(grid.study, normal, start)
    best = Dispatch(solution, normal, linear.states, binding)
    best.repair(range(formulation.hours), warm)
    schedule = best.schedule()
    failed = set()
    for remedy in _REMEDIES:
        hours = np.flatnonzero(~best.holds | (best.extra_shortfall_mw(linear.shed_mw) > _NOTICEABLE_MW))
        if not len(hours):
            break
        if remedy in failed or (x := remedy(best, hours)) is None:
            failed.add(remedy)
            continue
        other = Dispatch(solution, best.normal, linear.states, best.joined, x)
        other.repair(other.inherit(best, hours), np.full(formulation.hours, WARM_LEVEL))
        found = other.schedule()
        if ((~other.holds).sum(), _total(grid, found)) < ((~best.holds).sum(), _total(grid, schedule)):
            best, schedule, failed = other, found, set()
        else:
            failed.add(remedy)
    report = Repair(
        _total(grid, schedule) - _total(grid, linear),
        float(np.abs(schedule.p_mw - linear.p_mw).sum()),
        int((schedule.on != linear.on).sum()),
        int((schedule.closed != linear.closed).sum()),
        float(schedule.p_mw.sum() + schedule.shed_mw.sum() - linear.p_mw.sum() - linear.shed_mw.sum()),
        *errors,
        tuple((np.flatnonzero(~best.holds) + 1).tolist()),
    )
    return schedule, report


def _points(grid: Grid, schedule: Schedule) -> Points:
    hours = np.arange(grid.study.hours)
    vm_pu = np.where(schedule.vm_pu > 0, schedule.vm_pu, 1.0)
    arrays = (schedule.closed, grid.source_available, schedule.on, schedule.p_mw, schedule.q_mvar, vm_pu)
    return Points(hours, np.full(len(hours), None), *arrays, np.radians(schedule.va_deg), schedule.shed_mw)[:]


def _keeps_cool(solution: Solution, linear: Schedule, normal: Points) -> bool:
    """Under `dc` only the heat balance is approximate."""
    formulation = solution.formulation
    limits = Limits(formulation, normal)
    if not limits.is_thermal:
        return True
    states = normal.struck([Loss(state.kind, state.name, state.hour - 1) for state in linear.states])
    currents = np.column_stack([linear.current_mva, *(state.current_mva for state in linear.states)])
    return bool(limits.stress(Points.joined([normal, states]), currents).holds.all())


def _resume(study: Study, normal: Points, start: Result | None) -> np.ndarray | None:
    """Begin from an earlier repair in the hours that run the same units on the same network.

    Returns each hour's first level of charges. An hour whose inputs are unchanged has nothing more to gain.
    """
    earlier = start.schedule if start and start.repair and start.study.settings.network == "ac" else None
    if earlier is None or any(
        getattr(earlier, name).shape != getattr(normal, name).shape for name in ("on", "closed", "vm_pu")
    ):
        return None
    same = (
        (earlier.on == normal.on).all(axis=0)
        & (earlier.closed == normal.closed).all(axis=0)
        & (earlier.vm_pu > 0).all(axis=0)
    )
    for name in ("p_mw", "q_mvar", "vm_pu"):
        getattr(normal, name)[:, same] = getattr(earlier, name)[:, same]
    normal.angle[:, same] = np.radians(earlier.va_deg[:, same])
    assert start
    return same * np.where(_unchanged_hours(start.study, study), SETTLED_LEVEL, WARM_LEVEL)


def _unchanged_hours(one: Study, other: Study) -> np.ndarray:
    """Where two studies differ at most in other hours' weather. A conductor remembers the hour before."""
    if len(one.weather) != len(other.weather) or one.model_copy(update={"weather": other.weather}) != other:
        return np.zeros(other.hours, dtype=bool)
    same = np.ones(other.hours, dtype=bool)
    for stations in zip(one.weather, other.weather, strict=True):
        for name in ("air_temperature_c", "wind_speed_m_s", "wind_direction_deg", "irradiance_w_m2"):
            same &= np.equal(*(np.array(getattr(station, name), dtype=object) for station in stations))
    return same & np.append(True, same[:-1])


def _linear_errors(grid: Grid, linear: Schedule, points: Points) -> tuple[float, float]:
    """In voltage and current, against a power flow at the linear model's set points."""
    shares = np.abs(points.p_mw)
    solved = settle(grid, points, shares, shares, reactive_limits=False)
    network = Network(grid, points)
    voltage = np.abs(points.vm_pu * network.is_fed - linear.vm_pu)[:, solved]
    current = np.abs(network.flows(points).currents.max(axis=0) - linear.current_mva)[:, solved]
    return (float(voltage.max()), float(current.max(initial=0.0))) if solved.any() else (np.inf, np.inf)


def _total(grid: Grid, schedule: Schedule) -> float:
    return sum(score(grid, schedule).costs.values())
