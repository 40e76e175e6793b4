"""Nodal prices and the value of a higher rating, from duals with commitment and topology fixed."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from scuc_core.results.outcome import Prices
from scuc_core.solving.formulation import Formulation
from scuc_core.solving.live import Live


@dataclass(frozen=True)
class Sensitivity:
    """How an objective rises with each bus's load and each branch's angle, and falls with its rating."""

    load: np.ndarray
    angle: np.ndarray
    """Through the branch's losses, per MW that it carries."""
    rating: np.ndarray

    @property
    def binds(self) -> bool:
        """Whether the snapshot has any bearing on the objective."""
        return bool(np.abs(self.load).max() > 1e-6)

    def plus(self, other: Sensitivity, weight: float = 1.0) -> Sensitivity:
        """This and a multiple of another."""
        return Sensitivity(
            self.load + weight * other.load,
            self.angle + weight * other.angle,
            self.rating + weight * other.rating,
        )


def sensitivity(formulation: Formulation, live: Live, snapshots: np.ndarray) -> list[Sensitivity]:
    """From the last solve of `live`, for each of these snapshots."""
    grid, program = formulation.grid, formulation.program
    duals, reduced = live.duals(), live.highs.reduced_costs()
    order = np.argsort(live.rows)

    def of_rows(name: str, per_block: int) -> np.ndarray:
        """Duals, added up over the blocks of rows that a constraint stacks."""
        found = duals[order[np.searchsorted(live.rows, program.rows[name][:, snapshots], sorter=order)]]
        return found.reshape(-1, per_block, len(snapshots)).sum(axis=0)

    def of_columns(name: str) -> np.ndarray:
        return reduced[live.local(formulation[name][:, snapshots])]

    # A MW of load is worth what a MW put in is, unless all of that bus's load is shed already.
    put_in = live.local(formulation["imbalance"][:1, snapshots[:1]].ravel())[0]
    balance = program.rows["real_balance"]
    sign = program.matrix[balance[0, snapshots[0]], live.columns[put_in]]
    load = sign * of_rows("real_balance", len(balance)) + np.minimum(of_columns("shed"), 0.0) * (
        grid.load_mw[:, formulation.model.snapshots.hour[snapshots]] >= 0
    )
    angle, rating = np.zeros((2, grid.branch_count, len(snapshots)))
    if formulation["lossless_angle"].size:
        angle = -of_columns("lossless_angle") * (np.hypot(grid.r, grid.x) / grid.x)[:, None]
    if formulation["current"].size:
        rows = formulation.model.variables["current"].elements
        name = "apparent_power" if "apparent_power" in program.rows else "current"
        rating[rows] -= of_rows(name, len(formulation["current"]))
    if formulation.settings.network == "dc" and grid.branch_count:
        flow = live.unlifted[live.local(formulation["flow"][:, snapshots])]
        value = -of_columns("flow") * np.sign(flow)
        if len(grid.switchable):
            value[grid.switchable] -= of_rows("flow_needs_a_closed_line", len(grid.switchable))
        rating += value * (np.abs(flow) > 1e-6)
    return [Sensitivity(*columns) for columns in zip(load.T, angle.T, rating.T, strict=True)]


def split_prices(formulation: Formulation, by_hour: Sequence[Sensitivity], closed: np.ndarray) -> Prices:
    """Energy is the price at the island's first bus, loss what the losses add to it, congestion the rest."""
    grid = formulation.grid
    total, angle, rating = (
        np.column_stack([getattr(s, name) for s in by_hour]) for name in ("load", "angle", "rating")
    )
    energy, loss = total.copy(), np.zeros(total.shape)
    if formulation.settings.network != "none":
        # With voltages held, a branch carries its angle times x / |z|^2.
        susceptance = grid.x / (grid.r**2 + grid.x**2)
        for hour, in_use in enumerate(closed.T):
            energy[:, hour] = total[grid.references(in_use)[grid.islands(in_use)], hour]
            pull = grid.incidence.T @ (in_use * susceptance * angle[:, hour])
            if pull.any():
                loss[:, hour] = -grid.dc_angles(in_use, pull, susceptance)
    congestion = total - energy - loss
    return Prices(
        energy, loss, np.where(np.abs(congestion) > 1e-7, congestion, 0.0), np.maximum(rating, 0.0) * closed
    )
