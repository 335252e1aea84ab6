// Each item of a sortable table is a <tbody>: its row, and perhaps a row of details.
for (const table of document.querySelectorAll("table.sortable")) {
  const items = [...table.tBodies];
  const headings = [...table.tHead.rows[0].cells];
  const collator = new Intl.Collator(undefined, { numeric: true });

  headings.forEach((heading, column) => heading.addEventListener("click", () => {
    const numeric = heading.classList.contains("n");
    const current = heading.getAttribute("aria-sort");
    const direction = (current ? current === "ascending" : numeric) ? -1 : 1;
    headings.forEach(other => other.removeAttribute("aria-sort"));
    heading.setAttribute("aria-sort", direction > 0 ? "ascending" : "descending");
    const keyed = items.map(item => {
      const cell = item.rows[0].cells[column];
      return [numeric ? parseFloat(cell.dataset.value ?? cell.textContent.replace(/^>/, "")) : cell.textContent, item];
    });
    const compare = numeric
      ? (a, b) => isNaN(a) - isNaN(b) || direction * (a - b)
      : (a, b) => direction * collator.compare(a, b);
    table.append(...keyed.sort((a, b) => compare(a[0], b[0])).map(pair => pair[1]));
  }));

  const filter = table.parentElement.previousElementSibling;
  const texts = items.map(item => [...item.rows[0].cells].map(cell => cell.textContent).join(" ").toLowerCase());
  // A long table scrolls within its frame, and not every browser shows a bar for that.
  const whole = filter.querySelector("output").textContent = `${items.length} row${items.length === 1 ? "" : "s"}`;
  filter.querySelector("input").addEventListener("input", event => {
    const wanted = event.target.value.trim().toLowerCase();
    items.forEach((item, index) => { item.hidden = !texts[index].includes(wanted); });
    const shown = items.filter(item => !item.hidden).length;
    filter.querySelector("output").textContent = wanted ? `${shown} of ${whole}` : whole;
  });

  for (const item of items.filter(item => item.rows.length > 1)) {
    const [row, details] = item.rows;
    row.addEventListener("click", () => {
      details.hidden = !details.hidden;
      row.querySelector("button").setAttribute("aria-expanded", !details.hidden);
    });
  }
}
