// One run of the broker's process.

import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { closeSync, openSync, readFileSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { javaArguments, QUICK_START } from './java.js';

/** Sends a signal to the broker, and resolves when it has ended. */
export type End = (signal: 'SIGTERM' | 'SIGKILL') => Promise<void>;

/** Its input closes when we end, even by SIGKILL, and then it takes the broker along. */
const GUARD = `process.stdin.resume().on('close', () => process.kill(+process.argv[1], 'SIGKILL'))`;

const START_TIMEOUT = 180_000;

/** Starts Kafka with the properties in `config`, and resolves when it takes requests. */
export async function runServer(config: string, logFile: string, light = false): Promise<End> {
  const args = [...(light ? [QUICK_START] : []), ...javaArguments('info'), 'kafka.Kafka', config];
  const log = openSync(logFile, 'w');
  // Both are detached, so that Ctrl-C reaches only us, and we choose how the broker ends.
  const server = spawn('java', args, { stdio: ['ignore', log, log], detached: true });
  closeSync(log);
  await once(server, 'spawn');
  const guard = spawn(process.execPath, ['-e', GUARD, String(server.pid)], {
    stdio: ['pipe', 'ignore', 'ignore'],
    detached: true,
  });
  let running = true;
  const ended = once(server, 'exit').then(() => {
    running = false;
    guard.kill('SIGKILL');
  });
  const end: End = (signal) => {
    server.kill(signal);
    return ended;
  };

  const deadline = Date.now() + START_TIMEOUT;
  while (!readFileSync(logFile, 'utf8').includes('Kafka Server started')) {
    if (!running || Date.now() > deadline) {
      await end('SIGKILL');
      throw new Error(`Kafka did not start.\n${faultsIn(readFileSync(logFile, 'utf8'))}`);
    }
    await sleep(100);
  }
  return end;
}

function faultsIn(log: string): string {
  const lines = log.split('\n').filter((line) => !line.startsWith('\t'));
  const faults = lines.filter((line) => / ERROR |Exception\b/.test(line));
  return (faults.length > 0 ? faults.slice(0, 12) : lines.slice(-12)).join('\n');
}
