// The controls, and what they do to the stage.

// A new model is framed afresh if it would fill less of the canvas than this, or has outgrown it by so much.
const TINY = 0.2, OUTGROWN = 1.4;

class Panel {
  constructor() {
    this.stage = new Stage(byId("canvas"), () => this.beforeFrame(), () => this.afterFrame());
    this.colouring = new Colouring(this.stage);
    this.addMotion();
    this.addMaps();
    this.section = new Section(this.stage);
    this.addViews();
    this.addPointer();
  }

  /** Shows a model. Unless it starts `afresh`, it is seen as the last one was. */
  load(data, afresh) {
    const { stage } = this, before = afresh ? null : stage.sight;
    const hidden = afresh ? [] : stage.parts.filter(part => !part.visible).map(part => part.name);
    stage.load(data);
    for (const part of stage.parts) part.visible = !hidden.includes(part.name);
    if (afresh) this.forgetChoices();
    if (stage.alone) this.findTooth();
    this.listParts();
    this.section.load();
    this.followMotion();
    this.offerMaps();
    byId("view-mesh").hidden = stage.bodies.length < 2;
    byId("views").inert = byId("bench").querySelector("aside").inert = false;
    if (afresh) this.showWhole();
    else this.keepInSight(before);
  }

  /** Adds the loads or the contact paths. */
  add(more) {
    this.stage.add(more);
    this.offerMaps();
  }

  forgetChoices() {
    this.play(false);
    this.turn.moved = this.adjustment.moved = false;
    this.chosenMap = "";
    this.stage.alone = null;
    for (const option of byId("map").options) option.hidden = Boolean(option.value);
    for (const kind of ["points", "paths"]) {
      byId(kind).checked = false;
      byId(kind).parentElement.hidden = true;
    }
  }

  /** The tooth that was shown alone stays, if the new model has it. A thread's turn has moved with its pitch. */
  findTooth() {
    const { stage } = this, { placement, tooth, turn } = stage.alone;
    const { teeth, landmark } = stage.parts.find(part => part.name === stage.alone.part);
    const stays = !turn && landmark?.placement === placement && teeth.includes(tooth);
    if (!stays) stage.alone = landmark?.tooth ? landmark : null;
  }

  keepInSight(before) {
    const { stage } = this, { orbit } = stage, { seen, share } = stage.sight;
    const tiny = share < TINY && share < 0.9 * before.share, outgrown = share > OUTGROWN && before.share <= OUTGROWN;
    if (seen && !tiny && !outgrown) return;
    const { up } = orbit;
    stage.lookAtAll(orbit.direction(0, 0, 1), orbit.direction(0, 1, 0));
    orbit.up = up;
  }

  listParts() {
    byId("parts").replaceChildren();
    for (const part of this.stage.parts) {
      const row = element(byId("parts"), "div", { className: "row" }), label = element(row, "label");
      const count = this.stage.bodies.filter(body => body.part === part).length;
      part.checkbox = element(label, "input", { type: "checkbox", checked: part.visible, id: `show-${part.name}` });
      part.checkbox.addEventListener("change", () => this.showOnly(other => other.checkbox.checked));
      element(label, "i").style.background = cssColour(part.colour);
      const name = element(label, "span"), text = count > 1 ? `${part.name} × ${count}` : part.name;
      for (const piece of text.split(/(?<=_)/)) name.append(piece, document.createElement("wbr"));
      if (!part.landmark) continue;
      const textContent = part.landmark.threaded ? "One turn" : "One tooth";
      part.button = element(row, "button", { id: `zoom-${part.name}`, textContent });
      part.button.onclick = () => (this.stage.alone?.part === part.name ? this.showFlank(part) : this.showTooth(part));
    }
    this.markTooth();
  }

  markTooth() {
    const { parts, alone } = this.stage;
    for (const { name, button } of parts) if (button) button.ariaPressed = alone?.part === name;
  }

  showOnly(wanted, alone = null) {
    for (const part of this.stage.parts) part.checkbox.checked = part.visible = wanted(part);
    this.stage.alone = alone;
    this.markTooth();
    this.colouring.choose(byId("map").value);
  }

  addMotion() {
    this.turn = new Slider(byId("motion"), "turn", () => this.move());
    this.adjustment = new Slider(byId("motion"), "adjustment", () => this.move());
    byId("motion").append(byId("playing"));
    byId("play").onclick = () => this.play(!this.playing);
    byId("rewind").onclick = () => {
      this.play(false);
      this.turn.moved = this.adjustment.moved = false;
      this.followMotion();
      this.moved = true;
    };
  }

  followMotion() {
    const { turn, adjustment } = this.stage.data.motion;
    this.turn.follow("rotation, deg", turn);
    this.adjustment.whole.hidden = !adjustment;
    if (adjustment) this.adjustment.follow(`${adjustment.name}, ${adjustment.unit}`, adjustment);
    this.stage.move(this.turn.value, this.adjustment.value);
    this.section.update();
  }

  move() {
    this.moved = true;
    this.stage.move(this.turn.value, this.adjustment.value);
    this.section.update();
  }

