// Draws the one-line diagram from scuc_app/figures/diagram.py's data, so that no hour needs the server.
// The plot's units are pixels, as they are when the whole network is in view.
(() => {
  const INK = "#1b2733", MUTED = "#566573", IDLE = "#9fb0bf", ALARM = "#a8290b";
  // A line's limit lies at 5/6 of its scale.
  const LINE_SCALE = [[0, "#93a7b8"], [0.45, "#3f8fc4"], [0.66, "#e6b422"], [5 / 6, "#d55e00"], [1, "#5e1500"]];
  const VOLTAGE_SCALE = [[0, "#f08a3c"], [0.5, "#f6f7f8"], [1, "#4aa0d8"]];
  const PRICE_SCALE = [[0, "#f3f7fa"], [0.5, "#f3c567"], [1, "#e8712a"]];
  const SHADES = 24, LEGEND_PX = 56, SMALL_NETWORK = 14, MOST_STRETCH = 1.7, MOST_CAPTIONS = 150;

  const figures = (value, unit, digits = 0) =>
    value === null || value === undefined ? "–"
      : `${value.toLocaleString("en-US", { minimumFractionDigits: digits, maximumFractionDigits: digits })}${unit}`;
  const percent = (share) => figures(share === null ? null : 100 * share, "%");
  const price = (value, unit) => `${value < 0 ? "−" : ""}&#36;${figures(Math.abs(value), unit, 2)}`;
  const clamp = (value, low, high) => Math.min(Math.max(value, low), high);
  const extent = (values) => values.flat().reduce(
    ([low, high], v) => (v === null ? [low, high] : [Math.min(low, v), Math.max(high, v)]), [Infinity, -Infinity]);
  const indices = (list) => list.map((_, index) => index);
  const listing = (names) => (names.length > 4 ? `${names.slice(0, 3).join(", ")} and ${names.length - 3} more` : names.join(", "));
  const xy = (points) => ({ x: points.map((point) => point[0]), y: points.map((point) => point[1]) });
  const strokes = (paths, line) => ({ ...xy(paths.flat()), mode: "lines", line, hoverinfo: "skip" });

  function shade(share) {
    const next = Math.max(1, LINE_SCALE.findIndex(([stop]) => stop >= share));
    const [[from, dark], [to, light]] = [LINE_SCALE[next - 1], LINE_SCALE[next]];
    const mix = (at) => {
      const [a, b] = [dark, light].map((colour) => parseInt(colour.slice(at, at + 2), 16));
      return Math.round(a + ((b - a) * (share - from)) / (to - from));
    };
    return `rgb(${mix(1)},${mix(3)},${mix(5)})`;
  }

  // The scale holds for every hour and run, so that a colour always means the same.
  function colouring(runs, state, by) {
    if (by === "loading") {
      const values = state.loading.map((share) => (share === null ? null : 100 * share));
      return { by, values, cmin: 0, cmax: 120, colorscale: LINE_SCALE, title: "Loading (%)", onLines: true };
    }
    const [low, high] = extent(runs.flatMap((run) => run.hourly[by]));
    if (by === "temperature") {
      const cmin = Math.min(20, 10 * Math.floor(low / 10));
      const cmax = cmin + 1.2 * (Math.max(40, extent(runs.map((run) => run.branches.limit_c))[1]) - cmin);
      return { by, values: state.temperature, cmin, cmax, colorscale: LINE_SCALE, title: "Conductor (°C)", onLines: true };
    }
    if (by === "voltage") return { by, values: state.voltage, cmin: 0.9, cmax: 1.1, colorscale: VOLTAGE_SCALE, title: "Voltage (pu)" };
    const range = low <= high ? { cmin: low, cmax: Math.max(high, low + 1) } : { cmin: 0, cmax: 1 };
    return { by, values: state.price, ...range, colorscale: PRICE_SCALE, title: "Price ($/MWh)" };
  }

  // Positions, and `pixels`: how long a typical line is on screen, which sets sizes and the amount of text.
  function frame(data, zoom, id) {
    const box = document.getElementById(id);
    const [width, height] = [box?.clientWidth || 900, (box?.clientHeight || 520) - LEGEND_PX];
    const small = data.buses.at.length <= SMALL_NETWORK;
    const spread = (places) => [0, 1].map((axis) => extent(places.map((place) => place[axis])));
    const [wide, tall] = spread(data.buses.at).map(([low, high]) => high - low);
    const turned = width < height && wide > tall && (data.may_turn || small);
    const places = data.buses.at.map(([x, y]) => (turned ? [y, -x] : [x, y]));
    const ends = spread(places);
    const pads = small ? [Math.min(115, width / 4), 84] : [26, 26];
    const fits = [width, height].map((size, axis) => (size - 2 * pads[axis]) / (ends[axis][1] - ends[axis][0] || 0.01));
    const scales = fits.map((fit) => Math.min(fit, MOST_STRETCH * Math.min(...fits), 460));
    const at = places.map((place) => place.map((value, axis) => (value - (ends[axis][0] + ends[axis][1]) / 2) * scales[axis]));
    const range = (axis, size) => (zoom?.[`${axis}axis.range[0]`] === undefined ? [-size / 2, size / 2] : [0, 1].map((end) => zoom[`${axis}axis.range[${end}]`]));
    const [x, y] = [range("x", width), range("y", height)];
    const scale = width / (x[1] - x[0]);
    const pixels = scale * Math.sqrt(scales[0] * scales[1]);
    const roomy = pixels > (small ? 95 : 150);
    const font = width > 900 && pixels > 200 ? 16 : pixels > 170 && width > 450 ? 13 : 11;
    const busSize = roomy ? clamp(pixels / 6, 22, 2.4 * font) : clamp(pixels / 2.8, 5, 20);
    const turn = (angle) => Math.atan2(scales[1] * Math.sin(angle - turned * Math.PI / 2), scales[0] * Math.cos(angle - turned * Math.PI / 2));
    return { at, small, width, height, x, y, scale, pixels, roomy, font, busSize, turn };
  }

  function route(data, view, branch) {
    const [[x0, y0], [x1, y1]] = data.branches.ends[branch].map((bus) => view.at[bus]);
    const [dx, dy] = [x1 - x0, y1 - y0];
    const length = view.scale * (Math.hypot(dx, dy) || 1);
    const bow = (data.branches.bend[branch] * clamp(view.pixels / 6, 7, 64)) / length;
    const point = (t, side = bow * Math.min(1, 5 * t, 5 - 5 * t)) => [x0 + t * dx - side * dy, y0 + t * dy + side * dx];
    return { point, length, heading: Math.atan2(dy, dx), path: [...[0, 0.2, 0.8, 1].map((t) => point(t)), [null, null]] };
  }

  const bar = (colours) => ({
    cmin: colours.cmin, cmax: colours.cmax, colorscale: colours.colorscale, showscale: true,
    colorbar: { title: { text: colours.title, side: "top", font: { size: 12 } }, orientation: "h", thickness: 9, outlinewidth: 0, lenmode: "pixels", len: 260, y: 0, yanchor: "top", ypad: 0 },
  });

  function branchParts(data, view, state, colours, chosen) {
    const { label } = data.branches;
    const routes = indices(label).map((branch) => route(data, view, branch));
    const [closed, open] = [1, 0].map((position) => indices(label).filter((b) => state.closed[b] === position));
    const width = clamp(view.pixels / 22, 1.5, 5);
    const level = (b) => (!colours.onLines || colours.values[b] === null ? -1
      : Math.round(SHADES * clamp((colours.values[b] - colours.cmin) / (colours.cmax - colours.cmin), 0, 1)));
    const colourAt = (step) => (step < 0 ? IDLE : shade(step / SHADES));
    const levels = [...new Set(closed.map(level))].sort((a, b) => a - b);
    const largest = Math.max(1, ...extent(data.hourly.flow).map(Math.abs));
    const arrow = (b) => clamp(view.pixels / 2.6, 14, 30) * (0.35 + 0.65 * Math.sqrt(Math.min(Math.abs(state.flow[b]) / largest, 1.3)));
    const minutes = (b) => (state.minutes?.[b] ?? null) !== null && `<b>${figures(state.minutes[b], " min", 1)} to limit</b>`;
    const hover = (b) => [
      `<b>Line ${label[b]}</b>`,
      state.closed[b] ? `${figures(Math.abs(state.flow[b]), " MW", 1)}${state.loading[b] === null ? "" : `, ${percent(state.loading[b])} of its rating`}` : "Open",
      state.temperature[b] !== null && `${state.minutes ? "Settles at " : ""}${figures(state.temperature[b], " °C")}`, minutes(b),
    ].filter(Boolean).join("<br>");
    const figure = (b) => (colours.by === "temperature" ? state.temperature[b] !== null && figures(state.temperature[b], " °C") : state.loading[b] !== null && percent(state.loading[b]));
    const lines = (b) => {
      const name = `<b>${label[b]}</b>`, flow = figures(Math.abs(state.flow[b]), " MW");
      if (!state.closed[b]) return [`${name} ${b === state.tripped ? "tripped" : "open"}`];
      if (!view.roomy) return [`${name} ${figure(b) || ""}`, minutes(b)];
      if (view.font > 11) return [!data.branches.obvious[b] && name, [flow, figure(b)].filter(Boolean).join(" · "), minutes(b)];
      return [`${data.branches.obvious[b] ? "" : name} ${figure(b) || ""}`.trim(), flow, minutes(b)];
    };
    const urgent = (b) => b === chosen || Boolean(minutes(b)) || b === state.tripped;
    const notable = (b) => !state.closed[b] || state.loading[b] > 0.98;
    const named = indices(label).filter((b) => urgent(b) || view.pixels > 80 || (view.pixels > 20 && notable(b)))
      .sort((a, b) => (view.small ? 0 : urgent(b) - urgent(a) || notable(b) - notable(a) || state.loading[b] - state.loading[a]));
    const flowing = closed.filter((b) => state.flow[b] !== 0);
    const spots = indices(label).flatMap((b) => (view.roomy ? [0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8] : [0.35, 0.5, 0.65]).map((t) => [b, t]));
    const traces = [
      strokes(chosen < 0 ? [] : [routes[chosen].path], { color: "rgba(11,98,160,0.2)", width: width + 13 }),
      strokes(open.map((b) => routes[b].path), { color: MUTED, width: Math.min(width, 2), dash: "dot" }),
      ...levels.map((step) => strokes(closed.filter((b) => level(b) === step).map((b) => routes[b].path), { color: colourAt(step), width: width + (step > 0.75 * SHADES) })),
      {
        // The symbol hangs from its tip, so it is moved forward by half its length.
        ...xy(flowing.map((b) => routes[b].point(0.5 + (Math.sign(state.flow[b]) * arrow(b)) / 2 / routes[b].length))), mode: "markers", hoverinfo: "skip",
        marker: {
          symbol: "arrow", size: flowing.map(arrow), color: flowing.map((b) => colourAt(level(b))), opacity: 1, line: { width: 0 },
          angle: flowing.map((b) => ((630 - (routes[b].heading * 180) / Math.PI + (state.flow[b] < 0 ? 180 : 0)) % 360) - 180),
        },
      },
      {
        ...xy(open.map((b) => routes[b].point(0.5))), mode: "markers", hoverinfo: "skip",
        marker: { symbol: "square-x", size: clamp(view.pixels / 5, 10, 18), color: "white", line: { color: ALARM, width: 2 } },
      },
      {
        ...xy(spots.map(([b, t]) => routes[b].point(t))), mode: "markers", marker: { size: 10, opacity: 0 },
        customdata: spots.map(([b]) => b), hovertext: spots.map(([b]) => hover(b)), hoverinfo: "text",
      },
    ];
    const captions = named.map((b) => ({
      lines: lines(b), needed: urgent(b) || notable(b), colour: state.closed[b] && !minutes(b) ? INK : ALARM, gap: view.roomy ? 14 : 7,
      options: [0.5, 0.35, 0.65].flatMap((t) => [1, -1].map((side) => [routes[b].point(t), routes[b].heading + (side * Math.PI) / 2])),
    }));
    const obstacles = routes.flatMap(({ point }) => indices(Array(9).fill()).map((n) => [point((n + 1) / 10), 4, view.pixels > 80 ? 4 : 0.5]));
    obstacles.push(...open.map((b) => [routes[b].point(0.5), 10, 10]));
    return { traces, captions, obstacles };
  }

  function nodeParts(data, view, state, colours) {
    const { sources, buses } = data;
    const { roomy, busSize: size } = view;
    const angles = sources.angle.map(view.turn);
    const reach = (size * (roomy ? 1.4 : 0.9)) / view.scale;
    const places = sources.bus.map((bus, s) => [view.at[bus][0] + reach * Math.cos(angles[s]), view.at[bus][1] + reach * Math.sin(angles[s])]);
    const most = Math.max(1, extent(data.hourly.output)[1]);
    const sizes = state.output.map((mw, s) => size * (state.on[s] ? 0.4 + 0.5 * Math.sqrt(Math.abs(mw) / most) : 0.55));
    const running = (s) => [`<b>${sources.label[s]}</b>`, state.on[s] ? figures(state.output[s], " MW") : "stopped"];
    const unserved = (bus) => state.shed[bus] + (state.lost?.[bus] ?? 0);
    const painted = !colours.onLines && colours.values.some((value) => value !== null);
    const value = (bus) => colours.values[bus] !== null && `<b>${colours.by === "voltage" ? figures(state.voltage[bus], " pu", 3) : price(state.price[bus], "")}</b>`;
    const hover = (bus) => [
      `<b>Bus ${buses.label[bus]}</b>`, `Load ${figures(state.load[bus], " MW", 1)}`,
      unserved(bus) > 0 && `<b>${figures(unserved(bus), " MW", 1)} not served</b>`,
      data.is_ac && `Voltage ${figures(state.voltage[bus], " pu", 3)}`, state.price[bus] !== null && `Price ${price(state.price[bus], "/MWh")}`,
    ].filter(Boolean).join("<br>");
    const short = buses.name.every((name) => name.length <= 3);
    const note = (bus) => [
      !short && view.pixels > 45 && `<span style="color:${INK}"><b>${buses.label[bus]}</b></span>`, roomy && painted && value(bus),
      roomy && state.load[bus] > 0 && `load ${figures(state.load[bus], " MW")}`, roomy && unserved(bus) > 0 && `<b>${figures(unserved(bus), " MW")} lost</b>`,
    ];
    const traces = [
      strokes(places.map((place, s) => [view.at[sources.bus[s]], place, [null, null]]), { color: IDLE, width: roomy ? 2 : 1 }),
      {
        ...xy(places), mode: "markers", hoverinfo: "text", hovertext: indices(places).map((s) => running(s).join("<br>")),
        marker: {
          symbol: state.on.map((on) => (on ? "circle" : "circle-x")), opacity: 1, size: sizes,
          color: state.on.map((on, s) => (!on ? "white" : view.small ? sources.colour[s] : "#009e73")),
          line: { width: state.on.map((on) => (on ? 0 : roomy ? 2 : 1)), color: MUTED },
        },
      },
      {
        ...xy(view.at), mode: short && size >= 13 ? "markers+text" : "markers", text: buses.label, hoverinfo: "text",
        hovertext: indices(view.at).map(hover), textfont: { size: Math.max(9, size * 0.47), color: INK, weight: roomy ? 600 : 400 },
        marker: {
          symbol: "square", size, opacity: 1, ...(painted ? { ...bar(colours), showscale: false, color: colours.values } : { color: "white" }),
          line: { width: indices(view.at).map((bus) => (unserved(bus) > 0 ? 4 : roomy ? 2 : 1)), color: indices(view.at).map((bus) => (unserved(bus) > 0 ? ALARM : roomy ? INK : IDLE)) },
        },
      },
    ];
    const around = (place, first) => [0, 1, -1, 2, -2, 3, -3, 4].map((step) => [place, first + (step * Math.PI) / 4]);
    const captions = [
      ...indices(roomy ? places : []).map((s) => ({ lines: running(s), colour: state.on[s] ? INK : ALARM, gap: sizes[s] / 2 + 3, options: around(places[s], angles[s]) })),
      ...indices(view.at).map((bus) => ({ lines: note(bus), colour: unserved(bus) > 0 ? ALARM : painted ? INK : MUTED, gap: 0.75 * size, options: around(view.at[bus], view.turn(buses.angle[bus])) })),
    ];
    const obstacles = [...view.at.map((place) => [place, size / 2, 4]), ...places.map((place, s) => [place, sizes[s] / 2, 4])];
    return { traces, captions, obstacles };
  }

  // Each caption in view takes the place, of those offered, at which it hides the least. In a large
  // network, one that would still hide something is left to the hover, unless it is needed.
  function annotate(parts, view) {
    const screen = ([x, y]) => [(x - view.x[0]) * view.scale, (y - view.y[0]) * view.scale];
    const inView = (place) => screen(place).every((value, axis) => value > -20 && value < [view.width, view.height][axis] + 20);
    const shared = (a, b) => Math.max(0, Math.min(a.x + a.w, b.x + b.w) - Math.max(a.x - a.w, b.x - b.w)) * Math.max(0, Math.min(a.y + a.h, b.y + b.h) - Math.max(a.y - a.h, b.y - b.h));
    const page = { x: view.width / 2, y: view.height / 2, w: view.width / 2, h: view.height / 2 };
    const taken = parts.flatMap((part) => part.obstacles).filter(([place]) => inView(place)).map(([place, half, weight]) => {
      const [x, y] = screen(place);
      return { x, y, w: half, h: half, weight };
    });
    const wanted = (view.small ? [...parts].reverse() : parts).flatMap((part) => part.captions).filter(({ lines, options }) => lines.some(Boolean) && inView(options[0][0]));
    return wanted.slice(0, MOST_CAPTIONS).flatMap(({ lines, needed, colour, gap, options }) => {
      const text = lines.filter(Boolean);
      const letters = Math.max(...text.map((line) => line.replace(/<[^>]*>/g, "").replace(/&[^;]*;/g, "_").length));
      const [w, h] = [0.28 * view.font * letters + 2, 0.65 * view.font * text.length + 1];
      const boxes = options.map(([place, angle], rank) => {
        const [across, up] = [Math.cos(angle), Math.sin(angle)];
        const reach = gap + 0.5 * (Math.abs(across) * w + Math.abs(up) * h + Math.min(w / Math.abs(across), h / Math.abs(up)));
        const box = { x: screen(place)[0] + across * reach, y: screen(place)[1] + up * reach, w, h, weight: 5 };
        const hidden = taken.reduce((sum, other) => sum + other.weight * shared(box, other), 8 * (4 * w * h - shared(box, page)));
        const inwards = across * place[0] + up * place[1] < -1;
        return { box, place, hidden, shift: [across * reach, up * reach], cost: hidden + 12 * rank + 30 * inwards };
      });
      const { box, place, shift, hidden } = boxes.reduce((best, next) => (next.cost < best.cost ? next : best));
      if (hidden > 150 && !needed && !view.small) return [];
      taken.push(box);
      return {
        x: place[0], y: place[1], xshift: shift[0], yshift: shift[1], xanchor: "center", yanchor: "middle", text: text.join("<br>"),
        showarrow: false, borderpad: 0, font: { size: view.font, color: colour }, bgcolor: "rgba(255,255,255,0.85)",
      };
    });
  }

  function describe(data, state, hour) {
    const { name } = data.branches;
    const most = extent(state.loading)[1], worst = state.loading.indexOf(most);
    const open = name.filter((_, b) => !state.closed[b]);
    const stopped = data.sources.name.filter((_, s) => !state.on[s]);
    const rating = state.minutes && state.temperature[worst] !== null ? " of its dynamic rating" : "";
    return [
      state.minutes ? `Hour ${hour}, just after line ${name[state.tripped]} trips.` : `Hour ${hour}.`,
      `The load is ${figures(state.load.reduce((sum, mw) => sum + mw, 0), " MW")}.`,
      worst >= 0 && `Most loaded: line ${name[worst]}, at ${percent(most)}${rating}.`,
      open.length && `Open: ${listing(open)}.`, stopped.length && `Stopped: ${listing(stopped)}.`,
    ].filter(Boolean).join(" ");
  }

  // Plotly reports only the latest change of view, so the ranges that the user chose are kept here.
  const zooms = new WeakMap();
  function zoomOf(box, change) {
    const plot = document.getElementById(box);
    if (!plot) return null;
    if (change && "xaxis.range[0]" in change) zooms.set(plot, change);
    else if (!change?.autosize) zooms.delete(plot);
    return zooms.get(plot);
  }

  function draw(wanted, by, run, change, _size, { box, runs }, line = null, trip = null) {
    const data = runs[Number(run)];
    const hour = clamp(wanted ?? 1, 1, data.hourly.flow.length);
    const state = Object.fromEntries(Object.entries(data.hourly).map(([key, hours]) => [key, hours[hour - 1]]));
    if (trip?.hour === hour) Object.assign(state, trip.state, { tripped: trip.branch });
    const [view, colours] = [frame(data, zoomOf(box, change), box), colouring(runs, state, by)];
    const parts = [branchParts(data, view, state, colours, line === null ? -1 : Number(line)), nodeParts(data, view, state, colours)];
    const legend = { x: [null], y: [null], mode: "markers", marker: { ...bar(colours), color: [colours.cmin] }, hoverinfo: "skip" };
    const table = colours.onLines ? {
      columns: ["Hour", "Line", "Closed", "Flow (MW)", "Loading", state.minutes ? "Settles at (C)" : "Temperature (C)"],
      data: data.branches.name.map((name, b) => [hour, name, state.closed[b], state.flow[b], state.loading[b], state.temperature[b]]),
    } : {
      columns: ["Hour", "Bus", "Load (MW)", "Voltage (pu)", "Price ($/MWh)"],
      data: data.buses.name.map((name, bus) => [hour, name, state.load[bus], state.voltage[bus], state.price[bus]]),
    };
    const axis = (range) => ({ visible: false, range: [...range], fixedrange: view.small });
    const layout = {
      template: data.template, showlegend: false, hovermode: "closest", hoverdistance: 24, dragmode: view.small ? false : "pan",
      margin: { l: 0, r: 0, t: 0, b: LEGEND_PX, autoexpand: false }, meta: { table, hour },
      xaxis: axis(view.x), yaxis: axis(view.y), annotations: annotate(parts, view),
    };
    return [{ data: [...parts.flatMap((part) => part.traces), legend], layout }, describe(data, state, hour)];
  }

  // A step in centres on the chosen line, if it is in view.
  document.addEventListener("click", (event) => {
    const button = event.target.closest?.("[data-zoom]");
    const box = button?.closest(".panel").querySelector(".dash-graph");
    const plot = box?.querySelector(".js-plotly-plot");
    if (!plot?.data) return;
    const step = Number(button.dataset.zoom), change = {};
    for (const axis of step ? ["x", "y"] : []) {
      const [low, high] = plot.layout[`${axis}axis`].range, chosen = plot.data[0][axis][1];
      const middle = step > 1 && chosen > low && chosen < high ? chosen : (low + high) / 2;
      [-1, 1].forEach((side, end) => (change[`${axis}axis.range[${end}]`] = middle + (side * (high - low)) / 2 / step));
    }
    window.dash_clientside.set_props(box.id, { relayoutData: change });
  });

  let resizing = null;
  addEventListener("resize", () => {
    clearTimeout(resizing);
    resizing = setTimeout(() => {
      for (const { id, clientWidth, clientHeight } of document.querySelectorAll(".dash-graph[id$='-diagram']")) {
        window.dash_clientside.set_props(`${id}-size`, { data: `${clientWidth} ${clientHeight}` });
      }
    }, 150);
  });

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
