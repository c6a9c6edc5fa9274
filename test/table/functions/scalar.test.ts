import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { asyncUdf, call, col, importUdf, type UserFunction, udf, udtf } from 'weirflow/table';
import { failureOf, scratch } from '../../python/rig.js';
import { environment, onFlow, rowsOf } from '../rig.js';
import { changelogs, fixture, furnish, inMode, MODES, results } from './rig.js';
import { SALES } from './sales.js';
import { TYPED, typedQueries } from './typed.js';

const py = fixture('scalars.py');

const tables = {
  t: [
    'k STRING, n INT',
    [
      ['a', 1],
      ['b c', null],
      [null, 0],
    ],
  ],
} as const;

const WORDS = { returns: 'ROW<word STRING, size INT>' };
const LABELLED = { returns: 'ROW<label STRING, size INT>' };

type Keyed = { k: string; n: number };

const typescript = {
  same: (returns: string) => udf((value: unknown) => value, { returns }),
  twice: udf((n: number | null) => (n === null ? null : n * 2), { returns: 'INT' }),
  words: udtf(function* (line: string | null) {
    for (const word of line?.split(' ') ?? []) yield { word, size: word.length };
  }, WORDS),
  labelled: udf((row: Keyed) => [`${row.k}${row.n}`, Object.keys(row).length], LABELLED),
  both: udtf((row: Keyed) => [row.k, `${row.n}`], { returns: 'STRING' }),
};

const inPython = {
  same: (returns: string) => udf(py('same'), { returns }),
  twice: udf(py('twice'), { returns: 'INT' }),
  words: udtf(py('words'), WORDS),
  labelled: udf(py('labelled'), LABELLED),
  both: udtf(py('both'), { returns: 'STRING' }),
};

describe.each([
  ['TypeScript', typescript, {}],
  ['Python in process mode', inPython, inMode('process')],
  ['Python in thread mode', inPython, inMode('thread')],
] as const)('functions in %s', (_, { same, labelled, both, ...functions }, config) => {
  it('pass every type through whole, NULL included', async () => {
    const exact = { ...config, 'table.bigint-type': 'bigint' } as const;
    const zoned = { ...exact, 'table.local-time-zone': 'Europe/Paris' };
    const [given, passed] = await results({ tables: TYPED, config: zoned }, ...typedQueries(same));
    expect(passed).toEqual(given);
  });

  it('give values and rows, also for whole rows and for rows that are taken back', async () => {
    const first = (env: Parameters<typeof furnish>[0]) =>
      env.sqlQuery('SELECT * FROM t WHERE n = 1');
    const logs = await changelogs(
      { tables, functions, config },
      'SELECT twice(twice(n) + 1), twice(4), twice(twice(n)) FROM t',
      'SELECT k FROM t WHERE twice(n) > 0',
      'SELECT n, word, size FROM t LEFT JOIN LATERAL TABLE(words(k)) ON TRUE',
      "SELECT word FROM t, LATERAL TABLE(words(k || ' x' || CAST(twice(n) AS STRING)))",
      'SELECT twice(CAST(COUNT(n) AS INT)) FROM t',
      (env) => first(env).map(labelled),
      (env) => first(env).flatMap(both),
    );
    expect(logs.map((log) => log.map((change) => change.map(String).join(' ')))).toEqual([
      ['+I 6 8 4', '+I null 8 null', '+I 2 8 0'],
      ['+I a'],
      ['+I 1 a 1', '+I null b 1', '+I null c 1', '+I 0 null null'],
      ['+I a', '+I x2'],
      ['+I 2', '-U 2', '+U 4'],
      ['+I a1 2'],
      ['+I a', '+I 1'],
    ]);
  });

  it('keep watermarks behind the rows before them', async () => {
    const windows = (view: string, n: string) =>
      `WITH v AS (${view})
       SELECT SUM(${n}) FROM TABLE(TUMBLE(TABLE v, DESCRIPTOR(ts), INTERVAL '5' SECOND))
       GROUP BY window_start, window_end`;
    const waiting = asyncUdf(async (n: number | null) => n, { returns: 'INT' });
    const sums = await results(
      {
        tables: SALES,
        functions: { ...functions, waiting },
        config: { ...config, 'pipeline.batch-size': 3 },
      },
      windows('SELECT ts, twice(waiting(n)) AS m FROM sales', 'm'),
      windows("SELECT ts, size FROM sales, LATERAL TABLE(words('ab c'))", 'size'),
    );
    expect(sums.map((rows) => rows.flat())).toEqual([
      [12, 34, 34, 20],
      [9, 12, 6, 3],
    ]);
  });

  it('fail on a result that does not fit its type', async () => {
    const scene = { tables, functions: { wrong: same('INT') }, config };
    await expect(results(scene, 'SELECT wrong(k) FROM t')).rejects.toMatchObject({
      code: 'VALUE_INVALID',
      message: expect.stringMatching(/result of wrong is wrong: 'a'.* does not fit the type INT/),
    });
  });
});

