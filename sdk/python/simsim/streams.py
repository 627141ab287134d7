"""Random streams, derived from the seed and from names exactly as the Go SDK derives them."""

from __future__ import annotations

import functools
import operator
import random
from collections.abc import Iterator
from math import log
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from ._supply import Supply

_MASK = (1 << 64) - 1
_STATE_MASK = (1 << 128) - 1
_MULTIPLIER = 2549297995355413924 << 64 | 4865540595714422341
_INCREMENT = 6364136223846793005 << 64 | 1442695040888963407
_INVERSE = pow(_MULTIPLIER, -1, 1 << 128)
_NONE: Iterator[int] = iter(())


def _mix(x: int) -> int:
    """One step of SplitMix64."""
    x = (x + 0x9E3779B97F4A7C15) & _MASK
    x = (x ^ x >> 30) * 0xBF58476D1CE4E5B9 & _MASK
    x = (x ^ x >> 27) * 0x94D049BB133111EB & _MASK
    return x ^ x >> 31


@functools.lru_cache(256)
def _fnv1a(name: str) -> int:
    value = 0xCBF29CE484222325
    for byte in name.encode():
        value = (value ^ byte) * 0x100000001B3 & _MASK
    return value


def derive(key: int, *parts: str | int) -> int:
    """The key of a named or numbered part."""
    for part in parts:
        key = _mix(_mix(key) + (_fnv1a(part) if isinstance(part, str) else part))
    return key


def _rewound(state: int, steps: int) -> int:
    """The state so many steps earlier. Each round squares the map of a step back."""
    factor, term = _INVERSE, -_INCREMENT * _INVERSE
    while steps:
        if steps & 1:
            state = (state * factor + term) & _STATE_MASK
        factor, term = factor * factor & _STATE_MASK, (factor + 1) * term & _STATE_MASK
        steps >>= 1
    return state


class Stream(random.Random):
    """A PCG-DXSM generator with every method of random.Random.

    uint64, random and below give the numbers of Go's Uint64, Float64 and IntN.
    """

    # _numbers are those that come next, and _state is the one after them. The rest is the Supply's.
    __slots__ = ("_state", "_numbers", "_supply", "_drawn", "_block")

    def __init__(self, key: int = 0) -> None:
        self._state = key << 64 | _mix(key)
        self._numbers = _NONE
        self._supply: Supply | None = None
        self._drawn = self._block = 0
        self.gauss_next = None

    # A loop that returns at once is the cheapest way to take a number. The commonest draws
    # each have it, since a call would cost as much as the rest of them.

    def uint64(self) -> int:
        for number in self._numbers:
            return number
        self._state = state = (self._state * _MULTIPLIER + _INCREMENT) & _STATE_MASK
        if self._supply is not None:
            self._supply.note_draw(self)
        high = state >> 64
        high = (high ^ high >> 32) * 0xDA942042E4DD58B5 & _MASK
        return (high ^ high >> 48) * (state & _MASK | 1) & _MASK

    def random(self) -> float:
        for number in self._numbers:
            return (number & 0x1FFFFFFFFFFFFF) * 2.0 ** -53
        return (self.uint64() & 0x1FFFFFFFFFFFFF) * 2.0 ** -53

    def expovariate(self, lambd: float = 1.0) -> float:
        for number in self._numbers:
            return -log(1.0 - (number & 0x1FFFFFFFFFFFFF) * 2.0 ** -53) / lambd
        return -log(1.0 - self.random()) / lambd

    def below(self, n: int) -> int:
        """A whole number from 0 to n - 1, by Lemire's method."""
        if not 0 < n <= _MASK:
            raise ValueError(f"below needs a positive bound of 64 bits, not {n}")
        for number in self._numbers:
            break
        else:
            number = self.uint64()
        mask = n - 1
        if not n & mask:
            return number & mask
        product = number * n
        while product & _MASK < n and product & _MASK < (1 << 64) % n:
            product = self.uint64() * n
        return product >> 64

    def getrandbits(self, k: int) -> int:
        bits = 0
        for _ in range(0, k, 64):
            bits = bits << 64 | self.uint64()
        return bits >> (-k % 64)

    def seed(self, *args: Any, **kwargs: Any) -> None:
        raise TypeError("a stream's seed comes from the config; ask for another stream by name instead")

    def getstate(self) -> tuple[Any, ...]:
        return _rewound(self._state, operator.length_hint(self._numbers)), self.gauss_next

    def setstate(self, state: tuple[Any, ...]) -> None:
        self._state, self.gauss_next = state
        self._numbers = _NONE
