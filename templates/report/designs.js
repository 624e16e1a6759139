// The design through the iterations, with a cursor on the charts of the history.
const designs = data.designs;
const designReel = decode(designs.frames);
const mixtureScale = {
  range: [0, 1],
  colours: Array.from({ length: designs.steps + 1 }, (_, n) => [n / designs.steps, designs.colours[n] ?? "#ffffff"]),
  label: (value) => asText(designs.labels[Math.round(value * designs.steps)]),
};
const histories = data.charts.convergence.map((_, index) => byId(`convergence-${index}`));
const fixedShapes = histories.map((chart) => [...chart.layout.shapes]);

player(byId("play-designs"), byId("iteration"), 150, (frame) => {
  byId("design-caption").textContent = designs.captions[frame];
  drawReel(byId("design-film"), designs, frameOf(designReel, designs, frame), mixtureScale);
  const x = designs.iterations[frame];
  const cursor = { type: "line", x0: x, x1: x, yref: "paper", y0: 0, y1: 1, line: { color: ink, width: 1 } };
  histories.forEach((chart, index) => Plotly.relayout(chart, { shapes: [...fixedShapes[index], cursor] }));
});
