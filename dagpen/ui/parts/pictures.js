// Saves the chart that follows a clicked button, as it stands but on white paper.

(() => {
  if (globalThis.dagpenSavesCharts) return;  // every chart brings this script
  globalThis.dagpenSavesCharts = true;

  const INK = "#1a1a1a", RULE = "#e3e3e3", PNG_SCALE = 4, LONGEST_PNG_SIDE = 16000;
  const ON_PAPER = {
    paper_bgcolor: "white", plot_bgcolor: "white", gridcolor: RULE, tickcolor: RULE,
    zerolinecolor: "#bbb", family: "Arial, Helvetica, sans-serif",
  };

  // The page's theme is all in the chart's template; the chart's own colours suit any page.
  function forPaper(key, value) {
    if (key.endsWith("font") && value?.color) return { ...value, color: INK };
    return ON_PAPER[key] ?? value;
  }

  function save(button) {
    if (!button.isConnected) return;
    const follows = (plot) => button.compareDocumentPosition(plot) & Node.DOCUMENT_POSITION_FOLLOWING;
    const plot = [...document.querySelectorAll(".js-plotly-plot")].find(follows);
    if (!plot?.layout) return setTimeout(save, 200, button);  // still being drawn
    const { format, name } = button.dataset, { clientWidth: width, clientHeight: height } = plot;
    const template = JSON.parse(JSON.stringify(plot.layout.template ?? {}, forPaper));
    const scale = format === "png" ? Math.min(PNG_SCALE, LONGEST_PNG_SIDE / Math.max(width, height)) : 1;
    const figure = { data: plot.data, layout: { ...plot.layout, template } };
    Plotly.downloadImage(figure, { format, filename: name, width, height, scale });
  }

  addEventListener("click", ({ target }) => {
    const button = target.closest?.(".save-chart button");
    if (button) save(button);
  });
})();
