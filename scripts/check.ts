// Runs the linters, the type checkers and, unless given `lint`, every test. The build has already
// run `tsc` over the source.

import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { resolve } from 'node:path';
import { shareBroker } from './kafka/shared.js';

const python = resolve(
  process.platform === 'win32' ? '.venv/Scripts/python.exe' : '.venv/bin/python',
);
const node = process.execPath;

const lint: string[][] = [
  [node, 'node_modules/typescript/bin/tsc', '--project', 'scripts/tsconfig.json'],
  [node, 'node_modules/@biomejs/biome/bin/biome', 'ci', '--error-on-warnings', '.'],
  [python, '-m', 'ruff', 'check', '.'],
  [python, '-m', 'ruff', 'format', '--check', '.'],
  [python, '-m', 'mypy', '--strict'],
];

const pytest = [python, '-m', 'pytest', '--quiet', '-rfEs'];
const vitest = [node, 'node_modules/vitest/vitest.mjs', 'run', '--mode', 'built'];

// The tests use the project's own `.venv`, whichever environment is active in the shell.
const env: NodeJS.ProcessEnv = { ...process.env, VIRTUAL_ENV: undefined };

const failed: string[][] = [];

/** Runs steps in turn. The output of those that run `aside` is shown when each has ended. */
async function run(steps: readonly string[][], aside = false): Promise<void> {
  for (const [command, ...args] of steps) {
    const output = [Buffer.from(`\n> ${args.join(' ')}\n`)];
    const show = () => process.stdout.write(Buffer.concat(output.splice(0)));
    if (!aside) show();
    const child = spawn(command, args, { stdio: aside ? 'pipe' : 'inherit', env });
    for (const stream of [child.stdout, child.stderr]) stream?.on('data', (it) => output.push(it));
    const [status] = await once(child, 'close');
    show();
    if (status !== 0) failed.push([command, ...args]);
  }
}

if (process.argv[2] === 'lint') {
  await run(lint);
} else {
  // Each of these waits at times, so no core is idle if they overlap.
  const linted = run(lint, true);
  const removeBroker = await shareBroker(env);
  await Promise.all([linted.then(() => run([pytest], true)), run([vitest])]);
  await removeBroker();
  const missing = env.WEIRFLOW_TEST_KAFKA_MISSING;
  if (missing) console.warn(`\n${missing}. The Kafka tests named above were skipped.`);
}

for (const [, ...args] of failed) console.error(`Failed: ${args.join(' ')}`);
process.exitCode = failed.length > 0 ? 1 : 0;
