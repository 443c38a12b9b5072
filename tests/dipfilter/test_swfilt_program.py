"""sfswfilt3d as a command: files, units, outputs, refusals and MPI."""

import shutil

import numpy as np
import pytest

from rsfusp.api.swfilt3d import swfilt3d
from support import DT, TIME, axis, field, header, messages, read, refusal, ricker, sf, sh, snr, write

CUBE = TIME | {"d2": 25, "o2": 100, "unit2": "m", "d3": 50, "o3": -50, "unit3": "m"}
GENTLE = "sfswfilt3d smax=0.4ms/m f3=70 f4=80"
both_methods = pytest.mark.parametrize("command", [GENTLE, f"{GENTLE} steer=y"])


@pytest.fixture
def data():
    y, x = np.mgrid[:15, :16]
    event = ricker(0.15 + 2e-4 * 25 * x - 1e-4 * 50 * y, 80)
    samples = event + 0.05 * np.random.default_rng(0).standard_normal(event.shape, np.float32)
    write("in.rsf", samples, **CUBE)
    return samples


@both_methods
def test_the_library_blocks_and_ranges_give_the_same(data, command):
    whole = sf(f"{command} noise=noise.rsf")
    assert snr(data, whole + read("noise.rsf")) > 100
    library = swfilt3d(data, dt=DT, ildm=25, cldm=50, smax=4e-4, f3=70, f4=80, steer="steer" in command)
    assert snr(whole, library) > 80
    assert snr(whole, sf(f"{command} memsize=0.01 threads=3")) > 80
    part = sf(f"{command} startline=8 endline=9 starttrace=8 endtrace=9")
    assert snr(whole[7:9, 7:9], part) > 80
    assert list(axis("out.rsf", 2)) == [275, 300] and list(axis("out.rsf", 3)) == [300, 350]


@both_methods
@pytest.mark.parametrize(("keys", "scale"), [({}, 1), ({"d2": -25, "d1": 4, "unit1": "ms"}, -1000)])
def test_attributes_are_in_the_units_of_the_axes(data, command, keys, scale):
    write("in.rsf", data, **(CUBE | keys))
    plain = sf(command)
    assert snr(plain, sf(f"{command} semb=s.rsf ildip=p.rsf cldip=q.rsf")) > 80
    semblance, on_event = read("s.rsf"), data > 0.8
    assert semblance.min() >= 0 and semblance.max() <= 1 and np.median(semblance[on_event]) > 0.8
    assert np.median(semblance[..., -4:]) < 0.3
    assert np.median(read("p.rsf")[on_event]) == pytest.approx(2e-4 * scale, rel=0.05)
    assert np.median(read("q.rsf")[on_event]) == pytest.approx(-1e-4 * abs(scale), rel=0.05)


@both_methods
def test_other_units_and_depth_give_the_same(data, command):
    expected, steer = sf(command), command.removeprefix(GENTLE)
    write("in.rsf", data, **(CUBE | {"d2": -0.025, "unit2": "km", "d1": 4, "unit1": "ms", "o1": 500}))
    assert snr(expected, sf(command)) > 50
    write("in.rsf", data, **(CUBE | {"d1": 4, "unit1": "m"}))
    assert snr(expected, sf(f"sfswfilt3d smax=0.4 f3=0.07 f4=0.08{steer}")) > 50


def test_usp_spelling(data):
    expected = sf("sfswfilt3d smax=0.4ms/m f4=80 w=12ms ilhap=2 clhap=1 sigma1=.1 sigma2=.3 rho=y ilinterp=2")
    result = sf("sfswfilt3d -smax.4 -f480 -w12 -ilhap2 -clhap 1 -sigma1.1 -sigma2 .3 -rho -ilinterp2")
    assert np.array_equal(expected, result) and float(header("out.rsf")["d2"]) == 12.5


def test_vhap_is_w_in_samples_and_yields_to_it(data):
    expected = sf(f"{GENTLE} w=20ms")
    assert np.array_equal(expected, sf(f"{GENTLE} -vhap5")) and not np.array_equal(expected, sf(GENTLE))
    assert "-vhap1 has no effect" in messages(f"{GENTLE} -w20 -vhap1")
    assert np.array_equal(expected, read("out.rsf"))


