"""Units, renewables, storage and reserves, hour by hour."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from scuc_core.results.schedule import Schedule
from scuc_core.study.hourly import renewable_range
from scuc_core.verify.findings import ENERGY_MWH, POWER_MW, Findings, Rule
from scuc_core.verify.system import System, column

_RESERVE_MINUTES = 10.0


@dataclass(frozen=True)
class Commitment:
    """The units' hours, each beside the hour before it."""

    names: list[str]
    on: np.ndarray
    p_mw: np.ndarray
    available: np.ndarray
    was_on: np.ndarray
    was_mw: np.ndarray
    """NaN where the output before the first hour is not stated."""
    spell_hours: np.ndarray
    """How long the unit had been on, or off, when the hour began."""

    @classmethod
    def of(cls, system: System, schedule: Schedule) -> Commitment:
        """Follow each unit from its initial state."""
        units, rows = system.study.units, system.units
        on, p_mw = schedule.on[rows], schedule.p_mw[rows]
        first_on = column(units, "initially_on") > 0
        was_on = np.hstack([first_on, on[:, :-1]])
        was_mw = np.hstack([np.where(first_on, column(units, "initial_mw", np.nan), 0.0), p_mw[:, :-1]])
        spell = spell_hours(on != was_on, column(units, "initial_hours"))
        return cls(system.sources[rows], on, p_mw, system.source_available[rows], was_on, was_mw, spell)

    @property
    def starts(self) -> np.ndarray:
        """First hours on."""
        return self.on & ~self.was_on

    @property
    def stops(self) -> np.ndarray:
        """First hours off, other than by an outage."""
        return self.was_on & ~self.on & self.available


def spell_hours(changes: np.ndarray, initial: np.ndarray | float) -> np.ndarray:
    """How long each row had gone without a change when each hour began."""
    spell = np.zeros(changes.shape)
    spell[:, :1] = initial
    for hour in range(1, changes.shape[1]):
        spell[:, hour] = np.where(changes[:, hour - 1], 1.0, spell[:, hour - 1] + 1.0)
    return spell


def check_sources(found: Findings, system: System, schedule: Schedule, units: Commitment) -> None:
    """Every rule that needs no network."""
    text = "{element} is on during its outage"
    found.never("outage", text, system.sources, schedule.on & ~system.source_available)
    _check_output(found, system, units)
    _check_commitment(found, system, units)
    _check_reserves(found, system, schedule, units)
    _check_renewables(found, system, schedule)
    _check_storage(found, system, schedule)


def _check_range(
    found: Findings, kind: str, names: list[str], p_mw: np.ndarray, least: np.ndarray, most: np.ndarray
) -> None:
    text = "{element} gives {value}, but %s"
    found.at_most(Rule(kind, "MW", text % "can give at most {limit}", POWER_MW), names, p_mw, most)
    found.at_least(Rule(kind, "MW", text % "must give at least {limit}", POWER_MW), names, p_mw, least)


def _rise(system: System, units: Commitment) -> tuple[np.ndarray, np.ndarray]:
    """Each hour's change of output as the ramp limits see it, and the hours in which they hold."""
    if system.settings.reserve_rule == "ten-minute":
        return units.p_mw - units.was_mw, units.on & units.was_on
    least = column(system.study.units, "min_mw")
    return (units.p_mw - least * units.on) - (units.was_mw - least * units.was_on), units.on | units.stops


def _check_output(found: Findings, system: System, units: Commitment) -> None:
    stated, names = system.study.units, units.names
    least, most = column(stated, "min_mw") * units.on, column(stated, "max_mw") * units.on
    _check_range(found, "unit output", names, units.p_mw, least, most)
    rise, ramped = _rise(system, units)
    for kind, verb, value, field, where in (
        ("ramp", "rises by", rise, "ramp_up_mw", ramped),
        ("ramp", "falls by", -rise, "ramp_down_mw", ramped),
        ("start-up limit", "starts at", units.p_mw, "startup_limit_mw", units.starts),
        ("shut-down limit", "stops from", units.was_mw, "shutdown_limit_mw", units.stops),
    ):
        rule = Rule(kind, "MW", f"{{element}} {verb} {{value}}, above its limit of {{limit}}", POWER_MW)
        found.at_most(rule, names, value, column(stated, field), where=where)


