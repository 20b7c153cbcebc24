import sys
from pathlib import Path

import pytest

import dagpen
from dagpen.commands.main import main

KAO_FILE = Path(__file__).parents[2] / "shared/data/Ecoli.rda"


@pytest.fixture(scope="session")
def sachs():
    return dagpen.datasets.load("sachs")


@pytest.fixture(scope="session")
def kao_file():
    if not KAO_FILE.is_file():
        pytest.skip(
            "Ecoli.rda is not in ../shared/data, and its licence keeps it out of the project"
        )
    return KAO_FILE


@pytest.fixture
def files():
    """Made-up files that imitate what pipelines and instruments write."""
    return Path(__file__).parent / "fixtures/files"


@pytest.fixture(autouse=True)
def empty_data_cache(tmp_path, monkeypatch):
    monkeypatch.setenv("DAGPEN_DATA_DIR", str(tmp_path / "data-cache"))


@pytest.fixture(autouse=True)
def own_main_module(monkeypatch):
    """Streamlit's AppTest leaves its script there, and each spawned process would run that."""
    monkeypatch.setitem(sys.modules, "__main__", sys.modules["__main__"])


@pytest.fixture
def run(capsys, tmp_path, monkeypatch):
    """Run the command line in a scratch folder; return its exit code, output and notes."""
    monkeypatch.chdir(tmp_path)

    def run(*arguments):
        code = main([str(argument) for argument in arguments])
        return code, *capsys.readouterr()

    return run
