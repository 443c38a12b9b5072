"""Process entry points: `rsfusp.launch.radonf()` runs sfradonf and never returns."""

import os
import sys
from collections.abc import Callable
from functools import partial
from typing import NoReturn

from rsfusp.programs import NAMES, load


def launch(name: str) -> NoReturn:
    """Run one program on this process's command line and standard streams."""
    # Our own threads work on separate blocks, so BLAS pools would only spin against them.
    # This must precede the import of NumPy.
    for variable in ("OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"):
        os.environ[variable] = "1"
    from rsfusp.cli.main import exit_now, raise_on_signals, run_program

    raise_on_signals()
    exit_now(run_program(lambda: load(name), f"sf{name}", sys.argv[1:]))


def __getattr__(name: str) -> Callable[[], NoReturn]:
    if name not in NAMES:
        raise AttributeError(name)
    return partial(launch, name)
