// Saves a chart when one of the PNG and SVG buttons above it is pressed, in the dashboard and in a report.
if (!window.savesCharts) {
  window.savesCharts = true;

  const firstUpwards = (element, find) => element && (find(element) || firstUpwards(element.parentElement, find));
  const background = (element) => {
    const colour = getComputedStyle(element).backgroundColor;
    return colour !== "rgba(0, 0, 0, 0)" && colour;
  };

  document.addEventListener("click", (event) => {
    const button = event.target.closest(".chart-downloads button");
    const plot = firstUpwards(button, (element) => element.querySelector(".js-plotly-plot"));
    if (!plot) return;
    // A chart is transparent, and its text is coloured for the page behind it. A picture cannot load the page's font.
    const font = {...plot.layout.font, family: "Arial, Helvetica, sans-serif"};
    const layout = {...plot.layout, font, paper_bgcolor: firstUpwards(plot, background) || "#fff"};
    window.Plotly.downloadImage({data: plot.data, layout}, {
      format: button.value,
      filename: button.parentElement.dataset.name.replace(/[^\p{L}\p{N}]+/gu, "-"),
      width: Math.max(plot.clientWidth, 700),
      height: Math.max(plot.clientHeight, 380),
      scale: button.value === "png" ? 2 : 1,
    });
  });
}
