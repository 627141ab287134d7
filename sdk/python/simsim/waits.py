"""What a process can wait for."""

from __future__ import annotations

from collections.abc import Callable, Generator, Sequence
from typing import Any, Generic, TypeVar

from .context import Context, Timer
from .errors import Failure

T = TypeVar("T")


class Wait(Generic[T]):
    """Something that has begun and will end. A process yields or awaits it, and gets its value.

    A handler passes it to Context.when. One that timed out has the value None.
    """

    # These defaults spare each of the many waits an __init__.
    done = False
    """Whether it is over, by success or by its timeout."""
    value: T = None  # type: ignore[assignment]
    _is_cancelled = False
    _then: Callable[[Wait[Any]], None] | None = None
    _timer: Timer | None = None
    _context: Context[Any]
    _what = "waiting"

    def __await__(self) -> Generator[Wait[T], T, T]:
        return (yield self)

    def cancel(self) -> bool:
        """Gives up, and reports whether it was still going on. A cancelled wait never ends."""
        if self.done or self._is_cancelled:
            return False
        self._is_cancelled = True
        if self._timer is not None:
            self._context.cancel(self._timer)
        self._withdraw()
        return True

    def inspect(self) -> str:
        return "done" if self.done else "cancelled" if self._is_cancelled else self._what

    def _withdraw(self) -> None:
        """Leaves whatever queue it stands in."""

    def _limit(self, context: Context[Any], timeout: float, kind: str = "(timeout)") -> None:
        self._context = context
        self._timer = timer = context.after(timeout, kind, None)
        timer._source = self

    def _expire(self) -> None:
        self._timer = None
        self.done = True
        self._withdraw()
        if self._then is not None:
            self._then(self)

    def _end(self, value: T) -> None:
        self.done, self.value = True, value
        if self._timer is not None:
            self._context.cancel(self._timer)
            self._timer = None
        if self._then is not None:
            self._then(self)

    def _on_end(self, then: Callable[[Wait[Any]], None]) -> None:
        if self.done:
            then(self)
        elif self._is_cancelled:
            raise Failure("it waits for something that was cancelled, by cancel, an interrupt or the end of an any")
        elif self._then is not None:
            raise Failure("it waits for something that is waited for already; a wait serves one process")
        else:
            self._then = then


class Sleep(Wait[None]):
    _what = "sleeping"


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
