"""Inputs that contradict each other, found before any solving.

Too little generation or too weak a network is no contradiction: load is shed, and that is explained.
"""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from scuc_core.errors import InputError
from scuc_core.explain import words
from scuc_core.physics.lines import Lines
from scuc_core.study import Study, Unit, UnitPlan
from scuc_core.study.hourly import renewable_range, sources_available

_SLACK_MW = 1e-6
_PLAN_SLACK_MW = 0.01  # plans are often rounded, or are a solver's output


def check_inputs(study: Study) -> None:
    """Raise `InputError` for the first contradiction."""
    if not study.sources:
        raise InputError(f"'{study.name}' has no unit, renewable or store, so there is nothing to schedule.")
    for find in (_ratings, _renewables, _storage, _plans):
        for problem in find(study):
            raise InputError(problem)


def _ratings(study: Study) -> Iterator[str]:
    rating, kv = study.settings.rating, {bus.name: bus.base_kv for bus in study.buses}
    if rating != "static" and study.settings.network != "none":
        lines = [branch for branch in study.branches if branch.kind == "line" and branch.in_service]
        rated = [line for line in lines if line.rating_mva or line.conductor] or lines
        needs = []
        if buses := list(dict.fromkeys(line.from_bus for line in rated if not kv[line.from_bus])):
            needs.append(
                f"voltage levels, to turn MVA into amperes: give base_kv (in kV) for "
                f"{words.named('bus', 'buses', buses)}"
            )
        if not study.weather:
            needs.append("weather, and the study has none: add a weather file or table")
        if needs:
            yield f"The {rating} rating needs {'. It also needs '.join(needs)}. Or use the static rating."
    Lines.of(study)  # refuses a conductor that is too hot with no current in the weather of static ratings


def _renewables(study: Study) -> Iterator[str]:
    least, most = renewable_range(study)
    for row, hour in np.argwhere(least > most + _SLACK_MW):
        yield (
            f"renewables '{study.renewables[row].name}': in hour {hour + 1}, min_mw ({least[row, hour]:g}) "
            f"is above the {most[row, hour]:g} MW that is available"
        )


def _storage(study: Study) -> Iterator[str]:
    in_service = sources_available(study)[len(study.sources) - len(study.storage) :].sum(axis=1)
    for store, hours in zip(study.storage, in_service, strict=True):
        most = store.initial_mwh + store.power_mw * store.charge_efficiency * hours
        if store.final_mwh is not None and store.final_mwh > most + _SLACK_MW:
            yield (
                f"storage '{store.name}': final_mwh ({store.final_mwh:g}) cannot be reached. From "
                f"initial_mwh ({store.initial_mwh:g}), {hours} h of charging at power_mw "
                f"({store.power_mw:g}) gives {most:g} MWh"
            )


def _plans(study: Study) -> Iterator[str]:
    rows, available = {unit.name: row for row, unit in enumerate(study.units)}, sources_available(study)
    for plan in study.plans:
        unit, in_service = study.units[rows[plan.unit]], available[rows[plan.unit]]
        for hour in np.flatnonzero(in_service).tolist():
            place, p_mw = (
                f"plans '{unit.name}', hour {hour + 1}: p_mw is {plan.p_mw[hour]:g}",
                plan.p_mw[hour],
            )
            if not plan.on[hour] and abs(p_mw) > _PLAN_SLACK_MW:
                yield f"{place}, but the plan has the unit off"
            if plan.on[hour] and not unit.min_mw - _PLAN_SLACK_MW <= p_mw <= unit.max_mw + _PLAN_SLACK_MW:
                yield f"{place}, outside the unit's min_mw ({unit.min_mw:g}) to max_mw ({unit.max_mw:g})"
        if plan.keep_commitment:
            # After an outage the unit's spells are no longer the plan's.
            hours = study.hours if in_service.all() else int(np.argmin(in_service))
            for hour, problem in _kept_commitment(unit, plan, hours):
                yield (
                    f"plans '{unit.name}', hour {hour + 1}: {problem}. Change the plan, or set "
                    "keep_commitment to false"
                )


def _kept_commitment(unit: Unit, plan: UnitPlan, hours: int) -> Iterator[tuple[int, str]]:
    was_on, spell = unit.initially_on, unit.initial_hours or np.inf
    lowest_mw = unit.initial_mw if unit.initially_on and unit.initial_mw is not None else -np.inf
    for hour, on in enumerate(plan.on[:hours]):
        resting = not was_on and spell < unit.min_down_hours
        if on and resting:
            yield hour, f"the unit starts after {spell} h off, but min_down_hours is {unit.min_down_hours}"
        if not on and unit.must_run and not resting:
            yield hour, "the unit is off, but has must_run"
        if was_on and not on:
            if spell < unit.min_up_hours:
                yield hour, f"the unit stops after {spell} h on, but min_up_hours is {unit.min_up_hours}"
            if unit.shutdown_limit_mw is not None and lowest_mw > unit.shutdown_limit_mw + _SLACK_MW:
                limit = f"shutdown_limit_mw ({unit.shutdown_limit_mw:g})"
                yield hour, f"the unit stops, but cannot fall from initial_mw to {limit} by then"
        lowest_mw = lowest_mw - unit.ramp_down_mw if on and unit.ramp_down_mw is not None else -np.inf
        was_on, spell = on, spell + 1 if on == was_on else 1
