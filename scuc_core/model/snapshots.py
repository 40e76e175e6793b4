"""Snapshots: the network in one hour, in normal operation or after one loss."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from scuc_core.physics.grid import Grid
from scuc_core.physics.wear import failure_probability
from scuc_core.study.security import contingencies


@dataclass(frozen=True)
class Loss:
    """A contingency or a breaker failure in one hour, counted from 0."""

    kind: Literal["contingency", "breaker"]
    name: str
    hour: int
    branches: tuple[int, ...] = ()
    sources: tuple[int, ...] = ()


def contingency_losses(grid: Grid) -> tuple[list[Loss], list[Loss]]:
    """The losses that the schedule must survive, and the unlisted ones that would split the network."""
    listed = {contingency.name for contingency in grid.study.contingencies}
    enforced: list[Loss] = []
    islanding: list[Loss] = []
    for contingency in contingencies(grid.study):
        branches = tuple(grid.branch_row[name] for name in contingency.branches)
        sources = tuple(grid.source_row[name] for name in contingency.units)
        for hour in range(grid.study.hours):
            splits = contingency.name not in listed and branches and grid.bridges[branches[0], hour]
            loss = Loss("contingency", contingency.name, hour, branches, sources)
            (islanding if splits else enforced).append(loss)
    return enforced, islanding


def breakers_at_risk(grid: Grid) -> np.ndarray:
    """Rows of the branches whose breaker can fail today: it may switch, or its history counts."""
    settings = grid.study.settings
    at_risk = np.array(
        [failure_probability(0, breaker, settings) > 0 for breaker in grid.breakers], dtype=bool
    )
    at_risk[grid.switchable] = True
    return np.flatnonzero(at_risk)


def breaker_losses(grid: Grid, rows: np.ndarray) -> list[Loss]:
    """A failed breaker takes its line out for the day."""
    return [
        Loss("breaker", grid.study.branches[row].name, hour, (int(row),))
        for row in rows
        for hour in range(grid.study.hours)
    ]


class Snapshots:
    """The columns of the network's variables: every hour in normal operation, then one per loss."""

    def __init__(self, grid: Grid, losses: Sequence[Loss]) -> None:
        hours = grid.study.hours
        self.losses = tuple(losses)
        self.hour = np.array([*range(hours), *(loss.hour for loss in losses)], dtype=int)
        self.count = len(self.hour)
        self.all = np.arange(self.count)
        self.normal, self.states = self.all[:hours], self.all[hours:]
        self.is_state = self.all >= hours
        self.is_breaker = np.array([False] * hours + [loss.kind == "breaker" for loss in losses])
        self.branch_lost = ~grid.closable[:, self.hour]
        self.source_lost = np.zeros((len(grid.source_bus), self.count), dtype=bool)
        for column, loss in enumerate(losses, hours):
            self.branch_lost[list(loss.branches), column] = True
            self.source_lost[list(loss.sources), column] = True
