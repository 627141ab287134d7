"""Output analysis: warm-up, confidence intervals, the rule for stopping, and the test for overload.

It follows the Go SDK step by step, and docs/analysis.md explains it.
"""

from __future__ import annotations

import math
import random
from collections.abc import Callable
from dataclasses import dataclass
from typing import Protocol

from .batches import Batches, Interval, Points, Windows, student_quantile
from .errors import Invalid
from .params import param
from .results import PERCENTILES, Curve, Report, Results, percentile_name
from .stats import Quantiles, Tally

STOP_CONVERGED, STOP_UNSTABLE, STOP_MAX_BATCHES, STOP_HORIZON = "converged", "unstable", "max_batches", "horizon"

_MAX_WINDOWS = 10_000
_QUANTILE_RESOLUTION = 0.002
_MIN_STRIDE = 5000  # a shorter one would take a system that is filling up for an overloaded one


@dataclass
class Analysis:
    """How observations become estimates. Make it a parameter named analysis, and pass it to World.study."""

    batch_size: int = param(5000, min=1, max=1e9, help="observations in a batch")
    warmup_batches: int = param(2, min=0, max=1e6, help="batches dropped at the start")
    min_batches: int = param(10, min=2, max=1e6, help="fewest batches behind an interval")
    max_batches: int = param(2000, min=2, max=1e6, help="batches after which the run gives up")
    confidence: float = param(0.9, above=0, below=1, help="confidence level of the intervals")
    relative_error: float = param(
        0.15, min=0, help="stop when the interval's half-width over the mean is down to this; 0 runs on to max_batches")
    horizon: float = param(
        0, min=0, unit="time", help="study the time from an empty start up to this, not the steady state; 0 for the steady state")
    window: float = param(
        0, min=0, unit="time", help="width of the windows of time series up to the horizon; 0 for a twentieth of it")


class Stopper(Protocol):
    """The part of a Context or a Process that a Study uses."""

    @property
    def now(self) -> float:
        ...

    def stop(self, reason: str) -> None:
        ...


