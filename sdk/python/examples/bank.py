#!/usr/bin/env python3
"""Four clerks. A customer gives up after waiting for 2, backs off, and tries three times in all."""

from simsim import Plugin, Process, Steps, World, serve


def build(w: World[None], _: object) -> None:
    clerks, response, failed = w.pool("clerks", 4), w.quantiles("response"), w.counter("failed")

    def customer(p: Process[None]) -> Steps:
        born = p.now
        for attempt in range(3):
            if attempt > 0:
                yield p.sleep(p.random.expovariate(1))
            with clerks.acquire(timeout=2) as turn:
                if (yield turn):
                    yield p.sleep(p.random.expovariate(1))
                    return response.add(p.now - born)
        failed.inc()

    def door(p: Process[None]) -> Steps:
        while True:
            yield p.sleep(p.random.expovariate(1 / 0.28))
            p.fork(customer)

    w.process("door", door)


if __name__ == "__main__":
    serve(Plugin("bank", "M/M/4 with timeouts and retries", None, build))
