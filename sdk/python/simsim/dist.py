"""The distributions that a config can name. The host parses them, and they are drawn here."""

from __future__ import annotations

import bisect
import math
import random
from dataclasses import dataclass, field


def _exponential(r: random.Random) -> float:
    return -math.log(1 - r.random())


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
            case "constant":
                return self.a
            case "exponential":
                return self.a * _exponential(r)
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
            case "trace":
                x, self._place = self.values[self._place], (self._place + 1) % len(self.values)
                return x
        raise ValueError(f"this SDK cannot draw from {self.text}; install the one that came with this SimSim")

    def inspect(self) -> str:
        return self.text
