import { availableParallelism } from 'node:os';
import { type MessagePort, receiveMessageOnPort } from 'node:worker_threads';

/** A few times what it costs to sleep and be woken, which is all that staying awake can save. */
const LINGER_MILLIS = availableParallelism() > 1 ? 0.15 : 0;

/**
 * Calls `serve` with each message until it returns false. While messages follow closely on the
 * answer before, the thread waits for the next one awake.
 */
export function serveLingering<T>(port: MessagePort, serve: (message: T) => boolean): void {
  let answeredAt = Number.NEGATIVE_INFINITY;

  function next(): { message: T } | undefined {
    while (performance.now() - answeredAt < LINGER_MILLIS) {
      const received = receiveMessageOnPort(port);
      if (received !== undefined) return received;
    }
  }

  port.on('message', function wake(message: T) {
    const close = performance.now() - answeredAt < LINGER_MILLIS;
    for (let at: { message: T } | undefined = { message }; at; at = close ? next() : undefined) {
      if (!serve(at.message)) return void port.off('message', wake);
      answeredAt = performance.now();
    }
  });
}
