"""Binaries past 4 GB. They are sparse, with data only in the last gathers, but each run still reads 4 GB."""

import os
from pathlib import Path

import numpy as np
import pytest

from jobs import JOBS, SHAPE, noise, prepare
from support import header, messages, read, sh, snr

pytestmark = pytest.mark.skipif(
    not os.environ.get("RSFUSP_LARGE"), reason="set RSFUSP_LARGE=1: takes minutes"
)
AXIS_OFFSETS = {"radonf": "offset=x.rsf", "radonr": "offset=x.rsf", "rmmult": "tfile=t.rsf"}
SAMPLES = 4096


def lengthen(path, gathers):
    """Put empty gathers before those of a file."""
    binary = Path(header(path)["in"])
    samples, present = binary.read_bytes(), int(header(path)["n3"])
    with open(binary, "wb") as file:
        file.seek(len(samples) // present * (gathers - present))
        file.write(samples)
    sh(f"echo n3={gathers} >> {path}")


def long_traces():
    samples = np.tile(noise(12), SAMPLES // SHAPE[2])
    samples[:8] = 0
    return samples


def gathers_past_4_gb(path):
    return 2**32 * 12 // os.path.getsize(header(path)["in"]) + 20


@pytest.mark.parametrize(
    "name",
    ["radonf", "radonr", "rmmult", "swdrt", "polymute", "pred", "taupred", "rwindow", "radon3d", "swfilt3d"],
)
def test_the_last_gather_is_right(name, monkeypatch):
    job = JOBS[name]
    plain = [text.replace(AXIS_OFFSETS.get(name, "?"), "") for text in (job.arguments, job.before)]
    monkeypatch.setitem(
        JOBS, name, type(job)(plain[0].partition(" noise=")[0].partition(" semb=")[0], plain[1])
    )
    command, source = prepare(name, long_traces())
    messages(command, source)
    expected = read("out.rsf")[-1]
    lengthen(source, gathers_past_4_gb(source))
    sh(f"< {source} {command} | tail -c {expected.nbytes} > last", timeout=3000)
    assert snr(expected.ravel(), np.fromfile("last", "f4")) > 60


def test_both_deconvolution_passes_and_the_figure():
    prepare("decon3d", long_traces())
    gathers = gathers_past_4_gb("in.rsf")
    messages(f"sfdecon3d {JOBS['decon3d'].arguments}")
    expected, table = read("out.rsf")[-1], read("t.rsf")
    np.concatenate([np.tile(table[:24], (gathers - 12, 1)), table]).tofile("t.rsf@")
    sh(f"echo n2={24 * gathers} >> t.rsf")
    lengthen("in.rsf", gathers)
    sh(f"< in.rsf {JOBS['decon3d'].before}", timeout=3000)
    sh(f"< in.rsf sfdecon3d {JOBS['decon3d'].arguments} | tail -c {expected.nbytes} > last", timeout=3000)
    assert snr(expected.ravel(), np.fromfile("last", "f4")) > 60
    sh(f"sfpanels in.rsf at3={25 * (gathers - 1)} fig=last.png")
    assert Path("last.png").stat().st_size > 20_000


def test_segy_out_and_in():
    samples = long_traces()
    prepare("polymute", samples)
    lengthen("in.rsf", gathers_past_4_gb("in.rsf"))
    sh("< in.rsf sftosegy table=n tape=big.sgy", timeout=3000)
    sh(
        f"sffromsegy tape=big.sgy tfile=back.rsf | tail -c {samples[-1].nbytes} > last; rm big.sgy",
        timeout=3000,
    )
    assert np.array_equal(np.fromfile("last", "f4"), samples[-1].ravel())
