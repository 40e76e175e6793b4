// Dash resizes every chart that it has just drawn, and Plotly then draws it again even at the same size.
document.addEventListener("load", () => {
  const plots = window.Plotly?.Plots;
  if (!plots || plots.resize.skipsSameSize) return;
  const resize = plots.resize;
  const fits = (plot) =>
    Math.abs(plot._fullLayout?.width - plot.clientWidth) <= 1 && Math.abs(plot._fullLayout.height - plot.clientHeight) <= 1;
  plots.resize = (plot) => (fits(plot) ? Promise.resolve(plot) : resize(plot));
  plots.resize.skipsSameSize = true;
}, true);
