"""Conductor temperature inside the optimisation: the papers' dynamic thermal line rating."""

from __future__ import annotations

import cvxpy as cp
import numpy as np

from scuc_core.model.model import Expression, Model, times
from scuc_core.model.radiation import piecewise_temperature
from scuc_core.model.ratings import current_limit_mva
from scuc_core.physics.grid import selector


def add_heat_balance(model: Model) -> None:
    """Sheikh (17), (71), Nick (6p)-(6q)."""
    lines, heat, snapshots, hours = model.lines, model.heat, model.snapshots, model.hours
    rise = _add_joule_heating(model)
    if model.settings.radiation == "piecewise":
        temperature = piecewise_temperature(model, rise[:, :hours])
    else:
        temperature = model.network(
            "temperature", lines.rows, heat.coolest_c, heat.limit_c, snapshots=snapshots.normal, watched=True
        )
        kept = times(heat.hour_memory, model.previous(temperature, heat.initial_c))
        model.require(
            "heat_balance", temperature >= kept + times(1 - heat.hour_memory, heat.idle_c + rise[:, :hours])
        )
    if "reserve_up" not in model and not len(snapshots.states):
        return

    # A loss may come at any time in the hour, so it finds the conductor at the hotter end.
    coolest = np.maximum(heat.coolest_start_c, heat.coolest_c)
    hottest = model.network("hottest", lines.rows, coolest, snapshots=snapshots.normal, watched=True)
    start = model.previous(temperature, heat.coolest_start_c[:, 0])
    model.require("hottest", cp.vstack([temperature - hottest, start - hottest]) <= 0)
    if len(states := snapshots.states):
        hour = snapshots.hour[states]
        memory, idle = heat.fault_memory[:, hour], heat.idle_c[:, hour]
        warmest = np.maximum(np.column_stack([heat.initial_c, heat.limit_c[:, :-1]]), heat.limit_c)[:, hour]
        limit = np.maximum(lines.max_temperature_c, memory * warmest + (1 - memory) * idle + 1e-6)
        after = model.network("temperature_after", lines.rows, -100.0, limit, snapshots=states, watched=True)
        kept = times(memory, model.in_snapshots(hottest, states))
        model.require("heat_balance_after", after >= kept + times(1 - memory, idle + rise[:, hours:]))


def _add_joule_heating(model: Model) -> Expression:
    """Sheikh (27), Nick (8): I^2 from above by chords, as the steady temperature rise that it causes.

    One corner lies at the ampacity, so whatever `ampacity` allows, `thermal` allows too.
    """
    lines, snapshots = model.lines, model.snapshots
    ampacity = lines.ampacity_mva[:, snapshots.hour]
    spare = np.maximum(current_limit_mva(model)[lines.rows] - ampacity, 0.01 * ampacity)
    # Normal operation stays near or below the ampacity; after a loss only currents above it matter.
    below = np.where(snapshots.is_state, np.array([[0, 1, 1, 1, 1]]).T, np.array([[0, 0.5, 0.82, 1, 1]]).T)
    above = np.where(snapshots.is_state, np.array([[0, 0, 0.2, 0.55, 1]]).T, np.array([[0, 0, 0, 0, 1]]).T)
    corner = below[:, None, :] * ampacity + above[:, None, :] * spare
    per_mva2 = model.heat.rise_per_mva2[:, snapshots.hour]
    slope = ((corner[1:] + corner[:-1]) * per_mva2).reshape(-1, snapshots.count)
    offset = (corner[1:] * corner[:-1] * per_mva2).reshape(-1, snapshots.count)

    rise = model.network("joule_rise", lines.rows, watched=True)
    own = np.searchsorted(model.variables["current"].elements, lines.rows)  # type: ignore[arg-type]
    chords = len(corner) - 1
    current = selector(np.tile(own, chords), model["current"].shape[0]) @ model["current"]
    repeated = selector(np.tile(np.arange(len(own)), chords), len(own)) @ rise
    model.require("joule_heating", repeated >= times(slope, current) - offset)
    return rise
