"""The benchmark's models for SimPy: peers.py NAME TIME. Each prints its mean response, or its number of hops."""

import random
import sys
from collections.abc import Generator
from typing import Any

import simpy

Steps = Generator[Any, Any, None]
env = simpy.Environment()
responses: list[float] = []


def customer(clerks: Any) -> Steps:
    born = env.now
    for attempt in range(3):
        if attempt > 0:
            yield env.timeout(random.expovariate(1))
        with clerks.request() as turn:
            if turn in (yield turn | env.timeout(2)):
                yield env.timeout(random.expovariate(1))
                return responses.append(env.now - born)


def job(stations: Any) -> Steps:
    born = env.now
    for station in stations:
        with station.request() as turn:
            yield turn
            yield env.timeout(random.expovariate(1))
    responses.append(env.now - born)


def door(interval: float, visitor: Any, place: Any) -> Steps:
    while True:
        yield env.timeout(random.expovariate(1 / interval))
        env.process(visitor(place))


def message(handled: list[int]) -> Steps:
    """PHOLD in SimPy's cheapest form: a process for each message, and no mailboxes."""
    while True:
        yield env.timeout(random.expovariate(1))
        handled[random.randrange(len(handled))] += 1


def lp(own: int, mailboxes: Any) -> Steps:
    """PHOLD as SimSim's model has it: LPs that receive messages, and send them on."""
    while True:
        target = mailboxes[random.randrange(len(mailboxes))]
        env.timeout(random.expovariate(1)).callbacks.append(target.put)
        yield mailboxes[own].get()
        handled[own] += 1


random.seed(1)
handled = [0] * 1024
if sys.argv[1] == "bank":
    env.process(door(0.28, customer, simpy.Resource(env, 4)))
elif sys.argv[1] == "tandem":
    env.process(door(1.25, job, [simpy.Resource(env) for _ in range(5)]))
elif sys.argv[1] == "mailboxes":
    stores = [simpy.Store(env) for _ in handled]
    for number in range(len(stores)):
        env.process(lp(number, stores))
else:
    for _ in handled:
        env.process(message(handled))
env.run(float(sys.argv[2]))
print(sum(responses) / len(responses) if responses else sum(handled))
