"""Plain data as a study, in bounded memory.

Validation keeps about a kilobyte for each mistake, so a large file is checked a batch at a time.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from pydantic import TypeAdapter, ValidationError

from scuc_core.errors import InputError
from scuc_core.readers.networks.limits import MAX_ENTRY_VALUES
from scuc_core.readers.networks.record import shown
from scuc_core.study import Study

_NESTED = (dict, list, tuple)
_SMALLEST = {"buses": [{"name": "any"}]}


def parse_study(data: dict[str, Any]) -> Study:
    """As `Study.parse`, but the message for a large study may stop at its first mistakes."""
    if _size(data) > MAX_ENTRY_VALUES:
        Study.parse({**_SMALLEST, "format_version": data.get("format_version", 1)})
        for field, value in data.items():
            if field not in Study.model_fields:
                raise InputError(f"{shown(field)}: there is no such field")
            if _size(value) > MAX_ENTRY_VALUES // len(Study.model_fields):
                _check_batches(field, value)
    return Study.parse(data)


def _check_batches(field: str, value: list[Any] | dict[str, Any]) -> None:
    annotation: Any = Study.model_fields[field].annotation
    adapter = TypeAdapter(annotation)
    entries = list(value.items() if isinstance(value, dict) else value)
    for start, stop in _batches(field, entries):
        try:
            adapter.validate_python(type(value)(entries[start:stop]))
        except ValidationError:
            Study.parse({**_SMALLEST, field: type(value)(entries[:stop])})


def _batches(field: str, entries: list[Any]) -> Iterator[tuple[int, int]]:
    start = total = 0
    for index, entry in enumerate(entries):
        size = _size(entry)
        if size > MAX_ENTRY_VALUES:
            raise InputError(
                f"{field} entry {index + 1} has more than the limit of {MAX_ENTRY_VALUES:,} values"
            )
        if total + size > MAX_ENTRY_VALUES:
            yield start, index
            start, total = index, 0
        total += size
    yield start, len(entries)


def _size(value: Any) -> int:
    """The values in it, and one for itself."""
    if not isinstance(value, _NESTED):
        return 1
    parts = value.values() if isinstance(value, dict) else value
    return 1 + len(parts) + sum(_size(part) - 1 for part in parts if isinstance(part, _NESTED))
