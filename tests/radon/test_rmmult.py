import numpy as np
import pytest

from radon_cases import X, band_noise, events, theta, write_gather
from support import TIME, field, messages, needs_madagascar, read, refusal, sf, sh, snr, write

TRANSFORM = "curve=parabolic mmin=-0.15 mmax=0.35 np=81 f1=0 f3=60 f4=70"
PRIMARIES = events([(0.3, 0), (0.55, 0), (0.8, 0)]) * (1 - 0.5 * theta("parabolic", X))[:, None]
NOISE = 0.01 * band_noise(0, PRIMARIES.shape)
DATA = (PRIMARIES + NOISE + events([(0.45, 0.15), (0.7, 0.25)])).astype(np.float32)


@pytest.fixture(autouse=True)
def gather(scratch):
    write_gather(DATA)


def test_removes_multiples_and_leaves_the_noise():
    primaries = sf(f"sfrmmult {TRANSFORM} rmin=0.07")
    assert snr(PRIMARIES + NOISE, primaries) > 15
    np.testing.assert_allclose(
        primaries + sf(f"sfrmmult {TRANSFORM} rmin=70ms output=multiples"), DATA, atol=1e-6
    )


@pytest.mark.parametrize("gathers", [1, 4])
@pytest.mark.parametrize("fit", ["", "sparse=y"])
@pytest.mark.parametrize(
    ("selection", "polygon"),
    [
        ("rmin=0.05", "-9,0.05,9,0.05,9,1,-9,1"),
        ("rmin=0.06 rmax=0.2 rtaper=0.05", "-9,0.06,9,0.06,9,0.2,-9,0.2 taper2=0.05"),
        ("rmin=0.1,0.03 rtimes=0.3,0.9 rtaper=0.04", "-9,0.1,0.3,0.1,0.9,0.03,9,0.03,9,1,-9,1 taper2=0.04"),
    ],
)
def test_multiples_equal_the_three_program_flow(gathers, fit, selection, polygon):
    write("in.rsf", [DATA] * gathers, **TIME)
    write("x.rsf", X + np.random.default_rng(0).uniform(-9, 9, (gathers, 40)))
    common = f"{TRANSFORM} offset=x.rsf tmin=0.1 {fit}"
    flow = sf(f"sfradonf {common} | sfpolymute mute=outside poly={polygon} | sfradonr")
    assert snr(flow, sf(f"sfrmmult {common} {selection} output=multiples")) > 65


@pytest.mark.parametrize("fit", ["", "sparse=y", "verb=y"])
def test_keeps_mutes_dead_traces_and_data_outside_the_window(fit):
    data = DATA * (np.arange(300) >= 60 + 2 * np.arange(40)[:, None])
    data[5] = data[30:, 240:] = 0
    write_gather(np.stack([data, data * (np.arange(40) < 2)[:, None]]))
    write("mask.rsf", np.arange(40) != 9)
    out, thin = sf(f"sfrmmult {TRANSFORM} rmin=0.07 tmin=0.3 tmax=1 mask=mask.rsf {fit}")
    assert not out[data == 0].any() and np.array_equal(out[9], data[9])
    assert np.array_equal(out[:, :75], data[:, :75]) and np.array_equal(out[:, 251:], data[:, 251:])
    assert snr(PRIMARIES[20, 105:220], out[20, 105:220]) > 10
    assert np.array_equal(thin, read("in.rsf")[1])


def test_sparse_separates_close_multiples_far_better():
    write_gather(PRIMARIES + NOISE + events([(0.29, 0.06), (0.53, 0.07), (0.8, 0.08)]))
    command = f"sfrmmult {TRANSFORM} rmin=0.032 nxtaper=0"
    plain, sparse = (snr(PRIMARIES + NOISE, sf(f"{command} sparse={flag}")) for flag in "ny")
    assert sparse > max(plain + 10, 20)


