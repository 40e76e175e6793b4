"""What a user can add to an uploaded network before it is opened."""

from __future__ import annotations

from collections.abc import Mapping

from pydantic import Field

from scuc_core.readers.tables import with_hours
from scuc_core.study import Study
from scuc_core.study.base import Name, Part, Positive


class Additions(Part):
    """Each is a control of the preview."""

    name: Name | None = Field(default=None, title="Name")
    hours: int | None = Field(default=None, ge=1, le=168, title="Hours to schedule")
    base_kv: Positive | None = Field(default=None, title="Voltage of buses with none (kV)")
    rating_mva: Positive | None = Field(default=None, title="Rating of branches with none (MVA)")


def completed(study: Study, typed: Mapping[str, str]) -> Study:
    """The study with these additions, each of which its notes record."""
    given, notes = Additions.parse(typed), list(study.notes)
    if given.hours and given.hours != study.hours:
        notes.append(f"On import, the file's hours were cut or repeated to make {given.hours}.")
        study = with_hours(study, given.hours)
    buses, branches = study.buses, study.branches
    if given.base_kv:
        notes.append(f"On import, buses with no voltage level were given {given.base_kv:g} kV.")
        buses = tuple(bus if bus.base_kv else bus.replace(base_kv=given.base_kv) for bus in buses)
    if given.rating_mva:
        notes.append(f"On import, branches with no rating were given {given.rating_mva:g} MVA.")
        branches = tuple(
            b if b.rating_mva or b.conductor else b.replace(rating_mva=given.rating_mva) for b in branches
        )
    return study.replace(name=given.name or study.name, buses=buses, branches=branches, notes=notes)
