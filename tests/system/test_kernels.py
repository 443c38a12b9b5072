"""Kernels compile once, wherever they can be kept."""

import os
import subprocess
import sys
from pathlib import Path

import pytest

MODULE = """
from rsfusp.dsp.jit import kernel

@kernel
def twice(x):
    return 2 * x
"""
SCRIPT = "import toy; print(toy.twice(21), sum(toy.twice.stats.cache_misses.values()))"


def start(**environment):
    environment = {
        k: v for k, v in os.environ.items() if k not in ("NUMBA_CACHE_DIR", "XDG_CACHE_HOME")
    } | environment
    return subprocess.Popen(
        [sys.executable, "-c", SCRIPT],
        env=environment,
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
    )


def test_processes_that_start_together_compile_once_and_say_why():
    Path("toy.py").write_text(MODULE)
    results = [process.communicate(timeout=120) for process in [start() for _ in range(3)]]
    assert sorted(stdout for stdout, _ in results) == ["42 0\n", "42 0\n", "42 1\n"]
    assert any("only the first run waits" in stderr for _, stderr in results)
    assert start().communicate(timeout=120) == ("42 0\n", "")


@pytest.mark.parametrize("home", ["home", "toy.py/no-home"])
def test_an_install_that_cannot_be_written_to(home):
    Path("toy.py").write_text(MODULE)
    # A file in the way stops even root from making the usual cache folder.
    Path("__pycache__").touch()
    places = {"HOME": os.path.abspath(home), "TMPDIR": os.getcwd()}
    assert [start(**places).communicate(timeout=120)[0] for _ in range(2)] == ["42 1\n", "42 0\n"]


def test_a_damaged_cache_is_renewed():
    Path("toy.py").write_text(MODULE)
    start().communicate(timeout=120)
    for index in Path("__pycache__").glob("*.nbi"):
        index.write_bytes(index.read_bytes()[:-9])
    assert [start().communicate(timeout=120)[0] for _ in range(2)] == ["42 1\n", "42 0\n"]
