import os
import sys

# As in the programs, and before NumPy loads: test workers already fill the cores.
os.environ["OPENBLAS_NUM_THREADS"] = "1"

import pytest
from hypothesis import HealthCheck, settings

pytest.register_assert_rewrite("support")

settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")


@pytest.fixture(autouse=True)
def scratch(tmp_path, monkeypatch):
    """Every test works in an empty folder, with our programs and then Madagascar's on PATH."""
    folders = [os.path.dirname(sys.executable)]
    if os.environ.get("RSFROOT"):
        folders.append(os.path.join(os.environ["RSFROOT"], "bin"))
    monkeypatch.setenv("PATH", os.pathsep.join([*folders, os.environ["PATH"]]))
    monkeypatch.setenv("DATAPATH", "./")
    monkeypatch.chdir(tmp_path)
