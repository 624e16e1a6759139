// The designs' cells, for the sections and the 3D view.
// grid.js or mesh.js follows, with drawSection, drawReel and surfaces.
const scene = data.scene;
const decode = (text, Kind = Uint8Array) =>
  new Kind(Uint8Array.from(atob(text), (character) => character.charCodeAt(0)).buffer);
const bodies = scene.bodies.map((body) => ({
  material: decode(body.material, Int16Array),
  saturation: body.saturation.map((text) => Float32Array.from(decode(text), (n) => n / scene.saturationSteps)),
}));
const chosen = (name) => Number(document.querySelector(`input[name=${name}]:checked`).value);
const axisLabel = (index) => `${"xyz"[index]}, ${scene.length}`;
const axesAcross = (normal) => [0, 1, 2].filter((index) => index !== normal);

const materialCount = scene.materials.length;
const materialScale = {
  range: [-0.5, materialCount - 0.5],
  colours: scene.colours.flatMap((colour, n) => [[n / materialCount, colour], [(n + 1) / materialCount, colour]]),
  label: (material) => asText(scene.materials[material]),
};
const wetnessScale = {
  range: [0, 1],
  colours: scene.wetness.map((colour, n) => [n / (scene.wetness.length - 1), colour]),
  label: (saturation) => saturation.toFixed(2),
};

function plotSection(element, [across, up], trace, shapes = []) {
  const drawn = ((element.clientWidth - 60) * scene.extent[up]) / scene.extent[across];
  element.style.height = `${50 + Math.min(Math.max(drawn, 130), 340)}px`;
  const side = (index) => {
    const range = [scene.lines[index][0], scene.lines[index].at(-1)];
    return axis(axisLabel(index), { showgrid: false, ticks: "outside", nticks: 7, range });
  };
  const margin = { l: 56, r: 8, t: 6, b: 44 };
  const layout = { font, margin, height: element.clientHeight, xaxis: side(across), yaxis: side(up), shapes };
  Plotly.react(element, [{ ...trace, hovertemplate: "%{text}<extra></extra>" }], layout, config);
}
