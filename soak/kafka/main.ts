// Kills, freezes and adds copies of a job and restarts their broker, and compares what they commit
// with one unbroken run: npm run soak:kafka -- --kills N [--seed S]

import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { startBroker } from '../../scripts/kafka/broker.js';
import { compare } from '../compare.js';
import { Dice } from '../dice.js';
import { readFlags } from '../flags.js';
import { install } from '../install.js';
import { Copy } from './copy.js';
import { Fleet } from './fleet.js';
import { countOf, createTopic, feed, readWithJava } from './topics.js';

const { kills, seed } = readFlags('soak:kafka');
const root = mkdtempSync(join(tmpdir(), 'weirflow-soak-'));
const job = install(join(root, 'program'), ['kafka/job']);
const dice = new Dice(seed);
const broker = await startBroker({ dir: join(root, 'broker'), light: true });
const { address } = broker;
const fleet = new Fleet(job, root, broker, dice);
const tally = { lines: 0, lost: 0, doubled: 0 };
let feeding = true;

/** Even a soak of one kill meets every kind of harm. */
async function torment(): Promise<void> {
  const pause = () => sleep(dice.below(1500));
  await fleet.grow(3);
  for (let round = 0; round < kills; round++) {
    await pause().then(() => fleet.kill());
    const length = round % 6 === 0 ? 'long' : 'short';
    if (round % 3 === 0) await pause().then(() => fleet.freeze(length));
    if (round % 4 === 0) await pause().then(() => fleet.add());
    if (round % 8 === 0) await pause().then(() => fleet.restartBroker());
    console.error(`${fleet.tally.kills} kills so far`);
  }
}

/** One process, with a folder for its state, reads the whole input. */
async function unbroken(events: number): Promise<string[]> {
  const config = { 'execution.checkpointing.dir': join(root, 'checkpoints') };
  const run = new Copy(
    job,
    config,
    [address, 'events', 'unbroken', 'bounded'],
    join(root, 'unbroken.log'),
  );
  if ((await run.ended) !== 0) throw new Error('The unbroken run failed.');
  const lines = await readWithJava(address, 'unbroken');
  const passed = new Set(lines.filter((line) => line.startsWith('event ')));
  if (passed.size === events) return lines;
  throw new Error(`The unbroken run saw ${passed.size} of ${events} events.`);
}

async function soak(): Promise<void> {
  await Promise.all(['events', 'broken', 'unbroken'].map((topic) => createTopic(address, topic)));
  const harmed = torment().finally(() => (feeding = false));
  const [events] = await Promise.all([feed(address, 'events', () => feeding), harmed]);
  const expected = await unbroken(events);
  const complete = async () => (await countOf(address, 'broken')) >= expected.length;
  // If lines are missing, the comparison says which.
  await fleet.until('the output was complete', complete).catch(fail);
  await fleet.dismiss('SIGTERM');
  const differences = compare(expected, await readWithJava(address, 'broken'));
  tally.lines = expected.length;
  for (const kind of ['lost', 'doubled'] as const) {
    tally[kind] = differences[kind].length;
    for (const line of differences[kind].slice(0, 5)) fail(`  ${kind}: ${line}`);
  }
}

function fail(what: unknown): void {
  console.error(what);
  process.exitCode = 1;
}

console.error(`Seed ${seed}`);
await soak().catch(fail);
await fleet.dismiss('SIGKILL');
await broker.kill();
if (process.exitCode) console.error(`The logs and the broker's data are kept in ${root}`);
else rmSync(root, { recursive: true });

const { freezes, additions, brokerRestarts } = fleet.tally;
console.log(
  `${freezes} freezes, ${fleet.fencings} fencings, ${additions} copies added, ` +
    `${brokerRestarts} broker restarts; ${tally.lines} lines compared`,
);
const verdict = process.exitCode ? 'FAILED' : 'Passed';
const figures = `${fleet.tally.kills} kills, ${tally.lost} lost, ${tally.doubled} doubled`;
// After a failure the feeder may still be waiting for the broker.
process.stdout.write(`${verdict}: ${figures}\n`, () => process.exit());
