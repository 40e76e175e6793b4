"""Finished points on disk, so that an interrupted experiment resumes where it stopped."""

from __future__ import annotations

import hashlib
import io
import json
import os
import zipfile
from collections.abc import Callable
from dataclasses import fields
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from scuc_core.results.outcome import MODEL_VERSION
from scuc_core.results.result import Result
from scuc_core.results.storage import from_bytes, to_bytes
from scuc_core.study.base import Part

Answer = dict[str, Any]
"""What a point computes: results, tables, arrays and JSON values, by name."""

_FORMAT = 1


class Journal:
    """A file per point, named by a hash of all its inputs. A file that cannot be read counts as absent."""

    def __init__(self, folder: str | Path) -> None:
        self._folder = Path(folder)
        self._folder.mkdir(parents=True, exist_ok=True)

    def path(self, function: Callable[..., Any], arguments: tuple[Any, ...]) -> Path:
        """Where that point is kept."""
        identity = [_FORMAT, MODEL_VERSION, function.__module__, function.__qualname__, arguments]
        text = json.dumps(identity, sort_keys=True, default=_identify)
        return self._folder / f"{hashlib.sha256(text.encode()).hexdigest()[:32]}.point"

    @staticmethod
    def read(path: Path) -> Answer | None:
        """The point's answer, if it was finished."""
        try:
            with zipfile.ZipFile(path) as archive:
                members = [(member.rpartition("."), archive.read(member)) for member in archive.namelist()]
            return {name: _DECODERS[kind](data) for (name, _, kind), data in members}
        except (OSError, zipfile.BadZipFile, KeyError, ValueError):
            return None

    @staticmethod
    def write(path: Path, answer: Answer) -> None:
        """Keep an answer, whole or not at all."""
        draft = path.with_suffix(f".{os.getpid()}.draft")
        try:
            path.parent.mkdir(parents=True, exist_ok=True)
            with zipfile.ZipFile(draft, "w") as archive:
                for name, value in answer.items():
                    kind, data = _encode(value)
                    archive.writestr(f"{name}.{kind}", data)
            draft.replace(path)
        finally:
            draft.unlink(missing_ok=True)


def _identify(value: Any) -> Any:
    if isinstance(value, Part):
        return value.model_dump(mode="json")
    if isinstance(value, Result):
        arrays = [f.name for f in fields(value.schedule) if f.name != "states"] if value.schedule else []
        return [value.study, *(getattr(value.schedule, name) for name in arrays)]
    return value.tolist()


def _encode(value: Any) -> tuple[str, bytes]:
    if isinstance(value, Result):
        return "result", to_bytes(value)
    if isinstance(value, np.ndarray):
        buffer = io.BytesIO()
        np.save(buffer, value, allow_pickle=False)
        return "array", buffer.getvalue()
    if isinstance(value, pd.DataFrame):
        return "table", json.dumps(value.to_dict("list")).encode()
    return "json", json.dumps(value).encode()


_DECODERS: dict[str, Callable[[bytes], Any]] = {
    "result": from_bytes,
    "array": lambda data: np.load(io.BytesIO(data), allow_pickle=False),
    "table": lambda data: pd.DataFrame(json.loads(data)),
    "json": json.loads,
}
