"""pandapower's lines, impedances, switches and transformers as branches."""

from __future__ import annotations

import math
from collections import defaultdict
from typing import Any

from scuc_core.readers.networks.draft import Draft
from scuc_core.readers.networks.limits import check_size
from scuc_core.readers.networks.pandapower_buses import Buses
from scuc_core.readers.networks.pandapower_tables import Net
from scuc_core.readers.networks.pandapower_transformers import Winding, three_windings, two_windings
from scuc_core.readers.networks.record import Record

BRANCH_TABLES = ("line", "trafo", "trafo3w", "impedance")

_UNLIMITED = 99_999.0  # the kA or MVA that pandapower writes for a branch with no rating
_MOST_CIRCUITS = 100
_SWITCH_R_OVER_X = 2.0  # runpp's default
_SWITCHED = {"l": "line", "t": "trafo", "t3": "trafo3w"}


def add_branches(net: Net, buses: Buses, draft: Draft) -> None:
    """Lines, transformers, three-winding transformers, impedances, then switches with an impedance."""
    _Branches(net, buses, draft).add_all()


class _Branches:
    def __init__(self, net: Net, buses: Buses, draft: Draft) -> None:
        self.net, self.buses, self.draft = net, buses, draft
        self.circuits = 0
        self.open_at: dict[tuple[str, int], set[int]] = defaultdict(set)
        """The buses at which each element has an open switch."""
        for switch in net.table("switch").values():
            table, index = _SWITCHED.get(switch.text("et")), switch.whole("element")
            if table is None and switch.text("et") != "b":
                switch.refuse(f"et must be b, l, t or t3, not '{switch.text('et')}'")
            if table and not switch.flag("closed", True):
                if index not in net.table(table):
                    switch.refuse(f"there is no {table} {index}")
                self.open_at[table, index].add(switch.whole("bus"))

    def add_all(self) -> None:
        for index, row in self.net.table("line").items():
            if ends := self.buses.of(row, "from_bus", "to_bus"):
                self._add(row, ends, not self.open_at["line", index], self._line(row, self.buses.kv(ends[0])))
        for index, row in self.net.table("trafo").items():
            if ends := self.buses.of(row, "hv_bus", "lv_bus"):
                self._transformer(row, ends, not self.open_at["trafo", index], two_windings(row, self.net))
        for index, row in self.net.table("trafo3w").items():
            self._star(index, row)
        for row in self.net.table("impedance").values():
            if ends := self.buses.of(row, "from_bus", "to_bus"):
                self._add(row, ends, True, self._impedance(row))
        for row in self.net.table("switch").values():
            resistive = row.text("et") == "b" and row.number("z_ohm", 0.0) > 0
            if resistive and (ends := self.buses.of(row, "bus", "element")):
                self._add(row, ends, row.flag("closed", True), self._switch(row, self.buses.kv(ends[0])))

    def _add(
        self, row: Record, ends: list[str], closed: bool, fields: dict[str, Any], suffix: str = ""
    ) -> None:
        """One branch for each parallel circuit."""
        circuits, in_service = row.whole("parallel", 1), row.flag("in_service", True)
        self.circuits += circuits
        if not 1 <= circuits <= _MOST_CIRCUITS:
            row.refuse(f"parallel must be 1 to {_MOST_CIRCUITS}, not {circuits}")
        check_size(elements=self.circuits)
        if ends[0] == ends[1]:
            if fields.get("tap_ratio", 1.0) != 1.0 or fields.get("shift_deg", 0.0):
                row.refuse("its two ends are the same bus")
            shunt = circuits * self.draft.base_mva * (in_service and closed)
            self.draft.add_shunt(ends[0], fields.get("g_pu", 0.0) * shunt, fields.get("b_pu", 0.0) * shunt)
            self.draft.notes.add("Branches with both ends at one bus leave only their charging", row.place)
            return
        if circuits > 1:
            self.draft.notes.add("Parallel circuits become separate branches", row.place)
        name = row.text("name") and row.text("name") + suffix
        for _ in range(circuits):
            self.draft.add_branch(name, ends[0], ends[1], closed, in_service=in_service, **fields)

    def _rating(self, row: Record, size: float | None, mva_each: float) -> float | None:
        percent = row.optional("max_loading_percent")
        if not size or size >= _UNLIMITED or percent in (0, math.inf):
            return None
        if percent is None:
            self.draft.notes.add("Branches with no max_loading_percent may be loaded to 100%", row.place)
        return size * mva_each * row.positive("df", 1.0) * (percent or 100.0) / 100

    def _line(self, row: Record, kv: float) -> dict[str, Any]:
        km, base_ohm = row.number("length_km"), kv**2 / self.draft.base_mva
        radians_per_second = 2 * math.pi * self.net.parameters.positive("f_hz", 50.0)
        if row.text("type") not in ("ol", "cs"):
            self.draft.notes.add("Lines with no type are taken as overhead lines", row.place)
        return {
            "kind": "cable" if row.text("type") == "cs" else "line",
            "r_pu": row.number("r_ohm_per_km") * km / base_ohm,
            "x_pu": row.number("x_ohm_per_km") * km / base_ohm,
            "b_pu": radians_per_second * row.number("c_nf_per_km", 0.0) * 1e-9 * km * base_ohm,
            "g_pu": row.number("g_us_per_km", 0.0) * 1e-6 * km * base_ohm,
            "rating_mva": self._rating(row, row.optional("max_i_ka"), math.sqrt(3) * kv),
        }

    def _transformer(
        self, row: Record, ends: list[str], closed: bool, winding: Winding, suffix: str = ""
    ) -> None:
        hv_kv, lv_kv = (self.buses.kv(end) for end in ends)
        to_nominal = min(hv_kv / winding.hv_kv, lv_kv / winding.lv_kv)
        fields = winding.branch(hv_kv, lv_kv, self.draft.base_mva)
        rating = self._rating(row, winding.mva, to_nominal)
        self._add(row, ends, closed, {"kind": "transformer", "rating_mva": rating, **fields}, suffix)
        if row.get("tap_pos") is not None:
            self.draft.notes.add("Taps stay at their saved positions")

    def _star(self, index: int, row: Record) -> None:
        """Three branches around a new bus. A winding at a bus that is out of service is left open."""
        live = [side for side in ("hv", "mv", "lv") if self.buses.in_service(row, f"{side}_bus")]
        if len(live) < 3:
            self.draft.notes.add("Windings at a bus that is out of service are left out", row.place)
        if not live:
            return
        name = f"{row.text('name') or f'trafo3w {index}'} star"
        kv = self.net.table("bus")[row.whole("hv_bus")].positive("vn_kv")
        star = self.draft.add_bus(name, kv, 0.5, 1.5)
        self.draft.notes.add("Three-winding transformers become three branches around a new bus", star)
        for side, winding in three_windings(row, self.net).items():
            if side in live:
                (bus,) = self.buses.of(row, f"{side}_bus")
                closed = row.whole(f"{side}_bus") not in self.open_at["trafo3w", index]
                self._transformer(
                    row, [bus, star] if side == "hv" else [star, bus], closed, winding, f" {side}"
                )

    def _impedance(self, row: Record) -> dict[str, Any]:
        for one, other in (("rft", "rtf"), ("xft", "xtf"), ("gf", "gt"), ("bf", "bt")):
            value = row.number(f"{one}_pu", 0.0)
            if not math.isclose(value, row.number(f"{other}_pu", value), rel_tol=1e-9):
                row.refuse(f"{one}_pu and {other}_pu differ; SCUC Explorer models symmetric branches only")
        scale = self.draft.base_mva / row.positive("sn_mva")
        return {
            "kind": "cable",
            "r_pu": row.number("rft_pu") * scale,
            "x_pu": row.number("xft_pu") * scale,
            "g_pu": 2 * row.number("gf_pu", 0.0) / scale,
            "b_pu": 2 * row.number("bf_pu", 0.0) / scale,
            "rating_mva": None,
        }

    def _switch(self, row: Record, kv: float) -> dict[str, Any]:
        x_pu = row.number("z_ohm") * self.draft.base_mva / kv**2 / math.hypot(1, _SWITCH_R_OVER_X)
        self.draft.notes.add(
            f"Switches with an impedance become branches with R/X = {_SWITCH_R_OVER_X:g}", row.place
        )
        rating = self._rating(row, row.optional("in_ka"), math.sqrt(3) * kv)
        return {"kind": "cable", "r_pu": _SWITCH_R_OVER_X * x_pu, "x_pu": x_pu, "rating_mva": rating}
