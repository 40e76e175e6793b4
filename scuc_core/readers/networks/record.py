"""One row of an outside file, whose values are checked as they are read."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass
from numbers import Real
from typing import Any, NoReturn

from scuc_core.errors import InputError

_TRUTH = {"true": True, "1": True, "false": False, "0": False}


@dataclass(frozen=True)
class Record:
    """`place` names the row in messages, such as "line 3"."""

    place: str
    values: Mapping[str, Any]

    def refuse(self, cause: str) -> NoReturn:
        raise InputError(f"{self.place}: {cause}")

    def get(self, field: str) -> Any:
        """The value as it stands, or None if it is empty."""
        value = self.values.get(field)
        blank = (
            math.isnan(value) if isinstance(value, float) else isinstance(value, str) and not value.strip()
        )
        return None if blank else value

    def optional(self, field: str) -> float | None:
        """A number, which may be infinite, or None."""
        value = self.get(field)
        if value is None:
            return None
        try:
            number = float(value) if isinstance(value, float | int | str | Real) else math.nan
        except (ValueError, OverflowError):
            number = math.nan
        if math.isnan(number):
            self.refuse(f"{field} must be a number, not {shown(value)}")
        return number

    def number(self, field: str, default: float | None = None) -> float:
        """A finite number. Without a default, it must be there."""
        number = self.optional(field)
        if number is None:
            return self.refuse(f"{field} is missing") if default is None else default
        if abs(number) > 1e15:
            self.refuse(f"{field} is {number:g}, which is too large")
        return number

    def positive(self, field: str, default: float | None = None) -> float:
        number = self.number(field, default)
        if number < 1e-15:
            self.refuse(f"{field} must be above 0, not {number:g}")
        return number

    def whole(self, field: str, default: int | None = None) -> int:
        number = self.number(field, default)
        if number != int(number):
            self.refuse(f"{field} must be a whole number, not {number:g}")
        return int(number)

    def flag(self, field: str, default: bool) -> bool:
        value = self.get(field)
        if value is None:
            return default
        truth = _TRUTH.get(self.text(field).lower())
        if truth is None:
            self.refuse(f"{field} must be true or false, not {shown(value)}")
        return truth

    def text(self, field: str) -> str:
        """The value as printable text; empty for a list or a table."""
        value = self.get(field)
        if isinstance(value, float) and value.is_integer():
            value = int(value)
        return printable(str(value)) if isinstance(value, str | Real) else ""


def printable(text: str, longest: int = 150) -> str:
    """The text on one line, with no control characters; by default short enough to be a name."""
    return "".join(letter if letter.isprintable() else " " for letter in text[:longest]).strip()


def shown(value: Any) -> str:
    """A value as a message quotes it."""
    if isinstance(value, str | Real):
        return f"'{printable(str(value))[:40]}'"
    return "nothing" if value is None else "a list" if isinstance(value, list | tuple) else "a table"
