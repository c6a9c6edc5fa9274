"""Copies results, which are encoded later than the state that they may share changes."""

from __future__ import annotations

import contextlib
import copy
import pickle
from datetime import date, datetime, time, timedelta
from decimal import Decimal
from typing import Any

from weirflow.common.types import Row
from weirflow.datastream.output_tag import OutputTag

#: Types whose values never change.
ATOMS = frozenset(
    (type(None), bool, int, float, str, bytes, Decimal, date, datetime, time, timedelta, OutputTag)
)

_MAX_DEPTH = 16


class _TooDeep(Exception):
    """The value may hold itself."""


def detach(value: Any, depth: int = 0) -> Any:
    """Return a value that equals ``value`` and shares nothing with it that can change."""
    kind = type(value)
    if kind is dict or kind is tuple or kind is list:
        # For a record's few fields, a plain loop is twice as fast as any built-in.
        for item in value.values() if kind is dict else value:
            if type(item) not in ATOMS:
                break
        else:
            return value if kind is tuple else value.copy()
    elif kind in ATOMS:
        return value
    elif kind is Row:
        return Row._of(value._fields, detach(value._values, depth), value._row_kind)
    else:
        return _copy_of_object(value)
    return _copy_of_nested(value, depth)


def _copy_of_nested(value: Any, depth: int) -> Any:
    kind = type(value)
    if depth > _MAX_DEPTH:
        raise _TooDeep
    try:
        if kind is dict:
            return {key: detach(item, depth + 1) for key, item in value.items()}
        return kind([detach(item, depth + 1) for item in value])
    except _TooDeep:
        if depth:
            raise
    return _copy_of_object(value)


def _copy_of_object(value: Any) -> Any:
    # A pickle's round trip is several times as fast as `deepcopy`.
    with contextlib.suppress(Exception):
        return pickle.loads(pickle.dumps(value, 5))
    with contextlib.suppress(Exception):
        return copy.deepcopy(value)
    # Encoding it will fail too, and that reports it.
    return value
