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
_MAX_POINTS = 2048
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
        # This repeats Tally.add, since every request to a resource comes here.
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
        self._recent.append(x)
        if not count % _UNBINNED:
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


class _Bucket:
    __slots__ = ("points", "finite", "x", "y", "low", "high")

    def __init__(self, x: float, y: float) -> None:
        self.points, self.finite = 1, int(math.isfinite(x) and math.isfinite(y))
        self.x, self.y, self.low, self.high = x, y, y, y

    def join(self, other: _Bucket) -> _Bucket:
        self.points += other.points
        if self.finite == 0:
            self.finite, self.x, self.y, self.low, self.high = other.finite, other.x, other.y, other.low, other.high
        elif other.finite > 0:
            self.finite += other.finite
            share = other.finite / self.finite
            self.x += (other.x - self.x) * share
            self.y += (other.y - self.y) * share
            self.low, self.high = min(self.low, other.low), max(self.high, other.high)
        return self


class Series:
    """A curve. When it outgrows 2048 points it joins neighbours into buckets of equal size.

    It keeps the mean, least and greatest of each bucket, and its last point as it is.
    """

    def __init__(self) -> None:
        self._buckets: list[_Bucket] = []
        self._last: list[_Bucket] = []
        self._size = 1

    def add(self, x: float, y: float) -> None:
        buckets = self._buckets
        if buckets and buckets[-1].points < self._size:
            buckets[-1].join(self._last[0])
        else:
            buckets += self._last
            if len(buckets) == _MAX_POINTS:
                self._buckets = [first.join(second) for first, second in zip(buckets[::2], buckets[1::2])]
                self._size *= 2
        self._last = [_Bucket(x, y)]

    @property
    def points(self) -> list[tuple[float, float]]:
        """The curve. A point that stands for several is their mean."""
        return [(bucket.x, bucket.y) for bucket in self._buckets + self._last]

    def range(self) -> tuple[list[float], list[float]]:
        """The least and greatest y behind each of points; empty while each is one point."""
        buckets = self._buckets + self._last if self._size > 1 else []
        return [bucket.low for bucket in buckets], [bucket.high for bucket in buckets]