def test_light_damping_is_reported_unless_the_filter_is_linear(data):
    assert "-prew 5 is light damping" in messages(f"{GENTLE} -prew 5")
    assert messages(f"{GENTLE} -prew 5 sigma2=0") == ""


@both_methods
def test_the_time_window_and_band_bound_the_output(data, command):
    result = sf(f"{command} t1=0.1 t2=0.12 t3=0.2 t4=0.22")
    assert not result[..., :25].any() and not result[..., 56:].any() and result[..., 30:50].any()
    power = np.sum(abs(np.fft.rfft(sf(f"{command} f3=20 f4=30") * np.hanning(80))) ** 2, (0, 1))
    assert power[np.fft.rfftfreq(80, DT) > 35].sum() < 1e-4 * power.sum()


@both_methods
def test_one_trace_and_no_live_trace(command):
    trace = ricker(0.15, 80)
    write("in.rsf", trace, **TIME)
    assert snr(trace, sf(f"{command} f1=0")) > 35
    write("in.rsf", np.zeros((4, 5, 80)), **CUBE)
    assert not sf(f"{command} interp=y semb=s.rsf").any() and not read("s.rsf").any()


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("", "no dips to model"),
        ("smax=1", "smax=1ms/m"),
        ("smax=.4ms/m sigma1=.5 sigma2=.2", "sigma1 (0.5) is above sigma2"),
        ("smax=.4ms/m w=8", "w=8ms"),
        ("smax=.4ms/m steer=y dipw=64", "dipw=64ms"),
        ("smax=.4ms/m ilinterp=2 reject=y", "reject=y"),
        ("smax=.4ms/m ilhap=0 clhap=0", "one trace"),
        ("smax=.4ms/m ilhap=51", "at most 50"),
        ("smax=15ms/m", "lower smax="),
        ("smax=.1ms/m ilhap=12 clhap=12", "rho=y or steer=y"),
        ("smax=.4ms/m s1=.011ms/m s4=.02ms/m", "narrower than the step"),
    ],
)
def test_refusals(data, arguments, cause):
    assert cause in refusal(f"sfswfilt3d {arguments}")


@pytest.mark.parametrize(
    "arguments", ["steer=y prew=5", "steer=y rho=y", "rho=y prew=5", "ncross=2", "dipw=.1"]
)
def test_a_parameter_of_another_method_is_reported(data, arguments):
    assert f"{arguments.split()[-1]} has no effect" in messages(f"{GENTLE} {arguments}")


def test_a_small_window_is_reported(data):
    assert "too small to resolve" in messages("sfswfilt3d smax=.05ms/m steer=y")
    assert messages(f"{GENTLE} steer=y") == ""


def test_a_pipe(data):
    expected = sf(f"{GENTLE} steer=y")
    sh(f"sfpolymute < in.rsf poly=-1,-1,9,-1,9,999,-1,999 mute=outside | {GENTLE} steer=y | cat > piped.rsf")
    assert snr(expected, read("piped.rsf")) > 80


@pytest.mark.parametrize(("ranks", "arguments"), [(2, "rho=y"), (3, "steer=y"), (3, "steer=y endline=2")])
def test_mpi_equals_the_serial_run(data, ranks, arguments):
    pytest.importorskip("mpi4py")
    if not shutil.which("mpiexec"):
        pytest.skip("needs mpiexec")
    command = f"{GENTLE} {arguments} clinterp=2"
    expected = sf(f"{command} ildip=p.rsf")
    sh(f"mpiexec -n {ranks} {command} mpi=y --input=in.rsf --output=shared.rsf ildip=shared_p.rsf")
    assert snr(expected, read("shared.rsf")) > 80 and snr(read("p.rsf"), read("shared_p.rsf")) > 80


def test_penobscot_loses_its_stripes_and_keeps_its_geology():
    before = np.load(field("penobscot.npy"))[80:120]
    write("in.rsf", before, **(CUBE | {"d3": 25}))
    after = sf(f"{GENTLE} steer=y")
    a, b = (abs(np.fft.rfft(cube * np.hanning(150)[:, None], axis=1)) ** 2 for cube in (before, after))
    assert b[:, 53:].sum() < 0.2 * a[:, 53:].sum()
    assert b[:, :8].sum() > 0.9 * a[:, :8].sum()
