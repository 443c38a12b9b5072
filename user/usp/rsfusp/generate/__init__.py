"""The files of the repository that follow from the programs' declarations."""

from collections.abc import Sequence
from pathlib import Path

from rsfusp.cli.program import Program
from rsfusp.generate.launchers import launcher
from rsfusp.generate.reference import index_page, program_page, usp_page
from rsfusp.programs import NAMES, load


def generated_files(programs: Sequence[Program]) -> dict[str, str]:
    """The text of each file, by its path from the top of the repository."""
    files = {"docs/usp.md": usp_page(programs), "docs/reference/README.md": index_page(programs)}
    for program in programs:
        files[f"user/usp/M{program.name}.py"] = launcher(program)
        files[f"docs/reference/sf{program.name}.md"] = program_page(program)
    return files


def update(root: Path) -> list[str]:
    """Write the files that are out of date, and return their paths."""
    changed = []
    for name, text in generated_files([load(name) for name in NAMES]).items():
        path = root / name
        if not path.exists() or path.read_text("utf-8") != text:
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_text(text, "utf-8")
            changed.append(name)
        if text.startswith("#!"):
            path.chmod(0o755)
    return changed
