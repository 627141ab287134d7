"""Processes, resources and output analysis together. cmd/simsim/python_twins_test.go has its twin in Go."""

from dataclasses import dataclass
from pathlib import Path

from simsim import Analysis, Interrupted, Plugin, Process, Steps, World, serve


@dataclass
class Params:
    analysis: Analysis
    interval: float = 1
    sheet: Path | None = None


def build(w: World[None], p: Params) -> None:
    study = w.study(p.analysis)
    response, hurried = study.estimate("response", "r").percentiles(99.9), study.share("hurried", "h")
    desks, tray, ink = w.pool("desks", 2), w.store("tray", 3), w.tank("ink", 10, 5)
    study.on_warm(desks.reset)
    weight = w.counter("weight")
    if p.sheet:
        weight.add(sum(row.number("size") * len(row.cell("name")) for row in w.read_sheet(p.sheet, ["name", "size"])))
    weight.add(w.streams("family")(3).random() + w.dist("pareto(3, 2)").mean)

    def visitor(me: Process[None]) -> Steps:
        born = me.now
        study.enter(me)
        yield desks.acquire(priority=me.random.below(2))
        try:
            yield me.sleep(3 * me.random.random())
            yield ink.get(2 * me.random.random(), timeout=0.1)
            yield tray.put(born, timeout=0.05)
            hurried.observe(me, 0)
        except Interrupted:
            hurried.observe(me, 1)
        desks.release()
        study.leave()
        response.observe(me, me.now - born)

    def door(me: Process[None]) -> Steps:
        while True:
            yield me.sleep(2 * p.interval * me.random.random())
            child = me.fork(visitor)
            yield me.compute(0.01)
            if desks.waiting == 0 and me.random.below(8) == 0:
                child.interrupt()

    def clerk(me: Process[None]) -> Steps:
        while True:
            yield tray.get()
            yield me.any(ink.put(1.1), me.compute(me.random.random()))

    w.process("door", door)
    w.process("clerk", clerk)


if __name__ == "__main__":
    serve(Plugin("office", "processes, resources and analysis", Params, build))
