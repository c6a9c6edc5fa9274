import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { application, committed } from '../../cluster/copies.js';
import { address, createTopic, describeKafka, produce } from '../../kafka/broker.js';
import { root } from '../../project/run.js';
import { enter, textOf, useBrowser } from '../page/browser.js';
import { command, RunningServer, TOKEN } from '../running-server.js';

const page = readFileSync(join(root, 'docs/scale-out.md'), 'utf8');
const [, example] = /```ts title="totals.ts"\n(.*?)```/s.exec(page);
const order = (cents, at) => ({ value: JSON.stringify({ shop: 'a', cents, at }) });
const open = useBrowser();

describeKafka('a copy of a spread job on the server', () => {
  let server: RunningServer;
  beforeAll(async () => {
    server = await RunningServer.start();
  });
  afterAll(() => server.discard());

  test('shows its partitions, and stops without a savepoint, leaving its state to the next', async () => {
    const [orders, totals] = [await createTopic(), await createTopic()];
    const code = example
      .replace('localhost:9092', address)
      .replace("topic: 'orders'", `topic: '${orders}'`)
      .replace("topic: 'totals'", `topic: '${totals}'`);
    const artifact = await server.artifact('totals.ts', code);
    const settings = Object.entries(application()).map(([key, value]) => [key, String(value)]);
    const request = { flinkConfiguration: Object.fromEntries(settings) };
    const sums = async () => (await committed(totals)).map((line) => JSON.parse(line).value);

    const first = await server.run(artifact, request);
    await produce(orders, [order(1, 0), order(10, 66_000)]);
    await expect.poll(sums).toEqual([1]);
    const metrics = async () => (await server.ask('GET', '/metrics')).body;
    await expect.poll(metrics).toMatch(/^weirflow_cluster_restored_ratio\{.*partition="3"\} 1$/m);
    for (const asked of [{ targetDirectory: 'mine' }, { drain: true }]) {
      const refusal = (await server.operate(first, 'stop', asked))['failure-cause'];
      expect(refusal['stack-trace']).toMatch('One copy cannot');
    }
    const refused = await command(['savepoint', '--remote', server.url, first]).ended;
    expect(refused.stderr).toMatch(/^[^\n]*One copy cannot make a savepoint[^\n]*\n$/);
    const stopped = await command(['stop', '--remote', server.url, first]).ended;
    expect(stopped).toMatchObject({ status: 0, stdout: '' });
    expect(await server.end(first)).toBe('FINISHED');
    expect(await server.output(first, 'stderr')).not.toMatch('checkpoint');

    const second = await server.run(artifact, request);
    await produce(orders, [order(100, 67_000), order(0, 130_000)]);
    await expect.poll(sums).toEqual([1, 110]);
    const view = await open(`${server.url}/#/jobs/${second}`);
    await view.getByLabel('Token').fill(TOKEN);
    await view.keyboard.press('Enter');
    await enter(view.getByRole('button', { name: 'Stop', exact: true }));
    await textOf(view.getByRole('dialog')).toMatch('leaves its state in Kafka');
    await enter(view.getByRole('button', { name: 'Stop job' }));
    expect(await server.end(second)).toBe('FINISHED');
  });
});
