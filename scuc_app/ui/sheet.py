"""An editable table of the scenario: typing, pasting, adding and removing rows, and bad cells.

Every good cell is saved at once. A bad one keeps its text and its reason on the page, and is tried
again with each later edit. assets/grids.js collects edits and the clipboard.
"""

from __future__ import annotations

from dataclasses import asdict
from typing import Any

from dash import MATCH, Input, Output, State, callback, clientside_callback, ctx, dcc, html, set_props

from scuc_app.editing import cells
from scuc_app.editing.table import Column, Edit, Table, apply, pasted
from scuc_app.ui import words
from scuc_app.ui.blocks import attributes, button, notice, toolbar
from scuc_app.ui.grids import grid
from scuc_app.ui.state import TAB, Tab, alert, edit, scenario_of
from scuc_core.errors import InputError
from scuc_core.study import Study

_MOST_PROBLEMS_LISTED = 5
_sheets: dict[str, Sheet] = {}


class Sheet:
    """Shows a kind of `Table`. Make each one when its page is imported."""

    def __init__(self, name: str, kind: type[Table], noun: str = "row", most_rows: int = 12) -> None:
        self.name, self.kind, self.noun, self.most_rows = name, kind, noun, most_rows
        _sheets[name] = self

    def layout(self, study: Study, key: str | None = None) -> html.Div:
        """The table; `key` tells it which of several to show."""
        named = attributes(data_sheet=self.name)
        return html.Div(self._content(study, key), id=_id(self.name, "frame"), className="sheet", **named)

    def refresh(self, study: Study, key: str | None = None) -> None:
        """From another callback: show the study's values, and forget any bad cells."""
        set_props(_id(self.name, "grid"), {"rowData": _rows(self.kind(study, key), [])})
        set_props(_id(self.name, "pending"), {"data": []})
        set_props(_id(self.name, "problems"), {"children": None})

    def _content(self, study: Study, key: str | None) -> list[Any]:
        table = self.kind(study, key)
        options: dict[str, Any] = {
            "stopEditingWhenCellsLoseFocus": True,
            "enterNavigatesVerticallyAfterEdit": True,
            "localeText": {"noRowsToShow": "None yet"},
        }
        actions = []
        if table.growable:
            options["rowSelection"] = {"mode": "multiRow"}
            options["selectionColumnDef"] = {"pinned": "left", "width": 40}
            actions = [
                button(f"Add {self.noun}", _id(self.name, "add"), "plus-lg", size="sm"),
                button("Remove ticked", _id(self.name, "remove"), "trash3", size="sm"),
            ]
        hint = html.P("Select a cell and type, or paste a block from a spreadsheet.", className="note")
        definitions = [_definition(column, first=not n) for n, column in enumerate(table.columns())]
        return [
            html.Div(id=_id(self.name, "problems")),
            grid(
                definitions,
                _rows(table, []),
                self.most_rows,
                id=_id(self.name, "grid"),
                getRowId="params.data._row",
                dashGridOptions=options,
            ),
            toolbar([*actions, hint]),
            dcc.Store(_id(self.name, "key"), data=key),
            dcc.Store(_id(self.name, "pending"), data=[]),
            dcc.Store(_id(self.name, "send")),
        ]


def _id(name: Any, part: str) -> dict[str, Any]:
    return {"sheet": name, "part": part}


