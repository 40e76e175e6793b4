"""A PGLib-UC instance as a study on one bus."""

from __future__ import annotations

from typing import Any

from scuc_core.readers.networks.draft import Names, Notes
from scuc_core.readers.networks.limits import check_size
from scuc_core.readers.networks.record import Record, printable, shown
from scuc_core.readers.networks.validation import parse_study
from scuc_core.study import Study

_BUS = "system"
_TOP_FIELDS = {"time_periods", "demand", "reserves", "thermal_generators", "renewable_generators"}
_LIMITS = {
    "ramp_up_limit": "ramp_up_mw",
    "ramp_down_limit": "ramp_down_mw",
    "ramp_startup_limit": "startup_limit_mw",
    "ramp_shutdown_limit": "shutdown_limit_mw",
}
_RENEWABLE_FIELDS = {"name", "power_output_minimum", "power_output_maximum"}
_THERMAL_FIELDS = {
    *_RENEWABLE_FIELDS,
    *_LIMITS,
    *("must_run", "time_up_minimum", "time_down_minimum", "startup", "piecewise_production"),
    *("unit_on_t0", "power_output_t0", "time_up_t0", "time_down_t0"),
}


def is_pglib_uc(data: dict[str, Any]) -> bool:
    return "thermal_generators" in data or "time_periods" in data


def study_from_pglib_uc(data: dict[str, Any], name: str) -> Study:
    """The instance under PGLib-UC's own rules for ramps and reserve."""
    top, notes, names = Record("the instance", data), Notes(), Names()
    hours = top.whole("time_periods")
    _refuse_unknown(top, _TOP_FIELDS)
    notes.add("PGLib-UC has no network, so everything stands at one bus. Each period is an hour")
    notes.add("Demand that cannot be met is shed at the value of lost load; PGLib-UC itself allows none")
    if top.get("reserves") is None:
        notes.add("The file has no reserves, so none are required")
    thermal, renewable = _generators(top, "thermal_generators"), _generators(top, "renewable_generators")
    return parse_study(
        {
            "name": name,
            "description": f"A PGLib-UC instance: {len(thermal):,} units and {len(renewable):,} renewables "
            f"over {hours:,} hours.",
            "hours": hours,
            "buses": [{"name": _BUS}],
            "loads": [{"name": "demand", "bus": _BUS, "p_mw": 1.0, "profile": "demand"}],
            "profiles": {"demand": _series(top, "demand", hours)},
            "spinning_reserve_mw": None if top.get("reserves") is None else _series(top, "reserves", hours),
            "units": [_unit(names.take(key), row, notes) for key, row in thermal],
            "renewables": [_renewable(names.take(key), row, hours) for key, row in renewable],
            "notes": notes.lines(),
            "settings": {"network": "dc", "reserve_rule": "ramp"},
        }
    )


def _refuse_unknown(row: Record, known: set[str]) -> None:
    for field in sorted(row.values.keys() - known):
        row.refuse(f"{shown(field)} is no field of PGLib-UC, and may change the problem; remove it")


def _generators(top: Record, field: str) -> list[tuple[str, Record]]:
    table = top.get(field) or {}
    if not isinstance(table, dict) or not all(isinstance(row, dict) for row in table.values()):
        top.refuse(f"{field} must give each generator's fields under its name")
    check_size(elements=len(table))
    return [(printable(key), Record(f"{field} {shown(key)}", row)) for key, row in table.items()]


def _series(row: Record, field: str, hours: int) -> list[float]:
    values = row.get(field)
    if not isinstance(values, list) or len(values) != hours:
        row.refuse(f"{field} must list one number for each of the {hours} time_periods")
    by_hour = Record(row.place, {f"{field} in hour {hour}": value for hour, value in enumerate(values, 1)})
    return [by_hour.number(label) for label in by_hour.values]


def _entries(row: Record, field: str) -> list[Record]:
    entries = row.get(field)
    if not isinstance(entries, list) or not entries or not all(isinstance(entry, dict) for entry in entries):
        row.refuse(f"{field} must be a list of one or more entries")
    return [Record(f"{row.place}, {field} entry {number}", entry) for number, entry in enumerate(entries, 1)]


def _unit(name: str, row: Record, notes: Notes) -> dict[str, Any]:
    _refuse_unknown(row, _THERMAL_FIELDS)
    on, down_hours = row.whole("unit_on_t0") > 0, max(row.whole("time_down_minimum"), 1)
    hot, *colder = sorted((entry.whole("lag"), entry.number("cost")) for entry in _entries(row, "startup"))
    if colder and hot[0] > down_hours:
        notes.add("A start sooner than the first lag costs the same as one at it", name)
    initial_hours = row.whole("time_up_t0" if on else "time_down_t0")
    if initial_hours < 1:
        notes.add("Units that have been in their initial state for 0 hours get 1", name)
    return {
        "name": name,
        "bus": _BUS,
        "min_mw": row.number("power_output_minimum"),
        "max_mw": row.number("power_output_maximum"),
        "cost_points": [(p.number("mw"), p.number("cost")) for p in _entries(row, "piecewise_production")],
        "startup_cost": hot[1],
        "cold_starts": [{"after_hours_off": lag, "cost": cost} for lag, cost in colder],
        "min_up_hours": max(row.whole("time_up_minimum"), 1),
        "min_down_hours": down_hours,
        **{ours: row.number(theirs) for theirs, ours in _LIMITS.items()},
        "must_run": row.flag("must_run", False),
        "initially_on": on,
        "initial_hours": max(initial_hours, 1),
        "initial_mw": row.number("power_output_t0") if on else 0.0,
    }


def _renewable(name: str, row: Record, hours: int) -> dict[str, Any]:
    _refuse_unknown(row, _RENEWABLE_FIELDS)
    least, most = _series(row, "power_output_minimum", hours), _series(row, "power_output_maximum", hours)
    for hour, (low, high) in enumerate(zip(least, most, strict=True), 1):
        if low > high:
            row.refuse(f"in hour {hour}, power_output_minimum ({low:g}) is above the maximum ({high:g})")
    limits = {"capacity_mw": max(most, default=0.0), "available_mw": most, "min_mw": least}
    return {"name": name, "bus": _BUS, "kind": "other", **limits}
