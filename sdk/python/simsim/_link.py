"""The two ways in which a session travels: gRPC, and a ring in shared memory.

Each receives a Request, the bytes of packed events, or None once the host has finished.
"""

from __future__ import annotations

import mmap
import os
import stat
import threading
from collections.abc import Callable, Iterator
from time import monotonic

from . import simsim_pb2 as wire
from .params import Json

# One direction of the ring, in bytes.
_SLOT = 1 << 20
_DATA, _SLEEPING, _TOKEN = 8, _SLOT - 128, _SLOT - 64
_CAPACITY = _SLEEPING - _DATA
# The indexes of the 32-bit words.
_IN_SEQUENCE, _IN_HEADER, _IN_SLEEPING = 0, 1, _SLEEPING // 4
_OUT_SEQUENCE, _OUT_HEADER, _OUT_SLEEPING = _SLOT // 4, _SLOT // 4 + 1, (_SLOT + _SLEEPING) // 4
_LENGTH, _MORE, _PACKED, _SPIN = (1 << 24) - 1, 1 << 24, 1 << 25, 1 << 26
_SPINS = range(5000)  # about 200 µs
_SPIN_TIME = 200e-6


class GRPCLink:
    def __init__(self, requests: Iterator[wire.Request], send: Callable[[wire.Reply], None]) -> None:
        self._requests, self.send = requests, send

    def receive(self) -> wire.Request | bytes | None:
        request = next(self._requests, None)
        if request is not None and request.call.method == "packed":
            return bytes(request.call.json)
        return request

    def send_packed(self, rows: bytearray) -> None:
        self.send(wire.Reply(answer=wire.Answer(json=bytes(rows))))


class RingLink:
    def __init__(self, memory: mmap.mmap, socket: int, yields: bool) -> None:
        self._memory, self._socket = memory, socket
        self._words = memoryview(memory).cast("I")
        self._sent = self._received = 0
        self._spins = False
        self.yields = yields and hasattr(os, "sched_yield")
        # Python has no atomic operations. On x86, stores keep their order and taking a lock makes
        # them visible. Elsewhere only a system call can be relied on for both.
        self.rings_always = os.uname().machine not in ("x86_64", "amd64")
        self._fence = threading.Lock()

    @staticmethod
    def accept(offer: Json, yields: bool) -> RingLink | None:
        """Leaves the files alone unless they are the ring: a script that started us may have replaced them."""
        if not offer:
            return None
        token, file, socket = offer["token"].encode(), offer["memory"], offer["socket"]
        try:
            if os.pread(file, len(token), _TOKEN) != token or not stat.S_ISSOCK(os.fstat(socket).st_mode):
                return None
            memory = mmap.mmap(file, 2 * _SLOT)
        except OSError:
            return None
        os.close(file)
        os.set_inheritable(socket, False)
        return RingLink(memory, socket, yields)

    def receive(self) -> wire.Request | bytes | None:
        parts: list[bytes] = []
        while (header := self._await()) is not None:
            message = self._memory[_DATA:_DATA + (header & _LENGTH)]
            if header & _MORE:
                parts.append(message)
                self._put(b"", 0)
                continue
            if parts:
                message = b"".join([*parts, message])
            return message if header & _PACKED else wire.Request.FromString(message)
        return None

    def send(self, reply: wire.Reply) -> None:
        self._send(reply.SerializeToString(), 0)

    def send_packed(self, rows: bytearray) -> None:
        self._send(rows, _PACKED)

    def _send(self, message: bytes | bytearray, flags: int) -> None:
        at = 0
        while len(message) - at > _CAPACITY:
            self._put(message[at:at + _CAPACITY], _MORE)
            at += _CAPACITY
            if self._await() is None:
                return
        self._put(message[at:] if at else message, flags)

    def _put(self, part: bytes | bytearray, flags: int) -> None:
        words = self._words
        self._memory[_SLOT + _DATA:_SLOT + _DATA + len(part)] = part
        words[_OUT_HEADER] = len(part) | flags
        words[_OUT_SEQUENCE] = self._sent = (self._sent + 1) & 0xFFFFFFFF
        with self._fence:
            is_asleep = words[_OUT_SLEEPING]
        if is_asleep or self.rings_always:
            try:
                os.write(self._socket, b"\0")
            except OSError:
                pass  # the host has gone, as the next wait tells

    def _await(self) -> int | None:
        """Returns the header of the next part."""
        words = self._words
        self._received = wanted = (self._received + 1) & 0xFFFFFFFF
        has_arrived = self._spins and self._spin(wanted)
        if not has_arrived and not self._sleep(wanted):
            return None
        header = words[_IN_HEADER]
        self._spins = header & _SPIN != 0 and not self.rings_always
        return header

    def _spin(self, wanted: int) -> bool:
        """Polls for a while. A yield gives this core to the host, if that is waiting for it."""
        words = self._words
        if not self.yields:
            return any(words[_IN_SEQUENCE] == wanted for _ in _SPINS)
        end = monotonic() + _SPIN_TIME
        while words[_IN_SEQUENCE] != wanted:
            os.sched_yield()
            if monotonic() > end:
                return False
        return True

    def _sleep(self, wanted: int) -> bool:
        words = self._words
        try:
            if self.rings_always:
                return bool(os.read(self._socket, 1))
            words[_IN_SLEEPING] = 1
            with self._fence:
                while words[_IN_SEQUENCE] != wanted:
                    if not os.read(self._socket, 64):
                        return False
        except OSError:
            return False
        words[_IN_SLEEPING] = 0
        return True
