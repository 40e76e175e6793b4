"""Every hour of a result as plain data, from which assets/network.js draws the one-line diagram."""

from __future__ import annotations

from collections import Counter
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from scuc_app.figures import style
from scuc_app.figures.placement import bus_positions

if TYPE_CHECKING:
    from scuc_core.experiments.trip import Trip
    from scuc_core.results.result import Result
    from scuc_core.study import Study


def diagram_data(result: Result) -> dict[str, Any]:
    """Lists over buses, branches and sources; under `hourly`, a list of those for each hour."""
    study = result.study
    places, surveyed = bus_positions(study)
    row = {bus.name: index for index, bus in enumerate(study.buses)}
    ends = [(row[branch.from_bus], row[branch.to_bus]) for branch in study.branches]
    angles = _free_directions(study, places, ends)
    colours = style.unit_colours(study)

    def hourly(table: pd.DataFrame, column: str, digits: int) -> list[Any]:
        return plain(
            table[column].to_numpy(dtype=float).reshape(study.hours, len(table) // study.hours), digits
        )

    return {
        "template": style.TEMPLATE.to_plotly_json(),
        "is_ac": study.settings.network == "ac",
        "may_turn": not surveyed,
        "buses": {**_names(study.buses), "at": plain(places, 3), "angle": angles[len(study.sources) :]},
        "branches": {
            **_names(study.branches),
            "ends": ends,
            "obvious": [len(b.name) > 7 and b.name == f"{b.from_bus}-{b.to_bus}" for b in study.branches],
            "bend": bends(ends),
            "limit_c": plain(result.branches["temperature_limit_c"][: len(ends)], 1),
        },
        "sources": {
            **_names(study.sources),
            "bus": [row[source.bus] for source in study.sources],
            "angle": angles[: len(study.sources)],
            "colour": [colours[source.name] for source in study.sources],
        },
        "hourly": {
            "closed": hourly(result.branches, "closed", 0),
            "flow": hourly(result.branches, "p_mw", 1),
            "loading": hourly(result.branches, "loading", 3),
            "temperature": hourly(result.branches, "temperature_c", 1),
            "voltage": hourly(result.buses, "vm_pu", 3),
            "price": hourly(result.buses, "price", 2),
            "load": hourly(result.buses, "load_mw", 1),
            "shed": hourly(result.buses, "shed_mw", 1),
            "on": hourly(result.units, "on", 0),
            "output": hourly(result.units, "p_mw", 1),
        },
    }


def trip_data(trip: Trip) -> dict[str, Any]:
    """What a trip changes in its hour of `diagram_data`."""
    branches = trip.branches
    return {
        "hour": trip.hour,
        "branch": int(np.flatnonzero(branches["branch"] == trip.branch)[0]),
        "state": {
            "closed": plain(branches["closed"], 0),
            "flow": plain(branches["p_mw"], 1),
            "loading": plain(branches["loading"], 3),
            "temperature": plain(branches["steady_temperature_c"], 1),
            "minutes": plain(branches["minutes_to_limit"], 1),
            "voltage": plain(trip.buses["vm_pu"], 3),
            "price": [None] * len(trip.buses),
            "lost": plain(trip.buses["lost_mw"], 1),
            "output": plain(trip.sources["p_mw"], 1),
        },
    }


def plain(values: Any, digits: int) -> list[Any]:
    """Rounded numbers as lists, with None where there is no finite figure."""
    numbers = np.round(np.asarray(values, dtype=float), digits) + 0.0
    cells = numbers.astype(object)
    cells[~np.isfinite(numbers)] = None
    return cells.tolist()


def _names(rows: tuple) -> dict[str, list[str]]:
    return {"name": [row.name for row in rows], "label": style.labels(row.name for row in rows)}


def bends(ends: list[tuple[int, int]]) -> list[float]:
    """How far each branch bows to its left, so that parallel circuits lie side by side."""
    total, seen, bends = Counter(map(frozenset, ends)), Counter[frozenset](), []
    for pair in ends:
        route = frozenset(pair)
        bends.append((seen[route] - (total[route] - 1) / 2) * (-1 if pair[0] < pair[1] else 1))
        seen[route] += 1
    return bends


def _free_directions(study: Study, places: np.ndarray, ends: list[tuple[int, int]]) -> list[float]:
    """For each source and then each bus's caption, the direction from the bus that has the most room."""
    taken: dict[str, list[float]] = {bus.name: [] for bus in study.buses}
    for pair in ends:
        for near, far in (pair, pair[::-1]):
            across, up = places[far] - places[near]
            taken[study.buses[near].name].append(float(np.arctan2(up, across)))
    angles = []
    for bus in (*(source.bus for source in study.sources), *taken):
        used = np.sort(np.mod(taken[bus] or [-np.pi / 2], 2 * np.pi))
        gaps = np.diff(used, append=used[0] + 2 * np.pi)
        angles.append(round(float(used[gaps.argmax()] + gaps.max() / 2), 3))
        taken[bus].append(angles[-1])
    return angles
