"""The Python functions of the stored samples. A stream's records are ``[key, time, amount]``."""

import operator

from weirflow.common import Row, Time
from weirflow.datastream.state import (
    ListStateDescriptor,
    MapStateDescriptor,
    ReducingStateDescriptor,
    StateTtlConfig,
    ValueStateDescriptor,
)
from weirflow.datastream.window import TriggerResult
from weirflow.table import AggregateFunction, ListView, MapView, TableAggregateFunction


class Impatient:
    """Fires at a window's second and third record, and a millisecond after its first."""

    SEEN = ReducingStateDescriptor("seen", operator.add)

    def on_element(self, element, timestamp, window, ctx):
        seen = ctx.get_partitioned_state(self.SEEN)
        seen.add(1)
        if seen.get() == 1:
            ctx.register_event_time_timer(timestamp + 1)
        return TriggerResult.FIRE if seen.get() in (2, 3) else TriggerResult.CONTINUE

    def on_event_time(self, time, window, ctx):
        return TriggerResult.FIRE if time < window.max_timestamp() else TriggerResult.CONTINUE

    def on_merge(self, window, ctx):
        ctx.merge_partitioned_state(self.SEEN)

    def clear(self, window, ctx):
        pass


class Amounts:
    def create_accumulator(self):
        return 0

    def add(self, event, total):
        return total + event[2]

    merge = staticmethod(operator.add)

    def get_result(self, total):
        return total


def count_firings(events, context):
    stores = context.global_state(), context.window_state()
    counts = [store.get_state(ValueStateDescriptor("firings")) for store in stores]
    for count in counts:
        count.update((count.value() or 0) + 1)
    yield f"{context.key} {context.start} {counts[0].value()} {counts[1].value()}"


def lasting(millis, descriptor):
    descriptor.enable_time_to_live(StateTtlConfig.new_builder(Time.milliseconds(millis)).build())
    return descriptor


class Alarms:
    def open(self, context):
        self.list = context.get_list_state(lasting(20, ListStateDescriptor("list")))
        self.map = context.get_map_state(lasting(40, MapStateDescriptor("map")))

    def process_element(self, event, ctx):
        _, time, amount = event
        self.list.add(amount)
        self.map.put(time, amount)
        if amount >= 8:
            ctx.timer_service().register_processing_time_timer(amount)

    def on_timer(self, timestamp, ctx):
        sizes = len(list(self.list.get())), len(list(self.map.keys()))
        yield f"{ctx.get_current_key()} {timestamp} {sizes[0]} {sizes[1]}"


class Total(AggregateFunction):
    """A sum whose accumulator has each of the library's classes."""

    def create_accumulator(self):
        return Row(added=ListView(), retracted=MapView())

    def accumulate(self, accumulator, n):
        accumulator.added.add(n)

    def retract(self, accumulator, n):
        accumulator.retracted.put(n, (accumulator.retracted.get(n) or 0) + 1)

    def get_value(self, accumulator):
        return sum(accumulator.added) - sum(n * times for n, times in accumulator.retracted.items())


class TopTwo(TableAggregateFunction):
    def create_accumulator(self):
        return []

    def accumulate(self, accumulator, n):
        accumulator.append(n)

    def emit_value(self, accumulator):
        for place, n in enumerate(sorted(accumulator, reverse=True)[:2], 1):
            yield n, place
