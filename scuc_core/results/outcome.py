"""What the solver reports beside the schedule."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Literal

import numpy as np

MODEL_VERSION = 1
"""Raised whenever the same study would give another result, so that stored results are not reused."""

Status = Literal["optimal", "feasible", "no_solution", "infeasible"]


@dataclass(frozen=True)
class Search:
    """How the search of the linear model ended."""

    status: Status
    method: str
    objective: float | None = None
    bound: float | None = None
    gap: float | None = None
    """(objective - bound) / (objective - the cost of shedding in it)."""
    stopped: bool = False
    """Whether the user stopped it."""
    history: tuple[tuple[float, float | None, float | None], ...] = ()
    """Seconds, objective and bound, whenever one of the two moved."""
    labels: dict[str, str] = field(default_factory=dict)
    """Khodaei's label for each contingency: `corrective` or `preventive`; or else `unmet` or `islanding`."""


@dataclass(frozen=True)
class Prices:
    """The linear model's duals with commitment and topology fixed. Columns are hours."""

    energy: np.ndarray
    """Dollars per MWh by bus: the price at its island's first bus."""
    loss: np.ndarray
    congestion: np.ndarray
    """From current, temperature and voltage limits, in normal operation and after contingencies."""
    rating_value: np.ndarray
    """By branch: dollars saved in the hour if it could carry one more MVA, in every state."""

    @property
    def total(self) -> np.ndarray:
        """The nodal price."""
        return self.energy + self.loss + self.congestion


@dataclass(frozen=True)
class Repair:
    """What it took to make the linear model's schedule hold under real physics."""

    cost: float
    """Total cost after repair, less total cost before it."""
    redispatch_mwh: float
    """How much output moved, up and down together."""
    commitment_changes: int
    """Unit-hours that were turned on or off."""
    topology_changes: int
    """Branch-hours that were opened or closed."""
    loss_error_mwh: float
    """Real losses less the linear model's."""
    voltage_error_pu: float
    """The linear model's worst voltage error, against a power flow at its own set points."""
    current_error_mva: float
    """Its worst current error, likewise."""
    failed_hours: tuple[int, ...] = ()
    """Hours that could not be repaired."""
