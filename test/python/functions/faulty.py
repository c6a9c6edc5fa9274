import json
import sys
import threading

from weirflow.datastream import OutputTag
from weirflow.datastream.state import ValueStateDescriptor

SEEN = OutputTag("seen")


def ratio(amount):
    return 100 // amount


def score(payment):
    return ratio(payment["amount"])


def parse(text):
    return json.loads(text)


def twice(n):
    return [n, n + 10]


def fussy(n):
    if n == 1:
        raise StopIteration
    if n == 2:
        sys.exit(3)
    return threading.Lock() if n == 13 else n


class Halfway:
    def process_element(self, n, ctx):
        ctx.timer_service().register_event_time_timer(100 + n)
        yield n
        yield SEEN, n
        ratio(n)

    def on_timer(self, timestamp, ctx):
        yield timestamp
        ratio(timestamp - 101)


def inverse(values):
    yield "partial"
    yield ratio(values[0])


class Hoarder:
    def process_element(self, n, ctx):
        ctx.get_state(ValueStateDescriptor("fine")).update(n)
        ctx.get_state(ValueStateDescriptor("guard")).update(threading.Lock())


def spin(n):
    print("spinning")
    while True:
        pass


def pair(n):
    return n % 3 or None, n


def first(pair):
    return pair[0]


def second(pair, ctx):
    yield pair[1]
