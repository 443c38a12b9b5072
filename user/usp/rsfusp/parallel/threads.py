"""Threads that work on separate blocks. NumPy, BLAS and our kernels release the interpreter lock."""

import os
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from typing import TypeVar

Block = TypeVar("Block")
Result = TypeVar("Result")


def default_threads(processes: int = 1) -> int:
    """OMP_NUM_THREADS, else the cores available, divided between `processes` on this machine."""
    stated = os.environ.get("OMP_NUM_THREADS", "").partition(",")[0].strip()
    if stated.isdecimal() and int(stated) > 0:
        return int(stated)
    machine = os.cpu_count() or 1
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else machine
    return max(1, min(cores, machine // processes))


def ordered_map(work: Callable[[Block], Result], blocks: Iterable[Block], threads: int) -> Iterator[Result]:
    """Results in the order of `blocks`, with at most `threads + 1` blocks in hand.

    The calling thread produces blocks and consumes results while the workers compute.
    """
    pool = ThreadPoolExecutor(threads)
    pending: deque[Future[Result]] = deque()
    try:
        for block in blocks:
            pending.append(pool.submit(work, block))
            del block
            while pending and (len(pending) > threads or pending[0].done()):
                yield pending.popleft().result()
        while pending:
            yield pending.popleft().result()
    finally:
        # After an error or a signal, do not wait for blocks that nobody will read.
        pool.shutdown(wait=False, cancel_futures=True)


def spans(items: range, size: int) -> Iterator[tuple[int, int]]:
    """(first, count) of consecutive blocks of at most `size` items."""
    for first in range(items.start, items.stop, size):
        yield first, min(size, items.stop - first)
