// Axes, lines and dots in SVG.

const WIDTH = 480, HEIGHT = 360, LEFT = 58, RIGHT = 18, TOP = 12, BOTTOM = 42;
const COLOURS = ["#0072b2", "#e69f00", "#009e73", "#cc79a7", "#d55e00", "#56b4e9", "#8c6d31", "#7b61ff", "#a3a300"];

const byId = (id) => document.getElementById(id);
const colourOf = (solver) => COLOURS[solver % COLOURS.length];
const figure = (value) => String(value >= 100 ? Math.round(value) : Number(value.toPrecision(3)));
const tickText = (value) => (value >= 1e6 ? figure(value / 1e6) + "M" : value >= 1e4 ? figure(value / 1e3) + "k" : figure(value));

// Text goes in as text, never as markup.
function add(parent, tag, attributes = {}, text = null) {
  const element = document.createElementNS(parent.namespaceURI, tag);
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  if (text !== null) element.textContent = text;
  return parent.appendChild(element);
}

function extent(values) {
  return values.reduce(([low, high], value) => [Math.min(low, value), Math.max(high, value)], [Infinity, -Infinity]);
}

// An axis has its ticks and a function that gives a value's place from 0 to 1.
function logAxis(label, values) {
  const [least, most] = extent(values.filter((value) => value > 0));
  const low = Number.isFinite(least) ? Math.floor(Math.log10(least)) : 0;
  const high = Number.isFinite(most) ? Math.max(low + 1, Math.ceil(Math.log10(most))) : 1;
  const ticks = Array.from({ length: high - low + 1 }, (_, index) => 10 ** (low + index));
  return { label, ticks, place: (value) => Math.max(0, (Math.log10(value) - low) / (high - low)) };
}

function linearAxis(label, values) {
  const most = Math.max(extent(values)[1], 1);
  const unit = 10 ** Math.floor(Math.log10(most / 6));
  const fitting = [1, 2, 5, 10].map((factor) => factor * unit).find((step) => most / step <= 6);
  const step = values.every(Number.isInteger) ? Math.max(fitting, 1) : fitting;
  const count = Math.ceil(most / step);
  const ticks = Array.from({ length: count + 1 }, (_, index) => index * step);
  return { label, ticks, place: (value) => value / (count * step) };
}

class Chart {
  constructor(id) {
    this.svg = byId(id);
    this.svg.replaceChildren();
    this.svg.setAttribute("viewBox", `0 0 ${WIDTH} ${HEIGHT}`);
    this.caption = this.svg.nextElementSibling;
    this.caption.replaceChildren();
    this.taken = new Set();
  }

  text(x, y, text, attributes = {}) {
    add(this.svg, "text", { x, y, "text-anchor": "middle", ...attributes }, text);
  }

  nothing(why) {
    this.text(WIDTH / 2, HEIGHT / 2, why);
  }

  axes(across, up) {
    const [right, bottom] = [WIDTH - RIGHT, HEIGHT - BOTTOM];
    this.x = (value) => Math.round(LEFT + across.place(value) * (right - LEFT));
    this.y = (value) => Math.round(bottom - up.place(value) * (bottom - TOP));
    for (const tick of across.ticks) {
      add(this.svg, "line", { class: "grid", x1: this.x(tick), x2: this.x(tick), y1: TOP, y2: bottom });
      this.text(this.x(tick), bottom + 16, tickText(tick));
    }
    for (const tick of up.ticks) {
      add(this.svg, "line", { class: "grid", x1: LEFT, x2: right, y1: this.y(tick), y2: this.y(tick) });
      this.text(LEFT - 6, this.y(tick) + 4, tickText(tick), { "text-anchor": "end" });
    }
    this.text((LEFT + right) / 2, HEIGHT - 6, across.label);
    this.text(-(TOP + bottom) / 2, 12, up.label, { transform: "rotate(-90)" });
  }

  line(points, attributes) {
    const pixels = new Set(points.map(([x, y]) => `${this.x(x)},${this.y(y)}`));
    add(this.svg, "polyline", { points: [...pixels].join(" "), fill: "none", "stroke-width": 1.5, ...attributes });
  }

  // A hollow dot is a run that failed. Dots that would hide each other are drawn once, which keeps large reports quick.
  dot(x, y, colour, filled, title) {
    const [cx, cy] = [this.x(x), this.y(y)];
    const spot = `${cx >> 2} ${cy >> 2} ${colour} ${filled}`;
    if (this.taken.has(spot)) return;
    this.taken.add(spot);
    const paint = { fill: colour, stroke: colour, "fill-opacity": filled ? 0.7 : 0 };
    add(add(this.svg, "circle", { cx, cy, r: 3, ...paint }), "title", {}, title);
  }

  key(colour, name) {
    const entry = add(this.caption, "span", { class: "key" });
    add(entry, "span", { style: `color: ${colour}` }, "●");
    entry.append(name);
  }

  note(text) {
    add(this.caption, "div", {}, text);
  }
}
