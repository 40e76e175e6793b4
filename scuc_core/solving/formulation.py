"""A study compiled once, and cut into the parts that the methods solve."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import pairwise

import numpy as np
from scipy import sparse

from scuc_core.model import build
from scuc_core.model.estimate import add_estimate
from scuc_core.model.model import Level, Model
from scuc_core.model.program import Program
from scuc_core.model.reliability import failure_table
from scuc_core.model.reserves import reserve_limit_mw
from scuc_core.model.snapshots import Loss, breaker_losses, breakers_at_risk, contingency_losses
from scuc_core.physics.grid import Grid
from scuc_core.physics.grid import field as column_of
from scuc_core.physics.lines import Lines
from scuc_core.results.schedule import State
from scuc_core.study import Study

_SMALL_NETWORK = 40
"""Buses and branches together. Up to here, listed states are cheaper inside an hour's LP than apart."""
_FEW_STATES = 6
_TABLE_CHOICES, _TABLE_STATES = 11, 24
_NONE = np.zeros((0, 0), dtype=int)


class Formulation:
    """The program holds every hour, the `embedded` states, and one template state for each hour.

    A template stands for any other loss: `states.py` imposes one by changing bounds.
    """

    def __init__(
        self,
        study: Study,
        embedded: Sequence[Loss] | None = None,
        *,
        embed_listed: bool = False,
        like: Formulation | None = None,
    ) -> None:
        self.study, self.settings, self.hours = study, study.settings, study.hours
        self.grid: Grid = like.grid if like else Grid(study)
        grid = self.grid
        self.lines: Lines = like.lines if like else Lines.of(study)
        self.is_small = grid.bus_count + grid.branch_count <= _SMALL_NETWORK
        enforced, self.islanding = contingency_losses(grid)
        self.at_risk = breakers_at_risk(grid)
        self.failures = breaker_losses(grid, self.at_risk)
        if self.settings.network == "none":
            enforced, self.islanding, self.failures = [loss for loss in enforced if loss.sources], [], []
        self.contingencies = enforced
        self.priced = enforced + self.failures * (self.settings.switching == "reliability")
        """The losses that count in the objective."""
        choices = len(study.units) + len(grid.switchable)
        self.has_tables = (
            self.is_small and choices <= _TABLE_CHOICES and len(self.priced) <= _TABLE_STATES * self.hours
        )
        """Whether an hour has few enough configurations and states for `table.py`."""
        if embedded is None and self.has_tables and not embed_listed:
            embedded = self.priced
        elif embedded is None:
            few = self.is_small and len(self.listed()) <= _FEW_STATES * self.hours
            embedded = self.listed() if few or embed_listed else ()
        self.embedded = tuple(embedded)
        inside = set(embedded)
        self.apart = [loss for loss in self.priced if loss not in inside]

        every = [*enforced, *self.failures]
        templates = [Loss("contingency", "", hour) for hour in range(self.hours)] if every else []
        self.model = Model(grid, self.lines, [*embedded, *templates], stands_for=every)
        build.add_schedule(self.model)
        build.add_network(self.model)
        add_estimate(self.model, enforced)
        program = self.program = Program(self.model)
        self.first_template = self.hours + len(embedded)
        self.is_solved = (program.level != Level.ESTIMATE) & (program.snapshot < self.first_template)
        """Whether each column is part of the problem itself: not an estimate and not a template."""
        self.cost = program.cost * self.is_solved
        self.schedule_rows = np.flatnonzero(program.row_level <= Level.DISPATCH)
        self.is_dispatch_row = program.row_level <= Level.DISPATCH
        """The schedule's rows that an hour keeps. What a failure would shed it prices instead."""
        self.is_dispatch_row[program.rows.get("shed_is_split", [])] = False
        self.binaries = np.flatnonzero(program.integer & (program.level == Level.COMMITMENT))
        imbalance = self["imbalance"][:, : self.hours].ravel()
        self.imbalance = imbalance
        """What lets an hour's LP always have a solution. No schedule may use it."""
        self._penalties = np.concatenate([self["shed"].ravel(), self["shortfall"].ravel(), imbalance])

    def __getitem__(self, name: str) -> np.ndarray:
        """A variable's columns; none if the study has no such variable."""
        return self.program.columns.get(name, _NONE)

    def of_hour(self, name: str, hour: int) -> np.ndarray:
        """One hour's columns of a variable, or its normal snapshot's."""
        return self[name][:, hour] if self[name].size else _NONE.ravel()

    def listed(self) -> list[Loss]:
        """The priced losses other than those that N-1 adds."""
        names = {contingency.name for contingency in self.study.contingencies}
        return [loss for loss in self.priced if loss.kind == "breaker" or loss.name in names]

    def snapshots_of(self, hour: int) -> np.ndarray:
        """The hour in normal operation, then its embedded states."""
        return np.flatnonzero(self.model.snapshots.hour[: self.first_template] == hour)

    def dispatch_by_hour(self) -> list[tuple[np.ndarray, np.ndarray, np.ndarray]]:
        """Each hour's dispatch columns, the schedule's rows that hold them, and each row's count of hours."""
        program = self.program
        hour = np.where(program.level == Level.DISPATCH, program.hour, -1)
        rows = np.flatnonzero(self.is_dispatch_row)
        entries = program.matrix[rows].tocoo()
        kept = hour[entries.col] >= 0
        places = entries.row[kept], hour[entries.col[kept]]
        touches = sparse.csc_array((np.ones(kept.sum()), places), (len(rows), self.hours))
        sharers = np.bincount(touches.indices, minlength=len(rows))
        own = np.split(touches.indices, touches.indptr[1:-1])
        return [
            (columns, rows[at], sharers[at]) for columns, at in zip(group(hour, self.hours), own, strict=True)
        ]

    @cached_property
    def transposed(self) -> sparse.csr_array:
        """The program's matrix, by column."""
        return self.program.matrix.T.tocsr()

    def rows_of_snapshots(self, snapshots: np.ndarray) -> np.ndarray:
        """The network's rows in these snapshots."""
        return np.sort(np.concatenate([self._rows_by_snapshot[at] for at in snapshots]))

    def columns_of_snapshots(self, snapshots: np.ndarray) -> np.ndarray:
        """The network's columns in these snapshots."""
        return np.sort(np.concatenate([self._columns_by_snapshot[at] for at in snapshots]))

    @cached_property
    def _rows_by_snapshot(self) -> list[np.ndarray]:
        return group(self.program.row_snapshot, self.model.snapshots.count)

    @cached_property
    def _columns_by_snapshot(self) -> list[np.ndarray]:
        return group(self.program.snapshot, self.model.snapshots.count)

    @cached_property
    def switching_columns(self) -> np.ndarray:
        """The columns that say what the breakers do, and what that costs."""
        names = "is_closed closes opens operations tokens at_least_operations is_operation_count"
        return np.sort(np.concatenate([self[name].ravel() for name in names.split()]))

    @cached_property
    def hourly_start_cost(self) -> np.ndarray:
        """By unit: the cost of starting, spread over its shortest run."""
        units = self.study.units
        return column_of(units, "startup_cost") / column_of(units, "min_up_hours")

    @cached_property
    def typical_price(self) -> float:
        """What a MWh costs, on average over the units' capacity."""
        segments = self["segment_output"].ravel()
        width = self.program.upper[segments]
        price = np.abs(self.cost[segments]) @ width / max(width.sum(), 1e-9)
        return float(np.clip(price, 1e-3, self.settings.voll / 100))

    def failure_price(self, x: np.ndarray) -> np.ndarray:
        """What a MWh that its failure would shed costs, by breaker at risk, given the operations in `x`."""
        if not self["shed_if_failed"].size:
            return np.zeros(0)
        return self.settings.voll * (self._failure_table * x[self["is_operation_count"]]).sum(axis=1)

    @cached_property
    def _failure_table(self) -> np.ndarray:
        return failure_table(self.model)

    def fill_free_reserve(self, x: np.ndarray, hours: slice = slice(None), free_only: bool = True) -> None:
        """Raise reserve that costs nothing to all that each unit can hold, which no state can regret."""
        if not self["reserve_up"].size:
            return
        least, most, limit, is_free = self._reserve_data
        is_on, output = x[self["is_on"][:, hours]], x[self["output"][: len(least), hours]]
        for name, room, free in zip(
            ("reserve_up", "reserve_down"),
            (most * is_on - output, output - least * is_on),
            is_free,
            strict=True,
        ):
            rows = free if free_only else slice(None)
            x[self[name][rows, hours]] = np.clip(room, 0.0, limit * is_on)[rows]

    @cached_property
    def _reserve_data(self) -> tuple[np.ndarray, np.ndarray, np.ndarray, list[np.ndarray]]:
        units = self.study.units
        is_free = [column_of(units, f"reserve_{way}_cost") == 0 for way in ("up", "down")]
        least, most = (column_of(units, name)[:, None] for name in ("min_mw", "max_mw"))
        return least, most, reserve_limit_mw(self.model)[:, None], is_free

    def solution(self, x: np.ndarray, responses: dict[Loss, Response] | None = None) -> Solution:
        """Price `x`, given its responses to the losses that are not embedded."""
        responses, x = responses or {}, x.copy()
        shortfall = 0.0
        for loss, response in responses.items():
            if loss.kind == "contingency":
                shortfall += response.shortfall
            elif self["shed_if_failed"].size:
                x[self.shed_if_failed(loss)] = response.shortfall
        if self["shed_if_failed"].size:
            total = x[self["shed_if_failed"]].sum(axis=1, keepdims=True)
            x[self["shed_by_count"]] = total * x[self["is_operation_count"]]
        apart = self.settings.voll * shortfall
        shedding = self.cost[self._penalties] @ x[self._penalties] + apart
        return Solution(
            self, x, float(self.cost @ x + self.program.offset + apart), float(shedding), responses
        )

    def shed_if_failed(self, loss: Loss) -> int:
        """The column that a breaker state's shortfall bounds."""
        return int(self["shed_if_failed"][np.searchsorted(self.at_risk, loss.branches[0]), loss.hour])


