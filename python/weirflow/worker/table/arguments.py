"""Turns the engine's values into those that a function is given."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from datetime import date, datetime, time, timedelta, timezone
from decimal import Context, Decimal
from typing import Any

from weirflow.common.types import Row

from ..keys import hashable
from . import sql_types as sql
from .sql_types import Type

Convert = Callable[[Any], Any]

EPOCH = datetime(1970, 1, 1)
EPOCH_UTC = EPOCH.replace(tzinfo=timezone.utc)
EPOCH_DAY = EPOCH.toordinal()

_EXACT = Context(prec=38)


def same(value: Any) -> Any:
    """The conversion of a value that needs none."""
    return value


def to_decimal(scale: int) -> Convert:
    """Reads an unscaled integer."""
    return lambda unscaled: Decimal(unscaled).scaleb(-scale, _EXACT)


def or_null(convert: Convert) -> Convert:
    """The same conversion, letting ``None`` pass."""
    return same if convert is same else lambda value: None if value is None else convert(value)


def row_maker(names: list[str]) -> Callable[[Iterable[Any]], Row]:
    """Makes rows with these names from their values."""

    return lambda values: Row._of(names, [*values])


def _to_time(millis: int) -> time:
    return (EPOCH + timedelta(0, 0, millis * 1000)).time()


def _to_datetime(sql_type: Type, zone: str) -> Convert:
    per_second = 10 ** sql.fraction_digits(sql_type)
    if sql_type["kind"] == "TIMESTAMP":
        return lambda units: EPOCH + timedelta(0, 0, units * 1_000_000 // per_second)
    local = sql.zone_of(zone)
    return lambda units: (EPOCH_UTC + timedelta(0, 0, units * 1_000_000 // per_second)).astimezone(
        local
    )


def to_python(sql_type: Type, zone: str) -> Convert:
    """The conversion of a value that is not NULL. What it gives shares nothing with the value."""
    kind = sql_type["kind"]
    if kind in sql.FLOATS:
        return float
    if kind == "DECIMAL":
        return to_decimal(sql_type["scale"])
    if kind == "DATE":
        return lambda days: date.fromordinal(EPOCH_DAY + days)
    if kind == "TIME":
        return _to_time
    if kind in sql.TIMESTAMPS:
        return _to_datetime(sql_type, zone)
    if kind == "INTERVAL_DAY_TIME":
        return lambda millis: timedelta(0, 0, millis * 1000)
    if kind == "ARRAY":
        element = or_null(to_python(sql_type["element"], zone))
        return list if element is same else lambda items: list(map(element, items))
    if kind in sql.MAPS:
        key, value = (or_null(to_python(part, zone)) for part in sql.entry_types(sql_type))
        return lambda entries: {hashable(key(k)): value(v) for k, v in sql.entries_of(entries)}
    if kind == "ROW":
        make = row_maker(sql.field_names(sql_type))
        fields = [or_null(to_python(field, zone)) for field in sql.field_types(sql_type)]
        return lambda values: make([field(value) for field, value in zip(fields, values)])
    return same
