// What needs a broker with other settings than the shared one's, or one that may be killed.

import { readFileSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { Connection, listTransactionsV0 } from '@platformatic/kafka';
import { afterAll, beforeAll, expect, it, onTestFinished } from 'vitest';
import { createFlow, setLogger } from 'weirflow';
import { kafkaSink } from 'weirflow/kafka';
import { type Broker, startBroker } from '../../../scripts/kafka/broker.js';
import { consume, createTopic, describeKafka, produce, withAdmin } from '../../kafka/broker.js';
import { crash, newCopy, resume } from './copying.js';
import {
  checkpointsIn,
  failure,
  folderWith,
  follow,
  numbersIn,
  range,
  read,
  source,
  started,
  timed,
  write,
} from './rig.js';

const properties = {
  'transaction.abort.timed.out.transaction.cleanup.interval.ms': '200',
  'transaction.remove.expired.transaction.cleanup.interval.ms': '200',
  'transactional.id.expiration.ms': '2000',
  'log.cleaner.backoff.ms': '200',
  'authorizer.class.name': 'org.apache.kafka.metadata.authorizer.StandardAuthorizer',
  'super.users': 'User:ANONYMOUS',
};
const PATIENTLY = { timeout: 120_000, interval: 200 };

function captureLog() {
  const lines: string[] = [];
  const add = (line: string) => void lines.push(line);
  setLogger({ info: add, warn: add, error: add });
  onTestFinished(() => setLogger());
  return lines;
}

describeKafka('with a broker of its own', () => {
  let server: Broker;
  let broker: string;
  beforeAll(async () => {
    server = await startBroker({ secure: true, light: true, properties });
    broker = server.address;
  });
  afterAll(() => server?.remove());

  const forgotten = (prefix: string) =>
    expect
      .poll(async () => JSON.stringify(await transactionalIds()), PATIENTLY)
      .not.toContain(prefix);

  async function transactionalIds() {
    const connection = new Connection('tests');
    const [host, port] = broker.split(':');
    await connection.connect(host, Number(port));
    const { transactionStates } = await listTransactionsV0.api.async(connection, [], []);
    await connection.close();
    return transactionStates.map(({ transactionalId }) => transactionalId);
  }

  it('output is exactly once after the broker has aborted and forgotten the transaction', async () => {
    const log = captureLog();
    const [aborted, committed] = [await newCopy(broker), await newCopy(broker)];
    await Promise.all([crash(aborted, 'open', 2000), crash(committed, 'committed')]);
    await Promise.all([forgotten(aborted.to), forgotten(committed.to)]);
    expect(await numbersIn(aborted.to, { broker })).toEqual([1, 2, 3]);
    const goOn = async (copy) => {
      const { seen, job } = await resume(copy);
      // A running job that writes nothing for long is forgotten too.
      await forgotten(copy.to);
      await produce(copy.from, ['7'], { broker });
      await expect.poll(() => seen).toEqual([7]);
      await job.stop();
      await expect.poll(() => numbersIn(copy.to, { broker })).toEqual(range(1, 8));
    };
    await Promise.all([aborted, committed].map(goOn));
    expect(log.join()).toContain('It is sent again unless it was committed');
  });

  it('a compacted topic is read across its gaps', async () => {
    const configs = {
      'cleanup.policy': 'compact',
      'segment.ms': '1000',
      'min.cleanable.dirty.ratio': '0',
    };
    const topic = await createTopic({ broker, configs });
    const put = (keys: string, timestamp: number) =>
      produce(
        topic,
        [...keys].map((key) => ({ key, value: key === 'd' ? null : '0', timestamp })),
        { broker, compression: 'gzip' },
      );
    await put('abab', 1000);
    await put('cc', 1000);
    await put('cda', 1000);
    // Its time begins a new segment, so that the old one can be cleaned.
    await put('e', 9000);
    await expect.poll(async () => (await consume(topic, { broker })).length, PATIENTLY).toBe(5);
    const kept = async (options = {}) =>
      (await read(topic, { brokers: broker, messages: true, ...options })).map(
        ({ offset, key, value, timestamp }) => `${offset} ${key} ${value} ${timestamp}`,
      );
    expect(await kept()).toEqual([
      '3 b 0 1000',
      '6 c 0 1000',
      '7 d null 1000',
      '8 a 0 1000',
      '9 e 0 9000',
    ]);
    const at = (offset: number) => [{ topic, partition: 0, offset }];
    expect(await kept({ startAt: at(1), stopAt: at(5) })).toEqual(['3 b 0 1000']);
  });

  it('a user needs the rights that the manual lists', async () => {
    const { saslPlaintext: brokers, username, password } = server.secure ?? {};
    const access = { brokers, sasl: { mechanism: 'PLAIN', username, password } } as const;
    const topic = await createTopic({ broker });
    const [TOPIC, GROUP, TRANSACTIONAL_ID, LITERAL, PREFIXED, READ, WRITE, CREATE] = [
      2, 3, 5, 3, 4, 3, 4, 5,
    ];
    async function allow(resourceType, resourceName, operations, resourcePatternType = LITERAL) {
      const who = { principal: `User:${username}`, host: '*', permissionType: 3 };
      const creations = operations.map((operation) => ({
        resourceType,
        resourceName,
        resourcePatternType,
        operation,
        ...who,
      }));
      await withAdmin((admin) => admin.createAcls({ creations }), { broker });
    }
    /** Fails without the rights, and works once they have reached the broker. */
    async function needs(work: () => Promise<unknown>, grant: () => Promise<unknown>) {
      expect(await failure(work())).toMatchObject({ code: 'KAFKA_AUTHORIZATION' });
      await grant();
      await expect.poll(() => work().then(() => true)).toBe(true);
    }
    await needs(
      () => write(topic, [1], access),
      () => allow(TOPIC, topic, [WRITE]),
    );
    await needs(
      () => read(topic, access),
      () => allow(TOPIC, topic, [READ]),
    );
    const committed = { ...access, groupId: 'g', startAt: 'committed', resetTo: 'latest' } as const;
    await needs(
      () => read(topic, committed),
      () => allow(GROUP, 'g', [READ]),
    );
    const once = { ...access, delivery: 'exactly-once', transactionPrefix: 'p' } as const;
    await needs(
      () => write(topic, [2], once, checkpointsIn(folderWith())),
      async () => {
        await allow(TOPIC, 'p-commits', [CREATE, READ, WRITE]);
        await allow(TRANSACTIONAL_ID, 'p-', [WRITE], PREFIXED);
      },
    );
    await expect.poll(() => numbersIn(topic, { broker })).toEqual([1, 2]);

    // Without the right to see a topic's settings, it is the broker that refuses.
    const small = await createTopic({ broker, configs: { 'max.message.bytes': '200' } });
    await allow(TOPIC, small, [WRITE]);
    const large = () => failure(write(small, ['x'.repeat(200)], access));
    await expect.poll(large).toMatchObject({ code: 'KAFKA_RECORD_TOO_LARGE' });
  });

  it('jobs wait for it when it is killed under load or down at their start, and lose nothing', async () => {
    const log = captureLog();
    const { saslSsl, username, password, caFile } = server.secure ?? {};
    const secured = {
      brokers: saslSsl,
      tls: { ca: readFileSync(caFile) },
      sasl: { mechanism: 'SCRAM-SHA-256', username, password },
    } as const;
    const copy = await newCopy(broker);
    const [quiet, late] = [
      await createTopic({ broker, partitions: 2 }),
      await createTopic({ broker }),
    ];
    await produce(late, ['1'], { broker });
    const who = { principal: `User:${username}`, host: '*', permissionType: 3, operation: 3 };
    const creations = [
      { resourceType: 2, resourceName: copy.from, resourcePatternType: 3, ...who },
    ];
    await withAdmin((admin) => admin.createAcls({ creations }), { broker });

    const copying = await resume(copy, { 'execution.checkpointing.interval': 20 });
    const watching = await follow(source(copy.from, secured));
    const flow = createFlow();
    let [count, feeding] = [0, true];
    async function* numbers() {
      for (; feeding; await sleep(5)) yield count++;
    }
    flow.from(numbers()).to(kafkaSink({ brokers: broker, topic: copy.from }));
    const feeder = await started(flow);
    await expect
      .poll(async () => (await numbersIn(copy.to, { broker })).length)
      .toBeGreaterThan(50);

    const idleAfter = 5000;
    await produce(quiet, [{ value: '9000' }, { value: '1000', partition: 1 }], { broker });
    const time = await timed(source(quiet, { brokers: broker }), { idleAfter });
    await expect.poll(time.watermark).toBe(999);
    const killed = Date.now();
    await server.kill();
    const waiting = read(late, { brokers: broker });
    const impatient = createFlow();
    impatient.from(source(late, { brokers: broker })).print();
    await expect(impatient.start({ signal: AbortSignal.timeout(100) })).rejects.toMatchObject({
      code: 'JOB_CANCELLED',
    });
    await expect.poll(() => log.join()).toContain(`Kafka at ${broker} is not available`);
    const restarted = server.start();
    await expect.poll(() => Date.now() - killed, PATIENTLY).toBeGreaterThan(idleAfter + 1000);
    expect(await time.watermark()).toBe(999);
    await restarted;

    expect(await waiting).toEqual([1]);
    feeding = false;
    await feeder.done;
    await expect
      .poll(() => Math.min(copying.seen.length, watching.seen.length), PATIENTLY)
      .toBe(count);
    await copying.job.stop();
    expect(watching.seen).toEqual(range(0, count));
    await expect.poll(() => numbersIn(copy.to, { broker })).toEqual(range(0, count));
    expect(log.join()).toContain(`Kafka at ${broker} is available again`);
    expect(log.join()).not.toContain(password);
    // Once the broker is back, the time counts again.
    await expect.poll(time.watermark).toBe(8999);
  });
});
