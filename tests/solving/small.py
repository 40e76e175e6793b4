"""Tiny studies, written in a line or two."""

from scuc_core.study import Study

METHODS = ["direct", "benders"]


def unit(name, bus="a", price=20, most=200, **fields):
    row = {"name": name, "bus": bus, "cost_per_mwh": price, "max_mw": most}
    return row | {"min_mvar": -most, "max_mvar": most} | fields


def line(name, ends="ab", x=0.1, rating=None, **fields):
    return {"name": name, "from_bus": ends[0], "to_bus": ends[1], "x_pu": x, "rating_mva": rating} | fields


def weather(air, wind, sun=0, hours=1):
    fields = {
        "air_temperature_c": air,
        "wind_speed_m_s": wind,
        "wind_direction_deg": 0,
        "irradiance_w_m2": sun,
    }
    return [{name: [value] * hours for name, value in fields.items()}]


def study(units, load, branches=(), settings=None, **parts):
    """`load` gives each bus's MW by hour, or those of bus a."""
    load = load if isinstance(load, dict) else {"a": load}
    names = {row["bus"] for row in units} | set(load)
    names |= {row[end] for row in branches for end in ("from_bus", "to_bus")}
    return Study.parse(
        {
            "hours": len(next(iter(load.values()))),
            "buses": [{"name": name, "base_kv": 138} for name in sorted(names)],
            "units": units,
            "branches": branches,
            "loads": [{"name": bus, "bus": bus, "p_mw": 1, "profile": bus} for bus in load],
            "profiles": load,
            "settings": {"gap": 1e-7} | (settings or {}),
            **parts,
        }
    )


def corridor(load_mw, *lines, hours=1, **parts):
    """A $20 unit at bus a; a $50 unit and the load at bus b."""
    units = [unit("cheap", "a", 20, 400), unit("dear", "b", 50, 400)]
    return study(units, {"b": [load_mw] * hours}, lines, **parts)


def output(result, name):
    return result.units.query("unit == @name")["p_mw"].to_numpy()
