"""The study: everything that a user states, as one value."""

from __future__ import annotations

import hashlib
import json
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import Any, Self

from pydantic import Field, model_validator

from scuc_core.errors import InputError
from scuc_core.study.base import Name, NonNegative, Number, Part, Positive, suggestion
from scuc_core.study.events import Contingency, Outage
from scuc_core.study.network import Branch, Breaker, Bus, Load
from scuc_core.study.settings import Settings
from scuc_core.study.sources import Renewable, Source, Storage, Unit, UnitPlan
from scuc_core.study.weather import CATALOGUE, Conductor, Weather

FORMAT_VERSION = 1


class Study(Part):
    """A power system over some hours, with its weather and settings. Hour 1 is 00:00 to 01:00."""

    format_version: int = FORMAT_VERSION
    name: Name = "study"
    description: str = Field(default="", max_length=20_000)
    notes: tuple[str, ...] = ()
    """Where the data come from, which are synthetic, and every default that a reader filled in."""
    hours: int = Field(default=24, ge=1, le=8784)
    base_mva: Positive = 100.0
    buses: tuple[Bus, ...] = Field(min_length=1)
    branches: tuple[Branch, ...] = ()
    loads: tuple[Load, ...] = ()
    profiles: dict[Name, tuple[Number, ...]] = Field(default_factory=dict)
    """Hourly multipliers that loads name."""
    units: tuple[Unit, ...] = ()
    renewables: tuple[Renewable, ...] = ()
    storage: tuple[Storage, ...] = ()
    spinning_reserve_mw: tuple[NonNegative, ...] | None = None
    operating_reserve_mw: tuple[NonNegative, ...] | None = None
    """Spinning reserve, and quick-start units that are off, together."""
    weather: tuple[Weather, ...] = ()
    """Stations. The first applies wherever none is named."""
    conductors: tuple[Conductor, ...] = ()
    """Additions to the catalogue; one with a catalogue name takes its place."""
    breakers: tuple[Breaker, ...] = ()
    outages: tuple[Outage, ...] = ()
    contingencies: tuple[Contingency, ...] = ()
    plans: tuple[UnitPlan, ...] = ()
    settings: Settings = Settings()

    @property
    def sources(self) -> tuple[Source, ...]:
        """Units, then renewables, then storage: the row order of every array of outputs."""
        return (*self.units, *self.renewables, *self.storage)

    def all_breakers(self) -> tuple[Breaker, ...]:
        """One breaker per branch, in the branches' order, with defaults where the study has none."""
        stated = {breaker.branch: breaker for breaker in self.breakers}
        return tuple(stated.get(branch.name) or Breaker(branch=branch.name) for branch in self.branches)

    def all_conductors(self) -> dict[str, Conductor]:
        """The catalogue and the study's own conductors, by name."""
        return {conductor.name: conductor for conductor in (*CATALOGUE, *self.conductors)}

    def with_settings(self, switchable: str | Iterable[str] | None = None, **settings: Any) -> Study:
        """A copy with settings changed. `switchable` is 'all', or the branches that may switch."""
        for name in settings.keys() - Settings.model_fields.keys():
            raise InputError(f"There is no setting '{name}'.{suggestion(name, Settings.model_fields)}")
        study = self.model_copy(update={"settings": self.settings.replace(**settings)})
        if switchable is None:
            return study
        known = [branch.name for branch in self.branches]
        if switchable == "all":
            chosen = {branch.name for branch in self.branches if branch.in_service}
        elif isinstance(switchable, str):
            names = [switchable] if switchable in known else switchable.split(",")
            chosen = {name.strip() for name in names if name.strip()}
        else:
            chosen = set(switchable)
        for name in sorted(chosen - set(known)):
            raise InputError(f"switchable: there is no branch '{name}'.{suggestion(name, known)}")
        kept = chosen | {breaker.branch for breaker in self.breakers}
        breakers = [b.replace(switchable=b.branch in chosen) for b in self.all_breakers() if b.branch in kept]
        return study.replace(breakers=breakers)

    def with_breaker(self, branch: str, **changes: Any) -> Study:
        """A copy with one breaker changed."""
        if any(breaker.branch == branch for breaker in self.breakers):
            return self.replace(
                breakers=[b.replace(**changes) if b.branch == branch else b for b in self.breakers]
            )
        return self.replace(breakers=[*self.breakers, {"branch": branch, **changes}])

    def content_hash(self) -> str:
        """Equal for studies that say the same."""
        text = json.dumps(self.model_dump(mode="json"), sort_keys=True, separators=(",", ":"))
        return hashlib.sha256(text.encode()).hexdigest()

    def to_json(self) -> str:
        """The study file: every field spelt out, one table row to a line."""

        def dump(value: Any) -> str:
            return json.dumps(value, ensure_ascii=False)

        def field(value: Any) -> str:
            if isinstance(value, list) and value and isinstance(value[0], dict | str):
                return "[\n" + ",\n".join(f"    {dump(row)}" for row in value) + "\n  ]"
            if isinstance(value, dict) and value:
                return "{\n" + ",\n".join(f"    {dump(k)}: {dump(v)}" for k, v in value.items()) + "\n  }"
            return dump(value)

        data = self.model_dump(mode="json")
        return "{\n" + ",\n".join(f"  {dump(key)}: {field(value)}" for key, value in data.items()) + "\n}\n"

    def save(self, path: str | Path) -> None:
        """Write the study file."""
        Path(path).write_text(self.to_json(), encoding="utf-8")

    @model_validator(mode="before")
    @classmethod
    def _check_version(cls, data: Any) -> Any:
        version = data.get("format_version") if isinstance(data, dict) else None
        if isinstance(version, int) and version > FORMAT_VERSION:
            raise ValueError(
                f"format_version is {version}, from a newer release of SCUC Explorer; this one reads "
                f"up to {FORMAT_VERSION}. Upgrade to open it"
            )
        return data

    @model_validator(mode="after")
    def _check(self) -> Self:
        for problem in (*_repeated_names(self), *_unknown_names(self), *_wrong_hours(self)):
            raise ValueError(problem)
        return self


