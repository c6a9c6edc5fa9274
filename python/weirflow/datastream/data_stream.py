"""Streams. Each method adds a node to the program; nothing runs before it is executed."""

from __future__ import annotations

from itertools import islice
from typing import TYPE_CHECKING, Any, overload

from weirflow.common.execution_config import ExecutionConfig
from weirflow.common.fitting import Fitting
from weirflow.common.typeinfo import TupleTypeInfo, TypeInformation, Types
from weirflow.common.watermark_strategy import WatermarkStrategy
from weirflow.datastream import adapters
from weirflow.datastream.adapters import shipped
from weirflow.datastream.closeable_iterator import CloseableIterator
from weirflow.datastream.connected_streams import (
    BroadcastConnectedStream,
    BroadcastStream,
    ConnectedStreams,
)
from weirflow.datastream.operator_settings import DataStreamSink, OperatorSettings
from weirflow.datastream.output_tag import OutputTag
from weirflow.datastream.state import MapStateDescriptor
from weirflow.datastream.window import CountSlidingWindowAssigner, WindowAssigner
from weirflow.datastream.windowed_stream import AllWindowedStream, WindowedStream
from weirflow.gateway.plan import Node
from weirflow.util.exceptions import ConfigError, unsupported

if TYPE_CHECKING:
    from weirflow.datastream.iteration import IterativeStream
    from weirflow.datastream.joins import CoGroupedStreams, IntervalJoin, JoinedStreams
    from weirflow.datastream.stream_execution_environment import StreamExecutionEnvironment

__all__ = [
    "AllWindowedStream",
    "WindowedStream",
    "BroadcastConnectedStream",
    "BroadcastStream",
    "CloseableIterator",
    "ConnectedStreams",
    "DataStream",
    "DataStreamSink",
    "KeyedStream",
]


