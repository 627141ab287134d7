#!/usr/bin/env python3
"""Handlers and processes under faults and withdrawal. A test holds it equal to its twin in Go."""

from dataclasses import dataclass

import simsim
from simsim import Context, Counter, Job, Loss, Message, Pool, Process, Steps, Timer, World


@dataclass
class Params:
    withdraws: bool = False


class Node:
    def __init__(self, seen: Counter, withdraws: bool) -> None:
        self.seen, self.withdraws = seen, withdraws
        self.job: Job | None = None
        self.timer: Timer | None = None

    def start(self, c: Context[int]) -> None:
        self.timer = c.after(c.random.random(), "tick", 1)

    restart = start

    def handle(self, c: Context[int], m: Message[int]) -> None:
        self.seen.add(m.payload)
        if m.kind == "tick":
            self.start(c)
            if self.withdraws:
                c.withdraw(self.job)
                self.job = c.begin_job()
            c.compute(c.random.random())
            c.send((c.lp + 1) % 3, "note", 8, int(c.now))

    def crash(self, c: Context[int], lost: Loss[int]) -> None:
        payloads = sum(m.to + m.payload for m in lost.unsent) + sum(m.payload for m in lost.timers)
        self.seen.add(1000 * lost.jobs + payloads + c.cancel(self.timer))


def worker(me: Process[int], seen: Counter, lock: Pool, withdraws: bool) -> Steps:
    seen.add(me.restarts)
    while True:
        seen.add((yield me.receive()).payload)
        with lock.acquire() as turn:
            yield turn
            job = me.begin_job() if withdraws else None
            yield me.any(me.compute(me.random.random()), me.sleep(0.6))
            me.withdraw(job)


def build(w: World[int], p: Params) -> None:
    if p.withdraws:
        w.allow_withdrawal()
    seen = w.counter("seen", "")
    w.add_many("node", 2, lambda _: Node(seen, p.withdraws))
    w.process("worker", worker, seen, w.pool("lock", 1), p.withdraws)


simsim.serve(simsim.Plugin("mortals", "", Params, build))
