// One region's curves: a line for each alternative, in a band where it has many runs.

const CHART = { height: 220, top: 10, bottom: 22, right: 8 };

const lineColour = (number) => DATA.lineColours[number % DATA.lineColours.length];
const valueAt = (table, day, region) => table[day * DATA.names.length + region];

/** Return the heights to tick, and a function from a value to its share of the axis. */
function valueAxis(highest, log) {
  if (log) {
    const top = Math.ceil(Math.log10(highest));
    const decades = top > 1 ? top : 3;
    const ticks = Array.from({ length: decades + 1 }, (_, k) => 10 ** (top - k));
    return { ticks, share: (value) => Math.max(-1, 1 + (Math.log10(Math.max(value, 0)) - top) / decades) };
  }
  const unit = 10 ** Math.floor(Math.log10(highest / 5));
  const step = unit * [1, 2, 5, 10].find((factor) => highest / (unit * factor) <= 5.001);
  const steps = Math.ceil(highest / step);
  const ticks = Array.from({ length: steps + 1 }, (_, k) => step * (steps - k));
  return { ticks, share: (value) => value / ticks[0] };
}

function drawChart(chart, quantity, region, day, log, chooseDay) {
  const curves = quantity.runs.map((tables) =>
    Object.fromEntries(Object.entries(tables).map(([band, table]) =>
      [band, DATA.days.map((_, row) => valueAt(table, row, region))])));
  const highest = curves.flatMap(Object.values).flat().reduce((a, b) => Math.max(a, b), 0) || 1;
  const axis = valueAxis(highest, log);
  const width = chart.clientWidth;
  const left = 10 + 6.3 * Math.max(...axis.ticks.map((tick) => formatted(tick).length));
  const [first, last] = [DATA.times[0], DATA.times.at(-1)];
  const floor = CHART.height - CHART.bottom;
  const x = (row) => left + ((DATA.times[row] - first) / (last - first || 1)) * (width - left - CHART.right);
  const y = (value) => floor - axis.share(value) * (floor - CHART.top);
  const points = (values) => values.flatMap((value, row) => (value === null ? [] : [`${x(row)},${y(value)}`]));

  chart.replaceChildren();
  for (const tick of axis.ticks) {
    svg(chart, "path", { d: `M${left} ${y(tick)}H${width - CHART.right}`, stroke: "var(--rule)" });
    svg(chart, "text", { x: left - 5, y: y(tick) + 4, "text-anchor": "end" }, formatted(tick));
  }
  const rows = DATA.days.length - 1;
  const labelled = [[0, "start"], [rows, "end"]];
  if (rows > 5 && width - left > 235) labelled.push([rows >> 1, "middle"]);
  for (const [row, anchor] of labelled) {
    svg(chart, "path", { d: `M${x(row)} ${floor}v4`, stroke: "var(--muted)" });
    svg(chart, "text", { x: x(row), y: floor + 16, "text-anchor": anchor }, DATA.days[row]);
  }
  // What lies under a log axis is cut off, or it would read as the lowest tick.
  const area = svg(chart, "svg", { width, height: floor + (log ? 0 : 4) });
  curves.forEach(({ mid, low, high }, number) => {
    const colour = lineColour(number);
    if (low) svg(area, "polygon", { points: [...points(low), ...points(high).reverse()], fill: colour, opacity: 0.17 });
    svg(area, "polyline", { points: points(mid), fill: "none", stroke: colour, "stroke-width": 2 });
    if (mid[day] !== null) svg(area, "circle", { cx: x(day), cy: y(mid[day]), r: 3.5, fill: colour });
  });
  svg(chart, "path", { d: `M${x(day)} ${CHART.top}V${floor}`, stroke: "var(--muted)", "stroke-dasharray": "3 3" });

  const rowAt = (event) => {
    const distance = (row) => Math.abs(x(row) - event.clientX + chart.getBoundingClientRect().left);
    return DATA.days.reduce((best, _, row) => (distance(row) < distance(best) ? row : best), 0);
  };
  chart.onpointermove = (event) => {
    const row = rowAt(event);
    const lines = DATA.alternatives.map(({ name }, k) => (name && `${name}: `) + formatted(curves[k].mid[row]));
    showTip(event, [DATA.days[row], ...lines].join("\n"));
  };
  chart.onpointerleave = hideTip;
  chart.onclick = (event) => chooseDay(rowAt(event));
}
