"""pandapower's transformer model: nameplate data and tap changers as a pi section behind a ratio."""

from __future__ import annotations

import cmath
import math
from dataclasses import dataclass, replace

from scuc_core.readers.networks.pandapower_tables import Net
from scuc_core.readers.networks.record import Record

_SIDES = ("hv", "mv", "lv")


@dataclass(frozen=True)
class Winding:
    """A two-winding transformer, or one leg of a three-winding one. Per-unit values are on its own base."""

    mva: float
    hv_kv: float
    lv_kv: float
    shift_deg: float
    impedance: complex
    magnetising: complex
    hv_tap: complex = 1
    """What tap changers multiply the winding's voltage by."""
    lv_tap: complex = 1

    def tapped(self, side: str, factor: complex) -> Winding:
        if side == "hv":
            return replace(self, hv_tap=self.hv_tap * factor)
        return replace(self, lv_tap=self.lv_tap * factor)

    def branch(self, hv_bus_kv: float, lv_bus_kv: float, base_mva: float) -> dict[str, float]:
        """The branch's fields. pandapower's T circuit becomes the equal pi circuit."""
        lv_ratio = self.lv_kv * abs(self.lv_tap) / lv_bus_kv
        scale = lv_ratio**2 * base_mva / self.mva
        t_to_pi = 1 + self.impedance * self.magnetising / 4
        series, shunt = self.impedance * scale * t_to_pi, self.magnetising / scale / t_to_pi
        return {
            "r_pu": series.real,
            "x_pu": series.imag,
            "g_pu": shunt.real,
            "b_pu": shunt.imag,
            "tap_ratio": self.hv_kv * abs(self.hv_tap) / hv_bus_kv / lv_ratio,
            "shift_deg": self.shift_deg + math.degrees(cmath.phase(self.hv_tap / self.lv_tap)),
        }


def two_windings(row: Record, net: Net) -> Winding:
    """A row of `trafo`."""
    step, mva = _tap_step(row, net), row.positive("sn_mva")
    magnetising = _magnetising(row, mva)
    for field in ("leakage_resistance_ratio_hv", "leakage_reactance_ratio_hv"):
        if magnetising and row.number(field, 0.5) != 0.5:
            row.refuse(f"{field} is not 0.5; SCUC Explorer models symmetric branches only")
    winding = Winding(
        mva,
        row.positive("vn_hv_kv"),
        row.positive("vn_lv_kv"),
        row.number("shift_degree", 0.0),
        _impedance(step or row, "vk_percent", "vkr_percent"),
        magnetising,
    )
    for changer, table_row in (("tap", step), ("tap2", None)):
        if (side := row.text(f"{changer}_side")) in ("hv", "lv"):
            winding = winding.tapped(side, _tap_factor(row, changer, table_row))
    return winding


def three_windings(row: Record, net: Net) -> dict[str, Winding]:
    """A row of `trafo3w`, as its legs from the high side to the star point and from there outwards."""
    step = _tap_step(row, net)
    mva = [row.positive(f"sn_{side}_mva") for side in _SIDES]
    # Short-circuit tests between hv and mv, mv and lv, and lv and hv, on a base of 1 MVA.
    pairs = [
        _impedance(step or row, f"vk_{side}_percent", f"vkr_{side}_percent") / min(mva[k], mva[(k + 1) % 3])
        for k, side in enumerate(_SIDES)
    ]
    legs = {}
    for k, side in enumerate(_SIDES):
        leg = Winding(
            mva[k],
            row.positive("vn_hv_kv"),
            row.positive(f"vn_{side}_kv"),
            row.number(f"shift_{side}_degree", 0.0),
            (pairs[k] + pairs[k - 1] - pairs[k - 2]) / 2 * mva[k],
            _magnetising(row, mva[k]) if side == (row.text("loss_side") or "hv") else 0,
        )
        if row.text("tap_side") == side:
            factor, at_star = _tap_factor(row, "tap", step), row.flag("tap_at_star_point", False)
            leg = leg.tapped("hv" if (side == "hv") != at_star else "lv", 1 / factor if at_star else factor)
        legs[side] = leg
    return legs


def _impedance(row: Record, size_field: str, real_field: str) -> complex:
    size, real = row.number(size_field) / 100, row.number(real_field) / 100
    if abs(real) > abs(size):
        row.refuse(f"{real_field} is above {size_field}")
    return complex(real, math.copysign(math.sqrt(size**2 - real**2), size))


def _magnetising(row: Record, mva: float) -> complex:
    iron, size = row.number("pfe_kw", 0.0) / 1e3 / mva, row.number("i0_percent", 0.0) / 100
    return complex(iron, -math.sqrt(max(size**2 - iron**2, 0.0)))


def _tap_step(row: Record, net: Net) -> Record | None:
    """The transformer's row of the characteristic table, if it has one."""
    if row.flag("tap_dependent_impedance", False):
        row.refuse("its impedance follows a spline, which is code; give it a trafo_characteristic_table")
    if not row.flag("tap_dependency_table", False):
        return None
    return net.characteristic("trafo_characteristic_table", row, "tap_pos")


def _tap_factor(row: Record, changer: str, step: Record | None) -> complex:
    if step:
        return cmath.rect(step.positive("voltage_ratio"), math.radians(step.number("angle_deg", 0.0)))
    if f"{changer}_changer_type" in row.values:
        kind = row.text(f"{changer}_changer_type")
    else:  # pandapower 2
        kind = "Ideal" if row.flag(f"{changer}_phase_shifter", False) else "Ratio"
    if not kind or row.get(f"{changer}_pos") is None or row.get(f"{changer}_neutral") is None:
        return 1
    steps = row.number(f"{changer}_pos") - row.number(f"{changer}_neutral")
    size = steps * row.number(f"{changer}_step_percent", 0.0) / 100
    angle = math.radians(row.number(f"{changer}_step_degree", 0.0))
    if abs(size) >= 1:
        row.refuse(f"its tap changer moves the voltage by {size:.0%}")
    if kind in ("Ratio", "Symmetrical"):
        return 1 + cmath.rect(size, angle)
    if kind != "Ideal":
        row.refuse(f"{changer}_changer_type '{kind}' is not Ratio, Symmetrical or Ideal, and has no table")
    if angle and size:
        row.refuse(f"an ideal phase shifter takes {changer}_step_degree or {changer}_step_percent, not both")
    return cmath.rect(1, steps * angle + 2 * math.asin(size / 2))
