"""Snapshots as a pandapower network, and pandapower's power flow on it."""

from __future__ import annotations

import copy
import logging
import warnings
from functools import cache
from typing import Any

import numpy as np
import pandapower as pp

from scuc_core.verify.snapshots import Flows, Snapshots
from scuc_core.verify.system import System, column

PLACEHOLDER_KV = 100.0
_UNLIMITED = 99_999.0  # pandapower's own mark for a branch without a limit
_HERTZ = 60.0

# `rundcpp` has no way to turn off its advice to install numba, which these small flows do not need.
logging.getLogger("pandapower.auxiliary").addFilter(lambda record: "numba" not in record.getMessage())


class Network:
    """Each snapshot is a separate part of one `net`, so that a single power flow solves them all.

    A plain branch is a `line` of 1 km. One with a tap, a shift or two voltage levels is a `trafo` whose
    `hv_bus` is the from end; its charging stands in two `shunt`s, since a `trafo` cannot be capacitive.
    """

    def __init__(self, snapshots: Snapshots, limit_mva: np.ndarray | float = np.inf) -> None:
        self.snapshots, self.system = snapshots, snapshots.system
        system, branches = self.system, self.system.study.branches
        self.net = copy.deepcopy(_empty_network())
        self.net.sn_mva = system.study.base_mva
        self._bus = np.arange(snapshots.vm_pu.size).reshape(len(snapshots), -1).T
        self._tap, self._shift_deg = column(branches, "tap_ratio"), column(branches, "shift_deg")
        self._series = column(branches, "r_pu") + 1j * column(branches, "x_pu")
        self._charging = column(branches, "g_pu") * system.ac + 1j * column(branches, "b_pu")
        self._limit_mva = np.broadcast_to(limit_mva, snapshots.closed.shape)
        plain = (self._tap == 1) & (self._shift_deg == 0)
        plain &= np.array([branch.kind != "transformer" for branch in branches], dtype=bool)[:, None]
        self._kv = _voltage_levels(system, plain[:, 0])
        self._is_line = plain & (self._kv[system.from_bus] == self._kv[system.to_bus])
        self._add_buses()
        self._add_sources()
        self._add_lines()
        self._add_transformers()
        if not snapshots.live.any():
            pp.create_ext_grid(self.net, pp.create_bus(self.net, PLACEHOLDER_KV, "no source is on"))

    def solve(self) -> Flows | None:
        """The power flow, or None if it does not converge."""
        with warnings.catch_warnings(), np.errstate(all="ignore"):
            warnings.simplefilter("ignore")
            try:
                if self.system.ac:
                    start = np.ones(len(self.net.bus))
                    start[self._bus] = self.snapshots.set_vm_pu
                    pp.runpp(self.net, init_vm_pu=start, init_va_degree="dc", max_iteration=20, numba=False)
                else:
                    pp.rundcpp(self.net)
            except (pp.LoadflowNotConverged, FloatingPointError):
                return None
        return self._flows()

    def _create(self, function: Any, cells: Any, names: list[str], **values: Any) -> None:
        """One element for each true cell of an array with a row per name and a column per snapshot."""
        shape = (len(names), len(self.snapshots))
        chosen = np.broadcast_to(cells, shape).T
        if chosen.any():
            values["name"] = np.array(names, dtype=object)[:, None]
            function(self.net, **{key: np.broadcast_to(v, shape).T[chosen] for key, v in values.items()})

    def _read(self, table: str, field: str, cells: np.ndarray) -> np.ndarray:
        """A result for the elements made from those cells, and 0 elsewhere."""
        values = np.zeros((len(self.snapshots), len(cells)))
        chosen = np.broadcast_to(cells.T, values.shape)
        if chosen.any():
            values[chosen] = np.nan_to_num(self.net[f"res_{table}"][field].to_numpy())
        return values.T

    def _add_buses(self) -> None:
        snapshots, names, buses = self.snapshots, self.system.buses, self.system.study.buses
        self._create(
            lambda net, **values: pp.create_buses(net, self._bus.size, **values),
            True,
            names,
            vn_kv=self._kv,
            in_service=snapshots.live,
            min_vm_pu=column(buses, "min_vm_pu"),
            max_vm_pu=column(buses, "max_vm_pu"),
        )
        load = snapshots.served_mva
        has_load = ((self.system.load_mw != 0) | (self.system.load_mvar != 0)).any(axis=1, keepdims=True)
        self._create(pp.create_loads, has_load, names, buses=self._bus, p_mw=load.real, q_mvar=load.imag)
        shunt = column(buses, "shunt_mw") - 1j * column(buses, "shunt_mvar")
        self._add_shunts(names, shunt, np.arange(len(names)), True)

    def _add_shunts(self, names: list[str], drawn_mva: np.ndarray, bus: np.ndarray, in_service: Any) -> None:
        self._create(
            pp.create_shunts,
            drawn_mva != 0,
            names,
            buses=self._bus[bus],
            vn_kv=self._kv[bus],
            p_mw=drawn_mva.real,
            q_mvar=drawn_mva.imag,
            in_service=in_service,
        )

    def _add_sources(self) -> None:
        snapshots, system = self.snapshots, self.system
        shared = {"buses": self._bus[system.source_bus], "p_mw": snapshots.p_mw, "in_service": snapshots.on}
        self._create(
            pp.create_gens,
            snapshots.regulates,
            system.sources,
            vm_pu=snapshots.set_vm_pu[system.source_bus],
            slack=snapshots.slack,
            min_q_mvar=system.min_mvar,
            max_q_mvar=system.max_mvar,
            **shared,
        )
        self._create(pp.create_sgens, ~snapshots.regulates, system.sources, q_mvar=snapshots.q_mvar, **shared)

    def _add_lines(self) -> None:
        system, kv = self.system, self._kv[self.system.from_bus]
        ohms = kv**2 / system.study.base_mva
        self._create(
            pp.create_lines_from_parameters,
            self._is_line,
            system.branches,
            from_buses=self._bus[system.from_bus],
            to_buses=self._bus[system.to_bus],
            length_km=1.0,
            r_ohm_per_km=self._series.real * ohms,
            x_ohm_per_km=self._series.imag * ohms,
            c_nf_per_km=self._charging.imag / ohms / (2 * np.pi * _HERTZ) * 1e9,
            g_us_per_km=self._charging.real / ohms * 1e6,
            max_i_ka=np.minimum(self._limit_mva / (np.sqrt(3) * kv), _UNLIMITED),
            in_service=self.snapshots.closed,
        )

    def _add_transformers(self) -> None:
        system, closed = self.system, self.snapshots.closed
        rated_mva = np.where(np.isfinite(self._limit_mva), np.maximum(self._limit_mva, 1e-6), _UNLIMITED)
        percent = 100.0 * self._series * rated_mva / system.study.base_mva
        self._create(
            pp.create_transformers_from_parameters,
            ~self._is_line,
            system.branches,
            hv_buses=self._bus[system.from_bus],
            lv_buses=self._bus[system.to_bus],
            sn_mva=rated_mva,
            vn_hv_kv=self._kv[system.from_bus],
            vn_lv_kv=self._kv[system.to_bus],
            vkr_percent=percent.real,
            vk_percent=np.abs(percent) * np.sign(percent.imag),
            pfe_kw=0.0,
            i0_percent=0.0,
            shift_degree=self._shift_deg,
            tap_side="hv",
            tap_changer_type="Ratio",
            tap_neutral=0.0,
            tap_pos=np.sign(self._tap - 1.0),
            tap_step_percent=100.0 * np.abs(self._tap - 1.0),
            in_service=closed,
        )
        for end, bus, drawn in zip(
            ("from", "to"), (system.from_bus, system.to_bus), self._end_shunts(), strict=True
        ):
            self._add_shunts([f"{name}, {end} end" for name in system.branches], drawn, bus, closed)

    def _end_shunts(self) -> tuple[np.ndarray, np.ndarray]:
        """The MVA that each transformer's charging draws at 1 pu, at its from end and its to end."""
        half = np.conj(self._charging) / 2 * self.system.study.base_mva * ~self._is_line
        return half / self._tap**2, half

    def _flows(self) -> Flows:
        snapshots, system, is_line = self.snapshots, self.system, self._is_line
        results = self.net.res_bus
        vm_pu = results.vm_pu.to_numpy()[self._bus] if system.ac else 1.0
        vm_pu = np.where(snapshots.live, vm_pu, np.nan)
        powers, currents = [], []
        ends = (("from", "hv", system.from_bus), ("to", "lv", system.to_bus))
        for (end, side, bus), shunt in zip(ends, self._end_shunts(), strict=True):
            p_mw, q_mvar = (
                self._read("line", field.format(end), is_line)
                + self._read("trafo", field.format(side), ~is_line)
                for field in ("p_{}_mw", "q_{}_mvar")
            )
            power = p_mw + system.ac * (
                1j * q_mvar + shunt * snapshots.closed * np.nan_to_num(vm_pu[bus]) ** 2
            )
            powers.append(power)
            currents.append(np.nan_to_num(np.abs(power) / vm_pu[bus]))
        regulates = snapshots.regulates
        q_mvar = np.where(regulates, self._read("gen", "q_mvar", regulates), snapshots.q_mvar)
        extra_mw = (self._read("gen", "p_mw", regulates) - snapshots.p_mw) * snapshots.slack
        return Flows(
            vm_pu,
            np.where(snapshots.live, results.va_degree.to_numpy()[self._bus], np.nan),
            snapshots.by_bus(q_mvar * system.ac),
            snapshots.by_bus(extra_mw),
            powers[0].real,
            powers[0].imag,
            np.maximum(*currents),
        )


@cache
def _empty_network() -> Any:
    """Copying one takes a fraction of the time that making one does."""
    return pp.create_empty_network(f_hz=_HERTZ, add_stdtypes=False)


def _voltage_levels(system: System, plain: np.ndarray) -> np.ndarray:
    """kV by bus. A bus without takes that of the buses that lines join it to, or else a placeholder."""
    kv = column(system.study.buses, "base_kv", 0.0)
    level = system.islands(plain[:, None])
    highest = np.zeros(level.max() + 1)
    np.maximum.at(highest, level, kv)
    return np.where(kv > 0, kv, np.where(highest > 0, highest, PLACEHOLDER_KV)[level])
