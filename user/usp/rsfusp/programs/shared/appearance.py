"""How the samples of a figure look: gains, clips and colours."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from rsfusp.cli.params import Number, Numbers, Switch, Text
from rsfusp.cli.run import Run
from rsfusp.errors import InputError
from rsfusp.plot.panel import Panel, Scale, common_scale, full_scale

APPEARANCE = (
    Number("pclip", "percentile of the non-zero magnitudes at which to clip", 99, positive=True, high=100),
    Numbers("clip", "the clip itself; a list has one for each file", otherwise="from pclip", positive=True),
    Switch("sameclip", "one clip for all files; n gives each its own", True),
    Numbers(
        "groups", "a number for each file; files with the same number share a clip", otherwise="sameclip"
    ),
    Numbers("minval", "value at the low end of the scale, for each file", otherwise="-clip, or 0"),
    Numbers("maxval", "value at the high end of the scale, for each file", otherwise="clip"),
    Number("db", "show magnitudes in decibels, down to this far below the peak", positive=True, high=300),
    Text(
        "color",
        "grey or a Matplotlib colour map such as viridis or seismic, for each file between colons",
        otherwise="grey, and viridis for values of one sign",
    ),
    Switch("bar", "draw colour bars", None, otherwise="y unless the panel is grey"),
    Text(
        "barlabel",
        "what the values are, for each file between colons",
        otherwise="label= and unit= of the file",
    ),
)


def for_each_file(run: Run, name: str, files: int) -> list[Any]:
    """A list between commas or colons, its last item repeated; None where nothing is given."""
    value = run[name]
    items = [item or None for item in value.split(":")] if isinstance(value, str) else value or [None]
    if len(items) > files:
        raise InputError(f"{run.spelling(name)} has {len(items)} items for {files} file(s); give one a file")
    return [*items, *[items[-1]] * (files - len(items))]


def _checked_color(run: Run, name: str) -> str:
    from matplotlib import colormaps

    if name != "grey" and name not in colormaps:
        raise InputError(
            f"{run.spelling('color')}: no colour map is called {name}; try grey, seismic, viridis or magma"
        )
    return name


def _peak(panels: Sequence[Panel]) -> float:
    return max(float(abs(np.nan_to_num(panel.values)).max()) for panel in panels) or 1.0


def _in_decibels(panel: Panel, peak: float, floor: float) -> Panel:
    samples = panel.samples.copy()
    values = replace(panel, samples=samples).values
    values[...] = 20 * np.log10(np.maximum(abs(values) / peak, 10 ** (-floor / 20)))
    return replace(panel, samples=samples, value_label="Magnitude (dB)")


def _scale(run: Run, panel: Panel, peers: Sequence[Panel], clip: float | None) -> Scale:
    if run["db"]:
        return Scale(-run["db"], 0.05 * run["db"] if panel.style == "graph" else 0)
    values = [peer.values for peer in peers]
    if panel.style == "graph" and clip is None and not run.given("pclip"):
        return full_scale(values)
    return common_scale(values, 100 if clip else run["pclip"], clip)


def dress(run: Run, files: Sequence[Sequence[Panel]], differences: Sequence[Panel]) -> list[list[Panel]]:
    """The panels of each file, and last the `differences`, with their scales and colours.

    Differences take those of the first file, so that they show how much was removed.
    """
    count = len(files)
    if run.given("groups"):
        groups = for_each_file(run, "groups", count)
    else:
        groups = [0] * count if run["sameclip"] else list(range(count))
    clips = [None] * count if run["db"] else for_each_file(run, "clip", count)
    lows, highs, colors, labels = (
        for_each_file(run, n, count) for n in ("minval", "maxval", "color", "barlabel")
    )
    dressed = []
    for number, panels in [*enumerate(files), (0, differences)]:
        peers = [
            p for group, file in zip(groups, files, strict=True) if group == groups[number] for p in file
        ]
        scales = {panel.style: _scale(run, panel, peers, clips[number]) for panel in panels}
        row = []
        for panel in panels:
            found = scales[panel.style]
            if panels is differences and not run["db"]:
                size = max(abs(found.low), abs(found.high))
                found = Scale(-size, size)
            low, high = lows[number], highs[number]
            scale = Scale(found.low if low is None else low, found.high if high is None else high)
            if scale.low >= scale.high:
                raise InputError(
                    f"the scale would run from {scale.low:g} to {scale.high:g}; set minval below maxval"
                )
            swings = found.signed and panel.style != "points"
            color = _checked_color(run, colors[number] or ("grey" if swings else "viridis"))
            if run["db"]:
                panel = _in_decibels(panel, _peak(peers), run["db"])
            bar, label = run.get("bar", color not in ("grey", "gray")), labels[number] or panel.value_label
            row.append(replace(panel, scale=scale, color=color, bar=bar, value_label=label))
        dressed.append(row)
    return dressed
