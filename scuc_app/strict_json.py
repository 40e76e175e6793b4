"""Data that any JSON reader accepts."""

from __future__ import annotations

import math
from typing import Any


def plain(data: Any) -> Any:
    """The same data in Python's own types, with null for a number that is not finite."""
    if hasattr(data, "tolist"):
        data = data.tolist()
    if isinstance(data, dict):
        return {key: plain(value) for key, value in data.items()}
    if isinstance(data, list | tuple):
        return [plain(value) for value in data]
    return None if isinstance(data, float) and not math.isfinite(data) else data
