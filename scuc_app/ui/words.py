"""Numbers and lists as a reader expects them."""

from __future__ import annotations

import math
import re
from collections.abc import Sequence

MISSING = "\N{EN DASH}"


def number(value: float | None, unit: str = "", digits: int = 0) -> str:
    """'1,234 MWh', or a dash where there is no figure."""
    if value is None or not math.isfinite(value):
        return MISSING
    text = f"{round(value, digits) + 0.0:,.{digits}f}".replace("-", "\N{MINUS SIGN}")
    return f"{text}\N{NO-BREAK SPACE}{unit}" if unit else text


def money(value: float | None, digits: int = 0) -> str:
    """'$4,120'."""
    text = number(value, digits=digits)
    return text if text == MISSING else f"${text}".replace("$\N{MINUS SIGN}", "\N{MINUS SIGN}$")


def percent(fraction: float | None, digits: int = 1) -> str:
    """0.034 as '3.4%'."""
    text = number(None if fraction is None else 100 * fraction, digits=digits)
    return text if text == MISSING else f"{text}%"


def count(amount: int, noun: str, plural: str = "") -> str:
    """'1 line', '3 lines'."""
    return f"{amount:,} {noun if amount == 1 else plural or noun + 's'}"


def listing(names: Sequence[str], most: int = 4) -> str:
    """'a, b and c', or 'a, b and 5 more'."""
    shown = [*names[: most - 1], f"{len(names) - most + 1} more"] if len(names) > most else list(names)
    return f"{', '.join(shown[:-1])} and {shown[-1]}" if len(shown) > 1 else "".join(shown)


def file_name(title: str, suffix: str) -> str:
    """A download's name from users' text: only its letters and digits, with dashes between."""
    stem = "-".join(re.findall(r"[^\W_]+", title))[:80]
    return f"{stem or 'scenario'}.{suffix}"
