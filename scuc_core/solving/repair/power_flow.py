"""Newton's power flow on many points at once, with each island's imbalance shared among its sources."""

from __future__ import annotations

import numpy as np
from scipy.sparse.linalg import splu

from scuc_core.physics.grid import Grid
from scuc_core.solving.repair.entries import ABSENT, Entries
from scuc_core.solving.repair.points import Network, Points

_MOST_STEPS = 12
_LEAST_SHARE_MW = 1e-6


def settle(
    grid: Grid, points: Points, up_mw: np.ndarray, down_mw: np.ndarray, reactive_limits: bool = True
) -> np.ndarray:
    """Move the points to a power flow. Returns whether each has found one.

    Sources hold their voltage, until they reach a reactive limit if those count. They make up any imbalance
    in proportion to `up_mw` or `down_mw`, and may pass them.
    """
    solved, active = np.zeros(len(points), dtype=bool), np.arange(len(points))
    start_mw = points.p_mw.copy()
    least, most = grid.min_mvar[:, None] * points.on, grid.max_mvar[:, None] * points.on
    bus_least, bus_most = grid.at_source @ least, grid.at_source @ most
    share = (most - least) / np.maximum((bus_most - bus_least)[grid.source_bus], 1e-12)
    holds = bus_most > bus_least
    up_mw, down_mw = (np.maximum(room, _LEAST_SHARE_MW) * points.on for room in (up_mw, down_mw))
    moved = np.zeros(start_mw.shape)
    network, part = Network(grid, points), points[active]
    for step in range(_MOST_STEPS):
        part.shed_mw = np.where(network.is_fed, part.shed_mw, network.sheddable_mw)
        flows = network.flows(part)
        shortage = network.shortage(part, flows)
        wanted = grid.at_source @ part.q_mvar + shortage.imag * holds[:, active]
        allowed = np.clip(wanted, bus_least[:, active], bus_most[:, active]) if reactive_limits else wanted
        within = np.abs(allowed - wanted) < 1e-3
        # The instant of a loss says little of who reaches a limit, so all keep their voltage for one step.
        if step:
            holds[:, active] &= within
            wanted = np.where(holds[:, active], wanted, allowed)
        part.q_mvar = least[:, active] + share[:, active] * (wanted - bus_least[:, active])[grid.source_bus]
        shortage = network.shortage(part, flows)
        points[active] = part
        solved[active] = network.is_balanced(shortage) & (step > 0 or within.all(axis=0))
        going = ~solved[active] & (part.vm_pu.min(axis=0) > 0.4) & (np.abs(shortage).max(axis=0) < 1e6)
        if not going.all():
            active, part, shortage = active[going], part[going], shortage[:, going]
            if not len(active):
                break
            network = Network(grid, part)
            flows = network.flows(part)

        # A share of the island's imbalance takes the place of its reference angle among the unknowns.
        source_island = network.island[grid.source_bus]
        size = network.island.size
        rising = (
            np.bincount(network.island.ravel(), shortage.real.ravel(), size)
            + np.bincount(source_island.ravel(), moved[:, active].ravel(), size)
            >= 0
        )
        weight = np.where(rising[source_island], up_mw[:, active], down_mw[:, active])
        weight /= np.maximum(np.bincount(source_island.ravel(), weight.ravel(), size), 1e-30)[source_island]
        floats = network.is_fed & ~holds[:, active] & network.is_ac
        count = np.cumsum(np.stack([network.is_fed.T, floats.T], axis=2)).reshape(len(active), -1, 2) - 1
        real, reactive = (
            np.where(network.is_fed, count[..., 0].T, ABSENT),
            np.where(floats, count[..., 1].T, ABSENT),
        )
        angle, imbalance = np.where(network.is_reference, ABSENT, real), np.zeros(size, dtype=int)
        imbalance[network.island[network.is_reference]] = real[network.is_reference]
        entries = Entries()
        for bus, by_voltage, other, values in network.jacobian(part, flows):
            columns = (reactive if by_voltage else angle)[other]
            entries.put(real[bus], columns, values.real)
            entries.put(reactive[bus], columns, values.imag)
        entries.put(real[grid.source_bus], imbalance[source_island], -weight)
        right = np.zeros(count.max() + 2)
        right[real], right[reactive] = -shortage.real, -shortage.imag
        try:
            factors = splu(entries.matrix((len(right) - 1,) * 2).tocsc(), relax=1, panel_size=1)
        except (
            RuntimeError
        ):  # singular: some point has no power flow, and the others will be repaired one by one
            break
        change = np.append(factors.solve(right[:-1]), 0.0)
        part.angle += change[angle]
        part.vm_pu += change[reactive]
        total = np.bincount(source_island.ravel(), moved[:, active].ravel(), size) + change[imbalance]
        moved[:, active] = weight * total[source_island]
        part.p_mw = start_mw[:, active] + moved[:, active]
    return solved
