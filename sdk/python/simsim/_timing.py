"""When messages arrive on simple hardware, so that handlers can run ahead of the kernel.

The sums, here and in Context's compute and send, are the kernel's, in the same order. The kernel checks
every time that comes of them.
"""

from __future__ import annotations

import json
from heapq import heappush, heappushpop

from .params import Json

_MAX_CHANNELS = 1 << 16


class Timing:
    def __init__(self, facts: Json) -> None:
        self.processor: list[int] = facts["processor"]
        self.lps = len(self.processor)
        self.factor = [float(x) for x in facts["factor"]]
        self.free = [float(x) for x in facts["free"]]
        """By processor, when the core that the next handler gets falls free."""
        self.startup, self.per_byte = float(facts["startup"]), float(facts["per_byte"])
        self.is_ordered: bool = facts["ordered"]
        self.cores: list[int] | None = facts.get("cores")
        self._busy = [sorted(map(float, ends or ())) for ends in facts.get("busy", ())]  # heaps, of the other cores
        self._last_arrival = {(source, target): float(at) for source, target, at in facts["in_flight"] or []}
        self._room = _MAX_CHANNELS

    @staticmethod
    def read(text: bytes) -> Timing | None:
        facts = json.loads(text or b"{}")
        return Timing(facts) if facts.get("processor") else None

    def change_core(self, lp: int, now: float) -> None:
        """After a handler that has computed, gives the next one the core that falls free first."""
        processor = self.processor[lp]
        busy, free = self._busy[processor], self.free
        if len(busy) + 1 < self.cores[processor] and (not busy or busy[0] > now):  # type: ignore[index]
            heappush(busy, free[processor])
            free[processor] = now
        else:
            free[processor] = heappushpop(busy, free[processor])

    def in_order(self, source: int, target: int, now: float, arrival: float) -> float:
        """Keeps a message behind the last one between the same two LPs."""
        channel = source, target
        last = self._last_arrival.get(channel, 0.0)
        if last > arrival:
            return last
        if len(self._last_arrival) > self._room:
            self._last_arrival = {other: at for other, at in self._last_arrival.items() if at > now}
            self._room = max(_MAX_CHANNELS, 2 * len(self._last_arrival))
        self._last_arrival[channel] = arrival
        return arrival

    def posted(self, source: int, target: int, now: float, size: float) -> float | None:
        """The arrival of a message that leaves at once, or None if that is for the kernel to say."""
        if not (0 <= source < self.lps and 0 <= target < self.lps):
            return None
        if self.processor[source] == self.processor[target]:
            return now
        return None if self.is_ordered else now + self.startup + float(size) * self.per_byte
