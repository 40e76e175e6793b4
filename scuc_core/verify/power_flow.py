"""Decides which snapshots pandapower solves and which are only screened, and runs both in batches."""

from __future__ import annotations

import numpy as np

from scuc_core.verify.findings import Findings
from scuc_core.verify.heat import Ratings
from scuc_core.verify.limits import stress
from scuc_core.verify.network import Network
from scuc_core.verify.screening import screen
from scuc_core.verify.snapshots import Flows, Snapshots

_BUSES_PER_BATCH = 6000
_WORST_OF_EACH_KIND = 10
_MOST_DIVERGED = 5  # the check has failed by then, and each costs several power flows


def solve_all(found: Findings, snapshots: Snapshots, ratings: Ratings, is_listed: np.ndarray) -> Flows:
    """Flows in every snapshot: pandapower's in the hours, the listed states and the worst of the others."""
    flows = Flows.unsolved(snapshots)
    for batch in _batches(snapshots, np.arange(len(snapshots))):
        flows[batch] = screen(snapshots[batch])
    exact = np.concatenate([np.ones(len(snapshots) - len(is_listed), dtype=bool), is_listed])
    others = np.flatnonzero(~exact)
    for measure in stress(snapshots, flows, ratings) if len(others) else ():
        exact[others[np.argsort(-measure[others])[:_WORST_OF_EACH_KIND]]] = True
    doubtful = ~flows.solved
    # A batch fails as a whole, so those that the screening could not solve are kept apart.
    waiting = _batches(snapshots, np.flatnonzero(doubtful)) + _batches(
        snapshots, np.flatnonzero(exact & ~doubtful)
    )
    diverged = 0
    while waiting and diverged < _MOST_DIVERGED:
        batch = waiting.pop()
        flows[batch] = solved = Network(snapshots[batch]).solve()
        if solved is None and len(batch) > 1:
            waiting += np.array_split(batch, 2)[::-1]
        diverged += solved is None and len(batch) == 1
    text = "the power flow finds no solution, so the network cannot carry this dispatch"
    found.never("power flow", text, [None], ~flows.solved, when=snapshots.when)
    if not (exact | doubtful).all() and flows.solved.all():
        physics = snapshots.system.settings.network.upper()
        found.note(
            "info",
            f"All {len(others):,} N-1 states were screened by the check's own {physics} power flow, and held "
            f"to every limit. pandapower solved the {(exact | doubtful)[others].sum():,} worst of them "
            "again, besides every hour and listed state.",
        )
    return flows


def _batches(snapshots: Snapshots, columns: np.ndarray) -> list[np.ndarray]:
    size = max(1, _BUSES_PER_BATCH // len(snapshots.system.buses))
    return [columns[first : first + size] for first in range(0, len(columns), size)]
