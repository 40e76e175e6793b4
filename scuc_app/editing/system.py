"""The System page's tables of equipment and events."""

from __future__ import annotations

from scuc_app.editing import cells
from scuc_app.editing.parts import PartTable, unused
from scuc_app.editing.table import Column, Row
from scuc_core.errors import InputError
from scuc_core.study import Branch, Bus, Conductor, Contingency, Load, Outage, Renewable, Storage, Study, Unit
from scuc_core.study.weather import CATALOGUE


class _Sources(PartTable):
    def place(self) -> list[Column]:
        return [self.column("name", "Name", cells.text), self.choice("bus", "Bus", self.study.buses)]

    def reactive(self) -> list[Column]:
        return [self.column("min_mvar", "Min (MVAr)"), self.column("max_mvar", "Max (MVAr)")]

    def new(self, stem: str, **values: float) -> Row:
        return {"name": unused(stem, self.study.sources), "bus": self.study.buses[0].name, **values}


class Units(_Sources):
    table, model = "units", Unit

    def columns(self) -> list[Column]:
        column = self.column
        return [
            *self.place(),
            column("min_mw", "Min (MW)"),
            column("max_mw", "Max (MW)"),
            column("cost_per_hour", "Running cost ($/h)"),
            column("cost_per_mwh", "Energy cost ($/MWh)"),
            column("cost_per_mw2h", "Quadratic ($/MW²h)"),
            column("startup_cost", "Start-up ($)"),
            column("shutdown_cost", "Shut-down ($)"),
            column("min_up_hours", "Min up (h)", cells.whole),
            column("min_down_hours", "Min down (h)", cells.whole),
            column("ramp_up_mw", "Ramp up (MW/h)"),
            column("ramp_down_mw", "Ramp down (MW/h)"),
            column("startup_limit_mw", "Start-up limit (MW)"),
            column("shutdown_limit_mw", "Shut-down limit (MW)"),
            column("must_run", "Must run", cells.flag),
            column("initially_on", "On at 00:00", cells.flag),
            column("initial_hours", "Hours on or off", cells.whole),
            column("initial_mw", "Output at 00:00 (MW)"),
            *self.reactive(),
            column("reserve_mw_per_min", "Reserve (MW/min)"),
            column("quick_start_mw", "Quick start (MW)"),
            column("reserve_up_cost", "Reserve up ($/MWh)"),
            column("reserve_down_cost", "Reserve down ($/MWh)"),
            column("reactive_cost", "Reactive ($/MVArh)"),
            column("cost_points", "Cost curve (MW: $/h; ...)", cells.pairs),
            column("cold_starts", "Cold starts (h off: $; ...)", cells.start_tiers),
        ]

    def blank(self) -> Row:
        return self.new("Unit", max_mw=50, cost_per_mwh=40)


class Renewables(_Sources):
    table, model = "renewables", Renewable

    def columns(self) -> list[Column]:
        return [
            *self.place(),
            self.choice("kind", "Kind", ("wind", "solar", "other")),
            self.column("capacity_mw", "Capacity (MW)"),
            self.column("cost_per_mwh", "Cost ($/MWh)"),
            self.choice("station", "Weather station", self.study.weather),
            self.column("hub_wind_factor", "Hub wind factor"),
            *self.reactive(),
        ]

    def blank(self) -> Row:
        return self.new("Plant", capacity_mw=20) | {"kind": "wind" if self.study.weather else "other"}


class Stores(_Sources):
    table, model = "storage", Storage

    def columns(self) -> list[Column]:
        return [
            *self.place(),
            self.column("power_mw", "Power (MW)"),
            self.column("energy_mwh", "Energy (MWh)"),
            self.column("charge_efficiency", "Charge efficiency"),
            self.column("discharge_efficiency", "Discharge efficiency"),
            self.column("initial_mwh", "At 00:00 (MWh)"),
            self.column("final_mwh", "At the end (MWh)"),
            self.column("cost_per_mwh", "Wear ($/MWh)"),
            *self.reactive(),
        ]

    def blank(self) -> Row:
        return self.new("Battery", power_mw=10, energy_mwh=40)


