// What grids need in the browser: formatting, collecting edits, and the clipboard.
(() => {
  const scuc = (window.scuc ??= {});
  const functions = (window.dashAgGridFunctions ??= {});

  functions.readable = (value) => {
    if (typeof value !== "number") return value ?? "";
    const digits = Math.abs(value) >= 100 ? { maximumFractionDigits: 1 } : { maximumSignificantDigits: 4 };
    return (Math.abs(value) < 1e-9 ? 0 : value).toLocaleString("en-US", digits);
  };
  functions.unrounded = (value) => String(typeof value === "number" ? Number(value.toPrecision(6)) : (value ?? ""));
  functions.problem = (params) => params.data?._problems[params.colDef.field];

  // Each request carries every edit not yet confirmed, since Dash drops an answer that a newer one overtakes.
  scuc.collectEdits = (changes, pending) => {
    const edits = (changes ?? []).map((c) => ({ row: Number(c.rowId), field: c.colId, text: String(c.value ?? "") }));
    return [[...pending, ...edits], { at: Date.now() }];
  };

  // Spreadsheets copy rows of tab-separated cells, and quote a cell that holds a tab or a line break.
  function parseBlock(text) {
    const rows = [[]];
    const cell = /(?:"((?:[^"]|"")*)"|([^\t\n]*))(\t|\n|$)/g;
    for (const [, quoted, bare, end] of text.replace(/\r\n?/g, "\n").replace(/\n+$/, "").matchAll(cell)) {
      rows.at(-1).push(quoted?.replaceAll('""', '"') ?? bare);
      if (end === "") break;
      if (end === "\n") rows.push([]);
    }
    return rows;
  }

  function focused() {
    const sheet = document.activeElement?.closest("[data-sheet]")?.dataset.sheet;
    const api = sheet && window.dash_ag_grid.getApi({ part: "grid", sheet });
    const cell = api && document.activeElement.closest(".ag-cell") && api.getFocusedCell();
    return cell ? { sheet, api, cell, editing: api.getEditingCells().length > 0 } : null;
  }

  document.addEventListener("paste", (event) => {
    const at = focused();
    const text = event.clipboardData.getData("text/plain");
    if (!at || !text || (at.editing && !/[\t\n]/.test(text.trim()))) return;
    event.preventDefault();
    at.api.stopEditing(true);
    const order = [];
    at.api.forEachNodeAfterFilterAndSort((node) => node.rowIndex >= at.cell.rowIndex && order.push(Number(node.id)));
    const data = { at: Date.now(), block: parseBlock(text), order, field: at.cell.column.getColId() };
    if (!at.cell.column.getColDef().field) data.field = at.api.getColumnDefs()[0].field;
    window.dash_clientside.set_props({ part: "send", sheet: at.sheet }, { data });
  });

  document.addEventListener("copy", (event) => {
    const at = focused();
    if (!at || at.editing) return;
    event.preventDefault();
    const row = at.api.getDisplayedRowAtIndex(at.cell.rowIndex);
    event.clipboardData.setData("text/plain", String(row.data[at.cell.column.getColId()] ?? ""));
  });
})();
