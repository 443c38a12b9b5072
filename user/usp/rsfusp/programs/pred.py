"""sfpred: trace-by-trace Wiener deconvolution."""

from collections.abc import Callable

import numpy as np

from rsfusp.cli.program import STREAMING, Program
from rsfusp.cli.run import Run
from rsfusp.decon.wiener import deconvolve
from rsfusp.dsp.arrays import Bools, Floats
from rsfusp.errors import InputError
from rsfusp.io.reader import Input
from rsfusp.programs.radon2d.geometry import GEOMETRY, table_offsets
from rsfusp.programs.shared.traces import PerTrace, Traces, is_counter, open_table
from rsfusp.programs.shared.wiener import MOVEOUT, OPERATOR, PREW, WINDOWS, read_design, stream_filtered


def _open_offsets(run: Run, data: Input) -> tuple[Traces, Callable[[int, int], Floats]]:
    """From offset=, else tfile=, else axis 2, else the table that the header names."""
    file, counter = run.auxiliary("offset"), is_counter(data.header, 2)
    table = open_table(run, data, needed=file is None and counter)
    traces, axis = Traces(run, data, table), data.header.axis(2)
    if file:
        return traces, PerTrace(file, data.axes[1:]).read
    if table:
        return traces, lambda first, count: table_offsets(table.rows(first, count))
    if counter:
        raise InputError("wv= needs offsets, and axis 2 only counts traces; give offset= or tfile=")
    return traces, lambda first, count: axis.o + axis.d * ((first + np.arange(count)) % axis.n)


def main(run: Run) -> None:
    data = run.input()
    design = read_design(run, data.header.time_axis())
    traces, offsets = (
        _open_offsets(run, data) if design.moveout else (Traces(run, data, open_table(run, data)), None)
    )

    def work(samples: Floats, live: Bools, distances: Floats | None) -> tuple[Floats, Bools]:
        result, filtered = deconvolve(samples, live, design, distances)
        return result, live & ~filtered

    stream_filtered(
        run, traces, design, lambda first, count: offsets(first, count) if offsets else None, work
    )


PROGRAM = Program(
    "pred",
    "Spiking or gapped Wiener deconvolution, trace by trace",
    """
    Removes from each trace what can be predicted from its own past, at lags from gap to gap + ol. Without
    gap the spectrum is whitened; with a gap longer than the wavelet, the wavelet stays and reverberations
    go. Let gap + ol reach past the period of the reverberation, and keep the design window some ten times
    longer than ol.

    The file may have any number of axes, and keeps every header key. Dead traces and top mutes do not
    change. On a Radon panel, which is band-limited, give a gap and raise prew to about 1.
    """,
    [
        "sfpred < shots.rsf ol=160ms prew=0.1 > spiked.rsf",
        "sfpred < shots.rsf gap=32ms ol=240ms tv=y w=1500ms > dereverberated.rsf",
        "sfpred -p 40 -ol 125 -Nin.rsf -Oout.rsf",
    ],
    (*OPERATOR, PREW, *WINDOWS, MOVEOUT, *GEOMETRY, *STREAMING),
    main,
)