class DataStream(OperatorSettings):
    """A stream of records. A function is anything callable, or an instance of a function class."""

    def __init__(
        self, env: StreamExecutionEnvironment, node: Node, type_info: TypeInformation | None = None
    ) -> None:
        super().__init__(node)
        self._env = env
        self._node = node
        self._type = type_info or Types.PICKLED_BYTE_ARRAY()

    def get_type(self) -> TypeInformation:
        """Return the declared type of the records."""
        return self._type

    def get_execution_environment(self) -> StreamExecutionEnvironment:
        """Return the environment that made this stream."""
        return self._env

    def get_execution_config(self) -> ExecutionConfig:
        """Return that environment's settings."""
        return self._env.get_config()

    def map(self, func: Any, output_type: TypeInformation | None = None) -> DataStream:
        """Replace each record by the function's result."""
        return self._calling("map", func, output_type)

    def flat_map(self, func: Any, output_type: TypeInformation | None = None) -> DataStream:
        """Replace each record by the outputs that the function yields or returns."""
        return self._calling("flat_map", func, output_type)

    def filter(self, func: Any) -> DataStream:
        """Keep the records for which the function returns true."""
        kept = self._calling("filter", func, None)
        kept._type = self._type
        return kept

    def process(self, func: Any, output_type: TypeInformation | None = None) -> DataStream:
        """Call a process function, which has a context and side outputs, for each record."""
        function = shipped(func, "process_element", output_type)
        return self._then("process", output_type, function=function)

    def project(self, *field_indexes: int) -> DataStream:
        """Keep these fields of a stream whose type is ``Types.TUPLE``."""
        if not isinstance(self._type, TupleTypeInfo):
            raise TypeError(f"project() needs a stream of Types.TUPLE, not of {self._type!r}.")
        kinds = self._type.get_field_types()
        if not all(0 <= index < len(kinds) for index in field_indexes):
            raise IndexError(f"{self._type!r} does not have all of the fields {field_indexes}.")
        projected = Types.TUPLE([kinds[index] for index in field_indexes])
        return self.map(lambda value: tuple([value[index] for index in field_indexes]), projected)

    def key_by(self, key_selector: Any, key_type: TypeInformation | None = None) -> KeyedStream:
        """Group records by key, for state, timers and windows. Keys need no ``key_type``."""
        origin = self._unkeyed()
        keyed = origin._then("key_by", None, function=shipped(key_selector, "get_key"))
        return KeyedStream(origin, keyed._node)

    def assign_timestamps_and_watermarks(self, watermark_strategy: WatermarkStrategy) -> DataStream:
        """Give each record its event time, and the stream its watermarks."""
        if not isinstance(watermark_strategy, WatermarkStrategy):
            raise TypeError(f"{watermark_strategy!r} is no WatermarkStrategy.")
        assigner = watermark_strategy._timestamp_assigner
        return self._unkeyed()._then(
            "watermarks",
            self._type,
            function=shipped(assigner or adapters.KeptTimestamp(), "extract_timestamp"),
            keeps=assigner is None,
            maxDelay=watermark_strategy._max_delay,
            idleAfter=watermark_strategy._idle_after,
        )

    def window_all(self, window_assigner: WindowAssigner[Any, Any]) -> AllWindowedStream:
        """Cut the whole stream into windows, in one subtask."""
        return AllWindowedStream(self._unkeyed(), window_assigner)

    def join(self, other: DataStream) -> JoinedStreams:
        """Begin to pair the records of two streams that share a key and a window."""
        from weirflow.datastream.joins import JoinedStreams

        return JoinedStreams(self, self._beside(other))

    def co_group(self, other: DataStream) -> CoGroupedStreams:
        """Begin to group the records of two streams by key and window."""
        from weirflow.datastream.joins import CoGroupedStreams

        return CoGroupedStreams(self, self._beside(other))

    def iterate(self) -> IterativeStream:
        """Begin a loop, which ``close_with`` closes."""
        from weirflow.datastream.iteration import IterativeStream

        return IterativeStream(self._env, self._unkeyed()._then("iterate", None)._node, self._type)

    def get_side_output(self, output_tag: OutputTag) -> DataStream:
        """Return the records that this stream's operator sends to a tag."""
        node = self._env._add("side_output", [self._operator], tag=output_tag.tag_id)
        side = DataStream(self._env, node, output_tag.type_info)
        return side.map(adapters.unchanged, side._type) if Fitting(side._type).matters else side

    def union(self, *streams: DataStream) -> DataStream:
        """Return the records of all these streams, with their type if they share one."""
        others = [self._beside(stream)._unkeyed() for stream in streams]
        shared = self._type if all(other._type == self._type for other in others) else None
        return self._unkeyed()._then("union", shared, *others)

    @overload
    def connect(self, ds: DataStream) -> ConnectedStreams: ...
    @overload
    def connect(self, ds: BroadcastStream) -> BroadcastConnectedStream: ...
    def connect(
        self, ds: DataStream | BroadcastStream
    ) -> ConnectedStreams | BroadcastConnectedStream:
        """Pair this stream with another, for one operator to read both."""
        if isinstance(ds, BroadcastStream):
            return BroadcastConnectedStream(self, ds, ds.broadcast_state_descriptors)
        return ConnectedStreams(self, self._beside(ds))

    @overload
    def broadcast(self) -> DataStream: ...
    @overload
    def broadcast(
        self,
        broadcast_state_descriptor: MapStateDescriptor,
        *other_broadcast_state_descriptors: MapStateDescriptor,
    ) -> BroadcastStream: ...
    def broadcast(
        self,
        broadcast_state_descriptor: MapStateDescriptor | None = None,
        *other_broadcast_state_descriptors: MapStateDescriptor,
    ) -> DataStream | BroadcastStream:
        """Send every record to every subtask. With descriptors, the result is for ``connect``."""
        if broadcast_state_descriptor is None:
            return self._routed("broadcast")
        descriptors = [broadcast_state_descriptor, *other_broadcast_state_descriptors]
        if not all(isinstance(each, MapStateDescriptor) for each in descriptors):
            raise TypeError("broadcast() takes only instances of MapStateDescriptor.")
        return BroadcastStream(self._unkeyed(), descriptors)

    def rebalance(self) -> DataStream:
        """Deal the records out evenly to the next operator's subtasks."""
        return self._routed("rebalance")

    def shuffle(self) -> DataStream:
        """The same as ``rebalance``."""
        return self.rebalance()

    def rescale(self) -> DataStream:
        """The same as ``rebalance``."""
        return self.rebalance()

    def forward(self) -> DataStream:
        """Keep each record in its subtask, as happens anyway at equal parallelism."""
        return self._routed("union")

    def partition_custom(self, partitioner: Any, key_selector: Any) -> DataStream:
        """Send each record to the subtask that the partitioner chooses for its key."""
        choose = adapters.PartitionByKey(partitioner, key_selector)
        return self._routed("partition", function=shipped(choose, "partition"))

    def print(self, sink_identifier: str | None = None) -> DataStreamSink:
        """Write each record to standard output, as its declared type says."""
        function = shipped(adapters.Printed(self._type), "map")
        return self._ending("print", function=function, label=sink_identifier)

    def add_sink(self, sink_func: Any) -> DataStreamSink:
        """Call a function, or a ``SinkFunction``'s ``invoke``, for each record."""
        if getattr(sink_func, "_is_connector", False):
            return self.sink_to(sink_func)
        return self._ending("sink", function=shipped(sink_func, "invoke"))

    def sink_to(self, sink: Any) -> DataStreamSink:
        """Write the records to a connector."""
        if hasattr(sink, "build"):
            raise TypeError(f"A {type(sink).__name__} is no sink yet. End it with build().")
        if not hasattr(sink, "_write"):
            raise unsupported(f"The sink {type(sink).__name__}", "Use a FileSink or add_sink().")
        written: DataStreamSink = sink._write(self)
        return written

    @overload
    def execute_and_collect(self, job_execution_name: str | None = None) -> CloseableIterator: ...
    @overload
    def execute_and_collect(
        self, job_execution_name: str | None = None, limit: int = ...
    ) -> list[Any]: ...
    def execute_and_collect(
        self, job_execution_name: str | None = None, limit: int | None = None
    ) -> CloseableIterator | list[Any]:
        """Run the program, and give this stream's records: with ``limit``, the first as a list."""
        if limit is not None and limit < 1:
            raise ValueError(f"The limit is {limit}, but must be at least 1.")
        job, values = self._env._start(job_execution_name, self._unkeyed()._node)
        results = CloseableIterator(values, job)
        if limit is None:
            return results
        with results:
            return list(islice(results, limit))

    def cache(self) -> DataStream:
        """Not supported."""
        raise unsupported("cache()", "Collect the stream, and read that with from_collection().")

    def _unkeyed(self) -> DataStream:
        return self

    def _beside(self, other: object) -> DataStream:
        if not isinstance(other, DataStream):
            raise TypeError(f"{other!r} is no DataStream.")
        if other._env is not self._env:
            raise ConfigError("The two streams belong to different environments.", "PLAN_INVALID")
        return other

    def _then(
        self, kind: str, output_type: TypeInformation | None, /, *others: DataStream, **fields: Any
    ) -> DataStream:
        inputs = [self._node, *(self._beside(other)._node for other in others)]
        return DataStream(self._env, self._env._add(kind, inputs, **fields), output_type)

    def _calling(self, verb: str, func: Any, output_type: TypeInformation | None) -> DataStream:
        return self._then(verb, output_type, function=shipped(func, verb, output_type))

    def _routed(self, kind: str, **fields: Any) -> DataStream:
        return self._then(kind, self._type, **fields)

    def _ending(self, kind: str, **fields: Any) -> DataStreamSink:
        return DataStreamSink(self._env._add(kind, [self._node], **fields))


