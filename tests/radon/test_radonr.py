import shutil
from pathlib import Path

import numpy as np
import pytest

from radon_cases import PLAIN, XMAX, X, band_noise, events, labels, theta, write_gather, write_table
from support import TIME, axis, header, needs_madagascar, read, refusal, ricker, sf, sh, snr, write

FORWARD = f"sfradonf curve=parabolic mmin=-0.1 mmax=0.2 np=41 xmax={XMAX} prew=0.5 f1=0"
PAIRS = [(0.3, 0), (0.6, 0.125), (0.8, -0.05)]
DATA = events(PAIRS)
OPERATOR = "sfradonr curve=hyperbolic mmin=-0.1 mmax=0.2 np=13 xmax=1000 zref=800"


@pytest.fixture(autouse=True)
def panel(scratch):
    write_gather(DATA)
    sf(FORWARD, target="panel.rsf")


def reverse(arguments=""):
    return sf(f"sfradonr {arguments}", "panel.rsf")


def write_line(gathers=6):
    x = X + np.random.default_rng(0).integers(-10, 10, (gathers, 40))
    data = events(PAIRS, x)
    write("in.rsf", data, **TIME, o3=101, d3=2)
    write("x.rsf", x[..., None].astype(float))
    return x, data


def test_round_trip_restores_samples_and_axes():
    assert snr(DATA, reverse()) > 35
    before, after = header("in.rsf"), header("out.rsf")
    assert all(after[key] == before[key] for key in ("n1", "o1", "d1", "label1", "n2", "label2", "unit2"))
    np.testing.assert_array_equal(axis("out.rsf", 2), X)


@pytest.mark.parametrize(
    "grid", ["nx=91 ox=110 dx=10", "-dmin110 -dmax 1010 -dx10", "nx=91 ox=110 dmax=1.01km"]
)
def test_regular_grid(grid):
    x = 110.0 + 10 * np.arange(91)
    assert snr(events(PAIRS, x), reverse(grid)) > 35
    np.testing.assert_allclose(axis("out.rsf", 2), x)
    assert labels("out.rsf", 2) == ("Offset", "m")


def test_a_step_alone_spans_the_original_offsets():
    assert snr(DATA, reverse("dx=12.5")[::2]) > 35


def test_other_offsets_for_all_gathers_or_each():
    write_line(3)
    sf(f"{FORWARD} offset=x.rsf", target="panel.rsf")
    x = np.random.default_rng(1).uniform(150, 1000, (3, 7))
    write("each.rsf", x)
    write("all.rsf", x[0, :6])
    assert snr(events(PAIRS, x), reverse("offset=each.rsf")) > 35
    assert snr(events(PAIRS, x[[0, 0, 0], :6]), reverse("offset=all.rsf")) > 35


@pytest.mark.parametrize("flags", ["mask=m.rsf offset=x.rsf", "tfile=t.rsf", "mask=m1.rsf tfile=t.rsf"])
def test_changing_offsets_and_dead_traces_need_no_parameter(flags):
    x, data = write_line()
    dead = np.random.default_rng(2).random(x.shape) < 0.1
    dead[:, [0, -1]] = False
    write("m.rsf", ~dead)
    write("m1.rsf", np.arange(40) != 20)
    write_table("t.rsf", x, dead)
    dead[:, 20] |= "m1" in flags
    sf(f"{FORWARD} {flags}", target="panel.rsf")
    back = reverse()
    assert not back[dead].any() and snr(data[~dead], back[~dead]) > 35
    assert snr(data, reverse("interp=y")) > 35


def test_shared_geometry_lives_in_the_header():
    x = np.sort(np.random.default_rng(0).uniform(100, XMAX, 300))
    write("in.rsf", events(PAIRS, x), **TIME)
    write("x.rsf", x)
    write("m.rsf", np.arange(300) != 5)
    sf(f"{FORWARD} offset=x.rsf mask=m.rsf", target="panel.rsf")
    sh("rm x.rsf* m.rsf*")
    assert snr(events(PAIRS, x) * (np.arange(300) != 5)[:, None], reverse()) > 35
    assert max(map(len, Path("panel.rsf").read_bytes().splitlines())) < 4096


