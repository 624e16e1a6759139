// Draws the cells of a case's own mesh, as polygons.
const unpacked = new Map();

function unpack(packed) {
  if (unpacked.has(packed)) return unpacked.get(packed);
  const steps = decode(packed.points, Uint16Array);
  const points = Array.from({ length: steps.length / 3 }, (_, point) =>
    scene.lines.map((line, index) => line[0] + ((line.at(-1) - line[0]) * steps[3 * point + index]) / scene.mesh.positionSteps));
  const corners = decode(packed.corners, points.length <= 2 ** 16 ? Uint16Array : Uint32Array);
  let end = 0;
  const polygons = Array.from(decode(packed.sizes, Uint16Array), (size) =>
    Array.from(corners.subarray(end, (end += size)), (corner) => points[corner]));
  unpacked.set(packed, { points, polygons, cells: decode(packed.cells, Int32Array) });
  return unpacked.get(packed);
}

function colourOf(value, { range: [low, high], colours }) {
  const share = (value - low) / (high - low);
  const after = Math.max(1, colours.findIndex(([stop]) => stop >= share));
  const [[start, from], [end, to]] = colours.slice(after - 1);
  const channel = (colour, place) => parseInt(colour.slice(place, place + 2), 16);
  const mixed = (place) => channel(from, place) + ((channel(to, place) - channel(from, place)) * (share - start)) / (end - start);
  return `rgb(${[1, 3, 5].map((place) => Math.round(mixed(place)))})`;
}

// One path holds all the polygons of a colour, which plotly draws far faster than a trace for each.
function drawPolygons(element, normal, layer, valueOf, scale) {
  const packed = scene.mesh.sections[normal][layer];
  const { points, polygons, cells } = unpack(packed);
  const axes = axesAcross(normal);
  const pathOf = (corners) => `M${corners.map((point) => axes.map((index) => point[index])).join("L")}`;
  const shape = (path, line, more) => ({ type: "path", path, line, layer: "below", fillrule: "nonzero", ...more });

  const values = polygons.map((_, polygon) => valueOf(polygon, cells[polygon]));
  const paths = new Map();
  values.forEach((value, polygon) => paths.set(value, `${paths.get(value) ?? ""}${pathOf(polygons[polygon])}Z`));
  // Its own colour on a path's edge hides the seams that smoothing would leave.
  const shapes = Array.from(paths, ([value, path]) => {
    const color = colourOf(value, scale);
    return shape(path, { color, width: 0.6 }, { fillcolor: color });
  });
  if (scale === materialScale && polygons.length <= scene.mesh.fewPolygons) {
    shapes.push(shape([...paths.values()].join(""), { color: ink, width: 0.4 }, { opacity: 0.25 }));
  }
  const ends = Array.from(decode(packed.outline, Int32Array), (point) => points[point]);
  const outline = ends.map((end, n) => (n % 2 ? pathOf([ends[n - 1], end]) : "")).join("");
  shapes.push(shape(outline, { color: ink, width: 1 }));

  // An invisible line through the polygons' middles answers the pointer.
  const [x, y] = axes.map((index) =>
    polygons.map((corners) => corners.reduce((sum, point) => sum + point[index], 0) / corners.length));
  const trace = { x, y, text: values.map(scale.label), mode: "lines", line: { width: 0, color: muted } };
  plotSection(element, axes, trace, polygons.length ? shapes : []);
}

function drawSection(element, normal, layer, values, scale) {
  drawPolygons(element, normal, layer, (_, cell) => values[cell], scale);
}

function drawReel(element, film, frame, scale) {
  drawPolygons(element, film.normal, scene.focus[film.normal], (polygon) => frame[polygon] / film.steps, scale);
}

// The faces round the cells that are shown, each with its corners, its cell and the light on it.
function* surfaces(isShown) {
  const { polygons, cells } = unpack(scene.mesh.faces);
  const [layers, light] = [decode(scene.mesh.layers), decode(scene.mesh.faces.light)];
  const isSolid = (cell) => cell >= 0 && Boolean(isShown(cell, layers.subarray(2 * cell, 2 * cell + 2)));
  for (const [face, corners] of polygons.entries()) {
    const solid = cells.subarray(2 * face, 2 * face + 2).filter(isSolid);
    if (solid.length === 1) yield { corners, cell: solid[0], light: light[face] / 100 };
  }
}
