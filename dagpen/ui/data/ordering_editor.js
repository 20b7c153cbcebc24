// Shows tiers as boxes of chips and reports one move at a time. Python owns the ordering.

const MOST_TIERS = 40, MOST_CHIPS = 30;

function element(tag, className, text) {
  const made = document.createElement(tag);
  made.className = className;
  if (text !== undefined) made.textContent = text;
  return made;
}

export default function ({ data: { tiers, unordered }, parentElement: root, setTriggerValue }) {
  const search = root.querySelector("input"), board = root.querySelector(".board");
  const status = root.querySelector(".status");
  const picked = (root.picked ??= new Set());
  const everyone = new Set(tiers.flat());
  for (const name of picked) if (!everyone.has(name)) picked.delete(name);
  search.hidden = everyone.size <= MOST_CHIPS;
  if (search.hidden) search.value = "";

  function move(index, join) {
    if (!picked.size) return;
    setTriggerValue("move", { names: tiers.flat().filter((name) => picked.has(name)), index, join });
    picked.clear();
    draw();
  }

  function receiving(zone, index, join) {
    zone.ondragover = (event) => { event.preventDefault(); zone.classList.add("over"); };
    zone.ondragleave = () => zone.classList.remove("over");
    zone.ondrop = (event) => { event.preventDefault(); move(index, join); };
    return zone;
  }

  function gap(index) {
    const zone = receiving(element("button", "gap", index && index < tiers.length ? "→" : "·"), index, false);
    zone.title = index ? `Put after step ${index}` : "Put first";
    if (unordered) {
      zone.textContent = index ? "Last" : "First";
      zone.title = index ? "Put last" : "Put first";
      zone.classList.add("end");
    }
    zone.onclick = () => move(index, false);
    return zone;
  }

  function chip(name) {
    const made = element("span", "chip", name);
    Object.assign(made, { draggable: true, tabIndex: 0, role: "button", ariaPressed: picked.has(name) });
    made.ondragstart = (event) => { picked.add(name); event.dataTransfer.setData("text/plain", ""); };
    made.ondragend = () => { picked.delete(name); draw(); };
    made.onclick = () => {
      if (!picked.delete(name)) picked.add(name);
      made.ariaPressed = picked.has(name);
      report();
    };
    made.onkeydown = (event) => { if ([" ", "Enter"].includes(event.key)) { event.preventDefault(); made.click(); } };
    return made;
  }

  function report() {
    const them = picked.size > 1 ? "them" : "it";
    const [idle, holding] = unordered
      ? ["Drag a cause onto First, or click several and then First. Edges will run from them to the rest.", `Click First to put ${them} before the rest.`]
      : ["Drag a variable onto an arrow to move it, or onto another to share its step. Or click it, then click where it goes.", `Click an arrow to put ${them} there, or a step's number to join that step.`];
    status.textContent = picked.size ? `${picked.size} selected. ${holding}` : idle;
  }

  function draw() {
    const wanted = search.value.trim().toLowerCase();
    const matching = tiers
      .map((tier, index) => ({ index, tier, names: tier.filter((name) => name.toLowerCase().includes(wanted)) }))
      .filter(({ names }) => names.length || tiers.length <= MOST_TIERS);
    board.replaceChildren();
    board.classList.toggle("unordered", unordered);
    let next = 0;
    for (const { index, tier, names } of matching.slice(0, MOST_TIERS)) {
      const box = receiving(element("div", "tier"), index, true), number = element("button", "number", index + 1);
      number.title = `Join step ${index + 1}`;
      number.onclick = () => move(index, true);
      const shown = names.slice(0, MOST_CHIPS);
      box.append(...(unordered ? [] : [number]), ...shown.map(chip));
      if (tier.length > shown.length) box.append(element("span", "more", `+${(tier.length - shown.length).toLocaleString()} more`));
      if (index > next) board.append(gap(next), element("span", "more", "…"));
      board.append(gap(index), box);
      next = index + 1;
    }
    if (next < tiers.length) board.append(gap(next), element("span", "more", `${(tiers.length - next).toLocaleString()} more steps; search to see them`));
    board.append(gap(tiers.length));
    report();
  }

  search.oninput = draw;
  draw();
}
