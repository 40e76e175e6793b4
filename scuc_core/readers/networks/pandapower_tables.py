"""A pandapower network as plain tables."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from scuc_core.errors import InputError
from scuc_core.readers.networks.limits import check_size
from scuc_core.readers.networks.record import Record, printable

BUS_COLUMNS = ("bus", "from_bus", "hv_bus", "bus_dc")

_INDEXED = ("bus", "bus_geodata", "poly_cost", "pwl_cost")


class Net:
    """`tables` holds each table's rows by their index; `parameters` holds sn_mva and the like."""

    def __init__(self, parameters: Mapping[str, Any]) -> None:
        self.parameters = Record("the network", parameters)
        self.tables: dict[str, dict[int, Record]] = {}
        self._rows = 0
        self._steps: dict[str, dict[tuple[float, float], Record]] = {}

    def table(self, name: str) -> dict[int, Record]:
        return self.tables.get(name, {})

    def add_table(self, name: str, columns: Sequence[Any], rows: Iterable[tuple[Any, Sequence[Any]]]) -> None:
        """`rows` are pairs of an index and its values."""
        name, fields = printable(name), [str(column).strip().lower() for column in columns]
        table = self.tables[name] = {}
        equipment = name in _INDEXED or any(field in BUS_COLUMNS for field in fields)
        for position, (label, values) in enumerate(rows):
            self._rows += 1
            check_size(elements=self._rows)
            index = Record(f"table {name}", {"an index": label}).whole("an index") if equipment else position
            if index in table:
                raise InputError(f"table {name}: index {index} appears twice")
            cells = dict(zip(fields, values, strict=False))
            own_name = Record("", cells).text("name")
            table[index] = Record(f"{name} {index}" + (f" '{own_name}'" if own_name else ""), cells)

    def characteristic(self, table: str, element: Record, position: str) -> Record:
        """The row of a characteristic table for the element's present step."""
        if table not in self._steps:
            rows = self.table(table).values()
            self._steps[table] = {(row.number("id_characteristic"), row.number("step")): row for row in rows}
        key = element.number("id_characteristic_table"), element.number(position)
        if key not in self._steps[table]:
            element.refuse(f"{table} has no step {key[1]:g} of characteristic {key[0]:g}")
        return self._steps[table][key]


def net_from_object(net: Mapping[str, Any]) -> Net:
    """From a `pandapowerNet`, which is left as it was."""
    plain = Net(dict(net))
    for name, frame in net.items():
        if hasattr(frame, "columns") and len(frame) and holds_input(name):
            cells = frame.astype(object).where(frame.notna(), None).to_numpy().tolist()
            plain.add_table(name, list(frame.columns), zip(frame.index, cells, strict=True))
    return plain


def holds_input(table: str) -> bool:
    """False for results, type libraries and pandapower's working data."""
    return not table.startswith(("_", "res_")) and not table.endswith("std_types")
