// A parallel camera that is turned, moved and zoomed with the pointer.

const RADIANS_PER_PIXEL = 0.007;

class Orbit {
  constructor(canvas, changed) {
    // `depth` is how far in front of the target and behind it anything can lie.
    Object.assign(this, { canvas, changed, depth: 1, reach: 1, target: vectorAt([0, 0, 0]), up: vectorAt([0, 0, 1]) });
    this.camera = new THREE.OrthographicCamera();
    this.pointers = new Map();
    canvas.addEventListener("contextmenu", event => event.preventDefault());
    canvas.addEventListener("pointerdown", event => {
      canvas.setPointerCapture(event.pointerId);
      this.pointers.set(event.pointerId, event);
    });
    for (const end of ["pointerup", "pointercancel"]) {
      canvas.addEventListener(end, event => this.pointers.delete(event.pointerId));
    }
    canvas.addEventListener("pointermove", event => this.drag(event));
    canvas.addEventListener("wheel", event => {
      event.preventDefault();
      this.zoom(Math.exp(event.deltaY * (event.deltaMode ? 0.05 : 0.0015)), event.offsetX, event.offsetY);
    }, { passive: false });
  }

  /** `reach` is half of what the canvas's shorter side shows, in mm. */
  look(target, eye, up, reach) {
    Object.assign(this, { target, reach, up: up.clone().normalize() });
    this.camera.quaternion.setFromRotationMatrix(new THREE.Matrix4().lookAt(eye, new THREE.Vector3(), up));
    this.changed();
  }

  /** The size of a pixel, in mm. */
  get pixel() {
    return 2 * this.reach / Math.max(1, Math.min(this.canvas.clientWidth, this.canvas.clientHeight));
  }

  /** From the camera's frame, to the right, up and towards the eye, into the assembly's. */
  direction(x, y, z) {
    return new THREE.Vector3(x, y, z).applyQuaternion(this.camera.quaternion);
  }

  placeAt(column, row, depth = 0) {
    const { clientWidth, clientHeight } = this.canvas;
    const x = (column - clientWidth / 2) * this.pixel, y = (clientHeight / 2 - row) * this.pixel;
    return this.direction(x, y, depth).add(this.target);
  }

  zoom(factor, column, row) {
    const reach = THREE.MathUtils.clamp(this.reach * factor, 1e-5 * this.depth, 2 * this.depth);
    this.target.lerp(this.placeAt(column, row), 1 - reach / this.reach);
    this.reach = reach;
    this.changed();
  }

  drag(event) {
    const before = this.pointers.get(event.pointerId);
    if (!before) return;
    const dx = event.clientX - before.clientX, dy = event.clientY - before.clientY;
    const other = [...this.pointers.values()].find(pointer => pointer !== before);
    this.pointers.set(event.pointerId, event);
    if (other) {
      const apart = ({ clientX, clientY }) => Math.hypot(clientX - other.clientX, clientY - other.clientY) || 1;
      this.zoom(apart(before) / apart(event), other.offsetX, other.offsetY);
    } else if (event.buttons > 1 || event.shiftKey) {
      this.target.add(this.direction(-dx * this.pixel, dy * this.pixel, 0));
    } else {
      const about = (axis, pixels) => new THREE.Quaternion().setFromAxisAngle(axis, -pixels * RADIANS_PER_PIXEL);
      const upright = this.direction(0, 1, 0).dot(this.up) < -1e-9 ? -1 : 1;
      this.camera.quaternion.premultiply(about(this.up, upright * dx)).multiply(about(new THREE.Vector3(1, 0, 0), dy));
    }
    this.changed();
  }

  update() {
    const x = this.pixel * this.canvas.clientWidth / 2, y = this.pixel * this.canvas.clientHeight / 2;
    Object.assign(this.camera, { left: -x, right: x, top: y, bottom: -y, near: -this.depth, far: this.depth });
    this.camera.position.copy(this.target);
    this.camera.updateProjectionMatrix();
  }
}
