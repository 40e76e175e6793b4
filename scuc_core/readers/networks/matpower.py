"""A MATPOWER case as a study."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from scuc_core.errors import InputError
from scuc_core.readers.networks.draft import Draft
from scuc_core.readers.networks.limits import check_size
from scuc_core.readers.networks.record import Record, printable
from scuc_core.study import Study

# Each matrix's columns, and how many of them it must have.
_COLUMNS = {
    "bus": ("bus_i type Pd Qd Gs Bs area Vm Va baseKV zone Vmax Vmin", 13),
    "gen": (
        "bus Pg Qg Qmax Qmin Vg mBase status Pmax Pmin "
        "Pc1 Pc2 Qc1min Qc1max Qc2min Qc2max ramp_agc ramp_10 ramp_30",
        10,
    ),
    "branch": ("fbus tbus r x b rateA rateB rateC ratio angle status angmin angmax", 11),
    "gencost": ("model startup shutdown n", 4),
    "dcline": ("fbus tbus status", 3),
}
_READ = {*_COLUMNS, "version", "baseMVA", "gen_name", "branch_name", "branch_g"}
# Equipment and constraints of MATPOWER's extensions, of PowerModels and of pandapower's export.
_UNSUPPORTED = (
    *(
        "dcbus",
        "dcconv",
        "dcbranch",
        "busdc",
        "convdc",
        "branchdc",
        "bus_dc",
        "branch_dc",
        "vsc",
        "source_dc",
    ),
    *("storage", "switch", "svc", "ssc", "tcsc", "bus3p", "A", "N", "if", "if.map"),
    *("branch_r_asym", "branch_x_asym", "branch_g_asym", "branch_b_asym"),
)
_ISOLATED = 4
_PIECEWISE, _POLYNOMIAL = 1, 2
_HIGHEST_DEGREE = 10


def study_from_case(case: Mapping[str, Any], name: str) -> Study:
    """A one-hour study from the case's fields."""
    base = _matrix(case, "baseMVA")
    if base.size != 1 or not _matrix(case, "bus").size:
        raise InputError(
            "a MATPOWER case needs one baseMVA and a bus matrix, but this file lacks one of them"
        )
    check_size(buses=len(case["bus"]), elements=sum(len(_matrix(case, table)) for table in _COLUMNS))
    draft = Draft(Record("the case", {"baseMVA": base.item()}).positive("baseMVA"))
    _account_for_other_fields(case, draft)
    buses = _add_buses(case, draft)
    _add_branches(case, buses, draft)
    _add_units(case, buses, draft)
    return draft.finish(name, "MATPOWER")


def _matrix(case: Mapping[str, Any], field: str) -> np.ndarray:
    value = case.get(field)
    if value is not None and not isinstance(value, np.ndarray):
        raise InputError(f"{field} must be a matrix of numbers")
    return np.zeros((0, 0)) if value is None else value


def _rows(case: Mapping[str, Any], table: str) -> Iterator[Record]:
    matrix, (columns, needed) = _matrix(case, table), _COLUMNS[table]
    fields, names = columns.split(), case.get(f"{table}_name")
    if len(matrix) and matrix.shape[1] < needed:
        raise InputError(
            f"{table} has {matrix.shape[1]} columns, but needs {needed}: {', '.join(fields[:needed])}"
        )
    names = names if isinstance(names, list) and len(names) == len(matrix) else [""] * len(matrix)
    for number, (values, name) in enumerate(zip(matrix[:, : len(fields)].tolist(), names, strict=True), 1):
        yield Record(f"{table} row {number}", dict(zip(fields, values, strict=False), name=name))


def _account_for_other_fields(case: Mapping[str, Any], draft: Draft) -> None:
    for field, value in case.items():
        if field in _READ or value is None or (isinstance(value, np.ndarray) and not value.size):
            continue
        if field in _UNSUPPORTED:
            raise InputError(f"{field}: SCUC Explorer has no model of this part of a case; remove it")
        draft.notes.add("Fields that are not used", printable(field))
    for row in _rows(case, "dcline"):
        if row.number("status") > 0:
            row.refuse(
                f"SCUC Explorer has no model of the DC line from bus {row.text('fbus')} to bus "
                f"{row.text('tbus')}. Set its status to 0, or put a load and a generator in its place"
            )
        draft.notes.add("Left out, being out of service", row.place)


def _add_buses(case: Mapping[str, Any], draft: Draft) -> dict[int, str | None]:
    """Each bus number's name in the study; None for an isolated bus."""
    buses: dict[int, str | None] = {}
    for row in _rows(case, "bus"):
        number = row.whole("bus_i")
        if number in buses:
            row.refuse(f"bus {number} appears twice")
        if row.number("type") == _ISOLATED:
            buses[number] = None
            draft.notes.add("Isolated buses (type 4) are left out, with their loads", str(number))
            continue
        bus = draft.add_bus(str(number), row.optional("baseKV"), row.optional("Vmin"), row.optional("Vmax"))
        draft.add_shunt(bus, row.number("Gs"), row.number("Bs"))
        if row.number("Pd") or row.number("Qd"):
            draft.add_load(f"load {bus}", bus, row.number("Pd"), row.number("Qd"))
        buses[number] = bus
    return buses


