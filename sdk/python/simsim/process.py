"""The sequential style: an LP as a generator or an async function that waits as a thread would."""

from __future__ import annotations

import os
from collections import deque
from collections.abc import Callable, Coroutine, Generator
from types import CoroutineType, GeneratorType
from typing import TYPE_CHECKING, Any, Generic, TypeVar

from ._actions import COMPUTED
from ._loop import resume_ready
from .context import LP, Context, Loss, Message
from .errors import Failure, Interrupted
from .streams import Stream
from .waits import Several, Sleep, Wait

M = TypeVar("M")

Steps = Generator[Any, Any, Any]
"""The return type of a process that is a generator."""

Body = Callable[..., Steps | Coroutine[Any, Any, Any]]
"""A generator function or an async function, whose first argument is its Process."""

_WOKEN = "(woken)"
_ROUTINES = GeneratorType, CoroutineType


class _Work(Wait[None]):
    _what = "computing"


class _Receipt(Wait[Any]):
    def __init__(self, receivers: dict[_Receipt, None], kinds: tuple[str, ...]) -> None:
        self._receivers, self.kinds = receivers, kinds
        receivers[self] = None

    def inspect(self) -> str:
        return super().inspect() if self not in self._receivers else f"receiving {', '.join(self.kinds)}".strip()

    def _withdraw(self) -> None:
        del self._receivers[self]


class _Join(Wait[Any]):
    _what = "waiting for a process"


class Process(Generic[M]):
    """One thread of an LP. It has every method of Context, and those below.

    Yield or await what compute, sleep, receive, any and all return, or another Process for its result.
    """

    value: Any = None
    """What its function returned."""
    done = False
    _shown: object = None
    _joins: tuple[_Join, ...] = ()

    def __init__(self, owner: Sequential[M], context: Context[M], body: Body, arguments: tuple[Any, ...]) -> None:
        self._owner, self.context, self.lp = owner, context, context.lp
        self.random: Stream = context._own_streams[self.lp] or context.random
        """The LP's stream, which its processes share."""
        self._wait: Wait[Any] | None = None
        self._interrupts: tuple[Interrupted, ...] = ()
        self._routine = body(self, *arguments)
        if not isinstance(self._routine, _ROUTINES):
            raise TypeError(f"{getattr(body, '__name__', body)} never waits; a process is a function with yield, or async")
        owner._processes[self] = None
        context._ready.append(self)

    if TYPE_CHECKING:
        def __getattr__(self, name: str) -> Any:
            ...

    def __await__(self) -> Generator[Wait[Any], Any, Any]:
        return (yield self.ended())

    @property
    def now(self) -> float:
        return self.context.now

    def send(self, to: LP, kind: str, size: float, payload: M, *, delay: float = 0) -> None:
        """Sends, and goes on at once."""
        self.context.send(to, kind, size, payload, delay=delay)

    def stop(self, reason: str) -> None:
        """Ends the run at the next wait, with that stop_reason."""
        self.context.stop(reason)

    def sleep(self, duration: float) -> Wait[None]:
        """Ends after that much simulated time, and leaves the processor free."""
        wait = Sleep()
        wait._context = context = self.context
        context._set(wait, duration, "(slept)")
        return wait

    def compute(self, work: float) -> Wait[None]:
        """Ends when the LP's processor has done the work."""
        wait, context = _Work(), self.context
        if work == 0:
            wait.done = True
        else:
            context.compute(work)
            context.send(self.lp, COMPUTED, 0, wait)  # type: ignore[arg-type]
            context._is_computing = True
        return wait

    def receive(self, *kinds: str, timeout: float | None = None) -> Wait[Message[M] | None]:
        """Ends with a message or timer of one of these kinds, or of any if none is given; with None after the timeout.

        Others stay in the LP's mailbox, in their order of arrival.
        """
        mailbox = self._owner._mailbox
        for i, message in enumerate(mailbox):
            if not kinds or message.kind in kinds:
                del mailbox[i]
                found: Wait[Message[M] | None] = Wait()
                found.done, found.value = True, message
                return found
        wait = _Receipt(self._owner._receivers, kinds)
        if timeout is not None:
            wait._limit(self.context, timeout)
        return wait

    def any(self, *waits: Wait[Any] | Process[M]) -> Wait[list[Wait[Any]]]:
        """Ends with the first of them, and cancels the others, though a process goes on. Its value lists those done."""
        if not waits:
            raise Failure("it waits for any of nothing")
        return Several([_as_wait(wait) for wait in waits], 1)

    def all(self, *waits: Wait[Any] | Process[M]) -> Wait[list[Wait[Any]]]:
        """Ends with the last of them."""
        return Several([_as_wait(wait) for wait in waits], len(waits))

    def fork(self, body: Body, *arguments: Any) -> Process[M]:
        """Starts body(process, *arguments) on this LP, as soon as this process waits. It shares the mailbox."""
        if self.context.lp != self.lp:
            raise Failure("it forks from a process of another LP")
        return Process(self._owner, self.context, body, arguments)

    def ended(self) -> Wait[Any]:
        """Ends when this process has returned, with its value."""
        wait = _Join()
        if self.done:
            wait._end(self.value)
        else:
            self._joins = (*(join for join in self._joins if not join._is_cancelled), wait)
        return wait

    def interrupt(self, cause: object = None) -> None:
        """Cancels what this process waits for, and raises Interrupted in it. Any LP may call it.

        If that wait is over already, the next one is interrupted. A process that has returned is left alone.
        """
        if self.done:
            return
        self._interrupts += (Interrupted(cause),)
        wait = self._wait
        if wait is not None and len(self._interrupts) == 1 and not wait.done:  # else it has been woken already
            wait.cancel()
            self._wake()

    @property
    def waiting(self) -> int:
        """The number of messages in the mailbox."""
        return len(self._owner._mailbox)

    @property
    def restarts(self) -> int:
        """How often a crash of the LP's node has made its function begin again."""
        return self._owner._restarts

    def show(self, state: object) -> None:
        """Gives the debugger something to show as this process's state, in place of its variables."""
        self._shown = state

    def inspect(self) -> dict[str, object]:
        frame = getattr(self._routine, "gi_frame", None) or getattr(self._routine, "cr_frame", None)
        if frame is None:
            return {"status": "returned"}
        state = self._shown
        if state is None:
            state = {name: value for name, value in frame.f_locals.items() if value is not self and not callable(value)}
        at = f"{os.path.basename(frame.f_code.co_filename)}:{frame.f_lineno}"
        return {"status": self._wait.inspect() if self._wait else "ready", "at": at, "state": state}

    def _wake(self) -> None:
        if self.context.lp == self.lp:
            self.context._ready.append(self)
        else:
            self._wake_by_event()

    def _wake_by_event(self) -> None:
        self.context.post(self.lp, self.lp, _WOKEN, 0, self)  # type: ignore[arg-type]

    def _resume(self) -> None:
        """Runs the function up to a wait that is not over yet."""
        routine, wait = self._routine, self._wait
        self._wait = None
        try:
            while True:
                if wait is None:
                    wait = routine.send(None)
                elif wait.done:
                    wait = routine.send(wait.value)
                else:
                    interruption, self._interrupts = self._interrupts[0], self._interrupts[1:]
                    wait = routine.throw(interruption)
                if not isinstance(wait, Wait):
                    wait = _as_wait(wait)
                if wait.done:
                    continue
                if self._interrupts:
                    wait.cancel()
                    continue
                if wait._is_cancelled or wait._then or wait._process:
                    wait._check_unclaimed()
                self._wait, wait._process = wait, self
                return
        except StopIteration as end:
            self.done, self.value = True, end.value
        del self._owner._processes[self]
        for join in self._joins:
            if not join._is_cancelled:
                join._end(self.value)