  play(playing) {
    Object.assign(this, { playing, lastFrame: performance.now() });
    byId("play").textContent = playing ? "Pause" : "Play";
    this.stage.redraw();
  }

  beforeFrame() {
    if (this.playing) {
      // Slower in a closer view, so that a tooth can be followed.
      const { turn: { low, high }, pace } = this.stage.data.motion, now = performance.now();
      const speed = pace * Math.min(30, 70 * this.stage.orbit.reach / this.stage.size);
      const turn = this.turn.value + speed * Math.min(0.2, (now - this.lastFrame) / 1000);
      this.lastFrame = now;
      this.turn.value = turn > high ? low : turn;
      this.turn.moved = true;
      this.move();
    }
    if (this.moved && this.colouring.map?.live) this.colouring.paint();
    this.moved = false;
  }

  afterFrame() {
    const { pixel } = this.stage.orbit, length = roundStep(140 * pixel);
    byId("ruler").style.width = `${length / pixel}px`;
    byId("ruler").textContent = length < 1 ? `${short(1000 * length)} µm` : `${short(length)} mm`;
    const { turn, adjustment } = this.stage.data.motion;
    const asDesigned = this.turn.value === turn.value && (!adjustment || this.adjustment.value === adjustment.value);
    byId("stale").hidden = asDesigned || !(this.colouring.map === MAPS.pressure || byId("points").checked);
    byId("tip").hidden = true;
    if (this.playing) this.stage.redraw();
  }

  addMaps() {
    const { stage } = this, select = byId("map");
    select.add(new Option("Plain", ""));
    for (const [key, map] of Object.entries(MAPS)) select.add(new Option(map.name, key));
    // The mates hide the very place where they touch.
    const uncover = () => {
      if (!stage.alone && stage.parts.every(part => part.visible)) this.showFlank(stage.lead.part);
    };
    select.onchange = () => {
      if (MAPS[select.value]?.atContact) uncover();
      this.colouring.choose(this.chosenMap = select.value);
    };
    for (const kind of ["points", "paths"]) {
      byId(kind).onchange = () => {
        this.showOverlays();
        if (byId(kind).checked) uncover();
      };
    }
  }

  /** What cannot be known yet is offered as for the last model. A chosen map comes back when it is offered again. */
  offerMaps() {
    const { stage } = this, { loads, paths } = stage.data, select = byId("map");
    for (const option of [...select.options].slice(1)) {
      option.disabled = option.hidden = !(MAPS[option.value].offered(stage) ?? !option.hidden);
    }
    select.value = this.chosenMap;
    if (select.selectedOptions[0].hidden) select.value = "";
    if (loads) byId("points").parentElement.hidden = stage.bodies.length < 2 || !loads.length;
    if (paths) byId("paths").parentElement.hidden = !paths.flat().length;
    // Only the pressures change when the loads come, and no map changes with the paths.
    const pressures = this.chosenMap === "pressure" && !paths;
    if (!loads || pressures) this.colouring.show(select.value);
    if (byId("points").checked || byId("paths").checked) this.showOverlays();
  }

  showOverlays() {
    for (const body of this.stage.bodies) {
      body.show("points", byId("points").checked && body.loads.length > 0);
      body.show("paths", byId("paths").checked && body.part.paths.length > 0);
    }
    this.stage.redraw();
  }

  addViews() {
    const { stage } = this;
    byId("view-whole").onclick = () => this.showWhole();
    byId("view-end").onclick = () => stage.lookAtAll(vectorAt([0, 0, 1]), vectorAt([0, 1, 0]));
    byId("view-side").onclick = () => stage.lookAtAll(vectorAt([0, -1, 0]), vectorAt(stage.data.looks.up));
    byId("view-mesh").onclick = () => this.showMesh();
  }

  showWhole() {
    const { stage } = this, { eye, up } = stage.data.looks;
    this.showOnly(() => true);
    stage.lookAtAll(vectorAt(eye), vectorAt(up));
    const hidden = stage.parts.length > 1 && stage.parts.some(part => part.hidesMates);
    this.section.set(hidden ? "along" : "", { outerOnly: hidden });
  }

  /** A part's landmark, as the assembly stands now. */
  landmark({ landmark }) {
    const { frame } = this.stage.bodies.find(body => body.name === landmark.placement);
    const [point, middle] = [landmark.point, landmark.middle].map(at => vectorAt(at).applyMatrix4(frame));
    const [normal, tipwards, axis] = [landmark.normal, landmark.tipwards, [0, 0, 1]]
      .map(way => vectorAt(way).transformDirection(frame));
    return { ...landmark, point, middle, normal, tipwards, axis, centre: vectorAt([0, 0, 0]).applyMatrix4(frame) };
  }

