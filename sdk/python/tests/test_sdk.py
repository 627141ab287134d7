"""The parts of the SDK that need no host. cmd/simsim/python_test.go runs these, and the rest."""

import copy
import json
import math
import random
import statistics
import struct
import threading
import unittest
from collections import deque
from dataclasses import dataclass, field
from fractions import Fraction
from pathlib import Path
from typing import NamedTuple

from simsim import Context, Dist, Level, Message, Quantiles, Series, Stream, Tally, param, params
from simsim._dump import dump, whole
from simsim._supply import Supply
from simsim.testing import Action, Probe


class SupplyTest(unittest.TestCase):
    def setUp(self) -> None:
        self.questions = 0
        self.supply = Supply(self.answer)
        self.streams = [Stream(key) for key in range(5)]
        for stream in self.streams:
            stream._supply = self.supply

    def answer(self, rows: bytes) -> bytes:
        self.questions += 1
        answer = b""
        for state, count in struct.iter_unpack("<16sQ", rows):
            source = Stream()
            source.setstate((int.from_bytes(state, "little"), None))
            numbers = [source.uint64() for _ in range(count)]
            answer += source.getstate()[0].to_bytes(16, "little") + struct.pack(f"<{count}Q", *numbers)
        return answer

    def test_supplied_streams_draw_what_others_do(self) -> None:
        self.supply.thread = threading.get_ident()
        plain, choices = [Stream(key) for key in range(5)], random.Random(1)
        for _ in range(3000):
            got, want = choices.choice(list(zip(self.streams, plain)))
            self.assertEqual((got.random(), got.below(7), got.below(8)), (want.random(), want.below(7), want.below(8)))
            self.assertEqual(got.expovariate(3), random.Random.expovariate(want, 3))
            self.assertEqual(copy.copy(got).uint64(), copy.copy(want).uint64())
            if choices.random() < 0.005:
                got.setstate(want.getstate())
        self.assertTrue(0 < self.questions < 50, self.questions)

    def test_only_the_thread_that_the_host_waits_for_asks(self) -> None:
        self.supply.thread = threading.get_ident()
        other = threading.Thread(target=lambda: [self.streams[0].random() for _ in range(1000)])
        other.start()
        other.join()
        self.assertEqual(self.questions, 0)


class StatsTest(unittest.TestCase):
    def setUp(self) -> None:
        r = Stream(7)
        self.values = [r.lognormvariate(0, 2) - 0.5 for _ in range(5000)]

    def test_tally_meets_the_standard_library(self) -> None:
        tally = Tally()
        self.assertTrue(math.isnan(tally.mean))
        for x in self.values:
            tally.add(x)
        self.assertAlmostEqual(tally.mean, statistics.mean(self.values))
        self.assertAlmostEqual(tally.variance, statistics.variance(self.values))
        self.assertEqual((tally.min, tally.max), (min(self.values), max(self.values)))

    def test_quantiles_are_within_their_promise(self) -> None:
        quantiles = Quantiles()
        for x in self.values:
            quantiles.add(x)
        for p in (0.125, 0.5, 0.75, 1):
            want = sorted(self.values)[math.ceil(p * len(self.values)) - 1]
            self.assertAlmostEqual(quantiles.quantile(p), want, delta=0.002 * abs(want))

    def test_level_is_weighted_by_time(self) -> None:
        level = Level()
        level.set(1, 4)
        level.add(3, -3)
        self.assertEqual((level.mean(5), level.max), ((4 * 2 + 1 * 2) / 5, 4))

    def test_series_stays_bounded_even_and_current(self) -> None:
        series = Series()
        for i in range(10_001):
            series.add(i, -i)
        xs = [x for x, _ in series.points]
        self.assertTrue(1024 <= len(xs) <= 2048)
        self.assertEqual(series.points[-1], (10_000, -10_000))
        self.assertEqual(len({b - a for a, b in zip(xs, xs[1:-1])}), 1)
        low, high = series.range()
        self.assertEqual((low[0], series.points[0], high[0]), (-7, (3.5, -3.5), 0))


