"""A scene as a figure for print, at its true size. Lengths are in points unless named."""

import io
from collections.abc import Sequence
from functools import cache
from typing import Any, NamedTuple

import numpy as np
from matplotlib import font_manager
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Circle, FancyBboxPatch, PathPatch
from matplotlib.path import Path
from matplotlib.textpath import text_to_path

from dagpen.figures.graphs.canvas import FONT, LINE_HEIGHT, Canvas, Room, canvas_for, labels_of
from dagpen.figures.graphs.routing import LABEL_FONT, Route, head_size, routes
from dagpen.figures.graphs.scene import ESTIMATED, READABLE_NODES, Line, Panel, Scene, line_width
from dagpen.figures.graphs.styles import NODE_FILLS, STYLES, share_width
from dagpen.figures.matplotlib_lock import matplotlib_settings
from dagpen.text import listing

POINTS_PER_MM = 72 / 25.4
TALLEST_MM, SIDE_BY_SIDE_FROM_MM = 205, 120
SMALLEST_FONT = 5.0  # that most journals accept
DPI = 600
_KEY_FONT, _KEY_ROW, _SAMPLE, _TITLE_ROW, _INK = 7.0, 11.0, 17.0, 14.0, "#1a1a1a"
_KEY_SCALE = 0.62
_LATIN = "Arial", "Helvetica", "Liberation Sans"
_OTHER_SCRIPTS = "Arial Unicode MS", "Noto Sans CJK JP", "Microsoft YaHei", "Malgun Gothic"


class Drawing(NamedTuple):
    content: bytes
    height_mm: float
    font: float  # of the smallest label
    cautions: list[str]
    figure: Figure


class _NotebookFigure(Figure):
    """A notebook shows a plain figure only after pyplot has been used."""

    def _repr_png_(self) -> bytes:
        file = io.BytesIO()
        self.savefig(file, format="png", dpi=144)
        return file.getvalue()


@cache
def _families() -> list[str]:
    installed = {font.name for font in font_manager.fontManager.ttflist}
    latin = [name for name in _LATIN if name in installed][:1]
    return [*latin, "DejaVu Sans", *(name for name in _OTHER_SCRIPTS if name in installed)]


def _measure(text: str) -> float:
    font = font_manager.FontProperties(family=_families(), size=100)
    return text_to_path.get_text_width_height_descent(text, font, ismath=False)[0] / 100


def _lacking_letters(scene: Scene) -> list[str]:
    letters = set("".join([*labels_of(scene), *(panel.title for panel in scene.panels)]))
    for family in _families():
        drawn = font_manager.get_font(font_manager.findfont(family)).get_charmap()
        letters = {letter for letter in letters if ord(letter) not in drawn}
    return sorted(letters - {"\n"})


class _Pen(NamedTuple):
    """Draws a canvas's pixels, `scale` points each, around `origin`."""

    axes: Axes
    origin: complex
    scale: float

    def xy(self, points: Any) -> Any:
        placed = self.origin + self.scale * np.asarray(points)
        return np.stack([placed.real, placed.imag], axis=-1)

    def text(self, at: complex, text: str, size: float, **more: Any) -> None:
        options: dict[str, Any] = {"ha": "center", "va": "baseline", "zorder": 5} | more
        x, y = self.xy(at + 0.35j * size)
        self.axes.text(x, y, text, size=size * self.scale, color=_INK, **options)

    def edge(self, line: Line, route: Route, colour: str | None = None) -> None:
        style, length = STYLES[line.style], route.head_length
        look = {"ec": colour or style.colour, "fc": "none", "alpha": line.opacity, "zorder": 2}
        short = {"activation": 0.8 * length, "unsigned": 1}.get(line.head, 0) * route.heading
        curve = Path(self.xy(route.curve - short * np.array([0, 0, 0.5, 1])), [1, 4, 4, 4])
        dashes = (0, [self.scale * dash for dash in style.dashes]) if style.dashes else "solid"
        self.axes.add_artist(PathPatch(curve, lw=line.width * self.scale, ls=dashes, **look))
        if line.head == "none":
            return
        wing = -length + 1j * route.head_half_width
        wedge = Path(
            self.xy(route.curve[3] + route.heading * np.array([wing, 0, wing.conjugate()]))
        )
        if line.head == "activation":
            look |= {"fc": look["ec"], "ec": "none"}
        self.axes.add_artist(PathPatch(wedge, lw=max(0.7 * line.width, 1.6) * self.scale, **look))

    def box(self, centre: complex, half: complex, fill: str, central: bool = False) -> None:
        self.axes.add_artist(
            FancyBboxPatch(
                self.xy(centre - half),
                2 * half.real * self.scale,
                2 * half.imag * self.scale,
                f"round,pad=0,rounding_size={5 * self.scale}",
                ec="#7d8896",
                zorder=4,
                fc=fill,
                lw=(2.5 if central else 0.9) * self.scale,
            )
        )


