"""Timing whole commands, scoring their results, and printing tables."""

import shutil
import subprocess
import sys
import time
from dataclasses import dataclass

import numpy as np

import rsfusp


@dataclass(frozen=True)
class Cost:
    seconds: float
    megabytes: float


def sh(command):
    subprocess.run(
        ["bash", "-o", "pipefail", "-c", command], check=True, capture_output=True, stdin=subprocess.DEVNULL
    )


def _once(command):
    # A shell of its own measures the children: ours would lend them its size when it forks.
    wrapper = (
        "import resource, subprocess, sys, time; start = time.perf_counter();"
        "subprocess.run(['bash', '-o', 'pipefail', '-c', sys.argv[1]], check=True);"
        "print(time.perf_counter() - start, resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss / 1024)"
    )
    done = subprocess.run(
        [sys.executable, "-S", "-c", wrapper, command], capture_output=True, stdin=subprocess.DEVNULL
    )
    if done.returncode:
        raise RuntimeError(f"{command}: {done.stderr.decode(errors='replace')[-600:]}")
    return Cost(*map(float, done.stdout.split()[-2:]))


def cost(command, runs=3):
    """The fastest of several runs, with the peak memory of its largest process."""
    return min((_once(command) for _ in range(runs)), key=lambda found: found.seconds)


def seconds_of(function):
    start = time.perf_counter()
    result = function()
    return time.perf_counter() - start, result


def have(*programs):
    return all(map(shutil.which, programs))


def samples(path):
    return rsfusp.read(path).samples


def snr(truth, estimate):
    truth = truth.astype(float)
    return 10 * np.log10(np.sum(truth**2) / np.sum((truth - estimate) ** 2))


def fitted_snr(truth, estimate):
    """After the best gain for each trace, which deconvolution cannot know."""
    estimate = estimate.astype(float)
    gain = np.sum(truth * estimate, -1, keepdims=True) / np.sum(estimate**2, -1, keepdims=True)
    return snr(truth, gain * estimate)


def write_su(path, data, dt, offsets=0):
    """Gathers as SU in this machine's byte order, with cdp, offset, ns and dt."""
    words = np.zeros((*data.shape[:-1], 60), np.int32)
    words[..., 5], words[..., 9] = np.arange(len(data))[:, None], offsets
    words.view(np.uint16)[..., 57:59] = data.shape[-1], round(dt * 1e6)
    np.concatenate([words.view(np.float32), data], axis=-1).tofile(path)


def read_su(path, shape):
    return np.fromfile(path, np.float32).reshape(*shape[:-1], -1)[..., 60:]


def table(title, columns, rows):
    print(f"\n### {title}\n\n| {' | '.join(columns)} |\n|{'---|' * len(columns)}", flush=True)
    for row in rows:
        print(f"| {' | '.join(row)} |", flush=True)
