"""Storage: energy carried from hour to hour."""

from __future__ import annotations

import numpy as np

from scuc_core.model.model import Level, Model, times
from scuc_core.physics.grid import field


def add_storage(model: Model) -> None:
    """A store charges or discharges, never both: doing both would burn a surplus away."""
    stores, count = model.study.storage, len(model.study.storage)
    power, initial = field(stores, "power_mw"), field(stores, "initial_mwh")
    final = field(stores, "final_mwh")
    least = np.zeros((count, model.hours))
    least[:, -1] = np.where(np.isnan(final), initial, final)
    is_charging = model.hourly("is_charging", count, Level.COMMITMENT, 0, 1, integer=True)
    charge = model.hourly("charge", count, Level.DISPATCH)
    discharge = model.hourly("discharge", count, Level.DISPATCH)
    stored = model.hourly("stored", count, Level.DISPATCH, least, field(stores, "energy_mwh")[:, None])

    model.require("storage_output", model["output"][-count:] == discharge - charge)
    model.require("charge_limit", charge <= times(power, is_charging))
    model.require("discharge_limit", discharge <= times(power, 1 - is_charging))
    gain = times(field(stores, "charge_efficiency"), charge) - times(
        1 / field(stores, "discharge_efficiency"), discharge
    )
    model.require("stored_energy", stored == model.previous(stored, initial) + gain)
    model.pay("storage_wear", field(stores, "cost_per_mwh")[:, None], discharge)
