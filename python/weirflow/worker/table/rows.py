"""Runs the calls of one trip: scalar functions, which may feed each other, or a table function."""

from __future__ import annotations

from time import perf_counter
from typing import Any

from ..operators import Frame, Request, Worker
from .callees import Callee
from .calls import Call, general_aggregate, general_call
from .operator import TableOperator
from .sql_types import Type
from .text_columns import dump_texts, split_texts


class RowCalls(TableOperator):
    """Computes each term as a whole column, in order."""

    def __init__(self, worker: Worker, request: Request) -> None:
        super().__init__(worker, request)
        self._work = request["work"]
        self._calls: dict[int, Call] = {}
        self._gives_rows = False

    def run(self, request: Request, values: list[Any]) -> Frame:
        """Answer a ``run`` request."""
        started = perf_counter()
        return self._answer(started, self._profiled(self._results, values, request["entries"]))

    def _results(self, values: list[Any], count: int) -> list[Any]:
        sent = map(split_texts, values)
        columns: list[Any] = []
        for index, term in enumerate(self._work["terms"]):
            if term["kind"] == "call":
                columns.append(self._calls[index]([columns[arg] for arg in term["args"]], count))
            else:
                columns.append(next(sent) if term["kind"] == "sent" else None)
        results = [columns[index] for index in self._work["results"]]
        if self._gives_rows:
            return [list(map(len, results[0])), [row for rows in results[0] for row in rows]]
        types = [self._work["terms"][index]["type"] for index in self._work["results"]]
        return list(map(_packed, results, types))

    def _bind_call(self, index: int, callee: Callee, work: dict[str, Any]) -> None:
        term = work["terms"][index]
        given = callee, term, [work["terms"][arg] for arg in term["args"]], work["zone"]
        self._gives_rows = callee.kind == "table"
        if not callee.pandas:
            self._calls[index] = (general_aggregate if callee.gathered else general_call)(*given)
            return
        from .pandas_calls import pandas_aggregate, pandas_call

        most = work["batchSize"]
        call = pandas_aggregate(*given) if callee.gathered else pandas_call(*given, most)
        self._calls[index] = call


def _packed(column: Any, sql_type: Type) -> Any:
    if type(column) is not list:
        return column.doubles.tobytes()
    return dump_texts(column) if sql_type["kind"] in ("CHAR", "VARCHAR") else column
