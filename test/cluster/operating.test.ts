import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { inspect } from 'node:util';
import { Registry } from 'prom-client';
import { expect, onTestFinished, test } from 'vitest';
import { type Config, registerMetrics, startJob } from 'weirflow';
import { runTool, TOOLS } from '../../scripts/kafka/broker.js';
import {
  address,
  consume,
  createTopic,
  describeKafka,
  describeSecureKafka,
  produce,
  secure,
  withAdmin,
  withConsumer,
} from '../kafka/broker.js';
import { cli, node } from '../project/run.js';
import { application, committed, running, shared, startCopy } from './copies.js';
import { countWords } from './counting.js';

const WORDS = Array.from({ length: 12 }, (_, i) => `w${i}`);
const counts = (...ns: number[]) => ns.flatMap((n) => WORDS.map((word) => `${word} ${n}`)).sort();

async function counting(more: Config = {}) {
  const [input, output] = [await createTopic(), await createTopic()];
  const config = application(more);
  const args = [address, input, output];
  return {
    config,
    args,
    input,
    id: config['cluster.application-id'],
    start: (name: string, changes: Config = {}, id?: string) =>
      startCopy({ ...config, ...changes }, name, (flow) => countWords(flow, args, id)),
    async send(...expected: number[]) {
      await produce(input, WORDS);
      await expect.poll(() => committed(output)).toEqual(counts(...expected));
    },
  };
}

