// The controls of the cutting plane.

// Axes that lean by less than about 2° are cut as one.
const PARALLEL = 0.9995;

class Section {
  constructor(stage) {
    const update = () => this.update();
    this.stage = stage;
    this.offset = new Slider(byId("cutting"), "offset", update);
    this.angle = new Slider(byId("cutting"), "angle", update);
    byId("cutting").append(byId("flip-row"), byId("outer-row"));
    byId("flip").onchange = byId("outer").onchange = update;
    byId("section").onchange = () => this.set(this.way);
  }

  get way() {
    return byId("section").value;
  }

  get normal() {
    const angle = THREE.MathUtils.degToRad(this.angle.value);
    if (this.way === "along") return vectorAt([Math.sin(angle), -Math.cos(angle), 0]);
    return this.way === "tilted" ? this.stage.lead.axis : vectorAt([0, 0, 1]);
  }

  /** Keeps the plane for a new model, as far as that reaches. */
  load() {
    const { lead } = this.stage;
    this.tilted = Math.abs(lead.axis.z) < PARALLEL;
    Object.assign(byId("tilted"), { textContent: `Square to the ${lead.name}`, hidden: !this.tilted });
    if (this.way === "tilted" && !this.tilted) byId("section").value = "across";
    this.place(this.offset.value ?? 0, this.angle.value ?? 0);
    this.update();
  }

  place(offset, angle) {
    const { way, stage: { box, lead } } = this, { min, max } = way === "tilted" ? lead.part.box : box;
    const radius = Math.max(-min.x, -min.y, max.x, max.y);
    const [low, high] = way === "along" ? [-radius, radius] : [min.z, max.z];
    this.offset.moved = this.angle.moved = false;
    this.offset.follow("offset, mm", { low, high, value: offset });
    this.angle.follow("angle, deg", { low: -180, high: 180, value: angle });
  }

  /** The side that faces the eye is cut away. */
  set(way, { offset = 0, angle = 0, outerOnly = false } = {}) {
    byId("section").value = way;
    byId("outer").checked = outerOnly;
    this.place(offset, angle);
    byId("flip").checked = this.normal.dot(this.stage.orbit.direction(0, 0, 1)) < 0;
    this.update();
  }

  update() {
    const { way, stage, normal } = this;
    this.offset.whole.hidden = byId("flip-row").hidden = !way;
    this.angle.whole.hidden = way !== "along";
    byId("outer-row").hidden = !way || stage.parts.length < 2 || !stage.parts.some(part => part.hidesMates);
    const level = this.offset.value + (way === "tilted" ? stage.lead.origin.dot(normal) : 0);
    // A hair off, so that a face that lies in the plane falls clearly on one side of it.
    const plane = new THREE.Plane(normal, 2e-6 * stage.size - level);
    if (byId("flip").checked) plane.negate();
    stage.section = way ? { plane, outerOnly: byId("outer").checked } : null;
    stage.redraw();
  }
}
