"""`five-bus`: the generators of Nick et al., on a reconstruction of their network."""

from __future__ import annotations

import math

from scuc_core.study import Study
from tools.build_cases.common import STATION, SUMMER_DAY, Data, losses, set_azimuths, weather

# Table I: bus; a, b and c; the price of reserve and of reactive power; start and stop cost; hours down, up.
_UNITS = {
    "G1": ("1", 0.00029, 0.2575, 12.1988, 0.02575, 0.0, 1, 1),
    "G2": ("3", 0.00033, 0.4525, 11.0554, 0.06525, 15.6, 8, 8),
    "G3": ("5", 0.00190, 0.4716, 8.0419, 0.08716, 35.76, 8, 4),
    "G4": ("5", 0.00190, 0.4916, 8.0419, 0.08816, 35.76, 8, 4),
}
_POSITIONS = {"1": (0.0, 2.0), "2": (2.0, 2.0), "3": (3.5, 1.0), "4": (2.0, 0.0), "5": (0.0, 0.0)}
_PEAK_MW = {"2": 280.0, "3": 300.0, "4": 290.0}
_POWER_FACTOR = 0.95
_AIR_OFFSET_C = {"1-2": 0.0, "1-5": 0.0, "2-3": 3.0, "2-4": -5.0, "3-4": 3.0, "4-5": -5.0}
# The paper gives the diameter and the emissivity; the rest lies between the catalogue's Rook and Drake.
_CONDUCTOR = {
    "name": "ACSR 26.1 mm",
    "diameter_mm": 26.1,
    "r25_ohm_km": 0.0832,
    "r75_ohm_km": 0.0991,
    "aluminium_kg_m": 0.975,
    "steel_kg_m": 0.394,
    "emissivity": 0.5,
    "absorptivity": 0.5,
}


def build() -> Study:
    reactive_share = math.tan(math.acos(_POWER_FACTOR))
    data: Data = {
        "name": "five-bus",
        "description": "Nick et al.'s four generators on a reconstructed five-bus, 230 kV network.",
        "notes": [
            "From Nick, Alizadeh-Mousavi, Cherkaoui and Paolone, Security constrained unit commitment with "
            "dynamic thermal line rating, IEEE Trans. Power Systems: the units (Table I, costs as printed), "
            "the three peak loads and their power factor, 230 kV, reactances of 0.1 pu, the conductor's "
            "diameter and emissivity, the elevation, the lines' air offsets and the weather behind static "
            "ratings.",
            "A reconstruction: which buses the lines join, where the loads are, the load shape, resistances, "
            "the conductor's other data, voltage limits, initial states, reserve rates, bearings, breakers, "
            "contingencies and the value of lost load. Totals cannot be compared with the paper's.",
            f"The weather is real, but not the paper's: {STATION}.",
        ],
        "buses": [{"name": name, "base_kv": 230.0, "x": x, "y": y} for name, (x, y) in _POSITIONS.items()],
        "branches": [_line(name, offset) for name, offset in _AIR_OFFSET_C.items()],
        "loads": [
            {"name": f"load {bus}", "bus": bus, "p_mw": mw, "q_mvar": round(mw * reactive_share, 2)}
            | {"profile": "load"}
            for bus, mw in _PEAK_MW.items()
        ],
        "profiles": {"load": SUMMER_DAY},
        "units": [_unit(name) for name in _UNITS],
        "weather": [weather("main", 6, 27)],
        "conductors": [_CONDUCTOR],
        "breakers": [{"branch": name, "switchable": True, "repair_cost": 20.0} for name in ("2-3", "2-4")],
        "contingencies": losses(["1-2"], ["G2"]),
        # Energy here costs about a fiftieth of the usual, so the other prices are a fiftieth of the defaults.
        "settings": {"network": "ac", "rating": "thermal", "voll": 200.0, "operation_cost": 1.0},
    }
    set_azimuths(data)
    return Study.parse(data)


def _line(name: str, air_offset_c: float) -> Data:
    start, end = name.split("-")
    electrical = {"from_bus": start, "to_bus": end, "r_pu": 0.015, "x_pu": 0.1, "b_pu": 0.18}
    thermal = {"conductor": _CONDUCTOR["name"], "elevation_m": 1000.0, "air_offset_c": air_offset_c}
    return {"name": name, **electrical, **thermal}


def _unit(name: str) -> Data:
    bus, a, b, c, reserve_price, start_cost, down_hours, up_hours = _UNITS[name]
    return {
        "name": name,
        "bus": bus,
        "min_mw": 25.0,
        "max_mw": 600.0,
        "min_mvar": -200.0,
        "max_mvar": 300.0,
        "cost_per_mw2h": a,
        "cost_per_mwh": b,
        "cost_per_hour": c,
        "reserve_up_cost": reserve_price,
        "reserve_down_cost": reserve_price,
        "reactive_cost": reserve_price,
        "startup_cost": start_cost,
        "shutdown_cost": start_cost,
        "min_down_hours": down_hours,
        "min_up_hours": up_hours,
        "reserve_mw_per_min": 30.0,
        "initially_on": name in ("G1", "G2"),
    }
