"""Batch means, for the interval of a correlated sequence, and windows of time."""

from __future__ import annotations

import functools
import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

# Normal quantiles for one-sided tests.
_TEN_PERCENT, _ONE_PERCENT = 1.2816, 2.3263


@functools.lru_cache(maxsize=256)
def student_quantile(p: float, freedom: int) -> float:
    """The quantile of Student's t for p above 0.5, by bisection on the angle atan(t / √freedom)."""
    if freedom > 1000:  # Abramowitz and Stegun, 26.7.5
        from statistics import NormalDist
        z = NormalDist().inv_cdf(p)
        terms = (z**3 + z) / 4, (5 * z**5 + 16 * z**3 + 3 * z) / 96, (3 * z**7 + 19 * z**5 + 17 * z**3 - 15 * z) / 384
        return z + math.fsum(term / freedom ** (i + 1) for i, term in enumerate(terms))
    low, high = 0.0, math.pi / 2
    for _ in range(55):
        angle = (low + high) / 2
        if _central_share(angle, freedom) < 2 * p - 1:
            low = angle
        else:
            high = angle
    return math.sqrt(freedom) * math.tan(low)


def _central_share(angle: float, freedom: int) -> float:
    """The probability that |t| is below that of the angle (Abramowitz and Stegun, 26.7.3 and 26.7.4)."""
    is_odd, cos = freedom % 2, math.cos(angle)
    term, total = cos if is_odd else 1.0, 0.0
    for power in range(is_odd, freedom - 1, 2):
        total += term
        term *= cos * cos * (power + 1) / (power + 2)
    return 2 / math.pi * (angle + math.sin(angle) * total) if is_odd else math.sin(angle) * total


def _variance(values: Sequence[float]) -> float:
    mean = sum(values) / len(values)
    return sum((x - mean) * (x - mean) for x in values) / (len(values) - 1)


def _von_neumann(x: Sequence[float]) -> tuple[float, float]:
    """C = 1 - Σ(xᵢ-xᵢ₊₁)² / 2Σ(xᵢ-x̄)², which estimates the lag-1 correlation, and C over its deviation."""
    n = len(x)
    squares = _variance(x) * (n - 1)
    if n < 3 or not squares > 0:
        return 0.0, 0.0
    correlation = 1 - sum((b - a) * (b - a) for a, b in zip(x, x[1:])) / (2 * squares)
    return correlation, correlation / math.sqrt((n - 2) / (n * n - 1))


@dataclass
class Interval:
    """A confidence interval from batches."""

    mean: float
    half_width: float = math.nan
    correlation: float = 0
    """That of neighbouring batches as they were cut."""
    correlated: bool = False
    """Whether the correlation is significant at 1%."""
    joined: int = 1
    """How many neighbours were taken as one for half_width."""
    independent: bool = False
    """Whether those then show no correlation at 10%."""


class Batches:
    """Cuts a correlated sequence into stretches whose means are nearly independent."""

    def __init__(self) -> None:
        self._sums: list[float] = []
        self._counts: list[int] = []
        self._sum, self._count = 0.0, 0

    def __len__(self) -> int:
        return len(self._sums)

    def add(self, x: float) -> None:
        """Observes x in the open batch."""
        self._sum += x
        self._count += 1

    def cut(self) -> None:
        """Closes the open batch. Batches may differ in size, and may be empty."""
        self._sums.append(self._sum)
        self._counts.append(self._count)
        self._sum, self._count = 0.0, 0

    def interval(self, confidence: float, fewest: int) -> Interval:
        """By Student's t. While neighbours are correlated it joins them in pairs, if that leaves at least fewest."""
        count = sum(self._counts)
        result = Interval(sum(self._sums) / count if count else math.nan)
        if len(self) < 2 or count == 0:
            return result
        errors = self._errors(result.mean, 1)
        result.correlation, score = _von_neumann(errors)
        result.correlated = score > _ONE_PERCENT
        while score > _TEN_PERCENT and len(errors) // 2 >= max(fewest, 2):
            result.joined *= 2
            errors = self._errors(result.mean, result.joined)
            _, score = _von_neumann(errors)
        n = len(errors)
        result.half_width = student_quantile((1 + confidence) / 2, n - 1) * math.sqrt(_variance(errors) / n)
        result.independent = score <= _TEN_PERCENT
        return result

    def _errors(self, mean: float, group: int) -> list[float]:
        """The terms of a ratio estimator. The oldest batches are left out if they fill no group."""
        starts = range(len(self) % group, len(self), group)
        size = sum(self._counts[starts[0]:]) / len(starts) or math.nan
        return [(sum(self._sums[i:i + group]) - mean * sum(self._counts[i:i + group])) / size for i in starts]


Points = tuple[list[float], list[float]]


class Windows:
    """Sums in equal windows of time, from 0 to a horizon. With no width it ignores what it is given."""

    def __init__(self, width: float = 0, horizon: float = 0) -> None:
        self._width, self._horizon = width, horizon
        count = max(1, math.ceil(horizon / width - 1e-9)) if width else 0  # the allowance keeps rounding from adding a sliver
        self._sums, self._counts = [0.0] * count, [0] * count

    def add(self, time: float, x: float) -> None:
        if self._sums and time <= self._horizon:
            i = self._index(time)
            self._sums[i] += x
            self._counts[i] += 1

    def hold(self, start: float, end: float, level: float) -> None:
        """Adds level × duration for a span of time, to each window its part. Then rates gives the level's mean."""
        if not self._sums or start >= self._horizon:
            return
        for i in range(self._index(start), len(self._sums)):
            if start >= end:
                break
            until = min(end, self._end(i))
            self._sums[i] += level * (until - start)
            start = until

    def means(self, now: float) -> Points:
        """The end and the mean of each window that has ended by now. The mean of an empty one is NaN."""
        return self._points(now, lambda i: self._counts[i] or math.nan)

    def rates(self, now: float) -> Points:
        """As means, with each sum divided by its window's length."""
        return self._points(now, lambda i: self._end(i) - i * self._width)

    def _index(self, time: float) -> int:
        return min(int(time / self._width), len(self._sums) - 1)

    def _end(self, i: int) -> float:
        return self._horizon if i == len(self._sums) - 1 else (i + 1) * self._width

    def _points(self, now: float, divisor: Callable[[int], float]) -> Points:
        ended = [i for i in range(len(self._sums)) if self._end(i) <= now]
        return [self._end(i) for i in ended], [self._sums[i] / divisor(i) for i in ended]
