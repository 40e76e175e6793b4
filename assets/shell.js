// The menu on a phone, glossary tips, closing alerts, copying a link, and Enter beside a slider.
(() => {
  let bubble = null;

  function showTip(target) {
    bubble?.remove();
    const term = target?.closest?.("[data-tip]");
    if (!term) return;
    bubble = Object.assign(document.createElement("div"), { className: "tip", textContent: term.dataset.tip });
    bubble.setAttribute("role", "tooltip");
    document.body.append(bubble);
    const box = term.getBoundingClientRect();
    const below = box.bottom + bubble.offsetHeight + 16 < innerHeight;
    bubble.style.left = `${Math.max(8, Math.min(box.left, innerWidth - bubble.offsetWidth - 8))}px`;
    bubble.style.top = `${scrollY + (below ? box.bottom + 6 : box.top - bubble.offsetHeight - 6)}px`;
  }

  function openMenu(open) {
    document.body.classList.toggle("menu-open", open);
    document.getElementById("menu-button")?.setAttribute("aria-expanded", open);
    if (open) document.querySelector(".sidebar .nav-link")?.focus();
  }

  // The clipboard API is missing on a class's plain-HTTP server, where the older command still works.
  function copy(button) {
    const box = document.getElementById(button.dataset.copy);
    box.select();
    if (navigator.clipboard) navigator.clipboard.writeText(box.value).catch(() => document.execCommand("copy"));
    else document.execCommand("copy");
  }

  document.addEventListener("pointerover", (event) => showTip(event.target));
  document.addEventListener("focusin", (event) => showTip(event.target));
  document.addEventListener("keydown", (event) => {
    if (event.key === "Escape") showTip(null), openMenu(false);
    // A slider takes the number typed in its box only when the box loses focus.
    if (event.key === "Enter" && event.target.matches?.(".dash-range-slider-input")) event.target.blur(), event.target.focus();
  });
  document.addEventListener("click", (event) => {
    const within = (selector) => event.target.closest?.(selector);
    if (within("#menu-button")) openMenu(!document.body.classList.contains("menu-open"));
    else if (within(".sidebar a, .scrim")) openMenu(false);
    if (within("#alerts [data-close], .sidebar a")) window.dash_clientside.set_props("alerts", { children: null });
    if (within("[data-copy]")) copy(within("[data-copy]"));
    if (within(".skip")) event.preventDefault(), document.getElementById("content").focus();
  });
})();
