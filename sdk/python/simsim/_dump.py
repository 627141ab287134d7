"""Shows any value as JSON of bounded size, so that models need no code to be inspected."""

from __future__ import annotations

import enum
import itertools
import math
from collections.abc import Collection, Mapping

from .params import Json

_MAX_DEPTH, _MAX_ENTRIES, _MAX_VALUES, _MAX_TEXT = 6, 64, 4000, 1000


def dump(root: object) -> Json:
    """Attributes that start with _ are left out, "…" marks a cut, and an inspect method has the last word."""
    values = 0
    open_objects: set[int] = set()

    def show(value: object, depth: int, own_method: bool = True) -> Json:
        nonlocal values
        values += 1
        if isinstance(value, enum.Enum):
            return value.name
        if value is None or isinstance(value, int) or (isinstance(value, float) and math.isfinite(value)):
            return value
        if isinstance(value, (str, bytes, float)) or callable(value):
            return _text(value)
        if own_method and callable(inspect := getattr(value, "inspect", None)):
            return show(inspect(), depth, own_method=False)
        if depth >= _MAX_DEPTH or values > _MAX_VALUES or id(value) in open_objects:
            return "…"
        open_objects.add(id(value))
        shown = inside(value, depth + 1)
        open_objects.remove(id(value))
        return shown

    def inside(value: object, depth: int) -> Json:
        if isinstance(value, Mapping):
            entries = {_text(key): show(value[key], depth) for key in itertools.islice(value, _MAX_ENTRIES)}
            return entries | ({"…": f"{len(value) - _MAX_ENTRIES} more"} if len(value) > _MAX_ENTRIES else {})
        if isinstance(value, Collection) and not hasattr(value, "_fields"):
            items = sorted(value, key=str) if isinstance(value, (set, frozenset)) else value
            listed = [show(item, depth) for item in itertools.islice(items, _MAX_ENTRIES)]
            return listed + ([f"… {len(value) - _MAX_ENTRIES} more"] if len(value) > _MAX_ENTRIES else [])
        names = [name for holder in ("_fields", "__slots__", "__dict__") for name in getattr(value, holder, ())]
        public = {name: show(getattr(value, name, None), depth) for name in names if not name.startswith("_")}
        return public or _text(value)

    return show(root, 0)


def _text(value: object) -> str:
    # The default form holds an address, which would differ between runs.
    text = type(value).__name__ if callable(value) or type(value).__repr__ is object.__repr__ else str(value)
    return text if len(text) <= _MAX_TEXT else text[:_MAX_TEXT] + "…"
