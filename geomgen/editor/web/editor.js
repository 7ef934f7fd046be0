// Sends what the user does to the server, and keeps the form and the model up with the server's state.

// While a slider is dragged, a solve gets this long to show its model before the next takes its place.
const DRAG_PATIENCE = 700;  // ms
const ASK_AGAIN = 1000;  // ms, when the server does not answer
const STATUS = { done: "Up to date.", refused: "This design does not build.", cancelled: "Cancelled." };

class Editor {
  constructor({ gallery, downloads }) {
    this.state = { version: -1 };
    this.shown = { design: null, form: null, model: null, instalments: 0 };
    this.drawn = {};  // the state whose model and verdict are on the page
    this.unanswered = 0;
    this.downloads = downloads;
    this.form = new Form(
      byId("form"), (path, texts, gesture) => this.typed({ path, texts, gesture }),
      changes => this.ask("change", { changes }),
    );
    this.start = new Start(gallery, (kind, text) => this.begin(kind, text));
    this.addButtons();
    this.addKeys();
    this.follow();
  }

  addButtons() {
    for (const action of ["undo", "redo", "load-file", "rebuild", "cancel", "cancel-errand"]) {
      byId(action).onclick = () => this.ask("act", { action });
    }
    byId("save").onclick = () => this.save();
    byId("save-over").onclick = () => this.ask("save", { name: this.state.name, over_outside_edit: true });
    byId("file-name").oninput = () => this.showFile();
    byId("file-name").onkeydown = event => event.key === "Enter" ? this.save() : undefined;
    byId("new-design").onclick = () => this.start.open();
    byId("close-start").onclick = () => byId("start").hidden = true;
    byId("fold").onclick = () => document.body.classList.toggle("folded");
    byId("dismiss").onclick = () => this.notify("");
    byId("show-refusal").onclick = () => this.form.scrollToRefusal();
    byId("find").oninput = () => this.form.find(byId("find").value);
    for (const [name, { title }] of Object.entries(this.downloads)) byId("download-format").add(new Option(title, name));
    byId("download-format").onchange = () => this.showDownloads();
    byId("download").onclick = () => this.download();
  }

  addKeys() {
    addEventListener("keydown", event => {
      if (!(event.ctrlKey || event.metaKey) || !byId("start").hidden) return;
      const button = { s: "save", z: event.shiftKey ? "redo" : "undo", y: "redo" }[event.key.toLowerCase()];
      // Text that is being typed has the browser's own undo.
      const typing = event.target.matches("#find, #file-name, input[type=number]") || this.form.isTyping;
      if (!button || (typing && button !== "save")) return;
      event.preventDefault();
      if (this.form.isTyping) event.target.onchange();
      byId(button).onclick();
    });
    addEventListener("beforeunload", event => {
      if (this.state.hasWorkToLose && byId("lost").hidden) event.preventDefault();
    });
  }

  /** The server answers when it has something new. */
  async follow() {
    for (;;) {
      try {
        this.take(await (await get("state", { after: this.state.version })).json());
        byId("lost").hidden = true;
      } catch (error) {
        console.debug(error);
        byId("lost").hidden = false;
        await new Promise(resume => setTimeout(resume, ASK_AGAIN));
      }
    }
  }

  typed(edit) {
    if (this.dragged && this.dragged.path !== edit.path) this.sendDragged();
    this.dragged = edit;
    if (!edit.gesture || !this.dragTimer) this.sendDragged();
  }

  sendDragged() {
    const edit = this.dragged;
    clearTimeout(this.dragTimer);
    this.dragged = null;
    this.dragTimer = edit?.gesture ? setTimeout(() => this.sendDragged(), DRAG_PATIENCE) : null;
    if (edit) this.ask("change", edit);
  }

  /** Sends a request that changes something, and shows its state or its refusal. Returns whether it was done. */
  async ask(name, body) {
    if (this.dragged) this.sendDragged();
    this.unanswered++;
    document.body.dataset.status = "asking";
    let state;
    try {
      state = await inTurn(() => post(name, body));
      // The click on Save also applies what was being typed, and must not hide that this failed.
      if (!(name === "save" && this.failedChange)) this.notify("");
    } catch (error) {
      this.notify(error.message, "warning");
      if (name === "change") this.failedChange = error.message;
    }
    this.shown.form = null;  // the boxes show what the design holds, also if that is as it was
    this.unanswered--;
    this.take(state ?? this.state);
    return Boolean(state);
  }

  async save() {
    if (!await this.ask("save", { name: byId("file-name").value })) return;
    byId("file-name").value = this.state.name;
    this.showFile();
  }

  begin(kind, text) {
    if (this.state.hasWorkToLose && !confirm(`Drop the unsaved changes to ${this.state.name}?`)) return;
    this.ask("start", { kind, text });
  }

  async download() {
    const wanted = { format: byId("download-format").value, part: byId("download-part").value };
    if (this.dragged) this.sendDragged();
    const [failedChange, edits] = await inTurn(() => [this.failedChange, this.state.edits]);
    this.notify("");
    try {
      const { file, folder, warnings } = await post("download", wanted);
      Object.assign(document.createElement("a"), { href: address("file", { name: file }), download: file }).click();
      if (failedChange) warnings.unshift(failedChange);
      if (edits !== this.state.edits) warnings.unshift("It is of the design as it was when you pressed Download.");
      this.notify([`${file} is downloaded, and is also in ${folder}.`, ...warnings].join("\n"));
    } catch (error) {
      this.notify(error.message, "warning");
    }
  }

