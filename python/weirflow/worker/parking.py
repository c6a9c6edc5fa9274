"""Keeps results in the worker when the operator that reads them runs in it too.

The engine then carries a placeholder for each. It keeps their order and drops none, so the reader
has only to say how many it takes.
"""

from __future__ import annotations

from itertools import chain
from operator import countOf
from typing import Any

from weirflow.common.types import Row

from .detaching import ATOMS, detach
from .keys import SCALARS
from .step import Step

_QUICK_TO_COPY = ATOMS | {tuple, list, dict, Row}


class Parking:
    """One operator's results that their reader has not taken yet.

    ``maker`` is the step that gives them, or ``None`` if they are the operator's inputs. Inputs and
    frozen tuples are kept as they are. Other values are copied, as a pickle would have done, since
    a reducer may change what it is given.
    """

    def __init__(self, maker: Step | None) -> None:
        self._shareable = maker is None or maker.frozen
        self._values: list[Any] = []

    def wants(self, values: list[Any]) -> bool:
        """Whether to keep these. Scalars cross cheaply, and the engine's errors can show them."""
        if SCALARS.issuperset(map(type, values[:1])):
            return False
        return self._shareable or _QUICK_TO_COPY.issuperset(map(type, values))

    def put(self, values: list[Any]) -> None:
        """Keep values."""
        self._values += values if self._shareable or _flat_tuples(values) else map(detach, values)

    def take(self, count: int) -> list[Any]:
        """Hand over the oldest values."""
        taken = self._values[:count]
        del self._values[:count]
        return taken


def _flat_tuples(values: list[Any]) -> bool:
    tuples = countOf(map(type, values), tuple) == len(values)
    return tuples and ATOMS.issuperset(map(type, chain.from_iterable(values)))
