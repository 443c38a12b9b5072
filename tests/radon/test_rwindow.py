from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from support import TIME, axis, header, read, refusal, sf, sh, write

AXES = TIME | {"o2": 1000, "d2": 25, "label2": "Inline", "unit2": "m", "o3": 5, "d3": -0.05, "unit3": "km"}


def test_windows_and_their_axes():
    line = np.arange(1.0, 11)[:, None] * np.ones(3)
    write("in.rsf", line, **AXES)
    out = sf("sfrwindow ntr=4 npad=1")
    assert out[..., 0].tolist() == [[0, 1, 2, 3, 4, 5], [4, 5, 6, 7, 8, 9], [8, 9, 10, 0, 0, 0]]
    np.testing.assert_allclose(axis("out.rsf", 2), 25 * (np.arange(6) - 2.5))
    np.testing.assert_allclose(axis("out.rsf", 3), [1037.5, 1137.5, 1237.5])


@settings(max_examples=60)
@given(*[st.integers(1, 9)] * 3, st.integers(0, 6), st.sampled_from([2, 3]), st.sampled_from([1e-4, 256]))
def test_an_unchanged_file_comes_back_exactly(n2, n3, ntr, npad, number, memsize):
    cube = np.random.default_rng(0).standard_normal((2, n3, n2, 4)).astype(np.float32)
    write("in.rsf", cube, **AXES, head="t.rsf")
    back = sf(
        f"sfrwindow ntr={ntr} npad={npad} axis={number} memsize={memsize} | sfrwindow -R memsize={memsize}"
    )
    assert np.array_equal(back, cube.squeeze())
    before, after = header("in.rsf"), header("out.rsf")
    assert all(after[key] == before[key] for key in before if key != "in") and after["n5"] == "1"


def test_both_axes_through_pipes():
    cube = np.random.default_rng(0).standard_normal((7, 9, 4)).astype(np.float32)
    write("in.rsf", cube, **AXES)
    sh("< in.rsf sfrwindow -Y -ntr2 -npad1 | sfrwindow ntr=3 npad=2 | sfrwindow -R | sfrwindow -R > out.rsf")
    assert np.array_equal(read("out.rsf"), cube)


def test_changed_windows_cross_fade():
    write("in.rsf", np.ones((12, 2)), **AXES)
    windows = sf("sfrwindow ntr=6 npad=2")
    windows[1] *= 3
    windows.tofile("out.rsf@")
    fade = 2 - np.cos(np.pi * (np.arange(4) + 0.5) / 4)
    np.testing.assert_allclose(
        sf("sfrwindow inv=y", "out.rsf", "back.rsf")[:, 0], [1] * 4 + [*fade] + [3] * 4, 1e-6
    )


def test_flagged_traces_become_zero():
    write("in.rsf", np.ones((4, 2)), **AXES)
    write("mask.rsf", [1, 0, 1, 1])
    assert sf("sfrwindow ntr=4 mask=mask.rsf")[:, 0].tolist() == [1, 0, 1, 1]


def test_version_1_windows_open():
    Path("in.rsf").write_text(
        "n1=1 n2=3 o2=-2 d2=2 n3=2 "
        'rwindow2_version=1 rwindow2_order=1 rwindow2_ntr=1 rwindow2_npad=1 rwindow2_head=""\n'
        'rwindow2_n=2 rwindow2_o=7 rwindow2_d=2 rwindow2_label="X" rwindow2_unit="m"\n'
        "data_format=ascii_float in=stdin\n\f\f\x04 0 5 6 5 6 0"
    )
    assert sf("sfrwindow inv=y").tolist() == [5, 6] and axis("out.rsf", 2).tolist() == [7, 9]


@pytest.mark.parametrize(
    ("command", "source", "cause"),
    [
        ("sfrwindow", "in.rsf", "ntr= is needed"),
        ("sfrwindow ntr=0", "in.rsf", "at least 1"),
        ("sfrwindow inv=y", "in.rsf", "holds no windows"),
        ("sfrwindow ntr=2", "cut.rsf", "already cut"),
        ("sfrwindow ntr=2 axis=3", "cut.rsf", "cut axis 3 first"),
        ("sfrwindow inv=y", "moved.rsf", "to the same offsets"),
        ("sfrwindow inv=y axis=3", "cut.rsf", "along axis 2"),
        ("sfrwindow inv=y", "panel.rsf", "reverse any transform"),
        ("sfrwindow ntr=2 axis=3", "counter.rsf", "only counts traces"),
    ],
)
def test_bad_input(command, source, cause):
    write("in.rsf", np.ones((9, 100)), **AXES)
    write("counter.rsf", np.ones((3, 3, 3)), **TIME)
    sf("sfrwindow ntr=3 npad=2", target="cut.rsf")
    sf("sfradonf curve=linear mmin=-0.01 mmax=0.01", "cut.rsf", "panel.rsf")
    sf("sfradonr nx=7 ox=0 dx=20", "panel.rsf", "moved.rsf")
    assert cause in refusal(command, source)
