"""sfpolymute: mute inside or outside polygons."""

import math
import os
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from rsfusp.cli.arguments import Arguments
from rsfusp.cli.params import Choice, Numbers, Text
from rsfusp.cli.polygons import checked_polygons, parse_inline, parse_lines
from rsfusp.cli.program import STREAMING, Program
from rsfusp.cli.run import Run
from rsfusp.cli.units import axis_value
from rsfusp.dsp.arrays import Floats
from rsfusp.dsp.polygons import polygon_weights
from rsfusp.errors import InputError
from rsfusp.io.header import MAX_AXES, NUMBER, Axis, Header, decode_typed
from rsfusp.parallel.memory import require_memory
from rsfusp.programs.shared.traces import refuse_non_finite

PARAMS = (
    Text(
        "poly",
        "vertices a,b,a,b,... with a colon between polygons; or a file of them, text or RSF",
        required=True,
    ),
    Choice("mute", "the side of the outline to zero", "inside", options=("inside", "outside")),
    Text("taper1", "width of the taper along the plane's first axis, centred on the outline", "0"),
    Text("taper2", "the same along its second axis", "0"),
    Numbers("plane", "the two axes that the vertices refer to", otherwise="1,2", low=1, high=MAX_AXES),
    *STREAMING,
)


def _read_plane(run: Run) -> tuple[int, int]:
    plane = run.get("plane", [1, 2])
    if len(plane) != 2 or plane[0] == plane[1] or any(number % 1 for number in plane):
        raise InputError(f"{run.spelling('plane')} must name two different axes, such as plane=1,3")
    return int(plane[0]), int(plane[1])


def _read_polygons(run: Run, units: tuple[str, str]) -> list[Floats]:
    poly = run["poly"]
    if not os.path.exists(poly) and "," in poly and NUMBER.match(poly):
        return parse_inline(poly, units)
    text = decode_typed(Path(poly).read_bytes())
    if "in" not in Header(text):
        run.protect(poly)
        return parse_lines(text, units, poly)
    file = run.open(poly)
    if file.n1 != 2:
        raise InputError(f"{poly} has n1={file.n1}; vertices need n1=2, n2 a polygon, and n3 polygons")
    vertices = file.read_all(np.float64).reshape(-1, file.header.axis(2).n, 2)
    return checked_polygons(vertices.tolist(), poly)


def _read_taper(args: Arguments, name: str, axis: Axis) -> float:
    span = abs(axis.d) * axis.n
    try:
        width = axis_value(args[name], axis.unit)
    except ValueError:
        width = -1
    if not 0 <= width <= span:
        raise InputError(
            f"{args.spelling(name)} must be a width from 0 to the length of its axis, "
            f"{span:g} {axis.unit}; a suffix such as ms converts"
        )
    return width


def read_weights(args: Arguments, polygons: list[Floats], first: Axis, second: Axis) -> Floats:
    """What multiplies a panel, shaped (second, first)."""
    tapers = _read_taper(args, "taper1", first), _read_taper(args, "taper2", second)
    require_memory(64.0 * first.n * second.n, "window the panel, or choose another plane=")
    inside = polygon_weights(first.values, second.values, polygons, tapers)
    if not inside.any():
        spans = " and ".join(f"{axis.o:g} to {axis.last:g} {axis.unit}".strip() for axis in (first, second))
        raise InputError(f"the polygons hold no sample; the axes run {spans}, and vertices go in that order")
    return 1 - inside if args["mute"] == "inside" else inside


def main(run: Run) -> None:
    data = run.input()
    plane = _read_plane(run)
    first, second = (data.header.axis(number) for number in plane)
    if not (first.d and second.d):
        raise InputError(f"d{plane[0]} and d{plane[1]} must not be 0; set them with sfput")
    polygons = _read_polygons(run, (first.unit, second.unit))
    weights = read_weights(run, polygons, first, second)
    dtype = np.complex64 if data.is_complex else np.float32

    def index(number: int, traces: NDArray[Any]) -> NDArray[Any]:
        if number == 1:
            return np.arange(data.n1)
        faster = math.prod(axis.n for axis in data.axes[1 : number - 1])
        return (traces // faster % data.header.axis(number).n)[:, None]

    def mute(block: tuple[int, NDArray[Any]]) -> list[NDArray[Any]]:
        start, samples = block
        refuse_non_finite(samples, start, data)
        traces = start + np.arange(len(samples))
        rows = index(plane[1], traces)
        samples *= weights[rows[:, 0]] if plane[0] == 1 else weights[rows, index(plane[0], traces)]
        return [samples]

    block = run.block_size(data.traces, 24 * data.n1, 1 + 2**19 // data.n1)
    outputs = [run.output(dtype=dtype)]
    run.stream(data.traces, block, lambda at, n: (at, data.read(at, n, dtype)), mute, outputs, "traces")


PROGRAM = Program(
    "polymute",
    "Mute inside or outside polygons given in axis coordinates",
    """
    Applies the same mute to every panel of a real or complex file. A vertex is its coordinate on axis 1,
    then on axis 2, in the units of those axes or with a suffix. Outlines close by themselves. Let a polygon
    run past the panel wherever its edge should not taper.

    A text file has one vertex a line, an empty line between polygons, and # for comments. An RSF file has
    n1=2, n2 vertices and n3 polygons.
    """,
    [
        "sfpolymute < panel.rsf poly=-1,-1,9,-1,9,30ms,-1,30ms taper2=20ms > multiples.rsf",
        "sfpolymute < panel.rsf poly=picks.txt mute=outside > kept.rsf",
    ],
    PARAMS,
    main,
)
