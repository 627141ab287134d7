"""Processes and resources, run in this process on one first-come core for each LP and a free network."""

import math
import statistics
import unittest
import unittest.mock
from collections.abc import Callable
from typing import Any

from simsim import Context, Failure, Interrupted, Message, Pool, Process, Sequential, Steps, World
from simsim import _actions as op
from simsim import _loop
from simsim._dump import dump
from simsim._timing import Timing
from simsim.batches import student_quantile

P = Process[Any]


def simulate(build: Callable[[World[Any]], object], seed: int = 1) -> World[Any]:
    context: Context[Any] = Context(seed, True, lambda *_: None)
    world = World(context, 100)
    build(world)
    lps = len(context._handlers)
    context._timing = Timing({
        "processor": list(range(lps)), "factor": [1] * lps, "free": [0] * lps, "startup": 0, "per_byte": 0, "ordered": False,
        "in_flight": None,
    })
    agenda: list[op.Event] = [(0.0, lp - lps, lp, lp, 0, 0, op.START) for lp in range(lps)]
    with unittest.mock.patch("simsim._loop._SLICE", math.inf):
        _loop.run(context, agenda, lps, 10**9, math.inf, bytearray())
    world.now = context.now
    return world


class StoryTest(unittest.TestCase):
    def setUp(self) -> None:
        self.seen: list[tuple[Any, ...]] = []

    def note(self, p: P, *what: object) -> None:
        self.seen.append((p.now, *what))

    def test_a_lock_serves_by_priority_across_lps(self) -> None:
        def user(p: P, lock: Pool, i: int) -> Steps:
            yield p.sleep(i)
            with lock.acquire(priority=[0, 0, 1, 2, 1][i], timeout=2 if i == 3 else None) as turn:
                got = yield turn
                self.note(p, i, got)
                if got:
                    yield p.compute(10)

        def build(w: World[Any]) -> None:
            lock = w.pool("lock")
            for i in range(5):
                w.process("user", user, lock, i)

        metrics = simulate(build)._report()["metrics"]
        self.assertEqual(self.seen, [(0, 0, True), (5, 3, None), (10, 2, True), (20, 4, True), (30, 1, True)])
        want = {"utilisation": 1, "gave_up": 1, "requests": 5, "queue.max": 4, "queue.mean": 55 / 40, "wait.mean": 53 / 4}
        for name, value in want.items():
            self.assertAlmostEqual(metrics["lock." + name], value, msg=name)

    def test_a_store_holds_back_its_producer(self) -> None:
        def build(w: World[Any]) -> None:
            buffer = w.store("buffer", 2)

            async def produce(p: P) -> None:
                for item in "abcd":
                    await buffer.put(item)
                self.note(p, "all in")

            async def consume(p: P) -> None:
                for _ in range(5):
                    await p.sleep(5)
                    item = await buffer.get(timeout=1)
                    self.note(p, item)

            w.process("producer", produce)
            w.process("consumer", consume)

        simulate(build)
        self.assertEqual(self.seen, [(5, "a"), (10, "b"), (10, "all in"), (15, "c"), (20, "d"), (26, None)])

    def test_nobody_passes_the_head_at_a_tank(self) -> None:
        def build(w: World[Any]) -> None:
            tank = w.tank("tank", 1, initial=0.3)

            def user(p: P, amount: float) -> Steps:
                got = yield tank.get(amount, timeout=2 - amount)
                self.note(p, amount, got)

            for amount in (0.9, 0.1, 0.1, 0.1, 0.1):
                w.process("user", user, amount)

        simulate(build)
        self.assertEqual(sorted(self.seen, key=str), [(1.1, 0.1, True)] * 3 + [(1.1, 0.9, None), (1.9, 0.1, None)])

    def test_any_all_and_interrupt(self) -> None:
        def child(p: P, work: float) -> Steps:
            yield p.compute(work)
            return work

        def parent(p: P) -> Steps:
            both = yield p.all(p.fork(child, 3), p.fork(child, 1))
            self.note(p, [wait.value for wait in both])
            reply, alarm = p.receive("late"), p.sleep(1)
            first = yield p.any(reply, alarm)
            self.note(p, first == [alarm])
            try:
                yield p.sleep(100)
            except Interrupted as interruption:
                message = yield p.receive()
                self.note(p, interruption.cause, message.payload)
            result = yield p.fork(child, 2)
            nothing = yield p.receive(timeout=1)
            self.note(p, result, nothing)

        def other(p: P, victim: Sequential[Any]) -> Steps:
            yield p.sleep(6)
            p.send(0, "late", 0, 42)
            yield p.sleep(2)
            assert victim.process
            self.assertEqual(dump(victim)["status"], "sleeping")
            victim.process.interrupt("broken")

        def build(w: World[Any]) -> None:
            victim: Sequential[Any] = Sequential(parent)
            w.add("parent", victim)
            w.process("other", other, victim)

        self.assertEqual(simulate(build).now, 11)
        self.assertEqual(self.seen, [(4, [3, 1]), (5, True), (8, "broken", 42), (11, 2, None)])

    def test_an_interrupt_wakes_a_process_once_though_its_wait_is_cancelled(self) -> None:
        def child(p: P, first: Any) -> Steps:
            for i in range(3):
                try:
                    yield p.sleep(1) if i else first
                    self.note(p, "slept")
                except Interrupted as interruption:
                    self.note(p, interruption.cause)

        def parent(p: P) -> Steps:
            alarm = p.sleep(100)
            forked = p.fork(child, alarm)
            yield p.sleep(1)
            alarm.cancel()
            forked.interrupt("a")
            forked.interrupt("b")

        simulate(lambda w: w.process("parent", parent))
        self.assertEqual(self.seen, [(1, "a"), (1, "b"), (2, "slept")])

    def test_handlers_use_a_pool_that_the_debugger_shows(self) -> None:
        class User:
            def __init__(self, w: World[Any], pool: Pool) -> None:
                self.w, self.pool = w, pool

            def start(self, c: Context[None]) -> None:
                c.when(self.pool.acquire(), "granted", None)

            def handle(self, c: Context[None], m: Message[None]) -> None:
                shown.append(self.w._draw().tables[0].rows)
                if m.kind == "granted":
                    c.after(2, "done", None)
                else:
                    self.pool.release()

        def build(w: World[Any]) -> None:
            pool = w.pool("desks", 2)
            w.add_many("user", 5, lambda _: User(w, pool))

        shown: list[list[list[str]]] = []
        self.assertEqual((simulate(build).now, shown[0]), (6, [["desks", "2", "2", "3"]]))

    def test_mistakes_are_named(self) -> None:
        def yields_a_number(p: P) -> Steps:
            yield 3

        def forgets_yield_from(p: P) -> Steps:
            yield yields_a_number(p)

        never_waits: Any = lambda p: None  # noqa: E731
        for body, message in (yields_a_number, "type int"), (forgets_yield_from, "yield from"), (never_waits, "never waits"):
            with self.assertRaisesRegex((Failure, TypeError), message):
                simulate(lambda w: w.process("lp", body))


