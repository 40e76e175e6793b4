"""A second DC model that shares nothing with ours: it tries every switching plan, with an LP an hour."""

from functools import cache
from itertools import product

import numpy as np
from scipy.optimize import linprog
from scipy.sparse.csgraph import connected_components

from tests.solving.small import line, study, unit


def random_network(seed, hours, switchable, **settings):
    """Congested, meshed, and with units that have no commitment to make."""
    rng = np.random.default_rng(seed)
    ends = ["ab", "bc", "cd", "da", "ac", "bd"][: rng.integers(5, 7)]
    lines = [line(pair, pair, rng.uniform(0.03, 0.25), rng.uniform(25, 110)) for pair in ends]
    units = [
        unit(f"G{bus}", bus, rng.uniform(10, 20) + 20 * at, 300, reserve_mw_per_min=rng.uniform(0.1, 1.5))
        | {"must_run": True}
        for at, bus in enumerate("abc")
    ]
    load = {bus: rng.uniform(20, 90, hours).tolist() for bus in "bcd"}
    breakers = [
        {"branch": name, "switchable": True, "initially_closed": bool(rng.random() < 0.7)}
        | {"operations": int(rng.choice([0, 8, 19])), "repair_cost": rng.uniform(0, 600)}
        for name in rng.choice(ends, switchable, replace=False).tolist()
    ]
    return study(units, load, lines, {"voll": 150} | settings, breakers=breakers)


def chance_of_failure(breaker, today, settings):
    """Sheikh (1)-(3), as printed."""

    def curve(count):
        return (0.002 * count**2 + 40.43 * count) / 930.948

    before, after = curve(breaker.operations), curve(breaker.operations + today)
    return after if settings.failure_model == "cumulative" else (after - before) / (1 - before)


def least_cost(case):
    """Over every connected plan, with repair cost and EENS under `reliability`."""
    names, settings = [breaker.branch for breaker in case.breakers], case.settings
    hour_cost = cache(lambda hour, opened, chances: _hour_cost(case, hour, opened, dict(chances)))
    choices = [
        opened
        for states in product((False, True), repeat=len(names))
        if _is_connected(case, opened := frozenset(np.array(names)[list(states)].tolist()))
    ]
    best = np.inf
    for plan in product(choices, repeat=case.hours):
        cost, chances = 0.0, ()
        for breaker in case.breakers:
            closed = [breaker.initially_closed, *(breaker.branch not in opened for opened in plan)]
            today = np.count_nonzero(np.diff(closed))
            cost += today * settings.operation_cost * (settings.switching == "counted")
            if settings.switching == "reliability":
                chances += ((breaker.branch, chance := chance_of_failure(breaker, today, settings)),)
                cost += chance * breaker.repair_cost
        best = min(best, cost + sum(hour_cost(hour, opened, chances) for hour, opened in enumerate(plan)))
    return best


def _incidence(case, opened):
    lines = [branch for branch in case.branches if branch.name not in opened]
    rows = [[(bus.name == it.from_bus) - (bus.name == it.to_bus) for bus in case.buses] for it in lines]
    return lines, np.array(rows, dtype=float)


def _is_connected(case, opened):
    incidence = _incidence(case, opened)[1]
    return connected_components(incidence.T @ incidence != 0)[0] == 1


def _hour_cost(case, hour, opened, chances):
    """Each state has outputs, shedding and angles. The first is normal operation; each other loses a line."""
    buses, units, voll = [bus.name for bus in case.buses], case.units, case.settings.voll
    load = np.array([case.profiles[bus][hour] if bus in case.profiles else 0.0 for bus in buses])
    at_bus = np.array([[source.bus == bus for source in units] for bus in buses], dtype=float)
    states = [(opened, 1.0), *((opened | {name}, chance) for name, chance in chances.items())]
    width = len(units) + 2 * len(buses)
    cost, bounds, balances, limits, most = [], [], [], [], []
    for at, (lost, weight) in enumerate(states):
        parts = np.eye(width, width * len(states), at * width)
        p, shed, angle = np.split(parts, [len(units), len(units) + len(buses)])
        lines, incidence = _incidence(case, lost)
        flow = incidence / np.array([[branch.x_pu] for branch in lines]) @ angle
        cost += [source.cost_per_mwh * (at == 0) for source in units]
        cost += [voll * weight] * len(buses) + [0.0] * len(buses)
        bounds += [(0, source.max_mw) for source in units] + [(0, mw) for mw in load]
        bounds += [(None, None)] * len(buses)
        balances.append(at_bus @ p + shed - incidence.T @ flow)
        limits += [flow, -flow, p - np.eye(*p.shape)]
        most += [branch.rating_mva for branch in lines] * 2 + [10 * it.reserve_mw_per_min for it in units]
    return linprog(cost, np.vstack(limits), most, np.vstack(balances), np.tile(load, len(states)), bounds).fun
