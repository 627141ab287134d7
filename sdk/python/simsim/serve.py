"""A plugin's process: go-plugin's handshake and a gRPC server."""

from __future__ import annotations

import gc
import hmac
import io
import os
import queue
import signal
import sys
import tempfile
import threading
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from typing import Any

from .world import Plugin

_PROTOCOL_VERSION = 1
_MAX_MESSAGE_BYTES = 1 << 30
_MAX_SESSIONS = 256  # only an attached sweep opens more than one


def serve(plugin: Plugin[Any, Any]) -> None:
    """The whole of a plugin's main. It returns when the host has finished."""
    by_hand = os.environ.get("SIMSIM_PLUGIN") != "simsim"
    if by_hand and sys.argv[1:] != ["--debug"]:
        print(f'This is the SimSim plugin "{plugin.name}": {plugin.summary}.\n'
              f"Name it in a config (plugin: {sys.argv[0]}), and give that to simsim run.\n"
              "With --debug it waits for simsim to attach, so that breakpoint() works.", file=sys.stderr)
        sys.exit(2)
    if os.environ.get("SIMSIM_LIFELINE"):
        threading.Thread(target=_exit_with_host, daemon=True).start()
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(line_buffering=True)
    finished = threading.Event()
    # Any user can connect to a loopback port, so there every call must carry a secret. A socket's folder is private.
    token = os.urandom(16).hex() if by_hand and os.name == "nt" else "" if by_hand else os.environ.get("SIMSIM_TOKEN", "")
    gc.set_threshold(20_000)  # events are too short-lived to be worth a look every 700
    server = _new_server(plugin, finished, token)
    gc.freeze()  # what is loaded by now never becomes garbage
    parent = os.environ.get("PLUGIN_UNIX_SOCKET_DIR")  # the host removes it once it has connected
    with tempfile.TemporaryDirectory(prefix="plugin", dir=parent, ignore_cleanup_errors=True) as folder:
        if os.name == "nt":
            network, address = "tcp", f"127.0.0.1:{server.add_insecure_port('127.0.0.1:0')}"
        else:
            network, address = "unix", os.path.join(folder, "socket")
            server.add_insecure_port("unix:" + address)
        server.start()
        if by_hand:
            for number in (signal.SIGINT, signal.SIGTERM):
                signal.signal(number, lambda *_: finished.set())
            print(f"Plugin {plugin.name} is waiting. In another terminal, run:\n\n"
                  f"  SIMSIM_ATTACH='{_PROTOCOL_VERSION}:{network}:{address}{token and '#' + token}' simsim run config.yaml\n")
        else:
            print(f"1|{_PROTOCOL_VERSION}|{network}|{address}|grpc")
        finished.wait()
        server.stop(grace=0.5).wait()


def _exit_with_host() -> None:
    """Waits for the pipe that only the host holds open."""
    try:
        while os.read(0, 4096):
            pass
    finally:
        os._exit(1)


def _new_server(plugin: Plugin[Any, Any], finished: threading.Event, token: str) -> Any:
    # Imported here, so that a model's unit tests need neither library.
    try:
        import grpc

        from . import simsim_pb2 as wire
        from ._link import GRPCLink
        from ._session import Session
    except ImportError as missing:
        raise ImportError(f"{missing}; run: {sys.executable} -m pip install grpcio protobuf") from None

    def admit(call: Any) -> None:
        given = dict(call.invocation_metadata()).get("simsim-token", "")
        if token and not hmac.compare_digest(given.encode(), token.encode()):
            call.abort(grpc.StatusCode.UNAUTHENTICATED, "this plugin belongs to another host")

    def session(requests: Iterator[wire.Request], call: object) -> Iterator[wire.Reply]:
        admit(call)
        # A handler asks its questions from deep in a call, where it cannot yield.
        replies: queue.SimpleQueue[wire.Reply | None] = queue.SimpleQueue()

        def run() -> None:
            try:
                Session(plugin, GRPCLink(requests, replies.put)).run()
            except grpc.RpcError:
                pass  # the host has gone
            finally:
                replies.put(None)

        threading.Thread(target=run, daemon=True).start()
        while (reply := replies.get()) is not None:
            yield reply

    def shutdown(_: bytes, call: object) -> bytes:
        admit(call)
        finished.set()
        return b""

    stream = grpc.stream_stream_rpc_method_handler(session, wire.Request.FromString, wire.Reply.SerializeToString)
    unary = grpc.unary_unary_rpc_method_handler(shutdown)
    services = [
        grpc.method_handlers_generic_handler("simsim.v1.Plugin", {"Session": stream}),
        grpc.method_handlers_generic_handler("plugin.GRPCController", {"Shutdown": unary}),
    ]
    limits = [(f"grpc.max_{way}_message_length", _MAX_MESSAGE_BYTES) for way in ("send", "receive")]
    return grpc.server(ThreadPoolExecutor(_MAX_SESSIONS), services, options=limits)
