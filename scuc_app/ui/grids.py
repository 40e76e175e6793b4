"""Tables that scroll and sort, for more rows than `blocks.table` suits."""

from __future__ import annotations

import json
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import dash_ag_grid as dag

if TYPE_CHECKING:
    import pandas as pd

ROW_PX, HEADER_PX = 32, 46


def grid(columns: list[dict], rows: list[dict], most_rows: int = 12, **props: Any) -> dag.AgGrid:
    """AG Grid in the house style. It is as tall as its rows, and scrolls beyond `most_rows`."""
    fits = len(rows) <= most_rows
    options = {"rowHeight": ROW_PX, "headerHeight": HEADER_PX, "suppressFieldDotNotation": True}
    options |= {"tooltipShowDelay": 300, "animateRows": False, "suppressMovableColumns": True}
    return dag.AgGrid(
        columnDefs=columns,
        rowData=rows,
        defaultColDef={"flex": 1, "minWidth": 96, "wrapHeaderText": True, "cellDataType": False},
        dashGridOptions={**options, "domLayout": "autoHeight" if fits else "normal"}
        | props.pop("dashGridOptions", {}),
        style={"height": None if fits else f"{HEADER_PX + ROW_PX * most_rows + 16}px"},
        className="grid",
        **props,
    )


def data_table(
    frame: pd.DataFrame, headers: Mapping[str, str] | None = None, most_rows: int = 12, **props: Any
) -> dag.AgGrid:
    """A read-only table. `headers` chooses the columns and names them."""
    names = headers or {column: str(column) for column in frame.columns}
    numeric = {"type": "rightAligned", "valueFormatter": {"function": "readable(params.value)"}}

    def look(values: pd.Series, name: str) -> dict[str, Any]:
        """Wide enough for its text, and for its heading on two lines."""
        words, is_number = name.split(), values.dtype.kind in "iuf"
        breaks = range(len(words) + 1)
        heading = min(max(len(" ".join(words[:n])), len(" ".join(words[n:]))) for n in breaks)
        longest = 0 if is_number else max(map(len, values.dropna().astype(str)), default=0)
        width = min(max(96, 30 + 7 * heading, 28 + 8 * longest), 480)
        return {"minWidth": width, **(numeric if is_number else {"tooltipField": str(values.name)})}

    columns = [
        {"field": str(column), "headerName": name, **look(frame[column], name)}
        for column, name in names.items()
    ]
    rows = json.loads(frame[list(names)].to_json(orient="records", date_format="iso"))
    return grid(columns, rows, most_rows, dashGridOptions={"enableCellTextSelection": True}, **props)