def test_a_lost_or_changed_offset_file_is_noticed():
    x, data = write_line()
    sf(f"{FORWARD} offset=x.rsf", target="panel.rsf")
    write("x.rsf", x[::-1].astype(float))
    assert "has changed since" in refusal("sfradonr", "panel.rsf")
    Path("x.rsf").unlink()
    assert "is gone" in refusal("sfradonr", "panel.rsf")
    write("again.rsf", x.astype(float))
    assert snr(data, reverse("offset=again.rsf")) > 35


def test_ref_restores_mutes_zero_traces_and_the_rest_of_the_record():
    data = DATA + 0.3 * events([(0.08, 0), (1.1, 0.02)])
    data[np.arange(300) < np.arange(40)[:, None] * 2] = 0
    full = data.copy()
    data[11] = data[35, 240:] = 0
    write_gather(data)
    sf(f"{FORWARD} tmin=0.15 tmax=1", target="panel.rsf")
    assert reverse()[11].any() and not read("out.rsf")[:, 251:].any()
    back = reverse("ref=in.rsf")
    assert not back[np.cumsum(data != 0, 1) == 0].any() and not back[35, 240:].any()
    assert np.array_equal(back[:, 251:], data[:, 251:]) and np.array_equal(back[:, :37], data[:, :37])
    assert snr(data, back) > 20
    filled = reverse("ref=in.rsf interp=y")[11]
    assert not filled[:22].any() and snr(full[11, 63:225], filled[63:225]) > 20


@needs_madagascar
def test_madagascar_programs_before_between_and_after():
    _, data = write_line()
    sh(
        f"< in.rsf sfdd form=xdr | {FORWARD} offset=x.rsf | sfwindow f3=1 j3=2 min1=0.1 max1=1 min2=-0.09 | "
        "sfscale dscale=2 | sfdd form=ascii | sfradonr | sfscale dscale=0.5 > out.rsf"
    )
    assert snr(data[1::2], read("out.rsf")) > 20
    sh(f"< in.rsf {FORWARD} offset=x.rsf | sfwindow n3=1 f3=4 | sfradonr > out.rsf")
    assert snr(data[4], read("out.rsf")) > 35
    sh("< panel.rsf sftransp > swapped.rsf; < panel.rsf sfwindow j1=2 > coarse.rsf")
    assert "resampled" in refusal("sfradonr", "coarse.rsf")
    assert "keep d1=0.004" in refusal("sfradonr", "swapped.rsf")


def test_a_version_1_panel_opens():
    samples = np.zeros((3, 64), np.float32)
    samples[2] = ricker(0.16, 64)
    samples.tofile("v1.bin")
    Path("panel.rsf").write_text(
        """n1=64 o1=-0.06 d1=0.004 label1="Tau" unit1="s" n2=3 o2=0 d2=0.02 label2="Moveout" unit2="s"
        radon2_version=1 radon2_order=1 radon2_curve="parabolic" radon2_p="moveout" radon2_punit="s"
        radon2_xmax=300 radon2_zref=0 radon2_center=0 radon2_nfft=64 radon2_lead=15 radon2_naxes=2
        radon2_f1=0 radon2_f2=0 radon2_f3=125 radon2_f4=125
        radon2_t1=0 radon2_t2=0 radon2_t3=0.18 radon2_t4=0.18
        radon2_n1=45 radon2_o1=0 radon2_d1=0.004 radon2_label1="Time" radon2_unit1="s"
        radon2_n2=3 radon2_o2=0 radon2_d2=1 radon2_label2="Trace" radon2_unit2=""
        radon2_shared=0 radon2_checksum="0" radon2_offset="" radon2_mask="" radon2_tfile=""
        radon2_offsets="list" radon2_offsets1="150,200,300" radon2_live="list" radon2_live1="1,0,1"
        distance_unit="m" data_format="native_float" in="v1.bin"\n"""
    )
    assert snr(ricker([0.11, 0, 0.14], 45) * [[1], [0], [1]], reverse()) > 60
    for damage in ("radon2_t3=-9", "radon2_f1=500", "radon2_xmax=0", "radon2_curve=x", "radon2_offsets1=1,2"):
        sh(f"(cat panel.rsf; echo {damage}) > damaged.rsf")
        assert "damaged;" in refusal("sfradonr", "damaged.rsf")
    sh("echo radon2_version=2 >> panel.rsf")
    assert "newer rsfusp" in refusal("sfradonr", "panel.rsf")


