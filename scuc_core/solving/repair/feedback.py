"""When dispatch alone cannot mend an hour: ask the commitment, then the topology."""

from __future__ import annotations

import numpy as np

from scuc_core.model.model import Level
from scuc_core.solving.positions import Positions
from scuc_core.solving.repair.dispatch import Dispatch
from scuc_core.solving.repair.step import Frame

_SECONDS = 60.0
_BLIND_MOVE_SHARE = 0.01
"""Of the value of lost load: the charge for a MW moved in an hour whose network the MILP does not see."""


def recommit(dispatch: Dispatch, hours: np.ndarray) -> np.ndarray | None:
    """A schedule with another commitment, from one MILP on these hours' true Jacobians.

    The other hours keep their running units and their total output, and are repaired again if they move.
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
    others = np.setdiff1d(every, hours)
    if formulation["is_on"].size:
        running = np.searchsorted(frame.columns, formulation["is_on"][:, others])
        frame.lower[running] = np.round(x[frame.columns[running]])
    step = dispatch.stepper.step(frame, dispatch.points_of(hours), level=2)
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


def reclose(dispatch: Dispatch, hours: np.ndarray) -> np.ndarray | None:
    """A schedule with every switchable line closed in these hours or, failing that, all day."""
    formulation = dispatch.formulation
    closed = dispatch.normal.closed[formulation.grid.switchable]
    if (closed == formulation.grid.closable[formulation.grid.switchable])[:, hours].all():
        return None
    positions, closed[:, hours] = Positions(formulation), True
    found = positions.fewest(dispatch.x, closed)
    return positions.fewest(dispatch.x, np.ones_like(closed)) if found is None else found
