"""pandapower's JSON and Excel files as plain tables.

pandapower's own readers import the classes that a file names, and hand its strings to pandas, which
takes them as paths. They are never used here: only numbers, text and lists are taken from a file.
"""

from __future__ import annotations

import io
import re
import warnings
from typing import Any

from scuc_core.errors import InputError
from scuc_core.readers.files import File, open_archive, parse_json
from scuc_core.readers.networks.limits import check_size
from scuc_core.readers.networks.pandapower_tables import Net, holds_input
from scuc_core.readers.networks.record import shown

# What pandapower writes. Nothing here is imported either; a file that names anything else is not its work.
_EXPECTED_CLASS = re.compile(
    r"(pandapower|geojson|shapely|networkx)(\.\w+)*:\w+"
    r"|(geo)?pandas(\.\w+)*:((Geo)?DataFrame|Series|\w*Index)"
    r"|numpy:(array|ndarray|bool_?|str_|(u?int|float|complex)\w*)"
    r"|builtins:(tuple|set|frozenset|complex|bool|int|float)"
)


def is_pandapower(data: dict[str, Any]) -> bool:
    """Whether parsed JSON looks like pandapower's."""
    return "_module" in data or "_class" in data or ("bus" in data and "line" in data)


def net_from_json(data: dict[str, Any]) -> Net:
    """From the parsed file."""
    _vet(data)
    content = data.get("_object", data)
    if isinstance(content, str):
        content = _vet(parse_json(content, "the network"))
    if not isinstance(content, dict) or "bus" not in content:
        raise InputError("it holds no pandapower network: there is no bus table")
    net = Net({key: _plain(value) for key, value in content.items()})
    for name, frame in content.items():
        if not holds_input(name):
            continue
        if isinstance(frame, dict) and frame.get("_class") == "DataFrame":
            _add_frame(net, name, frame)
        elif name in ("bus", "line") or (isinstance(frame, dict) and "in_service" in frame):
            raise InputError(
                f"table {name} is not as pandapower 2 or later writes it; save the network again"
            )
    return net


def _add_frame(net: Net, name: str, frame: dict[str, Any]) -> None:
    text = frame.get("_object")
    table = _vet(parse_json(text, f"table {name}")) if isinstance(text, str) else text
    if frame.get("is_multiindex") or frame.get("is_multicolumn"):  # never equipment; listed as not used
        net.add_table(name, [], [(0, [])])
        return
    columns, index, rows = (
        table.get(key) if isinstance(table, dict) else None for key in ("columns", "index", "data")
    )
    if not (isinstance(columns, list) and isinstance(index, list) and isinstance(rows, list)):
        raise InputError(f"table {name}: its columns, index or data are missing")
    if len(index) != len(rows) or not all(isinstance(row, list) and len(row) == len(columns) for row in rows):
        raise InputError(f"table {name}: its rows do not match its index and columns")
    net.add_table(name, columns, zip(index, rows, strict=True))


def _plain(value: Any) -> Any:
    """A NumPy scalar as its number."""
    return value.get("_object") if isinstance(value, dict) and value.get("_module") == "numpy" else value


def _vet(data: Any) -> Any:
    pending = [data]
    while pending:
        item = pending.pop()
        if isinstance(item, dict):
            if "_module" in item and not _EXPECTED_CLASS.fullmatch(f"{item['_module']}:{item.get('_class')}"):
                named = shown(f"{item['_module']}.{item.get('_class')}")
                raise InputError(
                    f"it names the Python object {named}, which is no part of a network; remove it"
                )
            item = list(item.values())
        if isinstance(item, list):
            pending.extend(part for part in item if isinstance(part, dict | list))
    return data


def net_from_workbook(file: File) -> Net:
    """From a workbook with one sheet for each table. Formulas count as their saved values."""
    sheets = _sheets(file)
    if "bus" not in sheets or "parameters" not in sheets:
        raise InputError("a pandapower workbook has the sheets 'bus' and 'parameters', but this one does not")
    header, *rows = sheets.pop("parameters")
    if header[1:] == ["parameter"]:  # pandapower 2.0 wrote them downwards
        net = Net({str(row[0]): row[1] for row in rows if len(row) > 1})
    else:
        fields = (str(field).strip().lower() for field in header)
        net = Net(dict(zip(fields, rows[0] if rows else [], strict=False)))
    for name, (header, *rows) in sheets.items():
        headings = [*header, *[None] * any(len(row) > len(header) for row in rows)]
        at = headings.index(None) if None in headings else 0  # the index is the column with no heading
        net.add_table(name, header, ((row[at] if at < len(row) else None, row) for row in rows))
    return net


def _sheets(file: File) -> dict[str, list[list[Any]]]:
    from openpyxl import load_workbook

    open_archive(file)
    sheets: dict[str, list[list[Any]]] = {}
    values = elements = 0
    try:
        with warnings.catch_warnings(action="ignore"):
            book = load_workbook(io.BytesIO(file.data), read_only=True, data_only=True, keep_links=False)
            for sheet in book.worksheets:
                name = sheet.title.strip().lower()
                if not holds_input(name) or name == "dtypes":
                    continue
                sheet.reset_dimensions()  # a sheet's stated size may be wrong
                for row in sheet.iter_rows(values_only=True):
                    values, elements = values + len(row), elements + 1
                    check_size(elements=elements, values=values)
                    if any(cell is not None for cell in row):
                        sheets.setdefault(name, []).append(list(row))
    except InputError:
        raise
    except Exception:  # openpyxl raises errors of many kinds on a damaged workbook
        raise InputError("it is not an Excel workbook, or it is damaged") from None
    return sheets
