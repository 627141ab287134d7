"""A plugin, and a run under construction."""

from __future__ import annotations

import math
import os
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, Generic, TypeVar

from .context import LP, Context, Handler
from .dist import Dist
from .errors import Invalid
from .params import Json, read_dist
from .process import Body, Sequential
from .resources import Pool, Store, Tank, _Stock
from .results import Results, Table, View, format_number
from .sheets import SheetRow
from .streams import Stream, derive
from .study import Analysis, Study

M = TypeVar("M")
P = TypeVar("P")


class World(Results, Generic[M]):
    """A run's LPs, their processors and its results. Payloads are of type M."""

    def __init__(self, context: Context[M], max_lps: int) -> None:
        super().__init__()
        self._context, self._max_lps = context, max_lps
        self._layout: dict[str, Json] = {"groups": [], "processors": [], "lookahead": 0, "faults": True}
        self._built = False
        self._stocks: list[_Stock] = []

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

    def add_many(self, name: str, count: int, handler: Callable[[int], Handler[M]]) -> LP:
        """Creates LPs with consecutive numbers, and returns the first."""
        first = len(self._context._handlers)
        for i in range(count):
            self.add(name, handler(i))
        return first

    def process(self, name: str, body: Body, *arguments: Any, on: str = "") -> LP:
        """Creates an LP that runs body(process, *arguments), a generator function or an async function."""
        return self.add(name, Sequential(body, *arguments), on=on)

    def pool(self, name: str, capacity: int = 1) -> Pool:
        """Declares so many places, with the metrics name.utilisation, .requests, .gave_up, .queue.* and .wait.*."""
        pool = Pool(self, self._context, name, _whole(name, capacity), {"": 1})
        self._stocks.append(pool)
        return pool

    def store(self, name: str, capacity: float = math.inf) -> Store[Any]:
        """Declares a buffer for so many items. Each of its queues has a pool's metrics, under name.put and name.get."""
        store: Store[Any] = Store(self, self._context, name, _whole(name, capacity))
        self._stocks.append(store)
        return store

    def tank(self, name: str, capacity: float = math.inf, initial: float = 0) -> Tank:
        """Declares an amount that starts at initial, with a store's metrics."""
        tank = Tank(self, self._context, name, capacity, {".put": 1, ".get": -1})
        if not 0 <= initial <= capacity or initial == math.inf:
            raise ValueError(f"{name} cannot start with {initial}, since it holds from 0 to {capacity}")
        tank._level.set(0, initial)
        self._stocks.append(tank)
        return tank

    def study(self, analysis: Analysis | None = None) -> Study:
        """Begins the output analysis."""
        return Study(self, analysis or Analysis())

    def dist(self, text: str) -> Dist:
        """Reads a distribution as a config writes it, such as "lognormal(2ms, 5ms)"."""
        return read_dist(text, self._context._ask, "", {})

    def read_text(self, path: str | os.PathLike[str]) -> str:
        """A file's text with LF line ends, whether it was saved as UTF-8, UTF-16, UTF-32 or Windows-1252."""
        return str(self._read("text", os.path.abspath(path))["text"])

    def read_sheet(self, path: str | os.PathLike[str], required: Sequence[str], optional: Sequence[str] = ()) -> list[SheetRow]:
        """The rows below the header that names these columns, in a file separated by commas, semicolons, tabs or bars.

        A name may list synonyms, as "size|bytes" does. Letter case, spaces and punctuation do not matter.
        """
        file, columns = os.path.abspath(path), {name: i for i, name in enumerate([*required, *optional])}
        sheet = self._read("sheet", {"path": file, "required": list(required), "optional": list(optional)})
        return [SheetRow(file, columns, row) for row in sheet["rows"]]

    def _read(self, question: str, argument: Json) -> Json:
        """The report tells the user of a code page that had to be guessed."""
        answer = self._context._ask(question, argument)
        warnings = answer.get("warnings", [])
        self.on_report(lambda report: report.warnings.extend(warnings))
        return answer

    def declare(self, name: str, **settings: Json) -> None:
        """Asks for a processor, with the keys of an entry of hardware.processors. The config overrides it."""
        self._layout["processors"].append({"name": name, **settings})

    def lookahead(self, time: float) -> None:
        """Promises that no event causes another sooner than this, so that the host can send events in batches."""
        self._layout["lookahead"] = time

    def allow_withdrawal(self) -> None:
        """Lets handlers use begin_job and withdraw. Processors then cannot book work ahead, which makes a run slower."""
        self._layout["withdraws"] = True

    def fail_on_loss(self) -> None:
        """Says that the model cannot recover from faults, so that the first one to touch it fails the run."""
        self._layout["fail_on_loss"] = True

    def stream(self, name: str) -> Stream:
        """A new random stream that belongs to no LP. It depends on the seed and the name alone."""
        return self._context._new_stream(derive(self._context._seed, "world", name))

    def streams(self, name: str) -> Callable[[int], Stream]:
        """A family of streams, for entities that are not LPs. Each call of the result starts stream i afresh."""
        key = derive(self._context._seed, "family", name)
        return lambda i: self._context._new_stream(derive(key, i))

    def _draw(self) -> View:
        """The model's own view, if it has one, and a table of its resources."""
        view = self._view() if self._view else View("Resources")
        if not self._stocks:
            return view
        rows = [
            [stock.name, format_number(stock.level), format_number(stock.capacity).replace("inf", "no limit"), str(stock.waiting)]
            for stock in self._stocks
        ]
        table = Table("Resources", ["Name", "Holds", "Capacity", "Waiting"], rows)
        return View(view.title, view.nodes, view.edges, [*view.tables, table])


def _whole(name: str, capacity: float) -> float:
    if capacity != math.inf and capacity % 1 != 0:
        raise ValueError(f"{name} needs a whole capacity, not {capacity}")
    return capacity


@dataclass
class _NoParams:
    pass


@dataclass
class Plugin(Generic[P, M]):
    """A model. Build is called for each run, and must keep nothing from one run to the next."""

    name: str
    summary: str
    params: type[P] | None
    """The dataclass of the config's model section, or None if it takes no parameters."""
    build: Callable[[World[M], P], None]

    def __post_init__(self) -> None:
        self._params: type = self.params or _NoParams
