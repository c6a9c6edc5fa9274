"""Gathers what the steps give for one bundle, and writes the answer."""

from __future__ import annotations

import reprlib
from collections.abc import Iterator, Sequence
from operator import itemgetter
from typing import Any

from .columns import packed
from .failures import Fatal, ends_job
from .frame import Codec, Unencodable
from .outputs import Outputs
from .stateless import PASSING_ROLES
from .step import Step


def encoding_error(codec: Codec, value: Any, form: str) -> TypeError | None:
    """Why a result cannot be sent, if it cannot."""
    try:
        codec.encode({}, [value], form)
    except Unencodable as error:
        reason = f"{type(error.cause).__name__}: {error.cause}"
        return TypeError(f"The result {reprlib.repr(value)} cannot leave Python. {reason}")
    return None


def record_frame(codec: Codec, record: Any, header: dict[str, Any] | None = None) -> bytes:
    """A frame with a failed record. What cannot be encoded is shown as text."""

    def shown(value: Any) -> Any:
        return value if encoding_error(codec, value, "plain") is None else reprlib.repr(value)

    try:
        return bytes(codec.encode(header or {}, [record], "plain"))
    except Unencodable:
        if type(record) is dict:
            record = {name: shown(value) for name, value in record.items()}
        return bytes(codec.encode(header or {}, [shown(record)], "plain"))


class Answer:
    """The outputs of each step that has run so far, and the failures among them."""

    __slots__ = ("_codec", "_failures", "_steps", "stages")

    def __init__(self, steps: list[Step], codec: Codec) -> None:
        self._steps = steps
        self._codec = codec
        self._failures: list[dict[str, Any]] = []
        self.stages: list[Outputs] = []

    def fail(self, error: BaseException, source: int, record: Any) -> None:
        """Report that an input of the step that is running failed."""
        self._fail_step(len(self.stages), error, source, record)

    def origins(self) -> list[int] | None:
        """The entry that each of the latest results came from; ``None`` if each gave one."""
        origins = None
        for stage in self.stages:
            if stage.sources is not None:
                sources = stage.sources
                origins = sources if origins is None else [origins[i] for i in sources]
        return origins

    def encode(self, header: dict[str, Any], form: str, sends: bool) -> bytes | memoryview:
        """Write the frame, with the results if it ``sends`` them, and with any side outputs.

        A value that cannot go in it fails the input that gave it.
        """
        try:
            return self._encode(dict(header), form, sends)
        except Unencodable:
            pass
        self._take_back_unencodable(form, sends)
        return self._encode(header, form, sends)

    def _encode(self, header: dict[str, Any], form: str, sends: bool) -> bytes | memoryview:
        stages = self.stages
        last = stages[-1]
        values = last.values if sends else []
        origins = self.origins()
        if origins is not None:
            header["origins"] = packed("i", origins)
        if stages[0].fired is not None:
            header["fired"] = packed("d", stages[0].fired)
        if last.notes is not None:
            # For keys and times, columns would cost Python more than they save the engine.
            header["notes"] = self._codec.as_messagepack({}, last.notes)
        for step, stage in enumerate(stages):
            if stage.sides:
                tags = header.setdefault("sides", [])
                tags += [(tag, self._origin(step, source)) for tag, source, _ in stage.sides]
                values = values + [value for _, _, value in stage.sides]
        if self._failures:
            header["failures"] = sorted(self._failures, key=itemgetter("origin"))
        return self._codec.encode(header, values, form)

    def _lineage(self, step: int, source: int) -> Iterator[tuple[int, int]]:
        """An input of a step, and the input of each earlier step that led to it."""
        yield step, source
        for earlier in reversed(range(step)):
            sources = self.stages[earlier].sources
            source = source if sources is None else sources[source]
            yield earlier, source

    def _origin(self, step: int, source: int) -> int:
        return dict(self._lineage(step, source))[0] if step else source

    def _fail_step(self, step: int, error: BaseException, source: int, record: Any) -> None:
        failure = self._steps[step].failure(error)
        failure["origin"] = self._origin(step, source)
        failure["record"] = record_frame(self._codec, record)
        if ends_job(error) or not self._steps[step].dead_letter:
            raise Fatal(failure)
        self._failures.append(failure)

    def _take_back_unencodable(self, form: str, sends: bool) -> None:
        failed: set[tuple[int, int]] = set()

        def check(value: Any, form: str, step: int, source: int) -> None:
            error = encoding_error(self._codec, value, form)
            if error is not None and failed.isdisjoint(self._lineage(step, source)):
                failed.add((step, source))
                self._fail_step(step, error, source, self.stages[step].record_at(source))

        def stands(step: int, source: int) -> bool:
            return failed.isdisjoint(self._lineage(step, source))

        for step, stage in enumerate(self.stages):
            for _, source, value in stage.sides:
                check(value, form, step, source)
        end, last = len(self.stages) - 1, self.stages[-1]
        sources: Sequence[int] = range(len(last.values)) if last.sources is None else last.sources
        makers = [step.index for step in self._steps if step.role not in PASSING_ROLES]
        for position, source in enumerate(sources):
            if makers and sends:
                made_from = dict(self._lineage(end, source))[makers[-1]]
                check(last.values[position], form, makers[-1], made_from)
            if last.notes is not None:
                check(last.notes[position], "plain", end, source)

        for step, stage in enumerate(self.stages):
            stage.sides = [side for side in stage.sides if stands(step, side[1])]
        kept = [position for position, source in enumerate(sources) if stands(end, source)]
        last.values = [last.values[position] for position in kept]
        last.notes = last.notes and [last.notes[position] for position in kept]
        last.sources = [sources[position] for position in kept]