class KeyedStream(DataStream):
    """A stream that is grouped by key. Its functions can have state for each key."""

    def __init__(self, origin: DataStream, node: Node) -> None:
        super().__init__(origin._env, node, origin._type)
        self._origin = origin

    def reduce(self, func: Any) -> DataStream:
        """Combine each record with its key's result so far, and emit every new result."""
        function = shipped(func, "reduce", self._type)
        final = shipped(adapters.FinalReduce(func), "process_element", self._type)
        return self._then("reduce", self._type, function=function, final=final)

    def window(self, window_assigner: WindowAssigner[Any, Any]) -> WindowedStream:
        """Cut each key's records into windows."""
        return WindowedStream(self, window_assigner)

    def count_window(self, size: int, slide: int = 0) -> WindowedStream:
        """Cut each key's records into windows of ``size``, one starting every ``slide``."""
        return self.window(CountSlidingWindowAssigner(size, slide or size))

    def interval_join(self, other: KeyedStream) -> IntervalJoin:
        """Begin to pair the records that share a key and lie close in event time."""
        from weirflow.datastream.joins import IntervalJoin

        if not isinstance(self._beside(other), KeyedStream):
            raise TypeError("interval_join() needs both streams keyed. Call key_by() on the other.")
        return IntervalJoin(self, other)

    def sum(self, position_to_sum: int | str = 0) -> DataStream:
        """Emit each key's first record, with the sum so far in one field."""
        return self.reduce(adapters.Rolling("sum", position_to_sum))

    def min(self, position_to_min: int | str = 0) -> DataStream:
        """Emit each key's first record, with the lowest value so far in one field."""
        return self.reduce(adapters.Rolling("min", position_to_min))

    def max(self, position_to_max: int | str = 0) -> DataStream:
        """Emit each key's first record, with the highest value so far in one field."""
        return self.reduce(adapters.Rolling("max", position_to_max))

    def min_by(self, position_to_min_by: int | str = 0) -> DataStream:
        """Emit each key's first record that has the lowest value so far in a field."""
        return self.reduce(adapters.Rolling("min_by", position_to_min_by))

    def max_by(self, position_to_max_by: int | str = 0) -> DataStream:
        """Emit each key's first record that has the highest value so far in a field."""
        return self.reduce(adapters.Rolling("max_by", position_to_max_by))

    def _unkeyed(self) -> DataStream:
        return self._origin

    def _calling(self, verb: str, func: Any, output_type: TypeInformation | None) -> DataStream:
        if not adapters.opens(func):
            return super()._calling(verb, func, output_type)
        return self.process(adapters.WithKeyedState(func, verb, [verb]), output_type)

    def _routed(self, kind: str, **fields: Any) -> DataStream:
        raise ConfigError("A keyed stream is partitioned by its key, and no other.", "PLAN_INVALID")
