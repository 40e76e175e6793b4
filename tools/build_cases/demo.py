"""`demo`: a synthetic six-bus system in real weather, designed so that each idea shows."""

from __future__ import annotations

from scuc_core.study import Study
from tools.build_cases.common import STATION, Data, losses, set_azimuths, weather

# Position in the diagram, and peak load in MW.
_BUSES = {
    "North": (1.0, 3.0, 0.0),
    "Ridge": (0.0, 1.9, 0.0),
    "Mill": (2.2, 1.9, 70.0),
    "Valley": (0.0, 0.4, 60.0),
    "City": (1.4, 0.0, 230.0),
    "Port": (3.0, 0.5, 40.0),
}
# Reactance in pu, static rating in MVA, and the share of the station's wind that reaches the line.
_LINES = {
    "North-Ridge": (0.06, 200, 0.6),
    "North-Mill": (0.06, 160, 0.6),
    "Ridge-Valley": (0.12, 180, 0.6),
    "Ridge-Mill": (0.12, 40, 0.6),
    "Valley-City": (0.08, 120, 0.6),
    "Mill-City": (0.06, 130, 0.4),
    "Mill-Port": (0.12, 160, 0.6),
    "Port-City": (0.07, 180, 0.6),
}
_SWITCHABLE = ("Ridge-Mill", "Mill-City")
_CONTINGENCY = "Mill-Port"
_RESISTANCE_SHARE = 0.12
_REACTIVE_SHARE = 0.2
_REPAIR_COST = 6000.0
_LOAD = (
    *(0.60, 0.56, 0.54, 0.53, 0.54, 0.58, 0.66, 0.75, 0.81, 0.85, 0.88, 0.91),
    *(0.93, 0.95, 0.96, 0.98, 1.00, 1.00, 0.98, 0.95, 0.91, 0.83, 0.74, 0.66),
)
_UNIT_FIELDS = (
    "name bus min_mw max_mw cost_per_hour cost_per_mwh cost_per_mw2h startup_cost min_up_hours ramp_up_mw "
    "reserve_mw_per_min reserve_up_cost"
)
_UNITS = (
    ("Coal", "North", 90, 360, 500, 17.0, 0.006, 6000, 8, 120, 10, 2.0),
    ("Gas", "Port", 30, 160, 300, 36.0, 0.020, 900, 4, 100, 8, 3.0),
    ("Peaker", "City", 5, 120, 120, 62.0, 0.0, 150, 1, 120, 12, 4.0),
)


def build() -> Study:
    data: Data = {
        "name": "demo",
        "description": "A summer day on six buses: cheap coal and wind in the north, a city in the south.",
        "notes": [
            "Synthetic: the network, units, wind farm, load and breakers. They were designed so that dynamic "
            "rating, switching and breaker wear each change the schedule.",
            f"Real: the weather, from {STATION}. "
            "The wind farm follows it, and each line feels a stated share "
            "of its wind.",
        ],
        "buses": [{"name": name, "base_kv": 138, "x": x, "y": y} for name, (x, y, _) in _BUSES.items()],
        "branches": [
            {"name": name, **dict(zip(("from_bus", "to_bus"), name.split("-"), strict=True))}
            | {"x_pu": x_pu, "r_pu": round(_RESISTANCE_SHARE * x_pu, 6), "b_pu": 0.02}
            | {"rating_mva": rating, "wind_factor": shelter}
            for name, (x_pu, rating, shelter) in _LINES.items()
        ],
        "loads": [
            {"name": f"{bus} load", "bus": bus, "p_mw": mw, "q_mvar": _REACTIVE_SHARE * mw, "profile": "load"}
            for bus, (_, _, mw) in _BUSES.items()
            if mw
        ],
        "profiles": {"load": _LOAD},
        "units": [_unit(dict(zip(_UNIT_FIELDS.split(), row, strict=True))) for row in _UNITS],
        "renewables": [
            {"name": "Wind farm", "bus": "Ridge", "capacity_mw": 150, "hub_wind_factor": 1.7}
            | {"min_mvar": -40, "max_mvar": 40}
        ],
        "weather": [weather("Greensboro", 6, 14)],
        "breakers": [
            {"branch": name, "switchable": True, "repair_cost": _REPAIR_COST} for name in _SWITCHABLE
        ],
        "contingencies": losses([_CONTINGENCY], []),
        "settings": {"network": "ac", "rating": "thermal", "switching": "reliability", "security": "listed"}
        | {"cost_segments": 2},
    }
    set_azimuths(data)
    return Study.parse(data)


def _unit(unit: Data) -> Data:
    return unit | {
        "min_mvar": -0.3 * unit["max_mw"],
        "max_mvar": 0.6 * unit["max_mw"],
        "min_down_hours": unit["min_up_hours"],
        "ramp_down_mw": unit["ramp_up_mw"],
        "reserve_down_cost": unit["reserve_up_cost"] / 2,
        "initially_on": unit["name"] != "Peaker",
    }
