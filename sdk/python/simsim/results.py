"""What a model reports: metrics, tables, curves, a view and an analytic answer."""

from __future__ import annotations

import dataclasses
import functools
import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

from .context import Hardware
from .params import Json
from .stats import Counter, Level, Quantiles, Series, Tally

PERCENTILES = 50, 80, 90, 95, 99


def percentile_name(name: str, percent: float) -> str:
    if not 0 <= percent <= 100:
        raise ValueError(f"{name} has no percentile {percent}; give one from 0 to 100")
    return f"{name}.p{percent:.15g}"


def format_number(x: float) -> str:
    """Writes a number for a table or a label: six significant digits, and all of a whole part that has more."""
    return f"{x:.0f}" if 1e5 <= abs(x) < 1e16 else f"{x:.6g}"


@dataclass
class Table:
    title: str
    columns: list[str]
    rows: list[list[str]]
    units: list[str] = field(default_factory=list)
    """The unit of the numbers in each of the first columns, or ""."""

    def __post_init__(self) -> None:
        self.rows = [[str(cell) for cell in row] for row in self.rows]


@dataclass
class ViewNode:
    """A shape: circle, box, hexagon, point or text. Neighbours lie about 1 apart, and y runs down."""

    x: float
    y: float
    label: str = ""
    detail: str = ""
    group: str = ""
    shape: str = ""
    marked: bool = False
    unit: str = ""
    """That of a label which is a number."""


@dataclass
class ViewEdge:
    """A line between the nodes of two indexes."""

    source: int
    target: int
    label: str = ""
    group: str = ""
    arrow: bool = False


@dataclass
class View:
    """A model's picture of itself, for the debugger."""

    title: str
    nodes: list[ViewNode] = field(default_factory=list)
    edges: list[ViewEdge] = field(default_factory=list)
    tables: list[Table] = field(default_factory=list)
    note: str = ""
    marks: str = ""
    """The note says how to read the picture, and marks what it means that a node is marked."""


@dataclass
class Curve:
    """A curve in a report, as columns of equal length."""

    name: str
    x_label: str
    y_label: str
    x: list[float]
    y: list[float]
    low: list[float] = field(default_factory=list)
    high: list[float] = field(default_factory=list)
    """Where each point is the mean of several, low and high are their least and greatest y."""


@dataclass
class Bottleneck:
    """The resource that saturates first, for a model that knows better than the busiest processor."""

    name: str
    utilisation: float


@dataclass
class Report:
    metrics: dict[str, float] = field(default_factory=dict)
    tables: list[Table] = field(default_factory=list)
    views: list[View] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    series: list[Curve] = field(default_factory=list)
    bottleneck: Bottleneck | None = None


@dataclass
class Solution:
    """An analytic answer, under the names of the simulation's metrics. Notes say why it is not exact."""

    method: str
    exact: bool
    metrics: dict[str, float]
    notes: list[str] = field(default_factory=list)
    tables: list[Table] = field(default_factory=list)


@dataclass
class Crossing:
    """A message of size bytes that leaves one node for another, for a network model."""

    source: str
    target: str
    departure: float
    size: float


def to_json(result: View | Report | Solution) -> Json:
    """Words a result as the protocol does, without the metrics that have no finite value."""
    keywords = {"source": "from", "target": "to"}
    worded = dataclasses.asdict(result, dict_factory=lambda pairs: {keywords.get(key, key): value for key, value in pairs})
    if "metrics" in worded:
        worded["metrics"] = {name: float(value) for name, value in worded["metrics"].items() if math.isfinite(value)}
    return worded


def _defined_points(curve: Curve) -> Curve:
    columns = [curve.x, curve.y, curve.low, curve.high] if curve.low and curve.high else [curve.x, curve.y]
    points = [point for point in zip(*columns) if all(map(math.isfinite, point))]
    return Curve(curve.name, curve.x_label, curve.y_label, *([float(point[i]) for point in points] for i in range(len(columns))))


