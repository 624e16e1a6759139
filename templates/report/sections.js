// Sections of material and saturation, moved by one slider.
function drawSections() {
  const normal = chosen("normal");
  const layer = Number(byId("layer").value);
  const position = (scene.lines[normal][layer] + scene.lines[normal][layer + 1]) / 2;
  byId("position").value = `${"xyz"[normal]} = ${Number(position.toPrecision(7))} ${scene.length}`;

  bodies.forEach((body, index) => {
    drawSection(byId(`material-${index}`), normal, layer, body.material, materialScale);
    const saturation = body.saturation[chosen("section-load")];
    if (saturation) drawSection(byId(`saturation-${index}`), normal, layer, saturation, wetnessScale);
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
