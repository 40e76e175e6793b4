"""Voltages, flows and currents as the linear model has them."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from scuc_core.physics.grid import Grid


@dataclass(frozen=True)
class Flows:
    """The fields of `Schedule` with these names. Columns are snapshots."""

    q_mvar: np.ndarray
    vm_pu: np.ndarray
    flow_mw: np.ndarray
    flow_mvar: np.ndarray
    current_mva: np.ndarray


def linear_flows(grid: Grid, values: Mapping[str, np.ndarray], closed: np.ndarray) -> Flows:
    """From the network's variables by name."""
    count, base = closed.shape[1], grid.base_mva
    flow = values["flow"] * closed if "flow" in values else np.zeros(closed.shape)
    if "voltage_squared" not in values:
        no_mvar = np.zeros((len(grid.source_bus), count))
        return Flows(no_mvar, np.ones((grid.bus_count, count)), flow, 0.0 * flow, np.abs(flow))
    squared = values["voltage_squared"] / base
    middle = flow + 1j * values.get("reactive_flow", 0.0) * closed
    series, charging = (grid.r + 1j * grid.x)[:, None], (grid.g - 1j * grid.b)[:, None] * base / 2 * closed
    half_loss = series * (np.conj(middle) * series).imag ** 2 / np.abs(series) ** 2 / base / 2
    at_from = middle + half_loss + charging * squared[grid.from_bus] / grid.tap[:, None] ** 2
    at_to = half_loss - middle + charging * squared[grid.to_bus]
    vm_pu = np.sqrt(squared)
    current = np.maximum(np.abs(at_from) / vm_pu[grid.from_bus], np.abs(at_to) / vm_pu[grid.to_bus])
    return Flows(values["reactive_output"], vm_pu, at_from.real, at_from.imag, current)
