"""When dispatch alone cannot mend an hour: ask the commitment, then the topology."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from scuc_core.model.model import Level
from scuc_core.solving.day import in_halves
from scuc_core.solving.positions import Positions
from scuc_core.solving.repair.dispatch import Dispatch
from scuc_core.solving.repair.entries import Problem
from scuc_core.solving.repair.step import Frame
from scuc_core.solving.repair.successive import WARM_LEVEL

_SECONDS = 30.0
_MOST_BUSES, _MOST_BUSES_TOGETHER = 60, 1000
_MOST_ADDED, _A_PART = 4, 1e-3
_BLIND_MOVE_SHARE = 0.01
"""Of the value of lost load: the charge for a MW moved in an hour whose network the MILP does not see."""


def recommit(dispatch: Dispatch, hours: np.ndarray) -> np.ndarray | None:
    """A schedule with another commitment, from one MILP on these hours' true Jacobians.

    The other hours keep their running units and their total output, and are repaired again if they move.
    If that MILP would be large, each hour first names the units that it needs.
    """
    formulation, x = dispatch.formulation, dispatch.x.copy()
    program, every = formulation.program, np.arange(formulation.hours)
    fixed = [
        formulation.switching_columns,
        formulation["shed_if_failed"].ravel(),
        formulation["shed_by_count"].ravel(),
    ]
    frame = Frame(
        formulation,
        every,
        np.setdiff1d(np.flatnonzero(program.level <= Level.DISPATCH), np.concatenate(fixed)),
    )
    points, is_on = dispatch.points_of(hours), formulation["is_on"]
    buses = formulation.grid.bus_count
    together = buses <= _MOST_BUSES and len(points) * buses <= _MOST_BUSES_TOGETHER
    others = np.setdiff1d(every, hours) if together else every
    if is_on.size:
        running = np.round(x[is_on]) if together else _needed_units(dispatch, hours)
        frame.lower[np.searchsorted(frame.columns, is_on[:, others])] = running[:, others]
    if together:
        step: Problem = dispatch.stepper.step(frame, points, WARM_LEVEL)
    else:
        frame.add_to(step := Problem(), x)
    output, before = frame.of("output", others), x[formulation["output"][:, others]]
    step.put(step.rows(True, before.sum(axis=0), before.sum(axis=0)), output, 1.0)
    rows = step.rows(True, before, before)
    step.put(rows, output, 1.0)
    for sign in (1.0, -1.0):
        step.put(rows, step.columns(rows >= 0, _BLIND_MOVE_SHARE * formulation.settings.voll), sign)
    integer = np.flatnonzero(program.integer[frame.columns] & frame.is_free)
    values = step.load().solve_mip(integer, {"mip_rel_gap": 1e-3, "time_limit": _SECONDS}).values
    if values is None:
        return None
    x[frame.columns] = values[: len(frame.columns)]
    x[formulation.binaries] = np.round(x[formulation.binaries])
    return (
        None
        if np.abs(x - dispatch.x)[formulation["output"]].max() < 1e-3
        and (x == dispatch.x)[formulation.binaries].all()
        else x
    )


def _needed_units(dispatch: Dispatch, hours: np.ndarray) -> np.ndarray:
    """The commitment, plus the units that each of these hours wants most when it may run a part of any."""
    formulation, x = dispatch.formulation, dispatch.x
    is_on, by_hour = formulation["is_on"], formulation.dispatch_by_hour()
    needed = np.round(x[is_on])

    def ask(part: Sequence[int]) -> None:
        for hour in part:
            columns, rows, sharers = by_hour[hour]
            free = np.setdiff1d(np.append(columns, is_on[:, hour]), formulation["shed_if_failed"])
            frame = Frame(formulation, np.array([hour]), free, rows[sharers == 1])
            at = np.searchsorted(frame.columns, is_on[:, hour])
            highs = dispatch.stepper.step(frame, dispatch.points_of(np.array([hour])), WARM_LEVEL).load()
            for _ in range(_MOST_ADDED):
                highs.set_bounds(at, needed[:, hour], frame.upper[at])
                if not highs.solve() or (wanted := highs.values()[at] - needed[:, hour]).max() < _A_PART:
                    break
                needed[np.argmax(wanted), hour] = 1.0

    in_halves(formulation, ask, hours.tolist())
    return needed


def reclose(dispatch: Dispatch, hours: np.ndarray) -> np.ndarray | None:
    """A schedule with every switchable line closed in these hours or, failing that, all day."""
    formulation = dispatch.formulation
    closed = dispatch.normal.closed[formulation.grid.switchable]
    if (closed == formulation.grid.closable[formulation.grid.switchable])[:, hours].all():
        return None
    positions, closed[:, hours] = Positions(formulation), True
    found = positions.fewest(dispatch.x, closed)
    return positions.fewest(dispatch.x, np.ones_like(closed)) if found is None else found