def _draw_panel(pen: _Pen, scene: Scene, panel: Panel, canvas: Canvas) -> None:
    for line, route in zip(
        panel.lines, routes(panel.lines, scene.ends(panel), canvas), strict=True
    ):
        pen.edge(line, route)
        if written := scene.label(line):
            radius = 0.55 * LABEL_FONT * pen.scale
            pen.axes.add_artist(
                Circle(
                    pen.xy(route.label_at),
                    radius,
                    fc="white",
                    ec=_INK,
                    lw=pen.scale * (line.rests_on_few or line.opposed),
                    zorder=3,
                )
            )
            pen.text(route.label_at, written, LABEL_FONT)
    for name, label, centre, half, font in zip(
        scene.view.places,
        canvas.labels,
        canvas.centres @ (1, 1j),
        canvas.halves @ (1, 1j),
        canvas.fonts,
        strict=True,
    ):
        pen.box(centre, half, scene.fills(name)[0], name == scene.view.around)
        lines = label.split("\n")
        for at, text in enumerate(lines):
            pen.text(centre + 1j * (at - (len(lines) - 1) / 2) * LINE_HEIGHT * font, text, font)


class _Entry(NamedTuple):
    """Of the key: words, after a sample of a line or of a regulator's box."""

    text: str
    line: Line | None = None
    colour: str | None = None
    box: bool = False

    @property
    def indent(self) -> float:
        return (_SAMPLE + 3) * bool(self.line or self.box)

    @property
    def width(self) -> float:
        return self.indent + _KEY_FONT * _measure(self.text) + 8


def _key(scene: Scene, scale: float) -> list[list[_Entry]]:
    """Groups of entries that stay on one row where they can."""

    def sample(style: str = "known", head: str = "none", width: float = 2.0) -> Line:
        return Line("", "", style, head, width, "")

    used = {line.style for line in scene.lines}
    groups = [
        [_Entry(style.legend, sample(name)) for name, style in STYLES.items() if name in used],
        [_Entry(text, sample(head=head, width=1.6), _INK) for head, text in scene.heads.items()],
        [_Entry("regulator", box=True)] * bool(scene.regulators and not scene.changes),
        *([_Entry(legend)] for legend in scene.marks),
    ]
    if scene.note or all(line.style == "known" for line in scene.lines):
        return groups
    if scene.shares_of:
        lines = {
            f"{share:.0%}": sample(width=share_width(share) * scale / _KEY_SCALE)._replace(
                share=share
            )
            for share in (0.25, 0.75, 1)
        }
        shares = [_Entry(text, line, _INK) for text, line in lines.items()]
        return [*groups, [_Entry(f"share of {scene.shares_of} with the edge:"), *shares]]
    if not scene.by_weight:
        return [*groups, [_Entry("thicker is stronger")]]
    widths = [
        _Entry(text, sample(width=line_width(weight) * scale / _KEY_SCALE), _INK)
        for text, weight in (("0.1", 0.1), ("0.5", 0.5), ("≥ 1", 1))
    ]
    return [*groups, [_Entry("size of the estimated weight:"), *widths]]


def _in_rows(groups: Sequence[list[_Entry]], width: float) -> list[list[_Entry]]:
    rows: list[list[_Entry]] = [[]]
    for group in groups:
        for coming in [group, *([entry] for entry in group[1:])] if group else []:
            if rows[-1] and sum(entry.width for entry in rows[-1] + coming) > width:
                rows.append([])
            rows[-1].append(coming[0])
    return rows


def _wrapped(text: str, width: float) -> list[list[_Entry]]:
    lines: list[str] = []
    for word in text.split():
        if lines and _Entry(f"{lines[-1]} {word}").width <= width:
            lines[-1] += f" {word}"
        else:
            lines.append(word)
    return [[_Entry(line)] for line in lines]


