"""How a handler acts."""

from __future__ import annotations

import json
import math
import sys
from collections import deque
from dataclasses import dataclass, field
from heapq import heappop, heappush
from time import monotonic
from typing import TYPE_CHECKING, Any, Generic, Protocol, TypeVar

from . import _actions as op
from ._actions import COMPUTE, EVENT, MESSAGE, SEND, SET_TIMER, START, TIMER, Event, pack
from ._timing import Timing
from .dist import Dist
from .errors import Failure
from .params import Ask, Json
from .streams import Stream, derive

if TYPE_CHECKING:
    from .process import Process
    from .waits import Wait

M = TypeVar("M")

LP = int
"""The number of a logical process. They count from 0 in order of creation."""

_MAX_KINDS = 1 << 16
_SLICE = 0.1  # seconds after which a batch is cut short, so as not to seem hung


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

    def __init__(self, seed: int, quiet: bool, ask: Ask) -> None:
        self.now = 0.0
        """The simulated time at which the message arrived. The processor may get to it later."""
        self.lp: LP = 0
        """The LP whose handler is running."""
        self._seed, self._quiet, self._ask = seed, quiet, ask
        self._starting = False
        self._handlers: list[Handler[M]] = []
        self._names: list[tuple[str, int]] = []
        self._counts: dict[str, int] = {}
        self._kinds: list[str] = []
        self._kind_numbers: dict[str, int] = {}
        self._streams: dict[tuple[LP, str], Stream] = {}
        self._own_streams: dict[LP, Stream] = {}
        self._payloads: dict[int, M] = {}
        self._timers: dict[int, Timer] = {}
        self._free_payloads: list[int] = []
        self._free_timers: list[int] = []
        self._rows: list[bytes] = []
        # A heap of the events that are known to come next, up to _until. See _run.
        self._agenda: list[Event] = []
        self._until = -math.inf
        self._order = 0
        self._timing: Timing | None = None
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
        self._rows.append(pack(COMPUTE, 0, 0, 0, work, 0))
        if self._timing is None:
            self._until = -math.inf
        else:
            self._timing.compute(self.lp, self.now, work)

    def send(self, to: LP, kind: str, size: float, payload: M, *, delay: float = 0) -> None:
        """Sends size bytes once the work so far is done, with an extra delay. The payload is not copied."""
        number = self._kind_numbers.get(kind)
        if number is None:
            number = self._kind(kind)
        handle = self._keep(payload)
        self._rows.append(pack(SEND, to, number, handle, delay, size))
        timing = self._timing
        if timing is None or not 0 <= to < timing.lps:
            self._until = -math.inf
            return
        arrival = timing.arrival(self.lp, to, self.now, size) + float(delay)
        if arrival < self._until:
            self._order = order = self._order + 1
            heappush(self._agenda, (arrival, order, self.lp, to, number, handle, MESSAGE))

    def post(self, sender: LP, to: LP, kind: str, size: float, payload: M) -> None:
        """Sends from any LP's node, at now, however busy the processors are, as a queueing network forwards."""
        number, handle = self._kind(kind), self._keep(payload)
        self._rows.append(pack(op.POST, to, number, handle, sender, size))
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
        number = self._kind_numbers.get(kind)
        if number is None:
            number = self._kind(kind)
        free, lp = self._free_timers, self.lp
        handle = free[-1] if free else len(self._timers)
        self._rows.append(pack(SET_TIMER, 0, number, handle, delay, 0))
        if free:
            free.pop()
        self._timers[handle], timer._handle = timer, handle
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
        del self._timers[handle]
        self._free_timers.append(handle)
        self._rows.append(pack(op.CANCEL_TIMER, 0, 0, handle, 0, 0))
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
        self._rows.append(pack(op.PROGRESS, 0, 0, 0, 0, 0))

    @property
    def random(self) -> Stream:
        """The random stream of the LP whose handler is running."""
        try:
            return self._own_streams[self.lp]
        except KeyError:
            return self._own_streams.setdefault(self.lp, Stream(self._key()))

    def stream(self, name: str) -> Stream:
        """Another stream of this LP, which draws from any other leave as it is. It may be kept."""
        stream = self._streams.get((self.lp, name))
        if stream is None:
            stream = self._streams[self.lp, name] = Stream(derive(self._key(), name))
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

    def _key(self) -> int:
        return derive(self._seed, "lp", *self._names[self.lp])

    def _act(self, code: int, lp: LP = 0, kind: int = 0, handle: int = 0, value: float = 0) -> None:
        """Lists a rare action. On hardware that has no Timing, it may bring another event forward."""
        self._rows.append(pack(code, lp, kind, handle, value, 0))
        if self._timing is None:
            self._until = -math.inf

    def _lose_timing(self) -> None:
        self._timing, self._until = None, -math.inf

    def _keep(self, payload: M) -> int:
        handle = self._free_payloads.pop() if self._free_payloads else len(self._payloads)
        self._payloads[handle] = payload
        return handle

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
        return len(self._handlers) - 1

    def _run(self, agenda: list[Event], certain: int, most: int, until: float, rows: list[bytes]) -> None:
        """Handles events in order, and lists each with its actions in rows.

        The host's events have orders below 0, and the first certain of them are due in any case. The
        rest, and those that handlers add, are due only before _until, which an action of unknown
        effect brings down to -inf. A host that gives -inf itself wants the end at a cancelled timer.
        """
        runs_ahead = until > -math.inf
        self._agenda, self._until, self._rows, self._ends_batch = agenda, until, rows, False
        first_uncertain, last_earlier = certain - len(agenda), self._order
        handlers, kinds, timers, payloads = self._handlers, self._kinds, self._timers, self._payloads
        free_timers, free_payloads = self._free_timers, self._free_payloads
        handled, next_look, began = 0, 1, monotonic() if most > 1 else 0
        while agenda:
            time, order, source, target, kind, handle, cause = heappop(agenda)
            if not time < self._until and (order >= first_uncertain or self._ends_batch):
                return
            if cause == TIMER:
                timer = timers.get(handle)
                if timer is None or (timer._order != order if order > 0 else timer._order > last_earlier):
                    if runs_ahead:
                        continue
                    return
            self.now, self.lp = time, target
            rows.append(pack(EVENT, target, kind, handle, time, 0))
            if cause == MESSAGE:
                free_payloads.append(handle)
                handlers[target].handle(self, Message(kinds[kind], source, payloads.pop(handle)))
            elif cause != TIMER:
                self._handle_rare(handlers[target], cause, source, kind, handle)
            else:
                assert timer is not None
                if timer._ticks is None:
                    del timers[handle]
                    free_timers.append(handle)
                    timer._handle = None
                else:
                    delay = timer._ticks.next_delay(time)
                    rows.append(pack(SET_TIMER, 0, kind, handle, delay, 0))
                    timer._order = self._order = order = self._order + 1
                    heappush(agenda, (time + delay, order, target, target, kind, handle, TIMER))
                if timer._is_wait:
                    timer._expire()  # type: ignore[attr-defined]
                    if self._ready or self._is_computing:
                        self._resume_ready()
                else:
                    handlers[target].handle(self, Message(kinds[kind], source, timer._payload))
            handled += 1
            if handled >= next_look:
                if handled == most:
                    return
                spent = monotonic() - began
                if spent > _SLICE:
                    return
                # The clock is dear, so it is read once in 32 events while they take under a millisecond each.
                next_look = min(most, handled + (min(handled, 32) if spent < handled / 1000 else 1))

    def _handle_rare(self, handler: Handler[M], cause: int, source: LP, kind: int, handle: int) -> None:
        fate, cause = divmod(cause, op.FATE_STEP)
        if cause == START:
            self._start(handler)
        elif cause == op.CRASH:
            self._crash(handler, jobs=handle)
        elif cause == op.RESTART:
            handler.restart(self)  # type: ignore[attr-defined]
        elif cause == TIMER:
            timer = self._timers.pop(handle)
            self._free_timers.append(handle)
            timer._handle = None
            if fate == op.WIPED and not timer._is_wait:
                self._losses.setdefault(source, Loss()).timers.append(Message(self._kinds[kind], source, timer._payload))
        else:
            self._meet_fate(handler, fate, Message(self._kinds[kind], source, self._payloads[handle]), handle)

    def _meet_fate(self, handler: Handler[M], fate: int, m: Message[M], handle: int) -> None:
        if fate != op.DUPLICATED:
            del self._payloads[handle]
            self._free_payloads.append(handle)
        if fate == op.DUPLICATED or (fate == op.WITHDRAWN and m.kind == op.COMPUTED):
            handler.handle(self, m)
        elif fate == op.WIPED:
            self._losses.setdefault(m.sender, Loss()).unsent.append(Unsent(self.lp, m.kind, m.payload))

    def _crash(self, handler: Handler[M], jobs: int) -> None:
        lost = self._losses.pop(self.lp, Loss())
        lost.jobs = jobs
        if getattr(handler, "_wants_restart", callable(getattr(handler, "restart", None))):
            self._act(op.AWAIT_RESTART)
        if callable(crash := getattr(handler, "crash", None)):
            crash(self, lost)

    def _start(self, handler: Handler[M]) -> None:
        if start := getattr(handler, "start", None):
            self._starting = True
            start(self)
            self._starting = False

    def _resume_ready(self) -> None:
        """Those behind a process that computes get an event of their own, or their actions would wait for its work."""
        ready = self._ready
        while ready:
            if self._is_computing:
                ready.popleft()._wake_by_event()
            else:
                ready.popleft()._resume()
        self._is_computing = False
