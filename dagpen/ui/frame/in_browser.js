// What the frame does without asking the server: undo by key, dismissing notices, and scrolling.

const DISMISSED = "dagpen dismissed";
const TYPED_IN = "textarea, input:is([type=text], [type=number], [type=search], :not([type])):not([role=combobox])";

function undoByKey(event) {
  const key = event.key?.toLowerCase(), target = event.composedPath()[0];
  if (!(event.ctrlKey || event.metaKey) || event.altKey || !["z", "y"].includes(key)) return;
  // A box of text has its own undo, and a dialog hides what would change.
  if (target.matches?.(TYPED_IN) || document.querySelector("section[role=dialog]")) return;
  const button = document.querySelector(`.st-key-${key === "y" || event.shiftKey ? "redo" : "undo"} button`);
  if (!button) return;
  event.preventDefault();
  button.click();
}

const dismissed = new Set();
const hiding = document.createElement("style");

function hideDismissed() {
  try {
    JSON.parse(sessionStorage.getItem(DISMISSED) ?? "[]").forEach((name) => dismissed.add(name));
    sessionStorage.setItem(DISMISSED, JSON.stringify([...dismissed]));
  } catch { /* without storage they stay dismissed until a reload */ }
  if (!dismissed.size) return;
  const notices = `.notice:is(${[...dismissed].map((name) => `[data-name="${CSS.escape(name)}"]`)})`;
  // One that stands beside its buttons, as the verdict does, loses only its colour.
  hiding.textContent = `${notices}.caution { background: var(--quiet); }
    ${notices} .dismiss, [data-testid=stVerticalBlock]:not(.st-key-verdict *) > [data-testid=stElementContainer]:has(${notices}) { display: none; }`;
  document.head.append(hiding);
}

function bringUp(element) {
  if (element.getBoundingClientRect().top > innerHeight / 3) element.scrollIntoView({ block: "start" });
}

function clicked({ target }) {
  const notice = target.closest?.(".dismiss")?.closest(".notice");
  if (notice) {
    dismissed.add(notice.dataset.name);
    hideDismissed();
  }
  // The tabs below the graph stand at the foot of the screen, and what they open lies beyond it.
  const tabs = target.closest?.("[role=tab]")?.closest(".st-key-edge_tab");
  if (tabs) bringUp(tabs);
}

// Once the page is complete, as all that is drawn above it moves it.
function scrollTo(key) {
  const began = Date.now(), timer = setInterval(() => {
    const element = document.querySelector(`[data-test-script-state=notRunning] .st-key-${key}`);
    if (element) setTimeout(() => bringUp(element), 200);
    if (element || Date.now() - began > 60_000) clearInterval(timer);
  }, 100);
}

export default function ({ data }) {
  if (!globalThis.dagpenListens) {
    globalThis.dagpenListens = true;
    addEventListener("keydown", undoByKey, true);
    addEventListener("click", clicked, true);
    hideDismissed();
  }
  if (data?.scrollTo) scrollTo(data.scrollTo);
}
