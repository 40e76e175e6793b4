"""A whole result as bytes, for a database or another process.

The bytes are a NumPy `.npz` archive: one JSON record, the study, and a plain array for each field of
the schedule, its states and the prices. Nothing is pickled, so reading runs no code.
"""

from __future__ import annotations

import io
import json
import zipfile
import zlib
from dataclasses import asdict, fields
from typing import Any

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

_STATE_LABELS = ("kind", "name", "hour")
_STATE_ARRAYS = tuple(field.name for field in fields(State) if field.name not in _STATE_LABELS)
_PARTS: dict[str, TypeAdapter[Any]] = {
    "search": TypeAdapter(Search),
    "repair": TypeAdapter(Repair | None),
    "verdict": TypeAdapter(Verdict | None),
    "messages": TypeAdapter(tuple[Message, ...]),
    "timings": TypeAdapter(dict[str, float]),
}


def to_bytes(result: Result) -> bytes:
    """Everything in the result, exactly."""
    arrays = {"study": _text(result.study.model_dump_json())}
    states = result.schedule.states if result.schedule else ()
    for name, part in (("schedule", result.schedule), ("prices", result.prices)):
        if part is not None:
            arrays |= {f"{name}.{f.name}": getattr(part, f.name) for f in fields(part) if f.name != "states"}
    for name in _STATE_ARRAYS:
        arrays[f"states.{name}"] = np.array([getattr(state, name) for state in states])
    record = to_record(result) | {"states": [[getattr(s, name) for name in _STATE_LABELS] for s in states]}
    arrays["record"] = _text(json.dumps(record, default=plain))
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        for name, array in arrays.items():
            with archive.open(f"{name}.npy", "w", force_zip64=True) as member:
                np.lib.format.write_array(member, np.asarray(array), allow_pickle=False)
    return buffer.getvalue()


def from_bytes(data: bytes) -> Result:
    """The result that `to_bytes` stored. Raises `InputError` for other bytes, or a newer release's."""
    try:
        with np.lib.npyio.NpzFile(io.BytesIO(data), allow_pickle=False) as archive:
            record = json.loads(archive["record"].tobytes())
            parts = from_record(record, "The stored result")
            arrays = dict(archive)

        def group(name: str) -> dict[str, Any]:
            return {key.split(".")[1]: array for key, array in arrays.items() if key.startswith(f"{name}.")}

        stacked = group("states")
        states = tuple(
            State(kind, name, hour, **{field: array[row] for field, array in stacked.items()})
            for row, (kind, name, hour) in enumerate(record["states"])
        )
        return Result(
            Study.parse(json.loads(arrays["study"].tobytes()), "The stored result's study"),
            schedule=Schedule(**group("schedule"), states=states) if group("schedule") else None,
            prices=Prices(**group("prices")) if group("prices") else None,
            **parts,
        )
    except InputError:
        raise
    except (
        zipfile.BadZipFile,
        zlib.error,
        EOFError,
        LookupError,
        OSError,
        RuntimeError,
        TypeError,
        ValueError,
    ):
        raise InputError("The stored result is damaged, or is not one of SCUC Explorer's.") from None


def to_record(result: Result) -> dict[str, Any]:
    """The parts of a result that are neither the study nor arrays, for `json.dumps(..., default=plain)`."""
    return {"format_version": FORMAT_VERSION, **{name: getattr(result, name) for name in _PARTS}}


def from_record(record: dict[str, Any], source: str) -> dict[str, Any]:
    """Those parts again, as arguments of `Result`."""
    if record["format_version"] > FORMAT_VERSION:
        raise InputError(
            f"{source} has format_version {record['format_version']}, from a newer release of SCUC Explorer; "
            f"this one reads up to {FORMAT_VERSION}. Upgrade to open it."
        )
    return {name: adapter.validate_python(record[name]) for name, adapter in _PARTS.items()}


def plain(value: Any) -> Any:
    """A NumPy value or a dataclass as data that JSON can hold."""
    return value.tolist() if isinstance(value, np.generic | np.ndarray) else asdict(value)


def _text(text: str) -> np.ndarray:
    return np.frombuffer(text.encode(), dtype=np.uint8)
