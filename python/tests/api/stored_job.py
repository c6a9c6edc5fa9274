"""The job of the stored sample, which needs it to stay as it is.

``python stored_job.py <folder>`` writes a sample for a new version of the stored state.
"""

from __future__ import annotations

import os
import sys
import tempfile
import time
from pathlib import Path

from weirflow.common import Configuration, Duration, Row, Time, WatermarkStrategy
from weirflow.common.watermark_strategy import TimestampAssigner
from weirflow.datastream import StreamExecutionEnvironment
from weirflow.datastream import window as w
from weirflow.datastream.connectors.number_seq import NumberSequenceSource
from weirflow.datastream.state import ValueStateDescriptor

LAST = 3000
TIMES = {1: 1, 2: 2, 3: 3, LAST - 1: 4, LAST: 5}
"""The numbers that become records. The savepoint falls somewhere between the two groups."""


class Second(TimestampAssigner):
    def extract_timestamp(self, value, record_timestamp):
        return value[1]


class FromFirst(w.WindowAssigner):
    """A key has one window, from its first record to 10."""

    def assign_windows(self, element, timestamp, context):
        first = context.get_runtime_context().get_state(ValueStateDescriptor("first"))
        first.update(first.value() or timestamp)
        return [w.TimeWindow(first.value(), 10)]

    def get_default_trigger(self, env):
        return w.EventTimeTrigger()

    def is_event_time(self):
        return True


def counting(record, ctx):
    seen = ctx.get_state(ValueStateDescriptor("seen"))
    seen.update((seen.value() or 0) + 1)
    yield record[0], seen.value()


def join_labels(a, b):
    return (*a[:2], a[2] + b[2])


def build(env, life, passed=lambda number: None):
    """Pairs of a name and a result. Records are ``(key, time, label)``, labelled with ``life``."""

    def records(number):
        passed(number)
        if number in TIMES:
            yield "odd" if TIMES[number] % 2 else "even", TIMES[number], f"{life}{TIMES[number]}"

    patient = WatermarkStrategy.for_bounded_out_of_orderness(Duration.of_seconds(1))
    source = NumberSequenceSource(1, LAST)
    numbers = env.from_source(source, WatermarkStrategy.no_watermarks(), "numbers").uid("numbers")
    timed = numbers.flat_map(records).assign_timestamps_and_watermarks(
        patient.with_timestamp_assigner(Second())
    )
    keyed = timed.uid("times").key_by(lambda record: record[0])
    rows = timed.map(lambda record: Row(key=record[0], time=record[1], label=record[2]))
    near = keyed.interval_join(keyed).between(Time.milliseconds(2), Time.milliseconds(2))
    streams = {
        "sum": keyed.sum(1),
        "rows": rows.key_by(lambda row: row.key).min_by("time"),
        "tuple key": timed.key_by(lambda record: (record[0], 1.5, None)).process(counting),
        "row key": timed.key_by(lambda record: Row(record[0], b"x")).process(counting),
        "assigner": keyed.window(FromFirst()).reduce(join_labels),
        "count": keyed.count_window(3).reduce(join_labels),
        "interval": near.process(lambda left, right, ctx: [(left[2], right[2])]),
    }
    first, *others = (
        stream.uid(name).map(lambda value, name=name: (name, tuple(value)))
        for name, stream in streams.items()
    )
    return first.union(*others)


def make_sample(folder):
    with tempfile.TemporaryDirectory() as scratch:
        begun = Path(scratch, "begun")

        def dawdle(number):
            if number > 100:
                begun.touch()
                time.sleep(0.05)

        small = {"pipeline.batch-size": "4", "python.fn-execution.bundle.size": "4"}
        env = StreamExecutionEnvironment.get_execution_environment(Configuration.from_dict(small))
        build(env, "old", dawdle).print()
        job = env.execute_async()
        while not begun.exists():
            time.sleep(0.01)
        os.rename(job.stop_with_savepoint(False, os.path.dirname(folder)).result(), folder)


if __name__ == "__main__":
    make_sample(os.path.abspath(sys.argv[1]))
