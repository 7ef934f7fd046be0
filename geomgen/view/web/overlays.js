// What is drawn on the flanks: loaded spots, conjugate points and contact paths.

const POINT_COLOUR = [0.08, 0.09, 0.12];
const PATH_COLOUR = [0.83, 0.08, 0.6];

/** Adds the triangles of a grid whose points are numbered row by row, from `first`. */
function addGrid(triangles, first, rows, columns) {
  for (let row = 1; row < rows; row++) {
    for (let column = 1; column < columns; column++) {
      const here = first + row * columns + column, above = here - columns;
      triangles.push(here, here - 1, above, above, here - 1, above - 1);
    }
  }
}

/** Each spot is a small grid, bent onto the flank that it lies on. */
function spotGeometry(part, loads) {
  const positions = [], spots = [], along = [], across = [], teeth = [], triangles = [];
  for (const { points, spots: { normals, pressures, ends, halfAxes, shapes } } of loads) {
    pressures.forEach((middle, index) => {
      const centre = vectorAt(points, index), inwards = vectorAt(normals, index).negate(), tooth = part.toothAt(centre);
      const axes = [0, 1].map(axis => vectorAt(halfAxes, 2 * index + axis));
      const [rows, columns] = axes.map(axis => 2 * (Math.min(12, Math.ceil(axis.length() / part.cell[0])) || 1));
      addGrid(triangles, positions.length / 3, rows + 1, columns + 1);
      for (let row = 0; row <= rows; row++) {
        const x = 2 * row / rows - 1, pressure = THREE.MathUtils.lerp(middle, ends[2 * index + (x > 0)], Math.abs(x));
        for (let column = 0; column <= columns; column++) {
          // Along a line of contact, the width goes with the pressure.
          const y = 2 * column / columns - 1;
          const place = centre.clone().addScaledVector(axes[0], x).addScaledVector(axes[1], y * pressure / middle);
          const found = part.surface.measure(place, inwards);
          if (found) place.addScaledVector(found.slope, -found.gap);
          positions.push(place.x, place.y, place.z);
          spots.push(x, y, pressure, shapes[index]);
          along.push(...axes[0].toArray());
          across.push(...axes[1].toArray());
          teeth.push(tooth);
        }
      }
    });
  }
  const more = { along: floats(along, 3), across: floats(across, 3), tooth: floats(teeth, 1) };
  return geometryOf({ position: floats(positions, 3), spot: floats(spots, 4), ...more }, triangles);
}

/** A conforming contact has one sheet on each tooth. */
function sheetGeometry(part, { columns, rows, points, squares }) {
  const size = columns * rows, teeth = new Float32Array(squares.length), triangles = [];
  for (let first = 0; first < squares.length; first += size) {
    addGrid(triangles, first, columns, rows);
    teeth.fill(part.toothAt(vectorAt(points, first + (columns >> 1) * rows + (rows >> 1))), first, first + size);
  }
  return geometryOf({ position: floats(points, 3), square: floats(squares, 1), tooth: floats(teeth, 1) }, triangles);
}

function ribbonGeometry(part) {
  const positions = [], directions = [], sides = [], teeth = [];
  for (const path of part.paths) {
    for (let i = 1; i < path.length / 3; i++) {
      const ends = [vectorAt(path, i - 1), vectorAt(path, i)], along = ends[1].clone().sub(ends[0]).normalize();
      const tooth = part.toothAt(ends[0]);
      for (const [end, side] of [[0, -1], [1, -1], [1, 1], [0, -1], [1, 1], [0, 1]]) {
        positions.push(...ends[end].toArray());
        directions.push(...along.toArray());
        sides.push(side);
        teeth.push(tooth);
      }
    }
  }
  const more = { side: floats(sides, 1), tooth: floats(teeth, 1) };
  return geometryOf({ position: floats(positions, 3), normal: floats(directions, 3), ...more });
}

function twoSided(geometry, kind, uniforms) {
  return new THREE.Mesh(geometry, material(kind, uniforms, { side: THREE.DoubleSide }));
}

const OVERLAYS = {
  pressures: ({ part, loads, uniforms }) => [
    twoSided(spotGeometry(part, loads.filter(load => load.spots)), "spot", uniforms),
    ...loads.filter(load => load.sheets).map(load => twoSided(sheetGeometry(part, load.sheets), "sheet", uniforms)),
  ],
  points: body => [dots(body, body.loads.map(load => load.points), POINT_COLOUR)],
  paths: body => [
    twoSided(ribbonGeometry(body.part), "ribbon", { ...body.uniforms, colour: { value: PATH_COLOUR } }),
    dots(body, body.part.paths.filter(path => path.length === 3), PATH_COLOUR),
  ],
};

function dots(body, runs, colour) {
  const points = joined(Float32Array, runs);
  const teeth = Array.from({ length: points.length / 3 }, (_, index) => body.part.toothAt(vectorAt(points, index)));
  const geometry = geometryOf({ position: floats(points, 3), tooth: floats(teeth, 1) });
  return new THREE.Points(geometry, material("dots", { ...body.uniforms, colour: { value: colour } }));
}
