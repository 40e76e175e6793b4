"""How large a network may be. The limits on bytes, nesting and archives are in `readers.files`."""

from __future__ import annotations

from scuc_core.errors import InputError

MAX_BUSES = 100_000
MAX_ELEMENTS = 500_000
"""Rows in all of a file's tables together."""
MAX_VALUES = 10_000_000
"""Numbers, texts and lists in a file."""
MAX_ENTRY_VALUES = 50_000
"""In one row of a study, such as a weather station: a leap year of its four series fits."""


def check_size(buses: int = 0, elements: int = 0, values: int = 0) -> None:
    """Refuse a network beyond the limits."""
    if buses > MAX_BUSES:
        raise InputError(f"it has more than the limit of {MAX_BUSES:,} buses")
    if elements > MAX_ELEMENTS:
        raise InputError(f"it has more than the limit of {MAX_ELEMENTS:,} rows")
    if values > MAX_VALUES:
        raise InputError(f"it has more than the limit of {MAX_VALUES:,} values")
