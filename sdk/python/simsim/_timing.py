"""When messages arrive on the simplest hardware, so that handlers can run ahead of the kernel.

The sums are the kernel's, in the same order. The kernel checks every time that comes of them.
"""

from __future__ import annotations

import json

from .params import Json

_MAX_CHANNELS = 1 << 16


class Timing:
    def __init__(self, facts: Json) -> None:
        self._processor: list[int] = facts["processor"]
        self.lps = len(self._processor)
        self._factor = [float(x) for x in facts["factor"]]
        self._free = [float(x) for x in facts["free"]]
        self._startup, self._per_byte = float(facts["startup"]), float(facts["per_byte"])
        self._is_ordered: bool = facts["ordered"]
        self._last_arrival = {(source, target): float(at) for source, target, at in facts["in_flight"] or []}
        self._room = _MAX_CHANNELS

    @staticmethod
    def read(text: bytes) -> Timing | None:
        facts = json.loads(text or b"{}")
        return Timing(facts) if facts.get("processor") else None

    def compute(self, lp: int, now: float, work: float) -> None:
        processor = self._processor[lp]
        free = self._free[processor]
        self._free[processor] = (free if free > now else now) + float(work) * self._factor[processor]

    def arrival(self, source: int, target: int, now: float, size: float) -> float:
        processor = self._processor[source]
        departure = self._free[processor]
        if departure < now:
            departure = now
        if self._processor[target] == processor:
            return departure
        arrival = departure + self._startup + float(size) * self._per_byte
        if self._is_ordered:
            if len(self._last_arrival) > self._room:
                self._last_arrival = {channel: at for channel, at in self._last_arrival.items() if at > now}
                self._room = max(_MAX_CHANNELS, 2 * len(self._last_arrival))
            arrival = self._last_arrival[source, target] = max(arrival, self._last_arrival.get((source, target), 0.0))
        return arrival

    def posted(self, source: int, target: int, now: float, size: float) -> float | None:
        """The arrival of a message that leaves at once, or None if that is for the kernel to say."""
        if not (0 <= source < self.lps and 0 <= target < self.lps):
            return None
        if self._processor[source] == self._processor[target]:
            return now
        return None if self._is_ordered else now + self._startup + float(size) * self._per_byte