class TheoryTest(unittest.TestCase):
    def test_a_pool_meets_erlangs_formulas(self) -> None:
        """Four servers under a load of 3. With a mean patience equal to the service, the number present is Poisson."""
        poisson = [math.exp(-3) * 3**n / math.factorial(n) for n in range(60)]
        queue_a = sum(max(n - 4, 0) * p for n, p in enumerate(poisson))
        for patience, queue, lost in (0, 0, 27 / 131), (1, queue_a, queue_a / 3), (1e12, 3 * 27 / 53, 0):
            def build(w: World[Any]) -> None:
                agents = w.pool("agents", 4)

                def caller(p: P) -> Steps:
                    if (yield agents.acquire(timeout=patience * p.random.expovariate(1))):
                        yield p.sleep(p.random.expovariate(1))
                        agents.release()

                def source(p: P) -> Steps:
                    while p.now < 1500:
                        yield p.sleep(p.random.expovariate(3))
                        p.fork(caller)
                    p.stop("enough")

                w.process("source", source)

            runs = [simulate(build, seed)._report()["metrics"] for seed in range(10)]
            for want, values in (
                (queue, [run["agents.queue.mean"] for run in runs]),
                (lost, [run["agents.gave_up"] / run["agents.requests"] for run in runs]),
                (0.75 * (1 - lost), [run["agents.utilisation"] for run in runs]),
            ):
                self.assertAlmostEqual(statistics.mean(values), want, delta=4 * statistics.stdev(values) / math.sqrt(10) + 1e-9)

    def test_student_quantiles_meet_the_tables(self) -> None:
        for p, freedom, want in (0.975, 1, 12.706), (0.95, 2, 2.920), (0.95, 9, 1.833), (0.995, 30, 2.750), (0.975, 2000, 1.961):
            self.assertAlmostEqual(student_quantile(p, freedom), want, places=3)
