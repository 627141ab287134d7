"""The source files of this process, which a sweep hashes as part of the plugin's build."""

from __future__ import annotations

import os
import sys
import sysconfig


def sources() -> list[str]:
    """The files of the loaded modules, but for the standard library and installed packages."""
    library = os.path.realpath(sysconfig.get_path("stdlib")) + os.sep
    files = (getattr(module, "__dict__", {}).get("__file__") for module in list(sys.modules.values()))
    paths = {os.path.abspath(file) for file in files if isinstance(file, str)}
    return sorted(
        path for path in paths
        if not os.path.realpath(path).startswith(library) and {"site-packages", "dist-packages"}.isdisjoint(path.split(os.sep))
        and os.path.basename(path) != "sitecustomize.py"
    )
