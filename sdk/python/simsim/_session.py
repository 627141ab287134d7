"""One host's session: the calls and event batches of docs/protocol.md."""

from __future__ import annotations

import json
import os
import time
import traceback
from collections.abc import Callable, Iterator
from typing import Any

from . import params
from . import simsim_pb2 as wire
from ._actions import Actions
from ._dump import dump
from .context import Context, Hardware
from .errors import Failure, Invalid
from .params import Json
from .results import Crossing, to_json
from .world import Plugin, World

_SLICE = 0.1  # seconds after which a batch is cut short, so as not to seem hung


class _UnknownMethod(Exception):
    pass


def _problem(error: BaseException) -> wire.Problem:
    if isinstance(error, _UnknownMethod):
        return wire.Problem(unknown_method=True)
    if isinstance(error, Invalid):
        return wire.Problem(input=True, message=_utf8(error.message), path=error.path, file=str(error.file), line=error.line)
    if isinstance(error, Failure):
        return wire.Problem(message=_utf8(error))
    frames = traceback.extract_tb(error.__traceback__)
    own = [frame for frame in frames if os.path.dirname(frame.filename) != os.path.dirname(__file__)]
    stack = "".join(traceback.format_list(own)).rstrip()
    return wire.Problem(message=_utf8(f"{type(error).__name__}: {error}"), stack=_utf8(stack))


def _utf8(text: object) -> str:
    return str(text).encode(errors="replace").decode()


def _encode(value: Json) -> bytes:
    return json.dumps(value, allow_nan=False).encode()


class Session:
    def __init__(self, plugin: Plugin[Any, Any], requests: Iterator[wire.Request], send: Callable[[wire.Reply], None]) -> None:
        self._plugin, self._requests, self._send = plugin, requests, send
        self._world: World[Any] | None = None
        self._announced = 0  # the kinds that the host knows

    def run(self) -> None:
        """Replies to each request, until the host ends the stream."""
        try:
            for request in self._requests:
                if request.HasField("events"):
                    self._send(wire.Reply(actions=self._handle(request.events)))
                else:
                    self._send(wire.Reply(answer=self._answer(request.call)))
        finally:
            self._drop()

    def _ask(self, method: str, argument: Json) -> Json:
        self._send(wire.Reply(question=wire.Call(method=method, json=_encode(argument))))
        answer = next(self._requests).answer
        if not answer.HasField("problem"):
            return json.loads(answer.json)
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
                return {"name": plugin.name, "summary": plugin.summary, "parameters": params.describe(plugin.params)}
            case "build":
                return self._build(argument)._layout
            case "metrics" if argument.get("model") is not None:
                return self._list_metrics(argument["model"])
            case "drop":
                self._drop()
                return {}
        if self._world is None:
            raise _UnknownMethod
        return self._call_run(self._world, method, argument)

    def _call_run(self, world: World[Any], method: str, argument: Json) -> Json:
        context = world._context
        if method in ("report", "view"):
            world.now, world.makespan = float(argument["now"]), float(argument["makespan"])
        match method:
            case "report":
                return world._report()
            case "view" if world._view:
                return to_json(world._view())
            case "solve" if world._solver:
                return to_json(world._solver(Hardware(self._ask)))
            case "carry" if world._network:
                return [float(world._network(Crossing(m["from"], m["to"], m["departure"], m["size"]))) for m in argument]
            case "mute":
                context._quiet = argument
                return {}
            case "state":
                if not 0 <= argument < len(context._handlers):
                    raise Failure(f"there is no LP {argument}")
                return dump(context._handlers[argument])
            case "payload":
                handle, timers, payloads = argument["handle"], context._timers.slots, context._payloads.slots
                if handle not in (timers if argument["timer"] else payloads):
                    raise Failure(f"there is no payload {handle}")
                return dump(timers[handle]._payload if argument["timer"] else payloads[handle])
        raise _UnknownMethod

    def _fill(self, world: World[Any], model: Json) -> None:
        self._plugin.build(world, params.read(self._plugin.params, model or {}, self._ask))
        world._built = True

    def _build(self, request: Json) -> World[Any]:
        self._drop()
        self._announced = 0
        self._world = World(Context(request["seed"], request.get("quiet", False), self._ask), request["max_lps"])
        self._fill(self._world, request["model"])
        return self._world

    def _list_metrics(self, defaults: Json) -> Json:
        world: World[Any] = World(Context(0, True, self._ask), 1 << 31)
        try:
            self._fill(world, defaults)
        except Invalid:
            pass  # a build that needs more than the defaults has still declared some
        finally:
            world._close()
        return [{"name": name, "help": help} for name, (help, _) in world._metrics.items()]

    def _drop(self) -> None:
        dropped, self._world = self._world, None
        if dropped is not None:
            dropped._close()

    def _handle(self, events: wire.Events) -> wire.Actions:
        if self._world is None:
            return wire.Actions(problem=wire.Problem(message="no model is built"))
        context = self._world._context
        out = context._out = Actions()
        counts, done, problem, deadline = [], 0, None, time.monotonic() + _SLICE
        try:
            for event in zip(events.time, events.source, events.target, events.kind, events.handle, events.cause):
                context._handle(*event)
                counts.append(len(out.op) - done)
                done = len(out.op)
                if out.ends_batch or time.monotonic() > deadline:
                    break
        except (Exception, SystemExit) as error:
            problem = _problem(error)
            out.truncate(done)
        new_kinds, self._announced = context._kinds[self._announced:], len(context._kinds)
        return wire.Actions(
            count=counts, op=out.op, lp=out.lp, kind=out.kind, handle=out.handle, value=out.value, size=out.size,
            new_kinds=new_kinds, problem=problem,
        )
