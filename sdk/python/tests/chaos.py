"""Uses every action at random, with ties, and sums what it sees in order: a test of running ahead."""

from dataclasses import dataclass

from simsim import Context, Dist, Message, Plugin, Timer, World, param, serve


@dataclass
class Params:
    lookahead: float = 0
    upsets: bool = param(False, help="also spawn, move and post, which the SDK cannot always time")


def build(w: World[int], p: Params) -> None:
    digest, handled, lps = w.counter("digest"), w.counter("handled"), 12

    class Node:
        timer: Timer | None = None

        def start(self, c: Context[int]) -> None:
            c.every(Dist.uniform(1, 9), "source", 0)

        def handle(self, c: Context[int], m: Message[int]) -> None:
            r = c.random
            handled.inc()
            digest.value = digest.value * 0.999 + m.payload + c.now + m.sender
            anyone, delay = r.below(lps), p.lookahead + r.below(3) * 0.3
            c.compute(r.below(3) / 10)
            match r.below(12), r.below(40) if p.upsets else None:
                case 0, _:
                    c.cancel(self.timer)
                case 1 | 2 | 3, _:
                    c.cancel(self.timer)
                    self.timer = c.after(delay, "timer", r.below(100))
                case 4, 0:
                    c.send(c.spawn("child", Node()), "born", 0, 0, delay=delay)
                case 4, 1 if c.now > 200:
                    c.move(c.lp, anyone)
                case 4, 2 | 3 | 4 if p.lookahead == 0:
                    c.post(r.below(lps), anyone, "posted", r.below(9), 0)
                case 5, _:
                    c.set_weight(anyone, 1 + r.below(3))
                case _:
                    c.send(anyone, f"kind {r.below(5)}", r.below(9), r.below(100), delay=delay)
            if handled.value == 4000:
                c.stop("enough")

    w.add_many("node", lps, lambda _: Node())
    w.lookahead(p.lookahead)


if __name__ == "__main__":
    serve(Plugin("chaos", "every action, at random", Params, build))
