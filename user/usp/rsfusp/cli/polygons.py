"""Polygons as users type them, on the command line or in a text file."""

import re

import numpy as np

from rsfusp.cli.units import axis_value
from rsfusp.dsp.arrays import Floats
from rsfusp.errors import InputError

MAX_VERTICES = 10_000
# A spreadsheet's #N/A or #VALUE! is a bad coordinate, not a comment.
_COMMENT = re.compile(r"#(?!N/A|[A-Z/0]+[!?]).*")


def _vertices(words: list[str], units: tuple[str, str], where: str) -> list[list[float]]:
    if len(words) % 2:
        raise InputError(
            f"{where} has an odd count of numbers ({len(words)}); a vertex is two, as in 1.5,0.2"
        )
    values = []
    for index, word in enumerate(words):
        try:
            values.append(axis_value(word, units[index % 2]))
        except ValueError:
            unit = units[index % 2] or "no stated unit"
            raise InputError(f"{where}: {word[:40]!r} is not a coordinate on an axis in {unit}") from None
    return [values[index : index + 2] for index in range(0, len(values), 2)]


def checked_polygons(polygons: list[list[list[float]]], name: str) -> list[Floats]:
    if not polygons or sum(map(len, polygons)) > MAX_VERTICES:
        raise InputError(f"{name} must hold from 3 to {MAX_VERTICES} vertices")
    for number, vertices in enumerate(polygons, 1):
        if len(vertices) < 3 or not np.isfinite(vertices).all():
            raise InputError(f"polygon {number} of {name} needs at least 3 vertices, all finite")
    return [np.array(vertices) for vertices in polygons]


def parse_inline(text: str, units: tuple[str, str]) -> list[Floats]:
    """`a,b,a,b,...` with a colon between polygons."""
    parts = [re.findall(r"[^\s,]+", part) for part in text.split(":")]
    return checked_polygons([_vertices(words, units, "poly=") for words in parts], "poly=")


def parse_lines(text: str, units: tuple[str, str], name: str) -> list[Floats]:
    """One vertex a line, an empty line between polygons, # for comments, and perhaps a line of titles."""
    polygons: list[list[list[float]]] = [[]]
    for number, line in enumerate(text.splitlines(), 1):
        words = re.findall(r"[^\s,;\"']+", _COMMENT.sub("", line))
        is_title = polygons == [[]] and words and all(word[0].isalpha() or word[0] in "([" for word in words)
        if not words and "#" not in line and polygons[-1]:
            polygons.append([])
        elif words and not is_title:
            where = f"line {number} of {name}"
            if len(words) != 2:
                raise InputError(f"{where} has {len(words)} values; write two a line, with decimal points")
            polygons[-1] += _vertices(words, units, where)
    return checked_polygons([vertices for vertices in polygons if vertices], name)
