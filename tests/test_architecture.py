import ast
import inspect
import subprocess
import sys
from pathlib import Path

import dagpen
from dagpen.estimation.settings import Settings
from dagpen.model.problem import Problem
from dagpen.tables.preparation import Preparation
from dagpen.tables.reading import Reading

PACKAGE = Path(dagpen.__file__).parent
# A module may import from its own layer and from those above it in this list.
LAYERS = [
    {"errors", "text", "version", "resources"},
    {"estimation"},
    {"tables"},
    {"model"},
    {"questions"},
    {"evaluation"},
    {"io"},
    {"datasets"},
    {"workbench"},
    {"figures"},
    {"api", "sklearn_api"},
    {"ui"},
    {"commands"},
    {"cli", "__main__", "__init__"},
]
DEPTH = {name: depth for depth, layer in enumerate(LAYERS) for name in layer}


def imports():
    for path in PACKAGE.rglob("*.py"):
        part = path.relative_to(PACKAGE).parts[0].removesuffix(".py")
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Import | ast.ImportFrom):
                prefix = f"{node.module}." if isinstance(node, ast.ImportFrom) else ""
                yield from ((part, (prefix + alias.name).split(".")) for alias in node.names)


def test_imports_point_against_the_flow_of_data():
    inner = [(part, name[1]) for part, name in imports() if name[0] == "dagpen"]
    assert [(part, used) for part, used in inner if DEPTH[used] > DEPTH[part]] == []


def test_only_the_ui_imports_streamlit():
    assert {part for part, name in imports() if name[0] == "streamlit"} == {"ui"}


def test_importing_dagpen_loads_no_heavy_extras():
    code = "import sys, dagpen; print(*{'streamlit', 'plotly', 'sklearn', 'dask'} & {*sys.modules})"
    loaded = subprocess.check_output([sys.executable, "-c", code], cwd=PACKAGE.parent, text=True)
    assert loaded.strip() == ""


def test_few_modules_lie_outside_a_folder():
    assert len(list(PACKAGE.glob("*.py"))) <= 10


def test_every_option_of_a_problem_and_a_method_is_offered_wherever_it_applies():
    def options(function):
        return set(inspect.signature(function).parameters)

    fitting = [
        dagpen.edge_inclusion,
        dagpen.order_sensitivity,
        dagpen.downstream_effects,
        dagpen.negative_control,
    ]
    for function in (
        dagpen.estimate,
        dagpen.rank_edges,
        dagpen.predict_edges,
        dagpen.compare_groups,
        *fitting,
    ):
        assert options(Problem.of) <= options(function)
    for function in (dagpen.estimate, dagpen.estimate_lagged, dagpen.PenalizedDAG, *fitting):
        assert options(Settings) <= options(function)
    assert options(Preparation) <= options(dagpen.prepare)
    assert options(Reading) <= options(dagpen.read_table)
