"""A plugin, and a run under construction."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import Generic, TypeVar

from .context import LP, Context, Handler
from .errors import Invalid
from .params import Json
from .results import Results
from .streams import Stream, derive

M = TypeVar("M")
P = TypeVar("P")


class World(Results, Generic[M]):
    """A run's LPs, their processors and its results. Payloads are of type M."""

    def __init__(self, context: Context[M], max_lps: int) -> None:
        super().__init__()
        self._context, self._max_lps = context, max_lps
        self._layout: dict[str, Json] = {"groups": [], "processors": [], "lookahead": 0}
        self._built = False

    def add(self, name: str, handler: Handler[M], *, on: str = "") -> LP:
        """Creates an LP, on a processor that declare or the config names if on is given.

        Those that share a name are told apart by an index, from which their random streams derive.
        """
        if self._built:
            raise RuntimeError("after the build, create LPs with Context.spawn")
        if len(self._context._handlers) >= self._max_lps:
            raise Invalid("", f"the model has more than the limit of {self._max_lps} LPs (limits.lps)")
        lp, groups = self._context._add(name, handler), self._layout["groups"]
        if not groups or (groups[-1]["name"], groups[-1]["processor"]) != (name, on):
            groups.append({"name": name, "processor": on, "count": 0})
        groups[-1]["count"] += 1
        return lp

    def declare(self, name: str, **settings: Json) -> None:
        """Asks for a processor, with the keys of an entry of hardware.processors. The config overrides it."""
        self._layout["processors"].append({"name": name, **settings})

    def lookahead(self, time: float) -> None:
        """Promises that no event causes another sooner than this, so that the host can send events in batches."""
        self._layout["lookahead"] = time

    def stream(self, name: str) -> Stream:
        """A new random stream that belongs to no LP. It depends on the seed and the name alone."""
        return Stream(derive(self._context._seed, "world", name))


@dataclass
class Plugin(Generic[P, M]):
    """A model. Build is called for each run, and must keep nothing from one run to the next."""

    name: str
    summary: str
    params: type[P]
    build: Callable[[World[M], P], None]