def test_sparse_reaches_the_weak_end_of_a_decaying_record():
    gain = np.exp(-5 * np.arange(300) * 0.004)
    write_gather(DATA * gain)
    assert snr(PRIMARIES + NOISE, sf(f"sfrmmult {TRANSFORM} rmin=0.07 sparse=y") / gain) > 20


def test_blocks_threads_and_caches_change_nothing():
    rng = np.random.default_rng(0)
    data = DATA[:, :120] * rng.uniform(0.5, 2, (70, 40, 1))
    data[rng.integers(0, 70, 9), rng.integers(0, 40, 9)] = 0
    write_gather(data)
    command = f"sfrmmult {TRANSFORM} rmin=0.07"
    expected = sf(f"{command} threads=1 memsize=0.01")
    for options in ("threads=1", "threads=3", "threads=2 memsize=4"):
        assert snr(expected, sf(f"{command} {options}")) > 80


@needs_madagascar
@pytest.mark.parametrize("program", ["sfrmmult rmin=0.07", "sfradonf"])
def test_the_same_under_sfomp(program, monkeypatch):
    monkeypatch.setenv("OMP_NUM_THREADS", "2")
    rng = np.random.default_rng(0)
    write("in.rsf", DATA * rng.uniform(0.5, 2, (5, 40, 1)), **TIME)
    write("x.rsf", (X * np.linspace(0.6, 1, 5)[:, None])[..., None])
    expected = sf(f"{program} {TRANSFORM} xmax=1075 offset=x.rsf")
    sh(f"< in.rsf sfomp {program} {TRANSFORM} xmax=1075 _offset=x.rsf > omp.rsf")
    assert snr(expected, read("omp.rsf")) > 70
    if program == "sfradonf":
        assert snr(sf("sfradonr", "out.rsf", "a.rsf"), sf("sfradonr", "omp.rsf", "b.rsf")) > 70
    assert (
        "give xmax= at least as large"
        in sh(f"< in.rsf sfomp {program} {TRANSFORM} _offset=x.rsf > omp.rsf", False).stderr
    )


@needs_madagascar
def test_pieces_on_either_side_of_the_source_get_one_tau_axis(monkeypatch):
    monkeypatch.setenv("OMP_NUM_THREADS", "2")
    write("in.rsf", [DATA, DATA], **TIME)
    write("x.rsf", np.stack([X, -0.4 * X])[..., None])
    command = "sfradonf curve=linear mmin=0 mmax=0.3 xmax=1075"
    sh(f"< in.rsf sfomp {command} _offset=x.rsf > omp.rsf")
    assert snr(sf(f"{command} offset=x.rsf"), read("omp.rsf")) > 70


def test_a_field_gather_becomes_flat():
    sh(
        f"sffromsegy tape={field('gom_cdp_nmo.su')} tfile=t.rsf | tee in.rsf | "
        "sfrmmult curve=parabolic mmin=-0.3 mmax=1.2 np=180 f4=70 rmin=0.1 > out.rsf"
    )
    before, after = (read(name)[:, 950:1600] for name in ("in.rsf", "out.rsf"))
    assert np.sum(after.sum(0) ** 2) / np.sum(after**2) > 3 * np.sum(before.sum(0) ** 2) / np.sum(before**2)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("", "rmin= or rmax= is needed"),
        ("rmin=30", "did you mean rmin=30ms?"),
        ("rmin=0.5", "selects no curve"),
        ("rmin=0.2 rmax=0.1", "give rmin <= rmax"),
        ("rmin=0.1,0.2", "rtimes= is needed"),
        ("rmin=0.1,0.2 rtimes=1,0.5", "must rise"),
        ("rmin=0.1 rtaper=20", "rtaper=20ms"),
    ],
)
def test_bad_selection(arguments, cause):
    assert cause in refusal(f"sfrmmult {TRANSFORM} {arguments}")


def test_selecting_everything_is_warned_of():
    assert "primaries go too" in messages(f"sfrmmult {TRANSFORM} rmin=-0.2")
