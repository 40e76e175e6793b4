"""Typed or pasted text as the value of a cell."""

from __future__ import annotations

import math
import re
from typing import Any

from scuc_core.errors import InputError

_YES, _NO = {"true", "yes", "y", "1", "on", "x"}, {"false", "no", "n", "0", "off", ""}
_COMPASS = (
    "n",
    "nne",
    "ne",
    "ene",
    "e",
    "ese",
    "se",
    "sse",
    "s",
    "ssw",
    "sw",
    "wsw",
    "w",
    "wnw",
    "nw",
    "nnw",
)


def text(typed: str) -> str:
    """A name."""
    return typed


def number(typed: str) -> float:
    """With a decimal point or comma, and any grouping that leaves no doubt."""
    digits = re.sub(r"(?<=\d)[\s'](?=\d{3}\b)", "", typed).replace("\N{MINUS SIGN}", "-").removeprefix("$")
    if re.fullmatch(r"[+-]?[1-9]\d{0,2},\d{3}", digits):
        readings = digits.replace(",", ""), digits.replace(",", ".")
        raise InputError(f"'{typed}' could be {readings[0]} or {readings[1]}; type one of those")
    if re.fullmatch(r"[+-]?[1-9]\d{0,2}(,\d{3})+(\.\d*)?", digits):
        digits = digits.replace(",", "")
    elif re.fullmatch(r"[+-]?[1-9]\d{0,2}(\.\d{3})+,\d*", digits):
        digits = digits.replace(".", "")
    try:
        value = float(digits.replace(",", "."))
    except ValueError:
        value = math.nan
    if not math.isfinite(value):
        raise InputError(f"'{typed[:40]}' is not a number")
    return value


def whole(typed: str) -> int:
    """A count, in which '2,000' can only be two thousand."""
    value = number(typed.replace(",", "") if re.fullmatch(r"[1-9]\d{0,2},\d{3}", typed) else typed)
    if not value.is_integer():
        raise InputError(f"'{typed[:40]}' is not a whole number")
    return int(value)


def flag(typed: str) -> bool:
    """Yes or no."""
    if typed.lower() not in _YES | _NO:
        raise InputError(f"'{typed[:40]}' is neither yes nor no")
    return typed.lower() in _YES


def bearing(typed: str) -> float:
    """Degrees, or a compass point."""
    return 22.5 * _COMPASS.index(typed.lower()) if typed.lower() in _COMPASS else number(typed.rstrip("°"))


def names(typed: str) -> list[str]:
    """Several names, with semicolons between them."""
    return [name.strip() for name in typed.split(";") if name.strip()]


def pairs(typed: str) -> list[tuple[float, float]]:
    """'10: 250; 50: 1300'."""
    split = [pair.split(":") for pair in names(typed)]
    if any(len(pair) != 2 for pair in split):
        raise InputError("write pairs such as '10: 250; 50: 1300'")
    return [(number(left.strip()), number(right.strip())) for left, right in split]


def start_tiers(typed: str) -> list[dict[str, float]]:
    """'hours off: cost' pairs."""
    return [{"after_hours_off": hours, "cost": cost} for hours, cost in pairs(typed)]


def shown(value: Any) -> Any:
    """A value as its cell holds it: lists are written the way they are typed."""
    if not isinstance(value, list | tuple):
        return value
    items = [tuple(item.values()) if isinstance(item, dict) else item for item in value]
    return "; ".join(item if isinstance(item, str) else f"{item[0]:.12g}: {item[1]:.12g}" for item in items)
