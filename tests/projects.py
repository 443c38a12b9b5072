"""Helpers for tests that run SCons, with and without Madagascar's Python package."""

import os
import shlex
import sys
from pathlib import Path

import pytest

from support import needs_madagascar, sh

PYTHON = shlex.quote(sys.executable)
#: Runs a test on our own SCons layer, and again on the real rsf.proj.
both_layers = pytest.mark.parametrize(
    "layer", ["standalone", pytest.param("madagascar", marks=needs_madagascar)], indirect=True
)


def use_madagascar(monkeypatch, root=None):
    """Let child processes import rsf and m8r, without writing into the installation."""
    packages = next(Path(root or os.environ["RSFROOT"]).glob("lib*/**/rsf/proj.py")).parents[1]
    monkeypatch.setenv("PYTHONPATH", str(packages))
    monkeypatch.setenv("PYTHONDONTWRITEBYTECODE", "1")


@pytest.fixture
def layer(request, monkeypatch):
    monkeypatch.delenv("PYTHONPATH", raising=False)
    if getattr(request, "param", "standalone") == "madagascar":
        use_madagascar(monkeypatch)


def scons(arguments="", check=True):
    return sh(f"{PYTHON} -m SCons -Q {arguments}", check)


def project(*lines, module="rsfusp.proj"):
    Path("SConstruct").write_text("\n".join([f"from {module} import *", *lines, "End()\n"]))


def scores(path="score.txt"):
    return {name: float(value) for name, value, _ in map(str.split, Path(path).read_text().splitlines())}


def stamps():
    """When each file below the working directory was written, without the records of SCons."""
    files = (path for path in Path().rglob("*") if path.is_file() and not path.name.startswith("."))
    return {str(path): path.stat().st_mtime_ns for path in files}


def rebuilt(arguments=""):
    """The names of the files that a run of SCons writes, apart from binaries."""
    before = stamps()
    scons(arguments)
    return {name for name, time in stamps().items() if time != before.get(name) and not name.endswith("@")}
