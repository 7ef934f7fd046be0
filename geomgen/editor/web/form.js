// A form as the server describes it. Its elements live on from one description to the next, and so keep the focus.

const allFields = section => [...section.fields, ...section.sections.flatMap(allFields)];

/** The keys in a section. A list of tables, such as a part's holes, is one key; only such sections have help. */
const allKeys = section => [...section.fields, ...section.sections.flatMap(each => each.help ? each : allKeys(each))];

/** Makes these a parent's children, without moving any that are in place. */
function arrange(parent, children) {
  for (const child of [...parent.children]) if (!children.includes(child)) child.remove();
  children.forEach((child, index) => {
    if (parent.children[index] !== child) parent.insertBefore(child, parent.children[index] ?? null);
  });
}

/** The sections down to the field or the table whose path is the longest start of a key's. The last is that place. */
function wayTo(section, key) {
  const ways = [...section.fields.map(field => [field]), ...section.sections.map(inner => wayTo(inner, key))];
  const leads = way => way.length && `${key}.`.startsWith(`${way.at(-1).path}.`);
  const best = ways.filter(leads).sort((a, b) => b.at(-1).path.length - a.at(-1).path.length)[0];
  return [section, ...best ?? []];
}

class Form {
  /** `typed` is as a Field takes it. `chosen` is called with the changes of a button that is pressed. */
  constructor(node, typed, chosen) {
    Object.assign(this, { node, typed, chosen });
    this.refusalNode = Object.assign(document.createElement("div"), { className: "refusal", role: "alert" });
    this.reset();
  }

  reset() {
    Object.assign(this, { data: null, refusal: null, refusedAt: null, words: [] });
    this.pieces = new Map();
    this.node.replaceChildren();
  }

  show(data) {
    this.data = data;
    this.draw();
  }

  get isTyping() {
    return [...this.pieces.values()].some(piece => piece.boxes?.some(box => box.typing));
  }

  find(text) {
    this.words = text.toLowerCase().split(/[\s_]+/).filter(Boolean);
    this.draw();
  }

  /** Puts a refusal at its field, or takes it away if there is none. */
  refuse(refusal) {
    if (JSON.stringify(refusal) === JSON.stringify(this.refusal)) return;
    this.refusal = refusal;
    this.refusalNode.remove();  // left in its old place, it would make `arrange` move the box that has the focus
    this.refusalNode.replaceChildren();
    if (refusal) {
      element(this.refusalNode, "p", { textContent: refusal.text });
      for (const { label, changes } of refusal.offers) {
        element(this.refusalNode, "button", { textContent: label, onclick: () => this.chosen(changes) });
      }
      for (const place of wayTo(this.data, refusal.key).slice(1)) if (place.fields) this.fold(place).open = true;
    }
    this.draw();
  }

  scrollToRefusal() {
    this.refusalNode.scrollIntoView({ block: "nearest" });
  }

  draw() {
    if (!this.data) return;
    this.refusedAt = this.refusal && wayTo(this.data, this.refusal.key).at(-1);
    arrange(this.node, this.words.length ? this.matches() : this.contents(this.data));
  }

  matches() {
    const holdsWords = text => this.words.every(word => text.toLowerCase().includes(word));
    const withEntries = key => key.fields ? [key, ...allFields(key)] : [key];
    const holding = text => allKeys(this.data).filter(key => withEntries(key).some(each => holdsWords(text(each))));
    const found = [...new Set([...holding(key => key.path), ...holding(key => `${key.path} ${key.help}`)])];
    const nodes = found.flatMap(key => key.fields ? this.sectionNode(key, true) : this.fieldNodes(key, true));
    if (!found.length) nodes.push(Object.assign(document.createElement("p"), { textContent: "No key matches." }));
    const hasRefusal = found.some(key => `${this.refusedAt?.path}.`.startsWith(`${key.path}.`));
    return this.refusal && !hasRefusal ? [this.refusalNode, ...nodes] : nodes;
  }

  contents(section) {
    const buttons = section.actions.map(({ label, changes }) => Object.assign(
      this.kept(`button ${section.path} ${label}`, () => document.createElement("button")),
      { className: "action", textContent: label, onclick: () => this.chosen(changes) },
    ));
    const help = () => Object.assign(document.createElement("div"), { className: "help", textContent: section.help });
    return [
      ...section.help ? [this.kept(`help ${section.path}`, help)] : [],
      ...section === this.refusedAt ? [this.refusalNode] : [],
      ...section.fields.flatMap(field => this.fieldNodes(field)),
      ...section.sections.map(inner => this.sectionNode(inner)),
      ...buttons,
    ];
  }

  fieldNodes(data, withPath = false) {
    // A stage that is removed leaves its paths to the next, whose keys may be of other shapes.
    const identity = JSON.stringify([data.path, data.shape, data.help, data.main, data.boxes.length]);
    const field = this.kept(identity, () => new Field(data, this.typed));
    field.show(data, withPath);
    field.node.classList.toggle("refused", data === this.refusedAt);
    return data === this.refusedAt ? [field.node, this.refusalNode] : [field.node];
  }

  sectionNode(section, withPath = false) {
    const fold = this.fold(section), [summary, inside] = fold.children;
    const isStated = key => key.stated ?? allFields(key).length > 0;
    const stated = new Set(allKeys(section).filter(isStated).map(key => key.name ?? key.title));
    summary.children[0].textContent = withPath ? section.path : section.title;
    summary.children[1].textContent = fold.open ? "" : [...stated].join(", ");
    arrange(inside, fold.open ? this.contents(section) : []);
    return fold;
  }

  fold({ path, unfolded }) {
    return this.kept(`fold ${path}`, () => {
      const fold = Object.assign(document.createElement("details"), { open: unfolded, ontoggle: () => this.draw() });
      const summary = element(fold, "summary");
      element(summary, "span");
      element(summary, "small");
      element(fold, "div");
      fold.dataset.path = path;
      return fold;
    });
  }

  kept(name, make) {
    if (!this.pieces.has(name)) this.pieces.set(name, make());
    return this.pieces.get(name);
  }
}
