"""Seeded small studies that mix every feature, for setting the solver against the check."""

import numpy as np

from scuc_core.study import Study


def random_study(seed):
    rng = np.random.default_rng(seed)
    hours, count = int(rng.integers(1, 6)), int(rng.integers(3, 6))

    def between(low, high, size=None):
        return np.round(rng.uniform(low, high, size), 4).tolist()

    def pick(options):
        return options[rng.integers(len(options))]

    def some(chance, **fields):
        """Each field, or not."""
        return {name: value for name, value in fields.items() if rng.random() < chance}

    buses = [f"b{number}" for number in range(count)]
    ends = [(buses[at - 1], buses[at]) for at in range(count)]
    ends += [tuple(rng.choice(buses, 2, replace=False).tolist()) for _ in range(rng.integers(3))]
    if rng.random() < 0.3:  # a spur, or an island
        ends += [(pick(buses), "far")] * int(rng.random() < 0.7)
        buses.append("far")

    def branch(number, one, other):
        x_pu, rating = between(0.03, 0.2), between(40, 160)
        row = {
            "name": f"L{number}",
            "from_bus": one,
            "to_bus": other,
            "x_pu": x_pu,
            "r_pu": x_pu * between(0, 0.2),
        }
        row |= some(0.9, rating_mva=rating) | some(
            0.3, emergency_rating_mva=1.2 * rating, b_pu=between(0, 0.06)
        )
        if rng.random() < 0.2:
            return (
                row
                | {"kind": "transformer"}
                | some(0.6, tap_ratio=between(0.97, 1.03), shift_deg=between(-3, 3))
            )
        row |= some(
            0.3, azimuth_deg=between(0, 360), initial_temperature_c=between(20, 95), wind_factor=between(0, 1)
        )
        return row | some(
            0.1, conductor="Raven", terminal_limit_mva=1.1 * rating, g_pu=0.002, max_temperature_c=75
        )

    def unit(number):
        most, least, on = between(60, 180), pick([0, between(5, 25)]), bool(rng.random() < 0.7)
        row = {"name": f"G{number}", "bus": pick(buses), "min_mw": least, "max_mw": most, "initially_on": on}
        row |= {"min_mvar": -0.4 * most, "max_mvar": 0.6 * most}
        price = between(10, 60)
        if rng.random() < 0.25:
            row["cost_points"] = [
                (least, 100),
                (40, 100 + price * (40 - least)),
                (most, 100 + 1.5 * price * (most - least)),
            ]
        else:
            row |= {"cost_per_mwh": price} | some(
                0.6, cost_per_hour=between(0, 200), cost_per_mw2h=between(0, 0.05)
            )
        return row | some(
            0.35,
            startup_cost=between(0, 300),
            cold_starts=[{"after_hours_off": 2, "cost": 400}, {"after_hours_off": 4, "cost": 600}],
            shutdown_cost=between(0, 100),
            min_up_hours=pick([2, 3, 8]),
            min_down_hours=pick([2, 3]),
            ramp_up_mw=between(10, 60),
            ramp_down_mw=between(20, 60),
            startup_limit_mw=least + between(0, 40),
            shutdown_limit_mw=least + between(0, 40),
            initial_hours=pick([1, 2, 5]),
            initial_mw=on * between(least, 45),
            reserve_mw_per_min=between(1, 8),
            quick_start_mw=10,
            reserve_up_cost=between(0, 5),
            reserve_down_cost=between(0, 3),
        ) | some(0.1, must_run=True, reactive_cost=0.5)  # fmt: skip

    def outage(**what):
        first = int(rng.integers(1, hours + 1))
        return {**what, "first_hour": first, **some(0.7, last_hour=first + int(rng.integers(2)))}

    def breaker(name):
        return {"branch": name, "switchable": True, "initially_closed": bool(rng.random() < 0.7)} | some(
            0.3,
            operations=pick([5, 21, 22, 23]),
            max_closing_angle_deg=between(1, 10),
            min_open_hours=2,
            min_closed_hours=2,
        )

    branches = [branch(number, *pair) for number, pair in enumerate(ends)]
    units = [unit(number) for number in range(rng.integers(2, 5))]
    lines, names = [row["name"] for row in branches], [row["name"] for row in units]
    wind = {"name": "Wind", "bus": pick(buses), "capacity_mw": 60} | some(0.3, cost_per_mwh=-5, max_mvar=10)
    store = {
        "name": "Store",
        "bus": pick(buses),
        "power_mw": 20,
        "energy_mwh": 30,
        "initial_mwh": between(0, 30),
    }
    plan = {"unit": "G0", "on": [True] * hours, "p_mw": between(30, 55, hours), "up_cost": 30, "down_cost": 5}
    events = [
        {"branches": [pick(lines)]},
        {"units": [pick(names)]},
        {"branches": [pick(lines)], "units": [pick(names)]},
    ]
    return Study.parse(
        {
            "name": f"seed {seed}",
            "hours": hours,
            "buses": [
                {"name": name, "base_kv": 138} | some(0.1, shunt_mvar=between(-5, 8), shunt_mw=0.5)
                for name in buses
            ],
            "branches": branches,
            "loads": [
                {
                    "name": bus,
                    "bus": bus,
                    "p_mw": (mw := between(10, 60)),
                    "q_mvar": mw * between(0, 0.35),
                    "profile": "day",
                }
                for bus in buses
                if rng.random() < 0.75
            ],
            "profiles": {"day": between(0.6, 1.3, hours)},
            "units": units,
            "weather": [
                {
                    "air_temperature_c": between(0, 40, hours),
                    "wind_speed_m_s": [pick([0, between(0, 2), between(2, 10)]) for _ in range(hours)],
                    "wind_direction_deg": [pick([None, *between(0, 360, 4)]) for _ in range(hours)],
                    "irradiance_w_m2": between(0, 1000, hours),
                }
            ],
            "breakers": [breaker(name) for name in rng.choice(lines, 2, replace=False).tolist()],
            "outages": [*some(0.25, unit=outage(unit=pick(names)), line=outage(branch=pick(lines))).values()],
            "contingencies": [
                {"name": f"C{at}", **event} for at, event in enumerate(events) if rng.random() < 0.5
            ],
            **some(0.4, renewables=[wind], storage=[store]),
            **some(0.25, spinning_reserve_mw=[8] * hours, operating_reserve_mw=[15] * hours),
            **some(0.1, plans=[plan | {"keep_commitment": units[0]["initially_on"] and pick([True, False])}]),
            "settings": {
                "network": pick(["dc", "dc", "dc", "ac", "ac", "ac", "none"]),
                "rating": pick(["static", "ampacity", "thermal"]),
                "switching": pick(["off", "free", "counted", "reliability"]),
                "security": pick(["none", "none", "listed", "listed", "n-1"]),
                "method": pick(["auto", "direct", "benders"]),
                "gap": 0.01,
                "time_limit": 20,
            }
            | some(
                0.15,
                reserve_rule="ramp",
                max_operations=pick([0, 1, 2]),
                failure_model="cumulative",
                closing_angle="closed",
                corrective_switching=True,
                radiation="piecewise",
                thermal_step_minutes=20,
                contingency_minutes=5,
            ),
        }
    )
