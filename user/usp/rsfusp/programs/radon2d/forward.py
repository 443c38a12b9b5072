"""Streaming a forward transform into a panel file."""

import numpy as np

from rsfusp.cli.run import Run
from rsfusp.programs.radon2d.layout import stream_gathers
from rsfusp.programs.radon2d.record import panel_axes, record_keys
from rsfusp.programs.radon2d.settings import Design, gathers_in_block
from rsfusp.programs.radon2d.source import Source
from rsfusp.radon.batching import FrequencyMap
from rsfusp.radon.transform import Forward


def write_panels(run: Run, source: Source, design: Design, forward: Forward, spectral: bool = False) -> None:
    grid, survey = forward.grid, source.survey
    first, across = panel_axes(run.units, design, grid, spectral)
    keys = record_keys(
        source.data.header, run.units, design, grid, source.geometry, survey.extent, across.unit
    )
    output = run.output(
        source.layout.with_axes(first, across).axes, keys, np.complex64 if spectral else np.float32
    )
    block = gathers_in_block(
        run, survey.gathers, survey.traces, grid, isinstance(forward.method, FrequencyMap)
    )
    work = forward.spectral_panels if spectral else forward.panels
    stream_gathers(run, source.layout, block, source.read, work, output)
    source.summarise(forward.tally)
