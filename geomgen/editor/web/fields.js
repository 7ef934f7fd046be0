// One key of a form, with a box for each of its values. A main key's numbers also have sliders.

const DEGREES_FROM_ZERO = 30;
const LONGEST_HELP_BESIDE = 48;  // characters; longer help goes under the boxes

/** The range of a slider round a value, in about fifty round steps, or null if nothing suggests one. */
function sliderRange(value, { shape, unit, low, high }) {
  const isAngle = unit === "°";
  if (!Number.isFinite(value) || (value === 0 && !isAngle)) return null;
  const reach = value === 0 ? DEGREES_FROM_ZERO : Math.abs(value) * (isAngle ? 1 : 0.5);
  const decade = 10 ** Math.floor(Math.log10(reach / 15));
  const round = decade * [5, 2, 1].find(factor => factor * decade <= reach / 15);
  const step = shape === "count" ? Math.max(1, Math.round(round)) : tidy(round);
  const spread = shape === "count" ? Math.max(reach, 3) : reach;
  const min = tidy(step * Math.ceil(Math.max(value - spread, low ?? -Infinity) / step));
  return { min, max: Math.min(value + spread, high ?? Infinity), step };
}

const tidy = number => Number(number.toPrecision(10));

class FieldBox {
  /** `typed` is called with the name of the gesture, if the change is part of one. */
  constructor(parent, data, index, typed) {
    const label = data.labels[index], ariaLabel = label ? `${data.name}, ${label}` : data.name;
    const whole = element(parent, "div", { className: "box" });
    if (label) element(whole, "small", { textContent: label });
    this.isList = data.shape === "choice";
    this.input = element(whole, this.isList ? "select" : "input", { ariaLabel, spellcheck: false });
    this.input.onchange = () => {
      this.typing = false;
      this.overtaken = this.box;
      typed("");
    };
    if (this.isList) return;
    this.input.autocomplete = "off";
    this.input.oninput = () => this.typing = true;
    this.input.onblur = () => this.stopTyping();
    this.input.onkeydown = event => this.press(event, typed);
    if (data.choices.length) {
      const list = element(whole, "datalist", { id: `choices-${FieldBox.lists++}` });
      list.append(...data.choices.map(choice => new Option(choice)));
      this.input.setAttribute("list", list.id);
    }
    if (data.main && ["number", "count"].includes(data.shape)) this.addSlider(whole, ariaLabel, typed);
  }

  static lists = 0;

  addSlider(parent, ariaLabel, typed) {
    const slider = this.slider = element(parent, "input", { type: "range", ariaLabel, tabIndex: -1 });
    slider.oninput = () => {
      this.gesture ??= crypto.randomUUID();
      this.input.value = slider.value;
      this.overtaken = this.box;
      typed(this.gesture);
    };
    slider.onchange = () => {
      this.gesture = null;
      this.centreSlider();
    };
    // A drag that ends where it began gives no change event.
    slider.onpointerup = slider.onpointercancel = () => this.gesture = null;
  }

  /** The arrow keys step a number, and Escape drops what was typed. */
  press(event, typed) {
    const way = { ArrowUp: 1, ArrowDown: -1 }[event.key];
    if (event.key === "Escape") {
      this.stopTyping();
    } else if (way && ["number", "count"].includes(this.data.shape) && Number.isFinite(this.number)) {
      event.preventDefault();
      const step = this.data.shape === "count" ? 1 : sliderRange(this.number, this.data)?.step ?? 0.01;
      this.input.value = tidy(this.number + way * step);
      this.input.onchange();
    }
  }

  stopTyping() {
    this.typing = false;
    this.show(this.data, this.box);
  }

  get number() {
    return Number(this.input.value.trim() || this.box.hint || NaN);
  }

  show(data, box) {
    Object.assign(this, { data, box });
    // A description from before the user's last change would take that change back.
    if (this.typing || this.gesture || box === this.overtaken) return;
    // Half a row has no room for the word.
    const { input } = this, hint = box.source === "worked out" && data.boxes.length < 2 ? `auto: ${box.hint}` : box.hint;
    input.title = box.text || (box.hint && `${box.source}: ${box.hint}`);
    input.dataset.source = box.text ? "stated" : box.source;
    if (this.isList) {
      const choices = new Set([...data.choices, box.text].filter(Boolean));
      const open = new Option(box.source === "default" ? `default: ${hint}` : hint, "");
      input.replaceChildren(open, ...[...choices].map(choice => new Option(choice)));
    } else {
      input.placeholder = hint;
    }
    if (input.value !== box.text) input.value = box.text;
    if (this.slider) this.centreSlider();
  }

  centreSlider() {
    const range = sliderRange(this.number, this.data);
    Object.assign(this.slider, range, { hidden: !range, value: this.number });
  }
}

class Field {
  /** `typed` is called with the field's path, the texts of its boxes and any gesture. */
  constructor(data, typed) {
    this.node = Object.assign(document.createElement("div"), { className: "field" });
    this.node.dataset.path = data.path;
    const about = element(this.node, "div", { className: "about" });
    this.name = element(about, "b", { textContent: data.name });
    if (data.unit) element(about, "span", { className: "unit", textContent: data.unit });
    const boxes = element(this.node, "div", { className: "boxes" });
    element(this.node, "small", { className: "help", textContent: data.help });
    this.node.classList.toggle("wordy", data.help.length > LONGEST_HELP_BESIDE);
    const changed = gesture => typed(data.path, this.boxes.map(box => box.input.value), gesture);
    this.boxes = data.boxes.map((_, index) => new FieldBox(boxes, data, index, changed));
  }

  show(data, withPath) {
    this.name.textContent = withPath ? data.path : data.name;
    this.node.classList.toggle("stated", data.stated);
    this.boxes.forEach((box, index) => box.show(data, data.boxes[index]));
  }
}
