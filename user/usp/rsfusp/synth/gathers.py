"""Prestack gathers: multiples, aliasing and ground roll."""

import numpy as np

from rsfusp.dsp.arrays import Floats
from rsfusp.synth.events import layering
from rsfusp.synth.model import WATER_VELOCITY, Model, Settings


class CmpLine(Model):
    """A marine line after NMO. Every reflector is followed by its peg-legs in the water layer."""

    defaults = Settings(n1=600, n2=60, n3=40, d2=40, snr=30)
    labels = ("Offset", "Midpoint")
    panel_step = 0.5

    _SEA_FLOOR = 0.6
    _BOUNCES = 3
    #: The gas sand's share of the record. It is level, so that one time window holds it along the line.
    _SAND = 0.625

    def first_trace(self) -> float:
        return 3

    def plan(self, rng: np.random.Generator) -> None:
        times, strengths = layering(rng, 0.26, 0.94, 0.045)
        clear = np.abs(times[:, 0] - self._SAND) > 0.05
        self.shares, self.intercepts = times[clear], 0.6 * strengths[clear]
        self.gradients = self.intercepts * rng.uniform(-0.5, 0.1, self.intercepts.shape)
        self.crest = rng.uniform(0.4, 0.6)

    def _velocity(self, times: Floats) -> Floats:
        return WATER_VELOCITY + 1300 * np.maximum(times / self.duration - 0.15, 0)

    def compose(self, index: int, rng: np.random.Generator) -> tuple[Floats, Floats]:
        along = (index + 0.5) / self.settings.n3
        water = self.duration * (0.17 + 0.035 * along)
        fold = 0.022 * (np.exp(-(((along - self.crest) / 0.3) ** 2)) - 0.5)
        layers = self.duration * (self.shares - fold * self.shares)
        times = np.vstack([[water], [self.duration * self._SAND], layers])
        # The sand's reflection changes polarity with offset.
        intercepts = np.vstack([[1.0], [0.35], self.intercepts])
        gradients = np.vstack([[-0.2], [-1.1], self.gradients])
        primaries = self.draw(times, intercepts + gradients * (self.x / self.x[-1]) ** 2)

        multiples = np.zeros_like(primaries)
        for bounce in range(1, self._BOUNCES + 1):
            late = times + bounce * water
            squared = (self._velocity(times) ** 2 * times + WATER_VELOCITY**2 * bounce * water) / late
            residual = self.x**2 / (2 * late) * (1 / squared - 1 / self._velocity(late) ** 2)
            # A peg-leg can ring at the source or at the receiver; a sea-floor multiple has one path.
            paths = np.where(times == water, 1, bounce + 1)
            multiples += self.draw(late + residual, intercepts * paths * (-self._SEA_FLOOR) ** bounce)
        return primaries + self.settings.strength * multiples, primaries


class AliasedVsp(Model):
    """A vertical array in a uniform layer: P and S waves going down, and their reflections coming up."""

    defaults = Settings(n1=500, n2=97, n3=1, d2=10, snr=25)
    labels = ("Depth along array", "Shot position")
    extras = ("freq", "keep")
    panel_step = 10

    _P, _S = 2900.0, 1450.0

    def plan(self, rng: np.random.Generator) -> None:
        self.down = layering(rng, 0.08, 0.5, 0.11)
        self.up = layering(rng, 0.22, 0.64, 0.11)

    def compose(self, index: int, rng: np.random.Generator) -> tuple[Floats, Floats]:
        answer = np.zeros((self.settings.n2, self.settings.n1))
        for (shares, strengths), path in ((self.down, self.x), (self.up, self.x[-1] - self.x)):
            velocities = np.where(np.arange(len(shares)) % 2, self._S, self._P)[:, None]
            velocities = velocities * rng.uniform(0.9, 1.2, velocities.shape)
            decay = np.exp(-0.4 * path / max(self.x[-1], 1))
            answer += self.draw(self.duration * shares + path / velocities, strengths * decay)
        return answer, answer

    def panel(self, index: int) -> tuple[Floats, Floats]:
        data, answer = super().panel(index)
        data[np.arange(self.settings.n2) % self.settings.keep != 0] = 0
        return data, answer


class GroundRoll(Model):
    """An end-on land shot: reflections under dispersive ground roll and bursts of noise on single traces."""

    defaults = Settings(n1=500, n2=72, n3=1, d2=10, snr=20, freq=30)
    labels = ("Offset", "Shot position")
    panel_step = 4

    def first_trace(self) -> float:
        return 4

    def plan(self, rng: np.random.Generator) -> None:
        self.shares, self.strengths = layering(rng, 0.2, 0.92, 0.07)

    def _surface_wave(self) -> Floats:
        d1, peak = self.settings.d1, 0.4 * self.settings.freq
        # Long enough that the slowest energy does not wrap around.
        length = self.settings.n1 + int(min(self.x[-1] / 250 + 4 / peak, 20 * self.duration) / d1)
        f = np.fft.rfftfreq(length, d1)
        velocity = 480 + 260 * np.exp(-f / peak)
        source = (f / peak) ** 2 * np.exp(-((f / peak) ** 2))
        wave = np.fft.irfft(source * np.exp(-2j * np.pi * f * (0.1 + self.x[:, None] / velocity)), length)
        wave *= 6 / np.abs(wave[0]).max() * (self.x[0] / self.x[:, None]) ** 0.25
        return wave[:, : self.settings.n1]

    def _bursts(self, rng: np.random.Generator) -> Floats:
        n1, n2 = self.settings.n1, self.settings.n2
        count = 1 + n2 // 8
        centres, widths = rng.uniform(0.1, 0.9, (count, 1)), rng.uniform(0.015, 0.04, (count, 1))
        envelopes = np.exp(-(((np.arange(n1) / n1 - centres) / widths) ** 2))
        bursts = np.zeros((n2, n1))
        np.add.at(bursts, rng.integers(n2, size=count), 5 * envelopes * self.noise(rng, count))
        return bursts

    def compose(self, index: int, rng: np.random.Generator) -> tuple[Floats, Floats]:
        times = np.hypot(self.duration * self.shares, self.x / (2200 + 1600 * self.shares))
        answer = self.draw(times, self.strengths)
        return answer + self.settings.strength * (self._surface_wave() + self._bursts(rng)), answer
