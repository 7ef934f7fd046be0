// The parts' positions, interpolated in a table of exact ones.

const NODES = 8;

/** Pairs of a row's number and its weight in Lagrange's polynomial through the nearest rows. */
function weights(axis, value) {
  if (!axis) return [[0, 1]];
  const place = (value - axis.low) / (axis.high - axis.low) * (axis.count - 1);
  const first = Math.max(0, Math.min(axis.count - NODES, Math.floor(place) - NODES / 2 + 1));
  const rows = Array.from({ length: Math.min(NODES, axis.count) }, (_, step) => first + step);
  return rows.map(row => [
    row,
    rows.reduce((weight, other) => (other === row ? weight : weight * (place - other) / (row - other)), 1),
  ]);
}

/** A matrix for each of `count` placements. */
function framesAt(motion, count, turn, adjustment) {
  const sums = new Float64Array(12 * count);
  for (const [layer, layerWeight] of weights(motion.adjustment, adjustment)) {
    for (const [row, weight] of weights(motion.turn, turn)) {
      const start = (layer * motion.turn.count + row) * sums.length;
      for (let i = 0; i < sums.length; i++) sums[i] += layerWeight * weight * motion.frames[start + i];
    }
  }
  return Array.from({ length: count }, (_, index) => matrixAt(sums, index));
}

/** From a table that holds the top three rows of each matrix. */
function matrixAt(table, index) {
  return new THREE.Matrix4().set(...table.subarray(12 * index, 12 * index + 12), 0, 0, 0, 1);
}
