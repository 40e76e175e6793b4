"""What the master problem knows of the network before any cut."""

from __future__ import annotations

from collections.abc import Sequence

import cvxpy as cp
import numpy as np

from scuc_core.model.ac import voltage_limits_pu
from scuc_core.model.model import SLACK_WEIGHT, Level, Model
from scuc_core.model.snapshots import Loss


def add_estimate(model: Model, losses: Sequence[Loss]) -> None:
    """Sheikh (73)-(74), Nick (10d)-(10e): one penalty per hour, at least what a copper plate would pay."""
    grid, voll, units = model.grid, model.settings.voll, len(model.study.units)
    penalty = model.hourly("penalty", 1, Level.ESTIMATE)
    short, surplus = (model.hourly(name, 1, Level.ESTIMATE) for name in ("short", "surplus"))
    output = cp.sum(model["output"], axis=0, keepdims=True)
    demand = grid.load_mw.sum(axis=0, keepdims=True)
    if model.settings.network == "ac":
        high = voltage_limits_pu(model)[1][:, -1] ** 2
        widest = (high.max() + model.settings.contingency_voltage_margin_pu * 3) * max(
            grid.tap.min(initial=1), 1e-3
        ) ** -2
        demand = (
            demand
            + np.minimum(grid.shunt_mw, 0).sum() * widest
            - np.abs(grid.g).sum() * widest * grid.base_mva
        )
    else:
        demand = demand + grid.shunt_mw.sum()
        model.require("estimated_surplus", surplus >= output - demand)
    model.require("estimated_shortage", short >= demand - output)
    least = voll * (short + SLACK_WEIGHT * surplus)

    lost = sorted({loss.sources for loss in losses if loss.sources})
    if lost and units:
        # After a source is lost, the others and their reserve must still cover the load.
        reach = model["output"] + np.eye(len(model.study.sources), units) @ model["reserve_up"]
        if stores := len(model.study.storage):
            reach = reach + np.eye(len(model.study.sources))[:, -stores:] @ model["charge"]
        total = model.hourly("reach", 1, Level.ESTIMATE, -np.inf)
        uncovered = model.hourly("uncovered", len(lost), Level.ESTIMATE)
        takes = np.array([np.isin(np.arange(reach.shape[0]), sources) for sources in lost], dtype=float)
        model.require("estimated_reach", total == cp.sum(reach, axis=0, keepdims=True))
        model.require(
            "estimated_cover", uncovered >= demand - np.ones((len(lost), 1)) @ total + takes @ reach
        )
        least = least + voll * cp.sum(uncovered, axis=0, keepdims=True)
    model.require("estimated_penalty", penalty >= least)
    model.pay("penalty", 1.0, penalty)
