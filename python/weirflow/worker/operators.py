"""An operator in a worker: the life cycle of its functions, and the bundles that they run."""

from __future__ import annotations

from collections.abc import Callable
from time import perf_counter
from typing import Any, TypeVar

from .answer import Answer, record_frame
from .collector import allow_for, allow_none
from .contexts import StepContext
from .failures import Fatal, failure_of
from .folded_windows import FoldedWindowRunner
from .folds import KeyedReducer, WindowAggregator, WindowReducer
from .frame import Codec
from .loading import load, unship
from .modules import ModuleScope
from .moments import as_timestamps
from .parking import Parking
from .process_function import ProcessRunner
from .profiling import Profile
from .runner import Runner
from .slots import floats
from .stateless import PASSING_ROLES, Stateless
from .step import Step
from .stores import Store
from .window_function import WindowRunner

_T = TypeVar("_T")

Frame = Any
Request = dict[str, Any]

_PROCESS_ROLES = ("process", "co_process", "broadcast_process")
_RUNNERS: dict[str, Callable[[Step, ModuleScope], Runner]] = {
    "reduce": KeyedReducer,
    "window_reduce": WindowReducer,
    "window_aggregate": WindowAggregator,
    "window_process": WindowRunner,
    "window_fold": FoldedWindowRunner,
}


class Worker:
    """What the operators of one session share."""

    def __init__(self, modules: ModuleScope, request: Request) -> None:
        self.modules = modules
        self.codec = Codec(modules.dumps, modules.loads, request["arrowBatchSize"], modules.pickler)
        self.reports_metrics: bool = request["metrics"]
        self.profile = Profile() if request["profile"] else None


class Operator:
    """Loads, opens and closes a list of steps."""

    def __init__(self, worker: Worker, request: Request) -> None:
        self._worker = worker
        self._form: str = request["form"]
        self._steps: list[Step] = []
        self._opened: list[Step] = []

    def open(self, request: Request) -> dict[str, Any]:
        """Answer an ``open`` request. Every function is checked before any is opened."""
        modules = self._worker.modules
        for spec in request["steps"]:
            modules.include(spec["target"])
        stores = []
        for index, spec in enumerate(request["steps"]):
            try:
                step = _load_step(modules, index, spec)
                stores.append(self._bind(step, request))
            except BaseException as error:
                raise Fatal(failure_of(error, index)) from None
            self._steps.append(step)
        for step, store in zip(self._steps, stores):
            try:
                self._settle(step.open(StepContext(step, request, store)))
            except BaseException as error:
                raise Fatal(step.failure(error)) from None
            self._opened.append(step)
        return {"timers": False, "times": False}

    def close(self) -> dict[str, Any]:
        """Close each function that was opened, even if one of them fails."""
        failures = []
        while self._opened:
            step = self._opened.pop(0)
            try:
                self._settle(step.close())
            except BaseException as error:
                failures.append(step.failure(error))
        if failures:
            raise Fatal(failures[0])
        return self._with_metrics({})

    def _bind(self, step: Step, request: Request) -> Store:
        """Fit a function to its role, and return where it finds state."""
        raise NotImplementedError

    def _settle(self, returned: Any) -> None:
        """Finish a call of ``open`` or ``close``."""

    def _with_metrics(self, header: dict[str, Any]) -> dict[str, Any]:
        if self._worker.reports_metrics:
            header["metrics"] = list(map(_metrics_of, self._steps))
        return header

    def _profiled(self, work: Callable[..., _T], *arguments: Any) -> _T:
        profile = self._worker.profile
        return work(*arguments) if profile is None else profile.run(work, *arguments)


def _load_step(modules: ModuleScope, index: int, spec: dict[str, Any]) -> Step:
    if spec.get("pickle") is None:
        return Step(index, spec, load(modules, spec["target"], spec["name"]))
    return Step(index, spec, *unship(modules, spec["name"], spec["pickle"]))


def _metrics_of(step: Step) -> dict[str, Any]:
    try:
        return {name: metric.report() for name, metric in list(step.metrics.items())}
    except BaseException as error:
        raise Fatal(step.failure(error)) from None


