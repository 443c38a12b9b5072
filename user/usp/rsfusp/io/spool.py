"""Arrays put aside to be read again, in a temporary file once they outgrow their memory."""

import contextlib
import tempfile
from collections import defaultdict
from collections.abc import Hashable, Iterator, Sequence
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from rsfusp.errors import InputError
from rsfusp.io.paths import scratch_directory

_Place = tuple[int, tuple[int, ...], np.dtype[Any]]


class Spool:
    """Named series of blocks, each a few arrays. The first `memory` bytes stay in memory."""

    def __init__(self, memory: int) -> None:
        self._room = memory
        self._series: dict[Hashable, list[list[NDArray[Any] | _Place]]] = defaultdict(list)
        self._file: Any = None
        self._end = 0

    def _store(self, array: NDArray[Any]) -> NDArray[Any] | _Place:
        if array.nbytes <= self._room:
            self._room -= array.nbytes
            return array
        try:
            self._file = self._file or tempfile.TemporaryFile(dir=scratch_directory())  # noqa: SIM115
            self._file.seek(self._end)
            self._file.write(np.ascontiguousarray(array).data)
            self._file.flush()
        except OSError as error:
            raise InputError(
                f"cannot write a temporary file in {scratch_directory() or tempfile.gettempdir()}: "
                f"{error.strerror}; set TMPDATAPATH to a folder with room"
            ) from None
        self._end += array.nbytes
        return self._end - array.nbytes, array.shape, array.dtype

    def _load(self, stored: NDArray[Any] | _Place) -> NDArray[Any]:
        if isinstance(stored, np.ndarray):
            return stored
        array = np.empty(*stored[1:])
        self._file.seek(stored[0])
        self._file.readinto(array.data)
        return array

    def append(self, name: Hashable, arrays: Sequence[NDArray[Any]]) -> None:
        self._series[name].append([self._store(array) for array in arrays])

    def replay(self, name: Hashable, parts: int | None = None) -> Iterator[list[NDArray[Any]]]:
        """Each block of a series in order, or its first `parts` arrays. Do not change them."""
        for block in self._series[name]:
            yield [self._load(stored) for stored in block[:parts]]

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        if self._file:
            # After a full disk, closing would try the failed write again.
            with contextlib.suppress(OSError):
                self._file.close()
