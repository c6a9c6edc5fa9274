"""The frame between the engine and a worker: a header and a list of values.

``frame.ts`` is the other half, and describes the bytes.
"""

from __future__ import annotations

import re
import struct
from collections.abc import Callable
from pickle import loads as load_builtins
from typing import Any

from weirflow.worker import columns
from weirflow.worker import extensions as ext
from weirflow.worker.flat_tuples import dump_flat_tuples
from weirflow.worker.packing import Packer, counterpart
from weirflow.worker.pickling import Pickler
from weirflow.worker.unpacking import Unpacker

MIN_ARROW_ROWS = 1024
"""Below this many values, Arrow's fixed cost outweighs what it saves."""

# Longer texts gain nothing from a column, and are copied less often without one.
_LONGEST_ARROW_TEXT = 256
_FORMS = ("plain", "opaque", "both")
_TAG = 0xC1
_ARROW, _TUPLES = range(2)
_PREFIX = struct.Struct("<BB2xI")
_ALWAYS_SURVIVE = frozenset((type(None), bool, int, bytes))
_SURROGATE_PAIR = re.compile("[\ud800-\udbff][\udc00-\udfff]")


class Unencodable(Exception):
    """The value at ``index`` cannot be sent, because of ``cause``."""

    def __init__(self, index: int, cause: BaseException) -> None:
        super().__init__(index, cause)
        self.index = index
        self.cause = cause

    def __str__(self) -> str:
        return f"Value {self.index} cannot be sent: {type(self.cause).__name__}: {self.cause}"


