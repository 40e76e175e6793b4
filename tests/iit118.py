"""Illinois Institute of Technology's 118-bus system, built from the reference data.

The data give no voltage levels, shunts, positions, reserve rates, reserve prices or weather. Those come from
the bundled `ieee-118`, which is the same network, or from the rules below.
"""

import csv
from pathlib import Path

from scuc_core import load
from scuc_core.readers.networks.draft import Names
from scuc_core.study import Study

KNOWN_OBJECTIVE = 1_651_561
SWITCHABLE_LINES = (30, 78, 90, 115, 151, 159, 164)  # Khodaei and Shahidehpour's, by IIT's numbers
RESERVE_PRICE_SHARE = 0.1  # of a unit's linear cost, as in Nick et al.'s first unit


def iit118(reference_data, known_answer=False):
    """The full AC system, or the DC variant whose optimum is `KNOWN_OBJECTIVE`.

    That variant ignores taps, has one cost chord and no reserve, and starts with every unit long on.
    """

    def table(name):
        with (Path(reference_data) / "iit118" / f"{name}.csv").open(newline="") as file:
            return [{key: float(value) for key, value in row.items()} for row in csv.DictReader(file)]

    bundled, hours, loads = load("ieee-118"), table("hourly_load"), table("bus_load")
    buses = {bus.name: bus for bus in bundled.buses}
    branches = _branches(table("branches"), table("transformers"), bundled, known_answer)
    total_mw, total_mvar = (sum(row[field] for row in loads) for field in ("pd_mw", "qd_mvar"))
    data = {
        "name": "iit-118",
        "buses": [
            buses[_name(row["bus"])].replace(min_vm_pu=row["vmin_pu"], max_vm_pu=row["vmax_pu"])
            for row in table("buses")
        ],
        "branches": branches,
        "loads": [
            {"name": f"load {_name(row['bus'])}", "bus": _name(row["bus"]), "profile": "p", "q_profile": "q"}
            | {"p_mw": row["pd_mw"], "q_mvar": row["qd_mvar"]}
            for row in loads
        ],
        "profiles": {
            "p": [hour["p_mw"] / total_mw for hour in hours],
            "q": [hour["q_mvar"] / total_mvar for hour in hours],
        },
        "units": [_unit(row, known_answer) for row in table("units")],
        "weather": bundled.weather,
        "breakers": [{"branch": branches[line - 1]["name"], "switchable": True} for line in SWITCHABLE_LINES],
        "contingencies": [
            {"name": "line 75-77", "branches": ["75-77"]},
            {"name": "line 85-89", "branches": ["85-89"]},
            {"name": "unit G13", "units": ["G13"]},
        ],
        "settings": {"network": "dc", "cost_segments": 1} if known_answer else {"network": "ac"},
    }
    if not known_answer:
        data["spinning_reserve_mw"] = [hour["spin_mw"] for hour in hours]
        data["operating_reserve_mw"] = [hour["operating_mw"] for hour in hours]
    return Study.parse(data)


def _name(number):
    return str(int(number))


def _branches(rows, transformers, bundled, known_answer):
    taps = {(row["from_bus"], row["to_bus"]): row for row in transformers}
    same = {frozenset((branch.from_bus, branch.to_bus)): branch for branch in bundled.branches}
    names, branches = Names(), []
    for row in rows:
        start, end = _name(row["from_bus"]), _name(row["to_bus"])
        twin = same[frozenset((start, end))]
        branch = {
            "name": names.take(f"{start}-{end}"),
            "from_bus": start,
            "to_bus": end,
            "rating_mva": row["limit_mw"],
            **{field: row[field] for field in ("r_pu", "x_pu", "b_pu")},
            **{field: getattr(twin, field) for field in ("kind", "azimuth_deg", "station")},
        }
        if (tap := taps.pop((row["from_bus"], row["to_bus"]), None)) and not known_answer:
            branch.update(tap_ratio=tap["tap"], shift_deg=tap["angle"])
        branches.append(branch)
    assert not taps, f"transformers with no branch: {list(taps)}"
    return branches


def _unit(row, known_answer):
    fuel, ramp = row["fuel_price_usd_per_mbtu"], row["ramp_mw_per_h"]
    unit = {
        "name": f"G{_name(row['unit'])}",
        "bus": _name(row["bus"]),
        "min_mw": row["pmin_mw"],
        "max_mw": row["pmax_mw"],
        "min_mvar": row["qmin_mvar"],
        "max_mvar": row["qmax_mvar"],
        "cost_per_hour": fuel * row["a_mbtu"],
        "cost_per_mwh": fuel * row["b_mbtu_per_mw"],
        "cost_per_mw2h": fuel * row["c_mbtu_per_mw2"],
        "startup_cost": fuel * row["startup_mbtu"],
        "min_up_hours": row["min_on_h"],
        "min_down_hours": row["min_off_h"],
        "ramp_up_mw": ramp,
        "ramp_down_mw": ramp,
        "startup_limit_mw": max(ramp, row["pmin_mw"]),
        "shutdown_limit_mw": max(ramp, row["pmin_mw"]),
    }
    if not known_answer:
        unit.update(
            initially_on=row["initial_state_h"] > 0,
            initial_hours=abs(row["initial_state_h"]),
            reserve_mw_per_min=ramp / 10,  # an hour's ramp may be held as reserve
            quick_start_mw=row["pmax_mw"] if row["min_off_h"] == 1 else 0.0,
            reserve_up_cost=RESERVE_PRICE_SHARE * unit["cost_per_mwh"],
            reserve_down_cost=RESERVE_PRICE_SHARE * unit["cost_per_mwh"],
        )
    return unit
