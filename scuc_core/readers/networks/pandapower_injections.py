"""pandapower's loads, shunts, generators, external grids and storage, with their costs."""

from __future__ import annotations

import json
import math
from typing import Any

from scuc_core.readers.networks.draft import Draft
from scuc_core.readers.networks.pandapower_buses import Buses
from scuc_core.readers.networks.pandapower_tables import Net
from scuc_core.readers.networks.record import Record

_GENERATORS = ("ext_grid", "gen", "sgen", "asymmetric_sgen")
INJECTION_TABLES = (*_GENERATORS, "load", "asymmetric_load", "motor", "storage", "shunt", "ward", "xward")

_VOLTAGE_DEPENDENCE = [f"const_{kind}{power}_percent" for kind in "zi" for power in ("", "_p", "_q")]
_REACTIVE_COSTS = ("cq0_eur", "cq1_eur_per_mvar", "cq2_eur_per_mvar2")
_REACTIVE_NOTE = "Costs of reactive power are not used"


def add_injections(net: Net, buses: Buses, draft: Draft) -> None:
    """Everything that stands at one bus."""
    costs = _costs(net, draft)
    for table in INJECTION_TABLES:
        for index, row in net.table(table).items():
            if not (at := buses.of(row, "bus")):
                continue
            name, cost = row.text("name") or f"{table} {index}", costs.get((table, index))
            if table in _GENERATORS:
                _add_generator(draft, table, name, at[0], row, cost)
            elif not row.flag("in_service", True):
                draft.notes.add("Left out, being out of service", row.place)
            elif table == "shunt":
                _add_shunt(draft, at[0], row, net)
            elif table in ("ward", "xward"):
                _add_ward(draft, table, name, at[0], row)
            elif table == "load" and row.flag("controllable", False):
                _add_flexible_load(draft, name, at[0], row, cost)
            elif table == "storage" and row.flag("controllable", False):
                _add_store(draft, name, at[0], row, cost)
            else:
                _add_load(draft, table, name, at[0], row)


def _power(table: str, row: Record) -> tuple[float, float]:
    """The MW and MVAr that the element is set to."""
    scaling = row.number("scaling", 1.0)
    if table == "motor":
        shaft = row.number("pn_mech_mw") * row.number("loading_percent", 100.0) * scaling
        p_mw = shaft / row.positive("efficiency_percent", 100.0)
        return p_mw, p_mw * math.tan(math.acos(min(row.positive("cos_phi"), 1.0)))
    if table.startswith("asymmetric"):
        return (
            scaling * sum(row.number(f"p_{phase}_mw", 0.0) for phase in "abc"),
            scaling * sum(row.number(f"q_{phase}_mvar", 0.0) for phase in "abc"),
        )
    return scaling * row.number("p_mw"), scaling * row.number("q_mvar", 0.0)


def _add_load(draft: Draft, table: str, name: str, bus: str, row: Record) -> None:
    draft.add_load(name, bus, *_power(table, row))
    if table == "storage":
        draft.notes.add("Storage that is not controllable is a load at its set power", name)
    if table == "asymmetric_load":
        draft.notes.add("The three phases are summed", name)
    if any(row.number(field, 0.0) for field in _VOLTAGE_DEPENDENCE):
        draft.notes.add("Loads that vary with voltage are taken as constant power", name)


def _add_generator(draft: Draft, table: str, name: str, bus: str, row: Record, cost: Record | None) -> None:
    if row.flag("reactive_capability_curve", False):
        row.refuse("SCUC Explorer has no capability curves; give it min_q_mvar and max_q_mvar instead")
    mw = row.optional("min_p_mw"), row.optional("max_p_mw")
    mvar = row.optional("min_q_mvar"), row.optional("max_q_mvar")
    if table != "ext_grid" and not row.flag("slack", False):
        p_mw, q_mvar = _power(table, row)
        controllable = row.flag("controllable", table == "gen")
        if not controllable or (mw[1] is None and cost is None):
            mw = p_mw, p_mw
            draft.notes.add(
                "Generators that are not controllable, or lack both limit and cost, keep p_mw", name
            )
        elif mw[0] is None:
            mw = 0.0, mw[1]
            draft.notes.add("Generators with no min_p_mw get 0", name)
        if table != "gen" and not controllable:
            mvar = q_mvar, q_mvar
    if table == "asymmetric_sgen":
        draft.notes.add("The three phases are summed", name)
    draft.add_unit(name, bus, mw, mvar, row.flag("in_service", True), **_curve(cost, 1))


def _add_flexible_load(draft: Draft, name: str, bus: str, row: Record, cost: Record | None) -> None:
    p_mw, q_mvar = _power("load", row)
    mw = -row.number("max_p_mw", p_mw), -row.number("min_p_mw", p_mw)
    mvar = -row.number("max_q_mvar", q_mvar), -row.number("min_q_mvar", q_mvar)
    name = draft.add_unit(name, bus, mw, mvar, **_curve(cost, -1))
    draft.notes.add(
        "Controllable loads are units with negative output; a missing limit is the set power", name
    )


