"""What a running solve reports."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from scuc_core.results.result import Result


@dataclass(frozen=True)
class Progress:
    """One step of a solve."""

    stage: str
    """In plain words, such as 'Searching' or 'Repairing'."""
    seconds: float
    objective: float | None = None
    """The linear model's cost of the best schedule so far."""
    bound: float | None = None
    gap: float | None = None
    best: Callable[[], Result] | None = None
    """Given when a better schedule has just been found: builds it as a result, unrepaired and unchecked."""