describeKafka('an application', () => {
  test("a query names the copy that has the key, and Kafka's tools see the same sharing", async () => {
    const app = await counting();
    const copies = { a: await app.start('a'), b: await app.start('b') };
    await shared(Object.values(copies), [2, 2]);
    await app.send(1);
    const seen = new Set();
    for (const word of WORDS) {
      const ask = (name) => copies[name].state('count', 'value').get(word);
      const [here, there] = await ask('a').then(
        () => ['a', 'b'],
        () => ['b', 'a'],
      );
      expect(await ask(here)).toEqual({ word, count: 1 });
      await expect(ask(there)).rejects.toMatchObject({ code: 'STATE_ELSEWHERE', copy: here });
      seen.add(here);
    }
    expect(seen.size).toBe(2);
    const describing = ['--describe', '--members', '--verbose', '--group', `${app.id}-copies`];
    const table = await runTool(TOOLS.groups, ['--bootstrap-server', address, ...describing]);
    for (const job of Object.values(copies)) {
      expect(table).toContain(`${app.id}-repartition:${(await running(job)).sort().join(',')}`);
    }
  });

  test('its topics are made to keep state, and what has been read is trimmed', async () => {
    const app = await counting();
    const job = await app.start('a');
    await app.send(1);
    await job.stop();
    const topics = [`${app.id}-state`, `${app.id}-repartition`];
    const resources = topics.map((resourceName) => ({ resourceType: 2 as const, resourceName }));
    const described = await withAdmin((admin) => admin.describeConfigs({ resources }));
    const [state, repartition] = topics.map((topic) => {
      const { configs } = described.find(({ resourceName }) => resourceName === topic);
      return Object.fromEntries(configs.map(({ name, value }) => [name, value]));
    });
    expect(state).toMatchObject({ 'cleanup.policy': 'compact' });
    expect(repartition).toMatchObject({ 'cleanup.policy': 'delete', 'retention.ms': '-1' });
    const starts = await withConsumer((it) =>
      it.listOffsets({ topics: [topics[1]], timestamp: -2n }),
    );
    expect(starts.get(topics[1]).filter((offset) => offset > 0).length).toBe(4);
    expect((await consume(topics[1])).filter(({ value }) => value !== null)).toEqual([]);
  });

  test('a topic that would lose its state, or has another size, is refused', async () => {
    const app = await counting();
    await createTopic({ name: `${app.id}-state`, partitions: 4 });
    await expect(app.start('a')).rejects.toThrow(/cleanup.policy=delete, which would lose records/);
    await expect(app.start('a', { 'cluster.partitions': 5 })).rejects.toThrow(
      /has 4 partitions, not 5. Set 'cluster.partitions' to 4/,
    );
  });

  test('weirflow reset refuses while it runs, and afterwards makes it start afresh', async () => {
    const app = await counting();
    const flags = [
      `-Dcluster.kafka.bootstrap-servers=${address}`,
      `-Dcluster.application-id=${app.id}`,
    ];
    const job = await app.start('a');
    await app.send(1);
    await expect(node([cli, 'reset', ...flags])).rejects.toThrow(/Stop them first/);
    await job.stop();
    expect(await node([cli, 'reset', ...flags])).toContain(`${app.id}-state`);
    await app.start('b');
    await app.send(1, 1, 2);
  });

  test('a changed job joins no running copy, and takes or drops state as from a savepoint', async () => {
    const app = await counting();
    const job = await app.start('a');
    await app.send(1);
    await expect(app.start('b', {}, 'renamed')).rejects.toMatchObject({ code: 'PLAN_DIFFERS' });
    await app.send(1, 2);
    await job.stop();
    await expect(app.start('b', {}, 'renamed')).rejects.toMatchObject({ code: 'STATE_UNCLAIMED' });
    const dropping = { 'execution.state-recovery.ignore-unclaimed-state': true };
    const renamed = await app.start('b', dropping, 'renamed');
    await app.send(1, 2, 1);
    await renamed.stop();
    // Were the dropped counts still in the topic, these would go on from 2.
    await (await app.start('c', dropping)).stop();
    await app.start('d');
    await app.send(1, 2, 1, 1);
  });

  test('lag and the progress of a restore are metrics', async () => {
    const app = await counting({ 'cluster.partitions': 1 });
    const many = Array.from({ length: 1100 }, (_, i) => i);
    const build = (flow) => {
      const from = flow.from.bind(flow);
      flow.from = (...args) => from(...args).flatMap((word) => many.map((i) => `${word}-${i}`));
      countWords(flow, app.args);
    };
    await produce(
      app.input,
      Array.from({ length: 100 }, (_, i) => `w${i}`),
    );
    const first = await startCopy({ ...app.config, 'pipeline.batch-size': 10 }, 'a', build);
    const lags = new Set();
    await expect
      .poll(
        async () => {
          const { words, count } = (await first.metrics()).operators;
          lags.add(words.lag);
          return [words.lag, count.stateEntries];
        },
        { interval: 5 },
      )
      .toEqual([0, 110_000]);
    expect([...lags].some((lag) => lag > 0 && lag < 100)).toBe(true);
    await first.stop();

    const second = await startCopy(app.config, 'b', build);
    const registry = new Registry();
    registerMetrics(second, registry);
    const { cluster } = await second.metrics();
    expect(cluster).toMatchObject({ copy: 'b', copies: 1, partitions: [{ status: 'restoring' }] });
    expect(cluster.partitions[0].restored).toBeLessThan(1);
    expect(await second.state('count', 'value').get('w99-1099')).toMatchObject({ count: 1 });
    expect(await registry.metrics()).toMatch(
      /weirflow_cluster_restored_ratio{.*partition="0".*} 1\n/,
    );
  });

  test('the size of a checkpoint is the state that it wrote to the topic', async () => {
    const app = await counting({ 'execution.checkpointing.interval': '2 min' });
    const job = await app.start('a');
    const sizeOfNext = async () => {
      await job.checkpoint();
      return (await job.metrics()).checkpoints.last.bytes;
    };
    await produce(app.input, ['w'.repeat(5000)]);
    await expect.poll(sizeOfNext).toBeGreaterThan(5000);
    await expect.poll(sizeOfNext).toBe(0);
  });

  test('each thread of a copy takes a share, and the copy cannot drain or make a savepoint', async () => {
    const app = await counting({ 'parallelism.default': 2 });
    const { config, args } = app;
    const job = await startJob(new URL('./counting.ts', import.meta.url), { config, args });
    onTestFinished(() => job.cancel());
    await app.send(1);
    const other = await app.start('other');
    await shared([job, other], [1, 3]);
    await app.send(1, 2);
    await other.stop();
    await shared([job], [4]);
    for (const word of WORDS) {
      await expect.poll(() => job.state('count', 'value').get(word)).toEqual({ word, count: 2 });
    }
    await expect(job.stop({ drain: true })).rejects.toMatchObject({ code: 'CLUSTER_UNSUPPORTED' });
    await expect(job.savepoint(tmpdir())).rejects.toMatchObject({ code: 'CLUSTER_UNSUPPORTED' });
    await job.stop();
  });
});

describeSecureKafka('an application behind TLS and SASL', () => {
  test('signs in with a properties file, whose password shows nowhere', async () => {
    const dir = mkdtempSync(join(tmpdir(), 'weirflow-cluster-'));
    onTestFinished(() => rmSync(dir, { recursive: true }));
    const file = join(dir, 'client.properties');
    const signInWith = (password: string) => {
      const module = 'org.apache.kafka.common.security.scram.ScramLoginModule';
      const lines = [
        'security.protocol=SASL_SSL',
        'sasl.mechanism=SCRAM-SHA-256',
        `sasl.jaas.config=${module} required username="${secure.username}" password="${password}";`,
        'ssl.truststore.type=PEM',
        `ssl.truststore.location=${secure.caFile}`,
      ];
      writeFileSync(file, lines.join('\n'));
    };
    const app = await counting({
      'cluster.kafka.bootstrap-servers': secure.saslSsl,
      'cluster.kafka.properties-file': file,
    });
    signInWith('hunter2');
    const refusal = await app.start('a').catch((error) => error);
    expect(refusal.code).toBe('KAFKA_AUTHENTICATION');
    expect(inspect(refusal, { depth: 9 })).not.toContain('hunter2');
    signInWith(secure.password);
    await app.start('a');
    await app.send(1);
  });
});