def _check_commitment(found: Findings, system: System, units: Commitment) -> None:
    study, names = system.study, units.names
    min_up, min_down = column(study.units, "min_up_hours"), column(study.units, "min_down_hours")
    rule = Rule("minimum up time", "h", "{element} stops after {value} on, but must run for {limit}")
    found.at_least(rule, names, units.spell_hours, min_up, where=units.stops)
    rule = Rule("minimum down time", "h", "{element} starts after {value} off, but must rest for {limit}")
    found.at_least(rule, names, units.spell_hours, min_down, where=units.starts)

    could_run = units.available & (units.was_on | (units.spell_hours >= min_down))
    must_run = column(study.units, "must_run") > 0
    found.never("must-run", "{element} must run, but is off", names, could_run & ~units.on, where=must_run)
    for plan in study.plans:
        if plan.keep_commitment:
            row = system.source_row[plan.unit]
            differs = np.where(plan.on, could_run[row] & ~units.on[row], units.on[row])
            found.never("plan", "{element} does not keep the commitment of its plan", [plan.unit], differs)


def _check_reserves(found: Findings, system: System, schedule: Schedule, units: Commitment) -> None:
    study, stated = system.study, system.study.units
    fastest = _RESERVE_MINUTES * column(stated, "reserve_mw_per_min")
    above = np.minimum(column(stated, "max_mw") - units.p_mw, fastest).clip(min=0.0) * units.on
    below = np.minimum(units.p_mw - column(stated, "min_mw"), fastest).clip(min=0.0) * units.on
    for way, bought, room in (
        ("up", schedule.reserve_up_mw, above),
        ("down", schedule.reserve_down_mw, below),
    ):
        if bought.any():
            most = np.zeros(bought.shape)
            most[system.units] = room
            holds = f"{{element}} holds {{value}} of {way}ward reserve"
            rule = Rule("contingency reserve", "MW", holds + ", but has room for {limit}", POWER_MW)
            found.at_most(rule, system.sources, bought, most, where=bought != 0)
            rule = Rule("contingency reserve", "MW", holds, POWER_MW)
            found.at_least(rule, system.sources, bought, 0.0, where=bought < 0)

    spinning = above
    if system.settings.reserve_rule == "ramp":
        last_hours = np.hstack([units.stops[:, 1:], np.zeros((len(stated), 1), dtype=bool)])
        for room in (
            column(stated, "ramp_up_mw") - _rise(system, units)[0],
            np.where(units.starts, column(stated, "startup_limit_mw") - units.p_mw, np.inf),
            np.where(last_hours, column(stated, "shutdown_limit_mw") - units.p_mw, np.inf),
        ):
            spinning = np.fmin(spinning, room.clip(min=0.0))
    quick = column(stated, "quick_start_mw") * (units.available & ~units.on)
    for kind, held, needed in (
        ("spinning reserve", spinning, study.spinning_reserve_mw),
        ("operating reserve", spinning + quick, study.operating_reserve_mw),
    ):
        if needed is not None:
            rule = Rule(kind, "MW", kind + " is {value}, but {limit} is needed", POWER_MW)
            found.at_least(rule, [None], held.sum(axis=0), np.array(needed))


def _check_renewables(found: Findings, system: System, schedule: Schedule) -> None:
    first = len(system.study.units)
    rows = slice(first, first + len(system.study.renewables))
    least, most = renewable_range(system.study)
    _check_range(found, "renewable output", system.sources[rows], schedule.p_mw[rows], least, most)
    idle = (system.source_available & ~schedule.on)[first:]
    found.never("outage", "{element} is marked off, but has no outage", system.sources[first:], idle)


def _check_storage(found: Findings, system: System, schedule: Schedule) -> None:
    stores = system.study.storage
    rows = slice(len(system.sources) - len(stores), None)
    names, p_mw = system.sources[rows], schedule.p_mw[rows]
    power = column(stores, "power_mw") * system.source_available[rows]
    _check_range(found, "storage power", names, p_mw, -power, power)
    charged = np.maximum(-p_mw, 0.0) * column(stores, "charge_efficiency")
    drawn = np.maximum(p_mw, 0.0) / column(stores, "discharge_efficiency")
    initial, final = column(stores, "initial_mwh"), column(stores, "final_mwh", np.nan)
    stored = initial + np.cumsum(charged - drawn, axis=1)
    least = np.zeros(stored.shape)
    least[:, -1:] = np.where(np.isnan(final), initial, final)
    rule = Rule("stored energy", "MWh", "{element} holds {value}, but must hold {limit}", ENERGY_MWH)
    found.at_least(rule, names, stored, least)
    rule = Rule("stored energy", "MWh", "{element} holds {value}, but has room for {limit}", ENERGY_MWH)
    found.at_most(rule, names, stored, column(stores, "energy_mwh"))
