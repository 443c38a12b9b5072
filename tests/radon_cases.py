"""Gathers with known answers, and the manual's formulas in dense NumPy."""

import numpy as np

from support import DT, TIME, axis, header, ricker, write

X = 100.0 + 25 * np.arange(40)
XMAX = X[-1]
PLAIN = "f1=0 nttaper=0 nxtaper=0"


def theta(curve, x, xmax=XMAX, zref=None):
    zref = zref or xmax
    shape = {"parabolic": np.square, "hyperbolic": lambda v: np.sqrt(v**2 + zref**2) - zref}.get(
        curve, np.array
    )
    return shape(np.asarray(x, float)) / shape(xmax)


def events(pairs, x=X, curve="parabolic", nt=300, xmax=XMAX, peak=25):
    """The sum of events given as (tau, moveout at xmax)."""
    return sum(ricker(tau + moveout * theta(curve, x, xmax), nt, peak) for tau, moveout in pairs)


def write_gather(data, x=X, path="in.rsf", **keys):
    write(path, data, **TIME | {"o2": x[0], "d2": x[1] - x[0], "label2": "Offset", "unit2": "m"} | keys)


def band_noise(seed, shape, high=60):
    spectrum = np.fft.rfft(np.random.default_rng(seed).standard_normal(shape))
    noise = np.fft.irfft(spectrum * (np.fft.rfftfreq(shape[-1], DT) < high), shape[-1])
    return (noise / noise.std()).astype(np.float32)


def on_tau_axis(data, panel="out.rsf"):
    """The data, starting at time 0, padded to the tau axis of a panel file."""
    tau = axis(panel, 1)
    lead = round(-tau[0] / DT)
    return np.pad(data.astype(float), ((0, 0), (lead, len(tau) - lead - data.shape[-1])))


def dense_least_squares(data, thetas, prew=5.0, weights=None, panel="out.rsf", band=None):
    """(R^H W R + damping)^-1 R^H W u at every frequency, on the axes of a panel file."""
    framed, moveouts = on_tau_axis(data, panel), axis(panel, 2)
    weights = np.ones(len(thetas)) if weights is None else weights
    frequencies = np.fft.rfftfreq(framed.shape[-1], DT)
    spectra = np.fft.rfft(framed) * (1 if band is None else band(frequencies))
    model = np.zeros((len(moveouts), len(frequencies)), complex)
    for i, f in enumerate(frequencies):
        r = np.exp(-2j * np.pi * f * np.outer(thetas, moveouts))
        normal = r.conj().T @ (weights[:, None] * r) + prew / 100 * weights.sum() * np.eye(len(moveouts))
        model[:, i] = np.linalg.solve(normal, r.conj().T @ (weights * spectra[:, i]))
    return np.fft.irfft(model, framed.shape[-1])


def peak(panel, path="out.rsf"):
    """The (axis 1, axis 2) coordinates of a panel's largest sample."""
    row, column = np.unravel_index(np.abs(panel).argmax(), panel.shape)
    return axis(path, 1)[column], axis(path, 2)[row]


def write_table(path, offsets, dead=None):
    table = np.zeros((np.size(offsets), 91), int)
    table[:, 11], table[:, 7], table[:, 20] = np.ravel(offsets), 1, -10
    if dead is not None:
        table[np.ravel(dead), 7] = 2
    write(path, table)


def labels(path, number):
    return header(path).get(f"label{number}"), header(path).get(f"unit{number}")
