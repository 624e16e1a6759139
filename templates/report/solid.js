// The design in 3D, with the near corner cut out.
// Plotly's own light ignores that axes are stretched, so the faces across each axis get a fixed shade.
const LIGHT = [0.78, 0.91, 1];

function visibleFaces(body, values, normal) {
  const kept = [...document.querySelectorAll("input[name=material]")].map((box) => box.checked);
  const [cutX, cutY] = [0, 1].map((index) => Number(byId(`cut-${index}`).value));
  const isSolid = (at) =>
    at.every((n, index) => n >= 0 && n < scene.shape[index]) &&
    !(at[0] >= cutX && at[1] < cutY) &&
    kept[body.material[cellAt(at)]];
  const mesh = { x: [], y: [], z: [], i: [], j: [], k: [], intensity: [] };

  function addFace(at, upper) {
    const first = mesh.x.length;
    for (const [a, b] of [[0, 0], [1, 0], [1, 1], [0, 1]]) {
      const corner = [...at];
      corner[normal] += upper;
      corner[(normal + 1) % 3] += a;
      corner[(normal + 2) % 3] += b;
      [mesh.x, mesh.y, mesh.z].forEach((list, index) => list.push(scene.lines[index][corner[index]]));
      mesh.intensity.push(values[cellAt(at)]);
    }
    mesh.i.push(first, first);
    mesh.j.push(first + 1, first + 2);
    mesh.k.push(first + 2, first + 3);
  }

  const [, ny, nz] = scene.shape;
  for (let cell = 0; cell < body.material.length; cell++) {
    const at = [Math.floor(cell / nz / ny), Math.floor(cell / nz) % ny, cell % nz];
    if (!isSolid(at)) continue;
    for (const upper of [0, 1]) {
      const neighbour = [...at];
      neighbour[normal] += upper ? 1 : -1;
      if (!isSolid(neighbour)) addFace(at, upper);
    }
  }
  return mesh;
}

function patchOutline([name, [low, high]]) {
  const flat = low.findIndex((position, index) => position === high[index]);
  if (flat < 0) return [];
  const corners = [[low, low], [high, low], [high, high], [low, high], [low, low]];
  const [x, y, z] = [0, 1, 2].map((index) => corners.map((ends) => ends[index === (flat + 1) % 3 ? 0 : 1][index]));
  const hovertemplate = `${asText(name)}<extra></extra>`;
  return { type: "scatter3d", mode: "lines", x, y, z, line: { color: ink, width: 4 }, hovertemplate };
}

function drawSolid() {
  const body = bodies[chosen("body")];
  const saturation = chosen("colouring") ? body.saturation[chosen("solid-load")] : undefined;
  const scale = saturation ? wetnessScale : materialScale;
  const meshes = LIGHT.map((ambient, normal) => ({
    type: "mesh3d", ...visibleFaces(body, saturation ?? body.material, normal), hoverinfo: "skip",
    colorscale: scale.colours, cmin: scale.range[0], cmax: scale.range[1], showscale: false,
    lighting: { ambient, diffuse: 0, specular: 0, fresnel: 0 },
  }));
  const side = (index) => {
    const [low, high] = [scene.lines[index][0], scene.lines[index].at(-1)];
    const range = [low - 0.01 * (high - low), high + 0.01 * (high - low)];
    const more = { range, showspikes: false, nticks: 6, tickangle: 0, color: muted, showticklabels: scene.shape[index] > 1 };
    return axis(scene.shape[index] > 1 ? axisLabel(index) : "", more);
  };
  const drawnHeight = scene.extent[2] + 0.36 * (scene.extent[0] + scene.extent[1]);
  const size = Math.min(2.4 / drawnHeight, byId("solid").clientWidth / 200);
  const [x, y, z] = scene.extent.map((extent) => size * extent);
  const camera = { eye: { x: 2.1, y: -2.8, z: 1.7 }, center: { x: 0, y: 0, z: -0.3 } };
  const layout = {
    font, showlegend: false, margin: { l: 0, r: 0, t: 0, b: 0 }, uirevision: "keep the camera",
    scene: { xaxis: side(0), yaxis: side(1), zaxis: side(2), aspectmode: "manual", aspectratio: { x, y, z }, camera },
  };
  const outlines = Object.entries(scene.patches[chosen("solid-load")]).flatMap(patchOutline);
  Plotly.react("solid", [...meshes, ...outlines], layout, { ...config, scrollZoom: false });
}

if (document.createElement("canvas").getContext("webgl")) {
  byId("design").addEventListener("input", drawSolid);
  drawSolid();
} else {
  for (const id of ["solid", "solid-controls", "solid-legend"]) byId(id).hidden = true;
  byId("still").hidden = false;
}
