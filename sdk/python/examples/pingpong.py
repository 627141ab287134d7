#!/usr/bin/env python3
"""Two LPs return one ball. It gives the makespan and fingerprint of the built-in pingpong."""

from dataclasses import dataclass

from simsim import LP, Context, Message, Plugin, World, param, serve


@dataclass
class Params:
    rounds: int = param(10, min=1, help="trips there and back")
    size: float = param(64, min=0, unit="bytes", help="size of the message")
    compute: float = param(1, min=0, unit="time", help="work for each message received")


@dataclass
class Player:
    """Its messages carry the number of the round."""

    params: Params
    partner: LP
    serves: bool = False

    def start(self, c: Context[int]) -> None:
        if self.serves:
            c.send(self.partner, "ping", self.params.size, 1)

    def handle(self, c: Context[int], m: Message[int]) -> None:
        c.compute(self.params.compute)
        if m.kind == "ping":
            c.send(self.partner, "pong", self.params.size, m.payload)
        elif m.payload < self.params.rounds:
            c.send(self.partner, "ping", self.params.size, m.payload + 1)


def build(w: World[int], p: Params) -> None:
    w.add("ping", Player(p, partner=1, serves=True))
    w.add("pong", Player(p, partner=0))


if __name__ == "__main__":
    serve(Plugin("pingpong", "two LPs return one message", Params, build))
