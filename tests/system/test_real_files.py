"""Files as they really come give every program the clean file's result, or a message that names the cause."""

from pathlib import Path

import numpy as np
import pytest

from jobs import JOBS, noise, prepare
from support import attempt, messages, read, snr

# Jobs that filter the samples of in.rsf, with arguments that hold in any unit.
UNITS = {
    "mmin=-0.05": "mmin=-50ms",
    "mmax=0.05": "mmax=50ms",
    "rmin=0.01": "rmin=10ms",
    "vel=1500": "vel=1500m/s",
}
UNITS |= {"ilhw=50": "ilhw=50m", "clhw=25": "clhw=25m", "0,0,1,0,1,300": "0,0,1s,0,1s,300m"}
UNITS |= {"offset=x.rsf": "", "rmin=10ms tfile=t.rsf": "rmin=10ms"}
FILTERS = [name for name in JOBS if name not in ("predecon3d", "fromsegy", "tosegy", "panels", "synth")]


@pytest.fixture(autouse=True)
def suffixes(monkeypatch):
    for name, job in JOBS.items():
        texts = [job.arguments, job.before]
        for bare, suffixed in UNITS.items():
            texts = [text.replace(bare, suffixed) for text in texts]
        monkeypatch.setitem(JOBS, name, type(job)(*texts, job.files))


def result(name, samples=None, **keys):
    messages(*prepare(name, samples, **keys))
    return read("out.rsf")


@pytest.mark.parametrize("name", FILTERS)
def test_units_and_amplitudes(name):
    clean = result(name)
    for scale, keys in (
        (1e-20, {"unit1": "sec", "unit2": "km", "o2": 0.1, "d2": 0.025, "unit3": "km", "d3": 0.025}),
        (1e20, {"unit1": "ms", "d1": 4}),
        (1, {"unit1": "", "unit2": "ft", "o2": 100 / 0.3048, "d2": 25 / 0.3048}),
    ):
        assert snr(clean, result(name, noise() * np.float32(scale), **keys) / scale) > 40, keys


@pytest.mark.parametrize("name", FILTERS)
def test_an_all_dead_gather_stays_zero(name):
    samples = noise()
    samples[1] = 0
    out = result(name, samples, o1=0.1)
    assert np.isfinite(out).all() and out[0].any() and not out[1].any()


@pytest.mark.parametrize("name", [name for name in FILTERS if not JOBS[name].before])
def test_one_trace_in_a_folder_with_spaces(name, monkeypatch):
    Path("my data").mkdir()
    monkeypatch.chdir("my data")
    status, stderr = attempt(*prepare(name, noise()[:1, :1]))
    if status:
        assert "n2=1" in stderr or "one trace" in stderr, stderr
    else:
        assert np.isfinite(read("out.rsf")).all()
