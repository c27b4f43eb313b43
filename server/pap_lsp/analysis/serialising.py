"""Writes results and answers as JSON in which costs keep every digit."""

import json
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import fields, is_dataclass
from decimal import Decimal
from fractions import Fraction
from json.encoder import encode_basestring_ascii as _json_string
from math import inf
from typing import Any

from pap_lsp.formats.notation import print_cost, print_probability, rounded

# A reader's double holds no more digits than this. A product of many probabilities has thousands.
_PROBABILITY_DIGITS = 17


def json_value(value: object) -> Any:
    """Dictionaries and lists for dataclasses and tuples. Costs stay exact, so some are `Fraction`s."""
    if value is None or isinstance(value, str | int | float):
        return None if value == inf else value
    if is_dataclass(value):
        members = ((member, getattr(value, member.name)) for member in fields(value))
        return {
            member.name: _json_member(member.name, item)
            for member, item in members
            if item is not None or member.default is not None or member.metadata
        }
    if isinstance(value, Mapping):
        return {key: _json_member(key, item) for key, item in value.items()}
    return list(map(json_value, value)) if isinstance(value, tuple | list) else value


def _json_member(key: object, value: object) -> Any:
    if key == "probability" and isinstance(value, int | Fraction):
        return rounded(value, _PROBABILITY_DIGITS)
    return json_value(value)


def exact_json(value: object, indent: int | None = None) -> str:
    """ASCII JSON in which costs keep every digit, which `json` cannot do for anything but integers."""
    plain = json_value(value)
    if indent is None:
        # `json` is many times faster, and refuses fractions rather than rounding them.
        with suppress(TypeError):
            return json.dumps(plain)
    return _write(plain, "" if indent is None else "\n", " " * (indent or 0))


def _write(value: object, margin: str, step: str) -> str:
    if type(value) is int:
        return str(value)
    if isinstance(value, str):
        return _json_string(value)
    inner = margin + step
    if isinstance(value, dict) and value:
        items = [f"{_json_string(key)}: {_write(item, inner, step)}" for key, item in value.items()]
        opening, closing = "{", "}"
    elif isinstance(value, list) and value:
        items = [_write(item, inner, step) for item in value]
        opening, closing = "[", "]"
    elif isinstance(value, Decimal):
        return print_probability(value)
    else:
        return print_cost(value) if isinstance(value, Fraction) else json.dumps(value)
    return opening + inner + f",{inner or ' '}".join(items) + margin + closing
