"""A bare network on its way to a one-hour study, with the defaults that every format shares."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Sequence
from typing import Any

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from scuc_core.errors import InputError
from scuc_core.readers.networks.curves import CHORDS, ROUNDING, chords, convex
from scuc_core.readers.networks.validation import parse_study
from scuc_core.study import Study

_NO_LIMIT = 1e6  # MW or MVAr from which a limit is a placeholder
_LEAST_X_PU = 1e-5
_VOLTAGE_LIMITS_PU = (0.9, 1.1)
_NAMES_SHOWN = 12
_SMOOTHED = f"Cost points that repeat, or break convexity by less than {ROUNDING:.2%}, are left out"
_BASIS = (
    "A bare network is a study of one hour at its own loads, with the DC model, static ratings, no "
    "switching, no reserve and no contingencies. Voltage set points are left to the optimisation.",
    "Every unit in service must run, and has no minimum times; clear must_run to let the schedule stop it.",
    "There is no weather. Overhead lines may reach 100 C, take the catalogue's nearest conductor, and have "
    "new breakers.",
)

Row = dict[str, Any]


class Names:
    """Hands out unique names: a second '1-2' is '1-2#2'."""

    def __init__(self) -> None:
        self._uses: Counter[str] = Counter()

    def take(self, wanted: str) -> str:
        name = wanted = wanted[:190]
        while self._uses[name]:
            self._uses[wanted] += 1
            name = f"{wanted}#{self._uses[wanted]}"
        self._uses[name] += 1
        return name


class Notes:
    """What a reader assumed: each sentence once, with the elements that it applies to."""

    def __init__(self) -> None:
        self._elements: dict[str, dict[str, None]] = defaultdict(dict)

    def add(self, sentence: str, *elements: str) -> None:
        self._elements[sentence].update(dict.fromkeys(elements))

    def lines(self) -> list[str]:
        return [
            f"{text}: {listed([*names])}." if names else f"{text}." for text, names in self._elements.items()
        ]


def listed(names: Sequence[str]) -> str:
    """The first few names, and how many more there are."""
    more = len(names) - _NAMES_SHOWN
    return ", ".join(names[:_NAMES_SHOWN]) + (f" and {more:,} more" if more > 0 else "")


class Draft:
    """Collects a network's elements. Keyword arguments are fields of the study's tables."""

    def __init__(self, base_mva: float) -> None:
        self.base_mva = base_mva
        self.notes = Notes()
        self.buses: dict[str, Row] = {}
        self._tables: dict[str, list[Row]] = defaultdict(list)
        self._names: dict[str, Names] = defaultdict(Names)

    def add_bus(
        self, name: str, base_kv: float | None, min_vm: float | None, max_vm: float | None, **fields: Any
    ) -> str:
        """Returns the name that the bus got."""
        name = self._names["buses"].take(name)
        if not base_kv:
            self.notes.add("Buses with no base kV, which thermal ratings need", name)
        low, high = _VOLTAGE_LIMITS_PU
        if min_vm is None or min_vm <= 0:
            min_vm = min(low, max_vm or low)
            self.notes.add(f"Buses with no lower voltage limit get {low} pu", name)
        if not max_vm or max_vm >= 2:
            max_vm = max(high, min_vm)
            self.notes.add(f"Buses with no upper voltage limit get {high} pu", name)
        limits = {"min_vm_pu": min_vm, "max_vm_pu": max_vm, "shunt_mw": 0.0, "shunt_mvar": 0.0}
        self.buses[name] = {"name": name, "base_kv": base_kv or None, **limits, **fields}
        return name

    def add_shunt(self, bus: str, drawn_mw: float, injected_mvar: float) -> None:
        self.buses[bus]["shunt_mw"] += drawn_mw
        self.buses[bus]["shunt_mvar"] += injected_mvar

    def add_load(self, name: str, bus: str, p_mw: float, q_mvar: float) -> None:
        self._add("loads", name, bus=bus, p_mw=p_mw, q_mvar=q_mvar)

    def add_branch(self, name: str, from_bus: str, to_bus: str, closed: bool = True, **fields: Any) -> str:
        """An empty name becomes 'from-to'. Returns the name that the branch got."""
        branch = self._add(
            "branches", name or f"{from_bus}-{to_bus}", from_bus=from_bus, to_bus=to_bus, **fields
        )
        name = branch["name"]
        branch["shift_deg"] = shift = branch.get("shift_deg", 0.0)
        if abs(shift) > 180:
            branch["shift_deg"] = (shift + 180) % 360 - 180
        if branch["x_pu"] == 0:
            branch["x_pu"] = _LEAST_X_PU
            self.notes.add(f"Branches with no reactance get {_LEAST_X_PU:g} pu", name)
        if branch["rating_mva"] is None:
            self.notes.add("Branches with no rating are unlimited", name)
        if not branch["in_service"]:
            self.notes.add("Branches out of service carry nothing", name)
        if not closed:
            self._tables["breakers"].append({"branch": name, "initially_closed": False})
            self.notes.add("Branches with an open switch start open at both ends, and draw no charging", name)
        return name

    def add_unit(
        self,
        name: str,
        bus: str,
        mw: tuple[float | None, float | None],
        mvar: tuple[float | None, float | None],
        in_service: bool = True,
        polynomial: Sequence[float] | None = None,
        **fields: Any,
    ) -> str:
        """`mw` and `mvar` are ranges, None for no limit. `polynomial` is the cost, constant first."""
        limits = dict(zip(("min_mw", "max_mw", "min_mvar", "max_mvar"), (*mw, *mvar), strict=True))
        state = {"must_run": in_service, "initially_on": in_service}
        unit = self._add("units", name, bus=bus, polynomial=polynomial, **limits, **state, **fields)
        if not in_service:
            self._tables["outages"].append({"unit": unit["name"]})
            self.notes.add("Units out of service are on outage throughout", unit["name"])
            for (low, high), field in ((mw, "min_mw"), (mvar, "min_mvar")):
                if low is not None and high is not None and low > high:
                    unit[field] = high
                    self.notes.add(
                        f"Units out of service have {field} lowered to their maximum", unit["name"]
                    )
        return unit["name"]

    def add_storage(self, name: str, bus: str, **fields: Any) -> str:
        return self._add("storage", name, bus=bus, **fields)["name"]

    def finish(self, name: str, origin: str) -> Study:
        """The study. `origin` is the format's name."""
        if not self.buses:
            raise InputError("it has no bus in service")
        self._fill_limits()
        self._fill_costs()
        self._note_islands()
        counts = ", ".join(
            f"{len(self._tables[table]):,} {table}" for table in ("branches", "units", "loads")
        )
        return parse_study(
            {
                "name": name,
                "description": f"A {origin} network: {len(self.buses):,} buses, {counts}.",
                "notes": [*_BASIS, *self.notes.lines()],
                "hours": 1,
                "base_mva": self.base_mva,
                "buses": list(self.buses.values()),
                **self._tables,
            }
        )

    def _add(self, table: str, name: str, **fields: Any) -> Row:
        names = self._names["units" if table == "storage" else table]
        self._tables[table].append({"name": names.take(name), **fields})
        return self._tables[table][-1]

    def _fill_limits(self) -> None:
        """A limit that is not given becomes one that cannot bind, but is small enough to solve with."""
        fields = {"min_mw": -1, "max_mw": 1, "min_mvar": -1, "max_mvar": 1}
        units = self._tables["units"]
        open_ended = [(u, f) for u in units for f in fields if u[f] is None or fields[f] * u[f] >= _NO_LIMIT]
        for unit, field in open_ended:
            unit[field] = 0.0
        sizes = [
            *(abs(load["p_mw"]) + abs(load["q_mvar"]) for load in self._tables["loads"]),
            *(max(abs(unit[field]) for field in fields) for unit in units),
            *(abs(bus["shunt_mw"]) + abs(bus["shunt_mvar"]) for bus in self.buses.values()),
            *(abs(branch.get("b_pu", 0.0)) * self.base_mva for branch in self._tables["branches"]),
            *(store["power_mw"] for store in self._tables["storage"]),
        ]
        bound = float(f"{max(3 * sum(sizes), 1.0):.2g}")
        for unit, field in open_ended:
            unit[field] = fields[field] * bound
            self.notes.add(
                f"Units with no {field} get {unit[field]:g}, far beyond the network's size", unit["name"]
            )

    def _fill_costs(self) -> None:
        units = self._tables["units"]
        priced = any(unit["polynomial"] is not None or "cost_points" in unit for unit in units)
        if units and not priced:
            self.notes.add("The file has no costs, so every unit gets $1 per MWh")
        for unit in units:
            terms = unit.pop("polynomial")
            if terms is not None:
                self._set_polynomial(unit, np.trim_zeros(np.array(terms, dtype=float), "b"))
            elif not priced:
                unit["cost_per_mwh"] = 1.0
            elif not unit.get("cost_points"):
                self.notes.add("Units with no cost run for nothing", unit["name"])
            if points := unit.get("cost_points"):
                unit["cost_points"] = convex(points, unit["name"])
                if len(unit["cost_points"]) < len(points):
                    self.notes.add(_SMOOTHED, unit["name"])

    def _set_polynomial(self, unit: Row, terms: np.ndarray) -> None:
        if len(terms) < 3 or (len(terms) == 3 and terms[2] > 0):
            unit.update(zip(("cost_per_hour", "cost_per_mwh", "cost_per_mw2h"), terms.tolist(), strict=False))
        else:
            unit["cost_points"] = chords(terms, unit["min_mw"], unit["max_mw"])
            self.notes.add(f"Costs that are not convex quadratics become {CHORDS} chords", unit["name"])

    def _note_islands(self) -> None:
        row = {name: index for index, name in enumerate(self.buses)}
        opened = {breaker["branch"] for breaker in self._tables["breakers"]}
        closed = [b for b in self._tables["branches"] if b["in_service"] and b["name"] not in opened]
        ends = tuple(np.array([row[b[end]] for b in closed], dtype=int) for end in ("from_bus", "to_bus"))
        graph = sparse.coo_array((np.ones(len(closed)), ends), shape=(len(row), len(row)))
        count, island = connected_components(graph, directed=False)
        if count > 1:
            self.notes.add(f"The network has {count:,} islands, each of which must balance alone")
        supplied = {island[row[unit["bus"]]] for unit in self._tables["units"] if unit["must_run"]}
        for load in self._tables["loads"]:
            if load["p_mw"] > 0 and island[row[load["bus"]]] not in supplied:
                self.notes.add("Loads that no unit can reach will be shed", load["name"])
