"""Helpers for tests. The RSF reader and writer here share no code with the product's."""

import contextlib
import io
import os
import re
import shlex
import subprocess
from pathlib import Path

import numpy as np
import pytest

from rsfusp.cli.main import run_program
from rsfusp.programs import load

ROOT = Path(__file__).resolve().parent.parent
DT = 0.004
TIME = {"d1": DT, "o1": 0, "label1": "Time", "unit1": "s"}
FORMATS = {"native_float": "f4", "native_int": "i4", "native_complex": "c8", "native_double": "f8"}

needs_madagascar = pytest.mark.skipif(
    not os.environ.get("RSFROOT"), reason="set RSFROOT to an installed Madagascar"
)


def field(name):
    """The path of a field data file; skips the test without it."""
    path = Path(os.environ.get("RSFUSP_FIELD", "/nonexistent")) / name
    if not path.exists():
        pytest.skip(f"set RSFUSP_FIELD to a folder that holds {name}")
    return path


def write(path, array, **keys):
    array = np.asarray(array)
    form = {"f": "native_float", "c": "native_complex"}.get(array.dtype.kind, "native_int")
    binary = Path(f"{path}@").resolve()
    array.astype(FORMATS[form]).tofile(binary)
    keys = {f"n{i + 1}": n for i, n in enumerate(array.shape[::-1])} | keys
    keys = {"data_format": form, "esize": np.dtype(FORMATS[form]).itemsize, "in": str(binary)} | keys
    lines = (f'\t{k}="{v}"\n' if isinstance(v, str) else f"\t{k}={v}\n" for k, v in keys.items())
    Path(path).write_text("".join(lines))


def header(path):
    text = Path(path).read_bytes().partition(b"\f\f\x04")[0].decode(errors="replace")
    return {k: v.strip('"') for k, v in re.findall(r'(\w+)=("[^"\n]*"|\S*)', text)}


def axis(path, number):
    """The coordinates along one axis of a file."""
    keys = header(path)
    origin, step = float(keys.get(f"o{number}", 0)), float(keys.get(f"d{number}", 1))
    return origin + step * np.arange(int(keys.get(f"n{number}", 1)))


def read(path):
    """The samples in NumPy's order, without axes of length 1."""
    keys = header(path)
    packed = keys["in"] == "stdin"
    raw = Path(path).read_bytes().partition(b"\f\f\x04")[2] if packed else Path(keys["in"]).read_bytes()
    shape = [int(keys.get(f"n{i}", 1)) for i in range(9, 0, -1)]
    return np.frombuffer(raw, FORMATS[keys["data_format"]]).reshape(shape).squeeze().copy()


def attempt(command, source="in.rsf", target="out.rsf"):
    """Run one program, such as "sfradonf np=5", in this process. Returns its status and its stderr."""
    name, *arguments = shlex.split(command)
    program = load(name.removeprefix("sf"))
    files = [f"--input={source}"] if source and program.reads_stdin else []
    files += [f"--output={target}"] if target and program.writes_stdout else []
    with contextlib.redirect_stderr(io.StringIO()) as stderr:
        status = run_program(lambda: program, name, [*files, *arguments])
    return status, without_compile_notice(stderr.getvalue())


def without_compile_notice(stderr):
    return re.sub(r"sf\w+: compiling kernels.*\n", "", stderr)


def messages(command, source="in.rsf", target="out.rsf"):
    """The stderr of a command that must succeed."""
    status, stderr = attempt(command, source, target)
    assert status == 0, stderr
    return stderr


def sf(commands, source="in.rsf", target="out.rsf"):
    """Run "sfa x=1 | sfb" in this process, through files, and return the samples of the result."""
    stages = commands.split(" | ")
    for number, stage in enumerate(stages, 1):
        result = target if number == len(stages) else f"stage{number}.rsf"
        messages(stage, source, result)
        source = result
    return read(target) if Path(target).exists() else None


def refusal(command, source="in.rsf"):
    """The one-line error of a command that must fail and leave no output."""
    status, stderr = attempt(command, source, "refused.rsf")
    errors = [line for line in stderr.splitlines() if ": warning: " not in line]
    assert status == 1 and len(errors) == 1, stderr
    assert errors[0].startswith(command.split()[0] + ": ") and "internal error" not in stderr, stderr
    assert not list(Path().glob("refused.rsf*"))
    return errors[0]


def sh(command, check=True, timeout=300):
    """Run a real shell pipeline. Our programs and, with RSFROOT, Madagascar's are on PATH."""
    done = subprocess.run(
        ["bash", "-o", "pipefail", "-c", command],
        capture_output=True,
        text=True,
        errors="replace",
        stdin=subprocess.DEVNULL,
        timeout=timeout,
    )
    done.stderr = without_compile_notice(done.stderr)
    assert not check or done.returncode == 0, done.stderr
    return done


def snr(truth, estimate):
    """Signal-to-error ratio in dB."""
    truth = np.asarray(truth) * np.float64(1)
    return 10 * np.log10(np.sum(abs(truth) ** 2) / max(np.sum(abs(truth - estimate) ** 2), 1e-300))


def ricker(arrivals, nt, peak=25.0, dt=DT):
    """One Ricker wavelet on each trace, at the times in `arrivals`."""
    a = (np.pi * peak * (np.arange(nt) * dt - np.asarray(arrivals, float)[..., None])) ** 2
    return ((1 - 2 * a) * np.exp(-np.minimum(a, 50))).astype(np.float32)
