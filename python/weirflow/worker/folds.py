"""Runs reducers and aggregates, whose accumulators are the cells of their slots."""

from __future__ import annotations

import re
from bisect import bisect_left
from collections.abc import Iterator
from operator import length_hint
from typing import Any

from .commands import ADD, DROP, FIRE_LAST, MERGE
from .detaching import ATOMS, detach
from .loading import unfit
from .modules import ModuleScope
from .moments import as_bound
from .outputs import Fail, Outputs, forgotten_return
from .runner import Runner
from .slots import ACCUMULATOR, REDUCED, Slots, floats
from .step import Method, Step

_EMPTY = object()
# Nearly all commands are adds. Taking them in runs spares each record a dispatch.
_RUNS = re.compile(b"\0+|[^\0]+")


class KeyedReducer(Runner):
    """Combines each record with its key's result so far, and emits every new result."""

    def __init__(self, step: Step, modules: ModuleScope) -> None:
        super().__init__(Slots(modules, REDUCED))
        self._reduce = step.callable("reduce", "a", "b")
        self._shareable = (ATOMS | {tuple} if step.frozen else ATOMS) - {type(None)}

    def run(self, request: dict[str, Any], values: list[Any], fail: Fail) -> Outputs:
        cells, reduce, shareable = self.slots.cells, self._reduce, self._shareable
        rest = zip(self.slots.begin(request), values)
        results: list[Any] = []
        failed: set[int] = set()
        while True:
            try:
                for slot, value in rest:
                    result = reduce(cells[slot], value) if slot in cells else value
                    if type(result) in shareable:
                        cells[slot] = result
                        results.append(result)
                        continue
                    if result is None and value is not None and cells[slot] is not None:
                        raise forgotten_return()
                    cells[slot] = result
                    if type(result) is tuple:
                        # The commonest result needs no copy, and the call would cost the most.
                        for field in result:
                            if type(field) not in ATOMS:
                                result = detach(result)
                                break
                    else:
                        result = detach(result)
                    results.append(result)
                break
            except BaseException as error:
                index = len(results) + len(failed)
                fail(error, index, values[index])
                failed.add(index)
        sources = [i for i in range(len(values)) if i not in failed] if failed else None
        return Outputs(results, sources, values.__getitem__)

    def query(self, request: dict[str, Any]) -> tuple[dict[str, Any], list[Any]]:
        if request["name"] != "value":
            return {"known": ["value"]}, []
        result = self.slots.queried(request, _EMPTY)
        return {}, [] if result is _EMPTY else [result]


class WindowReducer(Runner):
    """Keeps a reducer's result for each window, and carries out the window operator's commands."""

    def __init__(self, step: Step, modules: ModuleScope) -> None:
        super().__init__(Slots(modules, REDUCED))
        self._merge = self._reduce = step.callable("reduce", "a", "b")

    def run(self, request: dict[str, Any], values: list[Any], fail: Fail) -> Outputs:
        slots = self.slots.begin(request)
        commands = request["commands"]
        arguments = iter(floats(request["args"]))
        results: list[Any] = []
        sources: list[int] = []
        taken = 0
        for run in _RUNS.finditer(commands):
            first, last = run.span()
            if commands[first] == ADD:
                added = values[taken : taken + last - first]
                taken += last - first
                self._add_all(slots[first:last], added, first, fail)
                continue
            for entry in range(first, last):
                command, slot = commands[entry], slots[entry]
                if command == DROP:
                    self.slots.forget(slot)
                elif command == MERGE:
                    self._merge_into(slot, int(next(arguments)), entry, fail)
                elif result := self._fire(slot, arguments, command == FIRE_LAST, entry, fail):
                    results.append(result)
                    sources.append(entry)
        return Outputs(results, sources, lambda entry: results[bisect_left(sources, entry)])

    def _add_all(self, slots: list[int], values: list[Any], first: int, fail: Fail) -> None:
        rest = iter(values)
        pairs = zip(slots, rest)
        while True:
            try:
                return self._add(pairs)
            except BaseException as error:
                index = len(values) - length_hint(rest) - 1
                fail(error, first + index, values[index])

    def _add(self, pairs: Iterator[tuple[int, Any]]) -> None:
        cells, reduce = self.slots.cells, self._reduce
        for slot, value in pairs:
            if slot in cells:
                result = reduce(cells[slot], value)
                if result is None and value is not None and cells[slot] is not None:
                    raise forgotten_return()
                cells[slot] = result
            else:
                cells[slot] = value

    def _result(self, accumulator: Any) -> Any:
        return accumulator

    def _fire(
        self, slot: int, arguments: Iterator[float], last: bool, entry: int, fail: Fail
    ) -> dict[str, Any] | None:
        start, end = as_bound(next(arguments)), as_bound(next(arguments))
        accumulator = self.slots.cells.get(slot, _EMPTY)
        # The window is empty if each of its records failed.
        if accumulator is _EMPTY:
            return None
        window = {"key": self.slots.keys[slot], "start": start, "end": end, "value": accumulator}
        try:
            result = self._result(accumulator)
        except BaseException as error:
            fail(error, entry, window)
            return None
        window["value"] = result if last else detach(result)
        return window

    def _merge_into(self, slot: int, other: int, entry: int, fail: Fail) -> None:
        cells = self.slots.cells
        later = cells.get(other, _EMPTY)
        self.slots.forget(other)
        if later is _EMPTY:
            return
        try:
            merged = self._merge(cells[slot], later) if slot in cells else later
            if merged is None and later is not None and cells[slot] is not None:
                raise forgotten_return()
            cells[slot] = merged
        except BaseException as error:
            fail(error, entry, {"key": self.slots.keys[slot], "value": later})


class WindowAggregator(WindowReducer):
    """The same for an aggregate's accumulators."""

    def __init__(self, step: Step, modules: ModuleScope) -> None:
        Runner.__init__(self, Slots(modules, ACCUMULATOR))
        self._fold = step.method("add", "value", "accumulator")
        self._create = step.method("create_accumulator")
        self._get_result: Method = step.method("get_result", "accumulator")
        if step.find("merge") is not None:
            self._merge = step.method("merge", "acc_a", "acc_b")
        elif step.merges:
            raise unfit(
                f"These windows merge, so {step.name} needs the method merge(acc_a, acc_b)."
            )

    def _add(self, pairs: Iterator[tuple[int, Any]]) -> None:
        cells, add, create = self.slots.cells, self._fold, self._create
        for slot, value in pairs:
            accumulator = cells[slot] if slot in cells else create()
            result = add(value, accumulator)
            if result is None and accumulator is not None:
                raise forgotten_return()
            cells[slot] = result

    def _result(self, accumulator: Any) -> Any:
        return self._get_result(accumulator)
