"""The model under construction: named CVXPY variables and constraints, and where each belongs."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from enum import IntEnum
from functools import cached_property
from typing import Any

import cvxpy as cp
import numpy as np
from scipy import sparse

from scuc_core.model.snapshots import Loss, Snapshots
from scuc_core.physics.grid import Grid, selector
from scuc_core.physics.linear_heat import LinearHeat
from scuc_core.physics.lines import Lines

Expression = Any
Bounds = tuple[float, float]

RESERVE_MINUTES = 10.0
SLACK_WEIGHT = 10.0
"""A MW or MVAr that cannot be balanced at all costs this many times the value of lost load."""


class Level(IntEnum):
    """Which part of the decomposition a variable belongs to."""

    COMMITMENT = 0
    """Which units run and which lines are closed: fixed while an hour is dispatched."""
    DISPATCH = 1
    """Shared by the master problem and its hour's subproblem."""
    NETWORK = 2
    """Inside one snapshot."""
    ESTIMATE = 3
    """The master problem's stand-in for the network."""


@dataclass
class Declared:
    """A variable and its place. A column is an hour, or at the network level a snapshot."""

    variable: cp.Variable
    level: Level
    columns: np.ndarray | None
    """The hour or snapshot of each column; None for a variable of the whole day."""
    elements: np.ndarray | None = None
    """The branch or source of each row, where the solver needs to know."""
    overrides: dict[str, Bounds] = field(default_factory=dict)
    """The bounds that apply in a `breaker` state, or where the row's `branch` or `source` is lost."""
    watched: bool = False
    """Only bounded from below by its rows, and only there to be limited. Such rows can wait until the
    limit would be broken; see `solving/live.py`."""


