import { Breather } from '../actors/scheduler.js';
import type { Participant } from '../connectors/kafka/shared-transaction.js';
import type { Client } from '../connectors/kafka/wire/client.js';
import { type Destination, Outbox, type Packet } from '../connectors/kafka/wire/outbox.js';
import { encode } from '../model/msgpack.js';
import type { Changes } from '../state/store.js';
import { unserializable } from '../state/unserializable.js';
import { type Head, packKey } from './records.js';

const HANDOVER_BYTES = 1 << 20;

/** Writes one partition's state to its partition of the state topic, a record for each entry. */
export class ChangelogWriter {
  private readonly outbox: Outbox;
  private lastHead: Uint8Array | undefined;

  constructor(
    client: Client,
    private readonly destination: Destination,
    private readonly partition: number,
    private readonly participant: Participant,
  ) {
    this.outbox = new Outbox(client);
  }

  /** Adds an operator's changes to the transaction whose barrier it has just passed. Gives their bytes. */
  readonly write = async (id: string, changes: Iterable<Changes>): Promise<number> => {
    const breather = new Breather();
    const now = Date.now();
    let bytes = 0;
    for (const { table, keys, namespaces, values } of changes) {
      for (let i = 0; i < keys.length; i++) {
        try {
          const key = packKey([id, table, keys[i], namespaces[i]]);
          const value = values[i] === undefined ? null : encode(values[i]);
          this.outbox.add(this.destination, this.partition, { key, value }, now);
          bytes += key.length + (value?.length ?? 0);
        } catch (error) {
          throw unserializable(id, table, keys[i], error);
        }
      }
      await this.handOver();
      if (breather.due) await breather.breathe();
    }
    return bytes;
  };

  /** Deletes entries that no operator owns. */
  async erase(keys: Iterable<Uint8Array>): Promise<void> {
    for (const key of keys) {
      this.outbox.add(this.destination, this.partition, { key, value: null }, Date.now());
      await this.handOver();
    }
  }

  /** The last batches of a transaction. A head that has not changed is not written again. */
  conclude(head: Head): Packet[] {
    const value = encode(head);
    if (this.lastHead === undefined || Buffer.compare(value, this.lastHead) !== 0) {
      this.outbox.add(this.destination, this.partition, { key: packKey([]), value }, Date.now());
    }
    this.lastHead = value;
    this.participant.cut();
    return this.outbox.take();
  }

  private handOver(): Promise<void> | undefined {
    if (this.outbox.bytes < HANDOVER_BYTES) return undefined;
    this.participant.add(this.outbox.take());
    return this.participant.room();
  }
}
