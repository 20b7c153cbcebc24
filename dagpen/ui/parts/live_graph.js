// Keeps one graph mounted, hands it each new scene, and reports what the user does to it.

export default function ({ data, parentElement, setTriggerValue }) {
  const root = parentElement.querySelector("div");
  root.latest = data;
  root.report = setTriggerValue;

  // Reported once the window has stopped changing, as each report lays the graph out anew.
  function resized(width) {
    const { laidOutFor, widest } = root.latest, wanted = Math.min(width, widest);
    clearTimeout(root.waiting);
    if (Math.abs(wanted / laidOutFor - 1) > 0.12) root.waiting = setTimeout(() => root.report("width", wanted), 300);
  }

  function show() {
    if (!root.isConnected) return;
    if (!globalThis.DagpenGraph) return addEventListener("dagpen-graph-ready", show, { once: true });
    const { nodes, version, pickable, clickable } = root.latest, listeners = { resized };
    listeners.saved = () => root.report("saved", true);
    if (clickable) listeners.clicked = (name) => root.report("clicked", { name });
    listeners.moved = (name, x, y) => root.report("moved", { name, x, y });
    if (pickable) listeners.picked = ({ from, to, lag }) => root.report("picked", { source: nodes[from].title, target: nodes[to].title, lag });
    const graph = root.graph ?? new DagpenGraph(root, listeners);
    graph.listeners = listeners;
    if (graph.data?.version !== version) graph.show(root.latest);
    graph.followTheme();  // Streamlit calls a component again when the theme changes
  }
  show();

  return () => {
    if (root.isConnected) return;  // only a newer call has taken over
    clearTimeout(root.waiting);
    root.graph?.destroy();
  };
}