class Model:
    """What the blocks add to. Power is in MW; angles and squared voltages are multiplied by the base."""

    def __init__(
        self,
        grid: Grid,
        lines: Lines,
        losses: Sequence[Loss] = (),
        *,
        stands_for: Sequence[Loss] = (),
    ) -> None:
        """`stands_for` lists losses that will be imposed later through the variables' `overrides`."""
        self.grid, self.lines, self.stands_for = grid, lines, tuple(stands_for)
        self.study, self.settings, self.hours = grid.study, grid.study.settings, grid.study.hours
        self.snapshots = Snapshots(grid, losses)
        self.variables: dict[str, Declared] = {}
        self.constraints: dict[str, cp.Constraint] = {}
        self.costs: dict[str, Expression] = {}

    @cached_property
    def heat(self) -> LinearHeat:
        """The linear heat balance of the overhead lines."""
        return LinearHeat(self.lines)

    def __getitem__(self, name: str) -> cp.Variable:
        return self.variables[name].variable

    def __contains__(self, name: str) -> bool:
        return name in self.variables

    def hourly(
        self, name: str, rows: int, level: Level, lower: Any = 0.0, upper: Any = np.inf, integer: bool = False
    ) -> cp.Variable:
        """A variable with a column per hour."""
        variable = _variable(name, (rows, self.hours), lower, upper, integer)
        self.variables[name] = Declared(variable, level, np.arange(self.hours))
        return variable

    def daily(
        self, name: str, shape: tuple[int, int], upper: Any = np.inf, integer: bool = False
    ) -> cp.Variable:
        """A non-negative variable of the whole day."""
        variable = _variable(name, shape, 0.0, upper, integer)
        self.variables[name] = Declared(variable, Level.COMMITMENT, None)
        return variable

    def network(
        self,
        name: str,
        elements: np.ndarray | int,
        lower: Any = 0.0,
        upper: Any = np.inf,
        *,
        snapshots: np.ndarray | None = None,
        integer: bool = False,
        watched: bool = False,
        **overrides: Bounds,
    ) -> cp.Variable:
        """A variable with a column per snapshot. See `Declared` for `watched` and the overrides."""
        rows = np.arange(elements) if isinstance(elements, int) else elements
        columns = self.snapshots.all if snapshots is None else snapshots
        shape = (len(rows), len(columns))
        lower, upper = (np.array(np.broadcast_to(bound, shape), dtype=float) for bound in (lower, upper))
        for case, bounds in overrides.items():
            if case == "breaker":
                applies = np.broadcast_to(self.snapshots.is_breaker[columns], shape)
            else:
                applies = getattr(self.snapshots, f"{case}_lost")[np.ix_(rows, columns)]
            lower[applies], upper[applies] = bounds
        variable = _variable(name, shape, lower, upper, integer)
        self.variables[name] = Declared(variable, Level.NETWORK, columns, rows, overrides, watched)
        return variable

    def require(self, name: str, constraint: cp.Constraint) -> None:
        """Add a constraint under the name that the formulation's documentation uses."""
        assert name not in self.constraints, name
        if constraint.size:
            self.constraints[name] = constraint

    def pay(self, name: str, price: Any, quantity: Expression) -> None:
        """Add price times quantity, summed, to the objective."""
        price = np.broadcast_to(price, quantity.shape)
        if price.any():
            self.costs[name] = price.ravel(order="F") @ cp.vec(quantity, order="F")

    def problem(self) -> cp.Problem:
        """The model as CVXPY sees it."""
        # Each variable is named in the objective so that one without a constraint still gets its columns.
        used = {v.id for constraint in self.constraints.values() for v in constraint.variables()}
        idle = [0.0 * cp.sum(d.variable) for d in self.variables.values() if d.variable.id not in used]
        return cp.Problem(cp.Minimize(sum([*self.costs.values(), *idle])), list(self.constraints.values()))

    def in_snapshots(self, hourly: Expression, snapshots: np.ndarray | None = None) -> Expression:
        """An hourly expression, repeated for each snapshot of that hour."""
        hour = self.snapshots.hour if snapshots is None else self.snapshots.hour[snapshots]
        if np.array_equal(hour, self.snapshots.normal):
            return hourly
        return hourly @ selector(hour, self.hours).T

    def previous(self, hourly: Expression, initial: Any = 0.0) -> Expression:
        """The value one hour earlier."""
        first = np.zeros(hourly.shape)
        first[:, 0] = initial
        return hourly @ sparse.eye_array(self.hours, k=1, format="csc") + first

    def following(self, hourly: Expression) -> Expression:
        """The value one hour later; 0 after the last."""
        return hourly @ sparse.eye_array(self.hours, k=-1, format="csc")


def times(factor: Any, expression: Expression) -> Expression:
    """An elementwise product; a flat `factor` has one entry per row."""
    factor = np.asarray(factor, dtype=float)
    return cp.multiply(
        np.broadcast_to(factor[:, None] if factor.ndim == 1 else factor, expression.shape), expression
    )


def window_sum(hourly: Expression, length: np.ndarray, weights: np.ndarray | None = None) -> Expression:
    """Each entry summed with those before it in its row, `length` hours in all.

    `weights` has a row per row and a column per lag.
    """
    rows, hours = hourly.shape
    length = np.minimum(length[:, None] if length.ndim == 1 else length, np.arange(1, hours + 1)).astype(int)
    counts = np.maximum(length, 0).ravel(order="F")
    entry = np.repeat(np.arange(rows * hours), counts)
    lag = np.arange(len(entry)) - np.repeat(np.cumsum(counts) - counts, counts)
    values = np.ones(len(entry)) if weights is None else weights[entry % rows, lag]
    operator = sparse.csr_array((values, (entry, entry - lag * rows)), shape=(rows * hours,) * 2)
    return cp.reshape(operator @ cp.vec(hourly, order="F"), (rows, hours), order="F")


def _variable(name: str, shape: tuple[int, int], lower: Any, upper: Any, integer: bool) -> cp.Variable:
    bounds = [np.array(np.broadcast_to(bound, shape), dtype=float) for bound in (lower, upper)]
    return cp.Variable(shape, name=name, bounds=bounds, integer=integer)
