// Keeps one graph mounted, hands it each new scene, and reports what the user does to it.

export default function ({ data, parentElement, setTriggerValue }) {
  const root = parentElement.querySelector("div");
  root.latest = data;
  root.report = setTriggerValue;

  function resized(width) {
    const { laidOutFor, widest } = root.latest, wanted = Math.min(width, widest);
    clearTimeout(root.waiting);
    if (Math.abs(wanted / laidOutFor - 1) > 0.12) root.waiting = setTimeout(() => root.report("width", wanted), 300);
  }

  function show() {
    if (!globalThis.vis || !globalThis.DagpenGraph) return addEventListener("dagpen-graph-ready", show, { once: true });
    const { nodes, version } = root.latest, listeners = { resized };
    listeners.moved = (name, x, y) => root.report("moved", { name, x, y });
    if (root.latest.pickable) listeners.picked = ({ from, to, lag }) => root.report("picked", { source: nodes[from].title, target: nodes[to].title, lag });
    const graph = root.graph ?? new DagpenGraph(root, listeners);
    Object.assign(graph.listeners, listeners);
    if (graph.data?.version !== version) graph.show(root.latest);
  }
  show();
}
