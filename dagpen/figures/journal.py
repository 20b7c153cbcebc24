"""The figures for a paper, as the analysis asks for them."""

from typing import TYPE_CHECKING, Any

from dagpen.evaluation.scores import EXTRA, FOUND, MISSED, OWN_PAST
from dagpen.figures.graphs.dressing import dressed
from dagpen.figures.graphs.scene import Scene, result_scene
from dagpen.figures.graphs.views import view_of
from dagpen.workbench.bench import Workbench

if TYPE_CHECKING:
    from dagpen.figures.graphs.in_print import Drawing

_AS_NEW = {FOUND: "confirmed", EXTRA: "new", MISSED: "not found"}


def network_scene(bench: Workbench) -> Scene:
    look, edges = bench.analysis.appearance, bench.edges
    if "status" in edges:
        wording = _AS_NEW if look.extra_as_new else {}
        if look.by_sign:  # a line without a status takes its sign's colour
            wording = _AS_NEW | dict.fromkeys((FOUND, EXTRA, OWN_PAST), "")
        edges = edges.assign(status=edges.status.replace(wording))
    return result_scene(
        edges, bench.known if look.beside_known else None, view_of(bench), look.missed
    )


def printed(scene: Scene, kind: str, width_mm: int, **options: Any) -> "Drawing":
    from dagpen.figures.graphs.in_print import draw  # matplotlib is slow to import

    caption = f"Showing {scene.view.description}." if scene.view.description else ""
    return draw(scene, kind, width_mm, caption, **options)


def drawn(scene: Scene, bench: Workbench, kind: str, **options: Any) -> "Drawing":
    return printed(dressed(scene, bench), kind, bench.analysis.appearance.width_mm, **options)


def network_figure(bench: Workbench, kind: str) -> bytes:
    return drawn(network_scene(bench), bench, kind).content
