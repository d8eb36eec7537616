// Joins the controls to the maps, the chart and the table.

const FILM_MS = 12000;
const state = { alternative: 0, quantity: 0, day: DATA.openingDay, region: 0, timer: null };
const hasSpread = DATA.quantities.length > 0;
const hasAlternatives = DATA.alternatives.length > 1;

const shownAlternative = () => DATA.alternatives[state.alternative];
const shownQuantity = () => DATA.quantities[state.quantity];
const spreadValue = (region) => valueAt(shownQuantity().runs[state.alternative].mid, state.day, region);
const arrivalTip = (run, region) => [run.arrivalText[region], run.arrivalDetail[region]].join("\n").trim();

function paintArrival(map, run) {
  map.paint((region) => colourOf(DATA.arrivalScale, run.arrival[region]));
  map.mark(run.stars);
}

function drawArrivalKey(holder, runs) {
  const nevers = new Set(runs.filter((run) => run.arrival.includes(null)).map((run) => run.never));
  const grey = nevers.size > 1 ? "Not reached" : [...nevers][0];
  drawKey(holder, DATA.arrivalScale, { grey, source: runs.some((run) => run.stars.length) });
}

function showMaps() {
  paintArrival(arrivalMap, shownAlternative());
  drawArrivalKey(arrivalFigure, [shownAlternative()]);
  if (hasAlternatives) {
    drawArrivalKey(byId("small-key"), DATA.alternatives);
    const neither = DATA.alternatives.slice(1).some((run) => run.delay.includes(null));
    drawKey(byId("delay-key"), DATA.delayScale, { grey: neither && "Reached in neither" });
  }
  if (hasSpread) {
    const { scale, runs } = shownQuantity();
    const { mid } = runs[state.alternative];
    const grey = mid.some((value) => value !== null && value < scale.low) && scale.below;
    const { stars } = shownAlternative();
    drawKey(spreadFigure, scale, { grey, source: stars.length, unknown: mid.includes(null) });
    spreadMap.mark(stars);
  }
  showDay(state.day);
}

function showDay(day) {
  state.day = day;
  if (hasSpread) {
    byId("day").value = day;
    byId("day").setAttribute("aria-valuetext", DATA.days[day]);
    byId("day-text").textContent = DATA.days[day];
    spreadMap.paint((region) => {
      const value = spreadValue(region);
      return value === null ? spreadMap.hatch : colourOf(shownQuantity().scale, value);
    });
    byId("chart-title").textContent = shownQuantity().name;
    drawChart(byId("chart"), shownQuantity(), state.region, day, byId("log").checked, showDay);
  }
  byId("numbers").replaceChildren();
  DATA.alternatives.forEach(showNumbers);
}

function showNumbers(run, number) {
  const block = html(byId("numbers"), "div");
  const fact = (kind, label, text, detail) => {
    const line = html(block, "p");
    html(line, "span", "", label);
    html(line, "b", kind, text);
    if (detail) html(block, "small", "", detail);
  };
  if (hasAlternatives) {
    const heading = html(block, "h3");
    html(heading, "i", "swatch stroke").style.background = lineColour(number);
    heading.append(run.name);
  }
  const detail = run.arrivalDetail[state.region];
  fact("arrival", detail ? "Median arrival" : "Arrival", run.arrivalText[state.region], detail);
  if (number) fact("delay", "Delay, days", run.delayText[state.region]);
  if (!hasSpread) return;
  const { mid, low, high } = shownQuantity().runs[number];
  const text = (table) => formatted(valueAt(table, state.day, state.region));
  const range = low && `90% of runs: ${text(low)} to ${text(high)}`;
  fact("value", `${shownQuantity().name} on ${DATA.days[state.day]}`, text(mid), range);
}

