// Tells the server which browser and which tab this is. The tab's name is in its own storage.
//
// The browser's key is a cookie, as only a cookie holds on any port. For the same reason it would go
// to every server on this computer, so it is bound to a random path, which no other server has.

const YEAR = 365 * 86400, PATIENCE_MS = 20000;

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

// Only a document under that path can read the cookie. Streamlit answers most addresses with the
// whole app, but this one, which it probes itself on a deep link, with two words.
async function keyOfBrowser({ cookie, path, key }) {
  const folder = new URL(path, location.href).pathname;
  const frame = Object.assign(document.createElement("iframe"), { hidden: true, src: `${folder}/_stcore/health` });
  try {
    await new Promise((loaded, failed) => {
      frame.onload = loaded;
      setTimeout(failed, PATIENCE_MS);
      document.body.append(frame);
    });
    const inside = frame.contentDocument;
    const held = () => inside.cookie.match(new RegExp(`(?:^|; )${cookie}=([\\w-]{43})(?:;|$)`))?.[1];
    inside.cookie = `${cookie}=${held() ?? key}; max-age=${YEAR}; path=${folder}; samesite=strict`;
    return held() ?? null;
  } catch {
    return null;
  } finally {
    frame.remove();
  }
}

async function introduce(data, setTriggerValue) {
  const { name, parent } = nameOfTab(data.tab), key = await keyOfBrowser(data);
  if (key) document.cookie = `${data.returning}=yes; max-age=${YEAR}; path=/; samesite=strict`;
  if (data.awaited || parent || key !== data.key || name !== data.tab) setTriggerValue("answer", { key, tab: name, parent });
}

export default function ({ data, setTriggerValue }) {
  if (data.expire) document.cookie = `${data.expire}=; max-age=0; path=/`;
  if (window.dagpenAnswered === data.tab) return;
  window.dagpenAnswered = data.tab;
  introduce(data, setTriggerValue);
}
