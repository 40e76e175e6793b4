"""What the independent check finds, and the messages that go with a result."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal


@dataclass(frozen=True)
class Message:
    """One plain sentence for the user."""

    level: Literal["info", "warning", "error"]
    text: str
    hour: int | None = None
    element: str | None = None


@dataclass(frozen=True)
class Margin:
    """The closest that the schedule comes to one kind of limit. Below `-tolerance`, it fails."""

    kind: str
    margin: float
    unit: str
    tolerance: float
    element: str | None = None
    hour: int | None = None
    state: str | None = None
    """The contingency or breaker failure; empty in normal operation."""

    @property
    def passed(self) -> bool:
        """Whether the limit holds within its tolerance."""
        return self.margin >= -self.tolerance


@dataclass(frozen=True)
class Verdict:
    """The outcome of the independent check."""

    physics: Literal["ac", "dc", "none"]
    """What the schedule was checked against."""
    headline: str
    """The verdict in a sentence."""
    margins: tuple[Margin, ...] = ()
    messages: tuple[Message, ...] = ()

    @property
    def passed(self) -> bool:
        """Whether every limit holds."""
        return all(margin.passed for margin in self.margins)
