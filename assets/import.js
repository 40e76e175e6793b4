// Files above an upload's limit are turned away in the browser, before they are read or sent.
for (const type of ["change", "drop"]) {
  window.addEventListener(type, (event) => {
    const most = Number(event.target.closest?.("[data-most-bytes]")?.dataset.mostBytes);
    if (!most) return;
    const files = [...(event.dataTransfer?.files ?? event.target.files ?? [])];
    const bytes = files.reduce((sum, file) => sum + file.size, 0);
    const words = `That is ${Math.ceil(bytes / 1e6)} MB, above the limit of ${Math.floor(most / 1e6)} MB. Cut it to the days that you need.`;
    window.dash_clientside.set_props("import-refused", { children: bytes > most ? words : null });
    if (bytes <= most) return;
    event.preventDefault();
    event.stopPropagation();
    if (type === "change") event.target.value = "";
  }, true);
}
