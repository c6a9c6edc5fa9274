// One Apache Kafka node on loopback, which is its own controller.

import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { existsSync, mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { type AddressInfo, createServer } from 'node:net';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { runTool, TOOLS } from './java.js';
import { makeSecurity, type Secure } from './security.js';
import { type End, runServer } from './server.js';

export { missingForKafka, runTool, TOOLS } from './java.js';
export type { Secure } from './security.js';

/** How to set up a broker. */
export interface BrokerOptions {
  /** Default: a free one. */
  readonly port?: number;
  /** Where the data goes, or is already. Default: a new temporary folder. */
  readonly dir?: string;
  /** Adds listeners with TLS and SASL. Needs a folder without data. */
  readonly secure?: boolean;
  /** For a test's load: it then takes less CPU, but is not for measuring. */
  readonly light?: boolean;
  /** Broker properties, which win over ours. */
  readonly properties?: Readonly<Record<string, string>>;
}

/** A running broker. It never outlives the process that started it. */
export interface Broker {
  /** `host:port` of the plain listener. */
  readonly address: string;
  readonly secure?: Secure;
  /** The log of the latest start. */
  readonly logFile: string;
  /** Shuts it down in good order. */
  stop(): Promise<void>;
  /** Ends it with SIGKILL. */
  kill(): Promise<void>;
  /** Starts it again, with the same ports and data. */
  start(): Promise<void>;
  /** Ends it and deletes its folder. */
  remove(): Promise<void>;
}

const HOST = '127.0.0.1';

const PROPERTIES = {
  'process.roles': 'broker,controller',
  'node.id': '1',
  'controller.listener.names': 'CONTROLLER',
  'auto.create.topics.enable': 'false',
  'group.initial.rebalance.delay.ms': '0',
  'group.min.session.timeout.ms': '1000',
  'offsets.topic.num.partitions': '1',
  'offsets.topic.replication.factor': '1',
  'transaction.state.log.num.partitions': '1',
  'transaction.state.log.replication.factor': '1',
  'transaction.state.log.min.isr': '1',
  // Tests write records with times long past, which the default would delete within minutes.
  'log.retention.ms': '-1',
  // A killed broker may register again only when its old session has run out.
  'broker.heartbeat.interval.ms': '500',
  'broker.session.timeout.ms': '6000',
};

async function freeAddresses(count: number): Promise<string[]> {
  const servers = Array.from({ length: count }, () => createServer().listen(0, HOST));
  await Promise.all(servers.map((server) => once(server, 'listening')));
  const addresses = servers.map((server) => `${HOST}:${(server.address() as AddressInfo).port}`);
  await Promise.all(servers.map((server) => once(server.close(), 'close')));
  return addresses;
}

/** Writes the broker's properties to `config`, and formats its storage if that is new. */
async function prepare(
  dir: string,
  config: string,
  options: BrokerOptions,
): Promise<Pick<Broker, 'address' | 'secure'>> {
  const [free, controller, ...others] = await freeAddresses(6);
  const address = options.port === undefined ? free : `${HOST}:${options.port}`;
  const security = options.secure ? makeSecurity(dir, others) : undefined;
  const listeners = [
    ['PLAINTEXT', 'PLAINTEXT', address],
    ['CONTROLLER', 'PLAINTEXT', controller],
    ...(security?.listeners ?? []),
  ];
  const properties = {
    ...PROPERTIES,
    'log.dirs': join(dir, 'data'),
    'controller.quorum.voters': `1@${controller}`,
    listeners: listeners.map(([name, , at]) => `${name}://${at}`).join(),
    'listener.security.protocol.map': listeners.map(([name, kind]) => `${name}:${kind}`).join(),
    ...security?.properties,
    ...options.properties,
  };
  const lines = Object.entries(properties).map(([name, value]) => `${name}=${escaped(value)}\n`);
  writeFileSync(config, lines.join(''));
  if (!existsSync(join(dir, 'data', 'meta.properties'))) {
    const id = `--cluster-id=${randomBytes(16).toString('base64url')}`;
    const users = security?.formatArguments ?? [];
    await runTool(TOOLS.storage, ['format', '--config', config, id, ...users]);
  }
  return { address, secure: security?.secure };
}

/** Java reads a properties file as Latin-1, and a backslash as an escape. */
function escaped(value: string): string {
  return value.replace(/[^ -~]|\\/g, (c) => `\\u${c.charCodeAt(0).toString(16).padStart(4, '0')}`);
}

/** Starts a broker, and resolves when it takes requests. The first call fetches Kafka. */
export async function startBroker(options: BrokerOptions = {}): Promise<Broker> {
  const dir = resolve(options.dir ?? mkdtempSync(join(tmpdir(), 'weirflow-kafka-')));
  mkdirSync(dir, { recursive: true });
  const config = join(dir, 'server.properties');
  const logFile = join(dir, 'server.log');
  let end: End | undefined;
  const endWith = async (signal: 'SIGTERM' | 'SIGKILL'): Promise<void> => {
    await end?.(signal);
    end = undefined;
  };
  const start = async (): Promise<void> => {
    end ??= await runServer(config, logFile, options.light);
  };
  const remove = async (): Promise<void> => {
    await endWith('SIGKILL');
    rmSync(dir, { recursive: true, force: true });
  };
  try {
    const addresses = await prepare(dir, config, options);
    await start();
    const stop = (): Promise<void> => endWith('SIGTERM');
    const kill = (): Promise<void> => endWith('SIGKILL');
    return { ...addresses, logFile, start, stop, kill, remove };
  } catch (error) {
    if (options.dir === undefined) await remove();
    throw error;
  }
}
