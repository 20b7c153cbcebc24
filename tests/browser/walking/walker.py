"""Choosing a step from what the page offers, taking it, and checking what follows."""

import io
import time
from collections import Counter
from contextlib import suppress
from pathlib import Path
from random import Random

import pandas as pd
from driver import Visit
from playwright.sync_api import TimeoutError as Late

from walking import agreement
from walking.uploads import Uploads

_IN_PAGE = Path(__file__).with_name("in_page.js")
PATIENCE_MS, LONG_RUN_MS, DELAY_MS = 180_000, 4000, 600
NEEDS_THE_INTERNET, _NO_OPTION = "Download from GitHub", "No results"
_OF_THE_EXPERIMENT = "answer_", "accept_experiment", "new_label"
# How often each sort of step is taken, where the page offers it.
WEIGHTS = {
    "control": 40,
    "experiment": 30,
    "remedy": 12,
    "doubt": 45,
    "pointing": 35,
    "step": 20,
    "page": 14,
    "upload": 25,
    "data set": 9,
    "search": 20,
    "tab": 9,
    "graph": 12,
    "download": 5,
    "undo": 5,
    "redo": 8,
    "reload": 1.5,
    "resize": 1,
}
# Tables come in on one page and are drawn on another. The lab and the genome take seconds a step.
FAVOUR = {"Network": 9, "Data": 5, "Simulation lab": 0.3, "E. coli: whole genome": 0.3}


def _sort_of(control):
    if control["key"] in ("data_set", "undo", "redo"):
        return control["key"].replace("_", " ")
    if control["key"].startswith(_OF_THE_EXPERIMENT):
        return "experiment"
    if control["key"].startswith("doubt_"):
        return "doubt"
    if control["key"].startswith(("step_", "go_on")):
        return "step"
    if control["key"] == "file_grid":
        return "pointing"
    if control["key"].startswith(("remedy_", "all_remedies")):
        return "remedy"
    if (control["placeholder"] or "").startswith("Search"):
        return "search"
    sorts = {"file": "upload", "page": "page", "tab": "tab", "download": "download"}
    return sorts.get(control["kind"], "control")


