"""Hourly series, laid into a study's loads, plants and reserves."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from scuc_core.errors import InputError
from scuc_core.readers.tables.applied import Applied, listing
from scuc_core.readers.tables.days import hour_list
from scuc_core.study import Load, Renewable, Study

_RESERVES = ("spinning_reserve", "operating_reserve")


class Target(NamedTuple):
    """What a series is for."""

    kind: str
    """With a name, `loads`, `bus` or `plant`. Without, the total `load`, `wind` or `solar`, or a reserve."""
    name: str = ""
    reactive: bool = False
    share: bool = False
    """Whether the values are shares of the present peak, or of the capacity."""

    @property
    def key(self) -> str:
        """Its name in the options `columns` and `units`."""
        return f"{'bus ' * (self.kind == 'bus')}{self.name or self.kind}{' MVAr' * self.reactive}"

    @property
    def label(self) -> str:
        if not self.name:
            return f"the {self.kind.replace('_', ' ')}"
        return f"{self.kind.replace('loads', 'load')} '{self.name}'{' (MVAr)' * self.reactive}"


def load_mw(study: Study, reactive: bool = False) -> dict[str, np.ndarray]:
    """Each load's MW, or MVAr, in each hour."""
    profiles: dict[str | None, np.ndarray] = {name: np.array(v) for name, v in study.profiles.items()}
    profiles[None] = np.ones(study.hours)
    if reactive:
        return {load.name: load.q_mvar * profiles[load.q_profile or load.profile] for load in study.loads}
    return {load.name: load.p_mw * profiles[load.profile] for load in study.loads}


def usual_mw(study: Study, targets: Iterable[Target]) -> dict[Target, float]:
    """The size that each target has now. One with no load yet has that of the mean load."""
    loads, members = load_mw(study), _members(study)
    capacities = {plant.name: plant.capacity_mw for plant in study.renewables}
    total = float(np.abs(sum(loads.values(), np.zeros(study.hours))).max())

    def size(target: Target) -> float:
        if target.kind in ("plant", "wind", "solar"):
            return sum(capacities[plant.name] for plant in members.get(target[:2], ()))
        peak = np.abs(sum((loads[load.name] for load in members.get(target[:2], ())), np.zeros(1))).max()
        return float(peak) or total / max(len(loads), 1)

    return {target: size(target) for target in targets}


def with_series(study: Study, series: Mapping[Target, np.ndarray]) -> Applied:
    """A total is shared among whatever has no series of its own."""
    notes: list[str] = []
    changes = {f"{t.kind}_mw": values.tolist() for t, values in series.items() if t.kind in _RESERVES}
    plants = _plants(study, series, notes)
    study = _Loads(study, notes).changed(series)
    renewables = [plants.get(plant.name, plant) for plant in study.renewables]
    return Applied(study.replace(renewables=renewables, **changes), tuple(notes))


def _members(study: Study) -> dict[tuple, list]:
    """The loads or plants that each kind and name of target stands for."""
    members: dict[tuple, list] = {}
    for load in study.loads:
        for key in (("loads", load.name), ("bus", load.bus), ("load", "")):
            members.setdefault(key, []).append(load)
    for plant in study.renewables:
        for key in (("plant", plant.name), (plant.kind, "")):
            members.setdefault(key, []).append(plant)
    return members


def _plants(study: Study, series: Mapping[Target, np.ndarray], notes: list[str]) -> dict[str, Renewable]:
    members, changed = _members(study), dict[str, Renewable]()
    for target in sorted(
        (t for t in series if t.kind in ("plant", "wind", "solar")), key=lambda t: not t.name
    ):
        if target.reactive:
            raise InputError(f"{target.label}: only loads have an hourly reactive power.")
        every: list[Renewable] = members.get(target[:2], [])
        plants = [plant for plant in every if plant.name not in changed]
        capacity, values = sum(plant.capacity_mw for plant in plants), series[target]
        if not capacity:
            notes.append(f"The column of {target.label} was not used: no plant is left for it.")
            continue
        if not target.share:
            values = (
                values - sum(np.array(changed[p.name].available_mw) for p in every if p.name in changed)
            ) / capacity
        if (outside := (values > 1 + 1e-6) | (values < -1e-6)).any():
            raise InputError(
                f"{target.label} is outside 0 to its capacity of {capacity:g} MW in "
                f"{hour_list(np.flatnonzero(outside) + 1)}. Check the unit, or raise capacity_mw."
            )
        if len(plants) > 1:
            notes.append(f"The total of {listing([p.name for p in plants])} is shared by their capacities.")
        for plant in plants:
            available = (np.clip(values, 0, 1) * plant.capacity_mw).round(9)
            least = None if plant.min_mw is None else np.minimum(plant.min_mw, available).tolist()
            changed[plant.name] = plant.replace(available_mw=available.tolist(), min_mw=least)
    return changed


