"""The result of a solve."""

from __future__ import annotations

from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from scuc_core.physics.grid import Grid
from scuc_core.physics.lines import Lines
from scuc_core.results import tables
from scuc_core.results.outcome import Prices, Repair, Search
from scuc_core.results.schedule import Schedule
from scuc_core.results.score import Score, score
from scuc_core.results.verdict import Message, Verdict
from scuc_core.study import Study


@dataclass(frozen=True, eq=False, repr=False)
class Result:
    """A study and its schedule. Without a schedule, figures are None and tables have no rows."""

    study: Study
    """As solved, with every override applied."""
    search: Search
    schedule: Schedule | None = None
    prices: Prices | None = None
    repair: Repair | None = None
    verdict: Verdict | None = None
    """None until the independent check has run."""
    messages: tuple[Message, ...] = ()
    """Explanations, warnings and assumptions, the gravest first. The check's own are in `verdict`."""
    timings: dict[str, float] = field(default_factory=dict)
    """Seconds by stage; they add up to `summary['seconds']`."""

    def __repr__(self) -> str:
        return f"<Result of '{self.study.name}': {self.search.status}, objective {self.search.objective}>"

    @cached_property
    def summary(self) -> dict[str, Any]:
        """The headline figures, as plain data."""
        search, settings = self.search, self.study.settings
        figures = tables.totals(self) if self.schedule else dict.fromkeys(tables.TOTALS)
        return {
            "status": search.status,
            "objective": search.objective,
            "bound": search.bound,
            "gap": search.gap,
            **figures,
            "repair_cost": self.repair.cost if self.repair else None,
            "verified": bool(self.verdict and self.verdict.passed),
            "seconds": sum(self.timings.values()),
            "study": self.study.name,
            "method": search.method,
            **{name: getattr(settings, name) for name in ("network", "rating", "switching", "security")},
        }

    @property
    def costs(self) -> dict[str, float]:
        """Dollars by component; they add up to `summary['total_cost']`."""
        return dict(self._score.costs) if self.schedule else {}

    @cached_property
    def units(self) -> pd.DataFrame:
        """A row per hour and unit, renewable or store."""
        return tables.units(self)

    @cached_property
    def branches(self) -> pd.DataFrame:
        """A row per hour and branch. `temperature_c` is the hour's peak in the replay."""
        return tables.branches(self)

    @cached_property
    def buses(self) -> pd.DataFrame:
        """A row per hour and bus."""
        return tables.buses(self)

    @cached_property
    def breakers(self) -> pd.DataFrame:
        """A row per branch."""
        return tables.breakers(self)

    @cached_property
    def contingencies(self) -> pd.DataFrame:
        """A row per hour and contingency or breaker failure: the worst loading and the action taken."""
        return tables.contingencies(self)

    @cached_property
    def temperatures(self) -> pd.DataFrame:
        """The replay in C: a column per line that has a heat balance, a row per minute from 00:00."""
        names = [self.study.branches[row].name for row in self._lines.rows]
        values = self._replay.T if self.schedule else np.zeros((0, len(names)))
        return pd.DataFrame(values, columns=names).rename_axis("minute")

    @cached_property
    def heat(self) -> pd.DataFrame:
        """A row per hour and line: the four heat terms of one conductor in W/m, as means over the hour."""
        return tables.heat(self)

    @cached_property
    def _grid(self) -> Grid:
        return Grid(self.study)

    @cached_property
    def _lines(self) -> Lines:
        return Lines.of(self.study)

    @cached_property
    def _score(self) -> Score:
        assert self.schedule
        return score(self._grid, self.schedule)

    @cached_property
    def _replay(self) -> np.ndarray:
        assert self.schedule
        return self._lines.replay(self.schedule.current_mva)
