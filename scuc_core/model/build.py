"""The model, as a list of its blocks."""

from __future__ import annotations

from scuc_core.model import (
    ac,
    balance,
    commitment,
    dc,
    production,
    ratings,
    reliability,
    reserves,
    storage,
    switching,
    thermal,
    topology,
)
from scuc_core.model.model import Model
from scuc_core.model.snapshots import breakers_at_risk


def add_schedule(model: Model) -> None:
    """What is decided for the day: commitment, dispatch, reserves and breaker positions."""
    study, settings = model.study, model.settings
    at_risk = len(breakers_at_risk(model.grid)) > 0
    production.add_output(model)
    if study.units:
        commitment.add_commitment(model)
        production.add_production_cost(model)
    if study.spinning_reserve_mw or study.operating_reserve_mw:
        reserves.add_system_reserve(model)
    if study.units:
        production.add_ramps(model)
    if study.units and (at_risk or settings.security != "none"):
        reserves.add_contingency_reserve(model)
    if study.plans:
        production.add_plans(model)
    if study.storage:
        storage.add_storage(model)
    if len(model.grid.switchable):
        switching.add_switching(model)
    if at_risk and settings.switching == "reliability":
        reliability.add_reliability(model)


def add_network(model: Model) -> None:
    """What must hold in each snapshot."""
    network, has_branches = model.settings.network, model.grid.branch_count > 0
    if model.snapshots.losses:
        balance.add_corrective_redispatch(model)
    balance.add_shedding(model)
    if len(model.grid.switchable):
        topology.add_line_states(model)
    if network == "ac":
        balance.add_reactive_output(model)
        ac.add_ac_network(model)
    elif network == "dc" and has_branches:
        dc.add_dc_network(model)
    else:
        dc.add_copper_plate(model)
    if "flow" in model and (network == "ac" or ratings.is_thermal(model)):
        ratings.add_currents(model)
    if "flow" in model and ratings.is_thermal(model):
        thermal.add_heat_balance(model)
    if "shed_if_failed" in model and model.snapshots.is_breaker.any():
        reliability.add_shed_if_failed(model)