def _delegate(name: str) -> property:
    return property(lambda process: getattr(process.context, name), doc=getattr(Context, name).__doc__)


# A __getattr__ would do the same, but would slow every attribute of every process.
for _name in dir(Context):
    if not _name.startswith("_") and _name not in ("random", "lp") and not hasattr(Process, _name):
        setattr(Process, _name, _delegate(_name))


def _as_wait(thing: object) -> Wait[Any]:
    if isinstance(thing, Wait):
        return thing
    if isinstance(thing, Process):
        return thing.ended()
    advice = "write yield from to call a generator" if isinstance(thing, GeneratorType) else "yield what sleep or receive returns"
    raise Failure(f"a process cannot wait for a value of type {type(thing).__name__}; {advice}")


class Sequential(Generic[M]):
    """A handler that runs body(process, *arguments), from time 0 or, if spawned, from its first message.

    Messages that arrive after all of its processes have returned are dropped. A crash of its node ends
    them, and it begins again at the restart.
    """

    def __init__(self, body: Body, *arguments: Any) -> None:
        self._body, self._arguments = body, arguments
        self.process: Process[M] | None = None
        """Its first process, once that has begun, for another to interrupt or wait for."""
        # Dicts serve as sets that keep their order.
        self._processes: dict[Process[M], None] = {}
        self._receivers: dict[_Receipt, None] = {}
        self._mailbox: deque[Message[M]] = deque()
        self._restarts = 0

    def start(self, c: Context[M]) -> None:
        if self.process is not None:
            raise Failure("it shares its handler with another LP; make a Sequential for each")
        self.process = Process(self, c, self._body, self._arguments)
        resume_ready(c)

    def handle(self, c: Context[M], m: Message[Any]) -> None:
        if self.process is None:
            self.start(c)
        if m.kind == COMPUTED:
            if not m.payload._is_cancelled:
                m.payload._end(None)
        elif m.kind == _WOKEN:
            c._ready.append(m.payload)
        else:
            self._deliver(m)
        resume_ready(c)

    @property
    def _wants_restart(self) -> bool:
        return bool(self._processes)

    def crash(self, c: Context[M], lost: Loss[M]) -> None:
        """All give up their waits before any finally clause runs, or one could be handed what another releases."""
        killed, self._processes = list(self._processes), {}
        for process in killed:
            process.done = True
        for process in reversed(killed):
            if process._wait is not None:
                process._wait.cancel()
        c._is_crashing = True
        for process in killed:
            process._routine.close()
        c._is_crashing = False
        for process in killed:
            for join in process._joins:
                if not join._is_cancelled:
                    join._end(None)
        self._receivers, self._mailbox = {}, deque()
        c._ready.clear()
        c._is_computing = False

    def restart(self, c: Context[M]) -> None:
        if self.process is None:  # it was spawned, and still begins at its first message
            return
        self._restarts += 1
        self.process = None
        self.start(c)

    def _deliver(self, m: Message[M]) -> None:
        for receipt in self._receivers:
            if not receipt.kinds or m.kind in receipt.kinds:
                del self._receivers[receipt]
                receipt._end(m)
                return
        if self._processes:
            self._mailbox.append(m)

    def inspect(self) -> dict[str, object]:
        if self.process is None:
            return {"status": "not started"}
        forks = [process for process in self._processes if process is not self.process]
        return self.process.inspect() | {"mailbox": self._mailbox} | ({"forks": forks} if forks else {})
