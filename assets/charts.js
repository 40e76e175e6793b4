// Downloads of any chart, as an image and as data.
(() => {
  const scuc = (window.scuc ??= {});
  const ENTITIES = { "&lt;": "<", "&gt;": ">", "&amp;": "&", "&#123;": "{", "&#36;": "$" };

  // Undoes scuc_app.figures.style.label.
  const plain = (text) =>
    typeof text === "string"
      ? text.replace(/<br>/g, " ").replace(/<[^>]*>/g, "").replace(/&[#\w]+;/g, (found) => ENTITIES[found] ?? found)
      : text;

  // A spreadsheet runs text that starts like a formula; an apostrophe keeps it text.
  function cell(value) {
    if (value === null || value === undefined || Number.isNaN(value)) return "";
    if (typeof value !== "string") return String(value);
    return `"${(/^\s*[=+\-@]|^[\t\r]/.test(value) ? `'${value}` : value).replaceAll('"', '""')}"`;
  }

  function axisTitle(plot, id = "x") {
    return plot.layout[`${id[0]}axis${id.slice(1)}`]?.title?.text || id[0];
  }

  function traceRows(trace, named) {
    const along = (axis, index) => trace[axis]?.[index] ?? trace[`${axis}0`] + index * trace[`d${axis}`];
    if (trace.z) {
      return Array.from(trace.z).flatMap((row, j) =>
        Array.from(row, (value, i) => [named, along("x", i), along("y", j), value]),
      );
    }
    const length = (trace.y ?? trace.x ?? trace.values ?? []).length;
    return Array.from({ length }, (_, i) =>
      trace.values ? [named, trace.labels[i], trace.values[i]] : [named, along("x", i), along("y", i)],
    );
  }

  function rowsOf(plot) {
    const table = plot.layout.meta?.table;
    if (table) return [table.columns, ...table.data];
    const traces = plot._fullData.filter((trace) => trace.meta !== "decoration");
    const head = ["Series", axisTitle(plot, "x"), axisTitle(plot, "y")];
    const values = traces.find((trace) => trace.z);
    if (values) head.push(values.colorbar?.title?.text || "Value");
    const rows = traces.flatMap((trace) => traceRows(trace, plot.data[trace.index].name ?? ""));
    return [head, ...rows].map((row) => row.map(plain));
  }

  scuc.saveCsv = (name, rows) => {
    const text = `\ufeff${rows.map((row) => row.map(cell).join(",")).join("\r\n")}\r\n`;
    const link = document.createElement("a");
    link.href = URL.createObjectURL(new Blob([text], { type: "text/csv" }));
    link.download = `${name}.csv`;
    link.click();
    setTimeout(() => URL.revokeObjectURL(link.href), 10000);
  };

  document.addEventListener("click", (event) => {
    const button = event.target.closest?.("[data-download]");
    const panel = button?.closest(".panel");
    const plot = panel?.querySelector(".js-plotly-plot");
    if (!plot?._fullData) return;
    const title = panel.querySelector("h2")?.textContent ?? "";
    const name = title.toLowerCase().replace(/[^\p{L}\p{N}]+/gu, "-").replace(/^-|-$/g, "").slice(0, 60) || "chart";
    if (button.dataset.download === "data") scuc.saveCsv(name, rowsOf(plot));
    else {
      const size = { width: Math.max(plot.clientWidth, 800), height: plot.clientHeight };
      window.Plotly.downloadImage(plot, { format: "png", filename: name, scale: 2, ...size });
    }
  });
})();
