"""A whole result as bytes, for a database or another process.

The bytes are a NumPy `.npz` archive: one JSON record, the study, and a plain array for each field of
the schedule, its states and the prices. Nothing is pickled, so reading runs no code.
"""

from __future__ import annotations

import io
import json
import tokenize
import zipfile
import zlib
from collections.abc import Mapping
from dataclasses import asdict, fields
from typing import Any, Literal

import numpy as np
from pydantic import TypeAdapter

from scuc_core.errors import InputError
from scuc_core.results.outcome import Prices, Repair, Search
from scuc_core.results.result import Result
from scuc_core.results.schedule import Schedule, State
from scuc_core.results.verdict import Message, Verdict
from scuc_core.study import Study

__all__ = ["from_bytes", "to_bytes"]

FORMAT_VERSION = 1
DAMAGE = (
    *(zipfile.BadZipFile, zlib.error, tokenize.TokenError, SyntaxError, EOFError, OSError, MemoryError),
    *(LookupError, RuntimeError, TypeError, ValueError, AttributeError),
)
"""What reading damaged bytes can raise."""

_STATE_ARRAYS = tuple(field.name for field in fields(State) if field.name not in ("kind", "name", "hour"))
_LABELS = TypeAdapter(list[tuple[Literal["contingency", "breaker"], str, int]])
_PARTS: dict[str, TypeAdapter[Any]] = {
    "search": TypeAdapter(Search),
    "repair": TypeAdapter(Repair | None),
    "verdict": TypeAdapter(Verdict | None),
    "messages": TypeAdapter(tuple[Message, ...]),
    "timings": TypeAdapter(dict[str, float]),
}


def to_bytes(result: Result) -> bytes:
    """Everything in the result, exactly."""
    arrays = {"record": _as_json(to_record(result)), "study": _as_json(result.study.model_dump(mode="json"))}
    for name, part in (("schedule", result.schedule), ("prices", result.prices)):
        if part is not None:
            arrays |= {f"{name}.{f.name}": getattr(part, f.name) for f in fields(part) if f.name != "states"}
    states = state_arrays(result.schedule.states if result.schedule else ())
    return pack(arrays | {f"states.{name}": array for name, array in states.items()})


def from_bytes(data: bytes) -> Result:
    """The result that `to_bytes` stored. Raises `InputError` for other bytes, or a newer release's."""

    def group(name: str) -> dict[str, Any]:
        return {key.split(".")[1]: array for key, array in arrays.items() if key.startswith(f"{name}.")}

    try:
        arrays = unpack(data)
        parts = from_record(json.loads(arrays["record"].tobytes()), "The stored result")
        return Result(
            Study.parse(json.loads(arrays["study"].tobytes()), "The stored result's study"),
            schedule=Schedule(**group("schedule"), states=states_from(group("states")))
            if group("schedule")
            else None,
            prices=Prices(**group("prices")) if group("prices") else None,
            **parts,
        )
    except InputError:
        raise
    except DAMAGE:
        raise InputError("The stored result is damaged, or is not one of SCUC Explorer's.") from None


def to_record(result: Result) -> dict[str, Any]:
    """The parts of a result that are neither the study nor arrays, for `json.dumps(..., default=plain)`."""
    return {"format_version": FORMAT_VERSION, **{name: getattr(result, name) for name in _PARTS}}


def from_record(record: Mapping[str, Any], source: str) -> dict[str, Any]:
    """Those parts again, as arguments of `Result`."""
    if record["format_version"] > FORMAT_VERSION:
        raise InputError(
            f"{source} has format_version {record['format_version']}, from a newer release of SCUC Explorer; "
            f"this one reads up to {FORMAT_VERSION}. Upgrade to open it."
        )
    return {name: adapter.validate_python(record[name]) for name, adapter in _PARTS.items()}


def state_arrays(states: tuple[State, ...]) -> dict[str, np.ndarray]:
    """An array per field with a row per state, and `labels`: each one's kind, name and hour."""
    arrays = {name: np.array([getattr(state, name) for state in states]) for name in _STATE_ARRAYS}
    return arrays | {"labels": _as_json([(state.kind, state.name, state.hour) for state in states])}


def states_from(arrays: Mapping[str, np.ndarray]) -> tuple[State, ...]:
    """The states again."""
    labels = _LABELS.validate_json(arrays["labels"].tobytes())
    rows = zip(labels, *(arrays[name] for name in _STATE_ARRAYS), strict=True)
    return tuple(State(kind, name, hour, *values) for (kind, name, hour), *values in rows)


def pack(arrays: Mapping[str, np.ndarray]) -> bytes:
    """An `.npz` archive, compressed lightly because that is several times quicker."""
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        for name, array in arrays.items():
            with archive.open(f"{name}.npy", "w", force_zip64=True) as member:
                np.lib.format.write_array(member, np.asarray(array), allow_pickle=False)
    return buffer.getvalue()


def unpack(data: bytes) -> dict[str, np.ndarray]:
    """The arrays of numbers in an archive."""
    with np.lib.npyio.NpzFile(io.BytesIO(data), allow_pickle=False) as archive:
        arrays = dict(archive)
    if any(array.dtype.kind not in "biuf" for array in arrays.values()):
        raise TypeError("an array does not hold numbers")
    return arrays


def plain(value: Any) -> Any:
    """A NumPy value or a dataclass as data that JSON can hold."""
    return value.tolist() if isinstance(value, np.generic | np.ndarray) else asdict(value)


def _as_json(data: Any) -> np.ndarray:
    return np.frombuffer(json.dumps(data, default=plain).encode(), dtype=np.uint8)
