"""Observations in constant memory. A statistic of no observations is NaN."""

from __future__ import annotations

import math
from collections.abc import Iterator

_BIN_ULPS = 2.0 ** (52 - 8)


class Counter:
    """A sum."""

    def __init__(self) -> None:
        self.value = 0.0

    def inc(self) -> None:
        self.value += 1

    def add(self, x: float = 1) -> None:
        self.value += x


class Tally:
    """The mean, variance and extremes of observations."""

    def __init__(self) -> None:
        self.count = 0
        self.mean = self.min = self.max = math.nan
        self._squares = 0.0

    def add(self, x: float) -> None:
        """Observes x, by Welford's update."""
        if self.count == 0:
            self.mean = self.min = self.max = x
        elif x < self.min:
            self.min = x
        elif x > self.max:
            self.max = x
        self.count += 1
        delta = x - self.mean
        self.mean += delta / self.count
        self._squares += delta * (x - self.mean)

    @property
    def variance(self) -> float:
        """The sample variance, over n - 1."""
        return self._squares / (self.count - 1) if self.count > 1 else math.nan


class Quantiles(Tally):
    """A Tally that also estimates quantiles, to within 0.2% of their value."""

    def __init__(self) -> None:
        super().__init__()
        self._bins: dict[float, int] = {}

    def add(self, x: float) -> None:
        Tally.add(self, x)
        if x != 0 and math.isfinite(x):
            # A bin is the floats that share their exponent and 9 leading bits; the one nearest 0 names it.
            x -= math.fmod(x, math.ulp(x) * _BIN_ULPS)
        self._bins[x] = self._bins.get(x, 0) + 1

    def bins(self) -> Iterator[tuple[float, int]]:
        """Yields, in rising order, a value for each group of near-equal observations and how many it holds."""
        for edge in sorted(self._bins):
            middle = edge + math.copysign(math.ulp(edge) * _BIN_ULPS / 2, edge) if edge else 0.0
            yield min(max(middle, self.min), self.max), self._bins[edge]

    def quantile(self, p: float) -> float:
        """The least observation that a share p of them do not exceed."""
        seen = 0
        for value, count in self.bins():
            seen += count
            if seen >= p * self.count:
                return value
        return self.max

    def reset(self) -> None:
        """Forgets all observations."""
        Quantiles.__init__(self)


class Level:
    """A value that holds between changes, such as a queue's length. It is 0 at time 0."""

    def __init__(self) -> None:
        self.value = self.max = self._since = self._area = 0.0

    def set(self, now: float, value: float) -> None:
        self._area += self.value * (now - self._since)
        self.value, self._since, self.max = value, now, max(self.max, value)

    def add(self, now: float, delta: float) -> None:
        self.set(now, self.value + delta)

    def mean(self, now: float) -> float:
        """The time-weighted mean from 0 to now."""
        return (self._area + self.value * (now - self._since)) / now if now > 0 else math.nan


class Series:
    """A curve. When it outgrows 2048 points it keeps every second one, and always the last."""

    def __init__(self) -> None:
        self.points: list[tuple[float, float]] = []
        # The point at the end stands for the last one of a stride, until that comes.
        self._stride, self._skipped = 1, 0

    def add(self, x: float, y: float) -> None:
        if self._skipped > 0:
            self.points.pop()
        elif len(self.points) == 2048:
            self.points, self._stride = self.points[1::2], 2 * self._stride
        self.points.append((x, y))
        self._skipped = (self._skipped + 1) % self._stride
