// The worker thread of one transport in thread mode.
import { type MessagePort, parentPort, workerData } from 'node:worker_threads';
import { serveLingering } from './linger.js';
import { processWide, whileBinding } from './process-wide.js';
import {
  SLOT,
  SMALL_FRAME,
  type ThreadData,
  type ThreadReply,
  type ThreadRequest,
} from './thread-protocol.js';

const data = workerData as ThreadData;
const port = parentPort as MessagePort;
const reply = (message: ThreadReply, moved?: ArrayBuffer[]) => port.postMessage(message, moved);
const killed = () =>
  Atomics.load(data.control, SLOT.kill) !== 0n || Atomics.load(processWide.exiting, 0) !== 0;

const bound = await whileBinding(async () => {
  if (killed()) return undefined;
  const { EmbeddedSession } = await import('./embedded-session.js');
  return new EmbeddedSession(data);
});
// On a worker thread, this ends only the thread.
const session = bound ?? process.exit();
reply({ kind: 'output', descriptor: session.output });

function finish(death?: string): void {
  if (death !== undefined) reply({ kind: 'died', how: death });
  const buffers = session.close();
  reply({ kind: 'kept', buffers }, buffers);
  port.close();
}

function serve(request: ThreadRequest): boolean {
  const answer = request === null || killed() ? undefined : session.call(request);
  if (answer instanceof Uint8Array) {
    reply(answer, answer.length > SMALL_FRAME ? [answer.buffer] : undefined);
  } else {
    finish(answer);
  }
  return answer instanceof Uint8Array;
}

const opened = killed() ? undefined : session.call(new Uint8Array());
if (opened instanceof Uint8Array) {
  reply({ kind: 'started' });
  serveLingering(port, serve);
} else {
  finish(opened);
}
