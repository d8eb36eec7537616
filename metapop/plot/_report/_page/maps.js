// Maps and their keys. Text only ever enters the page through textContent.

const DATA = JSON.parse(document.getElementById("data").textContent);
const NOTHING = "var(--nothing)";
const STAR = "M0-26 6-8H25L10 3 15 21 0 10-15 21-10 3-25-8H-6z";
const SCALES = [DATA.arrivalScale, DATA.delayScale, ...DATA.quantities.map(({ scale }) => scale)];
const DARK = new Set(SCALES.flatMap(({ dark }) => dark));
const ARROWS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] };

const byId = (id) => document.getElementById(id);

function html(parent, tag, className = "", text = "") {
  const element = document.createElement(tag);
  return parent.appendChild(Object.assign(element, { className, textContent: text }));
}

function svg(parent, tag, attributes = {}, text = "") {
  const element = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  element.textContent = text;
  return parent.appendChild(element);
}

function formatted(value) {
  if (value === null) return "no data";
  const digits = Math.abs(value) >= 1000 ? { maximumFractionDigits: 0 } : { maximumSignificantDigits: 4 };
  return value.toLocaleString("en-US", digits);
}

function shareOf(scale, value) {
  const stretch = scale.log ? Math.log : Number;
  return (stretch(value) - stretch(scale.low)) / (stretch(scale.high) - stretch(scale.low));
}

function colourOf(scale, value) {
  if (value === null || value < scale.low) return NOTHING;
  return scale.colours[Math.round(Math.min(1, shareOf(scale, value)) * (scale.colours.length - 1))];
}

function showTip(event, text) {
  const tip = Object.assign(byId("tip"), { hidden: false, textContent: text });
  const left = Math.min(event.clientX + 14, document.documentElement.clientWidth - tip.offsetWidth - 4);
  const above = event.clientY - tip.offsetHeight - 10;
  tip.style.left = `${Math.max(4, left)}px`;
  tip.style.top = `${above < 4 ? event.clientY + 20 : above}px`;
}

function hideTip() {
  byId("tip").hidden = true;
}

/** The nearest region in a direction, or the same one if there is none. */
function neighbour(region, [dx, dy]) {
  const { spots } = DATA.map;
  if (!spots[region]) return spots.findIndex(Boolean);
  const costs = spots.map((spot) => {
    if (!spot) return Infinity;
    const [x, y] = [spot[0] - spots[region][0], spot[1] - spots[region][1]];
    const ahead = x * dx + y * dy;
    return ahead > 0 ? ahead + 2 * Math.abs(x * dy - y * dx) : Infinity;
  });
  const best = costs.reduce((a, b) => Math.min(a, b));
  return best < Infinity ? costs.indexOf(best) : region;
}

class RegionMap {
  static made = 0;

  /** `describe(region)` gives the text on hover, and `choose(region, clicked)` selects one. */
  constructor(parent, label, describe, choose) {
    const { box, land, bareLand, landOnTop, lines, links, polygons, dots, spots, insets } = DATA.map;
    const root = svg(parent, "svg", {
      class: "map", viewBox: box.join(" "), tabindex: 0, role: "application", "aria-label": label,
    });
    root.style.setProperty("--border", Math.max(0.12, Math.min(0.6, 3.5 / Math.sqrt(spots.length))));
    this.hatch = hatchFill(root, `hatch-${RegionMap.made++}`);
    if (bareLand) svg(root, "path", { d: land, fill: this.hatch, "fill-rule": "evenodd" });
    if (!landOnTop) svg(root, "path", { class: "line coast", d: land });
    svg(root, "path", { class: "link", d: links });
    this.shapes = polygons.map(([i, d]) => svg(root, "path", { d, "data-region": i }));
    svg(root, "path", { class: "line", d: (landOnTop ? land : "") + lines });
    for (const [i, r] of dots) {
      this.shapes.push(svg(root, "circle", { cx: spots[i][0], cy: spots[i][1], r, "data-region": i }));
    }
    for (const [[x, y, width, height], caption] of insets) {
      svg(root, "rect", { class: "line", x, y, width, height });
      svg(root, "text", { x: x + width / 2, y: y + height + 34 }, caption);
    }
    this.outline = svg(root, "g");
    this.stars = svg(root, "g");
    this.listen(root, describe, choose);
  }

  listen(root, describe, choose) {
    const regionOf = (event) => Number(event.target.dataset.region ?? -1);
    root.onpointermove = (event) => {
      const region = regionOf(event);
      if (region < 0) hideTip();
      else showTip(event, `${DATA.names[region]}\n${describe(region)}`);
    };
    root.onpointerleave = hideTip;
    root.onclick = (event) => {
      if (regionOf(event) >= 0) choose(regionOf(event), true);
    };
    root.onkeydown = (event) => {
      if (!(event.key in ARROWS)) return;
      event.preventDefault();
      choose(neighbour(this.chosen, ARROWS[event.key]), false);
    };
  }

  paint(fillOf) {
    for (const shape of this.shapes) {
      const fill = fillOf(Number(shape.dataset.region));
      shape.style.fill = fill;
      shape.classList.toggle("dark", DARK.has(fill));
    }
  }

  mark(sources) {
    this.stars.replaceChildren();
    for (const spot of sources.map((i) => DATA.map.spots[i]).filter(Boolean)) {
      svg(this.stars, "path", { class: "star", d: STAR, transform: `translate(${spot})` });
    }
  }

  select(region) {
    this.chosen = region;
    this.outline.replaceChildren();
    for (const look of ["halo", "chosen"]) {
      for (const shape of this.shapes.filter((each) => Number(each.dataset.region) === region)) {
        const copy = this.outline.appendChild(shape.cloneNode());
        for (const name of ["data-region", "style"]) copy.removeAttribute(name);
        copy.setAttribute("class", look);
      }
    }
  }
}

function hatchFill(root, id) {
  const tile = { id, width: 16, height: 16, patternUnits: "userSpaceOnUse", patternTransform: "rotate(45)" };
  svg(svg(root, "pattern", tile), "rect", { width: 5, height: 16, fill: "#b5bac1" });
  return `url(#${id})`;
}

/** Draw a colour bar with as many of its ticks as fit, and say what the other marks mean. */
function drawKey(holder, scale, { grey, source, unknown }) {
  holder.querySelector(".key")?.remove();
  const key = html(holder, "div", "key");
  if (scale.ticks.length) {
    html(key, "div", "bar").style.background = `linear-gradient(to right, ${scale.colours})`;
    const row = html(key, "div", "ticks");
    const kept = [];
    for (const [value, label] of [scale.ticks.at(-1), ...scale.ticks.slice(0, -1)]) {
      const tick = html(row, "span", "", label);
      tick.style.left = `${100 * shareOf(scale, value)}%`;
      const box = tick.getBoundingClientRect();
      if (kept.some((other) => box.left < other.right + 6 && other.left < box.right + 6)) tick.remove();
      else kept.push(box);
    }
  }
  const swatches = html(key, "div", "swatches");
  const marks = {
    source: source && "Source",
    nothing: grey,
    unknown: (unknown || DATA.map.bareLand) && "No data",
    dot: DATA.map.sizedDots && "Larger dot, more people",
  };
  for (const [kind, label] of Object.entries(marks).filter(([, shown]) => shown)) {
    const entry = html(swatches, "span");
    html(entry, "i", `swatch ${kind}`);
    entry.append(label);
  }
}
