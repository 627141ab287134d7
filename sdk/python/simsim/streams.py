"""Random streams, derived from the seed and from names exactly as the Go SDK derives them."""

from __future__ import annotations

import random
from typing import Any

_MASK = (1 << 64) - 1
_STATE_MASK = (1 << 128) - 1
_MULTIPLIER = 2549297995355413924 << 64 | 4865540595714422341
_INCREMENT = 6364136223846793005 << 64 | 1442695040888963407


def _mix(x: int) -> int:
    """One step of SplitMix64."""
    x = (x + 0x9E3779B97F4A7C15) & _MASK
    x = (x ^ x >> 30) * 0xBF58476D1CE4E5B9 & _MASK
    x = (x ^ x >> 27) * 0x94D049BB133111EB & _MASK
    return x ^ x >> 31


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


class Stream(random.Random):
    """A PCG-DXSM generator with every method of random.Random.

    uint64, random and below give the numbers of Go's Uint64, Float64 and IntN.
    """

    __slots__ = ("_state",)

    def __init__(self, key: int = 0) -> None:
        self._state = key << 64 | _mix(key)
        self.gauss_next = None

    def uint64(self) -> int:
        self._state = state = (self._state * _MULTIPLIER + _INCREMENT) & _STATE_MASK
        high = state >> 64
        high = (high ^ high >> 32) * 0xDA942042E4DD58B5 & _MASK
        return (high ^ high >> 48) * (state & _MASK | 1) & _MASK

    def random(self) -> float:
        # This repeats uint64, since a call costs a fifth of a draw.
        self._state = state = (self._state * _MULTIPLIER + _INCREMENT) & _STATE_MASK
        high = state >> 64
        high = (high ^ high >> 32) * 0xDA942042E4DD58B5 & _MASK
        return ((high ^ high >> 48) * (state & 0x1FFFFFFFFFFFFF | 1) & 0x1FFFFFFFFFFFFF) * 2.0 ** -53

    def below(self, n: int) -> int:
        """A whole number from 0 to n - 1, by Lemire's method."""
        if not 0 < n <= _MASK:
            raise ValueError(f"below needs a positive bound of 64 bits, not {n}")
        if n & (n - 1) == 0:
            return self.uint64() & (n - 1)
        product = self.uint64() * n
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
        return self._state, self.gauss_next

    def setstate(self, state: tuple[Any, ...]) -> None:
        self._state, self.gauss_next = state
