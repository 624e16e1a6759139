// The designs' cells, for the sections and the 3D view.
const scene = data.scene;
const OUTSIDE = -1;
const decode = (text) => Uint8Array.from(atob(text), (character) => character.charCodeAt(0));
const bodies = scene.bodies.map((body) => ({
  material: new Int16Array(decode(body.material).buffer),
  saturation: body.saturation.map((text) => Float32Array.from(decode(text), (n) => n / scene.saturationSteps)),
}));
const cellAt = ([i, j, k]) => (i * scene.shape[1] + j) * scene.shape[2] + k;
const chosen = (name) => Number(document.querySelector(`input[name=${name}]:checked`).value);
const axisLabel = (index) => `${"xyz"[index]}, ${scene.length}`;

const materialCount = scene.materials.length;
const materialScale = {
  range: [-0.5, materialCount - 0.5],
  colours: scene.colours.flatMap((colour, n) => [[n / materialCount, colour], [(n + 1) / materialCount, colour]]),
};
const wetnessScale = {
  range: [0, 1],
  colours: scene.wetness.map((colour, n) => [n / (scene.wetness.length - 1), colour]),
};

function drawSection(element, [across, up], [x, y], z, scale, hover) {
  const drawn = ((element.clientWidth - 60) * scene.extent[up]) / scene.extent[across];
  element.style.height = `${50 + Math.min(Math.max(drawn, 130), 340)}px`;
  const side = (index) => axis(axisLabel(index), { showgrid: false, ticks: "outside", nticks: 7 });
  const heatmap = {
    type: "heatmap", x, y, z, showscale: false, hoverongaps: false,
    colorscale: scale.colours, zmin: scale.range[0], zmax: scale.range[1], ...hover,
  };
  const margin = { l: 56, r: 8, t: 6, b: 44 };
  const layout = { font, margin, height: element.clientHeight, xaxis: side(across), yaxis: side(up) };
  Plotly.react(element, [heatmap], layout, config);
}
