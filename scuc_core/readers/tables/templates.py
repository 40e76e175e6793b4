"""Tables to fill in. Each holds the study's present values, so importing one changes nothing."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd

from scuc_core.errors import InputError
from scuc_core.readers.tables.series import load_mw
from scuc_core.readers.tables.weather.quantities import FIELDS
from scuc_core.study import Breaker, Study, Unit
from scuc_core.study.base import suggestion
from scuc_core.study.hourly import renewable_range


def template(kind: str, study: Study) -> pd.DataFrame:
    """The table of a kind in `TEMPLATES`."""
    if kind not in _BUILDERS:
        advice = suggestion(kind, TEMPLATES) or f" The templates are {', '.join(TEMPLATES)}."
        raise InputError(f"There is no template '{kind}'.{advice}")
    return _BUILDERS[kind](study)


def _hourly(study: Study, columns: dict[str, Any]) -> pd.DataFrame:
    return pd.DataFrame({"hour": np.arange(1, study.hours + 1), **columns}).round(6)


def _weather(study: Study) -> pd.DataFrame:
    if not study.weather:
        static = {field: getattr(study.settings, f"static_{field}", None) for field in FIELDS.values()}
        return _hourly(study, static)
    tables = [
        _hourly(
            study, {**{field: getattr(station, field) for field in FIELDS.values()}, "station": station.name}
        )
        for station in study.weather
    ]
    return pd.concat(tables, ignore_index=True)


def _load(study: Study) -> pd.DataFrame:
    reserves = {name: getattr(study, name) for name in ("spinning_reserve_mw", "operating_reserve_mw")}
    total = sum(load_mw(study).values(), np.zeros(study.hours))
    return _hourly(study, {"load_mw": total, **{name: values for name, values in reserves.items() if values}})


def _loads(study: Study) -> pd.DataFrame:
    return _hourly(study, {f"{name} (MW)": values for name, values in load_mw(study).items()})


def _renewables(study: Study) -> pd.DataFrame:
    if not study.renewables:
        raise InputError("The study has no wind or solar plant to give a profile to.")
    available = renewable_range(study.model_copy(update={"outages": ()}))[1]
    return _hourly(study, {f"{p.name} (MW)": mw for p, mw in zip(study.renewables, available, strict=True)})


def _units(study: Study) -> pd.DataFrame:
    def pairs(values: Any) -> str:
        return "; ".join(f"{first:.15g}: {second:.15g}" for first, second in values)

    rows = [
        dict(unit)
        | {
            "cost_points": pairs(unit.cost_points),
            "cold_starts": pairs((tier.after_hours_off, tier.cost) for tier in unit.cold_starts),
        }
        for unit in study.units
    ]
    first = ["name", "bus", "min_mw", "max_mw"]
    columns = [*first, *(field for field in Unit.model_fields if field not in first)]
    return pd.DataFrame(rows, columns=columns).astype({"initial_hours": "Int64"})


def _breakers(study: Study) -> pd.DataFrame:
    first = ["branch", "operations", "rated_operations", "repair_cost"]
    columns = [*first, *(field for field in Breaker.model_fields if field not in first)]
    return pd.DataFrame([dict(breaker) for breaker in study.all_breakers()], columns=columns)


def _breaker_log(study: Study) -> pd.DataFrame:
    """The exception: an example, since a study keeps no events."""
    names = [b.branch for b in study.breakers if b.switchable] or [branch.name for branch in study.branches]
    events = (("2025-01-15 06:00", "open"), ("2025-01-15 18:00", "closed"))
    rows = [(time, name, state) for time, state in events for name in names[:2]]
    return pd.DataFrame(rows, columns=["time", "breaker", "state"])


_BUILDERS: dict[str, Callable[[Study], pd.DataFrame]] = {
    "weather": _weather,
    "load": _load,
    "loads": _loads,
    "renewables": _renewables,
    "units": _units,
    "breakers": _breakers,
    "breaker-log": _breaker_log,
}
TEMPLATES = tuple(_BUILDERS)
