"""What both 3D filters share, exercised through sfradon3d."""

import shutil
import tracemalloc

import numpy as np
import pytest

from support import TIME, axis, header, messages, read, refusal, ricker, sf, sh, snr, write

CUBE = TIME | {"d2": 25, "o2": 100, "unit2": "m", "d3": 50, "o3": -200, "unit3": "m"}
FILTER = "sfradon3d smax=0.6ms/m s1=0.2ms/m s2=0.3ms/m ilhw=50m clhw=100m f1=5 f2=10 f3=50 f4=60"


def cube(shape=(9, 10, 40), dead=0.0, **keys):
    rng = np.random.default_rng(0)
    data = rng.standard_normal(shape, np.float32) * (rng.random(shape[:-1]) >= dead)[..., None]
    write("in.rsf", data, **CUBE | keys)
    return data


@pytest.mark.parametrize(
    ("keys", "extra"),
    [
        ({"d1": 4, "unit1": "ms"}, ""),
        ({"unit1": "sec", "o1": 1.5}, ""),
        ({"unit1": ""}, ""),
        ({"d2": 0.025, "unit2": "km", "d3": 0.05, "unit3": "km"}, ""),
        ({"d2": 25 / 0.3048, "unit2": "ft", "d3": 0.05, "unit3": "km"}, ""),
        ({"d2": -25, "d3": -50}, ""),
        ({"unit2": "", "unit3": ""}, ""),
        ({"d2": 1, "unit2": "", "d3": 2, "unit3": "", "label3": "iline"}, "ildm=25 cldm=50"),
    ],
)
def test_files_as_they_come_give_the_same_result(keys, extra):
    cube()
    clean = sf(FILTER)
    cube(**keys)
    assert snr(clean, sf(f"{FILTER} {extra}")) > 80


@pytest.mark.parametrize("scale", [1e-20, 1e20])
def test_amplitude_does_not_matter(scale):
    data = cube(dead=0.1)
    clean = sf(FILTER)
    write("in.rsf", data * scale, **CUBE)
    assert snr(clean, sf(FILTER).astype(float) / scale) > 80


@pytest.mark.parametrize(
    "keys",
    [
        {"d2": 1, "unit2": ""},
        {"d2": 2, "unit2": "", "label2": "Trace", "distance_unit": "m"},
        {"d2": 4, "unit2": "", "label2": "xline"},
        {"unit2": "cdp"},
        {"d2": ""},
        {"d2": 0},
    ],
)
def test_a_counter_is_not_a_distance(keys):
    cube(**keys)
    assert "give it with ildm=" in refusal(FILTER)
    assert "ildm" not in messages("sfradon3d smax=0.6ms/m ilhw=0")


def test_an_axis_that_may_count_lines_earns_a_warning():
    cube(unit3="", label3="Inline")
    assert "if it counts line numbers, give cldm=" in messages(FILTER)


def test_depth_comes_from_the_header_or_dz():
    cube()
    in_time = sf(FILTER)
    in_depth = "sfradon3d smax=1.5 s1=0.5 s2=0.75 ilhw=50 clhw=100"
    cube(d1=10, unit1="m")
    assert snr(in_time, sf(f"{in_depth} f1=0.002 f2=0.004 f3=0.02 f4=0.024")) > 80
    cube(d1=10, unit1="")
    assert snr(in_time, sf(f"{in_depth} -dz -f1 2 -f2 4 -f3 20 -f4 24")) > 80
    cube()
    assert snr(in_time, sf(f"{in_depth} dz=10 f1=2/km f2=4/km f3=20/km f4=24/km")) > 80
    assert [header("out.rsf")[key] for key in ("d1", "unit1", "label1")] == ["10", "m", "Depth"]


