// Draws the cells of a design grid.
const OUTSIDE = -1;
const cellAt = ([i, j, k]) => (i * scene.shape[1] + j) * scene.shape[2] + k;

function drawHeatmap(element, axes, [x, y], valueAt, scale) {
  const z = y.slice(1).map((_, row) => x.slice(1).map((_, column) => valueAt(row, column)));
  const text = z.map((row) => row.map((value) => (value === null ? "" : scale.label(value))));
  plotSection(element, axes, {
    type: "heatmap", x, y, z, text, showscale: false, hoverongaps: false,
    colorscale: scale.colours, zmin: scale.range[0], zmax: scale.range[1],
  });
}

function drawSection(element, normal, layer, values, scale) {
  const [across, up] = axesAcross(normal);
  const valueAt = (row, column) => {
    const cell = cellAt(Object.assign([], { [normal]: layer, [across]: column, [up]: row }));
    return bodies[0].material[cell] === OUTSIDE ? null : values[cell];
  };
  drawHeatmap(element, [across, up], [scene.lines[across], scene.lines[up]], valueAt, scale);
}

function drawReel(element, film, frame, scale) {
  const columns = film.lines[0].length - 1;
  const valueAt = (row, column) => {
    const step = frame[row * columns + column];
    return step > film.steps ? null : step / film.steps;
  };
  drawHeatmap(element, axesAcross(film.normal), film.lines, valueAt, scale);
}

// The faces round the cells that are shown, each with its corners, its cell and the light on it.
function* surfaces(isShown) {
  const isSolid = (at) => at.every((n, index) => n >= 0 && n < scene.shape[index]) && isShown(cellAt(at), at);
  const [nx, ny, nz] = scene.shape;
  for (let cell = 0; cell < nx * ny * nz; cell++) {
    const at = [Math.floor(cell / nz / ny), Math.floor(cell / nz) % ny, cell % nz];
    if (!isSolid(at)) continue;
    for (let side = 0; side < 6; side++) {
      const [normal, upper, neighbour] = [side >> 1, side & 1, [...at]];
      neighbour[normal] += upper ? 1 : -1;
      if (isSolid(neighbour)) continue;
      const corners = [[0, 0], [1, 0], [1, 1], [0, 1]].map(([a, b]) => {
        const corner = [...at];
        corner[normal] += upper;
        corner[(normal + 1) % 3] += a;
        corner[(normal + 2) % 3] += b;
        return corner.map((n, index) => scene.lines[index][n]);
      });
      yield { corners, cell, light: scene.light[normal] };
    }
  }
}
