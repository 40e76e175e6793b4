"""A quick power flow of many snapshots at once, to find the ones that deserve pandapower's.

It is the fast decoupled method (Stott and Alsac's XB), which solves the full AC equations with two
constant matrices. The snapshots are the blocks of those matrices, so each is factorised once.
"""

from __future__ import annotations

from collections.abc import Callable

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu

from scuc_core.verify.snapshots import Flows, Snapshots
from scuc_core.verify.system import column

_MOST_ITERATIONS = 30
_TOLERANCE_MVA = 1e-4


def screen(snapshots: Snapshots) -> Flows:
    """The flows, left unsolved in snapshots that do not converge."""
    try:
        with np.errstate(all="ignore"):
            return _ac(snapshots) if snapshots.system.ac else _dc(snapshots)[0]
    except RuntimeError:  # a singular matrix
        return Flows.unsolved(snapshots)


def _solver(
    snapshots: Snapshots, weight: np.ndarray, diagonal: np.ndarray | float, free: np.ndarray
) -> Callable[[np.ndarray], np.ndarray]:
    """Solves with the Laplacian of the branch weights, plus a diagonal. Buses that are not free get 0."""
    system = snapshots.system
    index = np.arange(free.size).reshape(free.shape[::-1]).T
    own = system.total_at(system.from_bus, weight) + system.total_at(system.to_bus, weight) + diagonal
    links = (weight != 0) & free[system.from_bus] & free[system.to_bus]
    one, other = index[system.from_bus][links], index[system.to_bus][links]
    values = np.concatenate([np.where(free, own, 1.0).ravel(), -weight[links], -weight[links]])
    places = np.concatenate([index.ravel(), one, other]), np.concatenate([index.ravel(), other, one])
    matrix = sparse.csc_array((values, places), shape=(free.size,) * 2)
    factors = splu(matrix, permc_spec="MMD_AT_PLUS_A", diag_pivot_thresh=0.01, relax=1, panel_size=1)
    return lambda right: factors.solve(np.where(free, right, 0.0).T.ravel())[index]


def _dc(snapshots: Snapshots) -> tuple[Flows, Callable[[np.ndarray], np.ndarray]]:
    """The DC power flow, and what turns MW into radians."""
    system, study, live = snapshots.system, snapshots.system.study, snapshots.live
    x, tap, shift_deg = (column(study.branches, name) for name in ("x_pu", "tap_ratio", "shift_deg"))
    mw_per_radian = study.base_mva * (snapshots.closed & live[system.from_bus]) / (x * tap)
    at_slack = snapshots.by_bus(1.0 * snapshots.slack) > 0
    angles = _solver(snapshots, mw_per_radian, 0.0, live & ~at_slack)

    def leaving(flow: np.ndarray) -> np.ndarray:
        return system.total_at(system.from_bus, flow) - system.total_at(system.to_bus, flow)

    put_in = snapshots.by_bus(snapshots.p_mw) - snapshots.served_mva.real - column(study.buses, "shunt_mw")
    shifted = -mw_per_radian * np.radians(shift_deg)
    angle = angles(put_in - leaving(shifted))
    flow = mw_per_radian * (angle[system.from_bus] - angle[system.to_bus]) + shifted
    known = np.where(live, 1.0, np.nan)
    missing = (leaving(flow) - put_in) * at_slack
    return Flows(known, np.degrees(angle) * known, 0 * angle, missing, flow, 0 * flow, np.abs(flow)), angles


def _ac(snapshots: Snapshots) -> Flows:
    system, study, live = snapshots.system, snapshots.system.study, snapshots.live
    names = ("r_pu", "x_pu", "g_pu", "b_pu", "tap_ratio", "shift_deg")
    r, x, g, b, tap, shift_deg = (column(study.branches, name) for name in names)
    scale = study.base_mva * (snapshots.closed & live[system.from_bus])
    series, charging = scale / (r + 1j * x), scale * (g + 1j * b) / 2
    ratio = tap * np.exp(1j * np.radians(shift_deg))
    shunt = column(study.buses, "shunt_mw") - 1j * column(study.buses, "shunt_mvar")
    given = snapshots.by_bus(snapshots.p_mw + 1j * snapshots.q_mvar)
    at_slack = snapshots.by_bus(1.0 * snapshots.slack) > 0
    free_angle, free_voltage = live & ~at_slack, live & (snapshots.by_bus(1.0 * snapshots.regulates) == 0)

    def powers() -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Into each branch at its two ends, and what each bus needs beyond what it is given."""
        voltage = vm * np.exp(1j * va)
        near, far = voltage[system.from_bus] / ratio, voltage[system.to_bus]
        through = series * (near - far)
        sent, returned = near * np.conj(charging * near + through), far * np.conj(charging * far - through)
        needed = system.total_at(system.from_bus, sent) + system.total_at(system.to_bus, returned)
        return sent, returned, needed + shunt * vm**2 + snapshots.served_mva - given

    start, angles = _dc(snapshots)
    own = 2 * shunt.imag - sum(
        system.total_at(end, charging.imag) for end in (system.from_bus, system.to_bus)
    )
    voltages = _solver(snapshots, -series.imag / tap, own, free_voltage)
    vm, va = snapshots.set_vm_pu.copy(), np.radians(np.nan_to_num(start.va_deg))
    for iteration in range(_MOST_ITERATIONS + 1):
        sent, returned, short = powers()
        error = np.maximum(np.abs(short.real) * free_angle, np.abs(short.imag) * free_voltage).max(axis=0)
        if iteration == _MOST_ITERATIONS or not (error > _TOLERANCE_MVA).any():
            break
        va -= angles(short.real / vm)
        vm -= voltages(powers()[2].imag / vm)
    known = np.where(live, 1.0, np.nan)
    flows = Flows(
        vm * known,
        np.degrees(va) * known,
        (given + short).imag * live,
        short.real * at_slack,
        sent.real,
        sent.imag,
        np.maximum(np.abs(sent) / vm[system.from_bus], np.abs(returned) / vm[system.to_bus]),
    )
    flows[np.flatnonzero(~(error <= _TOLERANCE_MVA) | (vm <= 0).any(axis=0))] = None
    return flows
