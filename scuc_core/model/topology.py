"""Which branches carry power in each snapshot, and the angle across those that do not."""

from __future__ import annotations

import cvxpy as cp
import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import dijkstra

from scuc_core.model.balance import FREE
from scuc_core.model.model import Expression, Model, times
from scuc_core.physics.grid import field, selector


def add_line_states(model: Model) -> None:
    """z x zc in Sheikh (58)-(61), and Khodaei's corrective z in (22)-(25)."""
    states, rows = model.snapshots.states, model.grid.switchable
    in_use = model.network("in_use", rows, 0, 1, branch=(0, 0))
    tripped = model.network("tripped", rows, 0, 0, branch=FREE)
    position = model.in_snapshots(model["is_closed"])
    if model.settings.corrective_switching and len(states):
        # A lost line or a failed breaker leaves nothing to switch.
        held: dict = {"snapshots": states, "integer": True, "breaker": (0, 0), "branch": (0, 0)}
        closed_after = model.network("closed_after", rows, 0, 1, **held)
        opened_after = model.network("opened_after", rows, 0, 1, **held)
        model.require("one_corrective_action", closed_after + opened_after <= 1)
        position = position + cp.hstack([np.zeros((len(rows), model.hours)), closed_after - opened_after])
    model.require("line_state", in_use == position - tripped)


def free_gap(model: Model, name: str, big_m: np.ndarray) -> Expression:
    """What frees an open or lost branch's voltage equation: Sheikh (58)-(59), Khodaei (3)-(4)."""
    grid = model.grid
    gap: Expression = 0.0
    if len(rows := losable(model)):
        gap += selector(rows, grid.branch_count).T @ model.network(f"lost_{name}", rows, 0, 0, branch=FREE)
    if len(rows := grid.switchable):
        across = model.network(f"open_{name}", rows, -big_m, big_m)
        room = times(big_m, 1 - model["in_use"])
        model.require(f"open_{name}_big_m", cp.vstack([across - room, -across - room]) <= 0)
        gap += selector(rows, grid.branch_count).T @ across
    return gap


def losable(model: Model) -> np.ndarray:
    """Rows of the branches that are lost in some snapshot."""
    lost = np.any(model.snapshots.branch_lost, axis=1)
    lost[[row for loss in model.stands_for for row in loss.branches]] = True
    return np.flatnonzero(lost)


def flow_variable(model: Model, name: str, most: np.ndarray) -> Expression:
    """A flow that is 0 on an open or lost branch: Sheikh (60)-(61), Khodaei (5)-(6)."""
    flow = model.network(name, model.grid.branch_count, -most, most, branch=(0, 0))
    if len(rows := model.grid.switchable):
        room = times(most[rows], model["in_use"])
        model.require(f"{name}_needs_a_closed_line", cp.vstack([flow[rows] - room, -flow[rows] - room]) <= 0)
    return flow


def angle_variable(model: Model) -> Expression:
    """Bus angles, 0 at the first bus of each island."""
    bound = np.where(model.grid.is_reference, 0.0, np.inf)[:, model.snapshots.hour]
    return model.network("angle", model.grid.bus_count, -bound, bound)


def angle_big_m(model: Model, widest: np.ndarray) -> np.ndarray:
    """The largest angle across each open switchable line, given the `widest` across each closed branch.

    It is the shortest path between the line's ends over branches that cannot open; where there is
    none, the longest that any path could be.
    """
    grid, snapshots, rows = model.grid, model.snapshots, model.grid.switchable
    shift = np.abs(grid.shift) * grid.base_mva
    length = widest.max(axis=1) + shift + 1e-6
    longest = np.sort(length)[::-1][: grid.bus_count - 1].sum()
    later = {loss.branches for loss in model.stands_for} | {()}
    known: dict[bytes, np.ndarray] = {}

    def shortest(lost: np.ndarray, also: tuple[int, ...]) -> np.ndarray:
        fixed = ~lost
        fixed[[*rows, *also]] = False
        if (key := fixed.tobytes()) not in known:
            # Parallel circuits would be summed in a sparse matrix, so keep the shortest of each.
            order = np.flatnonzero(fixed)[np.argsort(length[fixed])]
            pairs = grid.from_bus[order] * grid.bus_count + grid.to_bus[order]
            kept = order[np.unique(pairs, return_index=True)[1]]
            graph = sparse.csr_array(
                (length[kept], (grid.from_bus[kept], grid.to_bus[kept])), (grid.bus_count,) * 2
            )
            distance = dijkstra(graph, directed=False, indices=grid.from_bus[rows])
            known[key] = np.minimum(distance[np.arange(len(rows)), grid.to_bus[rows]], longest) + shift[rows]
        return known[key]

    return np.column_stack(
        [
            np.max([shortest(lost, also) for also in (later if is_state else [()])], axis=0)
            for lost, is_state in zip(snapshots.branch_lost.T, snapshots.is_state, strict=True)
        ]
    )


def add_closing_angle(model: Model, across_closed: Expression, widest: np.ndarray) -> None:
    """Khodaei (10)-(11), (30)-(31): the standing angle across a breaker that closes."""
    grid, snapshots, hours = model.grid, model.snapshots, model.hours
    limit = np.radians(field(tuple(grid.breakers[row] for row in grid.switchable), "max_closing_angle_deg"))
    limited = np.flatnonzero(~np.isnan(limit))
    if not len(limited):
        return
    rows, limit = grid.switchable[limited], limit[limited, None] * grid.base_mva
    across_open = model["open_angle"][limited, :hours]
    big_m = model["open_angle"].bounds[1][limited, :hours]

    def hold(name: str, angle: Expression, closing: Expression, largest: np.ndarray) -> None:
        room = limit + times(np.maximum(largest - limit, 0), 1 - closing)
        model.require(name, cp.vstack([angle - room, -angle - room]) <= 0)

    if model.settings.closing_angle == "open":
        hold("closing_angle", across_open, model.following(model["closes"])[limited], big_m)
    else:
        was_there = np.column_stack([np.zeros(len(rows)), grid.branch_available[rows, :-1]])
        closing = times(was_there, model["closes"][limited])
        hold("closing_angle", across_closed[rows, :hours], closing, widest[rows, :hours])
    if "closed_after" in model:
        before = model.in_snapshots(across_open, snapshots.states)
        largest = big_m[:, snapshots.hour[snapshots.states]]
        hold("corrective_closing_angle", before, model["closed_after"][limited], largest)