@pytest.mark.parametrize(
    ("arguments", "source", "cause"),
    [
        ("", "in.rsf", "not a Radon panel"),
        ("", "back.rsf", "not a Radon panel"),
        ("ref=panel.rsf", "panel.rsf", "the file that was transformed"),
        ("ref=in.rsf nx=40 ox=0 dx=10", "panel.rsf", "grid other than the original"),
        ("dx=0", "panel.rsf", "no usable grid"),
        ("dx=-5", "panel.rsf", "no usable grid"),
        ("ox=5", "panel.rsf", "needs dx= or nx="),
        ("nx=5 offset=in.rsf", "panel.rsf", "cannot be used with a regular grid"),
        ("nx=5 ox=0 dx=1e6", "panel.rsf", "records long"),
        ("axis=3", "panel.rsf", "across axis 2"),
        ("adj=y", "in.rsf", "np= is needed"),
    ],
)
def test_bad_input(arguments, source, cause):
    sf("sfradonr", "panel.rsf", "back.rsf")
    assert cause in refusal(f"sfradonr {arguments}", source)


def test_the_operator_sums_along_its_curves():
    model = np.zeros((13, 300))
    model[10] = ricker(0.5, 300)
    write("in.rsf", model, **TIME)
    expected = ricker(0.5 + 0.15 * theta("hyperbolic", X, 1000, 800), 300)
    assert snr(expected, sf(f"{OPERATOR} nx=40 ox=100 dx=25")) > 70


@pytest.mark.parametrize("gathers", [1, 4])
@pytest.mark.parametrize("offsets", ["nx=9 ox=-300 dx=120", "offset=x.rsf mask=m.rsf"])
def test_dot_test(gathers, offsets):
    rng = np.random.default_rng(0)
    model, data = rng.standard_normal((gathers, 13, 50)), rng.standard_normal((gathers, 9, 50))
    write("x.rsf", rng.uniform(-900, 900, (gathers, 9)))
    write("m.rsf", rng.random((gathers, 9)) > 0.2)
    write("model.rsf", model, **TIME)
    write("data.rsf", data, **TIME)
    left = np.vdot(sf(f"{OPERATOR} {offsets} adj=0", "model.rsf"), data)
    assert left == pytest.approx(np.vdot(sf(f"{OPERATOR} {offsets} adj=1", "data.rsf"), model), rel=1e-4)


@needs_madagascar
def test_sfdottest_and_sfconjgrad():
    operator = f"{shutil.which('sfradonr')} curve=parabolic mmin=-0.1 mmax=0.2 np=41 nx=40 ox=100 dx=25"
    sh(f"< in.rsf {operator} adj=1 > model.rsf")
    lines = sh(f"sfdottest {operator} mod=model.rsf dat=in.rsf", timeout=60).stderr.splitlines()
    first, second = (float(line.split("=")[1]) for line in lines)
    assert first == pytest.approx(second, rel=1e-4)
    sh(f"< in.rsf sfconjgrad {operator} mod=model.rsf niter=8 | {operator} > out.rsf")
    assert snr(DATA, read("out.rsf")) > 15


@needs_madagascar
def test_the_adjoint_agrees_with_sfradon():
    write_gather(band_noise(0, (40, 300)) * np.hanning(300))
    sh(f"< in.rsf sfradon adj=y inv=n parab=y x0={XMAX} p0=-0.1 dp=0.0075 np=41 > peer.rsf")
    ours, peer = sf("sfradonr adj=y curve=parabolic mmin=-0.1 mmax=0.2 np=41"), read("peer.rsf")
    assert snr(ours, peer * np.vdot(peer, ours) / np.vdot(peer, peer)) > 40


def test_without_tapers_a_panel_in_frequency_refuses_offsets_that_would_wrap():
    sf(f"{FORWARD} {PLAIN} omega=y", target="panel.rsf")
    assert "wrap around" in refusal("sfradonr nx=3 ox=0 dx=1500", "panel.rsf")
