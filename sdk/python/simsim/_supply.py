"""Blocks of random numbers from the host, which works them out a hundred times as fast as Python does."""

from __future__ import annotations

import os
import struct
import threading
from array import array
from collections.abc import Callable

from .streams import Stream

_ROW = struct.Struct("<16sQ")  # a stream's state, and how many numbers it wants
_TRIP = 64  # the draws in Python that cost as much as a question
_FEW = 8  # a stream that has drawn no more may never draw again
# A stream's blocks grow up to its share of the budget. The least share takes less memory than the stream itself.
_BUDGET, _LEAST_SHARE, _MOST_SHARE = 1 << 18, 256, 8192


class Supply:
    """Refills all the streams that have run dry with one question, once they have drawn enough for that to pay.

    Until then each works out its own numbers, which are the same.
    """

    def __init__(self, ask: Callable[[bytes], bytes]) -> None:
        self._ask = ask
        self._dry: list[Stream] = []
        self._draws = self._streams = 0
        self._process = os.getpid()
        self.thread: int | None = None
        """The thread whose reply the host is waiting for. A model's other threads and processes must not ask."""

    def note_draw(self, stream: Stream) -> None:
        """Hears of a number that a stream has worked out itself."""
        if self.thread != threading.get_ident():
            return
        stream._drawn += 1
        if stream._drawn < _FEW:
            return
        if stream._drawn == _FEW:
            self._streams += stream._block == 0
            self._dry.append(stream)
        self._draws += 1
        if self._draws >= _TRIP:
            self._draws = 0
            if self._process == os.getpid():
                self._refill()

    def _refill(self) -> None:
        dry, self._dry = self._dry, []
        most = max(_LEAST_SHARE, min(_MOST_SHARE, _BUDGET // self._streams))
        for stream in dry:
            stream._block = min(most, 8 * (stream._block + stream._drawn))
        thread, self.thread = self.thread, None  # a finaliser may draw at any moment
        states = [stream._state for stream in dry]
        answer = self._ask(b"".join(_ROW.pack(stream._state.to_bytes(16, "little"), stream._block) for stream in dry))
        self.thread = thread
        start = 0
        for stream, state in zip(dry, states):
            end = start + 16 + 8 * stream._block
            if stream._state == state:
                stream._state = int.from_bytes(answer[start:start + 16], "little")
                numbers = array("Q", answer[start + 16:end])
                numbers.reverse()
                stream._numbers = reversed(numbers)  # unlike iter, it tells how many are left
            stream._drawn, start = _FEW - 1, end
