// Tells the server which browser and which tab this is. The browser's key is a cookie, as that
// holds on any port. The tab's name is in its own storage.

const YEAR = 365 * 86400;

function nameOfTab(offered) {
  if (window.dagpenTab) return window.dagpenTab;
  try {
    // A duplicated tab inherits the storage of one that is still open, and must not take its name.
    const name = (!sessionStorage.dagpenOpen && sessionStorage.dagpenTab) || offered;
    const parent = sessionStorage.dagpenTab;
    Object.assign(sessionStorage, { dagpenTab: name, dagpenOpen: "yes" });
    addEventListener("pagehide", () => sessionStorage.removeItem("dagpenOpen"));
    addEventListener("pageshow", () => { sessionStorage.dagpenOpen = "yes"; });
    return window.dagpenTab = { name, parent };
  } catch {
    return window.dagpenTab = { name: offered };
  }
}

export default function ({ data, setTriggerValue }) {
  const held = () => document.cookie.match(new RegExp(`(?:^|; )${data.cookie}=([\\w-]{43})(?:;|$)`))?.[1];
  const key = held() ?? data.key, { name, parent } = nameOfTab(data.tab);
  document.cookie = `${data.cookie}=${key}; max-age=${YEAR}; path=/; samesite=strict`;
  if (window.dagpenAnswered === data.tab) return;
  window.dagpenAnswered = data.tab;
  if (parent || key !== data.key || name !== data.tab || !held()) setTriggerValue("answer", { key: held() ?? null, tab: name, parent });
}
