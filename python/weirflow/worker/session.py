"""Answers the engine's requests. ``protocol.ts`` describes them."""

from __future__ import annotations

import sys
from typing import TYPE_CHECKING, Any

from .failures import Fatal, Fault, failure_of
from .modules import ModuleScope
from .operators import Chain, Frame, Operator, Request, Worker

if TYPE_CHECKING:
    from .coroutines import EventLoop

_UNCONFIGURED = {"arrowBatchSize": 10_000, "metrics": False, "profile": False}


class Session:
    """The operators of one worker. In thread mode, several sessions share an interpreter."""

    def __init__(self, modules: ModuleScope) -> None:
        self._worker = Worker(modules, _UNCONFIGURED)
        self._operators: dict[int, Any] = {}
        self._failed: dict[int, dict[str, Any]] = {}
        self._events: EventLoop | None = None

    def handle(self, frame: bytes | memoryview) -> Frame:
        """Return the answer to a frame."""
        request: Request = {}
        try:
            request, values = self._decode(frame)
            return self._answer(request, values)
        except Fatal as fatal:
            failure = fatal.failure
        except BaseException as error:
            failure = failure_of(error, 0)
        if request.get("op") in ("run", "pump"):
            self._failed[request["operator"]] = failure
        return self._reply({"fatal": failure})

    def close(self) -> None:
        """Close the functions that the engine did not, as after a failure."""
        try:
            while self._operators:
                _abandon(self._operators.popitem()[1])
        finally:
            if self._events is not None:
                self._events.close()
                self._events = None

    def _decode(self, frame: bytes | memoryview) -> tuple[Request, list[Any]]:
        try:
            return self._worker.codec.decode(frame)
        except Exception as error:
            message = "A record cannot be read in Python."
            raise Fault("PYTHON_VALUE_UNREADABLE", message) from error

    def _answer(self, request: Request, values: list[Any]) -> Frame:
        op = request["op"]
        if op == "configure":
            self._worker = Worker(self._worker.modules, request)
            return self._reply({})
        if op == "report":
            profile = self._worker.profile
            return self._reply({"profile": "" if profile is None else profile.report()})
        if op == "declared":
            from .table.origins import declared

            return self._reply(declared(self._worker.modules, request["origin"]))
        if op == "open":
            return self._reply(self._open(request))
        number = request["operator"]
        if op == "close":
            self._failed.pop(number, None)
            operator = self._operators.pop(number, None)
            return self._reply({} if operator is None else operator.close())
        # Bundles that were already on their way must have no effects after the one that failed.
        if number in self._failed:
            raise Fatal(self._failed[number])
        operator = self._operators[number]
        if op == "run":
            if "parkedBy" in request:
                values = self._operators[request["parkedBy"]].parking.take(request["entries"])
            return operator.run(request, values)
        if op == "pump":
            return operator.pump(request, values)
        return operator.query(request) if op == "query" else self._reply(operator.save(request))

    def _open(self, request: Request) -> dict[str, Any]:
        operator = self._operator_for(request)
        try:
            answer = operator.open(request)
        except Fatal:
            _abandon(operator)
            raise
        self._operators[request["operator"]] = operator
        return answer

    def _operator_for(self, request: Request) -> Operator:
        # Importing all of these, and asyncio above all, would slow the start of every worker.
        role = request["steps"][0]["role"]
        if role == "table_rows":
            from .table.rows import RowCalls

            return RowCalls(self._worker, request)
        if role == "table_groups":
            from .table.groups import Groups

            return Groups(self._worker, request)
        if role == "table_async":
            from .table.waiting import AsyncCalls

            return AsyncCalls(self._worker, request, self._event_loop())
        if role == "trigger":
            from .triggers import Triggers

            return Triggers(self._worker, request)
        if role == "assigner":
            from .assigners import Assigners

            return Assigners(self._worker, request)
        if role.startswith("async_"):
            from .coroutines import Coroutines

            return Coroutines(self._worker, request, self._event_loop())
        return Chain(self._worker, request)

    def _event_loop(self) -> EventLoop:
        from .coroutines import EventLoop

        self._events = self._events or EventLoop()
        return self._events

    def _reply(self, header: dict[str, Any]) -> Frame:
        return self._worker.codec.encode(header, [], "plain")


def _abandon(operator: Operator) -> None:
    """Close an operator when no request is left to answer with a failure."""
    try:
        operator.close()
    except Fatal as fatal:
        print(fatal.failure["traceback"], end="", file=sys.stderr)
