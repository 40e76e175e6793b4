"""pandapower's buses, joined wherever a closed switch joins them."""

from __future__ import annotations

import json
from collections import defaultdict
from typing import Any

from scipy.cluster.hierarchy import DisjointSet

from scuc_core.readers.networks.draft import Draft
from scuc_core.readers.networks.pandapower_tables import Net
from scuc_core.readers.networks.record import Record

_LONGEST_POINT = 500  # characters of GeoJSON


class Buses:
    """Adds the buses to the draft, then finds the study's bus for any element."""

    def __init__(self, net: Net, draft: Draft) -> None:
        self._rows, self._draft = net.table("bus"), draft
        self._names: dict[int, str] = {}
        labels = {index: row.text("name") for index, row in self._rows.items()}
        if not all(labels.values()) or len(set(labels.values())) < len(labels):
            labels = {index: str(index) for index in self._rows}
            draft.notes.add("Buses are named by their index, because their names are missing or repeated")
        for members in self._groups(net):
            rows = [self._rows[index] for index in members]
            if len({row.positive("vn_kv") for row in rows}) > 1:
                rows[0].refuse("closed switches join it to a bus of another voltage")
            name = draft.add_bus(
                labels[members[0]],
                rows[0].positive("vn_kv"),
                max((limit for row in rows if (limit := row.optional("min_vm_pu"))), default=None),
                min((limit for row in rows if (limit := row.optional("max_vm_pu"))), default=None),
                **_position(rows[0], net.table("bus_geodata").get(members[0])),
            )
            self._names.update(dict.fromkeys(members, name))
            for index in members[1:]:
                draft.notes.add("Buses that closed switches join become one", f"{labels[index]} into {name}")

    def of(self, element: Record, *fields: str) -> list[str]:
        """The study's buses at those fields; none, and a note, if one of them is out of service."""
        indices = [self._index(element, field) for field in fields]
        if all(index in self._names for index in indices):
            return [self._names[index] for index in indices]
        self._draft.notes.add("Left out, being at a bus that is out of service", element.place)
        return []

    def in_service(self, element: Record, field: str) -> bool:
        return self._index(element, field) in self._names

    def kv(self, name: str) -> float:
        return self._draft.buses[name]["base_kv"]

    def _index(self, element: Record, field: str) -> int:
        index = element.whole(field)
        if index not in self._rows:
            element.refuse(f"{field} is {index}, but there is no such bus")
        return index

    def _groups(self, net: Net) -> list[list[int]]:
        joined = DisjointSet()
        for index, row in self._rows.items():
            if row.flag("in_service", True):
                joined.add(index)
            else:
                self._draft.notes.add("Left out, being out of service", row.place)
        for switch in net.table("switch").values():
            if switch.text("et") != "b" or switch.number("z_ohm", 0.0) > 0:
                continue
            ends = self._index(switch, "bus"), self._index(switch, "element")
            if not switch.flag("closed", True):
                self._draft.notes.add("Open bus switches stay open", switch.place)
            elif all(end in joined for end in ends):
                joined.merge(*ends)
        groups = defaultdict(list)
        for index in joined:
            groups[joined[index]].append(index)
        return list(groups.values())


def _position(bus: Record, old_style: Record | None) -> dict[str, float]:
    """Where the bus is drawn. A position that cannot be read is left to the diagram's own layout."""
    geo: Any = bus.get("geo")
    try:
        while isinstance(geo, str) and len(geo) < _LONGEST_POINT:  # Excel files encode it twice
            geo = json.loads(geo)
        x, y = (old_style.get("x"), old_style.get("y")) if old_style else geo["coordinates"][:2]
        return {"x": float(x), "y": float(y)} if abs(x) < 1e12 and abs(y) < 1e12 else {}
    except (TypeError, ValueError, KeyError, RecursionError):
        return {}
