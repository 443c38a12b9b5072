"""The declaration of a program, and the parameters that all programs have."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING

from rsfusp.cli.params import Flag, Integer, Number, Param, Switch

if TYPE_CHECKING:
    from rsfusp.cli.run import Run

VERB = Switch("verb", "report progress and figures on stderr", usp="-V")
THREADS = Integer(
    "threads", "worker threads", otherwise="OMP_NUM_THREADS, else the cores available", low=1, high=1024
)
# The manuals count in megawords of four bytes.
MEMSIZE = Number("memsize", "MB for blocks and caches", 256, positive=True, usp=Flag("-M", scale=4))
MPI = Switch("mpi", "share the work between the ranks of mpiexec; needs --input= and --output=")
STREAMING = (MEMSIZE, THREADS, MPI)


@dataclass(frozen=True)
class Program:
    """`name` has no sf prefix. `summary` is one line; `description` is plain paragraphs."""

    name: str
    summary: str
    description: str
    examples: Sequence[str]
    params: Sequence[Param]
    main: Callable[["Run"], None]
    reads_stdin: bool = True
    writes_stdout: bool = True
    #: The synopsis's name for standard output.
    product: str = "out.rsf"
    #: What bare words on the command line mean, for the synopsis; empty if they mean nothing.
    words: str = ""

    @cached_property
    def by_name(self) -> dict[str, Param]:
        """Every parameter, in the order of the docs."""
        return {param.name: param for param in (*self.params, VERB)}
