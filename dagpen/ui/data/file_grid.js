// Shows an excerpt of a file, and reports what the user says of the lines or columns chosen in it.

function element(tag, className = "", text = "") {
  return Object.assign(document.createElement(tag), { className, textContent: text });
}

const between = (a, b) => [Math.min(a, b), Math.max(a, b)];
const holds = (ranges, number) => ranges.some(([first, last]) => first <= number && number <= last);
const within = (value, least, most) => Math.min(Math.max(value, least), most);
const written = (ranges, dash = "-", comma = ",") =>
  ranges.map(([first, last]) => (first === last ? first : first + dash + last)).join(comma);

export default function ({ data, parentElement: root, setTriggerValue }) {
  const bar = root.querySelector(".marks"), table = root.querySelector("table"), sheet = table.parentElement;
  // A run that changes nothing here must not take away what is being chosen.
  const stamp = JSON.stringify(data);
  root.report = setTriggerValue;
  if (root.stamp === stamp) return;
  root.stamp = stamp;

  let chosen = { lines: [], columns: [] }, anchor = null, earlier = [];
  const status = element("span", "status"), places = new Map();
  status.role = "status";

  // `from` and `to` each have a line, a column or both. A thin block of cells stands for its line or column.
  function choose(from, to) {
    const [lines, columns] = ["line", "column"].map((side) => (from[side] ? [between(from[side], to[side])] : []));
    const thin = ([[first, last]]) => first === last;
    if (!from.column) chosen = { lines: [...earlier, ...lines], columns: [] };
    else if (!from.line || thin(columns) || data.long) chosen = { lines: [], columns: [...earlier, ...columns] };
    else chosen = { lines, columns: thin(lines) ? [] : columns };
    paint();
  }

  function begin(place, { shiftKey, ctrlKey, metaKey }) {
    const alike = anchor && !anchor.line === !place.line && !anchor.column === !place.column;
    if (!(shiftKey && alike)) {
      const adding = (ctrlKey || metaKey) && !(place.line && place.column) && !(chosen.lines.length && chosen.columns.length);
      earlier = adding ? chosen[place.line ? "lines" : "columns"] : [];
      anchor = place;
    }
    choose(anchor, place);
  }

  // Past an edge of the grid, a drag scrolls it on.
  function drag({ clientX, clientY }) {
    const { left, top } = sheet.getBoundingClientRect();
    const x = within(clientX, left + 2, left + sheet.clientWidth - 2), y = within(clientY, top + 2, top + sheet.clientHeight - 2);
    sheet.scrollBy(within(clientX - x, -20, 20), within(clientY - y, -20, 20));
    const place = places.get(sheet.getRootNode().elementFromPoint(x, y)?.closest("td, th"));
    if (place && anchor && (place.line || !anchor.line) && (place.column || !anchor.column)) choose(anchor, place);
  }

  function pointable(cell, place) {
    cell.onmousedown = (event) => {
      if (event.button) return;
      begin(place, event);
      addEventListener("mousemove", drag);
      addEventListener("mouseup", () => removeEventListener("mousemove", drag), { once: true });
    };
    places.set(cell, place);
    return cell;
  }

  function head(side, number) {
    const cell = element("th"), button = element("button", "", number), place = { [side]: number };
    button.ariaLabel = `${side} ${number}`;
    button.title = `Choose ${side} ${number}. Drag or hold Shift for a range; hold Ctrl to add.`;
    button.onclick = (event) => { if (!event.detail) begin(place, event); };  // by keyboard
    cell.append(button);
    return pointable(cell, place);
  }

  // With a sign wherever the excerpt skips some.
  function withGaps(numbers, size, make, gap) {
    const made = numbers.flatMap((number, at) => [...(number > (numbers[at - 1] ?? 0) + 1 ? [gap()] : []), make(number, at)]);
    return numbers.at(-1) < size ? [...made, gap()] : made;
  }

  function row(first, make, gap) {
    const made = element("tr");
    made.append(first, ...withGaps(data.columns, data.size[1], make, gap));
    return made;
  }

  const buttons = data.marks.map(({ part, label, look, help, forBlocks, extra }) => {
    const button = element("button", `${look}${extra ? " extra" : ""}`, label);
    button.title = help;
    button.onclick = () => {
      root.report("pointed", { part, lines: written(chosen.lines), columns: written(chosen.columns) });
      clear();
    };
    return [button, forBlocks];
  });

  function clear() {
    chosen = { lines: [], columns: [] };
    anchor = null;
    paint();
  }

  function paint() {
    const { lines, columns } = chosen, any = lines.length + columns.length > 0;
    const covers = (ranges, number) => (number ? !ranges.length || holds(ranges, number) : true);
    for (const [cell, { line, column }] of places) {
      const idle = (!line && !columns.length) || (!column && !lines.length);
      cell.classList.toggle("chosen", any && !idle && covers(lines, line) && covers(columns, column));
    }
    const several = (ranges) => ranges.length > 1 || ranges[0][0] < ranges[0][1];
    const named = [["line", lines], ["column", columns]].filter(([, ranges]) => ranges.length);
    const words = named.map(([side, ranges]) => `${side}${several(ranges) ? "s" : ""} ${written(ranges, "–", ", ")}`);
    status.textContent = any ? `Mark ${words.join(" of ")} as:` : "Wrong? Click or drag in the grid, then mark it as:";
    for (const [button, forBlocks] of buttons) button.disabled = !any || (named.length > 1 && !forBlocks);
  }

  const looks = Object.fromEntries(data.marks.map(({ part, look }) => [part, look]));
  const top = element("thead"), body = element("tbody");
  top.append(row(element("th"), (column) => head("column", column), () => element("th", "gap", "…")));
  body.append(...withGaps(
    data.lines,
    data.size[0],
    (line, at) => row(head("line", line), (column, across) => {
      const text = data.cells[at][across], part = data.parts[at][across], cell = element("td", looks[part], text);
      cell.title = text ? `${text} (${part})` : part;
      return pointable(cell, { line, column });
    }, () => element("td", "gap", "…")),
    () => row(element("th", "gap", "⋮"), () => element("td", "gap"), () => element("td", "gap")),
  ));
  table.replaceChildren(top, body);
  table.onkeydown = (event) => { if (event.key === "Escape") clear(); };
  bar.replaceChildren(status, ...buttons.map(([button]) => button));
  clear();
  // A new file opens where its measurements begin, which may be far below its first line.
  if (root.size !== `${data.size}`) {
    const first = table.querySelector("td.values")?.parentElement;
    sheet.scrollTo(0, first ? first.offsetTop + 4 * first.offsetHeight - sheet.clientHeight : 0);
  }
  root.size = `${data.size}`;
}
