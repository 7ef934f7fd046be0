// Shows one model after another, and starts the page.

function bytesOf(base64) {
  const text = atob(base64), bytes = new Uint8Array(text.length);
  for (let i = 0; i < text.length; i++) bytes[i] = text.charCodeAt(i);
  return bytes;
}

function unpacked(name) {
  const packed = new Response(bytesOf(byId(`packed-${name}`).textContent));
  return new Response(packed.body.pipeThrough(new DecompressionStream("gzip"))).text();
}

async function loadLibrary(name) {
  element(document.head, "script", { textContent: await unpacked(name) });
}

function typedArrays(_, value) {
  if (typeof value !== "object") return value;
  const Type = [Float32Array, Float64Array, Uint32Array].find(({ name }) => typeof value?.[name] === "string");
  return Type ? new Type(bytesOf(value[Type.name]).buffer) : value;
}

class Viewer {
  constructor() {
    this.charts = new Charts();
    this.started = this.start();
  }

  async start() {
    for (const button of document.querySelectorAll("[data-goto]")) {
      button.onclick = () => byId(button.dataset.goto).scrollIntoView();
    }
    if (document.createElement("canvas").getContext("webgl2")) {
      await loadLibrary("three");
      this.panel = new Panel();
    } else {
      byId("bench").querySelector("aside").hidden = byId("views").hidden = true;
      byId("trouble").hidden = false;
    }
  }

  /**
   * Takes the instalments of geomgen/view/instalments.py, in their order; a model's later ones may be left out.
   * It does not wait for plots to be drawn. The body's `data-shown` names the last instalment that is on the page.
   */
  async show(text) {
    await this.started;
    const { instalment, notes, ...data } = JSON.parse(text, typedArrays), { dataset } = document.body;
    keepingPlace(() => {
      byId("notes").replaceChildren();
      for (const textContent of notes) element(byId("notes"), "p", { className: "warning", textContent });
      if (instalment === "model") this.showModel(data);
      else if (instalment !== "plots") this.panel?.add(data);
    });
    if (instalment !== "plots") dataset.shown = instalment;
    else this.charts.draw(data.charts).then(complete => complete && (dataset.shown = instalment));
  }

  showModel(data) {
    const family = JSON.stringify([data.kind, data.parts.map(part => part.name)]);
    for (const [place, html] of Object.entries(data.html)) {
      document.querySelector(`[data-place=${place}]`).innerHTML = html;
    }
    this.charts.outdate();
    this.panel?.load(data, family !== this.family);
    this.family = family;
  }

  /** The next model starts as on a new page. */
  reset() {
    this.family = null;
  }
}

window.viewer = new Viewer();
if (byId("packed-model").textContent) {
  unpacked("model").then(async lines => {
    for (const line of lines.split("\n")) await viewer.show(line);
  });
}