class _Loads:
    """Each changed load gets its peak as `p_mw`, and a profile that reaches 1."""

    def __init__(self, study: Study, notes: list[str]) -> None:
        self.study, self.notes, self.members = study, notes, _members(study)
        self.loads = {load.name: load for load in study.loads}
        self.profiles: dict[str, Sequence[float]] = dict(study.profiles)
        self.before = {False: load_mw(study), True: load_mw(study, reactive=True)}
        self.given: dict[bool, dict[str, np.ndarray]] = {False: {}, True: {}}

    def changed(self, series: Mapping[Target, np.ndarray]) -> Study:
        order = ("loads", "bus", "load")
        targets = sorted(
            (t for t in series if t.kind in order), key=lambda t: (t.reactive, order.index(t.kind))
        )
        added = [self._add(t.name) for t in targets if t.kind == "bus" and not self.members.get(t[:2])]
        for target in targets:
            self._share(target, series[target])
        if added:
            self.notes.append(f"A load was added at bus {listing(added)}.")
        if targets and (kept := [name for name in self.loads if name not in self.given[False]]):
            self.notes.append(f"Not in the file, and so unchanged: {listing(kept)}.")
        if any(self.before[True][name].any() for name in self.given[False].keys() - self.given[True].keys()):
            self.notes.append("Reactive load keeps its ratio to real load.")
        used = {name for load in self.loads.values() for name in (load.profile, load.q_profile)}
        stale = {name for load in self.study.loads for name in (load.profile, load.q_profile)} - used
        profiles = {name: values for name, values in self.profiles.items() if name not in stale}
        return self.study.replace(loads=list(self.loads.values()), profiles=profiles)

    def _add(self, bus: str) -> str:
        name = _unused(f"Load {bus}", self.loads)
        self.loads[name] = Load(name=name, bus=bus, p_mw=0.0)
        for key in (("bus", bus), ("load", "")):
            self.members.setdefault(key, []).append(self.loads[name])
        self.before[False][name] = self.before[True][name] = np.zeros(self.study.hours)
        return bus

    def _share(self, target: Target, values: np.ndarray) -> None:
        before, given = self.before[target.reactive], self.given[target.reactive]
        every = [load.name for load in self.members.get(target[:2], [])]
        names = [name for name in every if name not in given]
        if not every:
            raise InputError("the study has no load to share a total among. Give a column for each bus.")
        if not names:
            self.notes.append(f"The column of {target.label} was not used: its loads have their own.")
            return
        if target.share:
            values = values * _peak(sum((before[name] for name in names), np.zeros(1)))
        elif len(names) < len(every):
            values = values - sum(given[name] for name in every if name in given)
            if values.min() < -1e-6 and not target.reactive:
                hours = hour_list(np.flatnonzero(values < -1e-6) + 1)
                raise InputError(f"{target.label} is less than its parts in {hours}.")
        weights = np.array([before[name].sum() for name in names])
        weights = (
            weights / weights.sum() if abs(weights.sum()) > 1e-9 else np.full(len(names), 1 / len(names))
        )
        if len(names) > 1:
            self.notes.append("A total is shared among its loads in their present proportions.")
        peak = _peak(values)
        profile = _unused(target.key if target.name else "load", self.profiles)
        self.profiles[profile] = (values / peak).tolist() if peak else [0.0] * len(values)
        for name, weight in zip(names, weights.tolist(), strict=True):
            given[name] = weight * values
            self.loads[name] = self._load(self.loads[name], target.reactive, weight * peak, profile)

    def _load(self, load: Load, reactive: bool, peak: float, profile: str) -> Load:
        if reactive:
            return load.replace(q_mvar=peak, q_profile=profile)
        mwh, mvarh = (self.before[kind][load.name].sum() for kind in (False, True))
        if not mwh:  # With no real load there is no ratio to keep.
            steady = _unused(
                "constant", {} if self.profiles.get("constant") == [1.0] * self.study.hours else self.profiles
            )
            if mvarh and not (load.q_profile or load.profile):
                self.profiles[steady] = [1.0] * self.study.hours
            kept = (load.q_profile or load.profile or steady) if mvarh else None
            return load.replace(p_mw=peak, profile=profile, q_profile=kept)
        return load.replace(p_mw=peak, q_mvar=float(peak * mvarh / mwh), profile=profile, q_profile=None)


def _peak(values: np.ndarray) -> float:
    return float(values[np.abs(values).argmax()])


def _unused(name: str, taken: Mapping[str, object]) -> str:
    names = (name[:190] + f" ({count})" * (count > 1) for count in range(1, len(taken) + 2))
    return next(free for free in names if free not in taken)
