import { setTimeout as sleep } from 'node:timers/promises';
import { JobError } from '../../model/errors.js';
import { log } from '../../model/log.js';
import { printable } from '../../model/printable.js';
import type {
  SavepointRequest,
  StopRequest,
  Triggered,
  TriggerStatus,
} from '../../server/shapes.js';
import type { JobDetails, JobsOverview } from '../../server/view/shapes.js';
import { Client, hasEnded, jobPath, POLL_MILLIS } from './client.js';

/** Prints a line for each job, newest first. */
export async function listJobs(url: string): Promise<void> {
  const { jobs } = await new Client(url).call<JobsOverview>('GET', 'jobs/overview');
  if (jobs.length === 0) log.info('The server has no jobs.');
  for (const { jid, state, name, 'start-time': start } of jobs) {
    const time = new Date(start).toISOString().replace(/\.\d+/, '');
    process.stdout.write(`${printable([jid, state.padEnd(12), time, name].join('  '))}\n`);
  }
}

/** Cancels a job, and waits until it is gone. */
export async function cancelJob(url: string, id: string): Promise<void> {
  const client = new Client(url);
  await client.call('PATCH', `${jobPath(id)}?mode=cancel`);
  while (!hasEnded((await client.call<JobDetails>('GET', jobPath(id))).state)) {
    await sleep(POLL_MILLIS);
  }
  log.info('The job was cancelled.');
}

/** Takes a savepoint, alone or with a stop, and prints its path on the server. */
export async function saveJob(
  url: string,
  id: string,
  route: 'stop' | 'savepoints',
  request: StopRequest | SavepointRequest,
): Promise<void> {
  const client = new Client(url);
  const triggered = await client.call<Triggered>('POST', `${jobPath(id)}/${route}`, request);
  const path = `${jobPath(id)}/savepoints/${triggered['request-id']}`;
  let operation: TriggerStatus['operation'];
  while (operation === undefined) {
    await sleep(POLL_MILLIS);
    ({ operation } = await client.call<TriggerStatus>('GET', path));
  }
  const { location, 'failure-cause': failure } = operation;
  if (failure !== undefined) {
    // The server's own frames say nothing to whoever asked.
    throw new JobError('SAVEPOINT_FAILED', failure['stack-trace'].replace(/\n {4}at .*/g, ''));
  }
  if (location === undefined) log.info('The copy has stopped. Its state is in Kafka.');
  else process.stdout.write(`${printable(location)}\n`);
}
