// Draws one vis network per panel. All panels share node places, zoom and selection.

// Moving a slider reloads this page, so what the user did to it is kept outside.
let kept = { layout, moved: {}, camera: null, selected: null };
try {
  const stored = JSON.parse(sessionStorage.getItem("dagpen-graph"));
  if (stored?.layout === layout) kept = stored;
} catch { /* a page opened from a file may have no storage */ }
function keep() {
  try { sessionStorage.setItem("dagpen-graph", JSON.stringify(kept)); } catch { /* as above */ }
}

function paperColour() {
  try { return getComputedStyle(parent.document.querySelector(".stApp")).backgroundColor; }
  catch { return "rgb(255, 255, 255)"; }
}

let paper, ink;
const boxes = [...document.querySelectorAll(".graph")];
const panels = boxes.map((box, index) => {
  const links = edges.filter((edge) => edge.panel === index).map((edge, id) => ({ ...edge, id }));
  const data = { nodes: new vis.DataSet(), edges: new vis.DataSet() };
  const network = new vis.Network(box, data, {
    physics: false,
    layout: { improvedLayout: false },
    interaction: { hover: true, tooltipDelay: 120, selectConnectedEdges: false, hoverConnectedEdges: false },
    nodes: { chosen: false, shapeProperties: { borderRadius: 6 } },
    edges: { smooth: false, selectionWidth: 0, hoverWidth: 1 },
  });
  return { box, links, data, network };
});

// Many nodes are spread out and seen from further away, so that zooming in separates them.
const spread = () => Math.max(1, nodes.length / (boxes[0].clientWidth < 380 ? 24 : 32));

function reach() {
  const longest = Math.max(...nodes.map((node) => node.label.split("\n")[0].length));
  const margin = Math.min(18 + 4.2 * longest, boxes[0].clientWidth / 4);
  const y = boxes[0].clientHeight / 2 - (edges.some((edge) => edge.from === edge.to) ? 36 : nodes[0].label.includes("\n") ? 30 : 22);
  return { x: Math.min(boxes[0].clientWidth / 2 - margin, 2 * y) * spread(), y: y * spread() };
}

const touches = (link) => kept.selected === null || [link.from, link.to].includes(kept.selected);
const opacity = (link) => (touches(link) ? link.strength : 0.08);

// vis's own heads touch the node, where a bar vanishes, and its three kinds look alike.
function drawHeads(context, { links, network }) {
  const placed = links.filter((link) => link.head !== "none" && link.from !== link.to).map((link) => {
    const path = network.body.edges[link.id].edgeType, node = network.body.nodes[link.to];
    const leaving = (gap) => {
      let [outside, inside] = [0, 1];
      while (inside - outside > 0.001) {
        const middle = (outside + inside) / 2, { x, y } = path.getPoint(middle);
        const within = Math.abs(x - node.x) < node.shape.width / 2 + gap && Math.abs(y - node.y) < node.shape.height / 2 + gap;
        [outside, inside] = within ? [outside, middle] : [middle, inside];
      }
      return path.getPoint(outside);
    };
    const tip = leaving(link.head === "inhibition" ? 5 : 1), border = leaving(0.5), back = leaving(12);
    return { link, tip, border, angle: Math.atan2(tip.y - back.y, tip.x - back.x) };
  });
  for (const erasing of [true, false]) for (const { link, tip, border, angle } of placed) {
    const length = 7 + 1.7 * link.width, half = 3 + link.width;
    context.save();
    context.translate(tip.x, tip.y);
    context.rotate(angle);
    context.lineWidth = Math.max(link.width * 0.8, 1.8);
    context.strokeStyle = context.fillStyle = erasing ? paper : link.tint;
    context.globalAlpha = erasing ? Number(touches(link)) : opacity(link);
    if (erasing) {
      const from = link.head === "activation" ? -length / 2 : 0;
      context.fillRect(from, -link.width / 2 - 0.5, Math.hypot(border.x - tip.x, border.y - tip.y) - from, link.width + 1);
    } else if (link.head === "inhibition") {
      context.stroke(new Path2D(`M0 ${-half - 2}V${half + 2}`));
    } else {
      context[link.head === "activation" ? "fill" : "stroke"](new Path2D(`M${-length} ${-half}L0 0L${-length} ${half}`));
    }
    context.restore();
  }
}

