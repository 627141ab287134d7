"""Run models and read sweeps from a script or a notebook. It needs simsim on PATH, or its path in SIMSIM.

Each function imports what it needs, since every plugin imports this module as it starts.
"""

from __future__ import annotations

import json
import math
import os
from collections.abc import Mapping, Sequence
from typing import Any

from .errors import InputError, RunError
from .params import Json

Place = str | os.PathLike[str]
Settings = Mapping[str, object] | Sequence[str] | str
"""Values by their paths, such as {"model.rounds": 5}; or texts as --set takes them, such as "model.rounds=5"."""

_TEXT_COLUMNS = ("status", "stop_reason", "fingerprint", "reason")


class Result(dict[str, Any]):
    """One run, as a flat dict of its metrics and its outcome. So pandas.DataFrame takes a list of them."""

    def __init__(self, printed: dict[str, Json]) -> None:
        outcome = {key: printed[key] for key in ("plugin", "seed", "stop_reason", "fingerprint", "makespan", "events")}
        super().__init__(outcome | {name: value for name, value in printed["metrics"].items() if name not in outcome})
        self.json = printed
        """All that simsim run --json prints, with its tables, series and processors."""
        self.metrics: dict[str, float] = printed["metrics"]
        self.makespan: float = printed["makespan"]
        self.warnings: list[str] = printed.get("warnings", [])

    def to_pandas(self) -> Any:
        """A pandas.Series."""
        return _pandas().Series(self)


class Runs(list[dict[str, Any]]):
    """A sweep, as a dict for each run: its axes, replication, status and metrics. A missing number is NaN."""

    def to_pandas(self) -> Any:
        """A pandas.DataFrame."""
        return _pandas().DataFrame(self)


def run(config: Place, *, set: Settings = (), seed: int | None = None, kernel: str | None = None) -> Result:
    """Does what simsim run does. Wrong input raises InputError, and a failed run RunError."""
    return Result(json.loads(_simsim("run", config, set, json=True, seed=seed, kernel=kernel)))


def sweep(
    config: Place, out: Place | None = None, *, set: Settings = (), axes: Mapping[str, Sequence[object]] | None = None,
    replications: int | None = None, seed: int | None = None, jobs: int | None = None, kernel: str | None = None,
) -> Runs:
    """Does what simsim sweep does, and loads its runs. Axes, values by their paths, replace the config's.

    With no folder out, nothing is kept. If some runs fail, it raises a RunError whose runs are all of them.
    """
    import tempfile

    settings = _settings(set)
    if axes is not None:
        settings += _settings({"sweep.axes": [{"path": path, "values": list(values)} for path, values in axes.items()]})
    if replications is not None:
        settings.append(f"sweep.replications={replications}")
    with tempfile.TemporaryDirectory() as scratch:
        folder = os.fspath(out or os.path.join(scratch, "sweep"))
        try:
            _simsim("sweep", config, settings, out=folder, seed=seed, jobs=jobs, kernel=kernel)
        except RunError as error:
            if not isinstance(error, InputError) and os.path.exists(os.path.join(folder, "runs.csv")):
                error.runs = load(folder)
            raise
        return load(folder)


def load(folder: Place) -> Runs:
    """Reads the runs of a sweep's folder."""
    import csv

    try:
        with open(os.path.join(folder, "runs.csv"), encoding="utf-8-sig", newline="") as file:
            header, *rows = csv.reader(file)
    except (OSError, ValueError, csv.Error) as cause:
        raise InputError(f"{os.fspath(folder)} holds no runs.csv of a sweep ({cause}); simsim report writes it anew") from None
    if "status" not in header or any(len(row) != len(header) for row in rows):
        raise InputError(f"{os.path.join(folder, 'runs.csv')} is not as simsim wrote it; simsim report writes it anew")
    columns = [_column(name, cells) for name, cells in zip(header, zip(*rows))]
    names = [_text(name) for name in header]
    return Runs(dict(zip(names, values)) for values in zip(*columns))


def _column(name: str, cells: Sequence[str]) -> Sequence[object]:
    """Gives a whole column one type."""
    if name not in _TEXT_COLUMNS:
        for number in (int, float):
            try:
                return [number(cell) if cell else math.nan for cell in cells]
            except ValueError:
                pass
        if all(cell in ("true", "false") for cell in cells):
            return [cell == "true" for cell in cells]
    return [_text(cell) for cell in cells]


def _text(cell: str) -> str:
    """Drops the quote that keeps a spreadsheet from taking text for a formula."""
    return cell[1:] if cell.startswith("'") and cell[1:].lstrip()[:1] in ("=", "+", "-", "@") else cell


def _settings(settings: Settings) -> list[str]:
    if isinstance(settings, Mapping):
        return [f"{path}={json.dumps(value, default=_plain, ensure_ascii=False)}" for path, value in settings.items()]
    return [settings] if isinstance(settings, str) else list(settings)


def _plain(value: Any) -> Json:
    """Words what JSON lacks: numpy's numbers and arrays, ranges, paths and distributions."""
    if hasattr(value, "tolist"):
        return value.tolist()
    return list(value) if isinstance(value, range) else str(value)


def _simsim(verb: str, config: Place, settings: Settings, **flags: object) -> str:
    import subprocess
    import sys

    program = os.environ.get("SIMSIM") or "simsim"
    given = [f"--{flag}={value}" for flag, value in flags.items() if value is not None]
    command = [program, verb, *given, *(f"--set={setting}" for setting in _settings(settings)), "--", os.fspath(config)]
    environment = dict(os.environ)
    if sys.prefix != sys.base_prefix:  # so that #!/usr/bin/env python3 finds a virtual environment that is not activated
        environment["PATH"] = os.path.dirname(sys.executable) + os.pathsep + environment.get("PATH", os.defpath)
    try:
        done = subprocess.run(command, capture_output=True, encoding="utf-8", errors="replace", env=environment, check=False)
    except OSError as cause:
        raise RunError(f"cannot start {program}: {cause.strerror}; put it on PATH, or its path in SIMSIM") from None
    if done.returncode == 0:
        return done.stdout
    log, _, message = ("\n" + done.stderr).partition("\nsimsim: ")
    kind = InputError if done.returncode == 2 else RunError
    error = kind((message or log).strip() or f"{program} ended with status {done.returncode}")
    error.log = log.strip()
    raise error


def _pandas() -> Any:
    import importlib

    return importlib.import_module("pandas")
