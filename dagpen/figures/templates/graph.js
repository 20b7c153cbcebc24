// One vis network per panel. All panels share node places, zoom and selection. Python supplies the
// boxes and the curves, so that the screen and the exported figure agree.

globalThis.DagpenGraph = (() => {
  const HEAD_ICONS = { activation: "M0 6H12M12 2L20 6L12 10Z", inhibition: "M0 6H18M18 0V12", unsigned: "M0 6H20M12 1L20 6M12 11L20 6", none: "M0 6H20" };

  function element(tag, properties = {}, ...children) {
    const made = Object.assign(document.createElement(tag), properties);
    made.append(...children);
    return made;
  }

  function keyEntry(text, attributes) {
    const [svg, path] = ["svg", "path"].map((tag) => document.createElementNS("http://www.w3.org/2000/svg", tag));
    for (const [name, value] of Object.entries(attributes)) path.setAttribute(name, value);
    svg.style.cssText = "width:24px;height:12px";
    svg.append(path);
    return element("span", {}, svg, text);
  }

  const between = (a, b, t) => [a[0] + t * (b[0] - a[0]), a[1] + t * (b[1] - a[1])];

  function pointOn([a, b, c, d], t) {
    const middle = between(b, c, t);
    return between(between(between(a, b, t), middle, t), between(middle, between(c, d, t), t), t);
  }

  function distanceTo(curve, x, y) {
    let nearest = Infinity;
    for (let step = 0, a = curve[0]; step < 12; step++) {
      const b = pointOn(curve, (step + 1) / 12), [dx, dy] = [b[0] - a[0], b[1] - a[1]];
      const t = Math.max(0, Math.min(1, ((x - a[0]) * dx + (y - a[1]) * dy) / (dx * dx + dy * dy || 1)));
      nearest = Math.min(nearest, Math.hypot(a[0] + t * dx - x, a[1] + t * dy - y));
      a = b;
    }
    return nearest;
  }

  return class {
    // `listeners` may have moved(name, x, y), picked(edge), clicked(name), saved() and resized(width).
    constructor(root, listeners = {}) {
      Object.assign(this, { root, listeners, panels: [], selected: null, camera: null, dragged: null });
      this.row = element("div", { className: "panels" });
      this.key = element("footer");
      this.note = element("p", { className: "why", role: "status" });
      root.classList.add("graphs");
      root.append(this.row, this.key);
      root.graph = this;
      root.addEventListener("mouseleave", () => { this.engaged = false; });
      this.observer = new ResizeObserver(() => this.data && root.clientWidth && this.fit());
      this.observer.observe(root);
    }

    destroy() {
      this.observer.disconnect();
      this.dropPanels();
      this.root.replaceChildren();
      this.root.graph = null;
    }

    // vis redraws at every change, and remembers nodes and edges by number. So whatever belongs to
    // the earlier data goes before the new data come: the edges always, and with other variables
    // the panels too.
    show(data) {
      const outline = ({ nodes, titles }) => JSON.stringify([titles.length, nodes.map((node) => [node.title, node.about])]);
      if (this.data && outline(this.data) !== outline(data)) this.dropPanels();
      for (const panel of this.panels) this.dropEdges(panel);
      this.data = data;
      if (!this.panels.length) this.build();
      this.panels.forEach((panel, index) => {
        panel.heading.textContent = panel.box.ariaLabel = data.titles[index];
        this.fill(panel, data.edges.filter((edge) => edge.panel === index));
      });
      this.key.replaceChildren(
        ...data.styles.map(({ legend, colour, dashes }) => keyEntry(legend, { d: "M0 6H24", stroke: colour, "stroke-width": 2.5, "stroke-dasharray": dashes.join(" ") })),
        ...Object.entries(data.heads).map(([head, legend]) => keyEntry(legend, { d: HEAD_ICONS[head], stroke: "currentColor", fill: "currentColor", "stroke-width": 1.5 })),
        ...data.notes.map((note) => element("span", {}, note)),
        ...(data.nodes.some((node) => node.regulator) ? [element("span", { className: "regulator" }, "regulator")] : []),
      );
      this.note.textContent = data.note;
      this.root.classList.toggle("bare", !data.nodes.length);
      this.followTheme();
      this.fit();
    }

    dropEdges(panel) {
      panel.links = [];
      panel.edges.clear();
      panel.box.querySelector(".vis-tooltip")?.style.setProperty("visibility", "hidden");
    }

    dropPanels() {
      for (const panel of this.panels.splice(0)) {
        this.dropEdges(panel);
        panel.nodes.clear();  // a tooltip that is still due would look for them
        panel.network.destroy();
      }
      this.selected = this.camera = this.dragged = null;
    }

    build() {
      const sections = this.data.titles.map(() => element("section", {}, element("h2"), element("div", { className: "graph", role: "img" })));
      const button = (text, title, action) => element("button", { title, onclick: action }, text);
      const save = element("button", { title: "Save this graph as SVG, PDF or PNG", ariaLabel: "Save this graph", onclick: () => this.listeners.saved() });
      save.append(keyEntry("", { d: "M12 0V8M8.5 4.5L12 8L15.5 4.5M7 11H17", stroke: "currentColor", fill: "none", "stroke-width": 1.5 }).firstChild);
      sections[0].append(this.note);
      sections.at(-1).append(element("nav", {},
        button("+", "Zoom in (or click the graph, then scroll)", () => this.follow(this.panels[0].network, 1.3)),
        button("−", "Zoom out", () => this.follow(this.panels[0].network, 1 / 1.3)),
        button("⤢", "Show the whole graph", () => { this.camera = this.selected = null; this.aim(); }),
        ...(this.listeners.saved ? [save] : []),
      ));
      this.root.style.setProperty("--height", `${this.data.panelHeight}px`);
      this.row.replaceChildren(...sections);
      this.panels = sections.map(({ children: [heading, box] }) => this.panel(heading, box));
    }

    panel(heading, box) {
      const [nodes, edges] = [new vis.DataSet(), new vis.DataSet()];
      const network = new vis.Network(box, { nodes, edges }, {
        physics: false,
        autoResize: false,
        layout: { improvedLayout: false },
        interaction: { hover: true, tooltipDelay: 120, selectConnectedEdges: false, hoverConnectedEdges: false },
        nodes: { shape: "custom", ctxRenderer: (what) => this.drawNode(panel, what) },
        edges: { smooth: false },
      });
      const panel = { heading, box, nodes, edges, network, links: [] };
      // The wheel scrolls the page until the user has clicked into the graph.
      box.addEventListener("pointerdown", ({ x, y }) => { Object.assign(this, { engaged: true, pressed: [x, y], hasMoved: false }); }, true);
      // vis takes a short, quick drag for a click as well.
      box.addEventListener("pointermove", ({ x, y, buttons }) => {
        if (buttons && this.pressed && Math.hypot(x - this.pressed[0], y - this.pressed[1]) > 4) this.hasMoved = true;
      }, true);
      box.addEventListener("wheel", (event) => { if (!this.engaged && !event.ctrlKey) event.stopPropagation(); }, true);
      network.on("zoom", () => this.follow(network));
      network.on("dragStart", ({ nodes: [id] }) => { this.dragged = id ?? null; });
      network.on("dragging", () => {
        if (this.dragged === null) return;
        const { x, y } = network.body.nodes[this.dragged];
        for (const other of this.panels) if (other !== panel) other.network.moveNode(this.dragged, x, y);
      });
      network.on("dragEnd", () => {
        const id = this.dragged, { reach, middle, nodes } = this.data;
        this.dragged = null;
        if (id === null) return this.follow(network);
        const { x, y } = network.body.nodes[id];
        this.listeners.moved?.(nodes[id].title, x / reach[0] + middle[0], y / reach[1] + middle[1]);
      });
      network.on("click", ({ nodes: [id], edges: [edge] }) => {
        network.unselectAll();
        if (this.hasMoved) return;
        if (id !== undefined && this.listeners.clicked) return this.listeners.clicked(this.data.nodes[id].title);
        if (id === undefined && edge !== undefined) return this.listeners.picked?.(edges.get(edge).link);
        this.selected = id === undefined || id === this.selected ? null : id;
        this.aim();
      });
      const point = (cursor) => () => { box.style.cursor = cursor; };
      network.on("hoverNode", () => point(this.listeners.clicked ? "pointer" : "grab")()).on("blurNode", point("")).on("blurEdge", point(""));
      network.on("hoverEdge", () => this.listeners.picked && point("pointer")());
      network.on("afterDrawing", (context) => {
        for (const link of panel.links) if (link.labelAt) this.drawLag(context, panel, link);
        box.dataset.drawn = panel.links.length;
        box.dataset.version = this.data.version;
      });
      nodes.add(this.data.nodes.map(({ id, title, about, x, y }) => ({ id, title: about ? `${title}: ${about}` : title, x, y })));
      return panel;
    }

    // vis keeps the edges, for hovering and clicking. Only their shape is ours. It has no option for
    // that, so this reaches into `network.body`, and requirements.txt pins the pyvis that ships it.
    fill(panel, links) {
      const { edges, network } = panel;
      for (const { id, x, y } of this.data.nodes) if (id !== this.dragged) Object.assign(network.body.nodes[id], { x, y });
      const ids = edges.add(links.map((link) => ({ from: link.from, to: link.to, title: link.title, link })));
      panel.links = links;
      links.forEach((link, index) => {
        const edge = network.body.edges[ids[index]];
        edge.edgeType.drawLine = (context) => this.drawEdge(context, panel, link, edge.hover);
        edge.edgeType.getDistanceToEdge = (x1, y1, x2, y2, x, y) => 1.6 * distanceTo(this.route(panel, link).curve, x, y);
      });
    }

    // Until Python has routed them anew, the edges of a dragged node run straight.
    route({ network }, link) {
      const [from, to] = [link.from, link.to].map((id) => {
        const { x, y } = network.body.nodes[id], node = this.data.nodes[id];
        return { at: [x, y], half: node.half, shift: [x - node.x, y - node.y] };
      });
      if (![...from.shift, ...to.shift].some(Boolean)) return link;
      if (link.from === link.to) return { ...link, labelAt: null, curve: link.curve.map(([x, y]) => [x + to.shift[0], y + to.shift[1]]) };
      const step = [to.at[0] - from.at[0], to.at[1] - from.at[1]], length = Math.hypot(...step) || 1;
      const inside = ({ half }, gap) => Math.min(0.5, ...half.map((size, axis) => (size + gap) / Math.abs(step[axis])));
      const [first, last] = [inside(from, 0), 1 - inside(to, link.head === "inhibition" ? 5 : 1)];
      const curve = [0, 1, 2, 3].map((third) => between(from.at, to.at, first + (third * (last - first)) / 3));
      return { curve, heading: step.map((part) => part / length), labelAt: pointOn(curve, 0.5) };
    }

    touches(link) {
      return this.selected === null || link.from === this.selected || link.to === this.selected;
    }

    isFaded({ links }, id) {
      return this.selected !== null && id !== this.selected && !links.some((link) => this.touches(link) && (link.from === id || link.to === id));
    }

    drawEdge(context, panel, link, hovered) {
      const { curve: [a, b, c, tip], heading: [dx, dy] } = this.route(panel, link), [length, half] = link.headSize;
      const short = link.head === "activation" ? 0.8 * length : link.head === "unsigned" ? 1 : 0;
      context.save();
      context.strokeStyle = context.fillStyle = link.tint;
      context.globalAlpha = this.touches(link) ? link.strength : 0.08;
      context.lineWidth = link.width + (hovered ? 1.5 : 0);
      context.lineCap = "butt";
      context.setLineDash(link.pattern);
      context.stroke(new Path2D(`M${a}C${b} ${c[0] - short * dx / 2},${c[1] - short * dy / 2} ${tip[0] - short * dx},${tip[1] - short * dy}`));
      context.setLineDash([]);
      context.transform(dx, dy, -dy, dx, ...tip);
      context.lineWidth = Math.max(0.7 * link.width, 1.6);
      const wedge = new Path2D(`M${-length} ${-half}L0 0L${-length} ${half}`);
      if (link.head === "activation") context.fill(wedge);
      else if (link.head !== "none") context.stroke(wedge);  // with no length, it is a bar
      context.restore();
    }

    drawLag(context, panel, link) {
      const { labelAt } = this.route(panel, link);
      if (!labelAt || !this.touches(link)) return;
      Object.assign(context, { font: `${link.ringed ? "bold " : ""}${this.data.labelFont}px Arial, sans-serif`, textAlign: "center", textBaseline: "middle", fillStyle: this.paper });
      context.beginPath();
      context.arc(...labelAt, 0.55 * this.data.labelFont, 0, 7);
      context.fill();
      Object.assign(context, { fillStyle: this.ink, strokeStyle: this.ink, lineWidth: 1 });
      if (link.ringed) context.stroke();
      context.fillText(link.mark, labelAt[0], labelAt[1] + 0.5);
    }

    drawNode(panel, { ctx: context, id, x, y }) {
      const { label, fills, central, fontSize, half: [across, down] } = this.data.nodes[id];
      const drawNode = () => {
        const lines = label.split("\n"), step = this.data.lineHeight * fontSize;
        context.beginPath();
        context.roundRect(x - across, y - down, 2 * across, 2 * down, 5);
        context.globalAlpha = this.isFaded(panel, id) ? 0.25 : 1;
        context.fillStyle = fills[+this.dark];
        Object.assign(context, { strokeStyle: "#7d8896", lineWidth: central || id === this.selected ? 3 : 1 });
        context.fill();
        context.stroke();
        Object.assign(context, { font: `${fontSize}px Arial, sans-serif`, textAlign: "center", textBaseline: "middle", fillStyle: this.ink });
        lines.forEach((line, at) => context.fillText(line, x, y + 0.5 + (at - (lines.length - 1) / 2) * step, 2 * across - 3));
      };
      Object.assign(panel.network.body.nodes[id].shape, { width: 2 * across, height: 2 * down });
      return { drawNode, nodeDimensions: { width: 2 * across, height: 2 * down } };
    }

    followTheme() {
      const paper = getComputedStyle(this.root).backgroundColor;
      if (paper === this.paper) return;
      this.dark = Number(paper.match(/\d+/)[0]) < 128;
      Object.assign(this, { paper, ink: this.dark ? "#f0f2f6" : "#20242c" });
      this.root.style.setProperty("--paper", paper);
      this.root.style.setProperty("--ink", this.ink);
      this.root.style.setProperty("--regulator", this.data.fills.regulator[+this.dark]);
      for (const { network } of this.panels) network.redraw();
    }

    // A wide screen enlarges the picture, as far as its height allows. A narrow one is reported.
    fit() {
      const { laidOutFor, panelHeight, size, zoom = 1 } = this.data, width = this.root.clientWidth;
      if (!width) return;
      const larger = Math.min(width / laidOutFor, Math.max(innerHeight / 768, 1));
      this.root.style.setProperty("--height", `${Math.max(Math.round(panelHeight * larger), 1)}px`);
      this.root.style.setProperty("--zoom", Math.max(1, Math.sqrt(zoom * larger)));
      const { clientWidth, clientHeight } = this.panels[0].box;
      this.scale = Math.min(clientWidth / size[0], clientHeight / size[1]) || 1;
      for (const { network } of this.panels) network.setSize("100%", "100%");
      this.aim();
      this.listeners.resized?.(width);
    }

    aim() {
      for (const { network } of this.panels) {
        network.moveTo(this.camera ?? { position: { x: 0, y: 0 }, scale: this.scale });
        network.redraw();
      }
    }

    follow(network, zoom = 1) {
      this.camera = { position: network.getViewPosition(), scale: network.getScale() * zoom };
      this.aim();
    }
  };
})();
