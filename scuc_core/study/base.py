"""The immutable, validated value that every part of a study is."""

from __future__ import annotations

import difflib
from collections.abc import Iterable, Mapping
from typing import Annotated, Any, Self

from pydantic import BaseModel, ConfigDict, Field, ValidationError

from scuc_core.errors import InputError

Name = Annotated[str, Field(min_length=1, max_length=200)]
NonNegative = Annotated[float, Field(ge=0, le=1e12)]
Positive = Annotated[float, Field(gt=0, le=1e12)]
Number = Annotated[float, Field(ge=-1e12, le=1e12)]

_MOST_PROBLEMS_SHOWN = 5


class Part(BaseModel):
    """A frozen record. `parse` and `replace` validate, and raise `InputError` in plain words."""

    model_config = ConfigDict(
        frozen=True,
        extra="forbid",
        allow_inf_nan=False,
        coerce_numbers_to_str=True,
        use_attribute_docstrings=True,
    )

    @classmethod
    def parse(cls, data: Any, source: str = "") -> Self:
        """Build from plain data. `source` names the file or table in a message."""
        try:
            return cls.model_validate(data)
        except ValidationError as error:
            raise InputError(_describe(error, data, source)) from None

    def replace(self, **changes: Any) -> Self:
        """A validated copy with some fields changed."""
        return self.parse({**dict(self), **changes})


def suggestion(name: str, known: Iterable[str]) -> str:
    """' Did you mean ...?' for a misspelt name, or nothing."""
    by_folded = {candidate.casefold(): candidate for candidate in known}
    close = difflib.get_close_matches(name.casefold(), by_folded, n=1, cutoff=0.5)
    return f" Did you mean '{by_folded[close[0]]}'?" if close else ""


def _describe(error: ValidationError, data: Any, source: str) -> str:
    problems = []
    for item in error.errors()[:_MOST_PROBLEMS_SHOWN]:
        cause = item["msg"].removeprefix("Value error, ")
        if item["type"] == "extra_forbidden":
            cause = "there is no such field"
        elif item["type"] != "value_error" and isinstance(item["input"], str | int | float):
            cause += f", not {str(item['input'])[:40]!r}"
        place = _place(item["loc"], data)
        problems.append(f"{place}: {cause}" if place else cause)
    if error.error_count() > _MOST_PROBLEMS_SHOWN:
        problems.append(f"and {error.error_count() - _MOST_PROBLEMS_SHOWN} more")
    return (f"{source}: " if source else "") + "; ".join(problems)


def _place(location: tuple[int | str, ...], data: Any) -> str:
    """('units', 2, 'min_mw') as "units 'G3', min_mw"."""
    words: list[str] = []
    for key in location:
        try:
            data = data[key]
        except (KeyError, IndexError, TypeError):
            data = None
        if isinstance(key, int) and words:
            name = data.get("name", data.get("branch")) if isinstance(data, Mapping) else None
            words[-1] += f" '{name}'" if name else f" entry {key + 1}"
        else:
            words.append(str(key))
    return ", ".join(words)