def _add_store(draft: Draft, name: str, bus: str, row: Record, cost: Record | None) -> None:
    charging, discharging = row.number("max_p_mw"), -row.number("min_p_mw")
    floor, ceiling = row.number("min_e_mwh", 0.0), row.positive("max_e_mwh")
    held = row.number("soc_percent", 50.0) / 100 * ceiling
    name = draft.add_storage(
        name,
        bus,
        power_mw=min(charging, discharging),
        energy_mwh=ceiling - floor,
        initial_mwh=max(held - floor, 0.0),
        min_mvar=-row.number("max_q_mvar", 0.0),
        max_mvar=-row.number("min_q_mvar", 0.0),
    )
    draft.notes.add(
        "Controllable storage gets the smaller of its two power limits and 95% efficiency each way, and ends "
        "as full as it starts (half full, with no soc_percent)",
        name,
    )
    if cost:
        draft.notes.add("Costs of storage are not used", name)


def _add_shunt(draft: Draft, bus: str, row: Record, net: Net) -> None:
    kv = draft.buses[bus]["base_kv"]
    scale = (kv / row.positive("vn_kv", kv)) ** 2
    if row.flag("step_dependency_table", False):
        row = net.characteristic("shunt_characteristic_table", row, "step")
    else:
        scale *= row.number("step", 1.0)
    draft.add_shunt(bus, scale * row.number("p_mw", 0.0), -scale * row.number("q_mvar"))


def _add_ward(draft: Draft, table: str, name: str, bus: str, row: Record) -> None:
    draft.add_load(name, bus, row.number("ps_mw"), row.number("qs_mvar"))
    draft.add_shunt(bus, row.number("pz_mw"), -row.number("qz_mvar"))
    draft.notes.add("Ward equivalents become a load and a shunt", name)
    if table == "xward":
        kv, vm_pu = draft.buses[bus]["base_kv"], row.positive("vm_pu")
        r_pu, x_pu = (row.number(field) * draft.base_mva / kv**2 for field in ("r_ohm", "x_ohm"))
        source = draft.add_bus(f"{name} source", kv, vm_pu, vm_pu)
        draft.add_branch(
            name, bus, source, kind="cable", r_pu=r_pu, x_pu=x_pu, rating_mva=None, in_service=True
        )
        draft.add_unit(name, source, (0.0, 0.0), (None, None))
        draft.notes.add("Extended wards also get a voltage source at a new bus", source)


def _costs(net: Net, draft: Draft) -> dict[tuple[str, int], Record]:
    """Each element's row of `poly_cost` or `pwl_cost`."""
    costs: dict[tuple[str, int], Record] = {}
    for row in (*net.table("poly_cost").values(), *net.table("pwl_cost").values()):
        table, index = row.text("et"), row.whole("element")
        if row.text("power_type") == "q" or any(row.number(field, 0.0) for field in _REACTIVE_COSTS):
            draft.notes.add(_REACTIVE_NOTE, f"{table} {index}")
        if index not in net.table(table):
            draft.notes.add("Costs of elements that do not exist are not used", row.place)
        elif row.text("power_type") != "q" and costs.setdefault((table, index), row) is not row:
            row.refuse(f"{table} {index} already has a cost, in {costs[table, index].place}")
    return costs


def _curve(cost: Record | None, sign: int) -> dict[str, Any]:
    """A cost as `add_unit` takes it. `sign` is -1 where the element counts consumption as positive."""
    if cost is None:
        return {}
    if "points" not in cost.values:
        linear = sign * cost.number("cp1_eur_per_mw", 0.0)
        return {"polynomial": [cost.number("cp0_eur", 0.0), linear, cost.number("cp2_eur_per_mw2", 0.0)]}
    pieces = cost.get("points")
    try:
        pieces = json.loads(pieces.replace("(", "[").replace(")", "]")) if isinstance(pieces, str) else pieces
        pieces = [(float(start), float(end), float(slope)) for start, end, slope in pieces]
        points = [(pieces[0][0], pieces[0][0] * pieces[0][2])]
    except (TypeError, ValueError, IndexError, OverflowError, RecursionError):
        cost.refuse("points must be a list of [from MW, to MW, price]")
    for start, end, slope in pieces:
        if start != points[-1][0]:
            cost.refuse(f"a piece starts at {start:g} MW, but the one before ends at {points[-1][0]:g} MW")
        points.append((end, points[-1][1] + (end - start) * slope))
    return {"cost_points": [(sign * mw, dollars) for mw, dollars in points[::sign]]}
