// Pieces that the controls are made of.

const byId = id => document.getElementById(id);
const cssColour = colour => `rgb(${colour.map(channel => 255 * channel)})`;

function element(parent, tag, properties = {}) {
  return parent.appendChild(Object.assign(document.createElement(tag), properties));
}

/** Makes a change to the page, and scrolls so that the section being read stays where it is. */
function keepingPlace(change) {
  const middle = innerHeight / 2;
  const read = [...document.querySelectorAll("body > :is(main, section)")]
    .findLast(section => section.getBoundingClientRect().top < middle);
  const top = read?.getBoundingClientRect().top;
  change();
  if (read && scrollY) scrollBy(0, read.getBoundingClientRect().top - top);
}

/** A slider with a box for an exact value. */
class Slider {
  constructor(parent, id, changed) {
    this.whole = element(parent, "div", { className: "slider" });
    const row = element(this.whole, "label");
    this.label = element(row, "span");
    this.box = element(row, "input", { id: `${id}-value`, type: "number", step: "any" });
    this.bar = element(this.whole, "input", { id, type: "range", step: "any" });
    for (const [input, event] of [[this.bar, "input"], [this.box, "change"]]) {
      input.addEventListener(event, () => {
        this.value = input.valueAsNumber;
        this.moved = true;
        changed();
      });
    }
  }

  /** Until it has been `moved`, it takes the value that is given here. */
  follow(label, { low, high, value }) {
    this.label.textContent = this.bar.ariaLabel = label;
    Object.assign(this.bar, { min: low, max: high });
    this.value = this.moved ? this.value : value;
  }

  get value() {
    return this.exact;
  }

  set value(wanted) {
    const { bar, box } = this;
    if (Number.isFinite(wanted)) this.exact = THREE.MathUtils.clamp(wanted, Number(bar.min), Number(bar.max));
    bar.value = this.exact;
    box.value = Number(this.exact.toFixed(Math.max(0, 4 - Math.floor(Math.log10(bar.max - bar.min)))));
  }
}
