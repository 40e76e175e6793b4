"""A small, awkward system, and good schedules for it that neither the solver nor the check made.

It has a tap, a phase shifter, a series capacitor, charging, shunts, two voltage levels, buses without
kV, a second island and a dead one. Flows come from a dense power flow written out here.
"""

from dataclasses import replace

import numpy as np
from scipy.optimize import root

from scuc_core.physics.grid import Grid
from scuc_core.physics.wear import count_operations, failure_probability
from scuc_core.results.outcome import Search
from scuc_core.results.result import Result
from scuc_core.results.schedule import Schedule, State
from scuc_core.study import Study
from scuc_core.study.security import contingencies

HOURS = 4


def study(**settings):
    def branch(name, x_pu, **more):
        return {
            "name": name,
            "from_bus": name[0],
            "to_bus": name[1],
            "x_pu": x_pu,
            "r_pu": abs(x_pu) / 10,
        } | more

    def unit(name, bus, **more):
        return {
            "name": name,
            "bus": bus,
            "min_mvar": -90,
            "max_mvar": 90,
            "max_mw": 200,
            "cost_per_mwh": 20,
        } | more

    kv = {"a": 138, "b": 138, "c": 138, "d": 69, "e": 69, "f": None, "g": None, "h": None}
    shunts = {"c": {"shunt_mw": 1.5, "shunt_mvar": 8}, "h": {"shunt_mw": 1}}
    return Study.parse(
        {
            "name": "awkward",
            "hours": HOURS,
            "buses": [{"name": name, "base_kv": level, **shunts.get(name, {})} for name, level in kv.items()],
            "branches": [
                branch(
                    "ab", 0.1, b_pu=0.04, g_pu=0.002, rating_mva=150, azimuth_deg=30, initial_temperature_c=40
                ),
                branch("ac", 0.12, conductor="Ibis", bundle=2, elevation_m=900),
                branch("bc", 0.15, b_pu=0.02, rating_mva=150, wind_factor=0.5),
                branch(
                    "bd", 0.08, kind="transformer", tap_ratio=0.98, b_pu=-0.03, g_pu=0.004, rating_mva=120
                ),
                branch(
                    "ec", 0.09, kind="transformer", tap_ratio=1.02, shift_deg=-3, b_pu=0.05, rating_mva=120
                ),
                branch("de", -0.02, kind="cable", rating_mva=100),
                branch("fg", 0.1),
                branch("gh", 0.1, in_service=False),
            ],
            "loads": [
                {"name": bus, "bus": bus, "p_mw": p_mw, "q_mvar": p_mw / 4, "profile": "day"}
                for bus, p_mw in {"c": 90, "d": 30, "e": 25, "g": 10, "h": 2}.items()
            ],
            "profiles": {"day": [0.9, 1.0, 1.1, 1.0]},
            "units": [
                unit("G1", "a", max_mvar=150, cost_per_mw2h=0.01, reserve_up_cost=1, reserve_down_cost=0.5),
                unit(
                    "G2",
                    "b",
                    min_mw=10,
                    max_mw=60,
                    cost_per_mwh=0,
                    cost_points=[(15, 400), (25, 700), (28, 820)],
                    startup_cost=50,
                    cold_starts=[{"after_hours_off": 3, "cost": 90}],
                    shutdown_cost=30,
                    initially_on=False,
                    initial_hours=2,
                    quick_start_mw=10,
                    reactive_cost=0.2,
                ),
                unit("G3", "f"),
            ],
            "renewables": [{"name": "Wind", "bus": "d", "capacity_mw": 30, "available_mw": [20] * HOURS}],
            "storage": [{"name": "Store", "bus": "e", "power_mw": 10, "energy_mwh": 12, "cost_per_mwh": 2}],
            "weather": [
                {
                    "air_temperature_c": [20, 25, 32, 28],
                    "wind_speed_m_s": [3, 1, 0, 6],
                    "wind_direction_deg": [100, None, 10, 200],
                    "irradiance_w_m2": [0, 400, 900, 100],
                }
            ],
            "breakers": [{"branch": "bc", "switchable": True, "operations": 5}],
            "contingencies": [{"name": "Line", "branches": ["ac"]}, {"name": "Unit", "units": ["G2"]}],
            "settings": {"network": "ac", "switching": "reliability", "security": "listed", **settings},
        }
    )


