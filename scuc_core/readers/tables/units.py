"""A table of generating units, which changes a study's units or adds to them."""

from __future__ import annotations

import re
from typing import Any

from scuc_core.errors import InputError
from scuc_core.readers.files import Source, open_file
from scuc_core.readers.tables.applied import Applied, listing, recorded
from scuc_core.readers.tables.headers import (
    DURATION,
    MONEY,
    POWER,
    REACTIVE,
    Measure,
    Quantity,
    split_unit,
    squash,
)
from scuc_core.readers.tables.names import Names
from scuc_core.readers.tables.numbers import BLANKS
from scuc_core.readers.tables.options import Options, Unsettled
from scuc_core.readers.tables.sheet import read_sheet
from scuc_core.readers.tables.table import Table, Understood
from scuc_core.study import Study, Unit

MAX_UNITS = 100_000
_DOLLARS = "(?:usd|dollars?)(?:per)?"
_PER_HOUR = (Measure("$/h", f"{_DOLLARS}(?:h|hr|hour)?"),)
_PER_MWH = (Measure("$/MWh", f"{_DOLLARS}(?:mwh?)?"), Measure("$/kWh", f"{_DOLLARS}kwh", 1000.0))
_RAMP = (Measure("MW/h", "mw(?:per)?(?:h|hr|hour)?"), Measure("MW/min", "mw(?:per)?min(?:ute)?", 60.0))

NAME = Quantity("name", ("(?:unit|generator|gen|plant)(?:name|id|uid|no)?", "id"))
BUS = Quantity("bus", ("(?:bus|node)(?:name|id|no|number)?",))
_BOTH_RAMPS = Quantity("ramp_mw", ("ramp(?:rate|limit)?",), _RAMP)
_AMOUNTS = (
    Quantity("min_mw", ("pmin|minp|min(?:imum)?(?:output|power)?",), POWER),
    Quantity("max_mw", ("pmax|maxp|max(?:imum)?(?:output|power)?|capacity",), POWER),
    Quantity("min_mvar", ("qmin|minq",), REACTIVE),
    Quantity("max_mvar", ("qmax|maxq",), REACTIVE),
    Quantity("cost_per_hour", ("noload(?:cost)?|fixedcost|c0",), _PER_HOUR),
    Quantity("cost_per_mwh", ("(?:marginal|linear|variable|energy)cost|c1", "cost"), _PER_MWH),
    Quantity("cost_per_mw2h", ("quadraticcost|c2",), (Measure("$/MW²h", f"{_DOLLARS}(?:mwh?2h?)?"),)),
    Quantity("startup_cost", ("(?:hot)?start(?:up)?cost",), MONEY),
    Quantity("shutdown_cost", ("(?:shutdown|stop)cost",), MONEY),
    Quantity("ramp_up_mw", ("rampup(?:rate|limit)?|ru",), _RAMP),
    Quantity("ramp_down_mw", ("rampdown(?:rate|limit)?|rd",), _RAMP),
    Quantity("startup_limit_mw", ("startup(?:limit|ramp)",), POWER),
    Quantity("shutdown_limit_mw", ("shutdown(?:limit|ramp)",), POWER),
    Quantity("initial_mw", ("initial(?:output|power)|p0",), POWER),
    Quantity("reserve_mw_per_min", ("msr",), (Measure("MW/min", _RAMP[1].spellings),)),
    Quantity("quick_start_mw", ("qsc|quickstart",), POWER),
    Quantity("reserve_up_cost", (), _PER_MWH),
    Quantity("reserve_down_cost", (), _PER_MWH),
    Quantity("reactive_cost", (), (Measure("$/MVArh", f"{_DOLLARS}mvarh?"),)),
    _BOTH_RAMPS,
)
_HOURS = (
    Quantity("min_up_hours", ("min(?:imum)?(?:up|on)(?:time)?|mut",), DURATION),
    Quantity("min_down_hours", ("min(?:imum)?(?:down|off)(?:time)?|mdt",), DURATION),
    Quantity("initial_hours", ("ini(?:t|tial)?(?:state|status|st)",), DURATION),
)
_FLAGS = (Quantity("must_run"), Quantity("initially_on"))
_PAIRS = (Quantity("cost_points"), Quantity("cold_starts"))
QUANTITIES = (NAME, BUS, *_AMOUNTS, *_HOURS, *_FLAGS, *_PAIRS)
_COEFFICIENTS = ("cost_per_hour", "cost_per_mwh", "cost_per_mw2h")
_NUMBER = r"-?[0-9]{1,15}(?:[.,][0-9]{1,15})?(?:e[-+]?[0-9]{1,2})?"


