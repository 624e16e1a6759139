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
