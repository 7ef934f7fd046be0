// The assembly on its canvas: placed parts, the section, and what lies under the pointer.

// Layers: the camera sees the first always, and the second except when it is picking.
const SOLID = 0, DECORATION = 1;

/** One placed copy of a part. */
class Body {
  constructor(stage, { name }, part, number) {
    Object.assign(this, { stage, name, part, loads: [], overlays: {} });
    this.uniforms = {
      ...stage.uniforms,
      ...asUniforms({ colour: part.colour, flankHeight: part.flankHeight, lift: 2 * part.tolerance }),
      ...asUniforms({ body: number, cut: false, onlyTooth: 0, onlyTurn: [0, 0, 0, 0] }),
    };
    // A map's value at a point p is field · (p, 1). It holds where validity is (1, not above 0).
    this.field = floats(4 * part.count, 4);
    this.validity = floats(2 * part.count, 2);
    const surface = geometryOf({ ...part.attributes, field: this.field, validity: this.validity }, part.triangles);
    const outline = geometryOf({ position: part.attributes.position, tooth: part.attributes.tooth }, part.edges);
    this.group = Object.assign(new THREE.Group(), { matrixAutoUpdate: false });
    this.frame = this.group.matrix;
    this.add(new THREE.Mesh(surface, material("surface", this.uniforms)), SOLID);
    this.add(new THREE.LineSegments(outline, material("plain", this.uniforms)), DECORATION);
    const inside = material("inside", this.uniforms, { side: THREE.BackSide });
    this.inside = this.add(new THREE.Mesh(surface, inside), SOLID);

    // The plane lies in the material wherever an odd number of faces are left behind it.
    const always = op => ({ stencilWrite: true, stencilFail: op, stencilZFail: op, stencilZPass: op });
    const both = { side: THREE.DoubleSide };
    this.parity = this.add(new THREE.Mesh(surface, material("plain", this.uniforms, {
      ...both, ...always(THREE.InvertStencilOp), colorWrite: false, depthWrite: false, depthTest: false,
    })), SOLID);
    this.cap = new THREE.Mesh(new THREE.PlaneGeometry(), material("cap", this.uniforms, {
      ...both, ...always(THREE.ZeroStencilOp), stencilFunc: THREE.NotEqualStencilFunc,
    }));
    this.parity.renderOrder = 2 * number;
    this.cap.renderOrder = 2 * number + 1;
    stage.scene.add(this.group, this.cap);
  }

  add(object, layer) {
    object.frustumCulled = false;
    object.layers.set(layer);
    this.group.add(object);
    return object;
  }

  /** An overlay is made when it is first shown. */
  show(kind, shown) {
    const layer = kind === "pressures" ? SOLID : DECORATION;
    if (shown) this.overlays[kind] ??= OVERLAYS[kind](this).map(object => this.add(object, layer));
    for (const object of this.overlays[kind] ?? []) object.visible = shown;
  }

  get shown() {
    return this.part.visible && (this.stage.alone?.placement ?? this.name) === this.name;
  }

  get axis() {
    return new THREE.Vector3().setFromMatrixColumn(this.frame, 2);
  }

  get origin() {
    return new THREE.Vector3().setFromMatrixPosition(this.frame);
  }

  get box() {
    return this.part.box.clone().applyMatrix4(this.frame);
  }
}

class Stage {
  /** `drawing` is called before each frame, and `drawn` after it. */
  constructor(canvas, drawing, drawn) {
    // `alone` is the landmark of the one tooth or turn that is shown, if the others are hidden.
    Object.assign(this, { canvas, drawing, drawn, section: null, alone: null });
    Object.assign(this, { parts: [], bodies: [], compiled: new Map() });
    this.renderer = new THREE.WebGLRenderer({ canvas, antialias: true, alpha: true, preserveDrawingBuffer: true });
    this.pickTarget = new THREE.WebGLRenderTarget(1, 1, {
      type: THREE.FloatType, stencilBuffer: true, minFilter: THREE.NearestFilter, magFilter: THREE.NearestFilter,
    });
    this.scene = new THREE.Scene();
    this.uniforms = asUniforms({
      lights: [], ambient: 0, plane: [0, 0, 1, 0], pixel: 0, dotSize: 0,
      picking: false, muted: false, clearAbove: false, range: [0, 1], palette: null,
    });
    this.orbit = new Orbit(canvas, () => this.redraw());
    new ResizeObserver(() => this.shape === this.wantedShape || this.redraw()).observe(canvas);
  }