describe('functions in TypeScript', () => {
  it('are named in an error, with their arguments', async () => {
    const picky = udf(() => JSON.parse('{'), { returns: 'INT', name: 'picky' });
    await expect(
      results({ tables, functions: { picky } }, 'SELECT picky(k, n) FROM t'),
    ).rejects.toThrow("picky('a', 1) threw SyntaxError");
  });

  it('are checked when they are made', () => {
    expect(() => udf(async () => 1, { returns: 'INT' })).toThrow('Use asyncUdf');
    expect(() => udf(() => 1, { returns: 'INT', pandas: true })).toThrow('not in Python');
    expect(() => udf(() => 1, { result: 'INT' } as never)).toThrow("no option 'result'");
    expect(() => udf(() => 1, {} as never)).toThrow('returns is undefined');
    expect(() => asyncUdf(async () => 1, { returns: 'INT', capacity: 0 })).toThrow('capacity');
  });

  it('are found by CREATE FUNCTION in a module', async () => {
    const env = environment(tables);
    const file = new URL('./fixtures/exported.mjs', import.meta.url).pathname;
    const create = (name: string) =>
      env.executeSql(`CREATE FUNCTION ${name} AS '${file}:${name}' LANGUAGE JAVASCRIPT`);
    await create('shout');
    expect(await rowsOf(env.sqlQuery('SELECT shout(k) FROM t WHERE n = 1'))).toEqual([['A']]);
    await expect(create('bare')).rejects.toThrow('declares no types');
    await expect(create('shut')).rejects.toThrow("Did you mean 'shout'?");
  });
});