class Walker(Visit):
    def __init__(self, browser, address, log, folder, seed):
        super().__init__(browser, address)
        self.context.add_init_script(path=_IN_PAGE)
        self.log, self.log_start, self.folder = log, log.stat().st_size, folder
        self.seed, self.random, self.uploads = seed, Random(seed), Uploads(folder)
        self.steps, self.used, self.compared = [], Counter(), 0

    def walk(self, steps):
        try:
            self.open().verify()
            for _ in range(steps):
                began = time.monotonic()
                self._step()
                self.verify()
                print(f"{self.steps[-1]} ({time.monotonic() - began:.1f} s)")
        except Exception as error:
            with suppress(Exception):
                self.page.screenshot(path=self.folder / "failure.png", timeout=10_000)
            raise AssertionError(
                "\n".join([*self.steps, f"The last of these steps failed: {error}"])
                + f"\nRepeat it with DAGPEN_WALK_SEEDS={self.seed} DAGPEN_WALK_STEPS="
                f"{len(self.steps)}. Its files and a screenshot are in {self.folder}."
            ) from error

    def settle(self, delay=0):
        rested = self.page.evaluate("(times) => walk.rest(...times)", [delay, PATIENCE_MS])
        self.check()
        assert rested, "the page does not come to rest"
        return self

    def verify(self):
        self._end_long_run()
        try:
            self.compared += agreement.check(self.shown())
        except AssertionError:  # the browser may still be drawing; a fault stays
            self.compared += agreement.check(Visit.settle(self).shown())
        logged = self.log.read_bytes()[self.log_start :].decode(errors="replace")
        assert "Traceback" not in logged, logged
        assert not self.outside, f"requests to other hosts: {self.outside}"
        return self.check()

    def shown(self):
        return self.page.evaluate("walk.shown()")

    def _end_long_run(self):
        progress = self.page.get_by_test_id("stProgress")
        while progress.count():
            try:
                progress.first.wait_for(state="detached", timeout=LONG_RUN_MS)
            except Late:
                self._say("and Stop")
                self.page.locator('[class*="st-key-stop_"] button').evaluate_all(
                    "(buttons) => buttons[0]?.click()"
                )
            self.settle()

    def _say(self, words):
        """Before the deed, so that a failure shows it."""
        self.steps[-1] += f" {words}"

    def _pick(self, things, name):
        """What has been used least is the most likely, so that a walk gets everywhere."""
        names = [name(thing) for thing in things]
        alike = Counter(names)
        weights = [FAVOUR.get(one, 1) / alike[one] / (1 + self.used[one]) ** 0.5 for one in names]
        [thing] = self.random.choices(things, weights)
        self.used[name(thing)] += 1
        return thing

    def _offer(self):
        """The controls by their sort. A dialog or popover is used for a while, then closed."""
        offer = self.page.evaluate("walk.controls()")
        if offer["covered"] and (len(offer["controls"]) < 2 or self.random.random() < 0.3):
            # A click by script, unlike a real one, leaves the focus outside the dialog.
            self.page.evaluate("document.querySelector('section[role=dialog]')?.focus()")
            self.page.keyboard.press("Escape")
            self.page.wait_for_function("!walk.controls().covered")
            offer = self.settle().page.evaluate("walk.controls()")
        sorts = {} if offer["covered"] else {"reload": [], "resize": []}
        if offer["graphs"] and not offer["covered"]:
            sorts["graph"] = []
        for control in offer["controls"]:
            here = control["chosen"] or (control["kind"], control["name"]) == (
                "page",
                offer["page"],
            )
            if not here and control["name"] != NEEDS_THE_INTERNET:
                sorts.setdefault(_sort_of(control), []).append(control)
        return offer["page"], sorts

    def _step(self):
        page, sorts = self._offer()
        [sort] = self.random.choices(list(sorts), [WEIGHTS[sort] for sort in sorts])
        self.steps.append(f"{len(self.steps) + 1}. {page}:")
        if not sorts[sort]:
            self._say(sort)
            return {"reload": self.reload, "resize": self._resize, "graph": self._touch}[sort]()
        control = self._pick(
            sorts[sort], lambda one: one["key"].rstrip("0123456789") or one["name"]
        )
        self._say(f"{control['kind']} “{control['name']}”")
        element = self.page.evaluate_handle("(number) => walk.found[number]", control["number"])
        use = {
            "list": self._choose,
            "range": self._slide,
            "number": self._enter_number,
            "text": self._type,
            "paste": self._paste,
            "file": self._upload,
            "download": self._download,
            "chip": self._move_chip,
            "head": self._point,
        }.get(control["kind"], self._press)
        before = self._data_set()
        use(element.as_element(), control)
        element.dispose()
        if sort in ("page", "tab", "search", "download"):
            assert len({before, self._data_set()} - {None}) < 2, "it changed the data set"

    def _data_set(self):
        return self.page.evaluate("document.querySelector('.st-key-data_set input')?.value")

    def _press(self, element, control):
        element.evaluate("(control) => control.click()")
        self.settle(DELAY_MS * (control["kind"] == "page"))

    def _choose(self, element, control):
        """A long list shows only its start, so a letter is typed at times."""
        element.focus()
        # Focus may scroll the page, and a scroll closes an open list.
        self.page.evaluate(
            "new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(done)))"
        )
        element.press("ArrowDown")
        options = self.page.get_by_role("option")
        self.page.get_by_role("listbox").wait_for()
        if options.count() > 9 and self.random.random() < 0.6:
            element.fill(self.random.choice("acdeglpr123"))
            if options.all_text_contents() == [_NO_OPTION]:
                element.fill("")
        names = [
            (number, name)
            for number, name in enumerate(options.all_text_contents())
            if name not in (control["value"], _NO_OPTION)
        ]
        if names:
            number, name = self._pick(names, lambda option: option[1])
            self._say(f"→ {name}")
            options.nth(number).evaluate("(option) => option.click()")
        self.page.evaluate("document.activeElement.blur()")
        self.settle(DELAY_MS * bool(names))

    def _slide(self, element, control):
        keys = self.random.choice(
            [["Home"], ["End"], *([way] * n for way in ("ArrowLeft", "ArrowRight") for n in (1, 3))]
        )
        self._say(" ".join(keys))
        element.focus()
        for key in keys:
            self.page.keyboard.press(key)
        self.settle(DELAY_MS)

    def _enter(self, element, text):
        self._say(f"← “{text}”")
        element.fill(text)
        self.page.keyboard.press("Enter")
        self.page.evaluate("document.activeElement.blur()")
        self.settle()

    def _enter_number(self, element, control):
        least, step = max(float(control["min"] or 0), -1), float(control["step"] or 1)
        number = least + step * self.random.choice([-1, 0, 1, 1, 2, 2, 3, 5, 8, 20, 60])
        self._enter(element, "" if self.random.random() < 0.1 else f"{number:g}")

    def _type(self, element, control):
        self._enter(element, self.random.choice(["", "g1", "a", "PK", "<b>", "0.5", "2-5", "3-"]))

    def _paste(self, element, control):
        text = self.uploads.text(self.random, control["key"])
        self._say(f"← {text[:30]!r}…")
        element.fill(text)
        self.page.keyboard.press("Control+Enter")
        self.settle(DELAY_MS)

    def _upload(self, element, control):
        paths = self.uploads.choose(self.random, control["key"])
        paths = paths if element.get_attribute("multiple") is not None else paths[:1]
        self._say(f"in {control['key']} ← {', '.join(path.name for path in paths)}")
        element.set_input_files(paths)
        self.page.wait_for_function(
            "(box) => !box.isConnected || document.querySelector('.notice.error')", arg=element
        )
        Visit.settle(self)  # the file travels outside the connection that is watched

    def _move_chip(self, element, control):
        places = element.evaluate_handle("(chip) => chip.getRootNode().querySelectorAll('button')")
        number = self.random.randrange(places.evaluate("(places) => places.length"))
        self._say(places.evaluate("(places, number) => places[number].title", number))
        element.evaluate("(chip) => chip.click()")
        places.evaluate("(places, number) => places[number].click()", number)
        self.settle()

    def _point(self, element, control):
        """Choose a line or a column, or a range of them, and say what it is."""
        side = control["name"].split()[0]
        element.evaluate(
            """(head, [side, share]) => {
                head.click();
                const heads = head.getRootNode().querySelectorAll(`[aria-label^=${side}]`);
                heads[Math.floor(share * heads.length)]?.dispatchEvent(
                    new MouseEvent("click", { shiftKey: true }));
            }""",
            [side, 2.5 * self.random.random()],
        )
        marks = self.page.locator(".st-key-file_grid .marks")
        mark = self.random.choice(marks.locator("button:enabled").all())
        self._say(f"{marks.locator('.status').inner_text()} {mark.inner_text()}")
        mark.evaluate("(mark) => mark.click()")
        self.settle()

    def _download(self, element, control):
        with self.page.expect_download() as started:
            element.evaluate("(control) => control.click()")
        path = self.folder / f"{len(self.steps)}-{started.value.suggested_filename}"
        started.value.save_as(path)
        assert path.stat().st_size, "the file is empty"
        shown = self.settle().shown()
        if path.suffix == ".dagpen":
            self.uploads.saved.append(path)
        elif path.suffix == ".html":
            self._check_report(path)
        elif started.value.suggested_filename == "edges.csv" and shown["graphs"]:
            table = pd.read_csv(path, dtype={"source": str, "target": str}, keep_default_na=False)
            for end in ("source", "target"):  # the guard against spreadsheet formulas
                table[end] = table[end].str.replace(r"^'(?=[-=+@])", "", regex=True)
            agreement.check_estimate(shown, table)

    def _check_report(self, path):
        report = Visit(None, None, context=self.context)
        report.page.goto(path.as_uri())
        report.graph()
        shown = report.page.frames[1].evaluate("walk.shown()")
        shown["remarks"] = report.page.evaluate("walk.shown().remarks")
        cells = report.page.locator("table").last.evaluate(
            """(table) => [...table.rows].map((row) =>
                [...row.cells].map((cell) => cell.textContent).join("\\t")).join("\\n")"""
        )
        table = pd.read_csv(io.StringIO(cells), sep="\t", quoting=3, dtype={0: str, 1: str})
        agreement.check_estimate(shown, table[table.weight.notna()])
        assert not report.check().outside, f"requests to other hosts: {report.outside}"
        report.page.close()

    def _resize(self):
        width, height = self.random.choice([(1366, 768), (1920, 1080), (1000, 700)])
        self._say(f"to {width} × {height}")
        self.page.set_viewport_size({"width": width, "height": height})
        self.settle(DELAY_MS)

    def _touch(self):
        """Drag or click a node, or click an edge. The pointer is left there for what comes next."""
        self.graph().scroll_into_view_if_needed()
        names, links = self.node_names(), self.graph("graph.panels[0].links")
        deed, name = (
            self.random.choice(["drag", "drag", "click", "edge"]),
            self.random.choice(names),
        )
        if deed == "edge" and links:
            link = self.random.choice(links)
            ends = names[link["from"]], names[link["to"]]
            self._say("click {} → {}".format(*ends))
            self.page.mouse.click(*self.edge_point(*ends))
        elif deed == "drag":
            right, down = self.random.randint(-90, 90), self.random.randint(-60, 60)
            self._say(f"drag {name} by {right}, {down}")
            self.drag(name, right, down)
        else:
            self._say(f"click {name}")
            self.page.mouse.click(*self.node_point(name))
        self.settle()
