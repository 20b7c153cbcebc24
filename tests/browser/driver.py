"""A dashboard server and a Chromium visit, for the browser tests and the benchmarks."""

import os
import shutil
import socket
import subprocess
import sys
import time
import urllib.request
from contextlib import contextmanager
from pathlib import Path
from urllib.parse import urlsplit

ROOT = Path(__file__).parents[2]
CHROMIUM = os.environ.get("DAGPEN_CHROMIUM") or next(
    filter(None, map(shutil.which, ["chromium", "chromium-browser", "google-chrome"])), None
)
# No host but loopback resolves, so a stray request is recorded and never sent.
QUIET = [
    "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
    "--no-proxy-server",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-quic",
]
PATIENCE_MS = 90_000
# Streamlit catches an error of a script or a component, and shows it in an alert of its own, which
# dagpen never uses. Ours is a notice.
_CRASHES = """() => [
    ...document.querySelectorAll('[data-testid=stException], [data-testid=stAlertContentError]'),
    ...[...document.querySelectorAll(".notice.error")]
        .filter((notice) => notice.textContent.includes("Something went wrong")),
].map((shown) => shown.textContent)"""


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


@contextmanager
def held_port():
    """A port that is merely free can go to another test's server while this one is starting."""
    with socket.socket() as holder:
        holder.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
        holder.bind(("127.0.0.1", 0))
        port = holder.getsockname()[1]
        if sys.platform != "linux":  # elsewhere the server could not listen beside it
            holder.close()
        yield port


@contextmanager
def dashboard(folder, command=(sys.executable, "-m", "dagpen"), port=None, **environment):
    """Run the dashboard from `folder`, where its data go too; yield its address and process."""
    if port is None:
        with held_port() as port, dashboard(folder, command, port, **environment) as running:
            yield running
        return
    usual = {"PYTHONPATH": str(ROOT), "DAGPEN_DATA_DIR": str(folder), "PYTHONFAULTHANDLER": "1"}
    environment = usual | environment
    address = f"http://127.0.0.1:{port}"
    with open(Path(folder) / "server.log", "w") as log:
        process = subprocess.Popen(
            [*command, "app", "--port", str(port), "--no-browser"],
            cwd=folder,
            stdout=log,
            stderr=log,
            env=os.environ | environment,
        )
    direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
    try:
        for _ in range(3000):
            try:
                direct.open(f"{address}/_stcore/health", timeout=5).close()
                break
            except OSError:
                assert process.poll() is None, (Path(folder) / "server.log").read_text()
                time.sleep(0.02)
        else:
            raise TimeoutError(f"No server: {(Path(folder) / 'server.log').read_text()}")
        yield address, process
    except Exception as error:
        said = (Path(folder) / "server.log").read_text()[-3000:]
        error.add_note(f"The server's exit code is {process.poll()}, and its log ends:\n{said}")
        raise
    finally:
        process.terminate()
        process.wait(30)