class UnitTable:
    """What a file says of each unit. `read_units` makes it."""

    def __init__(self, rows: dict[str, dict[str, Any]], understood: Understood) -> None:
        self._rows, self.understood = rows, understood

    def apply(self, study: Study) -> Applied:
        """The study with the listed units changed or added. What the file does not give stays."""
        units = {unit.name: unit for unit in study.units}
        names, buses = (
            Names(units, "unit|generator|gen"),
            Names((bus.name for bus in study.buses), "bus|node"),
        )
        others = {source.name for source in (*study.renewables, *study.storage)}
        places: dict[str, str] = {}
        added = []
        for place, row in self._rows.items():
            name = names.find(row["name"]) or row["name"]
            if places.setdefault(name, place) != place:
                raise InputError(f"{place}: unit '{name}' is also at {places[name]}.")
            if name in others:
                raise InputError(f"{place}: '{name}' is a renewable or a store, not a unit.")
            values = row | {"name": name}
            if "bus" in row:
                values["bus"] = buses.find(row["bus"])
                if values["bus"] is None:
                    raise InputError(f"{place}: there is no bus '{row['bus']}'.{buses.advice(row['bus'])}")
            if name in units:
                values = _changed(units[name], values)
            elif row.keys() >= {"bus", "max_mw"} and row.keys() & {*_COEFFICIENTS, "cost_points"}:
                added.append(name)
            else:
                needs = "A new unit needs a bus, max_mw and a cost."
                raise InputError(f"{place}: there is no unit '{name}'.{names.advice(name)} {needs}")
            units[name] = Unit.parse(values, place)
        notes = list(self.understood.notes)
        if added:
            notes.append(f"New to the study: {listing(added)}. What the file does not give has its default.")
        if kept := [name for name in units if name not in places]:
            notes.append(f"Not in the file, and so unchanged: {listing(kept)}.")
        return recorded(study.replace(units=list(units.values())), "unit data", self.understood.file, notes)


def is_unit_header(header: str) -> bool:
    return any(quantity.match(header) for quantity in QUANTITIES)


def read_units(source: Source, study: Study | None = None, **options: Any) -> UnitTable:
    """A row for each unit. An empty limit is no limit; any other empty cell changes nothing.

    The names in `study` help to tell the code page of a file that is not Unicode.
    """
    settled = Options.of(options)
    expected = [name for unit in study.units for name in (unit.name, unit.bus)] if study else []
    table = Table.of(
        read_sheet(open_file(source), settled, is_unit_header, expected), settled, is_unit_header
    )
    if len(table) > MAX_UNITS:
        raise InputError(f"{table.name}: the file is above the limit of {MAX_UNITS:,} units.")
    columns = {}
    for quantity in QUANTITIES:
        if (column := table.find(quantity)) is not None:
            table.use(column, quantity.key)
            columns[quantity.key] = _column(table, column, quantity)
    if NAME.key not in columns or len(columns) == 1:
        raise table.missing(_AMOUNTS[1] if NAME.key in columns else NAME)
    lacking = [key for key in _COEFFICIENTS if key not in columns]
    for column, header in enumerate(table.headers):
        if lacking and column not in table.read and squash(split_unit(header)[0]) in ("a", "b", "c"):
            raise Unsettled(
                f"{table.name}: costs a, b and c are written in either order, so '{header}' is unclear. "
                "Say which columns hold cost_per_hour, cost_per_mwh and cost_per_mw2h.",
                *(f"columns.{lacking[0]}", header),
            )
    if ramps := columns.pop(_BOTH_RAMPS.key, None):
        columns = {"ramp_up_mw": ramps, "ramp_down_mw": ramps} | columns
    table.note_unread(Unit.model_fields)
    rows = {
        table.place(row): _row(table, {field: values[row] for field, values in columns.items()})
        for row in range(len(table))
    }
    return UnitTable(rows, table.understood("Unit table"))


def _column(table: Table, column: int, quantity: Quantity) -> list[Any]:
    if quantity in (NAME, BUS):
        return table.names(column)
    if quantity in _FLAGS:
        return table.flags(column)
    if quantity in _PAIRS:
        pairs = [_pairs(table, row, column) for row in range(len(table))]
        tiers = quantity.key == "cold_starts"
        return [[{"after_hours_off": a, "cost": b} for a, b in each] for each in pairs] if tiers else pairs
    return table.amounts(column, quantity, whole=quantity in _HOURS)


def _pairs(table: Table, row: int, column: int) -> list[tuple[float, float]]:
    cell = table.cells(column)[row]
    pairs = []
    for pair in () if cell.casefold() in BLANKS else cell.lstrip("'").rstrip("; ").split(";"):
        if not (found := re.fullmatch(rf"({_NUMBER}) ?: ?({_NUMBER})", pair.strip())) or re.search(
            r",\d{3}\b", pair
        ):
            raise table.bad_cell(row, column, "is not a list of pairs such as '10: 250; 50: 1300.5'")
        pairs.append((float(found[1].replace(",", ".")), float(found[2].replace(",", "."))))
    return pairs


def _row(table: Table, values: dict[str, Any]) -> dict[str, Any]:
    row = {
        key: value
        for key, value in values.items()
        if value is not None or Unit.model_fields[key].default is None
    }
    for field in ("min_up_hours", "min_down_hours"):
        if row.get(field) == 0:
            row[field] = 1
    if (hours := row.get("initial_hours")) and "initially_on" not in row:
        table.note("Initial hours above 0 were read as on for that long, and those below 0 as off.")
        row |= {"initial_hours": abs(hours), "initially_on": hours > 0}
    return row


def _changed(unit: Unit, row: dict[str, Any]) -> dict[str, Any]:
    """A cost of one form takes the place of the other, and a unit that starts off has no output."""
    values = dict(unit)
    if row.get("cost_points"):
        values |= dict.fromkeys(_COEFFICIENTS, 0.0)
    elif any(row.get(field) for field in _COEFFICIENTS):
        values["cost_points"] = ()
    if row.get("initially_on", unit.initially_on) != unit.initially_on:
        values["initial_mw"] = None
    return values | row
