"""Things to wait for that are not processors: a pool, a store and a tank.

They belong to no LP, and using one takes no time. Each serves higher priorities first, and equal ones in
their order of arrival. Nobody passes the head of a queue.
"""

from __future__ import annotations

import math
from collections import deque
from heapq import heapify, heappop, heappush
from typing import Any, Generic, TypeVar

from .context import Context
from .errors import Failure
from .results import Results
from .stats import Level, Quantiles
from .waits import Wait

T = TypeVar("T")

_ENOUGH = 1 - 1e-9  # the share of an amount that must be there, so that 0.3 holds three times 0.1


class _Request(Wait[T]):
    _item: Any = None
    # Whoever makes one sets these, since a call of __init__ would cost a tenth of all the work.
    _queue: _Queue
    _amount: float
    _since: float

    def inspect(self) -> str:
        return super().inspect() if self.done or self._is_cancelled else f"waiting for {self._queue.name}"

    def _withdraw(self) -> None:
        self._queue.leave()


class Turn(_Request[bool | None]):
    """A request for a place in a pool. As a context manager it releases the place, or gives up, at the end."""

    def __enter__(self) -> Turn:
        return self

    def __exit__(self, kind: type[BaseException] | None, error: object, traceback: object) -> None:
        if kind is GeneratorExit and not self._queue.stock._context._is_crashing:  # the run is over
            return
        if self.value:
            self._queue.stock._release()
        elif not self.done:
            self.cancel()


class _Length(Level):
    """A queue's length. Its max leaves out lengths that lasted no time, and the present one."""

    def add(self, now: float, delta: float) -> None:
        length, lasted = self.value, now - self._since
        if length > self.max and lasted > 0.0:
            self.max = length
        self._area += length * lasted
        self.value, self._since = length + delta, now


class _Queue:
    """The requests that wait to raise a stock's level, or those that wait to lower it."""

    def __init__(self, stock: _Stock, results: Results, name: str, sign: int) -> None:
        self.stock, self.name, self.sign = stock, name, sign
        self.heap: list[tuple[float, int, _Request[Any]]] = []  # those that gave up stay in it for a while
        self.arrivals = self.requests = self.gave_up = 0
        self.length, self.waits = _Length(), Quantiles()
        results.metric(f"{name}.requests", f"requests to {name}", lambda: self.requests)
        results.metric(f"{name}.gave_up", f"requests that gave up waiting for {name}", lambda: self.gave_up)
        results.metric(f"{name}.queue.mean", f"queue for {name}: mean over time", lambda: stock._mean(self.length, results.now))
        results.metric(f"{name}.queue.max", f"queue for {name}: greatest", lambda: max(self.length.max, self.length.value))
        results._declare_quantiles(f"{name}.wait", f"wait of those that got {name}", self.waits)
        results.unit("time", f"{name}.wait")

    def join(self, request: _Request[Any], amount: float, priority: float, timeout: float | None) -> None:
        stock, heap = self.stock, self.heap
        request._queue = self
        request._amount = amount
        self.requests += 1
        if priority != priority:
            raise Failure(f"it asks {self.name} with a priority of NaN")
        if (not heap or -priority < heap[0][0]) and self.take(amount):
            self.waits.add(0.0)
            request.done, request.value = True, stock._transfer(request, self.sign)
            if heap or len(stock._queues) > 1:
                stock._serve()
        elif timeout == 0:
            self.gave_up += 1
            request.done = True
        else:
            context = stock._context
            request._since = context.now
            if timeout is not None:
                request._limit(context, timeout)
            self.arrivals += 1
            heappush(heap, (-priority, self.arrivals, request))
            self.length.add(context.now, 1.0)

    def take(self, amount: float) -> bool:
        """Changes the stock's level by that amount, if it fits."""
        stock = self.stock
        level, capacity = stock._level.value, stock.capacity
        if not amount * _ENOUGH <= (capacity - level if self.sign > 0 else level):
            return False
        level += self.sign * amount
        stock._level.set(stock._context.now, 0.0 if level < 0.0 else capacity if level > capacity else level)
        return True

    def serve(self) -> bool:
        """Grants requests while they fit, and reports whether any did. It leaves one that still waits at the head."""
        stock, heap, served = self.stock, self.heap, False
        while heap:
            request = heap[0][2]
            if request.done or request._is_cancelled:
                heappop(heap)
            elif self.take(request._amount):
                heappop(heap)
                now = stock._context.now
                self.length.add(now, -1.0)
                self.waits.add(now - request._since)
                request._end(stock._transfer(request, self.sign))
                served = True
            else:
                break
        return served

    def leave(self) -> None:
        self.gave_up += 1
        self.length.add(self.stock._context.now, -1.0)
        if len(self.heap) > 2 * self.length.value + 64:
            self.heap[:] = [entry for entry in self.heap if not (entry[2].done or entry[2]._is_cancelled)]
            heapify(self.heap)
        self.stock._serve()


