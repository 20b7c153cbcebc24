// What the walk asks of the page. It is loaded before the page's own scripts.

globalThis.walk = (() => {
  const all = (selector, root = document) => [...root.querySelectorAll(selector)];
  const id = (name) => `[data-testid="${name}"]`;
  const CONTROLS = `button, summary, input, textarea, [role=tab], [role=button], ${id("stPageLink-NavLink")}`;
  // Streamlit's and Plotly's own tools, which never reach dagpen.
  const FOREIGN = [
    ...["stHeader", "stSidebarHeader", "stElementToolbar", "stCode", "stDataFrame", "stPlotlyChart"].map(id),
    `${id("stFileUploaderDropzone")} button`, '[aria-label^="Help for"]', "button[aria-haspopup=listbox]", "[aria-label=Dismiss]",
  ].join();
  const QUIET_MS = 70, UNANSWERED_MS = 3000;

  // Watching the connection tells a page at rest from one whose run has not yet begun.
  const traffic = { sent: 0, heard: 0 }, send = WebSocket.prototype.send;
  const hear = () => { traffic.heard = performance.now(); };
  WebSocket.prototype.send = function (message) {
    traffic.sent = performance.now();
    this.addEventListener("message", hear);
    send.call(this, message);
  };

  function isBusy() {
    const { sent, heard } = traffic;
    return (sent > heard && performance.now() - sent < UNANSWERED_MS)
      || !document.querySelector('[data-test-script-state="notRunning"] .brand')
      || document.querySelector(`[data-stale="true"], ${id("stSkeleton")}, ${id("stSpinner")}`)
      || all(id("stBidiComponentRegular")).some((part) => part.querySelector(".graph:not([data-drawn])"));
  }

  function kindOf(control) {
    if (control.matches("[role=tab]")) return "tab";
    if (control.matches("a")) return control.closest(".st-key-menu") ? "page" : "button";
    if (control.matches("[role=combobox]")) return "list";
    if (control.matches("th > button")) return "head";
    if (control.matches("[draggable=true]")) return "chip";
    if (control.closest(id("stDownloadButton"))) return "download";
    if (control.matches("textarea")) return "paste";
    if (!control.matches("input") || ["checkbox", "radio"].includes(control.type)) return "button";
    return ["file", "range", "number"].includes(control.type) ? control.type : "text";
  }

  function words(element) {
    const text = (element.closest("label") ?? element).querySelector("p")?.textContent;
    return (element.ariaLabel || text || element.title || element.textContent).trim();
  }

  // The grid paints on a canvas and keeps only the visible rows in the page, so take what it was given.
  function arrowOf(grid) {
    let part = grid[Object.keys(grid).find((key) => key.startsWith("__reactFiber"))];
    while (!part.memoizedProps?.element?.arrowData) part = part.return;
    const bytes = part.memoizedProps.element.arrowData.data;
    return btoa(Array.from(bytes, (byte) => String.fromCharCode(byte)).join(""));
  }

  function panelOf(graph, { heading, network, box }) {
    // Not from its tooltip, which for a gene goes on with the full name.
    const name = (node) => graph.data.nodes.find(({ id }) => String(id) === String(node))?.title, painted = [];
    graph.drawEdge = (...parts) => {
      const { from, to, lag, head, title, tint, pattern } = parts[2];
      painted.push({ source: name(from), target: name(to), lag, head, title, look: `${tint} ${pattern}` });
      Object.getPrototypeOf(graph).drawEdge.apply(graph, parts);
    };
    network.redraw();
    delete graph.drawEdge;
    return {
      title: heading.textContent,
      width: box.clientWidth,
      nodes: Object.keys(network.body.nodes).map(name),
      held: Object.values(network.body.edges).map((edge) => [name(edge.fromId), name(edge.toId), edge.options.title]),
      painted,
    };
  }

  return {
    found: [],

    // `delay` is how long the control that was just used may wait before it tells the server.
    async rest(delay, patience) {
      const began = performance.now();
      for (let calm = began, now = began; now - began < patience; now = performance.now()) {
        const due = traffic.sent < this.usedAt && now - began < delay;
        if (due || isBusy()) calm = now;
        else if (now - Math.max(calm, traffic.heard) > QUIET_MS) return true;
        await new Promise((go) => setTimeout(go, 15));
      }
      return false;
    },

    // Everything that a user could work now: in the dialog or popover, if one is open.
    controls() {
      const overlay = all(`[role=dialog], ${id("stPopoverBody")}`).findLast((one) => one.checkVisibility());
      const scope = overlay ?? document;
      const inside = all(id("stBidiComponentIsolated"), scope).flatMap(({ shadowRoot }) => (shadowRoot ? all(CONTROLS, shadowRoot) : []));
      this.found = [...all(CONTROLS, scope), ...inside].filter((control) =>
        !control.disabled && !control.closest(`${FOREIGN}, [inert]`) && (control.type === "file" ? control.parentElement : control).checkVisibility());
      this.usedAt = performance.now();
      const controls = this.found.map((control, number) => {
        const widget = (control.getRootNode().host ?? control).closest(id("stElementContainer"));
        const { min, max, step, value, placeholder } = control;
        const key = widget?.className.match(/st-key-(\S+)/)?.[1] ?? "";
        return { number, key, kind: kindOf(control), name: words(control), min, max, step, value, placeholder, chosen: control.ariaSelected === "true" };
      });
      return { controls, covered: Boolean(overlay), graphs: all(".graphs").length, page: document.title.split(" · ")[0] };
    },

    shown() {
      const graphs = all(".graphs").map(({ graph }) => graph.panels.map((panel) => panelOf(graph, panel)));
      const edges = all(id("stMetric")).find((tile) => tile.querySelector("p").textContent === "Edges");
      return {
        graphs,
        tables: graphs.length ? all(id("stDataFrame")).map(arrowOf) : [],
        remarks: all(".remark, body > p").map((remark) => remark.textContent),
        edges: edges?.querySelector(id("stMetricValue")).textContent,
        empty: all(".st-key-verdict .notice").some((notice) => notice.textContent.includes("No edges were found")),
        missed: document.querySelector(".st-key-missed input")?.checked ?? true,
        stopped: Boolean(document.querySelector(".notice.error, .st-key-doubt_as_read")),
        page: document.title.split(" · ")[0],
      };
    },
  };
})();