  /** Puts a model in the place of the last one, standing as designed. */
  load(data) {
    this.clear();
    this.data = data;
    this.uniforms.lights.value = data.looks.lights.flat(2);
    this.uniforms.ambient.value = data.looks.ambient;
    this.parts = data.parts.map(part => new Part(part));
    this.bodies = data.placements.map((placement, index) => new Body(
      this, placement, this.parts.find(part => part.name === placement.part), index + 1,
    ));
    this.move(data.motion.turn.value, data.motion.adjustment?.value);
    this.lead = this.bodies.find(body => body.name === data.lead);
    this.home = this.lead.frame.clone();
    this.box = this.bodies.reduce((box, body) => box.union(body.box), new THREE.Box3());
    this.size = this.box.getSize(new THREE.Vector3()).length();
    this.orbit.depth = 2 * this.size + this.box.distanceToPoint(this.orbit.target);
    this.add({});
  }

  /** Takes in the loads or the contact paths, which come later than the model. */
  add(more) {
    const { landmarks, loads = [], paths = [] } = Object.assign(this.data, more);
    for (const body of this.bodies) body.loads = loads.filter(load => load.placement === body.name);
    this.parts.forEach((part, index) => {
      part.landmark = landmarks.find(landmark => landmark.part === part.name);
      part.paths = paths[index] ?? [];
    });
  }

  /** Frees the model's buffers. One material of each shader is kept, or the shader would be compiled again. */
  clear() {
    this.scene.traverse(({ geometry, material }) => {
      if (!geometry) return;
      const { currentProgram } = this.renderer.properties.get(material);
      if (currentProgram && !this.compiled.has(currentProgram)) this.compiled.set(currentProgram, material);
      else material.dispose();
      geometry.dispose();
    });
    this.scene.clear();
  }

  move(turn, adjustment) {
    const frames = framesAt(this.data.motion, this.bodies.length, turn, adjustment);
    this.bodies.forEach((body, index) => {
      body.frame.copy(frames[index]);
      body.group.matrixWorldNeedsUpdate = true;
    });
    this.redraw();
  }

  /** Calls `visit` with each point of the parts that are shown, after `matrix` has moved it. */
  eachPoint(matrix, visit) {
    const point = new THREE.Vector3(), shown = this.bodies.filter(body => body.shown), tooth = this.alone?.tooth;
    for (const { part, frame } of shown.length ? shown : this.bodies) {
      const whole = matrix.clone().multiply(frame);
      for (let i = 0; i < part.count; i++) {
        if (!tooth || part.teeth[i] === tooth) visit(point.fromArray(part.points, 3 * i).applyMatrix4(whole));
      }
    }
  }

  /** Frames the parts that are shown, clear of so many `covered` pixels on the right. */
  lookAtAll(eye, up, covered = 0) {
    const seen = new THREE.Matrix4().lookAt(eye, new THREE.Vector3(), up), box = new THREE.Box3();
    this.eachPoint(seen.clone().transpose(), point => box.expandByPoint(point));
    const { clientWidth, clientHeight } = this.canvas, aspect = clientWidth / clientHeight || 1;
    if (covered) box.max.x += (box.max.x - box.min.x) * covered / (clientWidth - covered);
    const { x, y } = box.getSize(new THREE.Vector3());
    const reach = 0.58 * Math.max(x / aspect, y) * Math.min(1, aspect);
    this.orbit.look(box.getCenter(new THREE.Vector3()).applyMatrix4(seen), eye, up, reach);
  }

