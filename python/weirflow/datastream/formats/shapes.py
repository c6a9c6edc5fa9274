"""Carries declared types to the engine, which reads and writes the messages, and their values."""

from __future__ import annotations

import operator
from collections.abc import Callable, Mapping
from decimal import Decimal
from typing import Any

from weirflow.common import typeinfo
from weirflow.common.fitting import element_type, misfit
from weirflow.common.time import Instant
from weirflow.common.typeinfo import TypeInformation, Types
from weirflow.common.types import Row
from weirflow.util.exceptions import unsupported

Convert = Callable[[Any], Any]

BYTES = Types.PRIMITIVE_ARRAY(Types.BYTE())

_LONGEST = 2**31 - 1

_SQL_TYPES: dict[TypeInformation, dict[str, Any]] = {
    Types.STRING(): {"kind": "VARCHAR", "length": _LONGEST},
    Types.CHAR(): {"kind": "VARCHAR", "length": _LONGEST},
    BYTES: {"kind": "VARBINARY", "length": _LONGEST},
    Types.BOOLEAN(): {"kind": "BOOLEAN"},
    Types.BYTE(): {"kind": "TINYINT"},
    Types.SHORT(): {"kind": "SMALLINT"},
    Types.INT(): {"kind": "INT"},
    Types.LONG(): {"kind": "BIGINT"},
    Types.FLOAT(): {"kind": "FLOAT"},
    Types.DOUBLE(): {"kind": "DOUBLE"},
    Types.SQL_DATE(): {"kind": "DATE"},
    Types.SQL_TIME(): {"kind": "TIME", "precision": 0},
    Types.SQL_TIMESTAMP(): {"kind": "TIMESTAMP", "precision": 6},
    Types.INSTANT(): {"kind": "TIMESTAMP_LTZ", "precision": 9},
}

#: The numbers that no SQL type holds travel as text.
_UNLIMITED = {Types.BIG_DEC(): "decimal", Types.BIG_INT(): "integer"}


def is_scalar(kind: TypeInformation) -> bool:
    """Whether values of a type have no parts."""
    return kind in _SQL_TYPES or kind in _UNLIMITED


def fields_of(kind: TypeInformation) -> list[tuple[str, TypeInformation]] | None:
    """Return the names and types of a row's or a tuple's fields."""
    if isinstance(kind, typeinfo.TupleTypeInfo):
        kind = Types.ROW(kind.get_field_types())
    if not isinstance(kind, typeinfo.RowTypeInfo):
        return None
    return list(zip(kind.get_field_names(), kind.get_field_types()))


def row_shape(kind: object) -> dict[str, Any]:
    """Return the type of a whole message, as ``src/gateway/kafka/shapes.ts`` takes it."""
    if not isinstance(kind, typeinfo.RowTypeInfo):
        raise TypeError(f"The type of a message must be Types.ROW or ROW_NAMED, not {kind!r}.")
    return _shape(kind)


def _sql_type(kind: TypeInformation) -> dict[str, Any]:
    return {**_SQL_TYPES[kind], "nullable": True}


def _shape(kind: TypeInformation) -> dict[str, Any]:
    if kind in _UNLIMITED:
        return {"kind": _UNLIMITED[kind]}
    if kind in _SQL_TYPES:
        return {"kind": "scalar", "type": _sql_type(kind)}
    if (fields := fields_of(kind)) is not None:
        return {"kind": "row", "fields": [[name, _shape(part)] for name, part in fields]}
    if (item := element_type(kind)) is not None:
        return {"kind": "list", "item": _shape(item)}
    if isinstance(kind, typeinfo.MapTypeInfo) and is_scalar(kind._key_type_info):
        key, value = _shape(kind._key_type_info), _shape(kind._value_type_info)
        return {"kind": "map", "key": key, "value": value}
    raise unsupported(f"The type {kind!r} in a message", "Declare it as Types.STRING().")


def _optional(convert: Convert) -> Convert:
    return lambda value: None if value is None else convert(value)


def reader(kind: TypeInformation) -> Convert:
    """Return what makes a program's value from the engine's, which is not ``None``."""
    from weirflow.worker.table.arguments import or_null, same, to_python

    if kind in _UNLIMITED:
        return Decimal if kind == Types.BIG_DEC() else int
    if kind == Types.INSTANT():
        return lambda nanos: Instant(*divmod(nanos, 10**9))
    if kind in _SQL_TYPES:
        return to_python(_sql_type(kind), "UTC")
    if isinstance(kind, typeinfo.MapTypeInfo):
        key, value = or_null(reader(kind._key_type_info)), or_null(reader(kind._value_type_info))
        return lambda pairs: {key(k): value(v) for k, v in pairs}
    if (element := element_type(kind)) is not None:
        item = or_null(reader(element))
        return lambda items: list(map(item, items))
    fields = fields_of(kind) or []
    names = [name for name, _ in fields]
    parts = [or_null(reader(part)) for _, part in fields]
    changing = [(index, part) for index, part in enumerate(parts) if part is not same]
    is_tuple = isinstance(kind, typeinfo.TupleTypeInfo)

    def read(given: Any) -> Any:
        values = list(given)
        for index, part in changing:
            values[index] = part(values[index])
        return tuple(values) if is_tuple else Row._of(names, values)

    return read


def writer(kind: TypeInformation) -> Convert:
    """Return what checks a program's value against a type, and gives the engine's."""
    from weirflow.worker.table.results import from_python

    if kind in _SQL_TYPES:
        return from_python(_sql_type(kind), "UTC")
    if kind in _UNLIMITED:
        return _optional(_number_writer(kind))
    if (fields := fields_of(kind)) is not None:
        return _optional(_row_writer(kind, fields))
    if isinstance(kind, typeinfo.MapTypeInfo):
        key, value = writer(kind._key_type_info), writer(kind._value_type_info)
        return _of(Mapping, kind, lambda given: [[key(k), value(v)] for k, v in given.items()])
    item = writer(element_type(kind) or kind)
    return _of((list, tuple), kind, lambda given: list(map(item, given)))


def _of(classes: Any, kind: TypeInformation, convert: Convert) -> Convert:
    def write(value: Any) -> Any:
        if not isinstance(value, classes):
            raise misfit(value, kind)
        return convert(value)

    return _optional(write)


def _number_writer(kind: TypeInformation) -> Convert:
    whole = kind == Types.BIG_INT()

    def write(value: Any) -> str:
        if not whole and isinstance(value, (Decimal, float)):
            number = Decimal(str(value))
            if number.is_finite():
                return str(number)
        elif hasattr(value, "__index__") and not isinstance(value, bool):
            return str(operator.index(value))
        raise misfit(value, kind)

    return write


def _row_writer(kind: TypeInformation, fields: list[tuple[str, TypeInformation]]) -> Convert:
    names = [name for name, _ in fields]
    parts = [writer(part) for _, part in fields]

    def write(value: Any) -> list[Any]:
        values = value
        if isinstance(value, Row):
            own = value._fields
            reordered = own is not None and own != names and set(names) <= set(own)
            values = value.get_fields_by_names(names) if reordered else value._values
        elif isinstance(value, Mapping):
            values = [value.get(name) for name in names]
        if not isinstance(values, (list, tuple)) or len(values) != len(parts):
            raise misfit(value, kind)
        written: list[Any] = []
        try:
            for part, each in zip(parts, values):
                written.append(part(each))
        except TypeError as error:
            raise TypeError(f"The field {names[len(written)]!r}: {error}") from None
        return written

    return write
