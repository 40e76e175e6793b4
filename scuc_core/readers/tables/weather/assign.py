"""Which station each line and plant follows, once a study's stations are replaced."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

from scuc_core.readers.tables.applied import Applied, listing
from scuc_core.readers.tables.options import Unsettled, hint
from scuc_core.study import Study, Weather
from scuc_core.study.base import suggestion

_AS_MEASURED = " (as measured)"


def with_stations(
    study: Study, weather: Sequence[Weather], wind_factors: Mapping[str, float], lines: Mapping[str, str]
) -> Applied:
    """`lines` names the branches of a station. Others keep their station if its name remains.

    Wind farms do not share the lines' height or shelter, so they get the station without its factor.
    """
    stations = {station.name: station for station in weather}
    chosen, first = _chosen(study, list(stations), lines), weather[0].name
    orphans = [b.name for b in study.branches if b.name not in chosen and b.station not in (None, *stations)]
    changes = dict.fromkeys(orphans) | chosen
    branches = [b.replace(station=changes[b.name]) if b.name in changes else b for b in study.branches]
    renewables, measured = [], {}
    for plant in study.renewables:
        name = plant.station and plant.station.removesuffix(_AS_MEASURED)
        if name and name not in stations:
            orphans.append(plant.name)
            name = None
        station = stations[name or first]
        if (
            plant.kind == "wind"
            and plant.available_mw is None
            and (factor := wind_factors[station.name]) != 1
        ):
            name = station.name[:180] + _AS_MEASURED
            speeds = [min(round(speed / factor, 2), 75.0) for speed in station.wind_speed_m_s]
            measured[name] = station.replace(name=name, wind_speed_m_s=speeds)
        renewables.append(plant.replace(station=name))
    notes = [f"The station of {listing(orphans)} is not in this weather; '{first}' takes its place."] * bool(
        orphans
    )
    followed = {first, *(branch.station for branch in branches), *(plant.station for plant in renewables)}
    if idle := [name for name in stations if name not in followed]:
        example = study.branches[0].name if study.branches else "NAME"
        notes.append(
            f"No line follows {listing(idle)}; lines without a station follow '{first}'. "
            + hint(f"lines.{idle[0]}", example)
        )
    if measured:
        notes.append(f"Wind farms follow {listing(list(measured))}, without the lines' height and shelter.")
    changed = study.replace(weather=[*weather, *measured.values()], branches=branches, renewables=renewables)
    return Applied(changed, tuple(notes))


def _chosen(study: Study, stations: list[str], lines: Mapping[str, str]) -> dict[str, str]:
    known = {branch.name for branch in study.branches}
    chosen: dict[str, str] = {}
    for station, written in lines.items():
        option = f"lines.{station}"
        if station not in stations:
            cause = f"There is no station '{station}'; the weather has {listing(stations)}."
            raise Unsettled(cause + suggestion(station, stations), f"lines.{stations[0]}", written)
        for name in filter(None, map(str.strip, [written] if written in known else written.split(","))):
            if name not in known:
                raise Unsettled(f"There is no branch '{name}'.{suggestion(name, known)}", option, "NAME,NAME")
            if chosen.setdefault(name, station) != station:
                raise Unsettled(
                    f"Branch '{name}' is given to '{chosen[name]}' and to '{station}'.", option, "NAME,NAME"
                )
    return chosen
