// Fetches Apache Kafka with Maven, and runs its classes.

import { spawn, spawnSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { once } from 'node:events';
import { existsSync, mkdirSync, mkdtempSync, readFileSync, renameSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

const POM = fileURLToPath(new URL('pom.xml', import.meta.url));
const CACHE = fileURLToPath(new URL('.jars', import.meta.url));
const JARS = join(CACHE, createHash('sha256').update(readFileSync(POM)).digest('hex').slice(0, 12));
const OLDEST_JAVA = 17;

/** Maven is a batch file on Windows, which only a shell can run. */
const shell = process.platform === 'win32';

/** Why Kafka cannot run on this machine, or `undefined` if it can. */
export function missingForKafka(): string | undefined {
  const java = spawnSync('java', ['-version'], { encoding: 'utf8' });
  if (java.status !== 0) return `Java is missing: Kafka needs Java ${OLDEST_JAVA} or later`;
  const version = Number(/version "(?:1\.)?(\d+)/.exec(java.stderr)?.[1]);
  if (version < OLDEST_JAVA) return `Java is ${version}: Kafka needs Java ${OLDEST_JAVA} or later`;
  if (existsSync(JARS) || spawnSync('mvn', ['--version'], { shell }).status === 0) return undefined;
  return 'Maven is missing: it fetches Kafka';
}

/** The folder appears whole or not at all, so two runs at once do no harm. */
function fetchJars(): void {
  const missing = missingForKafka();
  if (missing) throw new Error(`${missing}.`);
  console.error('Fetching Apache Kafka with Maven.');
  mkdirSync(CACHE, { recursive: true });
  const partial = mkdtempSync(join(CACHE, 'partial-'));
  const goal = 'org.apache.maven.plugins:maven-dependency-plugin:3.8.1:copy-dependencies';
  const args = ['--batch-mode', '--quiet', '--file', POM, goal, `-DoutputDirectory=${partial}`];
  try {
    const maven = spawnSync('mvn', shell ? args.map((arg) => `"${arg}"`) : args, {
      encoding: 'utf8',
      shell,
    });
    if (maven.status !== 0) {
      throw new Error(`Maven could not fetch Kafka.\n${maven.stdout}${maven.stderr}`);
    }
    renameSync(partial, JARS);
  } catch (error) {
    if (!existsSync(JARS)) throw error;
  } finally {
    rmSync(partial, { recursive: true, force: true });
  }
}

/** Leaves out the optimizing compiler, which costs a short or light run more than it saves. */
export const QUICK_START = '-XX:TieredStopAtLevel=1';

/** The arguments of `java` that put Kafka on the class path and log at `level` to standard error. */
export function javaArguments(level: 'info' | 'warn'): string[] {
  if (!existsSync(JARS)) fetchJars();
  return [
    '-Xmx1g',
    '-XX:+UseSerialGC',
    '-XX:-UsePerfData',
    '-Dfile.encoding=UTF-8',
    `-Dorg.slf4j.simpleLogger.defaultLogLevel=${level}`,
    '-Dorg.slf4j.simpleLogger.showDateTime=true',
    '-cp',
    join(JARS, '*'),
  ];
}

/** The main classes of Kafka's own tools. */
export const TOOLS = {
  producer: 'org.apache.kafka.tools.ConsoleProducer',
  consumer: 'org.apache.kafka.tools.consumer.ConsoleConsumer',
  topics: 'org.apache.kafka.tools.TopicCommand',
  groups: 'org.apache.kafka.tools.consumer.group.ConsumerGroupCommand',
  storage: 'kafka.tools.StorageTool',
} as const;

/** Runs one of Kafka's tools to its end, and gives its standard output. Rejects if it fails. */
export async function runTool(
  mainClass: string,
  args: readonly string[],
  input: string | Uint8Array = '',
): Promise<string> {
  const tool = spawn('java', [QUICK_START, ...javaArguments('warn'), mainClass, ...args]);
  const [out, err]: Buffer[][] = [[], []];
  tool.stdout.on('data', (chunk: Buffer) => out.push(chunk));
  tool.stderr.on('data', (chunk: Buffer) => err.push(chunk));
  // A tool that fails stops reading, and its status tells more than the broken pipe.
  tool.stdin.on('error', () => {}).end(input);
  const [status] = await once(tool, 'close');
  if (status === 0) return Buffer.concat(out).toString();
  throw new Error(`${mainClass} ended with status ${status}.\n${Buffer.concat([...out, ...err])}`);
}
