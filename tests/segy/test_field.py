"""Real files, against segyio, sfsegyread and their known values."""

import numpy as np
import pytest
import segyio

from segy.tapes import export, load
from support import field, header, needs_madagascar, read, sh

SU = {"gom_cdp_nmo.su": "big", "cdp700.su": "big", "land_line.su": "little"}
SU |= dict.fromkeys(("ozdata.6", "ozdata.25", "ozdata.30"), "big")
F3 = ("f3.sgy", "f3-lsb.sgy", "Format1msb.sgy", "Format5lsb.sgy")


@pytest.mark.parametrize("name", SU)
def test_su_files_match_segyio_and_come_back_whole(name):
    raw = field(name).read_bytes()
    samples, stderr = load(raw)
    with segyio.su.open(field(name), endian=SU[name], ignore_geometry=True) as truth:
        assert np.array_equal(samples, truth.trace.raw[:])
        assert np.array_equal(read("t.rsf")[:, 11], truth.attributes(37)[:])
        assert float(header("in.rsf")["o1"]) == truth.header[0][109] / 1000
    assert stderr == ""
    assert export() == raw


@pytest.mark.parametrize("name", F3)
def test_every_spelling_of_f3_is_the_same_cube(name):
    raw = field(name).read_bytes()
    cube, stderr = load(raw, "key=xline,iline")
    assert np.array_equal(cube, segyio.tools.cube(str(field("f3.sgy"))))
    assert "says 462 samples" in stderr
    keys = header("in.rsf")
    assert [keys[k] for k in ("o1", "d2", "d3", "unit2", "unit3")] == ["0.004", "25", "25", "m", "m"]
    assert [float(keys[k]) for k in ("ilazim", "clazim")] == pytest.approx([88.4, 358.4], abs=0.1)
    assert export() == raw


def test_unnormalised_ibm_floats():
    samples, stderr = load(field("00001034.sgy_first_trace").read_bytes())
    assert np.array_equal(samples, np.load(field("00001034.sgy_first_trace.npy")).ravel())
    assert "format=5" in stderr


@pytest.mark.parametrize("key", ["cdp", "fldr", "tracf,fldr"])
def test_a_binned_land_line_comes_back_whole(key):
    raw = field("land_line.su").read_bytes()
    load(raw, f"key={key}")
    assert header("in.rsf")["label2"] == "Trace"
    assert export() == raw


@needs_madagascar
@pytest.mark.parametrize("name", [*SU, "f3.sgy", "Format1msb.sgy"])
def test_samples_table_and_axes_match_sfsegyread(name):
    options = {"big": "su=y suxdr=y", "little": "su=y endian=n", None: "hfile=h bfile=b"}[SU.get(name)]
    sh(f"sfsegyread tape={field(name)} {options} tfile=tt.rsf > theirs.rsf")
    samples, _ = load(field(name).read_bytes(), "" if name in SU else "hfile=h2 bfile=b2")
    assert np.array_equal(samples, read("theirs.rsf"))
    assert np.array_equal(read("t.rsf"), read("tt.rsf"))
    for key in ("o1", "d1", "o2", "d2", "label1", "unit1", "label2"):
        assert header("in.rsf")[key] == header("theirs.rsf")[key]
    if name == "f3.sgy":
        sh("cmp h h2 && cmp b b2")
        load(export("hfile=h bfile=b", "theirs.rsf"))
        assert np.array_equal(read("in.rsf"), samples)