class Chain(Operator):
    """A first step of any synchronous role, and the stateless ones that are fused behind it."""

    def __init__(self, worker: Worker, request: Request) -> None:
        super().__init__(worker, request)
        self._runner: Runner | None = None
        self._stateless: list[Stateless] = []
        self._passes = False
        #: Set if the results may stay in this worker.
        self.parking: Parking | None = None

    def open(self, request: Request) -> dict[str, Any]:
        super().open(request)
        makers = [step for step in self._steps if step.role not in PASSING_ROLES]
        self._passes = not makers
        if request.get("parks"):
            self.parking = Parking(makers[-1] if makers else None)
        return {
            "timers": self._runner is not None and self._runner.sets_timers,
            "times": any(step.reads_times for step in self._stateless),
        }

    def run(self, request: Request, values: list[Any]) -> Frame:
        """Answer a ``run`` request."""
        allow_for(len(values))
        answer = Answer(self._steps, self._worker.codec)
        header = self._profiled(self._run_steps, request, values, answer)
        self._with_metrics(header)
        last = answer.stages[-1]
        allow_for(len(last.values))
        if self.parking is None or not self.parking.wants(last.values):
            engine_has_them = self._passes and "parkedBy" not in request
            return answer.encode(header, self._form, sends=not engine_has_them)
        header["parked"] = True
        # This comes first, since it takes back the results whose notes cannot be sent.
        frame = answer.encode(header, self._form, sends=False)
        self.parking.put(last.values)
        return frame

    def close(self) -> dict[str, Any]:
        allow_none()
        return super().close()

    def save(self, request: Request) -> dict[str, Any]:
        """Answer a ``save`` request."""
        if self._runner is None:
            return {"slots": [], "states": [], "more": False, "held": 0}
        return self._runner.save(request)

    def query(self, request: Request) -> Frame:
        """Answer a ``query`` request."""
        codec = self._worker.codec
        header, values = self._runner.query(request) if self._runner else ({"known": []}, [])
        if values:
            return record_frame(codec, values[0], header)
        return codec.encode(header, [], "plain")

    def _bind(self, step: Step, request: Request) -> Store:
        if step.role in _PROCESS_ROLES:
            self._runner = ProcessRunner(step, request, self._worker.modules)
        elif step.role in _RUNNERS:
            self._runner = _RUNNERS[step.role](step, self._worker.modules)
        else:
            self._stateless.append(Stateless(step, request["readers"]))
            return Store()
        return self._runner.store

    def _run_steps(self, request: Request, values: list[Any], answer: Answer) -> dict[str, Any]:
        runner, stages, fail = self._runner, answer.stages, answer.fail
        counts: list[int] = []
        millis: list[float] = []
        header: dict[str, Any] = {"counts": counts, "millis": millis, "held": 0}
        started = perf_counter()
        if runner is not None:
            stages.append(self._steps[0].fitted(runner.run(request, values, fail), fail))
            values = stages[0].values
            header["held"] = len(runner.slots.cells)
            if timers := runner.timers.take_changes():
                header["timers"] = timers
            counts.append(len(values))
            millis.append((perf_counter() - started) * 1000)
        for step in self._stateless:
            started = perf_counter()
            times = _timestamps(request, answer) if step.reads_times else ()
            outputs = step.run(values, fail, 0 if stages else request["input"], times)
            stages.append(self._steps[len(stages)].fitted(outputs, fail))
            values = stages[-1].values
            counts.append(len(values))
            millis.append((perf_counter() - started) * 1000)
        return header


def _timestamps(request: Request, answer: Answer) -> list[int | None]:
    """The timestamps of the latest results. It is empty if none has any."""
    if request["input"] == "processing" or "times" not in request:
        return []
    fired = answer.stages[0].fired if answer.stages else None
    times = floats(request["times"]) if fired is None else fired
    origins = answer.origins()
    return as_timestamps(times if origins is None else [times[i] for i in origins])
