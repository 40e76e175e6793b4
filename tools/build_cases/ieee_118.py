"""`ieee-118`: pandapower's network, with units, ratings and weather zones made by rule.

Ratings come from a reference dispatch, in which every unit runs at the same share of its range. Each
branch can carry that dispatch through any single loss under an AC power flow, so a secure schedule
exists. The cheapest dispatch leaves the dear units idle, and so runs into the ratings.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
import pandapower as pp
from pandapower.networks import case118
from pandapower.topology import unsupplied_buses

from scuc_core import load
from scuc_core.physics.lines import Lines
from scuc_core.study import Study
from tools.build_cases.common import (
    STATION,
    SUMMER_DAY,
    Data,
    clear_positions,
    editable,
    follow_summer_day,
    losses,
    set_azimuths,
    weather,
)


class Kind(NamedTuple):
    """Shares are of a unit's capacity; prices are in dollars."""

    name: str
    from_mw: float
    min_share: float
    price: float
    no_load_per_mw: float
    start_per_mw: float
    min_hours: int
    hourly_ramp_share: float
    share_per_minute: float
    reserve_price: float


_KINDS = (
    Kind("coal", 500, 0.30, 18.0, 0.1, 1.0, 8, 0.4, 0.02, 3.0),
    Kind("combined cycle", 101, 0.15, 26.0, 0.1, 0.5, 4, 0.6, 0.04, 4.0),
    Kind("turbine", 0, 0.0, 38.0, 0.0, 0.0, 1, 1.0, 0.08, 6.0),
)
_PRICE_SPREAD = 0.1
_MARGINAL_RISE = 0.25
_RATINGS_MVA = (125, 150, 175, 200, 250, 300, 350, 400, 500, 600, 700, 800, 1000)
_LEAST_345_KV_MVA = 500
_HEADROOM, _EMERGENCY = 1.05, 1.2
_ZONES = {"west": (6, 14), "centre": (6, 15), "east": (6, 27)}
_SWITCHABLE = ("23-24", "54-56", "60-61", "70-75", "80-97", "99-100", "100-104")


def build() -> Study:
    net = case118()
    data = unrated(net)
    _rate(data, _worst_currents_mva(net, data))
    return Study.parse(data)


def unrated(net: Any) -> Data:
    """The case with pandapower's ratings, which never bind."""
    data = editable(load(net))
    data["units"].sort(key=lambda unit: int(unit["bus"]))
    for unit in data["units"]:
        _commit(unit)
    for branch in data["branches"]:
        lower = min(int(branch["from_bus"]), int(branch["to_bus"]))
        branch["station"] = (
            "west" if lower <= 32 or lower in (113, 114) else "centre" if lower <= 69 else "east"
        )
    follow_summer_day(data)
    set_azimuths(data)
    clear_positions(data)
    data.update(
        name="ieee-118",
        description="The IEEE 118-bus network with 54 units, three weather zones and seven switchable lines.",
        notes=[
            "Buses, impedances, taps, shunts, peak loads, voltage limits, and the units' sites, sizes and "
            "reactive limits are the IEEE 118-bus test case, from pandapower's case118.",
            "Synthetic, by rule: the units' kinds, costs and commitment data, all ratings, the load shape, "
            "reserve requirements, bearings and weather zones. Ratings let a reference dispatch ride through "
            "any single loss that does not split the network.",
            "The switchable lines and the listed contingencies are those of Khodaei and Shahidehpour, "
            "Transmission switching in security-constrained unit commitment, IEEE Trans. Power Systems, "
            "2010. Their units and ratings differ from these, so totals cannot be compared with the paper's.",
            f"The weather is real, but the three zones are three June days at one place: {STATION}.",
        ],
        weather=[weather(name, *day) for name, day in _ZONES.items()],
        breakers=[{"branch": name, "switchable": True} for name in _SWITCHABLE],
        contingencies=losses(["75-77", "85-89"], ["G31"]),
        settings={"network": "ac"},
    )
    return data


