"""Rows, with the constructors and methods of PyFlink's."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from enum import Enum
from typing import Any

__all__ = ["Row", "RowKind"]


class RowKind(Enum):
    """What a row means in a changelog."""

    INSERT = 0
    UPDATE_BEFORE = 1
    UPDATE_AFTER = 2
    DELETE = 3

    def __str__(self) -> str:
        return ("+I", "-U", "+U", "-D")[self.value]


class Row:
    """An ordered list of values, which may have names.

    ``Row(name="Ada", age=36)`` has named fields and ``Row("Ada", 36)`` has positional ones.
    A row of names makes named rows when it is called: ``Row("name", "age")("Ada", 36)``.
    """

    __slots__ = ("_fields", "_row_kind", "_values")

    _fields: list[str] | None
    _row_kind: RowKind
    _values: list[Any]

    def __init__(self, /, *values: Any, **fields: Any) -> None:
        if values and fields:
            raise ValueError("A Row takes positional values or named ones, not both.")
        _set_fields(self, [*fields] if fields else None)
        _set_values(self, [*fields.values()] if fields else [*values])
        _set_kind(self, _INSERT)

    @staticmethod
    def _of(fields: list[str] | None, values: list[Any], kind: RowKind = RowKind.INSERT) -> Row:
        """Make a row that owns ``values``. It may share ``fields``, which no row changes."""
        row = _new(Row)
        _set_fields(row, fields)
        _set_values(row, values)
        _set_kind(row, kind)
        return row

    @staticmethod
    def of_kind(row_kind: RowKind, /, *values: Any, **fields: Any) -> Row:
        """Make a row of the given kind."""
        row = Row(*values, **fields)
        row.set_row_kind(row_kind)
        return row

    def as_dict(self, recursive: bool = False) -> dict[str, Any]:
        """Return the fields by name. With ``recursive``, rows inside become dicts too."""
        if self._fields is None:
            raise TypeError("This Row has no field names, so it cannot become a dict.")
        return dict(zip(self._fields, map(_as_dicts, self._values) if recursive else self._values))

    def get_row_kind(self) -> RowKind:
        """Return what the row means in a changelog."""
        return self._row_kind

    def set_row_kind(self, row_kind: RowKind) -> None:
        """Set what the row means in a changelog."""
        self._row_kind = row_kind

    def set_field_names(self, field_names: Sequence[str]) -> None:
        """Name the values, in order."""
        self._fields = list(field_names)

    def get_fields_by_names(self, names: Sequence[str]) -> list[Any]:
        """Return the named values, or all values if the row has no names."""
        return list(self._values) if self._fields is None else [self[name] for name in names]

    def __call__(self, *values: Any) -> Row:
        if len(values) > len(self):
            raise ValueError(f"{self!r} names {len(self)} fields, but got {len(values)} values.")
        row = Row(*values)
        row.set_field_names(self._values)
        row.set_row_kind(self._row_kind)
        return row

    def __getitem__(self, item: int | slice | str) -> Any:
        return self._values[self._position(item) if isinstance(item, str) else item]

    def __setitem__(self, item: int | slice | str, value: Any) -> None:
        self._values[self._position(item) if isinstance(item, str) else item] = value

    def __getattr__(self, name: str) -> Any:
        if name not in _SLOTS:
            try:
                return self._values[(self._fields or ()).index(name)]
            except (ValueError, IndexError):
                pass
        raise AttributeError(name)

    def __setattr__(self, name: str, value: Any) -> None:
        if name in _SLOTS:
            object.__setattr__(self, name, value)
        elif self._fields and name in self._fields:
            self[name] = value
        else:
            raise AttributeError(name)

    def __contains__(self, value: object) -> bool:
        return value in self._values

    def __iter__(self) -> Iterator[Any]:
        return iter(self._values)

    def __len__(self) -> int:
        return len(self._values)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Row):
            return NotImplemented
        if self._fields == other._fields or self._fields is None or other._fields is None:
            return self.__getstate__() == other.__getstate__()
        return self._row_kind is other._row_kind and self.as_dict() == other.as_dict()

    def __hash__(self) -> int:
        # Named rows are equal whatever the order of their fields.
        return hash(tuple(self._values) if self._fields is None else frozenset(self._values))

    def __repr__(self) -> str:
        if self._fields is None:
            return f"<Row({', '.join(map(repr, self._values))})>"
        pairs = zip(self._fields, self._values)
        return f"Row({', '.join(f'{name}={value!r}' for name, value in pairs)})"

    def __getstate__(self) -> tuple[list[str] | None, list[Any], int]:
        return self._fields, self._values, self._row_kind._value_

    def __setstate__(self, state: tuple[list[str] | None, list[Any], int]) -> None:
        _set_fields(self, state[0])
        _set_values(self, list(state[1]))
        _set_kind(self, _KINDS[state[2]])

    def _position(self, name: str) -> int:
        try:
            return (self._fields or ()).index(name)
        except ValueError:
            raise ValueError(f"{self!r} has no field {name!r}.") from None


# A row is made for each record, and these go round `__setattr__` and the enum's slow lookups.
_new = object.__new__
_set_fields, _set_kind, _set_values = (vars(Row)[slot].__set__ for slot in Row.__slots__)
_SLOTS = frozenset(Row.__slots__)
_KINDS = tuple(RowKind)
_INSERT = RowKind.INSERT


def _as_dicts(value: Any) -> Any:
    if isinstance(value, Row):
        return value.as_dict(recursive=True)
    if isinstance(value, list):
        return [_as_dicts(item) for item in value]
    if isinstance(value, dict):
        return {key: _as_dicts(item) for key, item in value.items()}
    return value