def schedule(study, **changes):
    """G2 runs in hours 2 and 3, line bc is open in hour 2, and each island's first unit takes up the rest.

    `changes` set cells of `on`, `p_mw`, `closed` or `shed` before the flows are worked out.
    """
    grid = Grid(study)
    on = np.ones((5, HOURS), dtype=bool)
    on[1] = [False, True, True, False]
    p_mw = np.array([[0] * 4, [0, 12, 30, 0], [0] * 4, [15, 20, 20, 10], [-10, 0, 5, 0]], dtype=float)
    closed = grid.branch_available.copy()
    closed[2, 1] = study.settings.switching == "off" or study.settings.network == "none"
    shed = np.zeros((8, HOURS))
    shed[7], shed[2, 2] = grid.load_mw[7], 4.0
    for name, cells in changes.items():
        for place, value in cells.items():
            {"on": on, "p_mw": p_mw, "closed": closed, "shed": shed}[name][place] = value
    columns = [power_flow(grid, h, on[:, h], p_mw[:, h], closed[:, h], shed[:, h]) for h in range(HOURS)]
    arrays = {name: np.column_stack([column[name] for column in columns]) for name in columns[0]}

    operations = count_operations(closed, grid.initially_closed, grid.branch_available)
    losses = [
        ("contingency", c.name, c.units, c.branches) for c in contingencies(study) if c.name != "branch fg"
    ]
    for count, breaker in zip(operations, grid.breakers, strict=True):
        if failure_probability(count, breaker, study.settings) > 0:
            losses.append(("breaker", breaker.branch, (), (breaker.branch,)))
    states, up, down = [], np.zeros(on.shape), np.zeros(on.shape)
    for kind, name, units, branches in losses:
        for hour in range(HOURS):
            left, intact, dropped = on[:, hour].copy(), closed[:, hour].copy(), shed[:, hour].copy()
            left[[grid.source_row[unit] for unit in units]] = False
            intact[[grid.branch_row[branch] for branch in branches]] = False
            if (left == on[:, hour]).all() and (intact == closed[:, hour]).all():
                continue
            dropped[2] = 0.6 * grid.load_mw[2, hour]
            dropped[6] = grid.load_mw[6, hour] * (not left[2])
            if not left[0]:
                dropped[2:5] = grid.load_mw[2:5, hour]
            flow = power_flow(grid, hour, left, p_mw[:, hour] * left * left[0], intact, dropped)
            states.append(
                State(kind, name, hour + 1, **{k: v for k, v in flow.items() if k in State.__annotations__})
            )
            move = (flow["p_mw"] - arrays["p_mw"][:, hour]) * left * (np.arange(5) < 3)
            up[:, hour], down[:, hour] = np.maximum(up[:, hour], move), np.maximum(down[:, hour], -move)
    down[1] = np.minimum(down[1], np.maximum(p_mw[1] - 10, 0))  # G2 is run back below its minimum
    return Schedule(on=on, reserve_up_mw=up, reserve_down_mw=down, states=tuple(states), **arrays)


def result(study, schedule_=None, **parts):
    return Result(study, Search("optimal", "by hand", 1.0, 1.0, 0.0), schedule_ or schedule(study), **parts)


def changed(study, table, name, /, **changes):
    """The study with one row of one table changed."""
    return study.replace(
        **{table: [r.replace(**changes) if r.name == name else r for r in getattr(study, table)]}
    )


def edited(part, field, place, value):
    """A schedule or a state with one cell changed."""
    array = getattr(part, field).copy()
    array[place] = value
    return replace(part, **{field: array})


def power_flow(grid, hour, on, p_mw, closed, shed):
    """MATPOWER's equations. Units hold 1.03 pu, and the first source of each island is its slack."""
    network, base, f, t = grid.study.settings.network, grid.base_mva, grid.from_bus, grid.to_bus
    island = grid.islands(closed) if network != "none" else np.zeros(grid.bus_count, dtype=int)
    running = np.flatnonzero(on)
    slacks = running[np.unique(island[grid.source_bus[running]], return_index=True)[1]]
    live = np.isin(island, island[grid.source_bus[slacks]])
    holders = np.union1d(slacks, running[(grid.max_mvar > grid.min_mvar)[running]])
    free_va, free_vm = live.copy(), live & (network == "ac")
    free_va[grid.source_bus[slacks]] = free_vm[grid.source_bus[holders]] = False
    load = (
        grid.load_mw[:, hour] - shed + 1j * (grid.load_mvar[:, hour] - shed * grid.mvar_per_mw_shed[:, hour])
    )
    series, ratio = 1 / (grid.r + 1j * grid.x), grid.tap * np.exp(1j * grid.shift)
    own = series + (grid.g + 1j * grid.b) / 2

    def state(x):
        va, vm = np.zeros(grid.bus_count), np.full(grid.bus_count, 1.03 if network == "ac" else 1.0)
        va[free_va], vm[free_vm] = x[: free_va.sum()], 1 + x[free_va.sum() :]
        v = vm * np.exp(1j * va)
        sent = base * closed * v[f] * np.conj(own / grid.tap**2 * v[f] - series / np.conj(ratio) * v[t])
        back = base * closed * v[t] * np.conj(own * v[t] - series / ratio * v[f])
        if network != "ac":
            sent = base * closed * (va[f] - va[t] - grid.shift) / (grid.x * grid.tap) * (network == "dc")
            back = -sent
        shunt = (grid.shunt_mw - 1j * grid.shunt_mvar) * vm**2
        return (
            va,
            vm,
            sent,
            back,
            grid.at_from @ sent + grid.at_to @ back + shunt + load - grid.at_source @ p_mw,
        )

    def mismatch(x):
        need = state(x)[-1]
        return np.concatenate([need.real[free_va], need.imag[free_vm]])

    x = np.zeros(free_va.sum() + free_vm.sum())
    if network != "none":
        x = root(mismatch, x, tol=1e-12).x
        assert np.abs(mismatch(x)).max() < 1e-6
    va, vm, sent, back, need = state(x)
    p_mw, q_mvar = p_mw.copy(), np.zeros(len(on))
    p_mw[slacks] += need.real.sum() if network == "none" else need.real[grid.source_bus[slacks]]
    q_mvar[holders] = need.imag[grid.source_bus[holders]] * (network == "ac")
    return {
        "p_mw": p_mw,
        "q_mvar": q_mvar,
        "vm_pu": vm * live,
        "va_deg": np.degrees(va),
        "shed_mw": shed,
        "closed": closed,
        "flow_mw": sent.real,
        "flow_mvar": sent.imag,
        "current_mva": np.maximum(abs(sent) / vm[f], abs(back) / vm[t]),
    }
