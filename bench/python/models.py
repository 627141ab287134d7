"""The benchmark's models for SimSim. peers.py has the same for SimPy, and the bank as processes is among the SDK's examples."""

from collections import deque
from dataclasses import dataclass

from simsim import Context, Dist, Message, Plugin, Timer, World, param, serve

UNIT, ARRIVALS = Dist.exp(1), Dist.exp(0.28)
STATIONS, PHOLD_LPS = 5, 1024


@dataclass
class Params:
    name: str = param(choices=["bank", "tandem", "phold"])


@dataclass(eq=False)
class Customer:
    born: float
    attempts: int = 0
    timer: Timer | None = None


class Bank:
    def __init__(self, w: World[Customer | None]) -> None:
        self.idle = 4
        self.line: deque[Customer] = deque()
        self.response, self.failed = w.quantiles("response"), w.counter("failed")

    def start(self, c: Context[Customer | None]) -> None:
        c.every(ARRIVALS, "enter", None)

    def handle(self, c: Context[Customer | None], m: Message[Customer | None]) -> None:
        customer = m.payload or Customer(c.now)
        if m.kind == "enter":
            customer.attempts += 1
            customer.timer = None if self.idle else c.after(2, "give up", customer)
            self.line.append(customer)
        elif m.kind == "served":
            self.response.add(c.now - customer.born)
            self.idle += 1
        else:
            self.line.remove(customer)
            if customer.attempts < 3:
                c.after(UNIT.sample(c.random), "enter", customer)
            else:
                self.failed.inc()
        if self.idle and self.line:
            self.idle -= 1
            first = self.line.popleft()
            c.cancel(first.timer)
            c.after(UNIT.sample(c.random), "served", first)


class Door:
    """Sends jobs into the first station, and gets them back from the last."""

    def __init__(self, w: World[float]) -> None:
        self.response = w.quantiles("response")

    def start(self, c: Context[float]) -> None:
        c.every(Dist.exp(1.25), "arrive", 0)

    def handle(self, c: Context[float], m: Message[float]) -> None:
        if m.kind == "arrive":
            c.send(1, "job", 0, c.now)
        else:
            self.response.add(c.now - m.payload)


class Station:
    def handle(self, c: Context[float], m: Message[float]) -> None:
        c.compute(UNIT.sample(c.random))
        c.send((c.lp + 1) % (STATIONS + 1), "job", 0, m.payload)


class Hopper:
    def start(self, c: Context[None]) -> None:
        c.send(c.lp, "hop", 0, None, delay=UNIT.sample(c.random))

    def handle(self, c: Context[None], m: Message[None]) -> None:
        r = c.random
        c.send(r.below(PHOLD_LPS), "hop", 0, None, delay=UNIT.sample(r))


def build(w: World, p: Params) -> None:  # type: ignore[type-arg]
    if p.name == "bank":
        w.add("bank", Bank(w))
    elif p.name == "tandem":
        w.add("door", Door(w))
        w.add_many("station", STATIONS, lambda _: Station())
    else:
        w.add_many("lp", PHOLD_LPS, lambda _: Hopper())


if __name__ == "__main__":
    serve(Plugin("models", "the models of the benchmark", Params, build))
