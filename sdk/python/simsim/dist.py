"""The distributions that a config can name. The host parses them, and they are drawn here."""

from __future__ import annotations

import bisect
import dataclasses
import math
import random
from dataclasses import dataclass, field


def _exponential(r: random.Random) -> float:
    return -math.log(1 - r.random())


def _zipf(ranks: float, exponent: float, r: random.Random) -> float:
    """By Hörmann and Derflinger's rejection-inversion, under the integral of x to the power of -exponent."""
    power = 1 - exponent

    def integral(x: float) -> float:
        return math.expm1(power * math.log(x)) / power if power else math.log(x)

    low, high = integral(1.5) - 1, integral(ranks + 0.5)
    while True:
        u = low + (high - low) * r.random()
        rank = min(max(math.floor(math.exp(math.log1p(power * u) / power if power else u) + 0.5), 1), ranks)
        if u >= integral(rank + 0.5) - rank ** -exponent:
            return float(rank)


@dataclass
class Dist:
    """A distribution, as the type of a parameter. Copies of a reference to a trace share one place in it."""

    text: str
    family: str
    mean: float
    variance: float
    low: float
    high: float
    a: float = 0
    b: float = 0
    p: float = 0
    values: list[float] = field(default_factory=list)
    _place: int = 0
    shares: list[float] = field(default_factory=list)

    @staticmethod
    def constant(value: float) -> Dist:
        return Dist(str(value), "constant", value, 0, value, value, a=value)

    @staticmethod
    def exp(mean: float) -> Dist:
        return Dist(f"exp({mean})", "exponential", mean, mean * mean, 0, math.inf, a=mean)

    @staticmethod
    def uniform(low: float, high: float) -> Dist:
        return Dist(f"uniform({low}, {high})", "uniform", (low + high) / 2, (high - low) ** 2 / 12, low, high, a=low, b=high)

    def sample(self, r: random.Random) -> float:
        match self.family:
            case "exponential":
                return self.a * -math.log(1.0 - r.random())
            case "constant":
                return self.a
            case "uniform":
                return self.a + (self.b - self.a) * r.random()
            case "normal":
                while (x := r.normalvariate(self.a, self.b)) < 0:
                    pass
                return x
            case "erlang":
                stages = self.a - 1 if self.p > 0 and r.random() < self.p else self.a
                return self.b * r.gammavariate(stages, 1)
            case "cox2":
                x = self.a * _exponential(r)
                return x + self.b * _exponential(r) if r.random() < self.p else x
            case "rounded":
                x = self.a + (self.b - self.a) * r.random()
                at = bisect.bisect_left(self.values, x, 1, len(self.values) - 1)
                below, above = self.values[at - 1], self.values[at]
                return below if x - below < above - x else above
            case "lognormal":
                return r.lognormvariate(self.a, self.b)
            case "pareto":
                return self.b * math.exp(_exponential(r) / self.a)
            case "weibull":
                return self.b * math.pow(_exponential(r), 1 / self.a)
            case "gamma":
                return self.b * r.gammavariate(self.a, 1)
            case "zipf":
                return _zipf(self.a, self.b, r)
            case "choice":
                return self.values[bisect.bisect_right(self.shares, r.random())]
            case "trace":
                x, self._place = self.values[self._place], (self._place + 1) % len(self.values)
                return x
        raise ValueError(f"this SDK cannot draw from {self.text}; install the one that came with this SimSim")

    @property
    def is_exponential(self) -> bool:
        return self.family == "exponential"

    def rewound(self) -> Dist:
        """A copy with a place of its own at the start of its trace."""
        return dataclasses.replace(self, _place=0)

    def __str__(self) -> str:
        return self.text

    def inspect(self) -> str:
        return self.text
