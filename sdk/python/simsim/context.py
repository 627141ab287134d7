"""How a handler acts."""

from __future__ import annotations

import json
import math
import sys
from collections import deque
from dataclasses import dataclass, field
from heapq import heappush
from typing import TYPE_CHECKING, Any, Generic, Protocol, TypeVar

from . import _actions as op
from ._actions import COMPUTE, MESSAGE, SEND, SET_TIMER, TIMER, VACANT, Event, pack
from ._timing import Timing
from .dist import Dist
from .errors import Failure
from .params import Ask, Json
from .streams import Stream, derive

if TYPE_CHECKING:
    from ._supply import Supply
    from .process import Process
    from .waits import Wait

M = TypeVar("M")

LP = int
"""The number of a logical process. They count from 0 in order of creation."""

_MAX_KINDS = 1 << 16


@dataclass
class Message(Generic[M]):
    """A message or a timer. The sender of a timer is the LP itself."""

    kind: str
    sender: LP
    payload: M


@dataclass
class Unsent(Generic[M]):
    """A message that never left its node."""

    to: LP
    kind: str
    payload: M


@dataclass
class Loss(Generic[M]):
    """What a crash has taken from an LP."""

    jobs: int = 0
    """The number of its handlers that had run, but whose work had not ended."""
    unsent: list[Unsent[M]] = field(default_factory=list)
    timers: list[Message[M]] = field(default_factory=list)


@dataclass(frozen=True)
class Job:
    """Work and the messages behind it, for Context.withdraw."""

    _name: int


class Handler(Protocol[M]):
    """The behaviour of an LP, whose attributes are its state.

    It may also have start(self, c), which runs at time 0, and inspect(self), which returns what
    the debugger shows of it. Under hardware.faults, crash(self, c, lost) runs when its node crashes,
    with a Loss, and restart(self, c) when that is up again. A crash leaves the attributes alone.
    """

    def handle(self, c: Context[M], m: Message[M], /) -> None:
        ...


class Timer:
    """A timer that has been set, for Context.cancel."""

    _payload: Any = None
    _handle: int | None = None
    _order: int  # tells its entry in the agenda from that of an earlier timer with the same handle
    _ticks: _Ticks | None = None
    _is_wait = False  # a wait is its own timer, which ends it in place of calling a handler

    def inspect(self) -> str:
        return "a timer that is over" if self._handle is None else "a pending timer"


class _Ticks:
    """What makes a timer come again and again."""

    def __init__(self, interval: Dist, stream: Stream, now: float) -> None:
        self._interval, self._stream, self._began, self._count = interval, stream, now, 0

    def next_delay(self, now: float) -> float:
        """Counts a constant interval from the beginning, so that no rounding adds up."""
        interval = self._interval
        if interval.low != interval.high:
            return interval.sample(self._stream)
        self._count += 1
        return max(0.0, self._began + self._count * interval.low - now)


class Hardware:
    """Answers questions about the machine, during start or in a solver."""

    def __init__(self, ask: Ask) -> None:
        self._ask = ask

    def processor(self, lp: LP) -> dict[str, Json]:
        """The processor of an LP, with the keys of an entry of hardware.processors."""
        return dict(self._ask("processor", lp))

    def transfer(self, sender: LP, receiver: LP, size: float) -> float:
        """The time that a message takes on an otherwise empty network."""
        return float(self._ask("transfer", {"from": sender, "to": receiver, "size": size}))

    def caveats(self) -> list[str]:
        """Words what processor and transfer do not tell, such as jitter. A solver that gets any is not exact."""
        return list(self._ask("caveats", {}) or [])


