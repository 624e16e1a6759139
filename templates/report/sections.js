// Sections of material and saturation, moved by one slider.
function drawSections() {
  const normal = chosen("normal");
  const layer = Number(byId("layer").value);
  const [across, up] = [0, 1, 2].filter((index) => index !== normal);
  const position = (scene.lines[normal][layer] + scene.lines[normal][layer + 1]) / 2;
  byId("position").value = `${"xyz"[normal]} = ${Number(position.toPrecision(7))} ${scene.length}`;

  const section = (body, values) =>
    Array.from({ length: scene.shape[up] }, (_, row) =>
      Array.from({ length: scene.shape[across] }, (_, column) => {
        const cell = cellAt(Object.assign([], { [normal]: layer, [across]: column, [up]: row }));
        return body.material[cell] === OUTSIDE ? null : values[cell];
      }));

  function draw(element, z, scale, hover) {
    const drawn = ((element.clientWidth - 60) * scene.extent[up]) / scene.extent[across];
    element.style.height = `${50 + Math.min(Math.max(drawn, 130), 340)}px`;
    const side = (index) => axis(axisLabel(index), { showgrid: false, ticks: "outside", nticks: 7 });
    const heatmap = {
      type: "heatmap", x: scene.lines[across], y: scene.lines[up], z, showscale: false, hoverongaps: false,
      colorscale: scale.colours, zmin: scale.range[0], zmax: scale.range[1], ...hover,
    };
    const margin = { l: 56, r: 8, t: 6, b: 44 };
    const layout = { font, margin, height: element.clientHeight, xaxis: side(across), yaxis: side(up) };
    Plotly.react(element, [heatmap], layout, config);
  }

  bodies.forEach((body, index) => {
    const materials = section(body, body.material);
    const text = materials.map((row) => row.map((n) => asText(scene.materials[n] ?? "")));
    draw(byId(`material-${index}`), materials, materialScale, { text, hovertemplate: "%{text}<extra></extra>" });
    const saturation = body.saturation[chosen("section-load")];
    if (saturation) {
      const hover = { hovertemplate: "%{z:.2f}<extra></extra>" };
      draw(byId(`saturation-${index}`), section(body, saturation), wetnessScale, hover);
    }
  });
}

function turnSections() {
  const normal = chosen("normal");
  byId("layer").max = scene.shape[normal] - 1;
  byId("layer").value = scene.focus[normal];
  drawSections();
}

byId("section-controls").addEventListener("input", (event) =>
  event.target.name === "normal" ? turnSections() : drawSections());
turnSections();