class Codec:
    """Reads and writes frames, for one thread.

    ``dumps`` and ``loads`` pickle and unpickle one value. ``arrow_batch_size`` is the most rows
    in one Arrow record batch. ``bulk`` does the work of the first two for many values at once.
    """

    def __init__(
        self,
        dumps: Callable[[Any], bytes],
        loads: Callable[[bytes], Any],
        arrow_batch_size: int,
        bulk: Pickler | None = None,
    ) -> None:
        self._dumps = dumps
        self._bulk = bulk
        self._loads_all = bulk.loads_all if bulk else lambda pickles: list(map(loads, pickles))
        self._arrow_batch_size = arrow_batch_size
        self._pack = Packer(dumps).pack
        self._unpack = Unpacker(loads).unpack

    def decode(self, frame: bytes | memoryview) -> tuple[dict[str, Any], list[Any]]:
        """Return the header and the values. Neither refers to the memory of ``frame``."""
        if isinstance(frame, memoryview) and frame.format != "B":
            frame = frame.cast("B")
        if frame[0] != _TAG:
            header, values = self._unpack(frame)
            return header, values
        view = memoryview(frame)
        _, kind, size = _PREFIX.unpack_from(view)
        end = _PREFIX.size + size
        head, body = self._unpack(view[_PREFIX.size : end]), view[end + -end % 8 :]
        if kind == _TUPLES:
            return head, list(load_builtins(body))
        from weirflow.worker import arrow

        header, layout = head
        lists = arrow.read_stream(body)
        return header, columns.join(layout, iter(lists), self._loads_all)

    def encode(self, header: dict[str, Any], values: list[Any], form: str) -> bytes | memoryview:
        """Write a frame, or raise ``Unencodable`` for a value that cannot go in it.

        ``form`` says who reads the values: TypeScript (``"plain"``), Python again (``"opaque"``)
        or ``"both"``. The header is always plain.
        """
        if form not in _FORMS:
            raise ValueError(f"The form is {form!r}, but must be one of {_FORMS}.")
        if form == "opaque" and (tuples := dump_flat_tuples(values)):
            return self._prefix(_TUPLES, header) + tuples
        pickles = None if form == "plain" else self._pickles(values)
        if _suits_arrow(values):
            try:
                return self._as_arrow(header, values, pickles, viewed=form == "both")
            except columns.Irregular:
                pass
        if pickles is None:
            return self.as_messagepack(header, values)
        if form == "both":
            return self._as_viewed(header, values, pickles)
        items = [
            value if pickle is None else ext.extension(ext.PICKLE, pickle)
            for value, pickle in zip(values, pickles)
        ]
        return self._pack([header, items])

    def as_messagepack(self, header: dict[str, Any], values: list[Any]) -> bytes:
        """Write a frame in plain form, without trying for columns."""
        try:
            return self._pack([header, values])
        except Exception:
            for index, value in enumerate(values):
                try:
                    self._pack_alone(value)
                except Exception as cause:
                    raise Unencodable(index, cause) from cause
            raise

    def _pickles(self, values: list[Any]) -> list[Any] | None:
        """Return the pickle of each value that needs one, or ``None`` if no value does."""
        kinds = set(map(type, values))
        if kinds <= _ALWAYS_SURVIVE or (kinds == {str} and all(map(str.isascii, values))):
            return None
        all_pickled = kinds.isdisjoint((str, float, *_ALWAYS_SURVIVE))
        if all_pickled and self._bulk and (quick := self._bulk.dumps_all(values)):
            return quick
        dumps = self._dumps
        pickles: list[Any] = []
        try:
            # If extend fails it keeps what it had, which tells the index.
            if all_pickled:
                pickles.extend(map(dumps, values))
            else:
                pickles.extend(None if survives(value) else dumps(value) for value in values)
        except Exception as cause:
            raise Unencodable(len(pickles), cause) from cause
        return pickles if any(pickles) else None

    def _as_arrow(
        self, header: Any, values: list[Any], pickles: list[Any] | None, viewed: bool
    ) -> memoryview:
        parts: list[columns.Column] = []
        if pickles is None:
            layout = columns.split(values, parts)
        elif all(pickles):
            layout = ["viewed", [columns.split(values, parts), "pickle"]] if viewed else "pickle"
            parts.append(columns.pickle_column(pickles))
        else:
            raise columns.Irregular
        from weirflow.worker import arrow

        prefix = self._prefix(_ARROW, [header, layout])
        return arrow.write_stream(prefix, parts, len(values), self._arrow_batch_size)

    def _prefix(self, kind: int, head: Any) -> bytes:
        packed = self._pack(head)
        return _PREFIX.pack(_TAG, kind, len(packed)) + packed + bytes(-len(packed) % 8)

    def _as_viewed(self, header: Any, values: list[Any], pickles: list[Any]) -> bytes:
        try:
            return self._pack([header, list(map(_with_view, values, pickles))])
        except Exception:
            return self._pack([header, list(map(self._with_view_if_any, values, pickles))])

    def _with_view_if_any(self, value: Any, pickle: bytes | None) -> Any:
        """A value such as a list that holds itself can be pickled, but has no view."""
        try:
            item = _with_view(value, pickle)
            self._pack_alone(item)
        except Exception:
            if pickle is None:
                raise
            return ext.extension(ext.PICKLE, pickle)
        return item

    def _pack_alone(self, value: Any) -> None:
        # As deep as in a frame, so that it meets the same limit on nesting.
        self._pack([[value]])


def _suits_arrow(values: list[Any]) -> bool:
    """The first value stands for all."""
    if len(values) < MIN_ARROW_ROWS:
        return False
    return type(values[0]) is not str or len(values[0]) <= _LONGEST_ARROW_TEXT


def survives(value: Any) -> bool:
    """Whether the value comes back from JavaScript as it left, with its type."""
    kind = type(value)
    if kind is str:
        # JavaScript cannot tell two surrogates side by side from the character that they spell.
        return value.isascii() or _SURROGATE_PAIR.search(value) is None
    if kind is float:
        return not value.is_integer()
    return kind in _ALWAYS_SURVIVE


def _with_view(value: Any, pickle: bytes | None) -> Any:
    if pickle is None:
        return value
    pickled = ext.extension(ext.PICKLE, pickle)
    view = counterpart(value)
    return pickled if view is NotImplemented else (ext.VIEWED_MARK, pickled, view)
