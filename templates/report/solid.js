// The design in 3D, with the near corner cut out.
function visibleFaces(body) {
  const kept = [...document.querySelectorAll("input[name=material]")].map((box) => box.checked);
  const [cutX, cutY] = [0, 1].map((index) => Number(byId(`cut-${index}`).value));
  return [...surfaces((cell, [i, j]) => !(i >= cutX && j < cutY) && kept[body.material[cell]])];
}

// Plotly's own light ignores that axes are stretched, so the faces of each shade make a trace with a fixed one.
function shadedMeshes(faces, values, scale) {
  const meshes = new Map();
  for (const { corners, cell, light } of faces) {
    if (!meshes.has(light)) meshes.set(light, { x: [], y: [], z: [], i: [], j: [], k: [], intensity: [] });
    const mesh = meshes.get(light);
    const first = mesh.x.length;
    corners.forEach((corner, n) => {
      [mesh.x, mesh.y, mesh.z].forEach((list, index) => list.push(corner[index]));
      mesh.intensity.push(values[cell]);
      if (n > 1) [mesh.i, mesh.j, mesh.k].forEach((list, index) => list.push(first + [0, n - 1, n][index]));
    });
  }
  return Array.from(meshes, ([ambient, mesh]) => ({
    type: "mesh3d", ...mesh, hoverinfo: "skip",
    colorscale: scale.colours, cmin: scale.range[0], cmax: scale.range[1], showscale: false,
    lighting: { ambient, diffuse: 0, specular: 0, fresnel: 0 },
  }));
}

function cellEdges(faces) {
  if (!scene.mesh || faces.length > scene.mesh.fewPolygons) return [];
  const [x, y, z] = [0, 1, 2].map((index) =>
    faces.flatMap(({ corners }) => [...corners.map((corner) => corner[index]), corners[0][index], null]));
  return [{ type: "scatter3d", mode: "lines", x, y, z, line: { color: muted, width: 1 }, hoverinfo: "skip" }];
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
  const faces = visibleFaces(body);
  const meshes = [...shadedMeshes(faces, saturation ?? body.material, scale), ...cellEdges(faces)];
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
  Plotly.react("solid", [...(faces.length ? meshes : [{ type: "mesh3d" }]), ...outlines], layout, { ...config, scrollZoom: false });
}

if (document.createElement("canvas").getContext("webgl")) {
  byId("design").addEventListener("input", drawSolid);
  drawSolid();
} else {
  for (const id of ["solid", "solid-controls", "solid-legend"]) byId(id).hidden = true;
  byId("still").hidden = false;
}