@dataclass
class Phase:
    span: float = param(above=0, unit="time")
    label: str = "warm"


@dataclass
class Params:
    phases: list[Phase] = param([{"span": "2ms"}])
    limit: int | None = param(None, min=1)
    table: Path | None = None
    tags: list[str] = field(default_factory=list)
    strict: bool = True


class ParamsTest(unittest.TestCase):
    def test_schema(self) -> None:
        phases, limit, table, _, strict = params.describe(Params)["fields"]
        self.assertEqual(json.loads(phases["default"]), [{"span": "2ms"}])
        span, label = phases["item"]["fields"]
        self.assertEqual((span["type"], span["required"], span["above"], label["default"]), ("number", True, 0, "warm"))
        self.assertEqual((limit["type"], limit["optional"], limit["min"], "default" in limit), ("integer", True, 1, False))
        self.assertEqual((table["type"], strict["type"], strict["default"]), ("file", "boolean", "true"))

    def test_read(self) -> None:
        model = {"phases": [{"span": 2, "label": "a"}], "table": "/t.csv", "tags": [], "strict": False}
        got = params.read(Params, model, lambda *_: None)
        self.assertEqual(got, Params(phases=[Phase(span=2, label="a")], table=Path("/t.csv"), strict=False))
        self.assertIs(type(got.phases[0].span), float)

    def test_a_type_that_no_config_can_hold_is_refused(self) -> None:
        with self.assertRaisesRegex(TypeError, "cannot be a dict"):
            params.describe(dict[str, int])


class Pair(NamedTuple):
    left: int
    right: float


class DumpTest(unittest.TestCase):
    def test_any_state_becomes_bounded_json(self) -> None:
        class State:
            def __init__(self) -> None:
                self.me, self._hidden, self.plain = self, 1, object()
                self.queue, self.seen = deque(range(70)), {"b", "a"}
                self.pair, self.think = {3: Pair(1, math.inf)}, Dist.exp(2)

        self.assertEqual(dump(State()), {
            "me": "…", "plain": "object", "queue": [*range(64), "… 6 more"], "seen": ["a", "b"],
            "pair": {"3": {"left": 1, "right": "inf"}}, "think": "exp(2)",
        })

    def test_no_entry_slot_or_number_is_lost(self) -> None:
        class Base:
            __slots__ = "share"
            share: Fraction

        class State(Base):
            __slots__ = ("jobs",)

            def __init__(self) -> None:
                self.share, self.jobs = Fraction(1, 4), {object(): 5, object(): 6}

        self.assertEqual(dump(State()), {"share": 0.25, "jobs": {"object": 5, "object #2": 6}})
        self.assertEqual(whole(State(), ["jobs", "object #2"]), 6)


class Watchdog:
    def start(self, c: Context[str]) -> None:
        self.timer = c.after(5, "timeout", "late")
        c.every(Dist.constant(2), "beat", "tick")

    def handle(self, c: Context[str], m: Message[str]) -> None:
        if m.kind == "beat":
            c.send(1, "alive", 8, m.payload, delay=0.5)
        elif not c.cancel(self.timer):
            c.stop("twice")


class ProbeTest(unittest.TestCase):
    def test_timers(self) -> None:
        lp, beat = Probe(Watchdog()), Action("after", kind="beat", delay=2, payload="tick")
        self.assertEqual(lp.start(), [Action("after", kind="timeout", delay=5, payload="late"), beat])
        self.assertEqual(lp.fire(), [beat, Action("send", 1, "alive", size=8, delay=0.5, payload="tick")])
        self.assertEqual(lp.deliver("ack", 1, ""), [Action("cancel", kind="timeout", payload="late")])
        self.assertEqual(lp.deliver("ack", 1, ""), [Action("stop", kind="twice")])
        lp.fire()
        lp.fire()
        self.assertEqual(lp.now, 6)