def _draw_key(axes: Axes, rows: list[list[_Entry]], top: float, width: float) -> None:
    length = _SAMPLE / _KEY_SCALE
    for number, row in enumerate(rows):
        left = (width + 8 - sum(entry.width for entry in row)) / 2
        for entry in row:
            pen = _Pen(axes, complex(left, top + (number + 0.5) * _KEY_ROW), _KEY_SCALE)
            if entry.line:
                route = Route(np.linspace(0j, length, 4), 1, *head_size(entry.line), 0j)
                pen.edge(entry.line, route, entry.colour)
            if entry.box:
                pen.box(complex(length / 2), complex(length / 2, 6), NODE_FILLS["regulator"][0])
            pen.text(entry.indent / _KEY_SCALE, entry.text, _KEY_FONT / _KEY_SCALE, ha="left")
            left += entry.width


def _cautions(scene: Scene, kind: str, font: float) -> list[str]:
    found = []
    if font < SMALLEST_FONT:
        found.append(
            f"The labels are {font:.1f} pt, and most journals ask for at least {SMALLEST_FONT:g}. "
            "Make the figure wider, show the estimate alone, or show fewer variables."
        )
    if kind != "svg" and (letters := _lacking_letters(scene)):
        found.append(f"No font here has {listing(letters)}. Use the SVG, which keeps them as text.")
    return found


def draw(scene: Scene, kind: str, width_mm: float, caption: str = "", dpi: int = DPI) -> Drawing:
    """The scene as "svg", "pdf" or "png". In a narrow figure the panels are stacked."""
    file, width, count = io.BytesIO(), width_mm * POINTS_PER_MM, len(scene.panels)
    across = (2 if count == 4 else min(count, 3)) if width_mm >= SIDE_BY_SIDE_FROM_MM else 1
    down, panel_width = -(-count // across), width / across
    title_row = _TITLE_ROW * (count > 1 or scene.panels[0].title != ESTIMATED)
    roomy = panel_width > 400 and len(scene.view.places) <= READABLE_NODES
    scale = (10 if roomy else 8 if across < 3 else 7) / FONT
    pixels, tallest = panel_width / scale, TALLEST_MM * POINTS_PER_MM / down / scale
    room = Room(pixels, min(0.92 * pixels, 420, tallest) * (not scene.view.rows), tallest)
    with matplotlib_settings({"font.family": _families(), "pdf.fonttype": 42}):
        canvas = canvas_for(scene, room, _measure)
        scale = panel_width / canvas.size[0]
        panel_height = title_row + scale * canvas.size[1]
        key = _in_rows(_key(scene, scale), width)
        key += _wrapped(scene.change_key, width) + _wrapped(caption, width)
        note = _wrapped(scene.note, 0.92 * width)
        above = len(note) * _KEY_ROW + 4 * bool(note)
        height = above + down * panel_height + 4 + len(key) * _KEY_ROW
        figure = _NotebookFigure(figsize=(width / 72, height / 72))
        axes = figure.add_axes((0, 0, 1, 1), xlim=(0, width), ylim=(height, 0))
        axes.set_axis_off()
        for index, panel in enumerate(scene.panels):
            top = complex((index % across + 0.5) * panel_width, index // across * panel_height)
            top += 1j * above
            if title_row:
                size = min(9, 0.9 * panel_width / (_measure(panel.title) + 0.1))
                _Pen(axes, top, 1).text(0.5j * title_row, panel.title, size, weight="bold")
            middle = top + 0.5j * (title_row + panel_height)
            _draw_panel(_Pen(axes, middle, scale), scene, panel, canvas)
            if index % across:  # or the nodes at the edges of two panels would look like neighbours
                left, ends = top.real - panel_width / 2, (top.imag + 2, top.imag + panel_height - 2)
                axes.plot((left, left), ends, color="#d0d0d0", linewidth=0.5)
        _draw_key(axes, note, 2, width)
        _draw_key(axes, key, above + down * panel_height + 2, width)
        figure.savefig(file, format=kind, dpi=dpi)
    content, font = file.getvalue(), float(min(canvas.fonts * scale, default=_KEY_FONT))
    if kind == "svg":  # it will be opened on computers with other fonts
        ours = ", ".join(map(repr, _families()))
        content = content.replace(
            ours.encode(), f"{', '.join(map(repr, _LATIN))}, sans-serif".encode()
        )
    return Drawing(content, height / POINTS_PER_MM, font, _cautions(scene, kind, font), figure)
