"""One host's session: the calls and event batches of docs/protocol.md."""

from __future__ import annotations

import json
import math
import os
import struct
import sys
import traceback
from threading import get_ident
from typing import Any

from . import _actions as op
from . import _loop, params
from . import simsim_pb2 as wire
from ._dump import dump, whole
from ._link import GRPCLink, RingLink
from ._sources import sources
from ._supply import Supply
from ._timing import Timing
from .context import Context, Hardware
from .errors import Failure, Invalid
from .params import Json
from .results import Crossing, to_json
from .world import Plugin, World

_HEADER = struct.Struct("<dIII4x")  # of a packed request: until, events, certain, most
_NO_NOTES = bytes(4)


class _UnknownMethod(Exception):
    pass


def _problem(error: BaseException) -> wire.Problem:
    if isinstance(error, _UnknownMethod):
        return wire.Problem(unknown_method=True)
    if isinstance(error, Invalid):
        return wire.Problem(input=True, message=_utf8(error.message), path=error.path, file=str(error.file), line=error.line)
    if isinstance(error, Failure):
        return wire.Problem(message=_utf8(error))
    if isinstance(error, struct.error):
        error = TypeError(f"an action needs a number here: {error}").with_traceback(error.__traceback__)
    frames = traceback.extract_tb(error.__traceback__)
    own = [frame for frame in frames if os.path.dirname(frame.filename) != os.path.dirname(__file__)]
    stack = "".join(traceback.format_list(own)).rstrip()
    return wire.Problem(message=_utf8(f"{type(error).__name__}: {error}"), stack=_utf8(stack))


def _utf8(text: object) -> str:
    return str(text).encode(errors="replace").decode()


def _encode(value: Json) -> bytes:
    return json.dumps(value, allow_nan=False).encode()


def _state(context: Context[Any], lp: int) -> object:
    if not 0 <= lp < len(context._handlers):
        raise Failure(f"there is no LP {lp}")
    return context._handlers[lp]


def _payload(context: Context[Any], name: Json) -> object:
    handle = name["handle"]
    if name["timer"]:
        if handle < len(context._timers) and (timer := context._timers[handle]) is not None:
            return timer._payload
    elif handle < len(context._payloads) and context._payloads[handle] is not op.VACANT:
        return context._payloads[handle]
    raise Failure(f"there is no payload {handle}")


