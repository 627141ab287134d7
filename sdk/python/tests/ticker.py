"""Ticks ten times a second, and keeps a long log and a curve with one spike."""

from simsim import Context, Dist, Message, Plugin, World, serve


class Ticker:
    def __init__(self, w: World[list[int]]) -> None:
        self.log: list[dict[str, int]] = []
        self.seen: dict[int, int] = {}
        self._curve = w.series("curve", "n", "y")

    def start(self, c: Context[list[int]]) -> None:
        c.every(Dist.constant(0.1), "tick", list(range(500)))

    def handle(self, c: Context[list[int]], m: Message[list[int]]) -> None:
        for _ in range(300):
            n = len(self.log)
            self.log.append({"n": n})
            self.seen[n] = n * n
            self._curve.add(n, 1000 if n == 1234 else n % 7)


def build(w: World[list[int]], _: object) -> None:
    w.add("ticker", Ticker(w))


if __name__ == "__main__":
    serve(Plugin("ticker", "ticks, logs and draws", None, build))