class _Backlog:
    """Tells an overload from the number of jobs inside, sampled after each stride of arrivals."""

    def __init__(self, plan: Analysis) -> None:
        self.inside = self.entered = 0
        self._stride = max(plan.batch_size, _MIN_STRIDE)
        self._due = max(plan.warmup_batches * plan.batch_size, self._stride)
        self._samples: list[int] = []
        self._steps = Tally()

    def enter(self) -> bool:
        """Counts a job, and reports whether it took a sample."""
        self.inside += 1
        self.entered += 1
        if self.entered < self._due:
            return False
        self._due += self._stride
        if self._samples:
            self._steps.add(self.inside - self._samples[-1])
        self._samples.append(self.inside)
        return True

    def rises(self) -> bool:
        """A suspicion, enough to keep a run going."""
        return self._steps.count > 1 and self._score() > 1 and self._keeps_up(0.1)

    def diverges(self) -> bool:
        """Near certainty: a steady rise that is significant at 1 in 100,000."""
        n = self._steps.count
        return n >= 10 and self.rises() and self._keeps_up(0.75) and self._score() > student_quantile(1 - 1e-5, n - 1)

    def _score(self) -> float:
        return self._steps.mean / math.sqrt(max(self._steps.variance, 1) / self._steps.count)

    def _keeps_up(self, share: float) -> bool:
        n, samples = self._steps.count, self._samples
        return samples[n] - samples[n - n // 2] > share * (samples[n // 2] - samples[0])


class Estimate:
    """A quantity that a Study estimates from observations."""

    def __init__(self, study: Study, name: str, series: str, help: str) -> None:
        self._study, self._name, self._help, self._leads = study, name, help, not study._estimates
        self.observed = Quantiles()
        """The observations that count. Add none to it."""
        self._means, self._windows = Batches(), study.windows(series, help, Windows.means)
        self._open = Quantiles()  # the present batch
        self._tails: dict[float, Batches] = {}  # each percentile of each closed batch
        study._estimates.append(self)

    def observe(self, c: Stopper, x: float) -> None:
        """Records x, and may stop the run."""
        study = self._study
        if study._is_finite(c):
            if not study._reason:
                self.observed.add(x)
                self._windows.add(c.now, x)
            return
        self.observed.add(x)
        self._means.add(x)
        if self._tails:
            self._open.add(x)
        if self._leads:
            study._until_cut -= 1
            if study._until_cut == 0:
                study._cut(c)

    def percentiles(self, *percents: float) -> Estimate:
        """Declares further percentiles, such as 99.9, each with its interval."""
        for percent in percents:
            if percent not in self._tails:
                self._declare_percentile(percent)
        return self

    def _declare_percentile(self, percent: float) -> None:
        tail = self._tails[percent] = Batches()
        metric = percentile_name(self._name, percent)

        def around(value: float) -> tuple[float, float]:
            half = self._study._interval(tail).half_width + _QUANTILE_RESOLUTION * abs(value)
            return value - half, value + half

        help = f"{self._help}: {percent:.15g}th percentile"
        self._declare(metric, metric, help, lambda: self.observed.quantile(percent / 100), around)

    def _declare(
        self, metric: str, prefix: str, help: str, value: Callable[[], float], around: Callable[[float], tuple[float, float]]
    ) -> None:
        results, stable = self._study._results, self._if_stable(value)
        results.metric(metric, help, stable)
        results.metric(f"{prefix}.ci_low", f"{help}, lower confidence limit", lambda: around(stable())[0])
        results.metric(f"{prefix}.ci_high", f"{help}, upper confidence limit", lambda: around(stable())[1])

    def _if_stable(self, value: Callable[[], float]) -> Callable[[], float]:
        return lambda: math.nan if self._study._reason == STOP_UNSTABLE else value()

    def _reset(self) -> None:
        self.observed.reset()
        self._open.reset()
        self._means = Batches()

    def _cut(self) -> None:
        self._means.cut()
        for percent, tail in self._tails.items():
            if self._open.count > 0:
                tail.add(self._open.quantile(percent / 100))
            tail.cut()
        self._open.reset()


class Study:
    """The output analysis of one run, which it ends when it has its answer. World.study makes it.

    The first estimate declared leads: its observations measure the warm-up, cut the batches of all, and decide the stop.
    """

    def __init__(self, results: Results, plan: Analysis) -> None:
        if plan.batch_size < 1 or plan.min_batches < 2:
            raise Invalid("analysis", "needs batches of at least 1, and at least 2 of them")
        if plan.max_batches < plan.min_batches:
            raise Invalid("analysis.max_batches", f"{plan.max_batches} is less than min_batches, {plan.min_batches}")
        if plan.window > 0 and plan.horizon == 0:
            raise Invalid("analysis.window", "windows need analysis.horizon")
        if plan.window > 0 and plan.horizon / plan.window > _MAX_WINDOWS:
            raise Invalid("analysis.window", f"makes more than {_MAX_WINDOWS} windows")
        self.since = 0.0
        """The time from which observations count: 0 until the warm-up ends."""
        self._plan, self._results, self._backlog = plan, results, _Backlog(plan)
        self._estimates: list[Estimate] = []
        self._resets: list[Callable[[float], object]] = []
        self._is_warm = plan.horizon > 0 or plan.warmup_batches == 0
        self._until_cut, self._next_look = plan.batch_size * max(plan.warmup_batches, 1), plan.min_batches
        self._reason = self._overload = ""
        results.metric("analysis.batches", "batches behind the intervals", self._batches)
        results.metric("analysis.warmup", "simulated time dropped at the start", lambda: self.since)
        results.unit("time", "analysis.warmup")
        results.on_report(lambda report: report.warnings.extend(self._warnings()))

    def estimate(self, name: str, help: str = "") -> Estimate:
        """Declares what World.quantiles does, and a .ci_low and .ci_high for the mean and for each percentile."""
        e, results = Estimate(self, name, f"{name}.mean", help), self._results

        def around(mean: float) -> tuple[float, float]:
            half = self._interval(e._means).half_width
            return mean - half, mean + half

        e._declare(f"{name}.mean", name, f"{help}: mean", lambda: e.observed.mean, around)
        results.metric(f"{name}.count", f"{help}: observations", lambda: e.observed.count)
        results.metric(f"{name}.variance", f"{help}: variance", e._if_stable(lambda: e.observed.variance))
        results.metric(f"{name}.min", f"{help}: least", lambda: e.observed.min)
        results.metric(f"{name}.max", f"{help}: greatest", lambda: e.observed.max)
        return e.percentiles(*PERCENTILES)

    def share(self, name: str, help: str = "") -> Estimate:
        """Declares name, name.ci_low and name.ci_high, for a probability: observe 1 where it happened, else 0."""
        e = Estimate(self, name, name, help)
        self._results.unit("share", name)

        def around(share: float) -> tuple[float, float]:
            half = self._interval(e._means).half_width
            if half == 0 and share in (0, 1):  # the p at which n like trials have chance 1 - confidence
                half = -math.log(1 - self._plan.confidence) / e.observed.count
            return max(share - half, 0), min(share + half, 1)

        e._declare(name, name, help, lambda: e.observed.mean, around)
        return e

    def on_warm(self, reset: Callable[[float], object]) -> None:
        """Has reset(now) called when the warm-up ends, for a model's other statistics."""
        self._resets.append(reset)

    def enter(self, c: Stopper) -> None:
        """Counts a job into an open system. From this and leave the study tells an overload, and stops the run."""
        backlog = self._backlog
        if not self._is_finite(c) and backlog.enter() and backlog.diverges():
            self.overloaded(
                c, f"{backlog.inside} of the {backlog.entered} jobs that entered are still inside, and their number keeps rising")

    def leave(self) -> None:
        """Counts a job out, whether it was served or lost."""
        self._backlog.inside -= 1

    def overloaded(self, c: Stopper, why: str) -> None:
        """Stops the run as unstable, for a model that knows that it is."""
        if not self._reason:
            self._overload = why
            self._stop(c, STOP_UNSTABLE)

    def windows(self, name: str, y_label: str, points: Callable[[Windows, float], Points]) -> Windows:
        """Windows up to the horizon, whose curve is Windows.means or Windows.rates. With no horizon they do nothing."""
        plan = self._plan
        if plan.horizon == 0:
            return Windows()
        windows = Windows(plan.window or plan.horizon / 20, plan.horizon)

        def add(report: Report) -> None:
            x, y = points(windows, self._results.now)
            if x:
                report.series.append(Curve(name, "simulated time (end of window)", y_label, x, y))

        self._results.on_report(add)
        return windows

    def _stop(self, c: Stopper, reason: str) -> None:
        if not self._reason:
            self._reason = reason
            c.stop(reason)

    def _is_finite(self, c: Stopper) -> bool:
        """Reports whether there is a horizon, and stops a run that has passed it."""
        if 0 < self._plan.horizon < c.now:
            self._stop(c, STOP_HORIZON)
        return self._plan.horizon > 0

    def _batches(self) -> int:
        return len(self._estimates[0]._means) if self._estimates else 0

    def _cut(self, c: Stopper) -> None:
        """Ends the warm-up or a batch."""
        plan = self._plan
        self._until_cut = plan.batch_size
        if not self._is_warm:
            self._is_warm, self.since = True, c.now
            for estimate in self._estimates:
                estimate._reset()
            for reset in self._resets:
                reset(self.since)
            return
        for estimate in self._estimates:
            estimate._cut()
        batches = self._batches()
        if batches < min(self._next_look, plan.max_batches):
            return
        self._next_look = batches + 1 + batches // 16  # so that all looks together cost linear time
        interval = self._interval(self._estimates[0]._means)
        # A rising sequence also has a narrow interval in the end, so precision alone will not do.
        if self._is_precise(interval) and interval.independent and not self._backlog.rises():
            self._stop(c, STOP_CONVERGED)
        elif batches >= plan.max_batches:
            self._stop(c, STOP_MAX_BATCHES)

    def _interval(self, batches: Batches) -> Interval:
        return batches.interval(self._plan.confidence, self._plan.min_batches)

    def _is_precise(self, interval: Interval) -> bool:
        return self._plan.relative_error > 0 and interval.half_width <= self._plan.relative_error * abs(interval.mean)

    def _warnings(self) -> list[str]:
        plan, batches = self._plan, self._batches()
        if self._reason == STOP_UNSTABLE:
            return [f"the system is unstable, so it has no steady state to estimate: {self._overload}"]
        if plan.horizon > 0 or not self._estimates:
            return []
        lead, warnings = self._estimates[0], []
        interval = self._interval(lead._means)
        if not self._is_warm:
            warnings.append("the warm-up is not over, so the figures include the empty start and have no interval")
        elif batches < plan.min_batches:
            warnings.append(f"only {batches} of at least {plan.min_batches} batches are complete")
        elif plan.relative_error > 0 and not self._is_precise(interval):
            error = interval.half_width / abs(interval.mean) if interval.mean else math.inf
            warnings.append(f"the relative error is {error:.2g} after {batches} batches, not yet {plan.relative_error:g}")
        correlated = f"are correlated ({interval.correlation:.2f} at lag 1), so the interval"
        if interval.correlated and interval.independent:
            warnings.append(f"batches of {plan.batch_size} {correlated} takes {interval.joined} as one")
        elif interval.correlated:
            warnings.append(f"the batches {correlated} is too narrow; run longer, with a larger analysis.batch_size")
        return [f"{lead._name}: {warning}" for warning in warnings]


class Shrink(float):
    """The factor α of SHRiNK: a model keeps a share α of its arrivals, and serves them at α times the speed."""

    def keeps(self, r: random.Random) -> bool:
        """Decides whether an arrival is simulated. At 1 it draws nothing."""
        return self >= 1 or r.random() < self

    def stretch(self, x: float) -> float:
        """Turns real work or a delay into the simulated one, and a simulated count or rate into the real one."""
        return x / self

    def restore(self, duration: float) -> float:
        """Turns a simulated duration into the real one."""
        return duration * self