class Results:
    """Declare everything during the build.

    The functions given here may be called at any point of a run, and must change nothing that
    handlers read. While they run, now and makespan tell how far it has come.
    """

    def __init__(self) -> None:
        self.now = self.makespan = 0.0
        self._metrics: dict[str, tuple[str, Callable[[], float]]] = {}
        self._units: dict[str, str] = {}
        self._headlines: list[str] = []
        self._details: list[Callable[[Report], None]] = []
        self._cleanups: list[Callable[[], object]] = []
        self._view: Callable[[], View] | None = None
        self._solver: Callable[[Hardware], Solution] | None = None
        self._network: Callable[[Crossing], float] | None = None

    def metric(self, name: str, help: str, value: Callable[[], float]) -> None:
        """Declares a number. It is left out of a result while it is NaN or infinite."""
        if not name or name in self._metrics:
            raise ValueError(f"each metric needs a name of its own, and {name!r} is not")
        self._metrics[name] = help, value

    def unit(self, unit: str, *names: str) -> None:
        """Says what metrics and series measure, so that 0.00358963 reads 3.59 ms: w.unit("time", "response").

        The units are time, bytes, 1/time, bytes/time, share (shown in per cent) and ratio; any other is a
        label. Times stay plain numbers where the config's are. A name covers its .mean, .min, .max, .sd,
        percentiles and confidence limits, and * stands for any text. The x axis of a series has the name
        of the series and .x.
        """
        self._units.update(dict.fromkeys(names, unit))

    def headline(self, *metrics: str) -> None:
        """Names the metrics that answer the model's question. Beside its own there are makespan and speedup."""
        self._headlines.extend(metrics)

    def counter(self, name: str, help: str = "") -> Counter:
        counter = Counter()
        self.metric(name, help, lambda: counter.value)
        return counter

    def tally(self, name: str, help: str = "") -> Tally:
        """Declares name.count, .mean, .variance, .min and .max."""
        tally = Tally()
        self._declare_tally(name, help, tally)
        return tally

    def _declare_tally(self, name: str, help: str, tally: Tally) -> None:
        meanings = {"count": "observations", "mean": "mean", "variance": "variance", "min": "least", "max": "greatest"}
        for part, meaning in meanings.items():
            self.metric(f"{name}.{part}", f"{help}: {meaning}", functools.partial(getattr, tally, part))

    def quantiles(self, name: str, help: str = "", *, percentiles: Sequence[float] = ()) -> Quantiles:
        """Declares what tally does; name.p50, .p80, .p90, .p95 and .p99; and further percentiles, such as 99.9."""
        quantiles = Quantiles()
        self._declare_quantiles(name, help, quantiles, percentiles)
        return quantiles

    def _declare_quantiles(self, name: str, help: str, quantiles: Quantiles, further: Sequence[float] = ()) -> None:
        self._declare_tally(name, help, quantiles)
        for percent in dict.fromkeys([*PERCENTILES, *further]):
            value = functools.partial(quantiles.quantile, percent / 100)
            self.metric(percentile_name(name, percent), f"{help}: {percent:.15g}th percentile", value)

    def level(self, name: str, help: str = "") -> Level:
        """Declares name.mean, weighted by simulated time, and name.max."""
        level = Level()
        self.metric(f"{name}.mean", f"{help}: mean over time", lambda: level.mean(self.now))
        self.metric(f"{name}.max", f"{help}: greatest", lambda: level.max)
        return level

    def series(self, name: str, x_label: str, y_label: str) -> Series:
        """Declares a curve, which sweeps plot."""
        series = Series()

        def add(report: Report) -> None:
            points = series.points
            report.series.append(Curve(name, x_label, y_label, [x for x, _ in points], [y for _, y in points], *series.range()))

        self.on_report(add)
        return series

    def on_report(self, add: Callable[[Report], None]) -> None:
        """Lets add put tables, curves, views, warnings or more metrics in each report."""
        self._details.append(add)

    def view(self, draw: Callable[[], View]) -> None:
        """Gives the debugger a picture of the model."""
        self._view = draw

    def solver(self, solve: Callable[[Hardware], Solution]) -> None:
        """Gives simsim solve its analytic answer. No LP has started when it runs."""
        self._solver = solve

    def network(self, delay: Callable[[Crossing], float]) -> None:
        """Makes this a model for hardware.network.plugin. Delay returns each message's time in the network."""
        self._network = delay

    def on_close(self, cleanup: Callable[[], object]) -> None:
        """Registers a function to call when the run is dropped, however far it got."""
        self._cleanups.append(cleanup)

    def _report(self) -> Json:
        report = Report({name: value() for name, (_, value) in self._metrics.items()})
        for add in self._details:
            add(report)
        report.series = [curve for curve in map(_defined_points, report.series) if curve.x]
        if report.bottleneck and not math.isfinite(report.bottleneck.utilisation):
            report.bottleneck = None
        return to_json(report)

    def _listed(self) -> Json:
        return [{"name": name, "help": help} for name, (help, _) in self._metrics.items()]

    def _legend(self) -> Json:
        return {"headlines": self._headlines, "metrics": self._listed(), "units": self._units}

    def _close(self) -> None:
        while self._cleanups:
            self._cleanups.pop()()
