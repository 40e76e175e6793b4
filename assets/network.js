// Draws the one-line diagram from scuc_app/figures/diagram.py's data, so that no hour needs the server.
(() => {
  const INK = "#1b2733", MUTED = "#566573", IDLE = "#9fb0bf", ALARM = "#a8290b";
  // A line's limit lies at 5/6 of its scale.
  const LINE_SCALE = [[0, "#a9bac8"], [0.45, "#4f9bcb"], [0.66, "#e6b422"], [5 / 6, "#d55e00"], [1, "#5e1500"]];
  const VOLTAGE_SCALE = [[0, "#d55e00"], [0.5, "#f6f7f8"], [1, "#0072b2"]];
  const PRICE_SCALE = [[0, "#f3f7fa"], [0.5, "#f3c567"], [1, "#b34700"]];
  const SHADES = 24;

  const figures = (value, unit, digits = 0) =>
    value === null || value === undefined ? "–"
      : `${value.toLocaleString("en-US", { minimumFractionDigits: digits, maximumFractionDigits: digits })}${unit}`;
  const percent = (share) => figures(share === null ? null : 100 * share, "%");
  const clamp = (value, low, high) => Math.min(Math.max(value, low), high);
  const extent = (values) => values.flat().reduce(
    ([low, high], v) => (v === null ? [low, high] : [Math.min(low, v), Math.max(high, v)]), [Infinity, -Infinity]);
  const indices = (list) => list.map((_, index) => index);
  const listing = (names) => (names.length > 4 ? `${names.slice(0, 3).join(", ")} and ${names.length - 3} more` : names.join(", "));

  function shade(share) {
    const next = Math.max(1, LINE_SCALE.findIndex(([stop]) => stop >= share));
    const [[from, dark], [to, light]] = [LINE_SCALE[next - 1], LINE_SCALE[next]];
    const mix = (at) => {
      const [a, b] = [dark, light].map((colour) => parseInt(colour.slice(at, at + 2), 16));
      return Math.round(a + ((b - a) * (share - from)) / (to - from));
    };
    return `rgb(${mix(1)},${mix(3)},${mix(5)})`;
  }

  // The scale holds for the whole day, so that a colour means the same in every hour.
  function colouring(data, state, by) {
    if (by === "loading") {
      const values = state.loading.map((share) => (share === null ? null : 100 * share));
      return { values, cmin: 0, cmax: 120, colorscale: LINE_SCALE, title: "Loading (%)", onLines: true };
    }
    const [low, high] = extent(data.hourly[by]);
    if (by === "temperature") {
      const cmin = Math.min(20, 10 * Math.floor(low / 10));
      const cmax = cmin + 1.2 * (Math.max(40, extent(data.branches.limit_c)[1]) - cmin);
      return { values: state.temperature, cmin, cmax, colorscale: LINE_SCALE, title: "Conductor (°C)", onLines: true };
    }
    if (by === "voltage") return { values: state.voltage, cmin: 0.9, cmax: 1.1, colorscale: VOLTAGE_SCALE, title: "Voltage (pu)" };
    const range = low <= high ? { cmin: low, cmax: Math.max(high, low + 1) } : { cmin: 0, cmax: 1 };
    return { values: state.price, ...range, colorscale: PRICE_SCALE, title: "Price ($/MWh)" };
  }

  // Positions, and `pixels`: how long a typical line is on screen, which sets sizes and the amount of text.
  function frame(data, zoom, id) {
    const box = document.getElementById(id);
    const [width, height] = [box?.clientWidth || 900, (box?.clientHeight || 520) - 60];
    const turned = width < height && (data.may_turn || data.buses.at.length <= 14);
    const at = data.buses.at.map(([x, y]) => (turned ? [y, -x] : [x, y]));
    const [xs, ys] = [0, 1].map((axis) => extent(at.map((place) => place[axis])));
    const pad = at.length > 30 ? 24 : Math.min(95, width / 5);
    const whole = Math.min((width - 2 * pad) / (xs[1] - xs[0] || 0.01), (height - 2 * pad) / (ys[1] - ys[0] || 0.01), 420);
    const range = ([low, high], size) => [(low + high - size / whole) / 2, (low + high + size / whole) / 2];
    const shown = zoom?.["xaxis.range[1]"] - zoom?.["xaxis.range[0]"];
    return { at, turned, width, pixels: shown ? width / shown : whole, x: range(xs, width), y: range(ys, height) };
  }

  function route(data, view, branch) {
    const [[x0, y0], [x1, y1]] = data.branches.ends[branch].map((bus) => view.at[bus]);
    const [dx, dy] = [x1 - x0, y1 - y0];
    const bow = (data.branches.bend[branch] * clamp(view.pixels / 6, 7, 44)) / view.pixels / (Math.hypot(dx, dy) || 1);
    const point = (t, side = bow) => [x0 + t * dx - side * dy, y0 + t * dy + side * dx];
    const bearing = (Math.atan2(dx, dy) * 180) / Math.PI;
    return { point, bearing, path: [[x0, y0], point(0.2), point(0.8), [x1, y1], [null, null]] };
  }

  const xy = (points) => ({ x: points.map((point) => point[0]), y: points.map((point) => point[1]) });
  const strokes = (paths, line) => ({ ...xy(paths.flat()), mode: "lines", line, hoverinfo: "skip" });
  const bar = (colours) => ({
    cmin: colours.cmin, cmax: colours.cmax, colorscale: colours.colorscale, showscale: true,
    colorbar: { title: { text: colours.title, side: "top" }, orientation: "h", thickness: 10, outlinewidth: 0, lenmode: "pixels", len: 260, y: 0, yanchor: "top", ypad: 0 },
  });

  function branchTraces(data, view, state, colours, chosen) {
    const { label } = data.branches;
    const routes = indices(label).map((branch) => route(data, view, branch));
    const [closed, open] = [1, 0].map((position) => indices(label).filter((b) => state.closed[b] === position));
    const width = clamp(view.pixels / 28, 1.6, 5);
    const groups = new Map();
    for (const b of closed) groups.set(colourOf(b), [...(groups.get(colourOf(b)) ?? []), b]);
    function colourOf(branch) {
      const value = colours.onLines ? colours.values[branch] : null;
      if (value === null) return IDLE;
      return shade(Math.round(SHADES * clamp((value - colours.cmin) / (colours.cmax - colours.cmin), 0, 1)) / SHADES);
    }
    const largest = Math.max(1, ...extent(data.hourly.flow).map(Math.abs));
    const arrow = (b) => clamp(view.pixels / 2.6, 13, 34) * (0.25 + 0.75 * Math.sqrt(Math.min(Math.abs(state.flow[b]) / largest, 1.3)));
    const minutes = (b) => ((state.minutes?.[b] ?? null) === null ? "" : `<br><b>${figures(state.minutes[b], " min", 1)} to limit</b>`);
    const hover = (b) => `<b>Line ${label[b]}</b><br>` + (!state.closed[b] ? "Open"
      : `${figures(Math.abs(state.flow[b]), " MW", 1)}, ${percent(state.loading[b])} of its rating` +
        (state.temperature[b] === null ? "" : `<br>${state.minutes ? "Settles at " : ""}${figures(state.temperature[b], " °C")}`) + minutes(b));
    const figure = (b) => (colours.title.includes("°C") ? figures(state.temperature[b], " °C") : percent(state.loading[b]));
    const roomy = view.pixels > 95;
    const caption = (b) => {
      if (!state.closed[b]) return `<b>${label[b]}</b> ${b === state.tripped ? "tripped" : "open"}`;
      if (roomy) return `<b>${label[b]}</b><br>${figures(Math.abs(state.flow[b]), " MW")}${state.loading[b] === null ? "" : `${view.pixels > 170 ? " · " : "<br>"}${figure(b)}`}${minutes(b)}`;
      return `<b>${figure(b)}</b>`;
    };
    const named = indices(label).filter((b) => roomy || b === chosen || (view.pixels > 25 && (!state.closed[b] || state.loading[b] > 0.98)));
    const flowing = closed.filter((b) => state.flow[b] !== 0);
    const spots = indices(label).flatMap((b) => [0.22, 0.36, 0.5, 0.64, 0.78].map((t) => [b, t]));
    const traces = [
      strokes(chosen < 0 ? [] : [routes[chosen].path], { color: "rgba(11,98,160,0.16)", width: width + 13 }),
      strokes(open.map((b) => routes[b].path), { color: MUTED, width: Math.min(width, 2), dash: "dot" }),
      ...[...groups].map(([color, members]) => strokes(members.map((b) => routes[b].path), { color, width })),
      {
        ...xy(flowing.map((b) => routes[b].point(0.5))), mode: "markers", hoverinfo: "skip",
        marker: {
          symbol: "triangle-up", size: flowing.map((b) => 0.75 * arrow(b)), color: flowing.map(colourOf), opacity: 1, line: { width: 0 },
          angle: flowing.map((b) => ((routes[b].bearing + (state.flow[b] < 0 ? 360 : 540)) % 360) - 180),
        },
      },
      {
        ...xy(open.map((b) => routes[b].point(0.5))), mode: "markers", hoverinfo: "skip",
        marker: { symbol: "square-x", size: clamp(view.pixels / 5, 11, 18), color: "white", line: { color: ALARM, width: 2 } },
      },
      {
        ...xy(spots.map(([b, t]) => routes[b].point(t))), mode: "markers", marker: { size: 10, opacity: 0 },
        customdata: spots.map(([b]) => b), hovertext: spots.map(([b]) => hover(b)), hoverinfo: "text",
      },
    ];
    const annotations = named.map((b) => {
      const [x, y] = routes[b].point(0.5);
      const level = Math.abs(Math.sin((routes[b].bearing * Math.PI) / 180)) > 0.6;
      const side = (data.branches.bend[b] ? Math.sign(level ? y - routes[b].point(0.5, 0)[1] : x - routes[b].point(0.5, 0)[0]) : 0) || 1;
      const gap = side * (roomy ? 13 : 6);
      const place = level ? { yshift: gap, yanchor: side > 0 ? "bottom" : "top" } : { xshift: gap, xanchor: side > 0 ? "left" : "right" };
      const font = { size: view.pixels > 170 ? 13 : 11, color: state.closed[b] && !minutes(b) ? INK : ALARM };
      return { x, y, ...place, text: caption(b), showarrow: false, font, bgcolor: "rgba(255,255,255,0.8)", borderpad: 0 };
    });
    return { traces, annotations };
  }

  function nodeTraces(data, view, state, colours) {
    const { sources, buses } = data;
    const roomy = view.pixels > 95;
    const size = clamp(view.pixels / 2.4, 6, roomy ? 32 : 19);
    const angles = sources.angle.map((angle) => angle - (view.turned ? Math.PI / 2 : 0));
    const reach = (size * (roomy ? 1.5 : 0.95)) / view.pixels;
    const places = sources.bus.map((bus, s) => [view.at[bus][0] + reach * Math.cos(angles[s]), view.at[bus][1] + reach * Math.sin(angles[s])]);
    const most = Math.max(1, extent(data.hourly.output)[1]);
    const running = (s) => (state.on[s] ? figures(state.output[s], " MW") : "stopped");
    const unserved = (bus) => state.shed[bus] + (state.lost?.[bus] ?? 0);
    const painted = !colours.onLines && !colours.values.includes(null);
    const value = (bus) => (colours.title.includes("pu") ? figures(state.voltage[bus], " pu", 3) : `&#36;${figures(state.price[bus], "", 2)}`);
    const hover = (bus) => [
      `<b>Bus ${buses.label[bus]}</b>`, `Load ${figures(state.load[bus], " MW", 1)}`,
      unserved(bus) > 0 && `<b>${figures(unserved(bus), " MW", 1)} not served</b>`,
      `Voltage ${figures(state.voltage[bus], " pu", 3)}`, state.price[bus] !== null && `Price &#36;${figures(state.price[bus], "/MWh", 2)}`,
    ].filter(Boolean).join("<br>");
    const short = buses.name.every((name) => name.length <= 3);
    const note = (bus) => [
      !short && view.pixels > 45 && `<b>${buses.label[bus]}</b>`, roomy && painted && value(bus),
      roomy && state.load[bus] > 0 && `load ${figures(state.load[bus], " MW")}`, roomy && unserved(bus) > 0 && `<b>${figures(unserved(bus), " MW")} lost</b>`,
    ].filter(Boolean).join("<br>");
    const traces = [
      strokes(places.map((place, s) => [view.at[sources.bus[s]], place, [null, null]]), { color: IDLE, width: roomy ? 2 : 1 }),
      {
        ...xy(places), mode: roomy ? "markers+text" : "markers", hoverinfo: "text", cliponaxis: false,
        hovertext: sources.label.map((name, s) => `<b>${name}</b><br>${running(s)}`),
        text: sources.label.map((name, s) => `<b>${name}</b><br>${running(s)}`),
        textposition: angles.map((angle) => (Math.sin(angle) >= -0.1 ? "top center" : "bottom center")),
        textfont: { size: view.pixels > 170 ? 13 : 11, color: state.on.map((on) => (on ? INK : ALARM)) },
        marker: {
          symbol: state.on.map((on) => (on ? "circle" : "circle-x")), opacity: 1,
          size: state.output.map((mw, s) => size * (state.on[s] ? 0.45 + 0.5 * Math.sqrt(Math.abs(mw) / most) : 0.55)),
          color: state.on.map((on, s) => (!on ? "white" : roomy ? sources.colour[s] : "#009e73")),
          line: { width: state.on.map((on) => (on ? 0 : roomy ? 2 : 1)), color: MUTED },
        },
      },
      {
        ...xy(view.at), mode: short && size >= 14 ? "markers+text" : "markers", text: buses.label, hoverinfo: "text",
        hovertext: indices(view.at).map(hover), textfont: { size: Math.max(9, size * 0.47), color: INK, weight: 600 },
        marker: {
          symbol: "square", size, opacity: 1, ...(painted ? { ...bar(colours), showscale: false, color: colours.values } : { color: "white" }),
          line: { width: indices(view.at).map((bus) => (unserved(bus) > 0 ? 4 : roomy ? 2 : 1)), color: indices(view.at).map((bus) => (unserved(bus) > 0 ? ALARM : INK)) },
        },
      },
    ];
    const annotations = indices(view.at).filter(note).map((bus) => {
      const free = buses.angle[bus] - (view.turned ? Math.PI / 2 : 0);
      const [across, up] = [Math.cos(free), Math.sin(free)];
      return {
        x: view.at[bus][0], y: view.at[bus][1], text: note(bus), showarrow: false, borderpad: 0, xshift: across * size * 0.75, yshift: up * size * 0.75,
        xanchor: Math.abs(across) < 0.4 ? "center" : across > 0 ? "left" : "right", yanchor: Math.abs(up) < 0.4 ? "middle" : up > 0 ? "bottom" : "top",
        font: { size: view.pixels > 170 ? 12 : 11, color: unserved(bus) > 0 ? ALARM : MUTED },
      };
    });
    return { traces, annotations };
  }

  function describe(data, state, hour) {
    const { name } = data.branches;
    const worst = state.loading.indexOf(extent(state.loading)[1]);
    const open = name.filter((_, b) => !state.closed[b]);
    const stopped = data.sources.name.filter((_, s) => !state.on[s]);
    return [
      state.minutes ? `Hour ${hour}, just after line ${name[state.tripped]} trips.` : `Hour ${hour}.`,
      `The load is ${figures(state.load.reduce((sum, mw) => sum + mw, 0), " MW")}.`,
      worst >= 0 && `Most loaded: line ${name[worst]}, at ${percent(state.loading[worst])}.`,
      open.length && `Open: ${listing(open)}.`, stopped.length && `Stopped: ${listing(stopped)}.`,
    ].filter(Boolean).join(" ");
  }

  function draw(wanted, by, run, zoom, { box, runs }, line = null, trip = null) {
    const data = runs[Number(run)];
    const hour = clamp(wanted ?? 1, 1, data.hourly.flow.length);
    const state = Object.fromEntries(Object.entries(data.hourly).map(([key, hours]) => [key, hours[hour - 1]]));
    if (trip?.hour === hour) Object.assign(state, trip.state, { tripped: trip.branch });
    const [view, colours] = [frame(data, zoom, box), colouring(data, state, by)];
    const parts = [branchTraces(data, view, state, colours, line === null ? -1 : Number(line)), nodeTraces(data, view, state, colours)];
    const legend = { x: [null], y: [null], mode: "markers", marker: { ...bar(colours), color: [colours.cmin] }, hoverinfo: "skip" };
    const table = {
      columns: ["Hour", "Line", "Closed", "Flow (MW)", "Loading", "Temperature (C)"],
      data: data.branches.name.map((name, b) => [hour, name, state.closed[b], state.flow[b], state.loading[b], state.temperature[b]]),
    };
    const fixedrange = view.at.length <= 14;
    const layout = {
      template: data.template, showlegend: false, hovermode: "closest", hoverdistance: 24, dragmode: fixedrange ? false : "pan",
      uirevision: box, margin: { l: 0, r: 0, t: 0, b: 60 }, meta: { table, hour },
      xaxis: { visible: false, range: view.x, fixedrange }, yaxis: { visible: false, range: view.y, fixedrange, scaleanchor: "x" },
      annotations: parts.flatMap((part) => part.annotations),
    };
    return [{ data: [...parts.flatMap((part) => part.traces), legend], layout }, describe(data, state, hour)];
  }

  window.dash_clientside ??= {};
  window.dash_clientside.network = {
    draw,
    choose: (click) => {
      const branch = click?.points?.[0]?.customdata;
      return branch === undefined ? window.dash_clientside.no_update : String(branch);
    },
    // The chosen line's facts come ready for every hour.
    facts: (hour, byHour) => {
      const now = byHour[clamp(hour ?? 1, 1, byHour.length) - 1];
      const element = (type, children) => ({ namespace: "dash_html_components", type, props: { children } });
      const rows = now.rows.flatMap(([name, value]) => [element("Dt", name), element("Dd", value)]);
      return [`As scheduled in hour ${now.hour}`, rows, !now.closed, now.lab ?? "/lab", now.lab ? {} : { display: "none" }];
    },
  };
})();
