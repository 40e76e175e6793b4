// Watches Dash's requests: Solve waits for edits still on their way, and a lost server is announced.
(() => {
  const send = window.fetch.bind(window);
  const pending = new Set();
  const EDIT_SETS_OUT_MS = 120;

  window.fetch = (address, options) => {
    const request = send(address, options);
    if (String(address).includes("_dash-update-component")) {
      const answered = request.then((response) => response.status < 500, () => false).then((reached) => {
        pending.delete(answered);
        document.body.classList.toggle("offline", !reached);
      });
      pending.add(answered);
    }
    return request;
  };

  document.addEventListener("click", async (event) => {
    if (event.target.closest?.("[data-reload]")) location.reload();
    if (!event.target.closest?.("[data-solve]")) return;
    await new Promise((resolve) => setTimeout(resolve, EDIT_SETS_OUT_MS));
    await Promise.all(pending);
    window.dash_clientside.set_props("solve-asked", { data: Date.now() });
  });
})();