  notify(text, tone = "") {
    this.failedChange = "";
    Object.assign(byId("notice"), { hidden: !text, className: `notice ${tone}` });
    byId("notice").firstElementChild.textContent = text;
  }

  take(state) {
    if (state.version >= this.state.version) this.state = state;
    const { design, errand } = this.state;
    byId("errand").hidden = !errand;
    if (errand) showProgress(...[...byId("errand").children].slice(0, 2), errand);
    byId("editor").hidden = byId("close-start").hidden = design === null;
    if (design === null) {
      byId("start").hidden = false;
      return;
    }
    this.showFile();
    this.showStatus();
    this.markOldModel();
    this.showDownloads();
    this.catchUp();
  }

  showFile() {
    const { name, unsaved, canUndo, canRedo, outsideEdit } = this.state;
    if (name !== this.name) byId("file-name").value = document.querySelector("h1").textContent = this.name = name;
    document.title = `${unsaved ? "• " : ""}${name} – geomgen`;
    const needed = unsaved || Boolean(outsideEdit) || byId("file-name").value !== name;
    Object.assign(byId("save"), { textContent: needed ? "Save" : "Saved", className: needed ? "needed" : "" });
    byId("undo").disabled = !canUndo;
    byId("redo").disabled = !canRedo;
    byId("outside-edit").hidden = !outsideEdit;
    byId("outside-edit").firstElementChild.textContent = outsideEdit;
  }

  showStatus() {
    const { status, progress, warnings } = this.state, busy = !(status in STATUS);
    const name = status === "solving" ? "Solving" : "Working out the loads and plots";
    if (busy) showProgress(byId("status"), byId("solving"), progress ?? { name, share: null });
    else byId("status").textContent = [STATUS[status], ...warnings].join(" ");
    byId("status").className = status === "refused" || warnings.length ? "warning" : "faint";
    byId("solving").hidden = byId("cancel").hidden = !busy;
    byId("rebuild").hidden = status !== "cancelled";
    byId("show-refusal").hidden = status !== "refused";
  }

  /** A verdict must never pass for that of the design in the form, when it is of another. */
  markOldModel() {
    const { state, drawn } = this, isOld = !state.modelIsCurrent || drawn.model !== state.model;
    document.body.classList.toggle("no-model", drawn.design !== state.design);
    document.body.classList.toggle("old-model", isOld);
    byId("old-model").hidden = !isOld;
  }

  showDownloads() {
    const { parts, status, errand } = this.state, list = byId("download-part"), chosen = list.value;
    if (parts.join() !== this.parts) {
      list.replaceChildren(new Option("all parts", ""), ...parts.map(part => new Option(part)));
      list.value = parts.includes(chosen) ? chosen : "";
      this.parts = parts.join();
    }
    list.hidden = parts.length < 2 || !this.downloads[byId("download-format").value].byPart;
    byId("download").disabled = status === "refused" || Boolean(errand);
  }

  /** Fetches one thing at a time, each as the newest state has it, so a model that is overtaken is never fetched. */
  async catchUp() {
    if (this.catchingUp) return;
    this.catchingUp = true;
    try {
      while (await this.showNext());
    } finally {
      this.catchingUp = false;
    }
    if (this.unanswered) return;
    if (this.dragTimer && this.state.status !== "solving") this.sendDragged();
    if (!this.unanswered) document.body.dataset.status = this.state.status;
  }

  /** Shows the next thing that the page lacks, and returns whether there was any. */
  async showNext() {
    const { state, shown } = this;
    if (state.design !== shown.design) {
      shown.design = state.design;
      byId("start").hidden = true;
      byId("find").value = "";
      this.form.reset();
      viewer.reset();
    } else if (state.form !== shown.form && !this.unanswered && !this.dragged) {
      const form = await (await get("form")).json();
      // A form from before the last change would take that change back for a moment.
      if (this.unanswered || this.dragged) return true;
      shown.form = state.form;
      this.form.show(form);
    } else if (state.model !== shown.model) {
      Object.assign(shown, { model: state.model, instalments: 0 });
    } else if (shown.instalments < state.instalments) {
      const text = await (await get("instalment", { model: state.model, index: shown.instalments++ })).text();
      if (!text) return true;
      await viewer.show(text);
      this.drawn = state;
      this.markOldModel();
    } else {
      this.showRefusal();
      return false;
    }
    return true;
  }

  showRefusal() {
    const { refusal } = this.state, before = this.form.refusal;
    if (!this.form.data) return;
    this.form.refuse(refusal);
    // Scrolling would pull a slider from under the pointer.
    if (this.form.refusal !== before && !document.querySelector("#form input:active")) this.form.scrollToRefusal();
  }
}

byId("stage").append(byId("old-model"));
get("choices").then(answer => answer.json()).then(choices => new Editor(choices));