class Branches(PartTable):
    table, model = "branches", Branch

    def columns(self) -> list[Column]:
        column = self.column
        return [
            column("name", "Name", cells.text),
            self.choice("from_bus", "From bus", self.study.buses),
            self.choice("to_bus", "To bus", self.study.buses),
            self.choice("kind", "Kind", ("line", "cable", "transformer")),
            column("in_service", "In service", cells.flag),
            column("rating_mva", "Rating (MVA)"),
            column("emergency_rating_mva", "Emergency (MVA)"),
            column("terminal_limit_mva", "Terminal cap (MVA)"),
            self.choice("conductor", "Conductor", self.study.all_conductors()),
            column("bundle", "Bundle", cells.whole),
            column("max_temperature_c", "Limit (°C)"),
            column("initial_temperature_c", "At 00:00 (°C)"),
            column("r_pu", "R (pu)"),
            column("x_pu", "X (pu)"),
            column("b_pu", "B (pu)"),
            column("g_pu", "G (pu)"),
            column("tap_ratio", "Tap ratio"),
            column("shift_deg", "Phase shift (°)"),
        ]

    def blank(self) -> Row:
        if len(self.study.buses) < 2:
            raise InputError("A line joins two buses. Add another bus first.")
        ends = {"from_bus": self.study.buses[0].name, "to_bus": self.study.buses[-1].name}
        return {"name": unused("Line", self.study.branches), **ends, "x_pu": 0.1, "rating_mva": 100}


class Buses(PartTable):
    table, model = "buses", Bus

    def columns(self) -> list[Column]:
        return [
            self.column("name", "Name", cells.text),
            self.column("base_kv", "Voltage (kV)"),
            self.column("min_vm_pu", "Min voltage (pu)"),
            self.column("max_vm_pu", "Max voltage (pu)"),
            self.column("shunt_mw", "Shunt (MW)"),
            self.column("shunt_mvar", "Shunt (MVAr)"),
            self.column("x", "Diagram x"),
            self.column("y", "Diagram y"),
        ]

    def blank(self) -> Row:
        return {"name": unused("Bus", self.study.buses), "base_kv": self.study.buses[-1].base_kv}


class Conductors(PartTable):
    table, model = "conductors", Conductor

    def columns(self) -> list[Column]:
        return [
            self.column("name", "Name", cells.text),
            self.column("diameter_mm", "Diameter (mm)"),
            self.column("r25_ohm_km", "R at 25 °C (Ω/km)"),
            self.column("r75_ohm_km", "R at 75 °C (Ω/km)"),
            self.column("aluminium_kg_m", "Aluminium (kg/m)"),
            self.column("steel_kg_m", "Steel (kg/m)"),
            self.column("emissivity", "Emissivity"),
            self.column("absorptivity", "Absorptivity"),
        ]

    def blank(self) -> Row:
        drake = next(conductor for conductor in CATALOGUE if conductor.name == "Drake")
        return dict(drake) | {"name": unused("Conductor", self.study.conductors)}


class Loads(PartTable):
    table, model = "loads", Load

    def columns(self) -> list[Column]:
        scaled = "Multiplied each hour by the profile, if there is one."
        return [
            self.column("name", "Name", cells.text),
            self.choice("bus", "Bus", self.study.buses),
            self.column("p_mw", "Real (MW)", help=scaled),
            self.column("q_mvar", "Reactive (MVAr)", help=scaled),
            self.choice("profile", "Profile", self.study.profiles),
            self.choice("q_profile", "Reactive profile", self.study.profiles),
        ]

    def blank(self) -> Row:
        return {"name": unused("Load", self.study.loads), "bus": self.study.buses[-1].name, "p_mw": 10}


class Outages(PartTable):
    table, model = "outages", Outage

    def columns(self) -> list[Column]:
        return [
            self.choice("unit", "Unit", self.study.sources),
            self.choice("branch", "or line", self.study.branches),
            self.column("first_hour", "First hour", cells.whole),
            self.column("last_hour", "Last hour", cells.whole),
        ]

    def blank(self) -> Row:
        return {"unit": _last_source(self)}

    def write(self, rows: list[Row]) -> Study:
        """Choosing a line for a unit's outage, or a unit for a line's, replaces the other."""
        swapped = [
            row | {"unit" if was.unit else "branch": None} if row["unit"] and row["branch"] else row
            for was, row in zip(self.study.outages, rows, strict=True)
        ]
        return super().write(swapped)


class Contingencies(PartTable):
    table, model = "contingencies", Contingency

    def columns(self) -> list[Column]:
        several = "Names, with semicolons between them."
        return [
            self.column("name", "Name", cells.text),
            self.column("branches", "Lines lost", cells.names, help=several),
            self.column("units", "Units lost", cells.names, help=several),
        ]

    def blank(self) -> Row:
        branches = self.study.branches
        lost = {"branches": [branches[0].name]} if branches else {"units": [_last_source(self)]}
        return {"name": unused("Contingency", self.study.contingencies), **lost}


def _last_source(table: PartTable) -> str:
    if not table.study.sources:
        raise InputError("Add a unit first.")
    return (table.study.units or table.study.sources)[-1].name
