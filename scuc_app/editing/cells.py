"""Typed or pasted text as the value of a cell."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from scuc_core.errors import InputError

if TYPE_CHECKING:
    from scuc_core.readers.tables.numbers import Number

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
    """With a decimal point or comma. A cell that holds a unit is refused: it may not be the column's."""
    read = _readings(typed)
    if read.ambiguous and "," in typed:
        raise InputError(f"'{typed}' could be {read.point:g} or {read.comma:g}; type one of those")
    return read.point if read.point is not None else read.comma or 0.0


def whole(typed: str) -> int:
    """A count, in which '2,000' can only be two thousand."""
    read = _readings(typed)
    value = read.point if read.point is not None else read.comma or 0.0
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


def _readings(typed: str) -> Number:
    from scuc_core.readers.tables.numbers import parse_number

    read = parse_number(typed)
    if read is None:
        raise InputError(f"'{typed[:40]}' is not a number")
    if read.unit:
        raise InputError(f"leave out '{read.unit}', and give the number in the unit shown")
    return read