class Visit:
    """One visitor. It records every error that is not the user's, and requests to other hosts."""

    def __init__(self, browser, address, scheme="light", height=768, context=None):
        """With another visit's `context`, it is a second tab of that browser."""
        self.address, self.outside, self.errors = address, [], []
        self.context = context or browser.new_context(
            viewport={"width": 1366, "height": height}, color_scheme=scheme
        )
        self.context.set_default_timeout(PATIENCE_MS)
        self.page = self.context.new_page()
        self.page.on("request", self._note)
        self.page.on("pageerror", lambda error: self.errors.append(str(error)))
        self.page.on("console", self._note_message)
        self.page.on("websocket", self._note)

    def _note_message(self, message):
        """On a deep link, and while the server is away, Streamlit probes for it and logs a miss."""
        place = message.location["url"]
        probe = place.endswith(("/_stcore/health", "/_stcore/host-config"))
        if message.type == "error" and not probe:
            self.errors.append(f"{message.text} ({place})")

    def _note(self, request):
        if urlsplit(request.url).hostname not in ("127.0.0.1", None):
            self.outside.append(request.url)

    def settle(self):
        """Wait until the page has been at rest for a moment."""
        self.page.wait_for_function(
            """() => {
                const resting = document.querySelector('[data-test-script-state="notRunning"]')
                    && document.querySelector(".brand")
                    && !document.querySelector('[data-stale="true"], [data-testid="stSkeleton"]');
                window.restingSince = resting ? window.restingSince ?? performance.now() : null;
                if (!resting || performance.now() - window.restingSince < 350) return false;
                window.restingSince = null;
                return true;
            }"""
        )
        return self.check()

    def check(self):
        """Fail at the step that went wrong, and not at a later wait for what it took away."""
        self.errors += self.page.evaluate(_CRASHES)
        assert not self.errors, "\n".join(self.errors)
        return self

    def finish(self):
        """Wait for a long run to end."""
        self.page.locator('[data-testid="stProgress"]').wait_for(state="detached")
        return self.settle()

    def open(self, path=""):
        self.page.goto(f"{self.address}/{path}")
        return self.settle()

    def reload(self):
        self.page.reload()
        return self.settle()

    def go(self, name):
        self.page.locator(".st-key-menu").get_by_text(name, exact=True).click()
        self.page.wait_for_function("name => document.title.startsWith(name)", arg=name)
        return self.settle()

    def click(self, name, role="button"):
        self.page.get_by_role(role, name=name, exact=role != "button").first.click()
        return self.settle()

    def remedy(self):
        """Apply the recommended remedies, once the dialog has said what they do."""
        self.click("Apply the recommended remedies").page.get_by_text("Afterwards:").wait_for()
        promised = self.settle().page.get_by_text("Afterwards:").inner_text()
        self.page.locator(".st-key-apply_remedy button").first.click()
        self.page.get_by_role("dialog").wait_for(state="detached")
        self.settle()
        return int(promised.split()[1].replace(",", ""))

    def toggle(self, label):
        self.page.get_by_text(label, exact=True).click()
        return self.settle()

    def choose(self, key, option):
        box = self.page.locator(f".st-key-{key} input")
        box.click()
        box.fill(option)
        self.page.get_by_role("option", name=option).first.click()
        box.blur()
        return self.settle()

    def enter(self, key, text):
        box = self.page.locator(f".st-key-{key} input")
        box.fill(str(text))
        box.press("Enter")
        return self.settle()

    def slider(self, key):
        return self.page.locator(f".st-key-{key}").get_by_role("slider")

    def slide(self, key, steps):
        for _ in range(abs(steps)):
            self.slider(key).press("ArrowRight" if steps > 0 else "ArrowLeft")
            self.settle()
        return self

    def upload(self, key, *paths):
        box = self.page.locator(f'[class*="st-key-{key}_"] input[type=file]').element_handle()
        box.set_input_files([str(path) for path in paths])
        self.page.wait_for_function("box => !box.isConnected", arg=box)
        return self.settle()

    def download(self, name, folder):
        with self.page.expect_download() as started:
            self.page.get_by_role("button", name=name).first.click()
        path = Path(folder) / started.value.suggested_filename
        started.value.save_as(path)
        return path

    def text(self):
        return self.page.locator(".stApp").inner_text()

    def problems(self):
        return self.page.locator('.notice.error, [data-testid="stException"]').all_inner_texts()

    def scores(self):
        names, values = (
            map(str.strip, self.page.get_by_test_id(part).all_inner_texts())
            for part in ("stMetricLabel", "stMetricValue")
        )
        return dict(zip(names, values, strict=True))

    def graph(self, script=None):
        """The first graph, once it is drawn; or what `script` makes of its object, `graph`."""
        inside = self.page.frame_locator("iframe").first if self.is_report else self.page
        inside.locator(".graph[data-drawn]").first.wait_for()
        root = inside.locator(".graphs").first
        return root.evaluate(f"({{graph}}) => {script}") if script else root

    @property
    def is_report(self):
        return self.page.url.startswith("file:") and len(self.page.frames) > 1

    def drawn_edges(self):
        return self.graph("graph.panels.map(({box}) => Number(box.dataset.drawn))")

    def _on_page(self, place):
        return self.graph(
            f"""{{
                const {{network, box}} = graph.panels[0], {{x, y}} = box.getBoundingClientRect();
                const at = network.canvasToDOM({place});
                return [x + at.x, y + at.y];
            }}"""
        )

    def node_names(self):
        return self.graph("graph.data.nodes.map((node) => node.title)")

    def _number(self, name):
        return self.node_names().index(name)

    def node_point(self, name):
        """Where a node of the first graph is on the page."""
        return self._on_page(f"network.body.nodes[{self._number(name)}]")

    def edge_point(self, source, target):
        ends = self._number(source), self._number(target)
        edges = self.graph("graph.panels[0].links")
        curve = next(edge["curve"] for edge in edges if (edge["from"], edge["to"]) == ends)
        x, y = ((a + 3 * b + 3 * c + d) / 8 for a, b, c, d in zip(*curve, strict=True))
        return self._on_page({"x": x, "y": y})

    def drag(self, name, right, down):
        mouse, (x, y) = self.page.mouse, self.node_point(name)
        mouse.move(x, y)
        mouse.down()
        mouse.move(x + right, y + down, steps=8)
        mouse.up()
        return self.settle()
