"""A model that uses every action. cmd/simsim/python_test.go has its twin in Go."""

from dataclasses import dataclass

from simsim import Context, Dist, Message, Plugin, Solution, Table, Timer, View, ViewEdge, ViewNode, World, param, serve


@dataclass
class Params:
    lps: int = param(7, min=2)
    pause: Dist = param("uniform(1ms, 2)")
    work: Dist = param("rounded(0.1, 1, 3)", min=0)


def build(w: World[int], p: Params) -> None:
    hops, load, curve = w.quantiles("hops", "h"), w.level("load", "l"), w.series("curve", "t", "n")
    cancelled, asked = w.counter("cancelled", "c"), w.counter("asked", "a")
    asked.add(w.stream("own").random())

    class Node:
        timer: Timer | None = None

        def start(self, c: Context[int]) -> None:
            asked.add(c.hardware.transfer(c.lp, 0, 100) + c.hardware.processor(c.lp)["factor"])
            c.every(p.pause, "tick", 0)

        def handle(self, c: Context[int], m: Message[int]) -> None:
            other = c.random.below(p.lps)
            c.compute(p.work.sample(c.stream("work")))
            load.set(c.now, other)
            if m.kind != "hop":
                c.send(other, "hop", 100, 1, delay=c.random.random())
                return
            hops.add(m.payload + c.random.random())
            curve.add(c.now, m.sender)
            cancelled.add(c.cancel(self.timer))
            self.timer = c.after(1, "timeout", 0)
            match c.random.below(16):
                case 0:
                    c.send(c.spawn("child", Node()), "hop", 0, m.payload + 1)
                case 1:
                    c.move(c.lp, other)
                case 2:
                    c.set_weight(other, 2)
                case 3:
                    c.set_priority(other, 1)
                    c.progress()
                case 4:
                    c.post(other, c.lp, "note", 10, 0)
            if hops.count == 150:
                c.stop("enough")

    w.declare("fast", factor=0.5, discipline="sharing")
    w.declare("urgent", discipline="priority")
    for i in range(p.lps):
        w.add("node", Node(), on=("fast", "urgent", "")[i % 3])
    w.on_report(lambda report: report.tables.append(Table("hops", ["count"], [[str(hops.count)]])))
    w.view(lambda: View("ring", [ViewNode(0, 0, "a"), ViewNode(1, 0, "b")], [ViewEdge(1, 0, arrow=True)]))
    w.network(lambda crossing: crossing.size / 32)
    w.solver(lambda hardware: Solution("guess", False, {"makespan": hardware.transfer(0, 1, 0)}))


if __name__ == "__main__":
    serve(Plugin("twin", "every action", Params, build))
