"""Refusing work that cannot fit in memory, before it starts."""

import contextlib
import os
import resource
from pathlib import Path

from rsfusp.errors import InputError

MB = 1 << 20


def memory_limit() -> int:
    """Bytes that this process could ever get: the machine's, its container's or its own limit."""
    limits = [os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE")]
    with contextlib.suppress(OSError, ValueError):
        limits.append(int(Path("/sys/fs/cgroup/memory.max").read_text()))
    if (own := resource.getrlimit(resource.RLIMIT_AS)[0]) != resource.RLIM_INFINITY:
        limits.append(own)
    return min(limits)


def require_memory(needed: float, advice: str) -> None:
    """`advice` names the parameters to change."""
    if needed > (limit := memory_limit()):
        gb = 1024 * MB
        raise InputError(
            f"this needs about {needed / gb:.3g} GB of memory and {limit / gb:.3g} GB exist; {advice}"
        )
