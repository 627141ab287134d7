"""The exceptions that a model raises on purpose, and those that it or a notebook may catch."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any


class Invalid(Exception):
    """Blames the parameter at a path such as "phases[0].span", or a line of a file.

    Raised in the build, it makes the host name the config's line and exit with status 2.
    """

    def __init__(self, path: str, message: str, *, file: str = "", line: int = 0) -> None:
        super().__init__(message)
        self.path, self.message, self.file, self.line = path, message, file, line

    @staticmethod
    def unknown(path: str, what: str, name: str, allowed: Sequence[str]) -> Invalid:
        """Blames a parameter whose value is none of the allowed names, and suggests the nearest."""
        import difflib

        nearest = difflib.get_close_matches(name, allowed, n=1)
        lead = f'did you mean "{nearest[0]}"? Allowed' if nearest else "allowed"
        return Invalid(path, f'unknown {what} "{name}"; {lead}: {", ".join(allowed)}')


class Failure(Exception):
    """Ends the run with a message that names the LP and the event, and with no traceback."""


class Interrupted(Exception):
    """Raised in a process at the wait that another has interrupted."""

    def __init__(self, cause: object = None) -> None:
        super().__init__(cause)
        self.cause = cause


class RunError(Failure):
    """What simsim said when run or sweep failed."""

    log = ""
    """What it and the plugin printed before that."""
    runs: Sequence[dict[str, Any]] = ()
    """All runs of a sweep in which some failed."""


class InputError(RunError):
    """A RunError for which the config or an argument is to blame."""
