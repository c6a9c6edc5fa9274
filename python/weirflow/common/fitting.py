"""Gives records the shape that their declared type has in PyFlink."""

from __future__ import annotations

import reprlib
from array import array
from collections.abc import Callable, Mapping
from operator import countOf
from typing import Any

from weirflow.common import typeinfo
from weirflow.common.typeinfo import TypeInformation, Types
from weirflow.common.types import Row, RowKind

_Fit = Callable[[Any], Any]

_UNCHANGING = (
    typeinfo.BasicTypeInfo,
    typeinfo.DateTypeInfo,
    typeinfo.TimeTypeInfo,
    typeinfo.TimestampTypeInfo,
)


class Fitting:
    """Makes rows, tuples, lists and floats where a type says so. Other values stay as they are."""

    def __init__(self, kind: TypeInformation) -> None:
        self.fit = _fit_for(kind)
        #: Whether any value could be changed.
        self.matters = self.fit is not _same
        #: Whether the type is a tuple none of whose fields can be changed in place.
        self.frozen = False
        self._width = None
        if isinstance(kind, typeinfo.TupleTypeInfo):
            fields = kind.get_field_types()
            self.frozen = all(isinstance(field, _UNCHANGING) for field in fields)
            self._width = None if _changing(fields) else len(fields)

    def fits_already(self, values: list[Any]) -> bool:
        """Whether a look at all the values together shows that none needs a change."""
        if self._width is None:
            return not self.matters
        tuples = countOf(map(type, values), tuple)
        return tuples == len(values) and tuples == countOf(map(len, values), self._width)


def misfit(value: Any, kind: TypeInformation) -> TypeError:
    """Return the error for a value that is not of its declared type."""
    return TypeError(f"{reprlib.repr(value)} does not fit the declared type {kind!r}.")


def element_type(kind: TypeInformation) -> TypeInformation | None:
    """Return the type of the items, if ``kind`` is that of a list or an array."""
    if isinstance(kind, typeinfo.ListTypeInfo):
        return kind.elem_type
    return kind._element_type if isinstance(kind, typeinfo.ArrayTypeInfo) else None


def _same(value: Any) -> Any:
    return value


def _as_float(value: Any) -> Any:
    return float(value) if type(value) is int else value


def _as_single(value: Any) -> Any:
    return array("f", (value,))[0] if type(value) in (int, float) else value


def _changing(kinds: list[TypeInformation]) -> list[tuple[int, _Fit]]:
    return [(index, fit) for index, fit in enumerate(map(_fit_for, kinds)) if fit is not _same]


def _fit_for(kind: TypeInformation) -> _Fit:
    if isinstance(kind, typeinfo.RowTypeInfo):
        return _row_fit(kind)
    if isinstance(kind, typeinfo.TupleTypeInfo):
        fields = _fields_fit(kind)
        return lambda value: None if value is None else tuple(fields(value))
    if isinstance(kind, typeinfo.MapTypeInfo):
        item = _fit_for(kind._value_type_info)
        return lambda value: (
            {key: item(each) for key, each in value.items()} if type(value) is dict else value
        )
    if (element := element_type(kind)) is not None:
        item = _fit_for(element)
        return lambda value: list(map(item, value)) if type(value) in (list, tuple) else value
    if kind == Types.FLOAT():
        return _as_single
    return _as_float if kind == Types.DOUBLE() else _same


def _fields_fit(kind: typeinfo.RowTypeInfo | typeinfo.TupleTypeInfo) -> Callable[[Any], list[Any]]:
    width, changing = len(kind.get_field_types()), _changing(kind.get_field_types())

    def fit(value: Any) -> list[Any]:
        if not isinstance(value, (tuple, list, Row)) or len(value) != width:
            raise misfit(value, kind)
        fields = list(value)
        for index, change in changing:
            fields[index] = change(fields[index])
        return fields

    return fit


def _row_fit(kind: typeinfo.RowTypeInfo) -> _Fit:
    names, fields = kind.get_field_names(), _fields_fit(kind)
    numbered = kind == Types.ROW(kind.get_field_types())
    # The length of a row that fits as it is, if any does.
    width = None if _changing(kind.get_field_types()) else len(names)

    def fit(value: Any) -> Any:
        if type(value) is Row and value._fields == names and len(value._values) == width:
            return value
        if value is None:
            return None
        own_names: list[str] | None = names
        row_kind = RowKind.INSERT
        if isinstance(value, Row):
            row_kind = value._row_kind
            if value._fields is None or value._fields == names:
                value = value._values
            elif set(names) <= set(value._fields):
                value = value.get_fields_by_names(names)
            elif numbered:
                own_names = value._fields
        elif isinstance(value, Mapping):
            value = [value.get(name) for name in names]
        elif not isinstance(value, (tuple, list)) and hasattr(value, "__dict__"):
            value = [getattr(value, name, None) for name in names]
        return Row._of(own_names, fields(value), row_kind)

    return fit
