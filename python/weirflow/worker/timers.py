"""The worker's half of timers. The engine keeps them, and sends those that are due."""

from __future__ import annotations

import math
from collections.abc import Iterator
from heapq import heappop, heappush
from itertools import chain

from .columns import packed

EVENT, PROCESSING, EXPIRY = range(3)
KINDS = {"event": EVENT, "processing": PROCESSING, "expiry": EXPIRY}


class Timers:
    """Notes what a bundle sets and cancels, and fires those that cannot wait for the engine."""

    def __init__(self) -> None:
        self._changes: list[float] = []
        self._firing: int | None = None
        self._due_by = self._latest = -math.inf
        self._before: float | None = None
        # The timers that were sent fire straight from here, until a change could concern them.
        self._sent: Iterator[tuple[int, float]] = iter(())
        # A cancelled timer stays in the heap. It counts only while `_waiting` has its turn.
        self._heap: list[tuple[float, int, int]] = []
        self._waiting: dict[tuple[int, float], int] = {}
        self._turn = 0

    def set(self, kind: int, slot: int, time: float) -> None:
        """Set a timer, unless it is set already."""
        if kind == self._firing and time <= self._latest:
            self._queue_sent()
            if (slot, time) in self._waiting:
                return
            if time <= self._due_by and (self._before is None or time < self._before):
                self._queue(slot, time)
                return
        self._changes += (2 * kind, slot, time)

    def cancel(self, kind: int, slot: int, time: float) -> None:
        """Cancel a timer, if it is set."""
        if kind == self._firing and time <= self._latest:
            self._queue_sent()
            if self._waiting.pop((slot, time), None) is not None:
                return
        self._changes += (2 * kind + 1, slot, time)

    def due(
        self, kind: int, slots: list[int], times: list[float], due_by: float, before: float | None
    ) -> Iterator[tuple[int, float]]:
        """Give the slot and time of a bundle's timers, and of those that they make due.

        They come in time order, and in the order they were set among equals.
        """
        self._firing, self._due_by, self._before = kind, due_by, before
        self._latest = max([due_by, *times])
        self._sent = zip(slots, times)
        if times != sorted(times):
            self._queue_sent()
        return chain(self._sent, self._queued())

    def take_changes(self) -> bytes | None:
        """The ``timers`` of an answer, if any were set or cancelled since the last."""
        if not self._changes:
            return None
        changes = packed("d", self._changes)
        self._changes.clear()
        return changes

    def _queue_sent(self) -> None:
        for slot, time in self._sent:
            self._queue(slot, time)

    def _queue(self, slot: int, time: float) -> None:
        self._turn += 1
        self._waiting[slot, time] = self._turn
        heappush(self._heap, (time, self._turn, slot))

    def _queued(self) -> Iterator[tuple[int, float]]:
        while self._heap:
            time, turn, slot = heappop(self._heap)
            if self._waiting.get((slot, time)) == turn:
                del self._waiting[slot, time]
                yield slot, time
        self._firing = None
