"""The two ways for a model to end a run on purpose."""


class Invalid(Exception):
    """Blames the parameter at a path such as "phases[0].span", or a line of a file.

    Raised in the build, it makes the host name the config's line and exit with status 2.
    """

    def __init__(self, path: str, message: str, *, file: str = "", line: int = 0) -> None:
        super().__init__(message)
        self.path, self.message, self.file, self.line = path, message, file, line


class Failure(Exception):
    """Ends the run with a message that names the LP and the event, and with no traceback."""
