"""The schedule that congestion management starts from, and the outages that upset it."""

from __future__ import annotations

import re
from collections.abc import Iterable

import pandas as pd

from scuc_core.errors import InputError
from scuc_core.physics.costs import production_cost
from scuc_core.readers.files import Source, open_file
from scuc_core.readers.tables.headers import POWER, Quantity
from scuc_core.readers.tables.options import Options
from scuc_core.readers.tables.sheet import read_sheet
from scuc_core.readers.tables.table import Table
from scuc_core.study import Outage, Study, Unit, UnitPlan
from scuc_core.study.base import suggestion

_HOURS = re.compile(r"(?P<name>.+?)\s*@\s*(?P<first>\d+)(?P<dash>-(?P<last>\d+)?)?")
_HOUR, _UNIT = Quantity("hour", ("period",)), Quantity("unit", ("generator", "name"))
_OUTPUT, _ON = Quantity("p_mw", ("p", "output", "power"), POWER), Quantity("on", ("status", "committed"))
_ON_WORDS = dict.fromkeys(("1", "true", "yes", "on"), True) | dict.fromkeys(
    ("0", "false", "no", "off"), False
)


def parse_outage(study: Study, text: str) -> Outage:
    """'G2' for the whole day, 'G2@10' for one hour, 'G2@10-18', or 'G2@10-' to the end.

    Where a unit and a branch share a name, write 'unit NAME' or 'branch NAME'.
    """
    known: dict[str, dict[str, str]] = {}
    for kind, rows in (("unit", study.sources), ("branch", study.branches)):
        known |= {f"{kind} {row.name}": {kind: row.name} for row in rows}
    for kind, rows in (("unit", study.sources), ("branch", study.branches)):
        for row in rows:
            known[row.name] = {} if known.get(row.name, {}).get("unit") == row.name else {kind: row.name}
    name, hours = text.strip(), {}
    if name not in known and (match := _HOURS.fullmatch(name)):
        name = match["name"]
        hours = {
            "first_hour": match["first"],
            "last_hour": match["last"] if match["dash"] else match["first"],
        }
    if name not in known:
        raise InputError(f"outage: there is no unit or branch '{name[:200]}'.{suggestion(name, known)}")
    if not known[name]:
        raise InputError(f"outage: '{name}' is a unit and a branch; write 'unit {name}' or 'branch {name}'.")
    return Outage.parse(known[name] | hours, "outage")


def read_plan(source: Source) -> pd.DataFrame:
    """A CSV file or workbook with a row per hour and unit, such as a result's `units.csv`."""
    quantities = (_HOUR, _UNIT, _OUTPUT, _ON)

    def known(header: str) -> bool:
        return any(quantity.match(header) for quantity in quantities)

    table = Table.of(read_sheet(open_file(source), Options(), known), Options(), known)
    hour, unit, output, on = map(table.find, quantities)
    if hour is None or unit is None or output is None:
        raise InputError(f"{table.name}: a plan needs the columns hour, unit, p_mw and, optionally, on.")
    hours, (power, written) = table.numbers(hour, whole=True)[0], table.numbers(output)
    measure = table.measure(output, _OUTPUT, written, usual="MW")
    assert measure
    plan = pd.DataFrame({"hour": hours, "unit": table.names(unit), "p_mw": measure.factor * power})
    if on is not None:
        plan["on"] = table.choices(on, _ON_WORDS, "1 or 0")
    for name, column in (("hour", hour), ("p_mw", output), ("on", on)):
        for row in plan.index[plan[name].isna()] if name in plan else ():
            raise InputError(f"{table.place(row, column)}: the cell is empty.")
    return plan


def network_blind(study: Study) -> Study:
    """The market's view: no network and no contingency."""
    return study.replace(plans=()).with_settings(
        network="none", switching="off", security="none", rating="static"
    )


def plans_from(
    study: Study, table: pd.DataFrame, price: float | None, keep_commitment: bool
) -> list[UnitPlan]:
    """A plan for each unit, from a table with `hour`, `unit`, `p_mw` and, optionally, `on`."""
    for column in sorted({"hour", "unit", "p_mw"} - set(table.columns)):
        raise InputError(
            f"plan: there is no column '{column}'; it needs hour, unit, p_mw and, optionally, on."
        )
    names = table["unit"].astype(str)
    known = [source.name for source in study.sources]
    for name in sorted(set(names) - set(known)):
        raise InputError(f"plan: the study has no unit '{name}'.{suggestion(name, known)}")
    plans = []
    for unit in study.units:
        rows = table[names == unit.name].sort_values("hour")
        if rows["hour"].tolist() != list(range(1, study.hours + 1)):
            raise InputError(f"plan: unit '{unit.name}' needs one row for each hour from 1 to {study.hours}.")
        bid = mean_incremental_cost(unit) if price is None else price
        plan = {
            "unit": unit.name,
            "on": (rows["on"] if "on" in rows else rows["p_mw"] != 0).tolist(),
            "p_mw": rows["p_mw"].tolist(),
            "up_cost": bid,
            "down_cost": bid,
            "keep_commitment": keep_commitment,
        }
        plans.append(UnitPlan.parse(plan, f"plan, unit '{unit.name}'"))
    return plans


def mean_incremental_cost(unit: Unit) -> float:
    """Dollars per MWh between minimum and maximum output; at least 1, so that no move is free."""
    if unit.max_mw > unit.min_mw:
        rise = production_cost(unit, unit.max_mw) - production_cost(unit, unit.min_mw)
        return max(float(rise) / (unit.max_mw - unit.min_mw), 1.0)
    return max(float(production_cost(unit, unit.max_mw)) / max(abs(unit.max_mw), 1.0), 1.0)


def with_outages(study: Study, outages: Iterable[Outage | str]) -> Study:
    """The study with these outages besides its own."""
    added = [parse_outage(study, outage) if isinstance(outage, str) else outage for outage in outages]
    return study.replace(outages=[*study.outages, *added])