def _bus(row: Record, field: str, buses: dict[int, str | None]) -> str | None:
    number = row.whole(field)
    if number not in buses:
        row.refuse(f"{field} is {number}, but there is no such bus")
    return buses[number]


def _add_branches(case: Mapping[str, Any], buses: dict[int, str | None], draft: Draft) -> None:
    rows = list(_rows(case, "branch"))
    zero_marks_lines = any(not row.number("ratio") for row in rows)  # some files give lines a ratio of 1
    conductance = _matrix(case, "branch_g").ravel().tolist() or [0.0] * len(rows)  # pandapower's export
    if len(conductance) != len(rows):
        raise InputError(f"branch_g has {len(conductance)} values, but there are {len(rows)} branches")
    for row, g_pu in zip(rows, conductance, strict=True):
        start, end = _bus(row, "fbus", buses), _bus(row, "tbus", buses)
        if start is None or end is None:
            draft.notes.add("Left out, being at an isolated bus", row.place)
            continue
        ratio, shift = row.number("ratio"), row.number("angle")
        same_kv = draft.buses[start]["base_kv"] == draft.buses[end]["base_kv"]
        is_line = same_kv and not shift and (not ratio or (ratio == 1 and not zero_marks_lines))
        normal, short_term, emergency = (_limit(row, f"rate{letter}") for letter in "ABC")
        emergency = (emergency or short_term) if normal else None
        too_low = bool(normal and emergency and emergency < normal)
        name = draft.add_branch(
            row.text("name"),
            start,
            end,
            kind="line" if is_line else "transformer",
            r_pu=row.number("r"),
            x_pu=row.number("x"),
            b_pu=row.number("b"),
            g_pu=g_pu,
            tap_ratio=ratio or 1.0,
            shift_deg=shift,
            in_service=row.number("status") > 0,
            rating_mva=normal,
            emergency_rating_mva=None if too_low else emergency,
        )
        if normal:
            draft.notes.add(
                "rateA limits current, as MVA at nominal voltage; after a contingency rateC does, or rateB"
            )
        if too_low or (normal and not emergency):
            draft.notes.add("Branches whose emergency rating is missing or below rateA keep rateA", name)
        if is_line:
            draft.notes.add(
                "Branches with no ratio, no phase shift and one voltage are taken as overhead lines"
            )
        if any(0 < abs(row.optional(field) or 0.0) < 360 for field in ("angmin", "angmax")):
            draft.notes.add("Limits on angle differences are not enforced", name)


def _limit(row: Record, field: str) -> float | None:
    """None where MATPOWER means no limit."""
    size = row.optional(field)
    return size if size and size < 1e12 else None


def _add_units(case: Mapping[str, Any], buses: dict[int, str | None], draft: Draft) -> None:
    rows, costs = list(_rows(case, "gen")), list(_rows(case, "gencost"))
    if len(costs) not in (0, len(rows), 2 * len(rows)):
        raise InputError(f"gencost has {len(costs)} rows, but there are {len(rows)} generators")
    if len(costs) > len(rows):
        draft.notes.add("Costs of reactive power are not used")
    for index, row in enumerate(rows):
        if (bus := _bus(row, "bus", buses)) is None:
            draft.notes.add("Left out, being at an isolated bus", row.place)
            continue
        low, high = row.optional("Pmin"), row.optional("Pmax")
        ramp_10, ramp_30 = _limit(row, "ramp_10"), _limit(row, "ramp_30")
        name = draft.add_unit(
            row.text("name") or f"G{index + 1}",
            bus,
            (low, high),
            (row.optional("Qmin"), row.optional("Qmax")),
            row.number("status") > 0,
            reserve_mw_per_min=ramp_10 and ramp_10 / 10,
            ramp_up_mw=ramp_30 and 2 * ramp_30,
            ramp_down_mw=ramp_30 and 2 * ramp_30,
            **(_cost(costs[index], case["gencost"][index, 4:]) if costs else {}),
        )
        if ramp_10 or ramp_30:
            draft.notes.add("ramp_10 limits reserve, and twice ramp_30 limits the hourly ramp", name)
        if low and low < 0 and high == 0:
            draft.notes.add("Dispatchable loads are units with negative output and a free power factor", name)
        if row.number("Pc1", 0.0) != row.number("Pc2", 0.0):
            draft.notes.add("Capability curves are not used; Qmin and Qmax hold at any output", name)


def _cost(row: Record, values: np.ndarray) -> dict[str, Any]:
    model, count = row.whole("model"), row.whole("n")
    if model not in (_PIECEWISE, _POLYNOMIAL):
        row.refuse(f"model must be 1 (piecewise) or 2 (polynomial), not {model}")
    needed = 2 * count if model == _PIECEWISE else count
    if not 0 <= needed <= len(values) or not np.isfinite(values[:needed]).all():
        row.refuse(f"n is {count}, but {needed} numbers do not follow it")
    if model == _POLYNOMIAL and count > _HIGHEST_DEGREE + 1:
        row.refuse(f"the polynomial's degree is above the limit of {_HIGHEST_DEGREE}")
    starts = {"startup_cost": row.number("startup"), "shutdown_cost": row.number("shutdown")}
    if model == _PIECEWISE:
        return {"cost_points": values[:needed].reshape(-1, 2).tolist(), **starts}
    return {"polynomial": values[:needed][::-1].tolist(), **starts}
