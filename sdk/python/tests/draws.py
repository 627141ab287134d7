"""A model that draws from a distribution, or misbehaves on request, for cmd/simsim/python_test.go."""

import sys
from dataclasses import dataclass

from simsim import Context, Dist, Failure, Invalid, Message, Plugin, World, param, serve


@dataclass
class Params:
    value: Dist = param(1, min=0)
    fault: str = param("none", choices=["none", "invalid", "raise", "fail", "exit", "type", "set"])


def build(w: World[None], p: Params) -> None:
    if p.fault == "invalid":
        raise Invalid("fault", "is not wanted")
    draws = w.tally("draws", "values")

    class Drawer:
        def start(self, c: Context[None]) -> None:
            for _ in range(10_000):
                draws.add(p.value.sample(c.random))
            for kind in set("abcdefghijkl") if p.fault == "set" else "ab":
                c.after(1, kind, None)
            c.log("drawn")
            print("printed")

        def handle(self, c: Context[None], m: Message[None]) -> None:
            c.compute(1)
            match m.kind, p.fault:
                case "b", "raise":
                    c.compute(1 / (c.now - 1))
                case "b", "fail":
                    raise Failure("it gives up")
                case "b", "exit":
                    sys.exit(3)
                case "b", "type":
                    c.send(0, "c", "big", None)  # type: ignore[arg-type]

    w.add("drawer", Drawer())


if __name__ == "__main__":
    serve(Plugin("draws", "draws and faults", Params, build))
