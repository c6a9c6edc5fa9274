"""A column of short texts crosses as one text. ``text-columns.ts`` is the other half."""

from __future__ import annotations

import json
from typing import Any

# Longer texts are cheaper to send one by one. The first of a column stands for all.
_LONGEST = 32

_as_json = json.JSONEncoder(separators=(",", ":"), check_circular=False).encode


def split_texts(column: Any) -> Any:
    """The column as a list if it came joined, and otherwise as it is."""
    return column.split("\0") if type(column) is str else column


def dump_texts(column: list[Any]) -> Any:
    """The column as JSON if it holds short texts, and otherwise as it is."""
    short = column and type(column[0]) is str and len(column[0]) <= _LONGEST
    return _as_json(column) if short else column
