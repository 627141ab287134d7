"""The source files of this process, which a sweep hashes as part of the plugin's build."""

from __future__ import annotations

import functools
import os
import sys
import sysconfig


def sources() -> list[str]:
    """The files of the loaded modules, but for the standard library and installed packages."""
    library = os.path.realpath(sysconfig.get_path("stdlib")) + os.sep
    files = (getattr(module, "__dict__", {}).get("__file__") for module in list(sys.modules.values()))
    paths = {os.path.abspath(file) for file in files if isinstance(file, str)}

    @functools.cache  # hundreds of modules share a few folders
    def resolve(path: str) -> str:
        return os.path.realpath(path)

    def is_own(path: str) -> bool:
        folder, name = os.path.split(path)
        if name == "sitecustomize.py" or not {"site-packages", "dist-packages"}.isdisjoint(folder.split(os.sep)):
            return False
        return not (resolve(path) if os.path.islink(path) else resolve(folder) + os.sep).startswith(library)

    return sorted(filter(is_own, paths))
