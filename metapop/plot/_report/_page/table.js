// The table of regions: sort by any column, search by name or code.

function setUpTable(table, choose) {
  const rows = [...table.tBodies[0].rows];
  const headings = [...table.tHead.rows[0].cells];

  headings.forEach((heading, column) => {
    heading.onclick = () => {
      const sign = heading.getAttribute("aria-sort") === "ascending" ? -1 : 1;
      for (const other of headings) other.removeAttribute("aria-sort");
      heading.setAttribute("aria-sort", sign > 0 ? "ascending" : "descending");
      rows.sort((a, b) => compareCells(a.cells[column], b.cells[column], sign));
      table.tBodies[0].append(...rows);
    };
  });
  for (const row of rows) row.onclick = () => choose(Number(row.dataset.region), true);

  const folded = (text) => text.normalize("NFD").replace(/\p{M}/gu, "").toLowerCase();
  const filter = () => {
    const wanted = folded(byId("search").value.trim());
    for (const row of rows) row.hidden = !folded(row.dataset.search).includes(wanted);
    const shown = rows.filter((row) => !row.hidden).length;
    byId("matches").textContent = `${formatted(shown)} of ${formatted(rows.length)} shown. Click a heading to sort.`;
  };
  byId("search").oninput = filter;
  filter();
  return rows;
}

/** Cells with no number, such as "not reached", go last whichever way the rest are sorted. */
function compareCells(a, b, sign) {
  if (!a.dataset.sort) return sign * a.textContent.localeCompare(b.textContent, "en", { numeric: true });
  const [x, y] = [Number(a.dataset.sort), Number(b.dataset.sort)];
  return Number.isNaN(x) - Number.isNaN(y) || sign * (x - y) || 0;
}
