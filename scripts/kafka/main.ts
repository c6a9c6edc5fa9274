// `npm run kafka`: runs a broker on loopback until Ctrl-C.

import { resolve } from 'node:path';
import { Command, InvalidArgumentError } from 'commander';
import { runTool, startBroker, TOOLS } from './broker.js';

function toPort(text: string): number {
  const port = Number(text);
  if (Number.isInteger(port) && port > 0 && port < 65536) return port;
  throw new InvalidArgumentError('A port is a whole number from 1 to 65535.');
}

const command = new Command('npm run kafka --')
  .description('Runs one Apache Kafka node on loopback. It creates only the topics named here.')
  .argument('[topics...]', 'topics to create, each with one partition')
  .option('--port <port>', 'the port for clients', toPort, 9092)
  .option('--dir <folder>', 'keep the data here, for the next start')
  .parse();
const { port, dir } = command.opts<{ port: number; dir?: string }>();

const interrupted = new Promise((done) => process.on('SIGINT', done).on('SIGTERM', done));
try {
  // npm runs a script in the project's root, and says here where the user is.
  const kept = dir === undefined ? undefined : resolve(process.env.INIT_CWD ?? '', dir);
  const broker = await startBroker({ port, dir: kept });
  for (const topic of command.args) {
    const flags = ['--create', '--if-not-exists', `--topic=${topic}`];
    await runTool(TOOLS.topics, ['--bootstrap-server', broker.address, ...flags]);
  }
  console.log(`Kafka is at ${broker.address}. Its log is ${broker.logFile}. Ctrl-C stops it.`);
  await interrupted;
  await (kept === undefined ? broker.remove() : broker.stop());
} catch (error) {
  console.error(error instanceof Error ? error.message : error);
  process.exitCode = 1;
}
