"""Where the programs of this installation are."""

import os
import shutil
import sysconfig


def find_script(name: str) -> str | None:
    """The path of `name`: where pip puts scripts for this Python, else on PATH."""
    schemes = (sysconfig.get_default_scheme(), sysconfig.get_preferred_scheme("user"))
    folders = [sysconfig.get_path("scripts", scheme) for scheme in schemes]
    path = shutil.which(name, path=os.pathsep.join([*folders, *os.get_exec_path()]))
    return path and os.path.abspath(path)


def for_command(path: str) -> str:
    """`path` as one word of an SCons command."""
    return f'"{path}"' if any(character in path for character in " '()&;") else path
