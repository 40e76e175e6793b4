"""Which contingencies a study's security setting asks for."""

from __future__ import annotations

from scuc_core.study.events import Contingency
from scuc_core.study.study import Study


def contingencies(study: Study) -> tuple[Contingency, ...]:
    """The listed ones, then under `n-1` each other branch in service and each other source."""
    if study.settings.security == "none":
        return ()
    found = list(study.contingencies)
    if study.settings.security == "n-1":
        covered = {(listed.branches, listed.units) for listed in found}
        names = {listed.name for listed in found}
        singles = [
            *((f"branch {b.name}", (b.name,), ()) for b in study.branches if b.in_service),
            *((f"unit {source.name}", (), (source.name,)) for source in study.sources),
        ]
        for name, branches, units in singles:
            if (branches, units) not in covered:
                unique = f"{name} (N-1)" if name in names else name
                found.append(Contingency.model_construct(name=unique, branches=branches, units=units))
    return tuple(found)
