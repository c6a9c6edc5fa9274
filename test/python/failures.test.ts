import { describe, expect, it, vi } from 'vitest';
import { type DeadLetter, outputTag, tumbling } from 'weirflow';
import { failureOf, flowIn, functionsOf, gather, logLines, MODES, scratch } from './rig.js';

const py = functionsOf('faulty.py');
const deadLetter = outputTag<DeadLetter>('dead');
const briefly = (letters: DeadLetter[]) => letters.map(({ record, error }) => [record, error.name]);

describe.each(MODES)('a failure in Python in %s mode', (mode) => {
  it("names the operator, the record and the user's frames", async () => {
    const error = await failureOf(
      flowIn(mode)
        .from(['{"amount": 5}', '{"amount": 0}'])
        .map(py('parse'))
        .map(py('score'), { id: 'risk' })
        .collect(),
    );
    expect(error).toMatchObject({
      code: 'PYTHON_FUNCTION_FAILED',
      operator: 'risk',
      record: { amount: 0 },
    });
    expect(error.message.split('\n').slice(0, 3)).toEqual([
      'score (faulty.py:12) raised ZeroDivisionError in operator "risk"',
      '  record: { amount: 0 }',
      '  Traceback (most recent call last):',
    ]);
    expect(error.traceback?.match(/(?<=, in )\w+/g)).toEqual(['score', 'ratio']);
  });

  it('refuses to start with a name that the module lacks', async () => {
    const flow = flowIn(mode);
    flow.from([1]).map(py('scores'), { id: 'risk' }).print();
    const error = await failureOf(flow.start());
    expect(error.code).toBe('PYTHON_FUNCTION_NOT_FOUND');
    expect(error.message).toMatch(/^Operator "risk" cannot start: .* Did you mean 'score'\?$/);
  });

  it('sends what a fused step fails on to its dead letters, and goes on', async () => {
    const flow = flowIn(mode);
    const checked = flow
      .from([0, 1, 2, 3, 4])
      .flatMap(py('twice'))
      .map(py('fussy'), { id: 'fussy', deadLetter });
    const [results, letters] = [gather(checked), gather(checked.sideOutput(deadLetter))];
    const job = await flow.start();
    await job.done;
    expect(results).toEqual([0, 10, 11, 12, 3, 4, 14]);
    expect(briefly(letters)).toEqual([
      [1, 'StopIteration'],
      [2, 'SystemExit'],
      [13, 'TypeError'],
    ]);
    expect((await job.metrics()).operators.fussy).toMatchObject({
      recordsIn: 10,
      recordsOut: 7,
      failedRecords: 3,
      python: { bundles: 0 },
    });
  });

  it('takes back what a record, a timer or a window gave before it failed', async () => {
    const flow = flowIn(mode);
    const keyed = flow
      .from([0, 1, 2])
      .eventTime((n) => n)
      .keyBy(() => 'k');
    const processed = keyed.process(py('Halfway'), { deadLetter });
    const windowed = keyed.window(tumbling(2)).process(py('inverse'), { deadLetter });
    const results = [processed, processed.sideOutput(outputTag('seen')), windowed].map(gather);
    const letters = [processed, windowed].map((stream) => gather(stream.sideOutput(deadLetter)));
    await flow.run();
    expect(results).toEqual([
      [1, 2, 100, 102],
      [1, 2],
      ['partial', 50],
    ]);
    expect(letters.flat().map(({ record }) => record)).toEqual([
      0,
      { key: 'k', timer: 101 },
      { key: 'k', start: 0, end: 2, value: [0, 1] },
    ]);
  });

  it('passes the right records on when keys between two functions are refused', async () => {
    const pairs = () => flowIn(mode).from([1, 2, 3, 4, 6, 7]).map(py('pair'));
    const keyed = pairs().keyBy(py('first'), { deadLetter });
    const letters = gather(keyed.sideOutput(deadLetter));
    expect(await keyed.process(py('second')).collect()).toEqual([1, 2, 4, 7]);
    expect(letters).toHaveLength(2);
    await expect(pairs().keyBy(py('first')).process(py('second')).collect()).rejects.toThrow(
      /key.* null.*record: <a Python object>/s,
    );
  });

  it('names the state and the key that cannot be pickled', async () => {
    const error = await failureOf(
      flowIn(mode, { 'execution.checkpointing.dir': scratch() })
        .from([1])
        .keyBy(() => 'c-17')
        .process(py('Hoarder'), { id: 'hoard' })
        .collect(),
    );
    expect(error.code).toBe('STATE_NOT_SERIALIZABLE');
    expect(error.message).toMatch(
      /^Operator "hoard" failed: The state 'guard' of the key 'c-17' cannot be pickled/,
    );
  });

  it('does not take a cancellation for a failed record', async () => {
    const log = logLines();
    const flow = flowIn(mode);
    const spun = flow.from([1, 2]).map(py('spin'), { deadLetter });
    const letters = gather(spun.sideOutput(deadLetter));
    const job = await flow.start();
    await vi.waitFor(() => expect(log).toContain('spinning'), 20_000);
    await job.cancel();
    expect(letters).toEqual([]);
    expect(log.filter((line) => line === 'spinning')).toHaveLength(1);
  });
});
