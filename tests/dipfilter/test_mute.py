import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from rsfusp.dipfilter.mute import DipMute, even_dips
from rsfusp.dsp.tapers import Corners
from support import TIME, messages, refusal, ricker, sf, snr, write

CUBE = TIME | {"d2": 25, "unit2": "m", "d3": 25, "unit3": "m"}
SQUARE = (-1.0, 1.0), (-1.0, 1.0)
INSIDE = np.s_[5:-5, 5:-5]


def plane(p, q, n=13):
    y, x = 25.0 * (np.mgrid[:n, :n] - n // 2)
    return ricker(0.25 + p * x + q * y, 128, peak=20)


def passed(command, p, q, **keys):
    """The share of a plane wave's amplitude that gets through."""
    write("in.rsf", data := plane(p, q), **CUBE | keys)
    return np.linalg.norm(sf(f"sfradon3d f3=60 f4=70 {command}")[INSIDE]) / np.linalg.norm(data[INSIDE])


def test_the_tapers_multiply_and_end_with_the_model():
    mute = DipMute(*SQUARE, smax=1, p=Corners(0, 0.6, 1, 1), s=Corners(0.4, 0.6, 1, 1))
    np.testing.assert_allclose(mute.weights([0.3, 0.8, -0.8, 0.8], [0.4, 0, 0, 0.8]), [0.25, 1, 0, 0])


def test_a_flat_event_takes_the_sectors_share():
    assert DipMute(*SQUARE, azimuth=Corners(0, 20, 90, 110)).weights(0, 0) == pytest.approx(0.25)


@given(st.floats(-360, 360), st.floats(-180, 180), st.sampled_from([90, -90]))
def test_azimuths_follow_the_survey_in_either_handedness(along, azimuth, turn):
    mute = DipMute(*SQUARE, compass=(along, along + turn))
    p, q = np.cos(np.radians([azimuth - along, azimuth - along - turn]))
    assert abs((mute.azimuths(p, q) - azimuth + 180) % 360 - 180) < 1e-6


@given(st.floats(-1, 1), st.floats(0.01, 2), st.floats(0.01, 1))
def test_dips_are_even_and_reach_both_ends(low, width, step):
    dips = even_dips((low, low + width), step)
    np.testing.assert_allclose(dips, np.linspace(low, low + width, len(dips)), atol=1e-12)
    assert dips[1] - dips[0] <= step * (1 + 1e-6)


@pytest.mark.parametrize(
    "sector", ["a1=110 a2=130 a3=-130 a4=-110", "a1=110 a2=130 a3=230 a4=250", "a1=-240 a4=-120"]
)
def test_a_sector_may_cross_south(sector):
    command = f"smax=0.7ms/m ilazim=90 clazim=0 {sector}"
    assert passed(command, 0, -5e-4) > 0.85 and passed(command, 0, 5e-4) < 0.1


@pytest.mark.parametrize(
    ("keys", "east"),
    [
        ({"ilazim": 90, "clazim": 0}, (5e-4, 0)),
        ({"ilazim": 0, "clazim": 90}, (0, 5e-4)),
        ({"ilazim": 0, "clazim": 270}, (0, -5e-4)),
        ({"ilazim": 135, "clazim": 225}, (3.5e-4, -3.5e-4)),
        ({"ilazim": 90, "clazim": 0, "d2": -25}, (5e-4, 0)),
    ],
)
def test_azimuths_come_from_the_header_and_follow_trace_order(keys, east):
    command = "smax=0.7ms/m a1=20 a2=40 a3=140 a4=160"
    assert passed(command, *east, **keys) > 0.85 and passed(command, -east[0], -east[1], **keys) < 0.1


def test_apparent_dips_select_by_sign_in_each_direction():
    command = "pmin=-0.6ms/m pmax=0.6ms/m qmin=-0.6ms/m qmax=0.6ms/m p1=0 p2=0.1ms/m q3=-0.1ms/m q4=0"
    assert passed(command, 4e-4, -4e-4) > 0.85
    assert passed(command, -4e-4, -4e-4) < 0.1 and passed(command, 4e-4, 4e-4) < 0.1


def test_apparent_dips_follow_the_coordinate_when_it_falls():
    command = "smax=0.6ms/m p1=0 p2=0.1ms/m"
    write("in.rsf", data := plane(4e-4, 0), **CUBE)
    rising = sf(f"sfradon3d {command}")
    write("in.rsf", data[:, ::-1], **CUBE | {"d2": -25, "o2": 300})
    assert snr(rising, sf(f"sfradon3d {command}")[:, ::-1]) > 80


@pytest.mark.parametrize(
    ("command", "words"),
    [
        ("", "no dips to model"),
        ("s1=0.2ms/m s2=0.3ms/m", "no dips to model"),
        ("smax=1", "did you mean smax=1ms/m?"),
        ("smax=1ms/m s1=0.4", "did you mean s1=0.4ms/m?"),
        ("pmin=0.5ms/m pmax=0.1ms/m", "pmin <= pmax"),
        ("smax=1ms/m s1=0.6ms/m s2=0.4ms/m", "s1 <= s2"),
        ("smax=1ms/m q3=0.6ms/m q4=0.4ms/m", "q3 <= q4"),
        ("smax=0.5ms/m s1=0.6ms/m", "raise smax"),
        ("smax=0.5ms/m s1=-0.1ms/m", "no sign"),
        ("smax=0.5ms/m pmin=0.6ms/m pmax=0.7ms/m", "beyond smax"),
        ("smax=0.5ms/m p1=0.4ms/m q1=0.4ms/m", "selects none"),
        ("smax=1ms/m a1=60 a2=30 a3=90 a4=120", "clockwise"),
        ("smax=1ms/m a1=0 a4=90 ilazim=0", "clazim= is needed"),
        ("smax=1ms/m a1=0 a4=90 ilazim=10 clazim=20", "90 degrees apart"),
        ("qmax=1ms/m clhw=0", "pmin= and pmax="),
    ],
)
def test_dips_that_cannot_be_meant_are_refused(command, words):
    write("in.rsf", plane(0, 0), **CUBE)
    assert words in refusal(f"sfradon3d {command}")


def test_a_dip_in_the_wrong_unit_is_refused_without_a_distance_unit_too():
    write("in.rsf", plane(0, 0), **TIME, d2=25, d3=25)
    assert "did you mean smax=1ms/m?" in refusal("sfradon3d smax=1")


def test_the_warning_for_a_small_window_goes_by_the_datas_frequency():
    command = "sfradon3d smax=1ms/m s1=0.3ms/m s2=0.5ms/m"
    write("in.rsf", plane(0, 0), **CUBE)
    assert messages(command) == ""
    assert "too small to resolve" in messages(f"{command} clhw=25")
    write("in.rsf", ricker(np.full((13, 13), 0.25), 128, peak=5), **CUBE)
    assert "too small to resolve" in messages(command)


def test_unknown_azimuths_and_idle_corners_are_reported():
    write("in.rsf", plane(0, 0), **CUBE)
    assert "taken to run east" in messages("sfradon3d smax=1ms/m a1=0 a4=90")
    assert "no effect" in messages("sfradon3d smax=1ms/m clhw=0 q1=0")
    assert "no effect" in messages("sfradon3d smax=1ms/m ilhw=0 pmin=0")
