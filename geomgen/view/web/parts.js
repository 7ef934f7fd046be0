// A part's triangles, from one copy of each of its faces.

const vectorAt = (array, index = 0) => new THREE.Vector3().fromArray(array, 3 * index);

function joined(Type, arrays) {
  const whole = new Type(arrays.reduce((sum, array) => sum + array.length, 0));
  arrays.reduce((start, array) => (whole.set(array, start), start + array.length), 0);
  return whole;
}

/** Vectors under each of a face's copies in turn. `shift` is 1 for points and 0 for directions. */
function copied(face, vectors, shift) {
  const m = face.copies, all = new Float32Array(vectors.length * m.length / 12);
  for (let copy = 0, at = 0; copy < m.length; copy += 12) {
    for (let i = 0; i < vectors.length; i += 3) {
      const x = vectors[i], y = vectors[i + 1], z = vectors[i + 2];
      for (let row = copy; row < copy + 12; row += 4) {
        all[at++] = m[row] * x + m[row + 1] * y + m[row + 2] * z + m[row + 3] * shift;
      }
    }
  }
  return all;
}

const pointCount = face => face.points.length / 3 * face.copies.length / 12;
const repeated = (face, values) => joined(Float32Array, Array(face.copies.length / 12).fill(values));

function capFace({ points, triangles }) {
  const normals = new Float32Array(points.length);
  for (let i = 0; i < triangles.length; i += 3) {
    const [a, b, c] = [0, 1, 2].map(corner => vectorAt(points, triangles[i + corner]));
    const upwards = b.sub(a).cross(c.sub(a)).z;
    for (let corner = 0; corner < 3; corner++) normals[3 * triangles[i + corner] + 2] += upwards;
  }
  const copies = Float32Array.of(1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1, 0);
  return { name: "end face", copies, points, normals: normals.map(Math.sign), triangles, edges: [], teeth: [0] };
}

class Part {
  constructor(data) {
    Object.assign(this, data);
    this.faces = [...data.faces, capFace(data.caps)];
    this.flanks = this.faces.filter(face => face.flank);
    this.points = joined(Float32Array, this.faces.map(face => copied(face, face.points, 1)));
    this.normals = joined(Float32Array, this.faces.map(face => copied(face, face.normals, 0)));
    this.count = this.points.length / 3;
    this.flankCount = this.flanks.reduce((sum, face) => sum + pointCount(face), 0);
    this.visible = true;

    const faceNumbers = this.faces.map((face, number) => new Float32Array(pointCount(face)).fill(number));
    this.teeth = joined(Float32Array, this.faces.flatMap(face => (
      Array.from(face.teeth, tooth => new Float32Array(face.points.length / 3).fill(tooth))
    )));
    this.attributes = {
      position: new THREE.BufferAttribute(this.points, 3),
      normal: new THREE.BufferAttribute(this.normals, 3),
      face: new THREE.BufferAttribute(joined(Float32Array, faceNumbers), 1),
      tooth: new THREE.BufferAttribute(this.teeth, 1),
    };
    this.triangles = this.numbered("triangles");
    this.edges = this.numbered("edges");
    this.box = new THREE.Box3().setFromArray(this.points);
  }

  /** The faces' triangles or edges, as numbers of the part's points. */
  numbered(key) {
    const all = new Uint32Array(this.faces.reduce((sum, face) => sum + face[key].length * face.copies.length / 12, 0));
    let at = 0, first = 0;
    for (const face of this.faces) {
      for (let copy = 0; copy < face.copies.length; copy += 12, first += face.points.length / 3) {
        for (const point of face[key]) all[at++] = first + point;
      }
    }
    return new THREE.BufferAttribute(all, 1);
  }

  /** One of the flanks' values, at each of their points. */
  values(key) {
    return joined(Float32Array, this.flanks.map(face => repeated(face, face.flank[key])));
  }

  directions(key) {
    return joined(Float32Array, this.flanks.map(face => copied(face, face.flank[key], 0)));
  }

  /** The label of the tooth on whose flank a place lies. */
  toothAt(place) {
    return this.teeth[this.surface.nearest(place, null)] ?? 0;
  }

  get surface() {
    return this.knownSurface ??= new FlankSurface(this);
  }
}
