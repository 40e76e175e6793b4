"""A job's outputs as bytes. Nothing is pickled, so stored outputs outlast library upgrades."""

from __future__ import annotations

import json
import zlib
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any, NamedTuple

from scuc_app.strict_json import plain

if TYPE_CHECKING:
    import pandas as pd


class Part(NamedTuple):
    """One encoded output."""

    format: str
    data: bytes


def encode(outputs: Mapping[str, Any]) -> dict[str, Part]:
    """Encode results, tables, bytes and JSON values."""
    import pandas as pd

    from scuc_core.results.result import Result
    from scuc_core.results.storage import to_bytes

    def part(value: Any) -> Part:
        if isinstance(value, Result):
            return Part("result", to_bytes(value))
        if isinstance(value, pd.DataFrame):
            return Part("table", _pack(_table_as_data(value)))
        if isinstance(value, bytes):
            return Part("bytes", value)
        return Part("json", _pack(plain(value)))

    return {name: part(value) for name, value in outputs.items()}


def decode(part: Part) -> Any:
    """The inverse of `encode`, for one output."""
    if part.format == "result":
        from scuc_core.results.storage import from_bytes

        return from_bytes(part.data)
    if part.format == "bytes":
        return part.data
    data = json.loads(zlib.decompress(part.data))
    return _table_from_data(data) if part.format == "table" else data


def _pack(data: Any) -> bytes:
    return zlib.compress(json.dumps(data, default=_scalar).encode())


def _scalar(value: Any) -> Any:
    if hasattr(value, "isoformat"):
        return value.isoformat()
    if hasattr(value, "tolist"):
        return value.tolist()
    raise TypeError(f"A job's output cannot hold a {type(value).__name__}")


def _table_as_data(table: pd.DataFrame) -> dict[str, Any]:
    """Column by column, since pandas' own JSON rounds numbers and loses infinities."""

    def column(values: pd.Series) -> dict[str, Any]:
        cells = values.astype(object).where(values.notna(), None).tolist()
        return {"name": values.name, "dtype": str(values.dtype), "cells": cells}

    index = table.index.to_frame(index=False)
    return {
        "index_names": list(table.index.names),
        "index": [column(values) for _, values in index.items()],
        "columns": [column(values) for _, values in table.items()],
    }


def _table_from_data(data: dict[str, Any]) -> pd.DataFrame:
    import pandas as pd

    def columns(stored: list[dict[str, Any]]) -> list[pd.Series]:
        return [pd.Series(item["cells"], name=item["name"], dtype=item["dtype"]) for item in stored]

    index = pd.MultiIndex.from_arrays(columns(data["index"]), names=data["index_names"])
    table = pd.concat(columns(data["columns"]), axis=1) if data["columns"] else pd.DataFrame(index=index)
    return table.set_axis(index if index.nlevels > 1 else index.get_level_values(0))
