"""A session with a host that never calls transport, and so sends its events as columns."""

import unittest

from simsim import Context, Failure, Message, Plugin, World
from simsim import simsim_pb2 as wire
from simsim._link import GRPCLink
from simsim._session import Session


class Sender:
    def start(self, c: Context[str]) -> None:
        c.compute(3)
        c.send(1, "ping", 64, "hello", delay=0.5)

    def handle(self, c: Context[str], m: Message[str]) -> None:
        raise Failure(f"{m.kind} from {m.sender} says {m.payload}")


def build(w: World[str], _: object) -> None:
    w.add_many("sender", 2, lambda _: Sender())


class ColumnsTest(unittest.TestCase):
    def test_actions_and_failures_come_as_columns(self) -> None:
        starts = wire.Events(time=[0, 0], source=[0, 1], target=[0, 1], kind=[0, 0], handle=[0, 0], cause=[2, 2])
        ping = wire.Events(time=[4.5], source=[0], target=[1], kind=[0], handle=[0], cause=[0])
        call = wire.Call(method="build", json=b'{"seed": 1, "model": {}, "max_lps": 2}')
        requests = [wire.Request(call=call), wire.Request(events=starts), wire.Request(events=ping)]
        replies: list[wire.Reply] = []
        Session(Plugin("senders", "", None, build), GRPCLink(iter(requests), replies.append)).run()
        self.assertEqual([reply.actions for reply in replies[1:]], [
            wire.Actions(count=[2], op=[0, 1], lp=[0, 1], kind=[0, 0], handle=[0, 0], value=[3, 0.5], size=[0, 64],
                         new_kinds=["ping"]),
            wire.Actions(problem=wire.Problem(message="ping from 0 says hello")),
        ])