function paint() {
  const dark = Number(paper.match(/\d+/)[0]) < 128;
  ink = dark ? "#f0f2f6" : "#20242c";
  document.documentElement.style.cssText = `--paper:${paper};--ink:${ink};color-scheme:${dark ? "dark" : "light"}`;
  const scale = reach(), size = nodes.length > 15 || boxes[0].clientWidth < 380 ? 12 : 14;
  for (const { links, data } of panels) {
    const near = new Set([kept.selected, ...links.filter(touches).flatMap((link) => [link.from, link.to])]);
    data.nodes.update(nodes.map((node) => {
      const [across, down] = kept.moved[node.id] ?? [node.across, node.down];
      const faded = kept.selected !== null && !near.has(node.id);
      const fill = node.regulator ? (dark ? "#33445c" : "#dbe7f6") : (dark ? "#22262f" : "#f6f7f9");
      return {
        id: node.id, label: node.label, title: node.title, shape: node.shape,
        x: across * scale.x, y: down * scale.y, opacity: faded ? 0.25 : 1,
        margin: node.regulator ? size / 2 : size / 4, borderWidth: node.id === kept.selected ? 3 : 1,
        color: { background: fill, border: "#7d8896" },
        font: { size: size + (node.regulator ? 2 : 0), face: "Arial, sans-serif", color: faded ? "#8888" : ink },
      };
    }));
    data.edges.update(links.map((link) => ({
      ...link,
      color: { color: link.tint, hover: link.tint, highlight: link.tint, opacity: opacity(link) },
      font: { size: 13, color: ink, strokeColor: paper, strokeWidth: 4 },
      smooth: link.bend ? { enabled: true, type: link.bend > 0 ? "curvedCW" : "curvedCCW", roundness: Math.abs(link.bend) } : false,
      selfReference: { size: 6 + 50 * link.bend },
      arrows: { to: { enabled: link.from === link.to, type: link.head === "inhibition" ? "bar" : "arrow", scaleFactor: 0.4 } },
    })));
  }
  aim();
}

function aim() {
  for (const { network } of panels) network.moveTo(kept.camera ?? { position: { x: 0, y: 0 }, scale: 1 / spread() });
}

function follow(network, zoom = 1) {
  kept.camera = { position: network.getViewPosition(), scale: network.getScale() * zoom };
  keep();
  aim();
}

let engaged = false;
document.documentElement.addEventListener("mouseleave", () => { engaged = false; });
for (const panel of panels) {
  const { box, network } = panel;
  // The wheel scrolls the page until the user has clicked into the graph.
  box.addEventListener("pointerdown", () => { engaged = true; }, true);
  box.addEventListener("wheel", (event) => { if (!engaged && !event.ctrlKey) event.stopPropagation(); }, true);
  network.on("zoom", () => follow(network));
  network.on("dragEnd", ({ nodes: [id] }) => {
    if (id === undefined) return follow(network);
    const { x, y } = network.getPosition(id), scale = reach();
    kept.moved[id] = [x / scale.x, y / scale.y];
    keep();
    paint();
  });
  network.on("click", ({ nodes: [id] }) => {
    kept.selected = id === undefined || id === kept.selected ? null : id;
    keep();
    paint();
  });
  network.on("resize", paint);
  network.on("afterDrawing", (context) => {
    if (network.body.edgeIndices.length < panel.links.length || !network.body.nodeIndices.length) return;
    drawHeads(context, panel);
    box.dataset.drawn = panel.links.length;
  });
}
document.getElementById("in").onclick = () => follow(panels[0].network, 1.3);
document.getElementById("out").onclick = () => follow(panels[0].network, 1 / 1.3);
document.getElementById("reset").onclick = () => {
  kept = { layout, moved: {}, camera: null, selected: null };
  keep();
  paint();
};

function followTheme() {
  if (paper === paperColour()) return;
  paper = paperColour();
  paint();
}
followTheme();
setInterval(followTheme, 500);
