"""The further modes of sfradonf: each against its formula, and at its job."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from radon_cases import PLAIN, XMAX, X, band_noise, events, labels, on_tau_axis, peak, theta, write_gather
from rsfusp.radon.stacks import sorting_network
from support import DT, TIME, axis, header, read, ricker, sf, sh, snr, write

LINES = f"sfradonf curve=linear mmin=-0.2 mmax=0.3 np=81 f4=70 {PLAIN}"
CLEAN = events([(0.3, 0), (0.55, 0.1), (0.9, -0.1)], curve="linear")


def window_sums(values, half):
    return np.apply_along_axis(np.convolve, -1, values, np.ones(2 * half + 1), "same")


def semblance_weight(traces, half_t, sigma1=0.1, sigma2=0.5):
    energy = len(traces) * window_sums(np.sum(traces**2, 0), half_t)
    semblance = window_sums(traces.sum(0) ** 2, half_t) / np.maximum(energy, 1e-12)
    return 0.5 - 0.5 * np.cos(np.pi * np.clip((semblance - sigma1) / (sigma2 - sigma1), 0, 1))


def running_stack(traces, power, tau):
    return sum(trace * semblance_weight(traces[max(j - 2, 0) : j + 3], 3) for j, trace in enumerate(traces))


def limited_semblance(traces, power, tau):
    extent = 0.5 - 0.5 * np.cos(np.pi * np.clip((tau - 0.1) / 0.1, 0, 1))
    return traces.sum(0) * (1 - extent * (tau < 0.301) * (1 - semblance_weight(traces, 6)))


STACKS = {
    "": lambda traces, power, tau: traces.sum(0),
    "time=y": lambda traces, power, tau: traces.sum(0),
    "alpha=0.5": lambda traces, power, tau: 12 * np.sort(traces, 0)[3:9].mean(0),
    "ipw=0.7": lambda traces, power, tau: 12 * np.average(traces, 0, 1 / power),
    "sigma1=0.1 sigma2=0.5": lambda traces, power, tau: traces.sum(0) * semblance_weight(traces, 6),
    "sigma1=0.1 sigma2=0.5 sembwx=2 sembwt=12ms": running_stack,
    "sigma1=0.1 sigma2=0.5 tsemb1=0.1 tsemb2=0.2 tsemb4=0.301": limited_semblance,
}


@pytest.mark.parametrize("mode", STACKS)
def test_slant_stacks_equal_their_formulas(mode):
    """On slopes that shift by whole samples, so that the formulas need no interpolation."""
    x, data = 10.0 * np.arange(12), band_noise(3, (12, 120), 200)
    write_gather(data, x)
    out = sf(f"sfradonf curve=linear xmax=10 mmin=-0.008 mmax=0.008 np=5 taup=y {PLAIN} {mode}")
    framed, tau = on_tau_axis(data), axis("out.rsf", 1)
    power = np.maximum(window_sums(framed**2, 12) / 25, 0.7 * np.mean(data**2))

    def flatten(traces, shift):
        return np.array([np.roll(trace, -shift * j) for j, trace in enumerate(traces)])

    stacks = [STACKS[mode](flatten(framed, shift), flatten(power, shift), tau) for shift in range(-2, 3)]
    rho = np.maximum(np.fft.rfftfreq(len(tau), DT) * 0.004, 1 / (5 * 12))
    assert snr(np.fft.irfft(np.fft.rfft(stacks) * rho, len(tau)), out) > 40


@given(st.lists(st.integers(-5, 5), min_size=1, max_size=70))
def test_the_sorting_network_sorts(values):
    expected = sorted(values)
    for low, high in sorting_network(len(values)):
        values[low], values[high] = sorted((values[low], values[high]))
    assert values == expected


@pytest.mark.parametrize("mode", ["", "time=y"])
def test_taup_round_trip_has_unit_gain_on_uneven_traces(mode):
    x = np.sort(np.arange(-500, 500, 12.5) + np.random.default_rng(0).uniform(-4, 4, 80))
    data = events([(0.4, 0.03), (0.8, -0.05)], x, "linear", xmax=500)
    write("in.rsf", data, **TIME)
    write("x.rsf", x)
    back = sf(f"sfradonf curve=linear mmin=-0.2 mmax=0.2 np=161 f1=0 taup=y offset=x.rsf {mode} | sfradonr")
    assert np.sum(back * data) / np.sum(data**2) == pytest.approx(1, abs=0.03)
    assert snr(data[8:-8], back[8:-8]) > 25


def test_time_domain_least_squares_equals_the_frequency_domain():
    write_gather(CLEAN)
    assert snr(sf(LINES), sf(f"{LINES} time=y")) > 40


@pytest.mark.parametrize("mode", ["alpha=0.6", "-ipw", "alpha=0.6 taup=y", "ipw=0.1 taup=y"])
def test_robust_sums_suppress_a_burst(mode):
    data = CLEAN.copy()
    data[17, 60:130] += 10 * band_noise(1, (70,))
    write_gather(data)
    plain = sf(f"{LINES} {'taup=y' * ('taup' in mode)} | sfradonr")
    robust = sf(f"{LINES} {mode} | sfradonr")
    assert snr(CLEAN, robust) > max(snr(CLEAN, plain) + 15, 8 if "taup" in mode else 15)


@pytest.mark.parametrize("mode", ["", "sembwx=4", "taup=y"])
def test_semblance_suppresses_aliases(mode):
    x = 100.0 * np.arange(-6, 7)
    write_gather(events([(0.6, 0.15)], x, "linear", xmax=600), x)

    def alias_share(options):
        panel = sf(f"sfradonf curve=linear mmin=-0.3 mmax=0.3 np=121 f4=70 {PLAIN} {options}")
        return np.sum(panel[np.abs(axis("out.rsf", 2) - 0.15) > 0.05] ** 2) / np.sum(panel**2)

    assert alias_share(f"{mode} sigma1=0.4 sigma2=0.7") < alias_share("taup=y" * ("taup" in mode)) / 5


def test_semblance_keeps_the_amplitude_of_aliased_events_and_interpolates_them():
    x, pairs = 100.0 * np.arange(-6, 7), [(0.6, 0.15), (0.3, -0.1)]
    data = events(pairs, x, "linear", xmax=600)
    data[3, 220:260] += 5 * band_noise(0, (40,))
    write_gather(data, x)
    command = f"sfradonf curve=linear mmin=-0.3 mmax=0.3 np=121 f4=70 {PLAIN} sigma1=0.4 sigma2=0.7"
    finer = events(pairs, 50.0 * np.arange(-12, 13), "linear", xmax=600)
    assert snr(finer, sf(f"{command} | sfradonr dx=50")) > 18
    assert snr(finer, sf(f"{command} ipw=0.5 | sfradonr dx=50")) > 8


def test_least_squares_is_unweighted_outside_the_semblance_times():
    write_gather(CLEAN + 0.3 * band_noise(0, CLEAN.shape))
    plain, weighted = (sf(f"{LINES} {mode} | sfradonr") for mode in ("", "sigma1=0.3 sigma2=0.5 tsemb1=0.7"))
    assert snr(plain[:, :110], weighted[:, :110]) > 20
    assert weighted[:, 255:].std() < plain[:, 255:].std() / 3


def test_semblance_weights_stay_between_0_and_1():
    from rsfusp.radon.stack_kernels import semblance_weights

    traces = np.random.default_rng(0).standard_normal((9, 400_000)).astype(np.float32)
    weights = np.empty_like(traces)
    semblance_weights(traces, 2, 3, 0.15, 0.25, weights)
    assert weights.min() == 0 and weights.max() == pytest.approx(1, abs=1e-6)


def test_negative_mmin_keeps_avo():
    primary = ricker(np.full(40, 0.5), 300, 15) * (1 - 1.6 * theta("parabolic", X))[:, None]
    write_gather(primary)
    command = "sfrmmult curve=parabolic mmax=0.4 np=100 f1=0 nxtaper=0 prew=0.5 rmin=0.12 mmin="
    assert snr(primary, sf(command + "-0.2")) > snr(primary, sf(command + "0")) + 5


def test_omega_is_the_spectrum_of_the_panel_and_reverses():
    write_gather(CLEAN)
    panel = sf(f"{LINES} f1=6", target="time.rsf")
    spectra = sf(f"{LINES} f1=6 omega=y")
    bins = np.rint(axis("out.rsf", 1) * panel.shape[-1] * DT).astype(int)
    assert labels("out.rsf", 1) == ("Frequency", "Hz") and spectra.dtype == np.complex64
    assert snr(np.fft.rfft(panel)[:, bins], spectra) > 80
    assert snr(sf("sfradonr", "time.rsf", "a.rsf"), sf("sfradonr", "out.rsf", "b.rsf")) > 80


@pytest.mark.parametrize("gathers", [1, 3])
def test_fourier_equals_its_formula_and_reverses(gathers):
    x = np.sort(X + np.random.default_rng(0).uniform(-10, 10, (gathers, 40)))
    data = events([(0.5, 0.1)], x, "linear")
    write("in.rsf", data, **TIME)
    write("x.rsf", x)
    out = sf(f"sfradonf -K mmin=-0.15 mmax=0.25 xmax={XMAX} np=60 f4=70 prew=1 {PLAIN} offset=x.rsf")
    out, k, f = out.reshape(gathers, 60, -1)[0], axis("out.rsf", 2), axis("out.rsf", 1)
    assert (k[0], k[-1]) == pytest.approx((-0.15 * 70 / XMAX, 0.25 * 70 / XMAX))
    t = (np.arange(300) + int(header("out.rsf")["radon2_lead"])) * DT
    spectra, r = data[0] @ np.exp(-2j * np.pi * np.outer(t, f)), np.exp(-2j * np.pi * np.outer(x[0], k))
    assert snr(np.linalg.solve(r.conj().T @ r + 0.4 * np.eye(60), r.conj().T @ spectra), out) > 70
    frequency, wavenumber = peak(out)
    assert wavenumber == pytest.approx(frequency * 0.1 / XMAX, abs=k[1] - k[0])
    assert snr(data, sf("sfradonr", "out.rsf", "back.rsf")) > 28


def test_axis_3_equals_axis_2_of_the_transposed_cube():
    cube = band_noise(0, (2, 9, 5, 64))
    mask = np.random.default_rng(0).random((2, 9, 5)) > 0.1
    command = "sfradonf curve=linear mmin=-40ms mmax=40ms np=15 mask=mask.rsf"
    write("in.rsf", cube.swapaxes(1, 2), **TIME, o2=-80, d2=20, unit2="m")
    write("mask.rsf", mask.swapaxes(1, 2))
    panels, back = sf(command), sf("sfradonr", "out.rsf", "back.rsf")
    write("in.rsf", cube, **TIME, o3=-80, d3=20, unit3="m")
    write("mask.rsf", mask)
    sh(f"cat in.rsf | {command} axis=3 memsize=0.01 | tee out.rsf | sfradonr > back.rsf")
    assert labels("out.rsf", 3) == ("Moveout", "s")
    assert snr(panels.swapaxes(1, 2), read("out.rsf")) > 70
    assert snr(back.swapaxes(1, 2), read("back.rsf")) > 70


def test_two_transforms_make_tau_p_q_and_two_reverses_undo_them():
    y, x = 20.0 * np.mgrid[-5:6, -6:7]
    cube = ricker(0.3 + 2e-4 * x - 1e-4 * y, 150)
    write("in.rsf", cube, **TIME, o2=-120, d2=20, unit2="m", o3=-100, d3=20, unit3="m")
    forward = f"sfradonf curve=linear xmax=100 mmin=-0.04 mmax=0.04 np=17 {PLAIN} prew=1"
    panel = sf(f"{forward} | {forward} -Y")
    place = np.unravel_index(panel.argmax(), panel.shape)
    assert [axis("out.rsf", 3 - i)[place[i]] for i in range(3)] == pytest.approx([-0.01, 0.02, 0.3])
    assert snr(cube, sf("sfradonr | sfradonr", "out.rsf", "back.rsf")) > 30
    assert [axis("back.rsf", i)[0] for i in (1, 2, 3)] == [0, -120, -100]
