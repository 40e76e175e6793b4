// The hour cursor that all charts and pages share. It never calls the server.
(() => {
  const scuc = (window.scuc ??= {});
  const PLAY_MS = 700;
  let hours = 24;
  let timer = null;
  let pressed = null;
  scuc.hour = Number(sessionStorage.getItem("scuc-hour")) || 1;

  const plots = () => [...document.querySelectorAll(".js-plotly-plot")];
  const isHourly = (plot) => Boolean(plot?.layout?.meta?.hours && plot._fullLayout?._plots);
  const clock = (hour) => `${String(hour).padStart(2, "0")}:00`;
  const panes = (plot) => Object.values(plot._fullLayout._plots).filter((pane) => !pane.yaxis.overlaying);

  // The cursor is an element laid over the chart, so that moving it redraws nothing.
  function drawCursor(plot) {
    plot.querySelectorAll(".hour-cursor").forEach((band) => band.remove());
    plot.classList.toggle("hourly", isHourly(plot));
    if (!isHourly(plot) || scuc.hour > plot.layout.meta.hours) return;
    for (const { xaxis, yaxis } of panes(plot)) {
      const [left, right] = [xaxis.l2p(scuc.hour - 0.5), xaxis.l2p(scuc.hour + 0.5)];
      const band = document.createElement("div");
      band.className = "hour-cursor";
      band.style.cssText = `left:${xaxis._offset + left}px;width:${right - left}px;top:${yaxis._offset}px;height:${yaxis._length}px`;
      plot.append(band);
    }
  }

  function drawBar() {
    const slider = document.getElementById("hour-slider");
    if (!slider) return;
    Object.assign(slider, { max: hours, value: scuc.hour });
    const start = (scuc.hour - 1) % 24;
    const day = hours > 25 ? `day ${Math.ceil(scuc.hour / 24)}, ` : "";
    document.getElementById("hour-name").textContent = `Hour ${scuc.hour}`;
    document.getElementById("hour-clock").textContent = `${day}${clock(start)}–${clock(start + 1)}`;
  }

  scuc.setHour = (hour) => {
    scuc.hour = Math.min(Math.max(Math.round(hour), 1), hours);
    sessionStorage.setItem("scuc-hour", scuc.hour);
    drawBar();
    plots().forEach(drawCursor);
    window.dash_clientside.set_props("hour", { data: scuc.hour });
  };

  function play(on) {
    clearInterval(timer);
    timer = on ? setInterval(() => scuc.setHour((scuc.hour % hours) + 1), PLAY_MS) : null;
    document.getElementById("hour-play")?.setAttribute("aria-pressed", on);
  }

  // The horizon is the longest on show: a result may be of another length than the scenario.
  function refresh() {
    const holder = document.getElementById("hour-track");
    if (!holder) return;
    for (const plot of plots()) {
      if (plot.on && plot.scucEvents !== plot._ev) {
        plot.scucEvents = plot._ev;
        plot.on("plotly_afterplot", () => (drawCursor(plot), schedule()));
        drawCursor(plot);
      }
    }
    const stated = [...document.querySelectorAll("[data-hours]")].map((node) => Number(node.dataset.hours));
    const longest = Math.max(0, ...stated, ...plots().filter(isHourly).map((plot) => plot.layout.meta.hours));
    const isNew = !holder.firstChild;
    if (isNew) holder.innerHTML = '<input id="hour-slider" class="form-range" type="range" min="1" aria-label="Hour">';
    document.body.classList.toggle("has-hours", longest > 1);
    if (!longest && timer) play(false);
    if (isNew || (longest && longest !== hours)) {
      hours = longest || Math.max(hours, scuc.hour);
      scuc.setHour(scuc.hour);
    }
  }

  let waiting = false;
  function schedule() {
    if (waiting) return;
    waiting = true;
    requestAnimationFrame(() => ((waiting = false), refresh()));
  }
  new MutationObserver(schedule).observe(document.documentElement, { childList: true, subtree: true });

  document.addEventListener("input", (event) => {
    if (event.target.id === "hour-slider") scuc.setHour(Number(event.target.value));
  });
  document.addEventListener("click", (event) => {
    if (event.target.closest?.("#hour-play")) play(!timer);
  });
  // Plotly covers the page while a button is down, so a click on a chart is pieced together here.
  document.addEventListener("pointerdown", (event) => {
    pressed = { plot: event.target.closest?.(".js-plotly-plot"), x: event.clientX, y: event.clientY };
  }, true);
  document.addEventListener("pointerup", (event) => {
    if (!isHourly(pressed?.plot) || Math.hypot(event.clientX - pressed.x, event.clientY - pressed.y) > 6) return;
    const box = pressed.plot.getBoundingClientRect();
    for (const { xaxis, yaxis } of panes(pressed.plot)) {
      const [x, y] = [pressed.x - box.left - xaxis._offset, pressed.y - box.top - yaxis._offset];
      if (x >= 0 && x <= xaxis._length && y >= 0 && y <= yaxis._length) scuc.setHour(xaxis.p2l(x));
    }
  }, true);
})();