@dataclass(frozen=True)
class Response:
    """The best that can be done after one loss."""

    shortfall: float
    """MW shed or run back."""
    state: State


@dataclass(frozen=True)
class Solution:
    """A schedule of the linear model."""

    formulation: Formulation
    x: np.ndarray
    objective: float
    shedding: float
    """The part of the objective that pays for load not served."""
    responses: dict[Loss, Response] = field(default_factory=dict)

    def __getitem__(self, name: str) -> np.ndarray:
        return self.x[self.formulation[name]]

    @property
    def is_balanced(self) -> bool:
        """Whether every bus balances in normal operation."""
        return bool(self.x[self.formulation.imbalance].sum() < 1e-4)

    def shortfalls(self) -> dict[Loss, float]:
        """MW shed or run back after each loss that has been looked at."""
        embedded = self["shortfall"].ravel()[: len(self.formulation.embedded)]
        apart = {loss: response.shortfall for loss, response in self.responses.items()}
        return dict(zip(self.formulation.embedded, embedded, strict=True)) | apart

    def x_in(self, other: Formulation) -> np.ndarray:
        """The day's decisions, as columns of another formulation of the same study."""
        if other is self.formulation:
            return self.x.copy()
        x = np.clip(np.zeros(other.program.size), other.program.lower, other.program.upper)
        for name, declared in other.model.variables.items():
            if declared.level <= Level.DISPATCH:
                x[other[name]] = self[name]
        return x


def group(keys: np.ndarray, count: int) -> list[np.ndarray]:
    """The positions of each key from 0 to `count` - 1."""
    order = np.argsort(keys, kind="stable")
    edges = np.searchsorted(keys[order], np.arange(count + 1))
    return [order[first:last] for first, last in pairwise(edges)]
