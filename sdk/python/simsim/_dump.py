"""Shows any value as JSON, so that models need no code to be inspected.

Attributes that start with _ are left out, "…" marks a cut, and an inspect method has the last word.
"""

from __future__ import annotations

import enum
import itertools
import math
import numbers
import sys
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from typing import NamedTuple

from .errors import Failure
from .params import Json


class _Bounds(NamedTuple):
    depth: int
    entries: int  # of one list or map
    values: int  # of one dump
    text: int


_SHORT = _Bounds(6, 64, 4000, 1000)
_WHOLE = _Bounds(200, sys.maxsize, 5_000_000, sys.maxsize)


def dump(root: object) -> Json:
    """A dump of bounded size, to show."""
    return _Dumper(_SHORT).show(root, 0)


def whole(root: object, path: Sequence[str]) -> Json:
    """The part that a path of keys and list indexes leads to, for an expression. Only cycles are cut."""
    for key in path:
        root = _child(_inspected(root), key)
    dumper = _Dumper(_WHOLE)
    shown = dumper.show(root, 0)
    if dumper.has_overflowed:
        raise Failure(f"the value has more than {_WHOLE.values} parts or {_WHOLE.depth} levels; ask for a part of it")
    return shown


def _is_text(value: object) -> bool:
    return isinstance(value, (str, bytes, float, enum.Enum)) or callable(value)


def _is_list(value: object) -> bool:
    return isinstance(value, Collection) and not hasattr(value, "_fields")


def _inspected(value: object) -> object:
    inspect = getattr(value, "inspect", None)
    return inspect() if callable(inspect) and not _is_text(value) else value


def _items(value: Json) -> Iterable[object]:
    return sorted(value, key=str) if isinstance(value, (set, frozenset)) else value  # type: ignore[no-any-return]


def _attributes(value: object) -> list[str]:
    names = list(getattr(value, "_fields", ()))
    for kind in reversed(type(value).__mro__):
        slots = vars(kind).get("__slots__", ())
        names += [slots] if isinstance(slots, str) else slots
    return [name for name in (*names, *getattr(value, "__dict__", ())) if not name.startswith("_")]


def _keys(keys: Iterable[object]) -> Iterator[tuple[str, object]]:
    """Each key behind its text. Those that read alike, as plain objects do, are numbered."""
    seen: dict[str, int] = {}
    for key in keys:
        text = _text(key)
        seen[text] = seen.get(text, 0) + 1
        yield text if seen[text] == 1 else f"{text} #{seen[text]}", key


def _child(value: object, key: str) -> object:
    if _is_text(value):
        return None
    if isinstance(value, Mapping):
        return next((value[own] for text, own in _keys(value) if text == key), None)
    if _is_list(value):
        return next(itertools.islice(_items(value), int(key), None), None) if key.isdecimal() else None
    return getattr(value, key, None) if key in _attributes(value) else None


def _text(value: object) -> str:
    # The default form holds an address, which would differ between runs.
    return type(value).__name__ if callable(value) or type(value).__repr__ is object.__repr__ else str(value)


class _Dumper:
    def __init__(self, most: _Bounds) -> None:
        self.has_overflowed = False
        self._most, self._values = most, 0
        self._open: set[int] = set()

    def show(self, value: object, depth: int) -> Json:
        self._values += 1
        original, value = value, _inspected(value)
        if isinstance(value, enum.Enum):
            return value.name
        if not isinstance(value, (int, float)) and isinstance(value, numbers.Real):  # such as NumPy's
            value = int(value) if isinstance(value, numbers.Integral) else float(value)
        if value is None or isinstance(value, int) or (isinstance(value, float) and math.isfinite(value)):
            return value
        if _is_text(value):
            return self._cut(value)
        if id(original) in self._open:
            return "…"
        if depth >= self._most.depth or self._values > self._most.values:
            self.has_overflowed = True
            return "…"
        self._open.add(id(original))
        shown = self._inside(value, depth + 1)
        self._open.remove(id(original))
        return shown

    def _inside(self, value: Json, depth: int) -> Json:
        most = self._most.entries
        if isinstance(value, Mapping):
            entries = {self._cut(text): self.show(value[key], depth) for text, key in itertools.islice(_keys(value), most)}
            return entries | ({"…": f"{len(value) - most} more"} if len(value) > most else {})
        if _is_list(value):
            listed = [self.show(item, depth) for item in itertools.islice(_items(value), most)]
            return listed + ([f"… {len(value) - most} more"] if len(value) > most else [])
        return {name: self.show(getattr(value, name, None), depth) for name in _attributes(value)} or self._cut(value)

    def _cut(self, value: object) -> str:
        text = _text(value)
        return text if len(text) <= self._most.text else text[:self._most.text] + "…"
