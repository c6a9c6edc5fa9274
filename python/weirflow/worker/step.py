"""One user function in an operator: its methods, checked against its role, and its life cycle."""

from __future__ import annotations

import inspect
import os
from collections.abc import Callable
from typing import Any

from weirflow.common.fitting import Fitting
from weirflow.metrics import Metric

from .failures import failure_of
from .loading import accepts, is_plain, unfit
from .outputs import Fail, Outputs

Method = Callable[..., Any]


class Step:
    """A loaded function. ``spec`` is its entry in the ``open`` request."""

    def __init__(
        self, index: int, spec: dict[str, Any], function: Any, output_type: Any = None
    ) -> None:
        self.index = index
        self.id: str = spec["id"]
        self.name: str = spec["name"]
        self.role: str = spec["role"]
        self.merges = bool(spec.get("merges"))
        self.slide: int | None = spec.get("slide")
        self.dead_letter = bool(spec.get("deadLetter"))
        #: Whether it came from the Python API.
        self.shipped = spec.get("pickle") is not None
        self.function = function
        self._fitting = None if output_type is None else Fitting(output_type)
        #: Whether its declared type says that the tuples which it gives need no copy.
        self.frozen = self._fitting is not None and self._fitting.frozen
        self.metrics: dict[str, Metric] = {}
        self._is_async = self.role.startswith("async_")
        self._defined_at: str | None = None

    def find(self, name: str) -> Method | None:
        """The method of that name, unless it is only the stand-in of a base class."""
        method = None if is_plain(self.function) else getattr(self.function, name, None)
        stand_in = getattr(method, "stands_in_for", None)
        if stand_in is not None and stand_in is getattr(method, "__func__", None):
            return None
        return method if callable(method) else None

    def method(self, name: str, *parameters: str, yields: bool = False) -> Method:
        """The method of that name, which must exist and take those parameters."""
        method = self.find(name)
        if method is None:
            raise unfit(
                f"{self.name} must be a class with the method {name}({', '.join(parameters)})."
            )
        return self.checked(method, f"{self.name}.{name}", parameters, yields)

    def callable(self, name: str, *parameters: str, yields: bool = False) -> Method:
        """The method of that name, or else the function itself."""
        if self.find(name) is not None:
            return self.method(name, *parameters, yields=yields)
        if not callable(self.function):
            listed = ", ".join(parameters)
            raise unfit(
                f"{self.name} must be a function of ({listed}), or a class with the method "
                f"{name}({listed})."
            )
        return self.checked(self.function, self.name, parameters, yields)

    def checked(
        self, method: Method, label: str, parameters: tuple[str, ...], yields: bool
    ) -> Method:
        """``method``, if it fits the role. ``yields`` says whether it may be a generator."""
        # The bound method is quicker to call than its instance, and can be inspected.
        if not is_plain(method) and inspect.isfunction(type(method).__call__):
            method = method.__call__  # type: ignore[operator]
        if self._is_async and not (_is_async(method) or _is_async(inspect.unwrap(method))):
            raise unfit(f"{label} must be an `async def` here. For a plain function, use map.")
        if _is_async(method) and not self._is_async:
            raise unfit(f"{label} is an `async def`, which only mapAsync and flatMapAsync await.")
        if not yields and (
            inspect.isgeneratorfunction(method) or inspect.isasyncgenfunction(method)
        ):
            raise unfit(f"{label} yields, but here it must return. For many outputs, use flatMap.")
        if not accepts(method, len(parameters)):
            raise unfit(
                f"{label} takes {inspect.signature(method)}, but is called with "
                f"({', '.join(parameters)})."
            )
        code = getattr(inspect.unwrap(method), "__code__", None)
        if code is not None and self._defined_at is None:
            self._defined_at = f"{os.path.basename(code.co_filename)}:{code.co_firstlineno}"
        return method

    def open(self, runtime_context: object) -> Any:
        """Call ``open``, if there is one. An async function's result is still to be awaited."""
        for name in ("open", "close"):
            if _is_async(self.find(name)) and not self._is_async:
                raise unfit(f"{self.name}.{name} is an `async def`, but the function is not.")
        method = self.find("open")
        if method is None:
            return None
        return method(runtime_context) if accepts(method, 1, follow_wrapped=True) else method()

    def close(self) -> Any:
        """Call ``close``, if there is one. An async function's result is still to be awaited."""
        method = self.find("close")
        return None if method is None else method()

    def fitted(self, outputs: Outputs, fail: Fail) -> Outputs:
        """Give the results the declared type, if there is one. A misfit fails the job."""
        fitting = self._fitting
        if fitting is None or fitting.fits_already(outputs.values):
            return outputs
        fitted: list[Any] = []
        try:
            fitted.extend(map(fitting.fit, outputs.values))
        except Exception as error:
            source = len(fitted) if outputs.sources is None else outputs.sources[len(fitted)]
            fail(error, source, outputs.record_at(source))
            raise
        outputs.values = fitted
        return outputs

    def failure(self, error: BaseException) -> dict[str, Any]:
        """Describe an exception as this function's, or raise it again if it is the worker's."""
        return failure_of(error, self.index, self._defined_at)


def _is_async(method: Any) -> bool:
    return inspect.iscoroutinefunction(method) or inspect.isasyncgenfunction(method)