def _definition(column: Column, first: bool) -> dict[str, Any]:
    longest_word = max(len(word) for word in column.name.split())
    definition: dict[str, Any] = {
        "field": column.field,
        "headerName": column.name,
        "headerTooltip": column.help or None,
        "editable": bool(column.parse),
        "minWidth": max(72, 36 + 7 * max(longest_word, len(column.name) * 6 // 10)),
        "cellClassRules": {"bad-cell": "problem(params)", "fixed-cell": "!params.colDef.editable"},
        "tooltipValueGetter": {"function": "problem(params)"},
    }
    if first:
        definition |= {"pinned": "left", "width": 64 if column.field == "hour" else 130, "flex": 0}
    if column.parse is cells.flag:
        definition |= {"cellRenderer": "agCheckboxCellRenderer", "cellEditor": "agCheckboxCellEditor"}
        definition["suppressKeyboardEvent"] = {"function": "params.event.key == ' '"}
    elif column.choices:
        choices = {"values": [""] * column.optional + list(column.choices)}
        definition |= {"cellEditor": "agSelectCellEditor", "cellEditorParams": choices}
        definition["minWidth"] = max(definition["minWidth"], min(160, 30 + 7 * max(map(len, column.choices))))
    elif column.parse in (cells.number, cells.whole, cells.bearing) or not (column.parse or first):
        definition |= {"type": "rightAligned", "valueFormatter": {"function": "unrounded(params.value)"}}
    return definition


def _rows(table: Table, refused: list[Edit]) -> list[dict[str, Any]]:
    columns = {column.field: column for column in table.columns()}
    rows: list[dict[str, Any]] = [
        {"_row": str(n), "_problems": {}, **{field: cells.shown(row[field]) for field in columns}}
        for n, row in enumerate(table.rows())
    ]
    for cell in refused:
        rows[cell.row]["_problems"][cell.field] = cell.reason
        if columns[cell.field].parse is not cells.flag:
            rows[cell.row][cell.field] = cell.text
    return rows


def _problems(table: Table, refused: list[Edit]) -> Any:
    if not refused:
        return None
    columns, rows = table.columns(), table.rows()
    names, first = {column.field: column.name for column in columns}, columns[0]
    items = []
    for cell in refused[:_MOST_PROBLEMS_LISTED]:
        named = rows[cell.row][first.field]
        place = f"Hour {named}" if first.field == "hour" else named or f"Row {cell.row + 1}"
        items.append(html.Li([html.Strong(f"{place}, {names[cell.field]}: "), cell.reason]))
    lead = f"{words.count(len(refused), 'cell')} not saved. The earlier value holds; other edits are kept."
    return notice([lead, html.Ul(items)], "error")


clientside_callback(
    "(changes, pending) => window.scuc.collectEdits(changes, pending)",
    Output(_id(MATCH, "pending"), "data", allow_duplicate=True),
    Output(_id(MATCH, "send"), "data"),
    Input(_id(MATCH, "grid"), "cellValueChanged"),
    State(_id(MATCH, "pending"), "data"),
    prevent_initial_call=True,
)


@callback(
    Output(_id(MATCH, "grid"), "rowData"),
    Output(_id(MATCH, "pending"), "data"),
    Output(_id(MATCH, "problems"), "children"),
    Input(_id(MATCH, "send"), "data"),
    State(_id(MATCH, "pending"), "data"),
    State(_id(MATCH, "key"), "data"),
    TAB,
    prevent_initial_call=True,
)
def _save(sent: dict[str, Any], pending: list[dict[str, Any]], key: str | None, tab: Tab) -> tuple:
    kind = _sheets[ctx.triggered_id["sheet"]].kind
    edits, refused, remarks = [Edit(**cell) for cell in pending], [], []

    def change(study: Study) -> Study:
        table = kind(study, key)
        if "block" in sent:
            more, said = pasted(table, sent["block"], sent["order"], sent["field"])
            edits.extend(more)
            remarks.extend(said)
        study, bad = apply(table, edits)
        refused.extend(bad)
        return study

    table = kind(edit(tab, change).study, key)
    if remarks:
        alert(" ".join(remarks), "warning")
    return _rows(table, refused), [asdict(cell) for cell in refused], _problems(table, refused)


@callback(
    Output(_id(MATCH, "frame"), "children"),
    Input(_id(MATCH, "add"), "n_clicks"),
    Input(_id(MATCH, "remove"), "n_clicks"),
    State(_id(MATCH, "grid"), "selectedRows"),
    State(_id(MATCH, "key"), "data"),
    TAB,
    prevent_initial_call=True,
)
def _resize(_adds: int, _removes: int, ticked: list[dict] | None, key: str | None, tab: Tab) -> list[Any]:
    sheet = _sheets[ctx.triggered_id["sheet"]]
    if ctx.triggered_id["part"] == "add":
        added = edit(tab, lambda study: sheet.kind(study, key).add()).study
        content = sheet._content(added, key)
        content[1].dashGridOptions["initialState"] = {"scroll": {"top": 10**6, "left": 0}}
        return content
    if not ticked:
        raise InputError("Tick the rows to remove first.")
    positions = {int(row["_row"]) for row in ticked}
    try:
        sheet.kind(scenario_of(tab).study, key).remove(positions)
    except InputError as error:
        raise InputError(
            f"Nothing was removed, because the rest would not stand without it. {error}"
        ) from None
    scenario = edit(tab, lambda study: sheet.kind(study, key).remove(positions))
    alert(
        f"Removed {words.count(len(positions), 'row')}, and whatever named only them. Undo brings them back."
    )
    return sheet._content(scenario.study, key)
