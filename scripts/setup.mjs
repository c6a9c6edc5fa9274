// Brings a clone up to date: npm packages, the build and `.venv`. With `--dev`, the Python linters
// and test tools too. Plain JavaScript, because it runs before anything is installed.

import { spawn } from 'node:child_process';
import { createHash } from 'node:crypto';
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';

process.chdir(fileURLToPath(new URL('..', import.meta.url)));
const windows = process.platform === 'win32';

/**
 * Runs a command with its output on standard error, and rejects if it fails.
 *
 * @param {string} command
 * @param {string[]} args
 * @returns {Promise<void>}
 */
function run(command, args) {
  const shell = windows && command === 'npm';
  return new Promise((resolve, reject) => {
    const fail = (why = '') =>
      reject(new Error(`Set-up failed at: ${command} ${args.join(' ')} ${why}`));
    spawn(command, args, { stdio: ['ignore', 2, 2], shell })
      .once('error', (error) => fail(error.message))
      .once('exit', (status) => (status === 0 ? resolve() : fail()));
  });
}

/**
 * Does `work` unless `stamp` says that it was done for these very `inputs`.
 *
 * @param {string} stamp
 * @param {string[]} inputs
 * @param {() => Promise<void>} work
 * @returns {Promise<void>}
 */
async function once(stamp, inputs, work) {
  const hash = createHash('sha256');
  for (const input of inputs) hash.update(readFileSync(input));
  const digest = hash.digest('hex');
  if (existsSync(stamp) && readFileSync(stamp, 'utf8') === digest) return;
  await work();
  writeFileSync(stamp, digest);
}

async function installPackages() {
  const verb = existsSync('node_modules') ? 'install' : 'ci';
  await run('npm', [verb, '--include=dev', '--ignore-scripts']);
}

async function build() {
  await run(process.execPath, ['node_modules/typescript/bin/tsc']);
  await run(process.execPath, ['node_modules/typescript/bin/tsc', '--project', 'src/server/page']);
}

async function setUpPython() {
  // From the source, so that it need not wait for the build.
  await once('.venv/.weirflow-setup', ['python/requirements.txt'], () =>
    run(process.execPath, ['--import', 'tsx', 'src/cli/main.ts', 'setup-python']),
  );
  const python = windows ? '.venv/Scripts/python.exe' : '.venv/bin/python';
  if (process.argv.includes('--dev')) {
    await once('.venv/.weirflow-setup-dev', ['python/requirements-dev.txt'], () =>
      run(python, ['-m', 'pip', 'install', '--quiet', '-r', 'python/requirements-dev.txt']),
    );
  }
  // Where PYTHONDONTWRITEBYTECODE is set, every worker would compile the package anew.
  await run(python, ['-m', 'compileall', '-q', 'python/weirflow']);
}

/**
 * Waits for all steps, and exits if one has failed.
 *
 * @param {Promise<void>[]} steps
 * @returns {Promise<void>}
 */
async function together(...steps) {
  const failures = (await Promise.allSettled(steps)).filter((it) => it.status === 'rejected');
  for (const { reason } of failures) console.error(reason.message);
  if (failures.length > 0) process.exit(1);
}

await together(once('node_modules/.weirflow-setup', ['package-lock.json'], installPackages));
await together(build(), setUpPython());
