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

  const draw = (element, z, scale, hover) =>
    drawSection(element, [across, up], [scene.lines[across], scene.lines[up]], z, scale, hover);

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