  /** Whether any of the parts is in sight, and their size as a share of the canvas. */
  get sight() {
    const { orbit, canvas } = this, box = new THREE.Box3(), slack = Math.max(...this.parts.map(part => part.cell[1]));
    const width = canvas.clientWidth * orbit.pixel, height = canvas.clientHeight * orbit.pixel;
    let seen = false;
    const camera = new THREE.Matrix4().makeRotationFromQuaternion(orbit.camera.quaternion).setPosition(orbit.target);
    this.eachPoint(camera.invert(), at => {
      box.expandByPoint(at);
      seen ||= Math.abs(at.x) < width / 2 + slack && Math.abs(at.y) < height / 2 + slack;
    });
    const { x, y } = box.getSize(new THREE.Vector3());
    return { seen, share: Math.max(x / width, y / height) };
  }

  redraw() {
    if (!this.data) return;
    this.pending ??= requestAnimationFrame(() => {
      this.drawing();
      this.pending = null;
      this.draw();
      this.drawn();
    });
  }

  get wantedShape() {
    return [this.canvas.clientWidth, this.canvas.clientHeight, devicePixelRatio].join();
  }

  draw() {
    const { clientWidth: width, clientHeight: height } = this.canvas, shape = this.wantedShape;
    if (!width || !height) return;
    if (shape !== this.shape) this.renderer.setDrawingBufferSize(width, height, devicePixelRatio);
    this.shape = shape;
    this.orbit.update();
    this.uniforms.pixel.value = this.orbit.pixel;
    this.uniforms.dotSize.value = 8 * devicePixelRatio;
    for (const body of this.bodies) this.applyCuts(body);
    this.orbit.camera.layers.enableAll();
    this.renderer.render(this.scene, this.orbit.camera);
  }

  /** The section takes away what lies on the positive side of its plane. A tooth that is alone needs no cap. */
  applyCuts(body) {
    const { plane, outerOnly } = this.section ?? {}, { alone } = this;
    body.group.visible = body.shown;
    body.inside.visible = Boolean(alone);
    body.uniforms.onlyTooth.value = alone?.tooth ?? 0;
    body.uniforms.onlyTurn.value = alone?.turn ?? [0, 0, 0, 0];
    body.uniforms.cut.value = Boolean(plane) && (!outerOnly || body.part.hidesMates);
    body.parity.visible = body.cap.visible = body.shown && !alone && body.uniforms.cut.value
      && plane.intersectsBox(body.box) && plane.normal.dot(this.orbit.direction(0, 0, 1)) > 0;
    if (!plane) return;
    this.uniforms.plane.value = [...plane.normal.toArray(), plane.constant];
    plane.projectPoint(body.box.getCenter(new THREE.Vector3()), body.cap.position);
    body.cap.quaternion.setFromUnitVectors(new THREE.Vector3(0, 0, 1), plane.normal);
    body.cap.scale.setScalar(body.box.getSize(new THREE.Vector3()).length());
  }

  /** What the canvas shows at a pixel, or null. */
  pick(column, row) {
    if (!this.data) return null;
    const { renderer, orbit: { camera }, canvas } = this, pixel = new Float32Array(4);
    camera.setViewOffset(canvas.clientWidth, canvas.clientHeight, column - 0.5, row - 0.5, 1, 1);
    camera.layers.set(SOLID);
    this.uniforms.picking.value = true;
    renderer.setRenderTarget(this.pickTarget);
    renderer.render(this.scene, camera);
    renderer.readRenderTargetPixels(this.pickTarget, 0, 0, 1, 1, pixel);
    renderer.setRenderTarget(null);
    this.uniforms.picking.value = false;
    camera.clearViewOffset();
    const [value, number, face, depth] = pixel, body = this.bodies[Math.round(number) - 1];
    return body ? {
      body,
      face: body.part.faces[Math.round(face)]?.name ?? (face > -1.5 ? "section" : "contact"),
      value: value > NO_VALUE / 2 ? value : null,
      place: this.orbit.placeAt(column, row, depth),
    } : null;
  }
}
