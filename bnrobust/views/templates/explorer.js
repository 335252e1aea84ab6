// One node in the centre, between its regulators and its targets. Names only ever become text.
for (const explorer of document.querySelectorAll(".explorer")) {
  const { nodes, edges, measures, start } = JSON.parse(explorer.dataset.network);
  const part = selector => explorer.querySelector(selector);
  const [search, choice] = [part("input"), part("select")];
  const RISING = [[255, 255, 217], [65, 182, 196], [8, 29, 88]];
  const SIGNED = [[33, 102, 172], [247, 247, 247], [178, 24, 43]];
  const MOST_MATCHES = 12;
  let centre = start, values, low, high, colours;

  const element = (tag, className, ...children) => {
    const made = Object.assign(document.createElement(tag), { className });
    made.append(...children);
    return made;
  };

  const breakable = name => name.split(/(?<=_)/).flatMap(piece => [piece, element("wbr", "")]);

  function box(index, tag = "button", edgeMark = "") {
    const [name, isInput, , mark] = nodes[index], value = values[index];
    const made = element(tag, `node${isInput ? " input" : ""}${mark ? " marked" : ""}`,
      element("span", "name", ...breakable(name)), element("small", "", value ?? "no value"));
    if (edgeMark) made.append(element("small", "", `edge ${edgeMark}`));
    const place = 2 * (value - low) / (high - low || 1), first = Math.min(Math.floor(place), 1);
    const fill = value === null ? [255, 255, 255]
      : colours[first].map((from, i) => Math.round(from + (colours[first + 1][i] - from) * (place - first)));
    made.style.background = `rgb(${fill})`;
    made.style.color = .3 * fill[0] + .59 * fill[1] + .11 * fill[2] < 128 ? "white" : "black";
    made.addEventListener("click", () => centreOn(index));
    return made;
  }

  function neighbours(list, heading, noun, ownEnd) {
    const own = edges.filter(edge => edge[ownEnd] === centre).sort((a, b) => b[3] - a[3]);
    heading.textContent = `${own.length} ${noun}${own.length === 1 ? "" : "s"}`;
    list.replaceChildren(...own.map(edge => {
      const [, , sign, activity, mark] = edge;
      const link = element("span", `link ${sign}${mark ? " marked" : ""}`, element("small", "", +activity.toPrecision(2)));
      link.style.setProperty("--width", `${1 + Math.round(4 * activity)}px`);
      link.title = sign;
      const pieces = [box(edge[1 - ownEnd], "button", mark), link];
      return element("li", "", ...(ownEnd ? pieces : pieces.reverse()));
    }));
    list.scrollTop = 0;
  }

  function matching() {
    const wanted = search.value.trim().toLowerCase(), name = index => nodes[index][0].toLowerCase();
    return [...nodes.keys()].filter(index => wanted && name(index).includes(wanted))
      .sort((a, b) => name(a).length - name(b).length);
  }

  function showMatches() {
    const found = matching(), more = found.length - MOST_MATCHES;
    const remark = more > 0 ? `and ${more} more` : search.value.trim() && !found.length ? "No node has that name." : "";
    part(".matches").replaceChildren(...found.slice(0, MOST_MATCHES).map(index => box(index)), remark);
  }

  function centreOn(index) {
    centre = index;
    const [name, isInput, rule, mark] = nodes[index], headings = explorer.querySelectorAll("h4");
    part(".centre").replaceChildren(box(index, "div"));
    neighbours(part(".regulators"), headings[0], "regulator", 1);
    neighbours(part(".targets"), headings[2], "target", 0);
    part(".about").replaceChildren(element("b", "", name), isInput ? " is an input" : rule && " = ",
      element("code", "", rule), mark && ` (${mark})`);
  }

  function colour() {
    values = measures[choice.selectedIndex][1];
    const known = values.filter(value => value !== null);
    high = known.reduce((most, value) => Math.max(most, Math.abs(value)), 0);
    const isSigned = known.some(value => value < 0) || choice.value.startsWith("Change");
    [low, high, colours] = isSigned ? [-(high || 1), high || 1, SIGNED] : [0, high, RISING];
    const [left, bar, right] = part(".scale").children;
    [left.textContent, right.textContent] = [low, high];
    bar.style.background = `linear-gradient(90deg, ${colours.map(one => `rgb(${one})`)})`;
    centreOn(centre);
    showMatches();
  }

  choice.append(...measures.map(([title]) => new Option(title)));
  choice.addEventListener("change", colour);
  search.addEventListener("input", () => {
    showMatches();
    if (matching().length) centreOn(matching()[0]);
  });
  for (const drawn of document.querySelectorAll("[data-node]")) {
    drawn.addEventListener("click", () => {
      centreOn(+drawn.dataset.node);
      explorer.scrollIntoView({ block: "nearest" });
    });
  }
  colour();
  explorer.hidden = false;
}
