import {
  continuousTrigger,
  countTrigger,
  globalWindow,
  listState,
  mapState,
  session,
  sum,
  timeEvictor,
  tumbling,
  valueState,
} from 'weirflow';
import { type Event, IN_ORDER, inPython, type Sample, SCRIPT } from './sample.js';

const amounts = sum(([, , amount]: Event) => amount);
const line = ({ key, value }: { key: unknown; value: unknown }) => `${key} ${value}`;

/** Triggers, evictors, the state of window functions and processing time, in both languages. */
export const streams: Sample = {
  ...SCRIPT,
  examples(flow) {
    const keyed = flow
      .input<Event>('in')
      .eventTime(([, time]) => time, { maxDelay: 1000, ...IN_ORDER })
      .keyBy(([key]) => key, IN_ORDER);
    const summed = (id: string, windows, fold: unknown = amounts) =>
      windows.aggregate(fold, { id }).map(line);
    const trigger = inPython<Event>('Impatient');
    const lenient = keyed.window(tumbling(10), { allowedLateness: 100 });
    const firings = { firings: valueState<number>() };
    const countFirings = (_, { key, start, state, windowState, emit }) => {
      const counts = [state.firings, windowState.firings];
      for (const count of counts) count.set((count.get() ?? 0) + 1);
      emit(`${key} ${start} ${counts.map((count) => count.get()).join(' ')}`);
    };
    const alarms = keyed.process<string>(
      {
        state: { list: listState({ ttl: 20 }), map: mapState({ ttl: 40 }) },
        onElement([, time, amount], { state, timers }) {
          state.list.add(amount);
          state.map.set(time, amount);
          if (amount >= 8) timers.atProcessingTime(amount);
        },
        onTimer(time, { key, state, emit }) {
          emit(`${key} ${time} ${state.list.get().length} ${state.map.values().length}`);
        },
      },
      { id: 'alarms' },
    );
    const ALARMS = ['b 8 2 2', 'a 16 5 5', 'a 32 0 5', 'b 64 0 0'];
    const FIRINGS = ['a 0 2 2', 'a 10 3 1', 'b 10 1 1'];
    return {
      countTrigger: [
        summed('countTrigger', keyed.window(globalWindow(), { trigger: countTrigger(2) })),
        ...['a 23', 'b 72'],
      ],
      continuousTrigger: [
        summed('continuousTrigger', keyed.window(tumbling(10), { trigger: continuousTrigger(4) })),
        ...['a 38', 'a 38', 'b 72', 'b 72'],
      ],
      evictor: [
        summed('evictor', keyed.window(tumbling(10), { evictor: timeEvictor(3) })),
        ...['a 36', 'b 64'],
      ],
      slidingCount: [summed('slidingCount', keyed.countWindow(3, { slide: 2 })), 'a 22', 'b 72'],
      processingWindow: [
        summed('processingWindow', keyed.window(tumbling(50, { time: 'processing' }))),
        ...['a 55', 'b 72'],
      ],
      windowState: [
        lenient.process(countFirings, { id: 'firings', state: firings, windowState: firings }),
        ...FIRINGS,
      ],
      alarms: [alarms, ...ALARMS],
      pyTrigger: [
        summed('pyTrigger', keyed.window(tumbling(10), { trigger })),
        ...['a 38', 'a 38', 'b 72', 'b 72'],
      ],
      pySessionTrigger: [
        summed('pySessionTrigger', keyed.window(session(3), { trigger }), inPython('Amounts')),
        // As in Flink, the timer of `a` ends with the session that is merged.
        ...['a 38', 'b 8', 'b 64'],
      ],
      pyEvictor: [
        summed(
          'pyEvictor',
          keyed.window(tumbling(10), { evictor: timeEvictor(3) }),
          inPython('Amounts'),
        ),
        ...['a 36', 'b 64'],
      ],
      pyCount: [
        summed('pyCount', keyed.countWindow(3, { slide: 2 }), inPython('Amounts')),
        ...['a 22', 'b 72'],
      ],
      pyWindowState: [lenient.process(inPython('count_firings'), { id: 'pyFirings' }), ...FIRINGS],
      pyAlarms: [keyed.process(inPython('Alarms'), { id: 'pyAlarms' }), ...ALARMS],
    };
  },
};
