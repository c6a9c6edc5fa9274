import type { Flow } from 'weirflow';
import { call, col, createTableEnvironment, type Table, udaf, udtaf } from 'weirflow/table';
import { type Event, IN_ORDER, inPython, type Sample, SCRIPT } from './sample.js';

const SCHEMA = `k STRING, v INT, ts TIMESTAMP_LTZ(3), pt AS PROCTIME(),
  WATERMARK FOR ts AS ts - INTERVAL '1' SECOND`;
const TENS = "TABLE(TUMBLE(TABLE t, DESCRIPTOR(ts), INTERVAL '0.010' SECOND))";
const SESSIONS = "TABLE(SESSION(TABLE t PARTITION BY k, DESCRIPTOR(ts), INTERVAL '0.003' SECOND))";
const BY_WINDOW = 'GROUP BY k, window_start, window_end';

const TOTAL = { create: () => 0, add: (sum, n) => sum + n, result: (sum) => sum };

/** Which earlier amount each of the second half's takes back, in the view `undone`. */
const UNDOES = { 16: 4, 32: 2, 64: 8 };

/** Makes the views over the input, and gives ways to turn a query into lines. */
function over(flow: Flow) {
  const env = createTableEnvironment(flow);
  const events = flow.input<Event>('in');
  const rows = events.map(([k, time, v]) => ({ k, v, ts: new Date(time) }), IN_ORDER);
  const upserts = events.map(([k, , v]) => ({ kind: '+U', row: { k, v } }), IN_ORDER);
  const undone = events.map(
    ([k, , v]) => ({
      kind: v in UNDOES ? '-D' : '+I',
      row: { k, v: UNDOES[v] ?? v },
    }),
    IN_ORDER,
  );
  env.createTemporaryView('t', env.fromStream(rows, SCHEMA));
  env.createTemporaryView('undone', env.fromChangelogStream(undone, 'k STRING, v INT'));
  env.createTemporaryView(
    'latest',
    env.fromChangelogStream(upserts, 'k STRING, v INT, PRIMARY KEY (k) NOT ENFORCED', {
      mode: 'upsert',
    }),
  );
  env.createTemporaryFunction('total', udaf(TOTAL, { returns: 'INT' }));
  env.createTemporaryFunction('py_total', udaf(inPython('Total'), { returns: 'INT' }));
  const tableOf = (query: string | Table) =>
    typeof query === 'string' ? env.sqlQuery(query) : query;
  const fields = (row: object) => Object.values(row).join(' ');
  return {
    t: env.from('t'),
    /** `+` or `-`, and the row. */
    changes: (query: string | Table) =>
      env.toChangelogStream(tableOf(query)).map(({ kind, row }) => `${kind[0]} ${fields(row)}`),
    upserts: (query: string) =>
      env
        .toChangelogStream(tableOf(query), { primaryKey: ['k'] })
        .map(({ kind, row }) => `${kind} ${fields(row)}`),
  };
}

const CONFIG = { 'table.local-time-zone': 'UTC' };
const SUMS = ['- a 7', '+ a 55', '- b 8', '+ b 72'];

/** Users' aggregates, upserts, processing time, and the rarer windows and ranks. */
export const tables: Sample = {
  ...SCRIPT,
  config: CONFIG,
  examples(flow) {
    const { t, changes, upserts } = over(flow);
    const topTwo = udtaf(inPython('TopTwo'), { returns: 'ROW<n INT, place INT>' });
    const pairs = { slide: '2 rows', every: '3 rows', on: 'pt', as: 'w' };
    return {
      aggregate: [changes('SELECT k, total(v) FROM t GROUP BY k'), ...SUMS],
      pyAggregate: [changes('SELECT k, py_total(v) FROM t GROUP BY k'), ...SUMS],
      pyDistinct: [
        changes('SELECT k, py_total(DISTINCT MOD(v, 7)), MAX(v) FROM t GROUP BY k'),
        ...['- a 7 4', '+ a 7 32', '- b 1 8', '+ b 1 64'],
      ],
      pyRetracting: [
        changes('SELECT py_total(s) FROM (SELECT k, SUM(v) AS s FROM t GROUP BY k)'),
        ...['- 15', '+ 127'],
      ],
      pyTableAggregate: [
        changes(t.groupBy('k').flatAggregate(call(topTwo, col('v')))),
        ...['- a 4 1', '- a 2 2', '+ a 32 1', '+ a 16 2', '- b 8 1', '+ b 64 1', '+ b 8 2'],
      ],
      pyWindow: [changes(`SELECT k, py_total(v) FROM ${TENS} ${BY_WINDOW}`), '+ a 38', '+ b 72'],
      pyOver: [
        changes('SELECT k, py_total(v) OVER (PARTITION BY k ORDER BY ts ROWS 5 PRECEDING) FROM t'),
        // As in Flink, a row is late only behind one of its key that has been emitted.
        ...['+ a 17', '+ a 19', '+ a 23', '+ a 55', '+ b 8', '+ b 72'],
      ],
      fromUpserts: [changes('SELECT * FROM latest'), '- a 4', '+ a 32', '- b 8', '+ b 64'],
      toUpserts: [upserts('SELECT * FROM undone'), '+U a 2', '+U a 1', '-D b 8'],
      retractingTopN: [
        changes('SELECT v FROM undone ORDER BY v DESC LIMIT 2'),
        ...['- 8', '- 4', '+ 1'],
      ],
      sessions: [
        changes(`SELECT v, DATE_FORMAT(window_end, 'SSS') FROM ${SESSIONS}`),
        ...['+ 2 018', '+ 4 018', '+ 32 018', '+ 8 017', '+ 64 022'],
      ],
      countWindow: [
        changes(t.window(pairs).groupBy('w, k').select('k, SUM(v)')),
        ...['+ a 48', '+ b 72'],
      ],
      processingWindow: [
        changes(`SELECT k, SUM(v)
          FROM TABLE(TUMBLE(TABLE t, DESCRIPTOR(pt), INTERVAL '0.050' SECOND)) ${BY_WINDOW}`),
        ...['+ a 55', '+ b 72'],
      ],
      processingOver: [
        changes('SELECT k, SUM(v) OVER (PARTITION BY k ORDER BY pt ROWS 1 PRECEDING) FROM t'),
        ...['+ a 20', '+ a 48', '+ b 72'],
      ],
      processingJoin: [
        changes(`SELECT x.v, y.v FROM t x JOIN t y ON x.k = y.k AND y.v = 8 * x.v
          AND y.pt BETWEEN x.pt AND x.pt + INTERVAL '1' SECOND`),
        ...['+ 2 16', '+ 4 32', '+ 8 64'],
      ],
      keepFirst: [
        changes(`SELECT v FROM (SELECT *, ROW_NUMBER() OVER (PARTITION BY m ORDER BY pt) AS n
          FROM (SELECT *, MOD(v, 9) AS m FROM t)) WHERE n = 1`),
        ...['+ 16', '+ 32'],
      ],
    };
  },
};