def _commit(unit: Data) -> None:
    size, bus = round(unit["max_mw"]), int(unit["bus"])
    kind = next(kind for kind in _KINDS if size >= kind.from_mw)
    # The golden ratio spreads prices evenly, so that no two units tie.
    price = kind.price * (1 + _PRICE_SPREAD * (2 * (bus * 0.6180339887 % 1) - 1))
    ramp = round(kind.hourly_ramp_share * size)
    unit.update(
        name=f"G{bus}",
        min_mw=round(kind.min_share * size),
        max_mw=size,
        cost_per_hour=round(kind.no_load_per_mw * size),
        cost_per_mwh=round(price, 2),
        cost_per_mw2h=round(_MARGINAL_RISE * price / (2 * size), 5),
        startup_cost=round(kind.start_per_mw * size),
        min_up_hours=kind.min_hours,
        min_down_hours=kind.min_hours,
        ramp_up_mw=ramp,
        ramp_down_mw=ramp,
        startup_limit_mw=ramp,
        shutdown_limit_mw=ramp,
        reserve_mw_per_min=round(kind.share_per_minute * size, 1),
        reserve_up_cost=kind.reserve_price,
        reserve_down_cost=kind.reserve_price / 2,
        # The IEEE case has synchronous condensers at the turbines' buses, and its voltages rely on them.
        must_run=kind.name == "turbine",
        initially_on=True,
    )


def _worst_currents_mva(net: Any, data: Data) -> np.ndarray:
    """Each branch's largest current under the reference dispatch, at the day's lowest and highest load."""
    units = {unit["bus"]: unit for unit in data["units"]}
    at_gens = [units[str(name)] for name in net.bus.name[net.gen.bus]]
    low, high = (np.array([unit[field] for unit in at_gens], dtype=float) for field in ("min_mw", "max_mw"))
    all_low, all_high = (sum(unit[field] for unit in units.values()) for field in ("min_mw", "max_mw"))
    worst = np.zeros(len(data["branches"]))
    for level in (min(SUMMER_DAY), max(SUMMER_DAY)):
        net.load["scaling"] = level
        for lost in _single_losses(net):
            on = net.gen.in_service.to_numpy()
            short_mw = 1.02 * level * net.load.p_mw.sum() - all_low + low[~on].sum()
            net.gen["p_mw"] = low + (high - low) * short_mw / (all_high - all_low - (high - low)[~on].sum())
            pp.runpp(net, enforce_q_lims=True, numba=False)
            margin = 0.05 if lost else 0.0
            if not net.res_bus.vm_pu.between(0.94 - margin, 1.06 + margin).all():
                raise ValueError(f"The reference dispatch breaks a voltage limit at load {level}, {lost=}")
            ends = (net.res_trafo.i_hv_ka * net.trafo.vn_hv_kv, net.res_trafo.i_lv_ka * net.trafo.vn_lv_kv)
            lines = net.res_line.i_ka * net.bus.vn_kv[net.line.from_bus].to_numpy()
            worst = np.fmax(worst, np.sqrt(3) * np.concatenate([lines, np.maximum(*ends)]))
    return worst


def _single_losses(net: Any) -> Iterator[str]:
    """Leaves the network whole, then without each generator and each branch that does not split it."""
    yield ""
    for table in ("gen", "line", "trafo"):
        for index in net[table].index:
            net[table].loc[index, "in_service"] = False
            if not unsupplied_buses(net):
                yield f"{table} {index}"
            net[table].loc[index, "in_service"] = True


def _rate(data: Data, worst_mva: np.ndarray) -> None:
    """The smallest standard rating that carries the worst current, statically and in every hour's weather."""
    kv = {bus["name"]: bus["base_kv"] for bus in data["buses"]}
    needed = _HEADROOM * worst_mva
    for row, branch in enumerate(data["branches"]):
        if kv[branch["from_bus"]] > 300:
            needed[row] = max(needed[row], _LEAST_345_KV_MVA)
    step = np.zeros(len(needed), dtype=int)
    while True:
        for branch, rating in zip(data["branches"], np.take(_RATINGS_MVA, step).tolist(), strict=True):
            branch.update(rating_mva=rating, emergency_rating_mva=round(_EMERGENCY * rating))
        lines = Lines.of(Study.parse(data))
        short = np.minimum(lines.static_mva, lines.dynamic_mva.min(axis=1)) < needed
        if not short.any():
            return
        step += short