def _repeated_names(study: Study) -> Iterator[str]:
    tables = {
        "buses": [bus.name for bus in study.buses],
        "branches": [branch.name for branch in study.branches],
        "loads": [load.name for load in study.loads],
        "units, renewables and storage": [source.name for source in study.sources],
        "weather": [station.name for station in study.weather],
        "conductors": [conductor.name for conductor in study.conductors],
        "breakers": [breaker.branch for breaker in study.breakers],
        "contingencies": [contingency.name for contingency in study.contingencies],
        "plans": [plan.unit for plan in study.plans],
    }
    for table, names in tables.items():
        for name, count in Counter(names).items():
            if count > 1:
                yield f"{table}: '{name}' appears {count} times"


def _unknown_names(study: Study) -> Iterator[str]:
    buses = {bus.name for bus in study.buses}
    branches = {branch.name for branch in study.branches}
    sources = {source.name for source in study.sources}
    stations = {station.name for station in study.weather}
    references: list[tuple[str, Sequence[Part], tuple[str, ...], str, Any]] = [
        ("branches", study.branches, ("from_bus", "to_bus"), "bus", buses),
        ("branches", study.branches, ("conductor",), "conductor", study.all_conductors()),
        ("branches", study.branches, ("station",), "weather station", stations),
        ("loads", study.loads, ("bus",), "bus", buses),
        ("loads", study.loads, ("profile", "q_profile"), "profile", study.profiles),
        ("units", study.sources, ("bus",), "bus", buses),
        ("renewables", study.renewables, ("station",), "weather station", stations),
        ("breakers", study.breakers, ("branch",), "branch", branches),
        ("outages", study.outages, ("branch",), "branch", branches),
        ("outages", study.outages, ("unit",), "unit", sources),
        ("contingencies", study.contingencies, ("branches",), "branch", branches),
        ("contingencies", study.contingencies, ("units",), "unit", sources),
        ("plans", study.plans, ("unit",), "unit", {unit.name for unit in study.units}),
    ]
    for table, rows, fields, noun, known in references:
        for number, row in enumerate(rows, 1):
            for field in fields:
                value = getattr(row, field)
                for name in value if isinstance(value, tuple) else (value,):
                    if name is not None and name not in known:
                        label = f"'{row.name}'" if hasattr(row, "name") else f"entry {number}"
                        hint = suggestion(name, known)
                        yield f"{table} {label}, {field}: there is no {noun} '{name}'.{hint}"
                        return


def _wrong_hours(study: Study) -> Iterator[str]:
    series: list[tuple[str, Sequence[Any] | None]] = [
        ("spinning_reserve_mw", study.spinning_reserve_mw),
        ("operating_reserve_mw", study.operating_reserve_mw),
        *((f"profiles '{name}'", values) for name, values in study.profiles.items()),
        *((f"weather '{station.name}'", station.air_temperature_c) for station in study.weather),
        *((f"renewables '{r.name}', available_mw", r.available_mw) for r in study.renewables),
        *((f"renewables '{r.name}', min_mw", r.min_mw) for r in study.renewables),
        *((f"plans '{plan.unit}', on", plan.on) for plan in study.plans),
        *((f"plans '{plan.unit}', p_mw", plan.p_mw) for plan in study.plans),
    ]
    for place, values in series:
        if values is not None and len(values) != study.hours:
            yield f"{place} has {len(values)} hours, but the study has {study.hours}"
    for number, outage in enumerate(study.outages, 1):
        if outage.first_hour > study.hours:
            yield f"outages entry {number}: first_hour is {outage.first_hour}, after the last, {study.hours}"
