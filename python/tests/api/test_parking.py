"""Records that stay in the worker between two functions are the same as those that travel."""

from __future__ import annotations

import random
from fractions import Fraction

import pytest

from weirflow.common import Row, Types, WatermarkStrategy
from weirflow.common.watermark_strategy import TimestampAssigner
from weirflow.datastream import KeyedProcessFunction, StreamExecutionEnvironment

SHAPES = [
    lambda n: n,
    lambda n: (n, "text"),
    lambda n: [n, [1.0]],
    lambda n: {0: n},
    lambda n: Row(n, None),
    lambda n: Fraction(n),
    lambda n: (n, {Fraction(1, 3)}),
]


def number_of(value):
    return int(value) if isinstance(value, (int, Fraction)) else value[0]


def shaped(plan):
    return SHAPES[plan[0]](plan[1])


class At(TimestampAssigner):
    def extract_timestamp(self, value, record_timestamp):
        return number_of(value)


class Described(KeyedProcessFunction):
    def process_element(self, value, ctx):
        yield ctx.get_current_key(), ctx.timestamp(), repr(value)


@pytest.mark.parametrize("bundle", [7, 100_000])
def test_runs_of_every_shape_keep_their_order_type_time_and_key(config, bundle):
    config.set_integer("python.fn-execution.bundle.size", bundle)
    env = StreamExecutionEnvironment.get_execution_environment(config)
    chance = random.Random(9)
    shapes = [shape for _ in range(60) for shape in [chance.randrange(7)] * chance.randrange(40)]
    plans = list(zip(shapes, range(len(shapes))))
    by_time = WatermarkStrategy.for_monotonous_timestamps().with_timestamp_assigner(At())
    described = (
        env.from_collection(plans)
        .map(shaped)
        .assign_timestamps_and_watermarks(by_time)
        .filter(lambda value: number_of(value) % 5 != 0)
        .key_by(lambda value: number_of(value) % 3)
        .process(Described())
    )
    expected = [(n % 3, n, repr(SHAPES[shape](n))) for shape, n in plans if n % 5 != 0]
    assert list(described.execute_and_collect()) == expected


def add_in_place(total, more):
    total[1][0] += more[1][0]
    return total


@pytest.mark.parametrize("kind", [None, Types.TUPLE([Types.STRING(), Types.LIST(Types.INT())])])
def test_a_reducer_that_changes_its_total_leaves_equal_records_alone(env, kind):
    totals = (
        env.from_collection(["a"])
        .flat_map(lambda key: [(key, [1])] * 4, kind)
        .key_by(lambda pair: pair[0])
        .reduce(add_in_place)
    )
    assert list(totals.execute_and_collect()) == [("a", [n]) for n in (1, 2, 3, 4)]


def test_two_readers_of_one_keyed_stream_both_get_every_record(env):
    keyed = env.from_collection([1, 2, 3]).map(lambda n: ("k", n)).key_by(lambda pair: pair[0])
    both = keyed.sum(1).union(keyed.max(1))
    assert sorted(n for _, n in both.execute_and_collect()) == [1, 1, 2, 3, 3, 6]
