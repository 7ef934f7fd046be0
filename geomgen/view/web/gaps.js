// Distances to a part's flanks. Each point of a flank stands for the surface round it, with its exact normal and
// curvatures, so a distance is good to the third order in the size of the triangles.

// How far a gap is looked for, in flank heights.
const GAP_REACH = 0.3;
// The cosine between the normals of two flanks that still face each other.
const FACING = -0.75;

class FlankSurface {
  constructor(part) {
    this.part = part;
    for (const key of ["stronger", "weaker", "margin"]) this[key] = part.values(key);
    for (const key of ["direction", "outwards"]) this[key] = part.directions(key);
    this.reach = Math.hypot(GAP_REACH * part.flankHeight + part.cell[0], 0.6 * part.cell[1]);
    this.found = { gap: 0, beyond: 0, slope: new THREE.Vector3() };

    // The flanks lie in a tube, which rules out most places at once. Within it, their points are sorted into cubes.
    this.cubes = new Map();
    let [inner, outer] = [Infinity, 0];
    for (let i = 0; i < part.flankCount; i++) {
      const x = part.points[3 * i], y = part.points[3 * i + 1], key = this.cube(x, y, part.points[3 * i + 2]);
      inner = Math.min(inner, x * x + y * y);
      outer = Math.max(outer, x * x + y * y);
      if (this.cubes.has(key)) this.cubes.get(key).push(i);
      else this.cubes.set(key, [i]);
    }
    this.inner = Math.max(0, Math.sqrt(inner) - this.reach);
    this.outer = Math.sqrt(outer) + this.reach;
  }

  /** Far cubes may share a key, which costs only a few more comparisons. */
  cube(x, y, z) {
    const size = 2 * this.reach;
    return (Math.floor(x / size) & 1023) << 20 | (Math.floor(y / size) & 1023) << 10 | Math.floor(z / size) & 1023;
  }

  /** The nearest point of a flank that faces against `normal`, if there is one to face; or -1. */
  nearest({ x, y, z }, normal) {
    const { points, normals, box } = this.part, reach = this.reach, squared = x * x + y * y;
    if (squared < this.inner ** 2 || squared > this.outer ** 2 || z < box.min.z - reach || z > box.max.z + reach) {
      return -1;
    }
    let best = -1, least = Infinity;
    for (let corner = 0; corner < 8; corner++) {
      const key = this.cube(
        x + (corner & 1 ? reach : -reach), y + (corner & 2 ? reach : -reach), z + (corner & 4 ? reach : -reach),
      );
      const members = this.cubes.get(key);
      if (!members) continue;
      for (const point of members) {
        const i = 3 * point, dx = x - points[i], dy = y - points[i + 1], dz = z - points[i + 2];
        const distance = dx * dx + dy * dy + dz * dz;
        if (distance > reach * reach || distance > least) continue;
        const facing = normal ? normal.x * normals[i] + normal.y * normals[i + 1] + normal.z * normals[i + 2] : -1;
        if (facing > FACING) continue;
        // Height counts for more, or the next turn of a thread could be nearer than the next point on this one.
        const score = distance + 8 * (dx * normals[i] + dy * normals[i + 1] + dz * normals[i + 2]) ** 2;
        if (score < least) {
          least = score;
          best = point;
        }
      }
    }
    return best;
  }

  /** The height of a place over the flank, its gradient, and how far the place lies beyond the flank's end. */
  measure(place, normal) {
    const point = this.nearest(place, normal);
    if (point < 0) return null;
    const i = 3 * point, { points, normals: n } = this.part, { direction: e, outwards: o, found } = this;
    const dx = place.x - points[i], dy = place.y - points[i + 1], dz = place.z - points[i + 2];
    const fx = n[i + 1] * e[i + 2] - n[i + 2] * e[i + 1];
    const fy = n[i + 2] * e[i] - n[i] * e[i + 2];
    const fz = n[i] * e[i + 1] - n[i + 1] * e[i];
    const height = dx * n[i] + dy * n[i + 1] + dz * n[i + 2];
    const along = dx * e[i] + dy * e[i + 1] + dz * e[i + 2], across = dx * fx + dy * fy + dz * fz;
    // A surface that runs parallel to the flank, at that height, curves less.
    const a = along * this.stronger[point] / Math.max(0.5, 1 + height * this.stronger[point]);
    const b = across * this.weaker[point] / Math.max(0.5, 1 + height * this.weaker[point]);
    found.gap = height + (a * along + b * across) / 2;
    found.beyond = dx * o[i] + dy * o[i + 1] + dz * o[i + 2] - this.margin[point];
    found.slope.set(n[i] + a * e[i] + b * fx, n[i + 1] + a * e[i + 1] + b * fy, n[i + 2] + a * e[i + 2] + b * fz);
    return found;
  }
}

/** Paints a placed part's flanks with their gap to the others, in µm, and returns the least. */
function paintGaps(body, bodies) {
  const { part, field, validity } = body, gaps = new Float32Array(part.flankCount).fill(Infinity);
  const [own, ownNormal, place, normal] = [0, 1, 2, 3].map(() => new THREE.Vector3());
  let least = Infinity;
  validity.array.fill(0);
  for (const mate of bodies) {
    if (mate === body || !mate.part.flankCount || !part.flankCount) continue;
    const surface = mate.part.surface, into = mate.frame.clone().invert().multiply(body.frame);
    const within = part.box.clone().expandByScalar(surface.reach).applyMatrix4(into);
    if (!within.intersectsBox(mate.part.box)) continue;
    const turn = new THREE.Matrix3().setFromMatrix4(into), back = turn.clone().transpose();
    for (let i = 0; i < part.flankCount; i++) {
      own.fromArray(part.points, 3 * i);
      ownNormal.fromArray(part.normals, 3 * i);
      const found = surface.measure(place.copy(own).applyMatrix4(into), normal.copy(ownNormal).applyMatrix3(turn));
      // What lies far behind a flank belongs to the tooth before.
      if (!found || found.gap < -0.1 * part.flankHeight) continue;
      const distance = Math.hypot(found.gap, Math.max(0, found.beyond));
      if (distance >= gaps[i]) continue;
      gaps[i] = distance;
      // With half of its gradient at each corner, a quadratic is interpolated exactly.
      const slope = found.slope.applyMatrix3(back);
      slope.addScaledVector(ownNormal, -slope.dot(ownNormal)).multiplyScalar(1000 / 2);
      field.setXYZW(i, slope.x, slope.y, slope.z, 1000 * found.gap - slope.dot(own));
      validity.setXY(i, 1, found.beyond);
      if (found.beyond <= 0) least = Math.min(least, 1000 * found.gap);
    }
  }
  field.needsUpdate = validity.needsUpdate = true;
  return least;
}
