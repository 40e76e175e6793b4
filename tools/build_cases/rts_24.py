"""`rts-24`: pandapower's IEEE Reliability Test System, with commitment data, a day's load and wind."""

from __future__ import annotations

from collections import Counter
from string import ascii_lowercase

from pandapower.networks import case24_ieee_rts

from scuc_core import load
from scuc_core.study import Study
from tools.build_cases.common import (
    STATION,
    Data,
    clear_positions,
    editable,
    follow_summer_day,
    losses,
    set_azimuths,
    weather,
)

# By a unit's size in MW: its kind; MVAr range; hours up and down; MW per minute; start cost; reserve price.
_KINDS = {
    0: ("condenser", -50, 200, 1, 1, 0.0, 0, 0.0),
    12: ("oil", 0, 6, 4, 2, 1.0, 90, 6.0),
    20: ("turbine", 0, 10, 1, 1, 3.0, 20, 10.0),
    50: ("hydro", -10, 16, 1, 1, 5.0, 0, 1.0),
    76: ("coal", -25, 30, 8, 4, 2.0, 700, 3.0),
    100: ("oil", 0, 60, 8, 8, 7.0, 600, 5.0),
    155: ("coal", -50, 80, 8, 8, 3.0, 800, 3.0),
    197: ("oil", 0, 80, 12, 10, 6.0, 1000, 5.0),
    350: ("coal", -25, 150, 24, 48, 4.0, 2300, 3.0),
    400: ("nuclear", -50, 200, 24, 48, 4.0, 60000, 8.0),
}
_CABLES = ("1-2", "6-10")
_DERATED_230_KV = 0.8
_EMERGENCY = 1.2
_GAP = 0.025  # large identical units leave the relaxation 1 to 2% short, and proving more takes minutes
_WIND_MW = {"17": 150.0, "21": 150.0}
_SWITCHABLE = ("2-4", "11-13", "15-16", "17-18")


def build() -> Study:
    data = editable(load(case24_ieee_rts()))
    for branch in data["branches"]:
        derated = branch["kind"] == "line" and int(branch["from_bus"]) > 10
        rating = round(branch["rating_mva"] * (_DERATED_230_KV if derated else 1.0))
        branch.update(rating_mva=rating, emergency_rating_mva=round(rating * _EMERGENCY))
        if branch["name"] in _CABLES:
            branch["kind"] = "cable"
    units = sorted(data["units"], key=lambda unit: (int(unit["bus"]), unit["max_mw"]))
    at_bus: Counter[str] = Counter()
    for unit in units:
        _commit(unit, ascii_lowercase[at_bus[unit["bus"]]])
        at_bus[unit["bus"]] += 1
    follow_summer_day(data)
    set_azimuths(data)
    clear_positions(data)
    data.update(
        name="rts-24",
        description="The IEEE Reliability Test System: 24 buses, 33 units and two wind farms.",
        notes=[
            "Buses, impedances, peak loads, ratings, and the units' limits and cost curves are the IEEE "
            "Reliability Test System (1979), from pandapower's case24_ieee_rts. Its static generators carry "
            "reactive limits with the signs reversed, so each unit takes those of its size class.",
            f"Changed: 230 kV lines have {_DERATED_230_KV:.0%} of their rating, so that the north's cheap "
            f"power is congested. Emergency ratings are {_EMERGENCY:.0%} of normal. 1-2 and 6-10 are cables.",
            "Synthetic: minimum times, ramps, start costs, reserve rates and prices, initial states, the "
            "load shape, reserve requirements, the wind farms, bearings, breakers and contingencies.",
            f"The weather is real, and also drives the wind farms: {STATION}.",
        ],
        units=units,
        renewables=[
            {"name": f"wind {bus}", "bus": bus, "capacity_mw": mw, "hub_wind_factor": 1.8}
            | {"min_mvar": -0.2 * mw, "max_mvar": 0.2 * mw}
            for bus, mw in _WIND_MW.items()
        ],
        weather=[weather("main", 6, 13)],
        breakers=[{"branch": name, "switchable": True} for name in _SWITCHABLE],
        contingencies=losses(["14-16", "15-21"], ["coal 23c"]),
        settings={"network": "ac", "gap": _GAP},
    )
    return Study.parse(data)


def _commit(unit: Data, letter: str) -> None:
    kind, min_mvar, max_mvar, up_hours, down_hours, rate, start_cost, price = _KINDS[round(unit["max_mw"])]
    first_hour_mw = max(unit["min_mw"], unit["max_mw"] / 2) if up_hours > 1 else None
    unit.update(
        name=f"{kind} {unit['bus']}{letter}",
        min_mvar=min_mvar,
        max_mvar=max_mvar,
        min_up_hours=up_hours,
        min_down_hours=down_hours,
        ramp_up_mw=60 * rate,
        ramp_down_mw=60 * rate,
        startup_limit_mw=first_hour_mw,
        shutdown_limit_mw=first_hour_mw,
        startup_cost=start_cost,
        reserve_mw_per_min=rate,
        reserve_up_cost=price,
        reserve_down_cost=price / 2,
        quick_start_mw=unit["max_mw"] if kind in ("turbine", "hydro") else 0.0,
        must_run=kind in ("condenser", "nuclear"),
        initially_on=kind != "turbine" and unit["max_mw"] != 12,
    )
