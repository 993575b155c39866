// Fits the summary on one printed page, and draws the charts.
const PAGE = {width: 700, height: 935};  // in pixels, inside the margins of both A4 and Letter
const PLOT = {least: 330, most: 560};
const SMALLEST_TEXT = 10;

// It is measured as it will be printed, whatever the window. The plot gives way first, and then the text.
function fitSummary(summary) {
  const plot = summary.querySelector(".chart");
  summary.classList.add("as-printed");
  summary.style.width = `${PAGE.width}px`;
  if (plot) plot.style.height = `${PLOT.least}px`;
  for (let size = 14; size >= SMALLEST_TEXT; size -= 0.5) {
    summary.style.setProperty("--printed-text", `${size}px`);
    if (PAGE.height >= summary.offsetHeight) break;
  }
  const room = Math.max(0, PAGE.height - summary.offsetHeight);
  if (plot) plot.style.height = `${Math.min(PLOT.most, PLOT.least + room)}px`;
  summary.classList.remove("as-printed");
  summary.style.width = "";
}

fitSummary(document.querySelector(".summary"));
const charts = document.querySelectorAll(".chart");
for (const chart of charts) {
  const {data, layout} = JSON.parse(chart.nextElementSibling.textContent);
  const paired = chart.closest(".pair");
  const legend = data.filter((trace) => trace.showlegend).length;  // at half the width, a line for each
  chart.style.height ||= `${paired ? 250 + 19 * legend : layout.height}px`;
  delete layout.height;
  layout.font = {size: paired || PLOT.least + 60 > chart.clientHeight ? 11 : 12};
  const config = {displaylogo: false, responsive: true, showSendToCloud: false};
  Plotly.newPlot(chart, data, layout, {...config, modeBarButtons: [["zoom2d", "pan2d", "resetScale2d"]]});
}
