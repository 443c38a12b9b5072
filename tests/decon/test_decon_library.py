"""The library and mpi=y give the programs' results."""

import shutil

import numpy as np
import pytest

from rsfusp.api.decon import decon3d, pred, taupred
from rsfusp.errors import InputError
from support import DT, TIME, read, sf, sh, snr, write


def test_pred(line):
    data, offsets = line.data[:48].reshape(2, 24, -1), -50.0 * np.arange(24)
    write("in.rsf", data, **TIME | {"o1": 0.1, "d2": -50, "unit2": "m"})
    expected = sf("sfpred gap=8ms ol=0.1 ws=0.2 wv=1500")
    assert snr(expected, pred(data, dt=DT, t0=0.1, gap=0.008, ol=0.1, ws=0.2, wv=1500, offset=offsets)) > 100
    assert snr(expected[1, 6], pred(data[1, 6], dt=DT, t0=0.1, gap=0.008, ol=0.1, ws=0.4)) > 100


def test_taupred(line):
    write("in.rsf", line.data[:9], **TIME | {"o1": -0.2, "d2": 1e-4, "unit2": "s/m"})
    result = taupred(line.data[:9], dt=DT, t0=-0.2, p=1e-4 * np.arange(9), vel=1400, gap=0.1, ol=0.1, we=2)
    assert snr(sf("sftaupred vel=1400 gap=0.1 ol=0.1 we=2"), result) > 100


def test_decon3d(line):
    sx, sy, gx, gy = line.xy.T
    assert snr(line.both(), decon3d(line.data, dt=DT, sx=sx, gx=gx, ol=0.06)) > 100
    expected = line.both(
        "ol=40ms tv=y w=1 x1=0 y1=0 x2=0 y2=900 x3=2000 y3=900 x4=2000 y4=0 ildm=100 cldm=50",
        "terms=source,receiver balance=y",
    )
    grid = {"corners": [(0, 0), (0, 900), (2000, 900), (2000, 0)], "ildm": 100, "cldm": 50}
    choices = {"terms": ["source", "receiver"], "balance": True, "ol": 0.04, "tv": True, "w": 1}
    with pytest.warns(UserWarning, match="outside the survey"):
        result = decon3d(line.data, dt=DT, sx=sx, sy=sy, gx=gx, gy=gy, **grid, **choices)
    assert snr(expected, result) > 100


def test_the_library_refuses_as_the_programs_do(line):
    with pytest.raises(InputError, match="length of the traces"):
        pred(line.data, dt=DT, ol=100)
    with pytest.raises(InputError, match="go together"):
        pred(line.data, dt=DT, ol=0.1, wv=1500)
    with pytest.raises(InputError, match="all zero"):
        decon3d(line.data, dt=DT, ol=0.1, sx=0, gx=0)
    with pytest.raises(InputError, match="sx has shape"):
        decon3d(line.data, dt=DT, ol=0.1, sx=[1, 2], gx=0)


@pytest.mark.parametrize(("ranks", "traces"), [(1, 200), (2, 960), (3, 2)])
def test_ranks_give_the_serial_result(line, ranks, traces):
    pytest.importorskip("mpi4py")
    if not shutil.which("mpiexec"):
        pytest.skip("mpiexec is not on PATH")
    line.data[50::90] = 30 * line.truth[50::90]
    line.save(slice(0, traces))
    write("in.rsf", line.data[:traces], **TIME, head="t.rsf", d2=5e-7, unit2="s/m")
    design, qc = "gap=8ms ol=40ms tv=y w=1.2", "balance=y acafter=ac.rsf gruphits=hits.rsf"
    expected = [line.both(design, qc), read("ac.rsf"), read("hits.rsf")]
    start, files = f"mpiexec -n {ranks}", "mpi=y --input=in.rsf"
    sh(f"{start} sfpredecon3d {files} {line.files} {design}")
    sh(f"{start} sfdecon3d {files} {line.files} {qc} --output=many.rsf")
    for serial, name in zip(expected, ("many.rsf", "ac.rsf", "hits.rsf"), strict=True):
        np.testing.assert_allclose(read(name), serial, atol=1e-5 * abs(serial).max())
    for program in ("sfpred", "sftaupred"):
        sh(f"{start} {program} {files} gap=0.1 ol=0.1 --output=many.rsf")
        assert snr(sf(f"{program} gap=0.1 ol=0.1"), read("many.rsf")) > 100
