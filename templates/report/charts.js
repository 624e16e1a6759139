// The line charts, and what every plot shares.
const { ink, muted, rule, band } = data.colours;
const config = { responsive: true, displayModeBar: false };
const font = { family: getComputedStyle(document.body).fontFamily, size: 12, color: muted };
const byId = (id) => document.getElementById(id);
// Plotly reads tags in its labels.
const asText = (text) => text.replaceAll("&", "&amp;").replaceAll("<", "&lt;");

function axis(label, more = {}) {
  const numbers = { exponentformat: "power", minexponent: 5 };
  const title = { text: asText(label), standoff: 8 };
  return { title, automargin: true, zeroline: false, gridcolor: rule, ...numbers, ...more };
}

function trace(line) {
  return {
    x: line.x,
    y: line.y,
    name: asText(line.label),
    mode: { dots: "lines+markers", crosses: "markers" }[line.style] ?? "lines",
    line: { color: line.colour, width: 2.4, dash: line.style === "dashed" ? "6px,4px" : "solid" },
    marker: { color: line.colour, size: 6, symbol: line.style === "crosses" ? "x" : "circle" },
    hovertemplate: "%{x:.5~g}, %{y:.5~g}",
  };
}

function drawChart(element, chart) {
  const span = chart.bands.length && chart.bands.at(-1)[2] - chart.bands[0][1];
  const room = (start, end) => ((end - start) / span) * (element.clientWidth - 80);
  const bands = chart.bands.map(([name, x0, x1], index) => ({
    type: "rect", x0, x1, yref: "paper", y0: 0, y1: 1, layer: "below", line: { width: 0 },
    fillcolor: index % 2 ? "#fff0" : band,
  }));
  // A name that is too long for its stretch stands on its side within it.
  const names = chart.bands.filter(([, start, end]) => room(start, end) > 10).map(([name, start, end]) => ({
    text: asText(name), x: (start + end) / 2, yref: "paper", yanchor: "bottom", showarrow: false,
    font: { size: 11 }, ...(room(start, end) > 6.5 * name.length + 6 ? { y: 1 } : { y: 0.3, textangle: -90 }),
  }));
  const levels = Object.entries(chart.levels).map(([name, y]) => ({
    type: "line", xref: "paper", x0: 0, x1: 1, y0: y, y1: y, line: { color: muted, width: 1, dash: "dot" },
    label: { text: asText(name), textposition: "start", font: { size: 11 } },
  }));
  const scale = (isLog, dtick) => (isLog ? { type: "log", dtick, minexponent: 3 } : {});
  const layout = {
    font,
    margin: { l: 50, r: 8, t: 26, b: 40 },
    xaxis: axis(chart.x_label, { showgrid: false, linecolor: muted, ticks: "outside", nticks: 8, ...scale(chart.log_x, 1) }),
    yaxis: axis(chart.y_label, { nticks: 7, ticklabelstandoff: 4, ...scale(chart.log_y, 2) }),
    legend: { orientation: "h", x: 0, y: -0.22, yanchor: "top", maxheight: 0.25, font: { color: ink } },
    shapes: [...bands, ...levels],
    annotations: names,
  };
  Plotly.newPlot(element, chart.lines.map(trace), layout, config);
}

for (const [group, charts] of Object.entries(data.charts)) {
  charts.forEach((chart, index) => drawChart(byId(`${group}-${index}`), chart));
}
