"""From the master's relaxation to a whole commitment, a few units at a time, with fresh cuts on the way.

A MILP search of the master trusts the cuts that it has, and on a tight network returns commitments that
shed load. A dive asks the hours before it stops. It only ever forces a unit on. Turning one off is merely
made dear, so a unit that later proves to be needed comes back.
"""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from scuc_core.physics.grid import field
from scuc_core.solving.master import Master

_MOST_STEPS = 120
_WHOLE = 1e-5
_SHARE_A_STEP = 0.34
_LEAST_SHARE = 0.02
_IDLE_LOSS = 0.2
"""The share of its minimum output's cost that a unit is taken to waste when it runs without need."""


def dive(
    master: Master, holds: Callable[[np.ndarray], bool], halt: Callable[[], bool], mostly_on: float
) -> np.ndarray | None:
    """`holds` adds cuts at a whole commitment, and says whether the master had its cost right.

    A unit that the relaxation runs at a share of `mostly_on` is forced on at once.
    """
    formulation, live = master.formulation, master.live
    is_on, units = formulation["is_on"], formulation.study.units
    at, no_load = live.local(is_on.ravel()), field(units, "cost_per_hour")[:, None]
    cost, lower, upper = (values[at].reshape(is_on.shape) for values in (live.cost, live.lower, live.upper))
    waste = formulation.hourly_start_cost[:, None] + no_load + _IDLE_LOSS * np.abs(cost - no_load) + 1e-3
    surcharge, whole = np.zeros(is_on.shape), None
    master.release()
    master.spare_for_losses(True)
    for _ in range(_MOST_STEPS):
        live.highs.set_bounds(at, lower.ravel(), upper.ravel())
        live.highs.set_costs(at, (cost + surcharge).ravel())
        if (x := master.solve(halt)) is None:
            break
        on = x[is_on]
        in_doubt = np.abs(on - np.round(on)) > _WHOLE
        if not in_doubt.any():
            if not _stores_are_decided(master, x):
                continue
            # Cuts that move nothing will not settle what is left.
            is_stuck = whole is not None and np.abs(x - whole).max() < _WHOLE
            if is_stuck or holds(whole := x) or halt():
                break
            continue
        chosen = in_doubt & _weightiest(waste.max(axis=1), in_doubt.sum(axis=1))[:, None]
        needed = chosen & ((on >= mostly_on) | (surcharge > 0))
        lower[needed] = 1.0
        # Whatever share of the unit is used must now pay for all of it.
        surcharge = np.where(chosen & ~needed, waste * (1 / np.maximum(on, _LEAST_SHARE) - 1), surcharge)
    live.highs.set_costs(at, cost.ravel())
    master.spare_for_losses(False)
    return whole


def _stores_are_decided(master: Master, x: np.ndarray) -> bool:
    """If not, each store is from now on held to the direction in which it mostly runs."""
    formulation = master.formulation
    charging = formulation["is_charging"].ravel()
    if (np.abs(x[charging] - np.round(x[charging])) <= _WHOLE).all():
        return True
    direction = 1.0 * (x[formulation["charge"]] > x[formulation["discharge"]]).ravel()
    master.live.highs.set_bounds(master.live.local(charging), direction, direction)
    return False


def _weightiest(weight: np.ndarray, hours_in_doubt: np.ndarray) -> np.ndarray:
    """The units that matter most, until they hold a share of the hours in doubt."""
    order = np.argsort(-weight, kind="stable")
    before = np.cumsum(hours_in_doubt[order]) - hours_in_doubt[order]
    chosen = np.zeros(len(weight), dtype=bool)
    chosen[order] = before < _SHARE_A_STEP * hours_in_doubt.sum()
    return chosen