class _Stock:
    """A level between 0 and a capacity, which is what the three resources have in common."""

    def __init__(self, results: Results, context: Context[Any], name: str, capacity: float, queues: dict[str, int]) -> None:
        if not capacity > 0:
            raise ValueError(f"{name} needs a capacity above 0, not {capacity}")
        self.name, self.capacity, self._context = name, capacity, context
        self._level, self._since = Level(), 0.0
        self._queues = [_Queue(self, results, name + suffix, sign) for suffix, sign in queues.items()]
        results.metric(f"{name}.level.mean", f"what {name} holds: mean over time", lambda: self._mean(self._level, results.now))
        results.unit("share", f"{name}.utilisation")
        results.metric(f"{name}.utilisation", f"mean share of {name} that is taken", lambda: self._utilisation(results.now))

    @property
    def level(self) -> float:
        """The places in use, the items in store, or the amount in the tank."""
        return self._level.value

    @property
    def waiting(self) -> int:
        """The number of requests that wait."""
        return int(sum(queue.length.value for queue in self._queues))

    def reset(self, now: float) -> None:
        """Begins the statistics anew. Pass it to Study.on_warm to leave the warm-up out."""
        held, self._level = self._level.value, Level()
        self._level.set(now, held)
        self._since = now
        for queue in self._queues:
            queue.requests = queue.gave_up = 0
            waiting, queue.length = queue.length.value, _Length()
            queue.length.add(now, waiting)
            queue.waits.reset()

    def inspect(self) -> dict[str, object]:
        return {"name": self.name, "level": self.level, "capacity": self.capacity, "waiting": self.waiting}

    def _mean(self, level: Level, now: float) -> float:
        return level.mean(now) * now / (now - self._since) if now > self._since else math.nan

    def _utilisation(self, now: float) -> float:
        return self._mean(self._level, now) / self.capacity if self.capacity < math.inf else math.nan

    def _transfer(self, request: _Request[Any], sign: int) -> Any:
        """Moves whatever goes with a granted request, and returns its value."""
        return True

    def _serve(self) -> None:
        queues = self._queues
        if len(queues) == 1:
            queues[0].serve()
            return
        while queues[0].serve() | queues[1].serve():  # each may make way for the other
            pass

    def _release(self) -> None:
        level, queue = self._level, self._queues[0]
        if level.value < 1.0:
            raise Failure(f"it releases {self.name}, which nobody holds")
        level.set(self._context.now, level.value - 1.0)
        if queue.heap:
            queue.serve()


class Pool(_Stock):
    """So many like places, such as connections or clerks. A pool of one is a lock. World.pool makes it."""

    def acquire(self, *, priority: float = 0, timeout: float | None = None) -> Turn:
        """Ends with True once a place is the caller's, or with None after the timeout. At 0 it never queues."""
        turn = Turn()
        self._queues[0].join(turn, 1.0, priority, timeout)
        return turn

    def release(self) -> None:
        """Gives a place back."""
        self._release()


class Store(_Stock, Generic[T]):
    """A bounded first-in, first-out buffer of items. World.store makes it."""

    def __init__(self, results: Results, context: Context[Any], name: str, capacity: float) -> None:
        super().__init__(results, context, name, capacity, {".put": 1, ".get": -1})
        self._items: deque[T] = deque()

    def put(self, item: T, *, priority: float = 0, timeout: float | None = None) -> Wait[bool | None]:
        """Ends with True once there was room for the item, or with None after the timeout."""
        request: _Request[bool | None] = _Request()
        request._item = item
        self._queues[0].join(request, 1.0, priority, timeout)
        return request

    def get(self, *, priority: float = 0, timeout: float | None = None) -> Wait[T | None]:
        """Ends with the oldest item once there is one, or with None after the timeout."""
        request: _Request[T | None] = _Request()
        self._queues[1].join(request, 1.0, priority, timeout)
        return request

    def inspect(self) -> dict[str, object]:
        return super().inspect() | {"items": self._items}

    def _transfer(self, request: _Request[Any], sign: int) -> Any:
        if sign < 0:
            return self._items.popleft()
        self._items.append(request._item)
        return True


class Tank(_Stock):
    """An amount of something that has no parts, such as memory, fuel or tokens. World.tank makes it."""

    def put(self, amount: float, *, priority: float = 0, timeout: float | None = None) -> Wait[bool | None]:
        """Ends with True once there was room for all of the amount, or with None after the timeout."""
        return self._request(self._queues[0], amount, priority, timeout)

    def get(self, amount: float, *, priority: float = 0, timeout: float | None = None) -> Wait[bool | None]:
        """Ends with True once all of the amount was there, or with None after the timeout."""
        return self._request(self._queues[1], amount, priority, timeout)

    def _request(self, queue: _Queue, amount: float, priority: float, timeout: float | None) -> Wait[bool | None]:
        if not 0 <= amount <= self.capacity or amount == math.inf:
            raise Failure(f"it asks {queue.name} for {amount}; an amount must be finite, and from 0 to {self.capacity}")
        request: _Request[bool | None] = _Request()
        queue.join(request, amount, priority, timeout)
        return request