def test_a_range_is_that_part_of_the_whole_result():
    cube(dead=0.1, head="table.rsf")
    whole = sf(f"{FILTER} ilinterp=2 clinterp=3 noise=all.rsf")
    assert whole.shape == (25, 19, 40)
    part = sf(f"{FILTER} ilinterp=2 clinterp=3 startline=4 endline=5 starttrace=5 endtrace=7 noise=part.rsf")
    assert snr(whole[9:13, 8:13], part) > 80 and snr(read("all.rsf")[3:5, 4:7], read("part.rsf")) > 80
    np.testing.assert_allclose(axis("out.rsf", 2), [200, 212.5, 225, 237.5, 250])
    np.testing.assert_allclose(axis("out.rsf", 3), np.linspace(-50, 0, 4), atol=1e-6)
    np.testing.assert_allclose(axis("part.rsf", 2), [200, 225, 250])
    assert header("out.rsf")["head"] == ""


def test_further_axes_are_separate_cubes():
    data = cube((2, 2, 6, 7, 40), dead=0.1)
    together = sf(f"{FILTER} clinterp=2")
    write("in.rsf", data[1, 0], **CUBE)
    assert snr(sf(f"{FILTER} clinterp=2"), together[1, 0]) > 80


def test_a_window_without_width_filters_each_line_alone():
    data = cube(d3=25)
    along = sf("sfradon3d smax=0.5ms/m clhw=0")
    write("in.rsf", data[3], **TIME, d2=25)
    assert snr(along[3], sf("sfradon3d smax=0.5ms/m")) > 80
    write("in.rsf", data.swapaxes(0, 1), **CUBE | {"d3": 25})
    assert snr(along, sf("sfradon3d smax=0.5ms/m ilhw=0").swapaxes(0, 1)) > 80


def test_pass_reject_and_noise_add_up_within_the_time_taper():
    data = cube(dead=0.1)
    whole, window = sf(FILTER), "t1=20ms t2=60ms t3=100ms t4=120ms"
    passed = sf(f"{FILTER} {window}")
    np.testing.assert_allclose(passed[..., 10], whole[..., 10] / 2, atol=1e-6)
    rejected = sf(f"{FILTER} {window} reject=y noise=noise.rsf")
    np.testing.assert_allclose(passed + rejected, data, atol=1e-5)
    np.testing.assert_allclose(read("noise.rsf"), passed, atol=1e-5)
    assert (rejected[..., :6] == data[..., :6]).all() and (rejected[..., 30:] == data[..., 30:]).all()


@pytest.mark.parametrize("extra", ["", "reject=y", "rho=y"])
def test_top_mutes_and_dead_traces_survive(extra):
    data = cube(dead=0.2) * (np.arange(40) >= 2 * np.arange(10)[:, None])
    write("in.rsf", data, **CUBE)
    assert ((sf(f"{FILTER} {extra}") == 0) == (data == 0)).all()


def test_new_traces_take_the_earliest_mute_beside_them():
    data = cube((12, 40)) * (np.arange(40) >= np.array([3, 5, 40, 9, 7] + [40] * 7)[:, None])
    write("in.rsf", data, **CUBE)

    def starts(extra):
        return [40 - np.count_nonzero(trace) for trace in sf(f"sfradon3d smax=0.3ms/m ilhw=50 {extra}")]

    assert starts("interp=y") == [3, 5, 5, 9, 7, 7, 7] + [40] * 5
    assert starts("ilinterp=2") == [3, 3, 5, 5, 40, 9, 9, 7, 7, 7] + [40] * 13


def test_flagged_traces_take_no_part():
    data = cube(dead=0.2)
    clean, live = sf(FILTER), data.any(-1)
    write("in.rsf", np.where(live[..., None], data, np.nan), **CUBE)
    write("mask.rsf", live)
    table = np.zeros((live.size, 91), int)
    table[:, 7] = np.where(live.ravel(), 1, 2)
    write("table.rsf", table)
    assert (sf(f"{FILTER} mask=mask.rsf") == clean).all() and (sf(f"{FILTER} tfile=table.rsf") == clean).all()
    assert "NaN or infinity" in refusal(FILTER)


