// Watches Dash's requests: Solve waits for edits still on their way, a lost server is announced, and a quick solve's
// results are heard of without waiting for the next poll.
(() => {
  const send = window.fetch.bind(window);
  const pending = new Set();
  const EDIT_SETS_OUT_MS = 120;
  const EDIT_IS_OLD_MS = 300;
  let [editedAt, sentAt] = [0, 0];

  window.fetch = (address, options) => {
    const request = send(address, options);
    if (String(address).includes("_dash-update-component")) {
      sentAt = performance.now();
      const answered = request.then((response) => response.status < 500, () => false).then((reached) => {
        pending.delete(answered);
        document.body.classList.toggle("offline", !reached);
      });
      pending.add(answered);
    }
    return request;
  };

  const isSolve = (event) => event.target.closest?.("[data-solve]");
  for (const kind of ["keydown", "paste", "change", "pointerup", "click", "focusout"]) {
    document.addEventListener(kind, (event) => {
      const mayEdit = kind === "focusout" ? event.target.matches?.("input, select, textarea") : !isSolve(event);
      if (mayEdit) editedAt = performance.now();
    }, true);
  }

  document.addEventListener("click", async (event) => {
    if (event.target.closest?.("[data-reload]")) location.reload();
    if (!isSolve(event)) return;
    const hasSetOut = sentAt > editedAt && performance.now() > editedAt + EDIT_IS_OLD_MS;
    if (!hasSetOut) await new Promise((resolve) => setTimeout(resolve, EDIT_SETS_OUT_MS));
    await Promise.all(pending);
    window.dash_clientside.set_props("solve-asked", { data: Date.now() });
  });

  // Takes scuc_app.ui.runs.solve_state.
  function awaitNews(state) {
    const [job, active, output] = state?.[1] ?? [];
    if (!active) return;
    send(`/_news/${job}?seen=${output ?? ""}`)
      .then((response) => response.json())
      .then((news) => news && window.dash_clientside.set_props("solve-started", { data: Date.now() }))
      .catch(() => {});
  }
  (window.dash_clientside ??= {}).solve = { awaitNews };
})();
