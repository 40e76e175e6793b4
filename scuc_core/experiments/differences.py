"""The inputs in which two studies differ."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import pandas as pd

from scuc_core.study import Study

_NOT_INPUTS = {"format_version", "name", "description", "notes", "source"}
_ROW_KEYS = {"breakers": "branch", "plans": "unit"}
_MOST_VALUES_LISTED = 4


def differences(before: Study, after: Study) -> pd.DataFrame:
    """A row per input that differs, as text: `input`, `before`, `after`. Descriptions are not inputs."""
    rows = _walk("", _inputs(before), _inputs(after))
    return pd.DataFrame(list(rows), columns=["input", "before", "after"])


def _inputs(study: Study) -> dict[str, Any]:
    """The study as nested mappings. Table rows go under their names, so that order is no difference."""
    data = study.model_dump(exclude=_NOT_INPUTS)
    data["breakers"] = tuple(breaker.model_dump() for breaker in study.all_breakers())
    data["outages"] = {
        f"{o.unit or o.branch}, hours {o.first_hour} to {o.last_hour or study.hours}": {}
        for o in study.outages
    }
    for table in ("buses", "branches", "loads", "units", "renewables", "storage", "weather", "conductors",
                  "breakers", "contingencies", "plans"):  # fmt: skip
        key = _ROW_KEYS.get(table, "name")
        data[table] = {
            row[key]: {k: v for k, v in row.items() if k not in _NOT_INPUTS} for row in data[table]
        }
    stations = list(data["weather"].values())
    if len(stations) == 1:  # a lone station applies everywhere, whatever it is called
        data["weather"] = stations[0]
    elif stations:
        data["default weather station"] = study.weather[0].name
    return {"settings": data.pop("settings"), **data}


def _walk(place: str, before: Any, after: Any) -> Iterator[tuple[str, str, str]]:
    if before == after:
        return
    if isinstance(before, dict) and isinstance(after, dict):
        for key in {**before, **after}:
            inner = f"{place}: {key}" if place else key
            if key in before and key in after:
                yield from _walk(inner, before[key], after[key])
            else:
                yield (inner, *(_text(side[key]) if key in side else "absent" for side in (before, after)))  # type: ignore[misc]
    elif _is_series(before) and _is_series(after) and len(before) == len(after):
        hours = [hour for hour, pair in enumerate(zip(before, after, strict=True)) if pair[0] != pair[1]]
        when = ", ".join(str(hour + 1) for hour in hours)
        when = f"{len(hours)} hours" if len(hours) > _MOST_VALUES_LISTED else f"hour {when}"
        yield (
            f"{place} ({when})",
            _text(tuple(before[h] for h in hours)),
            _text(tuple(after[h] for h in hours)),
        )
    else:
        yield place, _text(before), _text(after)


def _is_series(value: Any) -> bool:
    return isinstance(value, tuple) and all(item is None or isinstance(item, int | float) for item in value)


def _text(value: Any) -> str:
    if value is None or value == ():
        return "none"
    if isinstance(value, dict):
        return "present"
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, float):
        return f"{value:.10g}"
    if _is_series(value) and len(value) > _MOST_VALUES_LISTED:
        known = [item for item in value if item is not None]
        if len(set(known)) <= 1:
            return _text(known[0] if known else None)
        return f"{min(known):.4g} to {max(known):.4g}, mean {sum(known) / len(known):.4g}"
    if isinstance(value, tuple):
        return ", ".join(str(item) if isinstance(item, dict) else _text(item) for item in value)
    return str(value)
