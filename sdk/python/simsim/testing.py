"""Test one handler's actions in this process, or run a whole model through simsim."""

from __future__ import annotations

import math
import os
from dataclasses import dataclass
from typing import Any, Generic, TypeVar

from . import _actions as op
from . import _loop, notebook
from .context import LP, Context, Handler
from .errors import Failure
from .params import Json

M = TypeVar("M")


def run(config: str | os.PathLike[str], *settings: str) -> dict[str, Json]:
    """Returns what simsim run --json prints. Each setting is PATH=VALUE. A failed run raises Failure."""
    return notebook.run(config, set=settings).json


@dataclass
class Action:
    """One thing that a handler did, named after the method of Context. Unused fields keep their defaults."""

    op: str
    lp: LP = 0
    kind: str = ""
    work: float = 0
    size: float = 0
    delay: float = 0
    value: float = 0
    sender: LP = 0
    beside: LP = 0
    payload: Any = None


def _no_host(method: str, argument: Json) -> Json:
    raise Failure("a Probe has no hardware to ask about")


class Probe(Generic[M]):
    """Calls one handler as LP 0, and returns its actions rather than carrying them out."""

    def __init__(self, handler: Handler[M], seed: int = 1) -> None:
        self.now = 0.0
        """The simulated time that the handler sees."""
        self._context: Context[M] = Context(seed, False, _no_host)
        self._context._add("lp", handler)
        self._timers: dict[int, tuple[float, Action]] = {}

    def start(self) -> list[Action]:
        return self._handle(0, 0, 0, op.START)

    def deliver(self, kind: str, sender: LP, payload: M) -> list[Action]:
        return self._handle(sender, self._context._kind(kind), self._context._keep(payload), op.MESSAGE)

    def fire(self) -> list[Action]:
        """Delivers the earliest pending timer, and moves now up to it."""
        if not self._timers:
            raise Failure("no timer is pending")
        handle = min(self._timers, key=lambda pending: self._timers[pending][0])
        due, timer = self._timers.pop(handle)
        self.now = max(self.now, due)
        return self._handle(0, self._context._kind(timer.kind), handle, op.TIMER)

    def _handle(self, sender: LP, kind: int, handle: int, cause: int) -> list[Action]:
        event = (self.now, -1, sender, 0, kind, handle, cause)
        rows = bytearray()
        _loop.run(self._context, [event], 1, 1, -math.inf, rows)
        return [self._translate(*row) for row in op.ROW.iter_unpack(rows[op.ROW.size:])]

    def _translate(self, code: int, lp: LP, kind: int, handle: int, value: float, size: float) -> Action:
        kinds = self._context._kinds
        match code:
            case op.COMPUTE:
                return Action("compute", work=value)
            case op.SEND:
                return Action("send", lp, kinds[kind], size=size, delay=value, payload=self._context._take(handle))
            case op.POST:
                payload = self._context._take(handle)
                return Action("post", lp, kinds[kind], size=size, sender=int(value), payload=payload)
            case op.SET_TIMER:
                timer = self._context._timers[handle]
                action = Action("after", kind=kinds[kind], delay=value, payload=timer._payload if timer else None)
                self._timers[handle] = self.now + value, action
                return action
            case op.CANCEL_TIMER:
                _, cancelled = self._timers.pop(handle)
                return Action("cancel", kind=cancelled.kind, payload=cancelled.payload)
            case op.SPAWN:
                return Action("spawn", lp, kinds[kind])
            case op.MOVE:
                return Action("move", lp, beside=handle)
            case op.STOP:
                return Action("stop", kind=kinds[kind])
            case op.SET_WEIGHT:
                return Action("set_weight", lp, value=value)
            case op.SET_PRIORITY:
                return Action("set_priority", lp, value=value)
            case op.BEGIN_JOB:
                return Action("begin_job", value=value)
            case op.WITHDRAW:
                return Action("withdraw", value=value)
        return Action("progress")
