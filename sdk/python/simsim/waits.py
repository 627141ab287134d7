"""What a process can wait for."""

from __future__ import annotations

from collections.abc import Callable, Generator, Sequence
from typing import TYPE_CHECKING, Any, Generic, TypeVar

from .context import Context, Timer
from .errors import Failure

if TYPE_CHECKING:
    from .process import Process

T = TypeVar("T")


class Wait(Timer, Generic[T]):
    """Something that has begun and will end. A process yields or awaits it, and gets its value.

    A handler passes it to Context.when. One that timed out has the value None.
    """

    # These defaults spare each of the many waits an __init__.
    done = False
    """Whether it is over, by success or by its timeout."""
    value: T = None  # type: ignore[assignment]
    _is_cancelled = False
    _then: Callable[[Wait[Any]], None] | None = None
    _process: Process[Any] | None = None
    _is_wait = True
    _context: Context[Any]
    _what = "waiting"

    def __await__(self) -> Generator[Wait[T], T, T]:
        return (yield self)

    def cancel(self) -> bool:
        """Gives up, and reports whether it was still going on. A cancelled wait never ends."""
        if self.done or self._is_cancelled:
            return False
        self._is_cancelled = True
        if self._handle is not None:
            self._context.cancel(self)
        self._withdraw()
        return True

    def inspect(self) -> str:
        return "done" if self.done else "cancelled" if self._is_cancelled else self._what

    def _withdraw(self) -> None:
        """Leaves whatever queue it stands in."""

    def _limit(self, context: Context[Any], timeout: float) -> None:
        self._context = context
        context._set(self, timeout, "(timeout)")

    def _expire(self) -> None:
        self.done = True
        self._withdraw()
        self._end(self.value)

    def _end(self, value: T) -> None:
        self.done, self.value = True, value
        if self._handle is not None:
            self._context.cancel(self)
        if self._process is not None:
            self._process._wake()
        elif self._then is not None:
            self._then(self)

    def _on_end(self, then: Callable[[Wait[Any]], None]) -> None:
        if self.done:
            then(self)
        else:
            self._check_unclaimed()
            self._then = then

    def _check_unclaimed(self) -> None:
        if self._is_cancelled:
            raise Failure("it waits for something that was cancelled, by cancel, an interrupt or the end of an any")
        if self._then or self._process:
            raise Failure("it waits for something that is waited for already; a wait serves one process")


class Sleep(Wait[None]):
    _what = "sleeping"

    def _expire(self) -> None:
        if self._process is None:
            self._end(None)
        else:  # the commonest event of all, which wakes nothing else
            self.done = True
            self._process._resume()


class Several(Wait[list[Wait[Any]]]):
    """Ends when so many of its parts have, and cancels the rest."""

    def __init__(self, parts: Sequence[Wait[Any]], needed: int) -> None:
        self._parts = parts
        self._missing = needed - sum(part.done for part in parts)
        if self._missing <= 0:
            self._conclude()
            return
        for part in parts:
            if not part.done:
                part._on_end(self._count)

    def inspect(self) -> str:
        return "; ".join(part.inspect() for part in self._parts if not part.done) or "done"

    def _count(self, _: Wait[Any]) -> None:
        self._missing -= 1
        if self._missing == 0 and not self._is_cancelled:
            self._conclude()

    def _conclude(self) -> None:
        self._withdraw()
        self._end([part for part in self._parts if part.done])

    def _withdraw(self) -> None:
        for part in self._parts:
            part.cancel()
