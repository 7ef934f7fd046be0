// The start of a new design: from the gallery, or from a duty and the table of the designs that meet it.

class Start {
  /** `chosen` is called with the kind, and with the design's text if that is not the kind's example. */
  constructor(gallery, chosen) {
    this.chosen = chosen;
    this.form = new Form(
      byId("duty-form"), (path, texts) => this.edit({ path, texts }), changes => this.edit({ changes }, true),
    );
    for (const { kind, about, picture, sized } of gallery) {
      const card = element(byId("gallery"), "button", { onclick: () => chosen(kind) });
      card.dataset.kind = kind;
      element(card, "img", { src: picture, alt: "" });
      element(card, "b", { textContent: kind });
      element(card, "small", { textContent: about });
      if (sized) element(byId("duties"), "button", { textContent: kind, onclick: () => this.openDuty(kind) });
    }
    byId("close-duty").onclick = () => this.showDuty(false);
    byId("size").onclick = () => this.size();
  }

  open() {
    byId("start").hidden = false;
    this.showDuty(false);
  }

  showDuty(shown) {
    byId("duty-view").hidden = !shown;
    byId("gallery-view").hidden = shown;
    byId("start").scrollTop = 0;
  }

  openDuty(kind) {
    this.showDuty(true);
    if (kind === this.kind) return;
    Object.assign(this, { kind, keys: {} });
    byId("duty-title").textContent = `A ${kind.replace("-", " ")} from its duty`;
    this.form.reset();
    this.edit({});
  }

  async edit(edit, thenSize = false) {
    const number = this.edits = (this.edits ?? 0) + 1;
    await inTurn(async () => {
      const { keys, form } = await post("duty", { kind: this.kind, keys: this.keys, ...edit });
      this.keys = keys;
      // An older form would take back what has been typed since.
      if (number === this.edits) this.form.show(form);
      byId("duty-rows").replaceChildren();
    });
    if (thenSize) await this.size();
  }

  async size() {
    const duty = await inTurn(() => ({ kind: this.kind, keys: this.keys }));
    const isCurrent = () => duty.keys === this.keys;
    this.form.refuse(null);
    byId("size").disabled = true;
    try {
      const table = await post("size", duty);
      if (isCurrent()) this.showRows(duty.kind, table);
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
      if (isCurrent()) this.form.refuse(error);
      this.form.scrollToRefusal();
    } finally {
      byId("size").disabled = false;
    }
  }

  showRows(kind, { summary, heads, rows, notes }) {
    const area = byId("duty-rows");
    area.replaceChildren();
    element(area, "p", { textContent: `For ${summary}:` });
    const table = element(element(area, "div"), "table"), top = table.createTHead().insertRow();
    for (const textContent of ["", ...heads]) element(top, "th", { className: "number", textContent });
    const body = table.createTBody();
    for (const { cells, text } of rows) {
      const row = body.insertRow();
      element(row.insertCell(), "button", { textContent: "Open", onclick: () => this.chosen(kind, text) });
      for (const textContent of cells) element(row, "td", { className: "number", textContent });
    }
    for (const textContent of notes) element(area, "p", { className: "faint", textContent });
    area.scrollIntoView({ block: "nearest" });
  }
}
