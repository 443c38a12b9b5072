import shutil
from pathlib import Path

import numpy as np
import pytest

from jobs import JOBS, RADON, noise, prepare, write_data
from rsfusp.programs import NAMES, load
from support import header, messages, read, refusal, sf, sh, snr

pytest.importorskip("mpi4py", reason="install the mpi extra")
SHARED = [name for name in NAMES if "mpi" in load(name).by_name]


@pytest.fixture(autouse=True)
def launcher(scratch):
    if not shutil.which("mpiexec"):
        pytest.skip("no mpiexec on PATH; pip install mpich")


def mpi(ranks, command, source="in.rsf", check=True):
    output = "--output=out.rsf" * load(command.split()[0][2:]).writes_stdout
    return sh(f"mpiexec -n {ranks} {command} mpi=y --input={source} {output}", check)


def assert_equals_serial(name, ranks, gathers):
    command, source = prepare(name, noise(gathers))
    results = [*JOBS[name].files, *["out.rsf"] * load(name).writes_stdout]
    messages(command, source)
    serial = [(read(path), header(path)) for path in results]
    for path in results:
        sh(f"rm {path} {path}@")
    mpi(ranks, command, source)
    for path, (samples, keys) in zip(results, serial, strict=True):
        assert snr(samples, read(path)) > 70
        assert all(header(path)[key] == keys[key] for key in keys if key[0] in "nod" and key[1:].isdigit())
    assert not list(Path().glob("*.part"))


@pytest.mark.parametrize("name", SHARED)
def test_more_ranks_than_gathers_or_lines(name):
    assert_equals_serial(name, 3, 2)


@pytest.mark.parametrize("ranks", [1, 2, 3])
@pytest.mark.parametrize("name", ["radonf", "radonr", "predecon3d"])
def test_any_number_of_ranks(name, ranks):
    assert_equals_serial(name, ranks, 7)


def test_across_axis_3_and_back_from_windows():
    write_data(noise(12).reshape(3, 4, 24, -1))
    expected = sf(f"sfradonf {RADON} axis=3 np=9")
    mpi(2, f"sfradonf {RADON} axis=3 np=9")
    assert snr(expected, read("out.rsf")) > 70
    sf("sfrwindow ntr=7 npad=3", target="cut.rsf")
    mpi(2, "sfrwindow inv=y", "cut.rsf")
    assert np.array_equal(read("out.rsf"), read("in.rsf"))


def test_a_failing_rank_stops_the_job_and_no_header_appears():
    samples = noise(6)
    samples[5, 3, 9] = np.nan
    command, _ = prepare("rmmult", samples)
    done = mpi(3, command, check=False)
    assert done.returncode != 0 and "Traceback" not in done.stderr
    assert "sfrmmult: in.rsf holds NaN or infinity at sample 10 of trace 124" in done.stderr
    assert not list(Path().glob("out.rsf*"))


def test_misuse_is_refused(monkeypatch):
    command, _ = prepare("polymute")
    assert "--input= and --output=" in sh(f"< in.rsf {command} mpi=y > out.rsf", check=False).stderr
    assert "separate binary" in mpi(2, f"{command} --out=stdout", check=False).stderr
    monkeypatch.setenv("PMI_SIZE", "4")
    assert "add mpi=y" in refusal(command)
