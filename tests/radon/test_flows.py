"""The flows of radonf's manual, each as one pipe, with their effect measured."""

import numpy as np
import pytest

from radon_cases import band_noise, events, write_gather
from support import read, ricker, sh, snr, write

WATER_TIME, WATER_VELOCITY = 0.12, 1500
SLOPES = "sfradonf curve=linear xmax=1000 mmin=-0.6 mmax=0.6 nyquist=y f1=0 f3=60 f4=70 prew=1 nxtaper=0"
DECON = f"sftaupred gap=0.09 ol=0.07 vel={WATER_VELOCITY}"


def flow(command):
    done = sh(f"< in.rsf {command} > out.rsf")
    assert done.stderr == ""
    return read("out.rsf")


def ringing(x, waves, nt=450):
    """Plane waves (tau, p), alone and with the water layer's train of multiples."""
    primaries = sum(ricker(tau + p * x, nt) for tau, p in waves)
    period = {p: WATER_TIME * np.sqrt(1 - (p * WATER_VELOCITY) ** 2) for _, p in waves}
    train = sum(
        (-0.6) ** n * ricker(tau + n * period[p] + p * x, nt) for tau, p in waves for n in range(1, 12)
    )
    return primaries, primaries + train


def gain(truth, before, after):
    return snr(truth, after) - snr(truth, before)


def test_polygon_mute_removes_linear_noise():
    signal = events([(0.4, 0), (0.8, 0.02)])
    data = signal + 3 * events([(0.1, 0.5), (0.3, 0.55)], curve="linear", peak=14)
    write_gather(data)
    out = flow(f"{SLOPES} mmax=0.8 | sfpolymute poly=-9,0.25,9,0.25,9,9,-9,9 taper2=0.1 | sfradonr")
    assert gain(signal, data, out) > 18


@pytest.mark.parametrize("with_noise", [False, True])
def test_tau_p_deconvolution_removes_a_reverberation(with_noise):
    x = 12.5 * np.arange(-40, 41)
    primaries, data = ringing(x, [(0.35, 0), (0.45, 3e-4), (0.5, -4e-4)])
    mute = ""
    if with_noise:
        data, mute = data + ricker(0.8 + 9e-4 * x, 450, 14), "sfpolymute poly=-9,0.65,9,0.65,9,9,-9,9 |"
    write_gather(data, x)
    assert gain(primaries, data, flow(f"{SLOPES} mmax=1.1 | {mute} {DECON} | sfradonr")) > 10


def test_forward_and_reverse_alone_fill_dead_traces():
    data, live = events([(0.3, 0), (0.6, 0.15)]), ~np.isin(np.arange(40), [5, 6, 17, 30])
    write_gather(data * live[:, None])
    write("mask.rsf", live)
    out = flow("sfradonf curve=parabolic mmin=-0.1 mmax=0.2 f1=0 mask=mask.rsf | sfradonr interp=y")
    assert snr(data[~live], out[~live]) > 25


def test_running_semblance_raises_the_coherence_of_a_stack():
    x = 25.0 * np.arange(60)
    signal = sum(ricker(tau + 0.03 * np.sin(x / 300 + tau), 250) for tau in (0.25, 0.5, 0.75))
    data = signal + 0.25 * band_noise(0, signal.shape)
    write_gather(data, x)
    out = flow("sfrwindow -ntr1 -npad5 | sfradonf -L -mmin-25 -mmax25 -f470 -semb | sfradonr | sfrwindow -R")
    assert gain(signal, data, out) > 6


def test_windowed_tau_p_deconvolution_removes_dipping_multiples():
    x = 12.5 * np.arange(400)
    primaries, data = ringing(x - 2500, [(0.5, 1e-4), (0.9, -2.4e-4)], 650)
    write_gather(data, x)
    slopes = f"{SLOPES} xmax=1510 mmin=-0.5 mmax=0.5"
    out = flow(f"sfrwindow -ntr200 -npad21 | {slopes} | {DECON} | sfradonr | sfrwindow -R")
    assert gain(primaries, data, out) > 10


def test_windowed_deconvolution_and_mute_together():
    x = 12.5 * np.arange(90)
    primaries, data = ringing(x, [(0.3, 5e-5)])
    data = data + ricker(0.5 + 5e-4 * x, 450)
    write_gather(data, x)
    out = flow(
        f"sfrwindow ntr=30 npad=15 | {SLOPES} mmax=0.7 | sfpred gap=0.09 ol=0.07 | "
        "sfpolymute poly=-9,0.3,9,0.3,9,9,-9,9 taper2=0.1 | sfradonr | sfrwindow inv=y"
    )
    assert gain(primaries, data, out) > 10
