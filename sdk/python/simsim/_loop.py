"""The event loop: it hands a batch of events to their handlers, and runs ahead to those that they cause."""

from __future__ import annotations

import math
from heapq import heappop, heappush
from time import monotonic
from typing import Any

from . import _actions as op
from ._actions import EVENT, MESSAGE, SET_TIMER, START, TIMER, VACANT, Event, pack
from .context import LP, Context, Handler, Loss, Message, Unsent

_SLICE = 0.1  # seconds after which a batch is cut short, so as not to seem hung
_STRIDE = 32  # the clock is dear, so it is read once in so many events while they take under a millisecond each


def run(c: Context[Any], agenda: list[Event], certain: int, most: int, until: float, rows: bytearray) -> None:
    """Handles events in order, and appends each with its actions to rows.

    The host's events have orders below 0, and the first certain of them are due in any case. The
    rest, and those that handlers add, are due only before c._until, which an action of unknown
    effect brings down to -inf. A host that gives -inf itself wants the end at a cancelled timer.
    """
    runs_ahead = until > -math.inf
    c._agenda, c._until, c._rows, c._ends_batch = agenda, until, rows, False
    first_uncertain, last_earlier = certain - len(agenda), c._order
    handlers, kinds, timers, payloads = c._handlers, c._kinds, c._timers, c._payloads
    free_timers, free_payloads, new = c._free_timers, c._free_payloads, object.__new__
    taken, stride, began = 0, 1, monotonic()
    while True:
        for _ in range(stride):
            if not agenda:
                return
            time, order, source, target, kind, handle, cause = heappop(agenda)
            if not time < c._until and (order >= first_uncertain or c._ends_batch):
                return
            if cause == TIMER:
                timer = timers[handle]
                if timer is None or (timer._order != order if order > 0 else timer._order > last_earlier):
                    if runs_ahead:
                        continue
                    return
            c.now = time
            c.lp = target
            rows += pack(EVENT, target, kind, handle, time, 0.0)
            if cause == MESSAGE:
                m = new(Message)  # a call of __init__ would cost as much again
                m.kind = kinds[kind]
                m.sender = source
                m.payload = payloads[handle]
                payloads[handle] = VACANT
                free_payloads.append(handle)
                handlers[target].handle(c, m)
            elif cause == TIMER:
                assert timer is not None
                ticks = timer._ticks
                if ticks is None:
                    timers[handle] = timer._handle = None
                    free_timers.append(handle)
                else:
                    delay = ticks.next_delay(time)
                    rows += pack(SET_TIMER, 0, kind, handle, delay, 0.0)
                    timer._order = c._order = order = c._order + 1
                    heappush(agenda, (time + delay, order, target, target, kind, handle, TIMER))
                if timer._is_wait:
                    timer._expire()  # type: ignore[attr-defined]
                    if c._ready or c._is_computing:
                        resume_ready(c)
                else:
                    m = new(Message)
                    m.kind = kinds[kind]
                    m.sender = source
                    m.payload = timer._payload
                    handlers[target].handle(c, m)
            else:
                _handle_rare(c, handlers[target], cause, source, kind, handle)
            if c._has_core:
                c._has_core = False
                if c._timing is not None:
                    c._timing.change_core(target, time)
        taken += stride
        spent = monotonic() - began
        if taken == most or spent > _SLICE:
            return
        stride = min(most - taken, taken, _STRIDE) if spent < taken / 1000 else 1


def resume_ready(c: Context[Any]) -> None:
    """Those behind a process that computes get an event of their own, or their actions would wait for its work."""
    ready = c._ready
    while ready:
        if c._is_computing:
            ready.popleft()._wake_by_event()
        else:
            ready.popleft()._resume()
    c._is_computing = False


def _handle_rare(c: Context[Any], handler: Handler[Any], cause: int, source: LP, kind: int, handle: int) -> None:
    fate, cause = divmod(cause, op.FATE_STEP)
    if cause == START:
        _start(c, handler)
    elif cause == op.CRASH:
        _crash(c, handler, jobs=handle)
    elif cause == op.RESTART:
        handler.restart(c)  # type: ignore[attr-defined]
    elif cause == TIMER:
        timer = c._timers[handle]
        assert timer is not None
        c._timers[handle] = timer._handle = None
        c._free_timers.append(handle)
        if fate == op.WIPED and not timer._is_wait:
            c._losses.setdefault(source, Loss()).timers.append(Message(c._kinds[kind], source, timer._payload))
    else:
        _meet_fate(c, handler, fate, Message(c._kinds[kind], source, c._payloads[handle]), handle)


def _meet_fate(c: Context[Any], handler: Handler[Any], fate: int, m: Message[Any], handle: int) -> None:
    if fate != op.DUPLICATED:
        c._take(handle)
    if fate == op.DUPLICATED or (fate == op.WITHDRAWN and m.kind == op.COMPUTED):
        handler.handle(c, m)
    elif fate == op.WIPED:
        c._losses.setdefault(m.sender, Loss()).unsent.append(Unsent(c.lp, m.kind, m.payload))


def _crash(c: Context[Any], handler: Handler[Any], jobs: int) -> None:
    lost = c._losses.pop(c.lp, Loss())
    lost.jobs = jobs
    if getattr(handler, "_wants_restart", callable(getattr(handler, "restart", None))):
        c._act(op.AWAIT_RESTART)
    if callable(crash := getattr(handler, "crash", None)):
        crash(c, lost)


def _start(c: Context[Any], handler: Handler[Any]) -> None:
    if start := getattr(handler, "start", None):
        c._starting = True
        start(c)
        c._starting = False