/** What batch mode holds until its input ends. No record is late there. */
export const batch: Sample = {
  config: { ...CONFIG, 'execution.runtime-mode': 'batch' },
  before: (driver) => driver.send('in', ['a', 1, 1], ['a', 12, 2], ['a', 13, 4], ['b', 14, 8]),
  after: (driver) => driver.send('in', ['a', 2, 16], ['a', 15, 32], ['b', 19, 64]),
  examples(flow) {
    const { changes } = over(flow);
    return {
      groups: [changes('SELECT k, SUM(v) FROM t GROUP BY k'), '+ a 55', '+ b 72'],
      sessions: [
        changes(`SELECT k, SUM(v) FROM ${SESSIONS} ${BY_WINDOW}`),
        ...['+ a 17', '+ a 38', '+ b 8', '+ b 64'],
      ],
      join: [
        changes('SELECT x.v, y.v FROM t x JOIN t y ON x.k = y.k AND y.v = 8 * x.v'),
        ...['+ 2 16', '+ 4 32', '+ 8 64'],
      ],
      sort: [changes('SELECT v FROM t ORDER BY v LIMIT 2 OFFSET 3'), '+ 8', '+ 16'],
      over: [
        changes('SELECT SUM(v) OVER (PARTITION BY k ORDER BY ts) FROM t'),
        ...['+ 1', '+ 17', '+ 19', '+ 23', '+ 55', '+ 8', '+ 72'],
      ],
      settled: [changes('SELECT * FROM undone'), '+ a 1'],
    };
  },
};

/** State with a TTL of 50 ms. At 60 ms, `b` has expired and `a` has not. */
export const expiring: Sample = {
  config: { ...CONFIG, 'table.exec.state.ttl': '50 ms' },
  now: 30,
  async before(driver) {
    await driver.send('in', ['a', 0, 1], ['b', 0, 8]);
    await driver.advanceClock(30);
    await driver.send('in', ['a', 0, 2]);
  },
  async after(driver) {
    await driver.advanceClock(30);
    await driver.send('in', ['a', 0, 16], ['b', 0, 64]);
  },
  examples(flow) {
    const { changes } = over(flow);
    const sums = ['- a 3', '+ a 19', '+ b 64'];
    return {
      groups: [changes('SELECT k, SUM(v) FROM t GROUP BY k'), ...sums],
      pyGroups: [changes('SELECT k, py_total(v) FROM t GROUP BY k'), ...sums],
      fromUpserts: [changes('SELECT * FROM latest'), '- a 2', '+ a 16', '+ b 64'],
      join: [changes('SELECT x.v, y.v FROM t x JOIN t y ON y.v = 8 * x.v'), '+ 2 16'],
    };
  },
};

const eventsOf = (amounts: number[]) => amounts.map((amount): Event => ['a', 0, amount]);

/** Collections so large that they are cut into pages: of the numbers below 2,100. */
export const paged: Sample = {
  config: CONFIG,
  before: (driver) => driver.send('in', ...eventsOf([...Array(2100).keys()])),
  after: (driver) => driver.send('in', ...eventsOf([...Array(20).keys(), 2099, 5000])),
  examples(flow) {
    const { changes } = over(flow);
    return {
      distinct: [changes('SELECT COUNT(DISTINCT v) FROM t'), '- 2100', '+ 2101'],
      topN: [
        changes('SELECT v FROM t ORDER BY v DESC LIMIT 300'),
        ...['- 1800', '- 1801', '+ 2099', '+ 5000'],
      ],
    };
  },
};
