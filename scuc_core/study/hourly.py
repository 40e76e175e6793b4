"""What a study states for each hour, as arrays with one column per hour."""

from __future__ import annotations

import numpy as np

from scuc_core.errors import InputError
from scuc_core.study.study import Study
from scuc_core.study.weather import Weather

# A generic turbine: output rises with the cube of hub-height wind speed from cut-in to rated.
_CUT_IN_M_S, _RATED_M_S, _CUT_OUT_M_S = 3.0, 12.0, 25.0
_RATED_IRRADIANCE_W_M2 = 1000.0


def bus_loads(study: Study) -> tuple[np.ndarray, np.ndarray]:
    """MW and MVAr at each bus."""
    row = {bus.name: index for index, bus in enumerate(study.buses)}
    profiles: dict[str | None, np.ndarray] = {name: np.array(v) for name, v in study.profiles.items()}
    profiles[None] = np.ones(study.hours)
    p_mw, q_mvar = np.zeros((2, len(row), study.hours))
    for load in study.loads:
        p_mw[row[load.bus]] += load.p_mw * profiles[load.profile]
        q_mvar[row[load.bus]] += load.q_mvar * profiles[load.q_profile or load.profile]
    return p_mw, q_mvar


def sources_available(study: Study) -> np.ndarray:
    """Whether each unit, renewable and store is free of outages."""
    return _free_of_outages(study, [source.name for source in study.sources], "unit")


def branches_available(study: Study) -> np.ndarray:
    """Whether each branch is in service and free of outages, whatever its breaker does."""
    in_service = np.array([branch.in_service for branch in study.branches], dtype=bool)
    return _free_of_outages(study, [branch.name for branch in study.branches], "branch") & in_service[:, None]


def station(study: Study, name: str | None) -> Weather:
    """The named weather station, or the first."""
    return next(weather for weather in study.weather if name in (None, weather.name))


def renewable_range(study: Study) -> tuple[np.ndarray, np.ndarray]:
    """The least and the most MW that each renewable can give; both are 0 during an outage."""
    least, most = np.zeros((2, len(study.renewables), study.hours))
    for row, plant in enumerate(study.renewables):
        if plant.available_mw is not None:
            most[row] = plant.available_mw
        elif plant.kind == "other":
            most[row] = plant.capacity_mw
        elif not study.weather:
            raise InputError(f"renewables '{plant.name}': give available_mw, or give the study weather")
        elif plant.kind == "solar":
            sun = np.array(station(study, plant.station).irradiance_w_m2)
            most[row] = plant.capacity_mw * np.minimum(sun / _RATED_IRRADIANCE_W_M2, 1.0)
        else:
            wind = plant.hub_wind_factor * np.array(station(study, plant.station).wind_speed_m_s)
            share = np.clip((wind**3 - _CUT_IN_M_S**3) / (_RATED_M_S**3 - _CUT_IN_M_S**3), 0.0, 1.0)
            most[row] = plant.capacity_mw * share * (wind < _CUT_OUT_M_S)
        least[row] = plant.min_mw or 0.0
    available = sources_available(study)[len(study.units) :][: len(study.renewables)]
    return least * available, most * available


def _free_of_outages(study: Study, names: list[str], field: str) -> np.ndarray:
    available = np.ones((len(names), study.hours), dtype=bool)
    for outage in study.outages:
        if (name := getattr(outage, field)) is not None:
            available[names.index(name), outage.first_hour - 1 : outage.last_hour] = False
    return available