  /** Shows the part's most loaded tooth, or turn of its thread, and nothing else. */
  showTooth(part) {
    const { point, normal, tipwards, axis, centre, reach, tooth, turn } = this.landmark(part), { stage } = this;
    if (!tooth) return this.showFlank(part);
    const sideways = normal.clone().projectOnPlane(tipwards).normalize();
    const eye = sideways.clone().addScaledVector(tipwards, 0.6);
    if (!turn) eye.addScaledVector(sideways.cross(tipwards), 0.3);
    this.showOnly(other => other === part, part.landmark);
    this.section.set("");
    // Where there is room, a map's scale stands on the right of the canvas.
    if (!turn) return stage.lookAtAll(eye, tipwards, getComputedStyle(byId("scale")).position === "static" ? 0 : 120);
    // A coarse thread fits whole. Of a fine one, only an arc is large enough to show a contact.
    const arm = point.clone().sub(centre).projectOnPlane(axis), radius = arm.length() + part.flankHeight;
    if (radius < reach) stage.orbit.look(point.sub(arm), eye, tipwards, 1.1 * radius);
    else stage.orbit.look(point, eye, tipwards, 0.6 * reach);
  }

  /** Shows the part's most loaded flank among its neighbours. */
  showFlank(part) {
    const { middle, normal, tipwards, axis, centre, reach, threaded } = this.landmark(part);
    // From as far to the side as the next tooth allows.
    const sideways = normal.clone().projectOnPlane(tipwards).normalize();
    const eye = tipwards.clone().addScaledVector(sideways, 0.55);
    eye.addScaledVector(sideways.cross(tipwards), threaded ? 0.1 : 0.2);
    this.showOnly(other => other === part);
    this.stage.orbit.look(middle, eye, threaded ? axis : tipwards, reach);
    // The far wall of a ring or a nut would be in the way.
    const front = eye.clone().setZ(0).normalize();
    const angle = THREE.MathUtils.radToDeg(Math.atan2(front.x, -front.y));
    this.section.set(part.hollow ? "along" : "", { angle, offset: centre.dot(front) });
  }

  showMesh() {
    const { lead, home, orbit } = this.stage, { point: own, threaded } = lead.part.landmark;
    // The mesh goes along with the part's axis, but does not turn with its teeth.
    const leaning = new THREE.Quaternion().setFromUnitVectors(vectorAt([0, 0, 1]).transformDirection(home), lead.axis);
    const arm = vectorAt(own).applyMatrix3(new THREE.Matrix3().setFromMatrix4(home)).applyQuaternion(leaning);
    const point = lead.origin.add(arm), radial = arm.projectOnPlane(lead.axis).normalize();
    const sideways = radial.clone().cross(lead.axis), reach = 3.5 * lead.part.flankHeight;
    this.showOnly(() => true);
    if (threaded && Math.abs(lead.axis.z) < 0.1 && Math.abs(radial.z) < 0.7) {
      // A worm that lies across Z, beside its wheel, is cut square to that.
      orbit.look(point.setZ(lead.origin.z), vectorAt([0, 0, 1]), radial.setZ(0).normalize(), reach);
      this.section.set("across", { offset: point.z });
    } else if (threaded && Math.abs(lead.axis.z) > 0.9) {
      orbit.look(point, sideways, radial, reach);
      this.section.set("along", { angle: THREE.MathUtils.radToDeg(Math.atan2(point.y, point.x)) });
    } else {
      orbit.look(point, lead.axis, sideways.negate(), reach);
      // A little way in from the end, should the contact lie there.
      const { tilted } = this.section;
      this.section.set(tilted ? "tilted" : "across", { offset: (tilted ? own[2] : point.z) - 0.02 * own[2] });
    }
  }

  addPointer() {
    const { stage } = this, { canvas } = stage, tip = byId("tip");
    let waiting;
    canvas.addEventListener("pointermove", ({ offsetX, offsetY, buttons }) => {
      clearTimeout(waiting);
      if (!buttons) waiting = setTimeout(() => this.tell(offsetX, offsetY), 25);
    });
    canvas.addEventListener("pointerleave", () => {
      clearTimeout(waiting);
      tip.hidden = true;
    });
    canvas.addEventListener("dblclick", ({ offsetX, offsetY }) => {
      stage.orbit.target = stage.pick(offsetX, offsetY)?.place ?? stage.orbit.target;
      stage.redraw();
    });
  }

  tell(column, row) {
    const hit = this.stage.pick(column, row), tip = byId("tip"), { clientWidth, clientHeight } = this.stage.canvas;
    tip.hidden = !hit;
    if (!hit) return;
    const { x, y, z } = hit.place.applyMatrix4(hit.body.frame.clone().invert());
    const across = hit.body.part.straight
      ? `x ${x.toFixed(2)} mm, y ${y.toFixed(2)}` : `Ø ${(2 * Math.hypot(x, y)).toFixed(2)}`;
    const lines = [`${hit.body.name}, ${hit.face}`, `${across} mm, z ${z.toFixed(2)} mm`];
    if (hit.value !== null) lines.push(this.colouring.describe(hit.value));
    tip.textContent = lines.join("\n");
    tip.style.left = `${Math.max(0, Math.min(column + 14, clientWidth - tip.offsetWidth))}px`;
    tip.style.top = `${row + 16 + tip.offsetHeight > clientHeight ? row - 8 - tip.offsetHeight : row + 16}px`;
  }
}
