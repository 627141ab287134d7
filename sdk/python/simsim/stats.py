"""Observations in constant memory. A statistic of no observations is NaN."""

from __future__ import annotations

import collections
import math
import operator
import struct
from collections.abc import Iterator
from itertools import repeat

# A bin is the floats that share their exponent and 8 leading bits of mantissa, so its middle is within 0.2% of each.
_BIN_SHIFT = 52 - 8
_UNBINNED = 512  # observations are binned so many at a time, which is several times as fast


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
        self.count = count = self.count + 1
        if count == 1:
            self.mean = self.min = self.max = x
        elif x < self.min:
            self.min = x
        elif x > self.max:
            self.max = x
        delta = x - self.mean
        self.mean = mean = self.mean + delta / count
        self._squares += delta * (x - mean)

    @property
    def variance(self) -> float:
        """The sample variance, over n - 1."""
        return self._squares / (self.count - 1) if self.count > 1 else math.nan


def _middle_of(number: int) -> float:
    edge, middle = struct.unpack("2d", struct.pack("2Q", number << _BIN_SHIFT, (2 * number + 1) << _BIN_SHIFT - 1))
    return float(middle if edge and math.isfinite(edge) else edge)


class Quantiles(Tally):
    """A Tally that also estimates quantiles, to within 0.2% of their value."""

    def __init__(self) -> None:
        super().__init__()
        self._bins: collections.Counter[int] = collections.Counter()
        self._recent: list[float] = []

    def add(self, x: float) -> None:
        Tally.add(self, x)
        self._recent.append(x)
        if not self.count % _UNBINNED:
            self._bin_recent()

    def _bin_recent(self) -> None:
        count = len(self._recent)
        bits = struct.unpack(f"{count}Q", struct.pack(f"{count}d", *self._recent))
        self._bins.update(map(operator.rshift, bits, repeat(_BIN_SHIFT)))
        self._recent.clear()

    def bins(self) -> Iterator[tuple[float, int]]:
        """Yields, in rising order, a value for each group of near-equal observations and how many it holds."""
        self._bin_recent()
        for middle, count in sorted((_middle_of(number), count) for number, count in self._bins.items()):
            yield min(max(middle, self.min), self.max), count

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
        self.value, self._since = value, now
        if value > self.max:
            self.max = value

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
