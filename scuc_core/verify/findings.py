"""Collects the worst margin of each kind, and a sentence for each kind that fails."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np

from scuc_core.results.verdict import Margin, Message

# Tolerances.
POWER_MW = 0.01
ENERGY_MWH = 0.01
BALANCE_SHARE = 0.001
CURRENT_SHARE = 0.005
CURRENT_MVA = 0.01
VOLTAGE_PU = 0.002
REACTIVE_MVAR = 1.0
TEMPERATURE_C = 0.5
ANGLE_DEG = 0.1


@dataclass(frozen=True)
class When:
    """What the columns of an array stand for."""

    hours: Sequence[int | None] | np.ndarray
    """Counted from 1."""
    states: Sequence[str | None] | np.ndarray | None = None
    """A name for each column, or for each cell."""


ALL_DAY = When([None])


@dataclass(frozen=True)
class Rule:
    """One kind of limit. `text` says how it is broken, and may use {element}, {value} and {limit}."""

    kind: str
    unit: str
    text: str
    tolerance: Any = 0.0


class Findings:
    """Arrays have a row per name and a column per hour, unless `when` says otherwise. They broadcast."""

    def __init__(self, hours: int) -> None:
        self._hourly = When(range(1, hours + 1))
        self._worst: dict[str, tuple[float, Margin, str]] = {}
        self._failures: dict[str, int] = {}
        self._notes: list[Message] = []
        self.caveat = ""
        """What the headline must add even if every limit holds."""

    def at_most(self, rule: Rule, names: Sequence[str | None], value: Any, limit: Any, **place: Any) -> None:
        """Require `value <= limit`. `where` masks cells out; so do infinite limits and unknown values."""
        self._record(rule, names, np.subtract(limit, value, dtype=float), value, limit, **place)

    def at_least(self, rule: Rule, names: Sequence[str | None], value: Any, limit: Any, **place: Any) -> None:
        """Require `value >= limit`."""
        self._record(rule, names, np.subtract(value, limit, dtype=float), value, limit, **place)

    def equal(self, rule: Rule, names: Sequence[str | None], value: Any, limit: Any, **place: Any) -> None:
        """Require `value == limit`."""
        self._record(rule, names, -np.abs(np.subtract(value, limit, dtype=float)), value, limit, **place)

    def never(self, kind: str, text: str, names: Sequence[str | None], broken: Any, **place: Any) -> None:
        """Require that no cell of `broken` is true."""
        self.at_most(Rule(kind, "", text), names, broken, 0, **place)

    def fail(
        self,
        kind: str,
        text: str,
        element: str | None = None,
        hour: int | None = None,
        state: str | None = None,
    ) -> None:
        """Record one failure that has no size."""
        self._keep(-np.inf, Margin(kind, -1.0, "", 0.0, element, hour, state), text, 1)

    def note(
        self,
        level: Literal["info", "warning"],
        text: str,
        hour: int | None = None,
        element: str | None = None,
    ) -> None:
        """Say something that is no failure."""
        self._notes.append(Message(level, text, hour, element))

    @property
    def margins(self) -> tuple[Margin, ...]:
        """The worst of each kind."""
        return tuple(margin for _, margin, _ in self._worst.values())

    @property
    def messages(self) -> tuple[Message, ...]:
        """Failures, then warnings, then remarks."""
        errors = []
        for kind, (_, margin, text) in self._worst.items():
            if not margin.passed:
                when = f"Hour {margin.hour}" if margin.hour else ""
                when += f", state '{margin.state}'" if margin.state else ""
                count = self._failures[kind]
                sentence = f"{when}: {text}" if when else text[0].upper() + text[1:]
                sentence += f" (the worst of {count:,} such cases)." if count > 1 else "."
                errors.append(Message("error", sentence, margin.hour, margin.element))
        return (*errors, *sorted(self._notes, key=lambda note: note.level != "warning"))

    def _record(
        self,
        rule: Rule,
        names: Sequence[str | None],
        margin: np.ndarray,
        value: Any,
        limit: Any,
        where: Any = True,
        when: When | None = None,
    ) -> None:
        when = when or self._hourly
        shape = (len(names), len(when.hours))
        margin, tolerance = np.broadcast_to(margin, shape), np.broadcast_to(rule.tolerance, shape)
        applies = np.isfinite(margin) & where
        if not applies.any():
            return
        # In units of its tolerance, so that a small line at its limit outranks a large one near it.
        with np.errstate(invalid="ignore"):
            rank = np.where(applies, margin / np.maximum(tolerance, 1e-9), np.inf)
        cell = row, at = divmod(int(np.argmin(rank)), shape[1])
        hour = when.hours[at]
        state = None if when.states is None else np.broadcast_to(np.array(when.states, object), shape)[cell]
        worst = Margin(
            rule.kind,
            float(margin[cell]) + 0.0,
            rule.unit,
            float(tolerance[cell]),
            names[row],
            None if hour is None else int(hour),
            state,
        )
        value, limit = (_amount(np.broadcast_to(v, shape)[cell], rule.unit) for v in (value, limit))
        text = rule.text.format(element=names[row], value=value, limit=limit)
        self._keep(rank[cell], worst, text, int(np.count_nonzero(applies & (margin < -tolerance))))

    def _keep(self, rank: float, margin: Margin, text: str, failures: int) -> None:
        self._failures[margin.kind] = self._failures.get(margin.kind, 0) + failures
        if margin.kind not in self._worst or rank < self._worst[margin.kind][0]:
            self._worst[margin.kind] = (rank, margin, text)


def _amount(value: float, unit: str) -> str:
    if unit == "$":
        return f"${value:,.2f}"
    digits = 4 if unit in ("pu", "") or abs(value) < 1 else 2
    number = f"{round(float(value), digits) + 0.0:,.{digits}f}".rstrip("0").rstrip(".")
    return f"{number} {unit}".strip()