function chooseRegion(region, clicked) {
  state.region = region;
  byId("region").value = region;
  for (const map of maps) map.select(region);
  for (const row of tableRows) row.classList.toggle("chosen", Number(row.dataset.region) === region);
  showDay(state.day);
  // On a narrow screen the panel is not beside what was clicked.
  if (clicked && getComputedStyle(byId("region-panel")).position !== "sticky") {
    byId("region-panel").scrollIntoView({ block: "nearest" });
  }
}

function setPlaying(playing) {
  clearInterval(state.timer);
  state.timer = null;
  byId("play").textContent = playing ? "Pause" : "Play";
  byId("numbers").setAttribute("aria-live", playing ? "off" : "polite");
  if (!playing) return;
  const last = DATA.days.length - 1;
  if (state.day === last) showDay(0);
  state.timer = setInterval(() => {
    showDay(Math.min(last, state.day + 1));
    if (state.day === last) setPlaying(false);
  }, Math.min(300, FILM_MS / last));
}

function fillSelect(id, entries, changed) {
  for (const [value, text] of entries) byId(id).add(new Option(text, value));
  byId(id).onchange = (event) => changed(Number(event.target.value));
}

function smallMap(run) {
  const figure = html(byId("small-maps"), "figure");
  html(figure, "figcaption", "", run.name);
  const map = new RegionMap(figure, `Arrival map, ${run.name}`, (i) => arrivalTip(run, i), chooseRegion);
  paintArrival(map, run);
  return map;
}

function delayMap(run) {
  const figure = html(byId("delay-maps"), "figure");
  html(figure, "figcaption", "", run.name);
  const map = new RegionMap(figure, `Delay map, ${run.name}`, (i) => `Delay, days: ${run.delayText[i]}`, chooseRegion);
  map.paint((region) => colourOf(DATA.delayScale, run.delay[region]));
  return map;
}

function showLists() {
  for (const id of ["warnings", "notes"]) byId(id).hidden = !byId(id).querySelector("li");
  const count = (id, word) => {
    const lines = byId(id).querySelectorAll("li").length;
    return lines ? [`${lines} ${word}${lines > 1 ? "s" : ""}`] : [];
  };
  const counts = [...count("warnings", "warning"), ...count("notes", "note")];
  Object.assign(byId("to-warnings"), { hidden: !counts.length, textContent: `See ${counts.join(" and ")}.` });
}

byId("spread").hidden = byId("curves").hidden = !hasSpread;
byId("comparison").hidden = byId("alternative-choice").hidden = !hasAlternatives;
showLists();

const arrivalFigure = document.querySelector("#arrival figure");
const spreadFigure = document.querySelector("#spread figure");
const arrivalMap = new RegionMap(arrivalFigure, "Arrival map", (i) => arrivalTip(shownAlternative(), i), chooseRegion);
const spreadTip = (region) => `${formatted(spreadValue(region))} on ${DATA.days[state.day]}`;
const spreadMap = new RegionMap(spreadFigure, "Spread map", spreadTip, chooseRegion);
const maps = [arrivalMap, spreadMap, ...DATA.alternatives.slice(1).map(delayMap)];
if (hasAlternatives) maps.push(...DATA.alternatives.map(smallMap));
const tableRows = setUpTable(byId("table"), chooseRegion);

const alphabetical = [...DATA.names.entries()].sort((a, b) => a[1].localeCompare(b[1], "en", { numeric: true }));
fillSelect("region", alphabetical, (region) => chooseRegion(region, false));
for (const [id, choices] of [["alternative", DATA.alternatives], ["quantity", DATA.quantities]]) {
  fillSelect(id, choices.map(({ name }, number) => [number, name]), (number) => {
    state[id] = number;
    showMaps();
  });
}
byId("day").max = DATA.days.length - 1;
byId("day").oninput = (event) => {
  setPlaying(false);
  showDay(Number(event.target.value));
};
byId("play").onclick = () => setPlaying(state.timer === null);
byId("log").onchange = () => showDay(state.day);
addEventListener("resize", showMaps);
addEventListener("scroll", hideTip);

showMaps();
chooseRegion(Number(tableRows[0].dataset.region), false);
