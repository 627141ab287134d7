"""How a handler acts."""

from __future__ import annotations

import json
import sys
from dataclasses import dataclass
from typing import Any, Generic, Protocol, TypeVar

from . import _actions as op
from .dist import Dist
from .errors import Failure
from .params import Ask, Json
from .streams import Stream, derive

M = TypeVar("M")
T = TypeVar("T")

LP = int
"""The number of a logical process. They count from 0 in order of creation."""

_MAX_KINDS = 1 << 16


@dataclass
class Message(Generic[M]):
    """A message or a timer. The sender of a timer is the LP itself."""

    kind: str
    sender: LP
    payload: M


class Handler(Protocol[M]):
    """The behaviour of an LP, whose attributes are its state.

    It may also have start(self, c), which runs at time 0, and inspect(self), which returns what
    the debugger shows of it.
    """

    def handle(self, c: Context[M], m: Message[M], /) -> None:
        ...


class Timer:
    """A timer that has been set, for Context.cancel."""

    def __init__(self, payload: Any) -> None:
        self._payload = payload
        self._handle: int | None = None
        self._source: tuple[Dist, Stream] | None = None

    def inspect(self) -> str:
        return "a timer that is over" if self._handle is None else "a pending timer"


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


class _Pool(Generic[T]):
    """Keeps values under small handles."""

    def __init__(self) -> None:
        self.slots: dict[int, T] = {}
        self._unused: list[int] = []

    def keep(self, value: T) -> int:
        handle = self._unused.pop() if self._unused else len(self.slots)
        self.slots[handle] = value
        return handle

    def release(self, handle: int) -> T:
        self._unused.append(handle)
        return self.slots.pop(handle)


class Context(Generic[M]):
    """Computing and sending happen in the order of the calls; everything else takes effect at now."""

    def __init__(self, seed: int, quiet: bool, ask: Ask) -> None:
        self.now = 0.0
        """The simulated time at which the message arrived. The processor may get to it later."""
        self.lp: LP = 0
        """The LP whose handler is running."""
        self._seed, self._quiet, self._ask = seed, quiet, ask
        self._starting = False
        self._out = op.Actions()
        self._handlers: list[Handler[M]] = []
        self._names: list[tuple[str, int]] = []
        self._counts: dict[str, int] = {}
        self._kinds: list[str] = []
        self._kind_numbers: dict[str, int] = {}
        self._streams: dict[tuple[LP, str | None], Stream] = {}
        self._payloads: _Pool[M] = _Pool()
        self._timers: _Pool[Timer] = _Pool()

    def name(self, lp: LP) -> str:
        """An LP's name, such as "server[2]"."""
        name, index = self._names[lp]
        return name if self._counts[name] == 1 else f"{name}[{index}]"

    def compute(self, work: float) -> None:
        """Occupies the LP's processor for work × its factor. Later sends of this handler leave after it."""
        self._out.add(op.COMPUTE, value=work)

    def send(self, to: LP, kind: str, size: float, payload: M, *, delay: float = 0) -> None:
        """Sends size bytes once the work so far is done, with an extra delay. The payload is not copied."""
        self._out.add(op.SEND, to, self._kind(kind), self._payloads.keep(payload), delay, size)

    def post(self, sender: LP, to: LP, kind: str, size: float, payload: M) -> None:
        """Sends from any LP's node, at now, however busy the processors are, as a queueing network forwards."""
        self._out.add(op.POST, to, self._kind(kind), self._payloads.keep(payload), sender, size)

    def after(self, delay: float, kind: str, payload: M) -> Timer:
        """Sets a timer: the LP gets the message at now + delay, however busy its processor is."""
        timer = Timer(payload)
        timer._handle = self._timers.keep(timer)
        self._out.add(op.SET_TIMER, kind=self._kind(kind), handle=timer._handle, value=delay)
        return timer

    def every(self, interval: Dist, kind: str, payload: M) -> Timer:
        """Sets a timer that comes after each interval until cancelled. It draws from the stream named kind."""
        stream = self.stream(kind)
        timer = self.after(interval.sample(stream), kind, payload)
        timer._source = interval, stream
        return timer

    def cancel(self, timer: Timer | None) -> bool:
        """Drops a timer, and reports whether it was still pending."""
        if timer is None or timer._handle is None:
            return False
        self._timers.release(timer._handle)
        self._out.add(op.CANCEL_TIMER, handle=timer._handle)
        timer._handle, self._out.ends_batch = None, True
        return True

    def spawn(self, name: str, handler: Handler[M]) -> LP:
        """Creates an LP in mid-run. It gets no start, so send it a message."""
        lp = self._add(name, handler)
        self._out.add(op.SPAWN, lp, self._kind(name))
        return lp

    def move(self, lp: LP, beside: LP) -> None:
        """Puts an LP on the processor of another, at no cost, from its next event on."""
        self._out.add(op.MOVE, lp, handle=beside)

    def set_weight(self, lp: LP, weight: float) -> None:
        """Changes an LP's share under round_robin and sharing."""
        self._out.add(op.SET_WEIGHT, lp, value=weight)

    def set_priority(self, lp: LP, priority: float) -> None:
        """Changes the priority of an LP's jobs. The higher goes first."""
        self._out.add(op.SET_PRIORITY, lp, value=priority)

    def stop(self, reason: str) -> None:
        """Ends the run after this handler, with that stop_reason."""
        self._out.add(op.STOP, kind=self._kind(reason))
        self._out.ends_batch = True

    def progress(self) -> None:
        """Says that the model has advanced, so that a long instant is not taken for an endless loop."""
        self._out.add(op.PROGRESS)

    @property
    def random(self) -> Stream:
        """The random stream of the LP whose handler is running."""
        return self._stream(None)

    def stream(self, name: str) -> Stream:
        """Another stream of this LP, which draws from any other leave as it is. It may be kept."""
        return self._stream(name)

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

    def _stream(self, name: str | None) -> Stream:
        stream = self._streams.get((self.lp, name))
        if stream is None:
            key = derive(self._seed, "lp", *self._names[self.lp])
            stream = self._streams[self.lp, name] = Stream(key if name is None else derive(key, name))
        return stream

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

    def _handle(self, time: float, source: LP, target: LP, kind: int, handle: int, cause: int) -> None:
        self.now, self.lp, self._starting = time, target, cause == op.START
        handler = self._handlers[target]
        if cause == op.MESSAGE:
            handler.handle(self, Message(self._kinds[kind], source, self._payloads.release(handle)))
        elif cause == op.TIMER:
            timer = self._timers.slots[handle]
            if timer._source is None:
                self._timers.release(handle)._handle = None
            else:
                interval, stream = timer._source
                self._out.add(op.SET_TIMER, kind=kind, handle=handle, value=interval.sample(stream))
            handler.handle(self, Message(self._kinds[kind], source, timer._payload))
        elif start := getattr(handler, "start", None):
            start(self)