class Session:
    def __init__(self, plugin: Plugin[Any, Any], link: GRPCLink) -> None:
        self._plugin = plugin
        self._link: GRPCLink | RingLink = link
        self._world: World[Any] | None = None
        self._announced = 0  # the kinds that the host knows
        self._host_draws = False

    def run(self) -> None:
        """Replies to each request, until the host ends the stream."""
        try:
            while (request := self._link.receive()) is not None:
                if isinstance(request, bytes):
                    self._link.send_packed(self._handle_packed(request))
                elif request.HasField("events"):
                    self._link.send(wire.Reply(actions=self._handle_columns(request.events)))
                else:
                    asked = self._link  # the reply that accepts a ring still goes by gRPC
                    asked.send(wire.Reply(answer=self._answer(request.call)))
        finally:
            self._drop()

    def _ask(self, method: str, argument: Json) -> Json:
        return json.loads(self._ask_in_bytes(method, _encode(argument)))

    def _ask_in_bytes(self, method: str, argument: bytes) -> bytes:
        self._link.send(wire.Reply(question=wire.Call(method=method, json=argument)))
        request = self._link.receive()
        if not isinstance(request, wire.Request):
            raise Failure("the host has gone")
        answer = request.answer
        if not answer.HasField("problem"):
            return answer.json
        problem = answer.problem
        if problem.input or method == "distribution":
            raise Invalid(problem.path, problem.message, file=problem.file, line=problem.line)
        raise Failure(problem.message)

    def _answer(self, call: wire.Call) -> wire.Answer:
        try:
            return wire.Answer(json=_encode(self._call(call.method, json.loads(call.json))))
        except (Exception, SystemExit) as error:
            return wire.Answer(problem=_problem(error))

    def _call(self, method: str, argument: Json) -> Json:
        plugin = self._plugin
        match method:
            case "describe":
                return {"name": plugin.name, "summary": plugin.summary, "parameters": params.describe(plugin._params),
                        "sources": sources()}
            case "transport":
                return self._choose_transport(argument)
            case "build":
                return self._build(argument)._layout
            case "metrics" if argument.get("model") is not None:
                return self._sample(argument["model"])._listed()
            case "default_legend" if argument.get("model") is not None:
                return self._sample(argument["model"])._legend()
            case "legend" if self._world is not None:
                return self._world._legend()
            case "drop":
                self._drop()
                return {}
        if self._world is None:
            raise _UnknownMethod
        return self._call_run(self._world, method, argument)

    def _choose_transport(self, offer: Json) -> Json:
        self._host_draws = offer.get("draws", False) and sys.byteorder == "little"
        choice = {"packed": True, "cores": True}
        ring = RingLink.accept(offer.get("ring"), offer.get("yield", False))
        if ring is None:
            return choice
        self._link = ring
        return choice | {"ring": True, "bell": ring.rings_always, "yield": ring.yields}

    def _call_run(self, world: World[Any], method: str, argument: Json) -> Json:
        context = world._context
        if method in ("report", "view"):
            world.now, world.makespan = float(argument["now"]), float(argument["makespan"])
        match method:
            case "report":
                return world._report()
            case "view" if world._view or world._stocks:
                return to_json(world._draw())
            case "solve" if world._solver:
                return to_json(world._solver(Hardware(self._ask)))
            case "carry" if world._network:
                return [float(world._network(Crossing(m["from"], m["to"], m["departure"], m["size"]))) for m in argument]
            case "mute":
                context._quiet = argument
                return {}
            case "state":
                return dump(_state(context, argument))
            case "payload":
                return dump(_payload(context, argument))
            case "whole":
                root = _state(context, argument["lp"]) if "lp" in argument else _payload(context, argument["payload"])
                return whole(root, argument["path"] or [])
        raise _UnknownMethod

    def _fill(self, world: World[Any], model: Json) -> None:
        self._plugin.build(world, params.read(self._plugin._params, model or {}, self._ask))
        world._built = True

    def _build(self, request: Json) -> World[Any]:
        self._drop()
        self._announced = 0
        supply = Supply(lambda rows: self._ask_in_bytes("draws", rows)) if self._host_draws else None
        self._world = World(Context(request["seed"], request.get("quiet", False), self._ask, supply), request["max_lps"])
        self._fill(self._world, request["model"])
        return self._world

    def _sample(self, defaults: Json) -> World[Any]:
        world: World[Any] = World(Context(0, True, self._ask), 1 << 31)
        try:
            self._fill(world, defaults)
        except Invalid:
            pass  # a build that needs more than the defaults has still declared some
        finally:
            world._close()
        return world

    def _drop(self) -> None:
        dropped, self._world = self._world, None
        if dropped is not None:
            dropped._close()

    def _handle_columns(self, events: wire.Events) -> wire.Actions:
        """Serves a host that knows no packed rows, such as the first release. It sends all but the first event again."""
        first = events.time[0], -1, events.source[0], events.target[0], events.kind[0], events.handle[0], events.cause[0]
        reply = bytes(self._handle_packed(_HEADER.pack(-math.inf, 1, 1, 1) + op.AGENDA_ROW.pack(*first)))
        notes_at = len(_NO_NOTES)
        rows_at = notes_at + int.from_bytes(reply[:notes_at], "little")
        actions: wire.Actions = wire.Actions.FromString(reply[notes_at:rows_at])
        if not actions.HasField("problem"):
            rows = list(op.ROW.iter_unpack(reply[rows_at + op.ROW.size:]))
            actions.count.append(len(rows))
            columns = actions.op, actions.lp, actions.kind, actions.handle, actions.value, actions.size
            for column, values in zip(columns, zip(*rows)):
                column.extend(values)
        return actions

    def _handle_packed(self, request: bytes) -> bytearray:
        if self._world is None:
            return _with_notes(bytearray(_NO_NOTES), wire.Actions(problem=wire.Problem(message="no model is built")))
        context = self._world._context
        until, count, certain, most = _HEADER.unpack_from(request)
        end = _HEADER.size + count * op.AGENDA_ROW.size
        if end < len(request):
            context._timing = None if context._has_moved else Timing.read(request[end:])
        elif until == -math.inf:
            context._timing = None
        agenda: list[Any] = list(op.AGENDA_ROW.iter_unpack(request[_HEADER.size:end]))
        reply, problem = bytearray(_NO_NOTES), None
        try:
            if context._supply is not None:
                context._supply.thread = get_ident()
            _loop.run(context, agenda, certain, most, until, reply)
        except (Exception, SystemExit) as error:
            problem = _problem(error)
            _drop_last_event(reply)
        if context._supply is not None:
            context._supply.thread = None
        if problem is None and self._announced == len(context._kinds):
            return reply
        new_kinds, self._announced = context._kinds[self._announced:], len(context._kinds)
        return _with_notes(reply, wire.Actions(new_kinds=new_kinds, problem=problem))


def _drop_last_event(reply: bytearray) -> None:
    while len(reply) > len(_NO_NOTES):
        code = op.ROW.unpack(reply[-op.ROW.size:])[0]
        del reply[-op.ROW.size:]
        if code == op.EVENT:
            return


def _with_notes(reply: bytearray, notes: wire.Actions) -> bytearray:
    encoded: bytes = notes.SerializeToString()
    reply[:len(_NO_NOTES)] = len(encoded).to_bytes(4, "little") + encoded
    return reply
