"""Each hour of a schedule as a pandapower network."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
import pandapower as pp

from scuc_core.results.result import Result
from scuc_core.results.schedule import Schedule
from scuc_core.verify.network import Network
from scuc_core.verify.snapshots import Snapshots
from scuc_core.verify.system import System


def hourly_networks(result: Result, schedule: Schedule) -> Iterator[str]:
    """As JSON. They are the networks that the check solves, with the hour's limits."""
    snapshots, limit_mva = Snapshots.of(System(result.study), schedule), _limits_mva(result, schedule)
    for hour in range(result.study.hours):
        net = Network(snapshots[hour : hour + 1], limit_mva[:, [hour]]).net
        net.name = f"{result.study.name}, hour {hour + 1}"
        yield pp.to_json(net)


def _limits_mva(result: Result, schedule: Schedule) -> np.ndarray:
    """The ratings of `Result.branches`.

    Under `thermal`, a line that starts an hour cool may carry more than its steady rating. Where one
    does, its limit is the current that would bring it to its maximum temperature at the hour's end.
    """
    lines = result._lines
    limit = (
        result.branches.rating_mva.fillna(np.inf)
        .to_numpy(dtype=float)
        .reshape(result.study.hours, -1)
        .T.copy()
    )
    above = schedule.current_mva[lines.rows] > limit[lines.rows]
    if result.study.settings.rating != "thermal" or not above.any():
        return limit
    row, hour = np.nonzero(above)
    span, start_c, branch = lines.span[row, hour], result._replay[row, 60 * hour], lines.rows[row]
    safe, step = limit[branch, hour], schedule.current_mva[branch, hour]
    for _ in range(16):
        end_c = span.advance(start_c, (safe + step) * lines.conductor_amps_per_mva[row, 0], 60, steps=20)
        safe, step = safe + step * (end_c <= lines.max_temperature_c[row, 0]), step / 2
    limit[branch, hour] = np.minimum(safe, lines.terminal_mva[branch])
    return limit
