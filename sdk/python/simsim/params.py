"""Parameters: a dataclass becomes the schema that the host checks configs against."""

from __future__ import annotations

import copy
import dataclasses
import json
import math
import operator
import sys
import types
import typing
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

from .dist import Dist
from .errors import Invalid

Json = Any
"""What json.loads returns."""

Ask = Callable[[str, Json], Json]
"""Puts a question to the host."""

_SCALARS = {int: "integer", float: "number", bool: "boolean", str: "string", Path: "file", Dist: "distribution"}
_BOUNDS = ("min", "max", "above", "below", "choices")


def param(
    default: object = dataclasses.MISSING,
    *,
    help: str = "",
    unit: str = "",
    min: float | None = None,
    max: float | None = None,
    above: float | None = None,
    below: float | None = None,
    choices: Sequence[str] | None = None,
) -> Any:
    """Describes a field of the parameter dataclass. With no default, the config must give it.

    The default is written as in a config, so "2ms" and "exp(3)" serve. The units time, bytes,
    1/time and bytes/time let a config write 2ms, 4KiB, 5/min and 10Mbit/s; any other is a label.
    """
    facts = {"help": help, "unit": unit, "min": min, "max": max, "above": above, "below": below, "choices": choices}
    if default is dataclasses.MISSING:
        return dataclasses.field(metadata=facts, kw_only=True)
    return dataclasses.field(default_factory=lambda: copy.deepcopy(default), metadata=facts, kw_only=True)


def _optional(hint: Any) -> tuple[Any, bool]:
    """Splits T | None into T and True."""
    options = typing.get_args(hint)
    if typing.get_origin(hint) in (typing.Union, types.UnionType) and len(options) == 2 and type(None) in options:
        return next(option for option in options if option is not type(None)), True  # noqa: E721
    return hint, False


def _fields(cls: Any) -> list[tuple[dataclasses.Field[Any], Any]]:
    hints = typing.get_type_hints(cls)
    return [(field, hints[field.name]) for field in dataclasses.fields(cls) if field.init]


def _plain(value: Any) -> Json:
    """Words a default as a config would."""
    if isinstance(value, Dist):
        return value.text
    if dataclasses.is_dataclass(value):
        return {field.name: getattr(value, field.name) for field, _ in _fields(type(value))}
    return str(value)


def describe(hint: Any, facts: typing.Mapping[str, Any] | None = None) -> dict[str, Json]:
    """The schema of a type, as docs/protocol.md has it."""
    facts = facts or {}
    hint, optional = _optional(hint)
    schema: dict[str, Json] = {"optional": optional, "unit": facts.get("unit", "")}
    if hint in _SCALARS:
        schema |= {"type": _SCALARS[hint]} | {key: facts.get(key) for key in _BOUNDS}
    elif typing.get_origin(hint) is list:
        schema |= {"type": "list", "item": describe(typing.get_args(hint)[0], facts)}
    elif dataclasses.is_dataclass(hint):
        schema |= {"type": "object", "fields": [_describe_field(field, inner) for field, inner in _fields(hint)]}
    else:
        raise TypeError(f"a parameter cannot be a {hint}; use int, float, bool, str, Path, Dist, list or a dataclass")
    return schema


def _describe_field(field: dataclasses.Field[Any], hint: Any) -> dict[str, Json]:
    schema = describe(hint, field.metadata) | {"key": field.name, "help": field.metadata.get("help", "")}
    default = field.default if field.default_factory is dataclasses.MISSING else field.default_factory()
    if default is dataclasses.MISSING:
        schema["required"] = schema["type"] != "object" and not schema["optional"]
    elif isinstance(default, (str, Path, Dist)):
        schema["default"] = _plain(default)
    elif default is not None:
        schema["default"] = json.dumps(default, default=_plain)
    elif not schema["optional"]:
        raise TypeError(f"parameter {field.name} has the default None, so its type must allow None")
    return schema


def read(hint: Any, value: Json, ask: Ask, path: str = "", facts: typing.Mapping[str, Any] | None = None) -> Any:
    """Builds a value that the host has checked against the schema, with its defaults filled in."""
    hint, optional = _optional(hint)
    if value is None:
        return None if optional else hint()
    if hint is Dist:
        return read_dist(str(value), ask, path, facts or {})
    if hint in _SCALARS:
        return hint(value)
    if typing.get_origin(hint) is list:
        return [read(typing.get_args(hint)[0], item, ask, f"{path}[{i}]", facts) for i, item in enumerate(value)]
    return hint(**{
        field.name: read(inner, value.get(field.name), ask, f"{path}.{field.name}".lstrip("."), field.metadata)
        for field, inner in _fields(hint)
    })


def read_dist(text: str, ask: Ask, path: str, facts: typing.Mapping[str, Any]) -> Dist:
    try:
        recipe = ask("distribution", text)
    except Invalid as wrong:
        raise Invalid(path, wrong.message, file=wrong.file, line=wrong.line) from None
    mean, variance, low, a, b, p = (float(recipe[key]) for key in ("mean", "variance", "low", "a", "b", "p"))
    mean, variance = (math.inf if x == sys.float_info.max else x for x in (mean, variance))
    high = math.inf if recipe["high"] is None else float(recipe["high"])
    for key, sign, holds, value in (
        ("min", "≥", operator.ge, low), ("max", "≤", operator.le, high),
        ("above", ">", operator.gt, mean), ("below", "<", operator.lt, mean),
    ):
        if facts.get(key) is not None and not holds(value, facts[key]):
            raise Invalid(path, f'must be {sign} {facts[key]}, but "{text}" ranges from {low:g} to {high:g}')
    values, shares = ([float(x) for x in recipe.get(key, [])] for key in ("values", "shares"))
    return Dist(text, recipe["family"], mean, variance, low, high, a, b, p, values, shares=shares)
