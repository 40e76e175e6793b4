"""Which lines are worth making switchable."""

from __future__ import annotations

import numpy as np
import pandas as pd

from scuc_core.results.result import Result

_WORTH_NAMING = 0.01  # dollars in an hour


def suggest_switchable(result: Result) -> pd.DataFrame:
    """Branches ranked by what opening them is likely to save, with the number of hours in which it would.

    Opening a branch spreads its flow over the others by their outage factors. The estimate is the relief
    of the branches that are at a limit, at their marginal value, in the hours in which no other branch is
    pushed past its own. Marginal values do not hold for large changes, so it ranks and promises nothing:
    solve with the lines switchable to learn the saving. A branch that alone joins two parts is left out.
    """
    table = pd.DataFrame(
        {"branch": [branch.name for branch in result.study.branches], "likely_saving": 0.0, "hours": 0}
    )
    schedule, prices, grid = result.schedule, result.prices, result._grid
    if schedule is None or prices is None or not grid.branch_count:
        return table[:0]
    rating = result.branches["rating_mva"].to_numpy(dtype=float).reshape(-1, grid.branch_count).T
    saving = np.zeros(schedule.closed.shape)
    for hour in np.flatnonzero(prices.rating_value.any(axis=0)):
        closed, flow, value = (
            schedule.closed[:, hour],
            schedule.flow_mw[:, hour],
            prices.rating_value[:, hour],
        )
        transfer = grid.shift_factors(closed) @ grid.incidence.T
        stays = 1 - np.diag(transfer)
        can_open = closed & (stays > 1e-6)
        after = flow[:, None] + transfer * flow / np.where(can_open, stays, np.inf)
        np.fill_diagonal(after, 0.0)
        size = np.hypot(after, schedule.flow_mvar[:, [hour]])
        before = np.hypot(flow, schedule.flow_mvar[:, hour])[:, None]
        # A branch that is pushed past its limit is charged at the dearest congestion of the hour.
        overload = np.nan_to_num(np.maximum(size - np.maximum(rating[:, [hour]], before), 0.0))[value == 0]
        saving[:, hour] = can_open * (value @ (before - size) - value.max() * overload.sum(axis=0))
    pays = saving > _WORTH_NAMING
    table["likely_saving"], table["hours"] = (saving * pays).sum(axis=1), pays.sum(axis=1)
    return table[table["hours"] > 0].sort_values(
        "likely_saving", ascending=False, kind="stable", ignore_index=True
    )