class Context(Generic[M]):
    """Computing and sending happen in the order of the calls; everything else takes effect at now."""

    # CPython's quick way to attributes ends at 29 of them, unless they are slots.
    __slots__ = (
        "now", "lp", "_seed", "_quiet", "_ask", "_supply", "_starting", "_handlers", "_names", "_counts", "_kinds",
        "_kind_numbers", "_streams", "_own_streams", "_payloads", "_timers", "_free_payloads", "_free_timers", "_rows",
        "_agenda", "_until", "_order", "_timing", "_has_core", "_has_moved", "_ends_batch", "_jobs", "_losses", "_ready",
        "_is_computing", "_is_crashing", "__dict__", "__weakref__",
    )

    def __init__(self, seed: int, quiet: bool, ask: Ask, supply: Supply | None = None) -> None:
        self.now = 0.0
        """The simulated time at which the message arrived. The processor may get to it later."""
        self.lp: LP = 0
        """The LP whose handler is running."""
        self._seed, self._quiet, self._ask = seed, quiet, ask
        self._supply = supply
        self._starting = False
        self._handlers: list[Handler[M]] = []
        self._names: list[tuple[str, int]] = []
        self._counts: dict[str, int] = {}
        self._kinds: list[str] = []
        self._kind_numbers: dict[str, int] = {}
        self._streams: dict[tuple[LP, str], Stream] = {}
        self._own_streams: list[Stream | None] = []
        # Both are by handle.
        self._payloads: list[M] = []
        self._timers: list[Timer | None] = []
        self._free_payloads: list[int] = []
        self._free_timers: list[int] = []
        self._rows = bytearray()
        # A heap of the events that are known to come next, up to _until. See _loop.run.
        self._agenda: list[Event] = []
        self._until = -math.inf
        self._order = 0
        self._timing: Timing | None = None
        self._has_core = False  # this handler has computed, where processors have several cores
        self._has_moved = self._ends_batch = False
        self._jobs = 0
        self._losses: dict[LP, Loss[M]] = {}  # for the crash that follows
        # The processes that go on within this event, and whether one has begun to compute in it.
        self._ready: deque[Process[M]] = deque()
        self._is_computing = False
        self._is_crashing = False

    def name(self, lp: LP) -> str:
        """An LP's name, such as "server[2]"."""
        name, index = self._names[lp]
        return name if self._counts[name] == 1 else f"{name}[{index}]"

    def compute(self, work: float) -> None:
        """Occupies the LP's processor for work × its factor. Later sends of this handler leave after it."""
        self._rows += pack(COMPUTE, 0, 0, 0, work, 0.0)
        timing = self._timing
        if timing is None:
            self._until = -math.inf
            return
        processor = timing.processor[self.lp]
        start = timing.free[processor]
        if start < self.now:
            start = self.now
        timing.free[processor] = start + float(work) * timing.factor[processor]
        self._has_core = timing.cores is not None

    def send(self, to: LP, kind: str, size: float, payload: M, *, delay: float = 0) -> None:
        """Sends size bytes once the work so far is done, with an extra delay. The payload is not copied."""
        try:
            number = self._kind_numbers[kind]
        except KeyError:
            number = self._kind(kind)
        if self._free_payloads:
            handle = self._free_payloads.pop()
            self._payloads[handle] = payload
        else:
            handle = self._keep(payload)
        self._rows += pack(SEND, to, number, handle, delay, size)
        timing = self._timing
        if timing is None or to < 0 or to >= timing.lps:
            self._until = -math.inf
            return
        lp = self.lp
        processor = timing.processor[lp]
        arrival = timing.free[processor]
        if arrival < self.now:
            arrival = self.now
        if timing.processor[to] != processor:
            arrival += timing.startup
            if size:
                arrival += float(size) * timing.per_byte
            if timing.is_ordered:
                arrival = timing.in_order(lp, to, self.now, arrival)
        if delay:
            arrival += float(delay)
        if arrival < self._until:
            self._order = order = self._order + 1
            heappush(self._agenda, (arrival, order, lp, to, number, handle, MESSAGE))

    def post(self, sender: LP, to: LP, kind: str, size: float, payload: M) -> None:
        """Sends from any LP's node, at now, however busy the processors are, as a queueing network forwards."""
        number, handle = self._kind(kind), self._keep(payload)
        self._rows += pack(op.POST, to, number, handle, sender, size)
        timing = self._timing
        arrival = timing.posted(sender, to, self.now, size) if timing else None
        if arrival is None:
            self._lose_timing()
        elif arrival < self._until:
            self._order += 1
            heappush(self._agenda, (arrival, self._order, sender, to, number, handle, MESSAGE))

    def after(self, delay: float, kind: str, payload: M) -> Timer:
        """Sets a timer: the LP gets the message at now + delay, however busy its processor is."""
        timer = Timer()
        timer._payload = payload
        self._set(timer, delay, kind)
        return timer

    def _set(self, timer: Timer, delay: float, kind: str) -> None:
        try:
            number = self._kind_numbers[kind]
        except KeyError:
            number = self._kind(kind)
        free, lp = self._free_timers, self.lp
        if not free:
            free.append(len(self._timers))
            self._timers.append(None)
        handle = free.pop()
        self._rows += pack(SET_TIMER, 0, number, handle, delay, 0.0)
        self._timers[handle] = timer
        timer._handle = handle
        timer._order = self._order = order = self._order + 1
        heappush(self._agenda, (self.now + float(delay), order, lp, lp, number, handle, TIMER))

    def every(self, interval: Dist, kind: str, payload: M) -> Timer:
        """Sets a timer that comes after each interval until cancelled. It draws from the stream named kind."""
        ticks = _Ticks(interval, self.stream(kind), self.now)
        timer = self.after(ticks.next_delay(self.now), kind, payload)
        timer._ticks = ticks
        return timer

    def cancel(self, timer: Timer | None) -> bool:
        """Drops a timer, and reports whether it was still pending."""
        if timer is None or timer._handle is None:
            return False
        handle, timer._handle = timer._handle, None
        self._timers[handle] = None
        self._free_timers.append(handle)
        self._rows += pack(op.CANCEL_TIMER, 0, 0, handle, 0.0, 0.0)
        return True

    def begin_job(self) -> Job:
        """Names all the work and messages that this handler lists from here on; in a process, up to its next wait."""
        self._jobs += 1
        self._act(op.BEGIN_JOB, value=self._jobs)
        return Job(self._jobs)

    def withdraw(self, job: Job | None) -> None:
        """Takes what is left of a job off its processor, with its unsent messages. A process that waits for it goes on."""
        if job is not None:
            self._act(op.WITHDRAW, value=job._name)
            self._ends_batch = True
            self._lose_timing()

    def when(self, wait: Wait[Any], kind: str, payload: M) -> None:
        """Sends this LP a message when a wait, such as a pool's acquire, is over. It costs no time."""
        lp = self.lp
        wait._on_end(lambda _: self.post(lp, lp, kind, 0, payload))

    def spawn(self, name: str, handler: Handler[M]) -> LP:
        """Creates an LP in mid-run. It gets no start, so send it a message."""
        lp = self._add(name, handler)
        self._act(op.SPAWN, lp, self._kind(name))
        self._lose_timing()
        return lp

    def move(self, lp: LP, beside: LP) -> None:
        """Puts an LP on the processor of another, at no cost, from its next event on."""
        self._act(op.MOVE, lp, handle=beside)
        self._has_moved = True
        self._lose_timing()

    def set_weight(self, lp: LP, weight: float) -> None:
        """Changes an LP's share under round_robin and sharing."""
        self._act(op.SET_WEIGHT, lp, value=weight)

    def set_priority(self, lp: LP, priority: float) -> None:
        """Changes the priority of an LP's jobs. The higher goes first."""
        self._act(op.SET_PRIORITY, lp, value=priority)

    def stop(self, reason: str) -> None:
        """Ends the run after this handler, with that stop_reason."""
        self._act(op.STOP, kind=self._kind(reason))
        self._ends_batch = True
        self._lose_timing()

    def progress(self) -> None:
        """Says that the model has advanced, so that a long instant is not taken for an endless loop."""
        self._rows += pack(op.PROGRESS, 0, 0, 0, 0.0, 0.0)

    @property
    def random(self) -> Stream:
        """The random stream of the LP whose handler is running."""
        stream = self._own_streams[self.lp]
        if stream is None:
            stream = self._own_streams[self.lp] = self._new_stream(self._key())
        return stream

    def stream(self, name: str) -> Stream:
        """Another stream of this LP, which draws from any other leave as it is. It may be kept."""
        stream = self._streams.get((self.lp, name))
        if stream is None:
            stream = self._streams[self.lp, name] = self._new_stream(derive(self._key(), name))
        return stream

    @property
    def hardware(self) -> Hardware:
        """The machine as the run begins. Only start may ask."""
        if not self._starting:
            raise Failure("only start may ask about the hardware")
        return Hardware(self._ask)

    def log(self, message: str) -> None:
        """Writes a line to the host's log, with the simulated time and the LP."""
        if not self._quiet:
            entry = {"@level": "info", "@message": str(message), "time": self.now, "lp": self.name(self.lp)}
            print(json.dumps(entry), file=sys.stderr, flush=True)

    def _new_stream(self, key: int) -> Stream:
        stream = Stream(key)
        stream._supply = self._supply
        return stream

    def _key(self) -> int:
        return derive(self._seed, "lp", *self._names[self.lp])

    def _act(self, code: int, lp: LP = 0, kind: int = 0, handle: int = 0, value: float = 0) -> None:
        """Lists a rare action. On hardware that has no Timing, it may bring another event forward."""
        self._rows += pack(code, lp, kind, handle, value, 0.0)
        if self._timing is None:
            self._until = -math.inf

    def _lose_timing(self) -> None:
        self._timing, self._until = None, -math.inf

    def _keep(self, payload: M) -> int:
        if not self._free_payloads:
            self._payloads.append(payload)
            return len(self._payloads) - 1
        handle = self._free_payloads.pop()
        self._payloads[handle] = payload
        return handle

    def _take(self, handle: int) -> M:
        payload, self._payloads[handle] = self._payloads[handle], VACANT
        self._free_payloads.append(handle)
        return payload

    def _kind(self, name: str) -> int:
        number = self._kind_numbers.get(name)
        if number is None:
            if not isinstance(name, str):
                raise TypeError(f"a kind is a str, not {name!r}")
            if len(self._kinds) == _MAX_KINDS:
                raise Failure(f"it uses more than {_MAX_KINDS} kinds of message; put what varies in the payload")
            name.encode()  # protobuf would refuse a lone surrogate later, with no handler to blame
            number = self._kind_numbers[name] = len(self._kinds)
            self._kinds.append(name)
        return number

    def _add(self, name: str, handler: Handler[M]) -> LP:
        if isinstance(handler, type) or not callable(getattr(handler, "handle", None)):
            raise TypeError(f"an LP needs an object with a method handle(self, c, m), not {handler!r}")
        index = self._counts.get(name, 0)
        self._counts[name] = index + 1
        self._names.append((name, index))
        self._handlers.append(handler)
        self._own_streams.append(None)
        return len(self._handlers) - 1