def test_an_empty_cube_and_a_single_trace():
    cube(dead=1)
    assert not sf(f"{FILTER} interp=y").any()
    write("in.rsf", trace := ricker(0.2, 100), **TIME)
    assert snr(trace, sf("sfradon3d smax=1ms/m prew=0.1")) > 40
    assert snr(trace, sf(f"{FILTER} reject=y")) > 100


def test_blocks_threads_and_pipes_change_nothing():
    cube((2, 14, 6, 40), dead=0.3)
    command = f"{FILTER} clinterp=2 interp=y endline=9"
    serial = sf(f"{command} threads=1")
    assert snr(serial, sf(f"{command} threads=3 memsize=0.01")) > 80
    sh(f"sfpolymute < in.rsf poly=-9,-9e9,9,-9e9,9,9e9,-9,9e9 mute=outside | {command} > out.rsf")
    assert snr(serial, read("out.rsf")) > 80


@pytest.mark.parametrize(("ranks", "cubes", "extra"), [(2, 3, "clinterp=2"), (3, 2, "startline=4 endline=4")])
def test_ranks_give_the_serial_result(ranks, cubes, extra):
    pytest.importorskip("mpi4py")
    if not shutil.which("mpiexec"):
        pytest.skip("mpiexec is not installed")
    cube((cubes, 7, 6, 40))
    serial = sf(f"{FILTER} {extra} noise=serial.rsf")
    sh(f"mpiexec -n {ranks} {FILTER} {extra} mpi=y --input=in.rsf --output=team.rsf noise=noise.rsf")
    assert snr(serial, read("team.rsf")) > 80 and snr(read("serial.rsf"), read("noise.rsf")) > 80


def test_threads_give_way_to_memsize():
    cube()
    assert "only 2 threads; all need memsize=1" in messages(f"{FILTER} threads=8 memsize=0.001")


def test_memory_does_not_grow_with_the_lines():
    peaks = []
    for lines in (20, 200):
        cube((lines, 60, 100))
        tracemalloc.start()
        messages(f"{FILTER} threads=1")
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    assert peaks[1] < 1.3 * peaks[0]


@pytest.mark.parametrize(
    ("extra", "words"),
    [
        ("reject=y ilinterp=2", "cannot be used with reject=y"),
        ("clhw=0 clinterp=2", "clhw= above 0"),
        ("ilhw=0 clhw=0", "holds one trace"),
        ("endline=10", "from 1 to 9"),
        ("starttrace=5 endtrace=4", "starttrace (5) is above"),
        ("t1=100", "did you mean t1=100ms?"),
        ("f4=200", "Nyquist"),
    ],
)
def test_contradictions_are_refused(extra, words):
    cube()
    assert words in refusal(f"{FILTER} {extra}")


@pytest.mark.parametrize("shape", [(5, 6, 40), (6, 40)])
def test_the_manuals_zero_ranges_leave_the_dips_to_smax(shape):
    cube(shape)
    disc, zeros = "sfradon3d -smax .5 -ilhw 50", "-pmin 0 -pmax 0 -qmin 0 -qmax 0"
    clean = sf(disc)
    assert (sf(f"{disc} {zeros}") == clean).all()
    assert snr(clean, sf(f"{disc} {zeros} -F | sfradon3d -R -smax .5 {zeros}")) > 80


def test_attributes_say_what_they_hold():
    cube((4, 5, 40), label="Amplitude", unit="mV", d1=4, unit1="ms")
    sf("sfswfilt3d smax=0.3ms/m ilhap=1 clhap=1 semb=s.rsf ildip=p.rsf cldip=q.rsf noise=n.rsf")
    assert [(header(f"{name}.rsf")["label"], header(f"{name}.rsf")["unit"]) for name in "spqn"] == [
        ("Semblance", ""),
        ("Inline dip", "ms/m"),
        ("Crossline dip", "ms/m"),
        ("Amplitude", "mV"),
    ]
