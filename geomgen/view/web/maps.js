// The maps that the flanks can be coloured by. `paint` fills the shown bodies in, and returns the range for the scale.
// `offered` is undefined while that cannot be known yet.

const short = (value, digits = 4) => String(Number(value.toPrecision(digits)));

/** `trim` is the share of the values at each end that the scale leaves out. */
function paintValues(bodies, key, trim) {
  for (const { part, field, validity } of bodies) {
    part.values(key).forEach((value, i) => {
      field.setXYZW(i, 0, 0, 0, value);
      validity.setXY(i, 1, 0);
    });
    field.needsUpdate = validity.needsUpdate = true;
  }
  const parts = [...new Set(bodies.map(body => body.part))];
  const ranges = parts.filter(part => part.flankCount).map(part => {
    const values = part.values(key).sort(), skipped = Math.floor(trim * values.length);
    return [values[skipped], values.at(-1 - skipped)];
  }).flat();
  return ranges.length ? [Math.min(...ranges), Math.max(...ranges)] : [0, 0];
}

function curvatureMap(key) {
  return {
    name: `Curvature, ${key}`,
    unit: "1/mm",
    about: () => `The ${key} principal curvature; convex is positive. The scale leaves out the extremes.`,
    detail: value => (value ? `radius ${short(1 / Math.abs(value))} mm` : "straight"),
    offered: () => true,
    // An involute's curvature grows without bound towards its base circle.
    paint: bodies => paintValues(bodies, key, 0.07),
  };
}

const MAPS = {
  stronger: curvatureMap("stronger"),
  weaker: curvatureMap("weaker"),
  relief: {
    name: "Crown and relief",
    unit: "µm",
    about: () => "What crowning and relief take off the flank, along its normal.",
    offered: stage => stage.parts.some(part => part.flanks.some(face => face.flank.relief.some(Boolean))),
    paint: bodies => paintValues(bodies, "relief", 0),
  },
  gap: {
    name: "Gap to the mate",
    unit: "µm",
    about: () => "The unloaded gap to the facing flank, as the parts stand now. Wider gaps are left grey.",
    atContact: true,
    live: true,
    clearAbove: true,
    offered: stage => stage.bodies.filter(body => body.part.flankCount).length > 1,
    paint(bodies, stage) {
      const least = Math.min(...bodies.map(body => paintGaps(body, stage.bodies)));
      const span = 25 * stage.parts[0].flankHeight, step = roundStep(span / 10);
      const low = Number.isFinite(least) ? Math.max(0, Math.floor(least / step)) * step : 0;
      return [low, low + Math.ceil(span / step) * step];
    },
  },
  pressure: {
    name: "Contact pressure",
    unit: "MPa",
    about: ({ data }) => (data.loads
      ? `Load: ${data.loadCase}. Narrow contacts look wider than they are until you zoom in.`
      : "The loads are not yet worked out for this design."),
    atContact: true,
    offered: stage => stage.data.loads && stage.data.loads.length > 0,
    paint(bodies, stage) {
      if (!stage.data.loads) return stage.uniforms.range.value;
      const peaks = bodies.flatMap(body => body.loads).map(load => load.peak);
      return [0, Math.max(0, ...peaks)];
    },
  },
};

/** The greatest of 1, 2 and 5 times a power of ten that is not above `size`. */
function roundStep(size) {
  const power = 10 ** Math.floor(Math.log10(size));
  return power * ([5, 2].find(factor => factor * power <= size) ?? 1);
}

/** The chosen map on the stage, with its scale. */
class Colouring {
  constructor(stage) {
    Object.assign(this, { stage, map: null, typed: null, textures: {} });
    for (const id of ["low", "high"]) {
      byId(id).addEventListener("change", () => {
        const [low, high] = [byId("low").valueAsNumber, byId("high").valueAsNumber];
        if (low < high) this.typed = [low, high];
        this.setRange(low < high ? this.typed : stage.uniforms.range.value);
      });
    }
  }

  /** Shows a map, with a scale that fits it. */
  choose(key) {
    this.typed = null;
    this.show(key);
  }

  /** A scale that was typed in stays, so that one design can be compared with the next. */
  show(key) {
    const { stage } = this, map = this.map = MAPS[key] ?? null;
    for (const body of stage.bodies) {
      body.validity.array.fill(0);
      body.validity.needsUpdate = true;
      body.show("pressures", map === MAPS.pressure && body.shown && body.loads.length > 0);
    }
    stage.uniforms.muted.value = Boolean(map);
    stage.uniforms.clearAbove.value = Boolean(map?.clearAbove);
    byId("scale").hidden = !map;
    byId("about-map").textContent = map ? map.about(stage)
      : "Drag to turn, right-drag or Shift-drag to move, scroll to zoom, double-click to turn about a point.";
    if (map) {
      byId("scale-title").textContent = `${map.name}, ${map.unit}`;
      const fitted = this.paint().map(value => Number(short(value)));
      this.setRange(this.typed ?? fitted);
    }
    stage.redraw();
  }

  paint() {
    return this.map.paint(this.stage.bodies.filter(body => body.shown), this.stage);
  }

  setRange([low, high]) {
    const palette = low === -high ? "signed" : "rainbow", colours = this.stage.data.looks[palette];
    this.stage.uniforms.range.value = [low, high];
    this.stage.uniforms.palette.value = this.textures[palette] ??= paletteTexture(colours);
    byId("low").value = low;
    byId("high").value = high;
    const stops = Array.from({ length: 18 }, (_, i) => cssColour(vectorAt(colours, 15 * i).toArray()));
    byId("ramp").style.background = `linear-gradient(var(--upwards), ${stops})`;
    byId("ticks").replaceChildren();
    const step = roundStep((high - low) / 4);
    for (let count = Math.ceil(low / step); high > low && count * step < high; count++) {
      const share = (count * step - low) / (high - low);
      if (share < 0.03 || share > 0.97) continue;
      element(byId("ticks"), "span", { textContent: short(count * step, 6) })
        .style.setProperty("--share", `${100 * share}%`);
    }
    this.stage.redraw();
  }

  describe(value) {
    const { name, unit, detail } = this.map, text = unit === "µm" ? (value + 1e-9).toFixed(1) : short(value);
    return `${name}: ${text.replace(/^-(0\.0)$/, "$1")} ${unit}${detail ? `, ${detail(value)}` : ""}`;
  }
}
