"""The papers' piecewise radiation with binaries, stepped by implicit Euler."""

from __future__ import annotations

import numpy as np
from scipy import sparse

from scuc_core.model.model import Expression, Model, times
from scuc_core.physics.grid import selector


def piecewise_temperature(model: Model, joule_rise: Expression) -> Expression:
    """Sheikh (19)-(22), Nick (9). Returns the temperature at the end of each hour.

    The papers' explicit step diverges once it is longer than twice the conductor's time constant.
    """
    lines, heat, span, settings = model.lines, model.heat, model.lines.span, model.settings
    count, pieces, steps = len(lines.rows), settings.radiation_segments, 60 // settings.thermal_step_minutes
    hour = np.repeat(np.arange(model.hours), steps)
    edges = span.air_c + np.linspace(0, 1, pieces + 1)[:, None, None] * (heat.top_c - span.air_c)
    radiated = span.radiation(edges)
    slope = np.diff(radiated, axis=0) / np.diff(edges, axis=0)
    intercept = radiated[:-1] - slope * edges[:-1]
    # The outer pieces extend to whatever an earlier hour may leave behind.
    warmest = np.maximum(heat.limit_c.max(axis=1), heat.initial_c)[:, None]
    edges[0], edges[-1] = min(span.air_c.min(), heat.initial_c.min()), np.maximum(edges[-1], warmest)

    def stacked(by_piece: np.ndarray) -> np.ndarray:
        return by_piece.reshape(pieces * count, -1)[:, hour]

    owner = np.tile(np.arange(count), pieces)
    total = selector(owner, count).T
    in_piece = model.network("in_radiation_piece", lines.rows[owner], 0, 1, snapshots=hour, integer=True)
    part = model.network("piece_temperature", lines.rows[owner], -np.inf, snapshots=hour)
    ends_hour = np.arange(len(hour)) % steps == steps - 1
    limit = np.where(ends_hour & (lines.ampacity_mva > 0)[:, hour], lines.max_temperature_c, warmest)
    temperature = model.network("step_temperature", lines.rows, edges[0][:, hour], limit, snapshots=hour)
    model.require("one_radiation_piece", total @ in_piece == 1)
    model.require("piece_lower_edge", part >= times(stacked(edges[:-1]), in_piece))
    model.require("piece_upper_edge", part <= times(stacked(edges[1:]), in_piece))
    model.require("temperature_is_pieces", temperature == total @ part)

    inertia = heat.capacity[:, hour] / (60.0 * settings.thermal_step_minutes)
    inertia[heat.starts_steady, :steps] = 0.0
    first = np.zeros(temperature.shape)
    first[:, 0] = heat.initial_c
    before = temperature @ sparse.eye_array(len(hour), k=1, format="csc") + first
    convection = (span.convection(heat.top_c) / (heat.top_c - span.air_c))[:, hour]
    cooling = times(convection, temperature - span.air_c[:, hour]) + total @ (
        times(stacked(slope), part) + times(stacked(intercept), in_piece)
    )
    heating = times(heat.slope, joule_rise) @ selector(hour, model.hours).T + span.solar()[:, hour]
    model.require("heat_balance", times(inertia, temperature - before) >= heating - cooling)
    return temperature[:, steps - 1 :: steps]
