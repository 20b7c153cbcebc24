"""Kernels work whatever has become of numba's cache. Each run is a process of its own."""

import os
import subprocess
import sys

import pytest

from dagpen.resources import ROOT

KERNELS = """
from dagpen.estimation.running.compiled import kernel

@kernel
def add_one(values):
    values[0] += 1

@kernel
def add_two(values):
    add_one(values)
    add_one(values)
"""
# The count shows that no kernel ran twice.
PROGRAM = """
import numpy, made_up
count = numpy.zeros(1)
made_up.add_two(count)
made_up.add_one(count)
print(int(count[0]), "loaded" if made_up.add_two.compiled.stats.cache_hits else "compiled")
"""
# Empty files can be made, as on a full disk, but nothing can be written to them.
FULL = "import resource; resource.setrlimit(resource.RLIMIT_FSIZE, (0, 0))"
READ_ONLY = """
import tempfile
def refuse(*_, **__): raise PermissionError(13, "Permission denied")
tempfile.TemporaryFile = refuse  # how numba tries each folder; root could write to any
"""


@pytest.fixture
def run_kernels(tmp_path):
    (tmp_path / "made_up.py").write_text(KERNELS)
    where = {"PYTHONPATH": str(ROOT), "NUMBA_CACHE_DIR": str(tmp_path / "cache")}

    def run(first=""):
        command = [sys.executable, "-B", "-c", first + PROGRAM]
        ran = subprocess.run(
            command, cwd=tmp_path, env=os.environ | where, capture_output=True, text=True
        )
        assert ran.returncode == 0 and "Traceback" not in ran.stderr, ran.stderr
        return ran.stdout.strip(), ran.stderr.count("cannot use its cache")

    return run


@pytest.mark.skipif(sys.platform == "win32", reason="Windows has no limit on a file's size")
def test_a_full_cache(run_kernels):
    assert run_kernels(FULL) == ("3 compiled", 1)


def test_no_folder_can_be_written_to(run_kernels):
    assert run_kernels(READ_ONLY) == ("3 compiled", 1)


def test_a_damaged_cache_is_made_anew(run_kernels, tmp_path):
    assert run_kernels() == ("3 compiled", 0)
    [index] = tmp_path.rglob("*add_one*.nbi")
    [code] = tmp_path.rglob("*add_two*.nbc")
    index.write_bytes(b"not an index")
    code.write_bytes(code.read_bytes()[:100])
    assert run_kernels() == ("3 compiled", 1)
    assert run_kernels() == ("3 compiled", 0)
    assert run_kernels() == ("3 loaded", 0)
