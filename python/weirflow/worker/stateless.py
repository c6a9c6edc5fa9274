"""Runs the functions that see one record at a time and have no context.

Each loop sits inside its ``try`` and resumes after a failure, so a record pays for nothing but
its call. ``map()`` would be no faster, and would take the user's ``StopIteration`` for its end.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from itertools import repeat
from typing import Any

from .keys import as_engine_keys
from .moments import as_millis
from .outputs import SEQUENCES, Fail, Outputs, iterable, take_back, with_sides
from .step import Method, Step

#: Roles that pass on the records that they were given.
PASSING_ROLES = frozenset(("filter", "key", "timestamp", "gap", "partition"))

_NUMBERS = frozenset((int, float))
# Up to this many results are quicker to append one by one.
_FEW = 3


def _map(
    function: Method, values: list[Any], fail: Fail, seconds: Iterable[Any] | None = None
) -> Outputs:
    """``seconds`` has the function's second argument for each value, if it takes one."""
    results: list[Any] = []
    failed: set[int] = set()
    rest: Iterator[Any] = iter(values) if seconds is None else zip(values, seconds)
    while True:
        try:
            if seconds is None:
                for value in rest:
                    results.append(function(value))
            else:
                for value, second in rest:
                    results.append(function(value, second))
            break
        except BaseException as error:
            index = len(results) + len(failed)
            fail(error, index, values[index])
            failed.add(index)
    sources = [i for i in range(len(values)) if i not in failed] if failed else None
    return Outputs(results, sources, values.__getitem__)


def _filter(function: Method, values: list[Any], fail: Fail) -> Outputs:
    kept: list[int] = []
    rest = enumerate(values)
    index = 0
    while True:
        try:
            for index, value in rest:
                if function(value):
                    kept.append(index)
            break
        except BaseException as error:
            fail(error, index, values[index])
    if len(kept) == len(values):
        return Outputs(values, None, values.__getitem__)
    return Outputs([values[i] for i in kept], kept, values.__getitem__)


def _flat_map(function: Method, values: list[Any], fail: Fail) -> Outputs:
    results: list[Any] = []
    sources: list[int] = []
    rest = enumerate(values)
    index = 0
    while True:
        try:
            for index, value in rest:
                returned = function(value)
                if type(returned) is list and len(returned) > _FEW:
                    results += returned
                    sources += [index] * len(returned)
                    continue
                if type(returned) not in SEQUENCES:
                    if returned is None:
                        continue
                    returned = iterable(returned, text_allowed=True)
                for result in returned:
                    results.append(result)
                    sources.append(index)
            return with_sides(results, sources, values.__getitem__)
        except BaseException as error:
            fail(error, index, values[index])
            take_back(results, sources, index)


def _sink(function: Method, values: list[Any], fail: Fail) -> Outputs:
    _map(function, values, fail)
    return Outputs([], [], values.__getitem__)


def _annotate(
    function: Method, values: list[Any], fail: Fail, seconds: Iterable[Any] | None = None
) -> Outputs:
    outputs = _map(function, values, fail, seconds)
    outputs.notes = outputs.values
    outputs.values = values if outputs.sources is None else [values[i] for i in outputs.sources]
    return outputs


def _annotate_with_time(
    function: Method, values: list[Any], fail: Fail, seconds: Iterable[Any] | None = None
) -> Outputs:
    outputs = _annotate(function, values, fail, seconds)
    if outputs.notes and not _NUMBERS.issuperset(map(type, outputs.notes)):
        outputs.notes = list(map(as_millis, outputs.notes))
    return outputs


def _annotate_with_any_key(function: Method, values: list[Any], fail: Fail) -> Outputs:
    outputs = _annotate(function, values, fail)
    outputs.notes = as_engine_keys(outputs.notes or [])
    return outputs


_Loop = Callable[[Method, list[Any], Fail], Outputs]

# Each role's loop, and its method for each input.
_ROLES: dict[str, tuple[_Loop, tuple[str, ...]]] = {
    "map": (_map, ("map",)),
    "flat_map": (_flat_map, ("flat_map",)),
    "filter": (_filter, ("filter",)),
    "key": (_annotate, ("get_key",)),
    "timestamp": (_annotate_with_time, ("extract_timestamp",)),
    "gap": (_annotate_with_time, ("extract",)),
    "partition": (_annotate, ("partition",)),
    "sink": (_sink, ("invoke",)),
    "join": (_map, ("join",)),
    "co_group": (_flat_map, ("co_group",)),
    "co_map": (_map, ("map1", "map2")),
    "co_flat_map": (_flat_map, ("flat_map1", "flat_map2")),
}


class Stateless:
    """A step of one of those roles. ``readers`` is the second argument of a partitioner."""

    def __init__(self, step: Step, readers: int) -> None:
        self._loop, names = _ROLES[step.role]
        if step.role == "key" and step.shipped:
            self._loop = _annotate_with_any_key
        #: Whether the function is given each record's timestamp so far.
        self.reads_times = step.role == "timestamp" and step.find(names[0]) is not None
        self._functions = [self._bind(step, name, readers) for name in names]

    def run(
        self, values: list[Any], fail: Fail, input: int = 0, times: Iterable[Any] = ()
    ) -> Outputs:
        """Call the function for each value. ``times`` has their timestamps if it reads them."""
        function = self._functions[input]
        if self.reads_times:
            return _annotate_with_time(function, values, fail, times or repeat(None))
        return self._loop(function, values, fail)

    def _bind(self, step: Step, name: str, readers: int) -> Method:
        yields = self._loop is _flat_map
        if self.reads_times:
            return step.method(name, "value", "record_timestamp")
        if step.role == "partition":
            partition = step.callable(name, "value", "num_partitions")
            return lambda value: partition(value, readers)
        if step.role in ("join", "co_group"):
            join = step.callable(name, "left", "right", yields=yields)
            return lambda pair: join(pair[0], pair[1])
        return step.callable(name, "value", yields=yields)
