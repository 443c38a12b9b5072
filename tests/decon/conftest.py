from types import SimpleNamespace

import numpy as np
import pytest
from scipy.signal import lfilter

from support import DT, TIME, messages, sf, write

FILES = "shot=s.rsf grup=g.rsf xoff=o.rsf"


class Line(SimpleNamespace):
    """A rolling split spread whose stations each ring. `truth` is the white reflectivity."""

    def save(self, order=slice(None), data=None, xy=None):
        xy = (self.xy if xy is None else xy)[order]
        table = np.zeros((len(xy), 91), int)
        table[:, 20], table[:, 21:25] = -100, np.rint(100 * xy)
        write("t.rsf", table)
        write("in.rsf", (self.data if data is None else data)[order], **TIME, head="t.rsf")

    def first(self, options="ol=60ms"):
        return messages(f"sfpredecon3d {FILES} {options}")

    def second(self, options=""):
        return sf(f"sfdecon3d {FILES} {options}")

    def both(self, first="ol=60ms", second=""):
        self.first(first)
        return self.second(second)


def resonances(rng, count):
    radius, frequency = rng.uniform(0.4, 0.75, count), rng.uniform(15, 90, count)
    return np.stack([np.ones(count), -2 * radius * np.cos(2 * np.pi * frequency * DT), radius**2], 1)


@pytest.fixture
def line():
    rng, shots, channels = np.random.default_rng(0), 40, 24
    s = np.repeat(np.arange(shots), channels)
    g = s + np.tile(np.arange(channels), shots)
    at_shot, at_group = resonances(rng, shots), resonances(rng, g.max() + 1)
    truth = rng.laplace(size=(len(s), 600))
    data = np.array(
        [
            lfilter([1, 0.4], np.convolve(at_shot[i], at_group[j]), trace)
            for i, j, trace in zip(s, g, truth, strict=True)
        ]
    )
    xy = np.column_stack([1287.5 + 25 * s, 500.0 + 0 * s, 1000.0 + 25 * g, 500.0 + 0 * s])
    made = Line(s=s, g=g, at_shot=at_shot, at_group=at_group, truth=truth, data=data, xy=xy, files=FILES)
    made.save()
    return made
