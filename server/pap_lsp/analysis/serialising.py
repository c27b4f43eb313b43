"""Writes results and answers as JSON in which costs keep every digit."""

import json
from collections.abc import Mapping
from dataclasses import fields, is_dataclass
from fractions import Fraction
from functools import cache
from json.encoder import encode_basestring_ascii as _json_string
from math import inf
from typing import Any, NamedTuple

from pap_lsp.formats.notation import print_cost, print_probability

# A reader's double holds no more digits than this. A product of many probabilities has thousands.
_PROBABILITY_DIGITS = 17


class Encoded(NamedTuple):
    """A value that is ASCII JSON already, and is written as it is."""

    json: str


def exact_json(value: object, indent: int | None = None) -> str:
    """ASCII JSON in which costs keep every digit, which `json` cannot do for anything but integers."""
    return _write(value, "" if indent is None else "\n", " " * (indent or 0))


def json_members(answer: Any) -> dict[str, Any]:
    """The fields of a dataclass that its JSON has. An optional one is left out while it is None."""
    return {
        name: member
        for name, is_optional in _layout(type(answer))  # type: ignore[arg-type]
        if (member := getattr(answer, name)) is not None or not is_optional
    }


@cache
def _layout(kind: type) -> list[tuple[str, bool]]:
    in_order = sorted(fields(kind), key=lambda each: bool(each.kw_only))
    return [(each.name, each.default is None and not each.metadata) for each in in_order]


def _write(value: object, margin: str, step: str, key: str = "") -> str:
    if isinstance(value, str):
        return _json_string(value)
    if type(value) is int or type(value) is Fraction:
        return print_probability(value, _PROBABILITY_DIGITS) if key == "probability" else print_cost(value)
    if value is None or isinstance(value, bool | float):
        return "null" if value is None or value == inf else json.dumps(value)
    if isinstance(value, Encoded):
        return value.json
    inner = margin + step
    if isinstance(value, tuple | list):
        brackets, items = "[]", [_write(item, inner, step) for item in value]
    else:
        members = json_members(value) if is_dataclass(value) else value
        assert isinstance(members, Mapping)
        brackets = "{}"
        items = [f"{_json_string(key)}: {_write(item, inner, step, key)}" for key, item in members.items()]
    if not items:
        return brackets
    return brackets[0] + inner + f",{inner or ' '}".join(items) + margin + brackets[1]