describe.each(MODES)('Python functions in %s mode', (mode) => {
  it('keep texts apart and whole, whatever is beside them in a column', async () => {
    const odd = ['', 'a\0b', '\0', null, '"\\\n', '\ud83d', '\ude00', '😀é', 'x'.repeat(500)];
    // Bundles grow from one row, so each text is first, last and inside in some.
    const texts = odd.flatMap((text) => ['a', text, 'b', 'c', text, text, ...Array(9).fill('d')]);
    const scene = {
      tables: { t: ['s STRING', texts.map((text) => [text])] as const },
      functions: { same: inPython.same('STRING') },
      config: { ...inMode(mode), 'python.fn-execution.bundle.size': 4 },
    };
    const [rows] = await results(scene, 'SELECT same(s) FROM t');
    expect(rows.flat()).toEqual(texts);
  });

  const config = inMode(mode);

  it('get an instant in the session zone, and give one by it', async () => {
    const functions = {
      shown: udf(py('shown'), { returns: 'STRING' }),
      made: udf(py('evaluated'), { returns: 'TIMESTAMP_LTZ(3)' }),
    };
    const [[row]] = await results(
      { functions, config: { ...config, 'table.local-time-zone': '+09:00' } },
      "SELECT shown(TO_TIMESTAMP_LTZ(0, 3)), made('datetime.datetime(1970, 1, 1, 10)')",
    );
    expect(row).toEqual([
      expect.stringContaining('datetime.datetime(1970, 1, 1, 9, 0, tzinfo='),
      '1970-01-01T01:00:00.000Z',
    ]);
  });

  it('are opened and closed once, report metrics, and make equal calls once', async () => {
    const farewell = join(scratch(), 'farewell');
    const { flow, env } = onFlow({
      ...config,
      'python.metric.enabled': true,
      'pipeline.global-job-parameters': { first: '10', farewell },
    });
    const shared = udf(py('Numbered'), { returns: 'INT' });
    const fresh = udf(py('Numbered'), { returns: 'INT', deterministic: false });
    furnish(env, { tables, functions: { shared, fresh } });
    const rows: unknown[] = [];
    const sql = 'SELECT shared(n) a, shared(n) + 1 b, fresh() = fresh() c FROM t';
    env.toStream(env.sqlQuery(sql)).to((row) => void rows.push(row));
    const job = await flow.start();
    await job.done;
    expect(rows).toEqual([10, 11, 12].map((a) => ({ a, b: a + 1, c: false })));
    const reported = Object.values((await job.metrics()).operators).flatMap(
      (it) => it.python ?? [],
    );
    expect(reported.map(({ metrics }) => metrics)).toEqual([
      { calls: { type: 'counter', value: 9 } },
    ]);
    expect(readFileSync(farewell, 'utf8')).toBe('closed');
  });

  it('name the function, the row and the line in an error', async () => {
    const functions = { twice: inPython.twice, inverse: udf(py('inverse'), { returns: 'DOUBLE' }) };
    const sql = 'SELECT k, twice(n), inverse(n) FROM t WHERE n IS NOT NULL';
    const error = await failureOf(results({ tables, functions, config }, sql));
    expect(error.message).toMatch(/^inverse \(scalars.py:\d+\) raised ZeroDivisionError/);
    expect(error.record).toEqual({ k: null, n: 0 });
    expect(error.traceback).toContain('return 1 / n');
  });

  it('take their types from their decorator', async () => {
    const env = environment(tables, config);
    const file = new URL('./fixtures/scalars.py', import.meta.url).pathname;
    await env.executeSql(`CREATE FUNCTION upto AS '${file}:upto' LANGUAGE PYTHON`);
    const declared = await importUdf(py('declared'), config);
    const table = env.sqlQuery('SELECT f0 FROM t, LATERAL TABLE(upto(n + 1)) WHERE n = 1');
    expect(await rowsOf(table.select(call(declared, col('f0'))))).toEqual([
      [{ 'as `text`': '0.0' }],
      [{ 'as `text`': '1.0' }],
    ]);
  });
});

describe('a Python function that does not fit', () => {
  const config = inMode('thread');

  it.each<[string, UserFunction]>([
    ['is called with (arg1, arg2)', inPython.twice],
    ['only asyncUdf awaits', udf(py('never'), { returns: 'INT' })],
    ['must be an `async def` for asyncUdf', asyncUdf(py('shown'), { returns: 'INT' })],
    ['For rows, use udtf', udf(py('words'), { returns: 'INT' })],
    ['is a udtf in Python, but a udf in TypeScript', udf(py('upto'), { returns: 'INT' })],
  ])('is refused at the start: %s', async (message, f) => {
    const scene = { tables, functions: { f }, config };
    const error = await failureOf(results(scene, 'SELECT f(n, k) FROM t'));
    expect(error.code).toBe('PYTHON_FUNCTION_UNFIT');
    expect(error.message).toContain(message);
  });

  it('cannot be imported without a decorator', async () => {
    await expect(importUdf(py('twice'), config)).rejects.toThrow('twice declares no types');
    await expect(importUdf(py('twise'), config)).rejects.toThrow("Did you mean 'twice'?");
  });
});
