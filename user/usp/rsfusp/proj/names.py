"""Madagascar's shorthand for the files of a Flow."""

import re
from collections.abc import Sequence

Names = str | Sequence[str] | None


def file_names(names: Names, suffix: str = ".rsf") -> list[str]:
    """A list, or words, with `suffix` on those that have none."""
    words = names.split() if isinstance(names, str) else names or []
    return [word if "." in word else word + suffix for word in words]


def figure_suffix(flow: str) -> str | None:
    """The suffix of the figure that `flow` makes, if it ends in sfpanels."""
    last = flow.rpartition("|")[2]
    if not re.match(r"\s*(sf)?panels\b", last):
        return None
    return "." + ["png", *re.findall(r"\sformat=(\w+)", last)][-1]
