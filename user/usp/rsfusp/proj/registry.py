"""Making our programs known to a Madagascar that was built without them."""

import os
from typing import Any

import rsf.doc
import rsf.flow
import rsf.proj

from rsfusp.cli.program import Program
from rsfusp.cli.selfdoc import paragraphs, synopsis
from rsfusp.cli.sfdoc import entry
from rsfusp.programs import NAMES, load
from rsfusp.proj.names import Names, figure_suffix
from rsfusp.proj.scripts import find_script, for_command


def _documentation(program: Program) -> Any:
    page = rsf.doc.rsfprog(f"sf{program.name}", f"user/usp/M{program.name}.py", program.summary)
    page.synopsis(synopsis(program), "\n\n".join(paragraphs(program)))
    for name, param in program.by_name.items():
        page.par(name, rsf.doc.rsfpar(*entry(param)))
    return page


def register() -> None:
    """Let Flow expand our names, check their parameters, and pass them to sfomp, sfdottest and the like."""
    scripts = {}
    for name in NAMES:
        if script := find_script(f"sf{name}"):
            rsf.doc.progs[f"sf{name}"] = _documentation(load(name))
            scripts[f"sf{name}"] = script
    assemble = rsf.flow.Flow

    # Madagascar looks for every known program in its own bin, so the paths are put right afterwards.
    def assemble_with_ours(sources: list[str], flow: str, bindir: str, *more: Any, **options: Any) -> str:
        given = len(sources)
        command = assemble(sources, flow, bindir, *more, **options)
        for index, assumed in enumerate(sources[given:], given):
            if script := scripts.get(os.path.basename(assumed).removesuffix(".exe")):
                sources[index] = script
                command = f"{command} ".replace(f"{assumed} ", f"{for_command(script)} ")[:-1]
        return command

    rsf.flow.Flow = assemble_with_ours


def Result(target: str, source: Names, flow: str | None = None, **options: Any) -> Any:
    """Madagascar's Result, which would take a figure of sfpanels for a vplot file."""
    if suffix := figure_suffix(flow or str(source)):
        options.setdefault("suffix", suffix)
    return rsf.proj.Result(target, source, flow, **options)
