import {
  cpSync,
  existsSync,
  mkdirSync,
  mkdtempSync,
  rmSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { lines, node, root, run } from './run.js';

const scratch = mkdtempSync(join(tmpdir(), 'weirflow-package-'));
const repository = join(scratch, 'repository');
afterAll(() => rmSync(scratch, { recursive: true }));

// `npm test` hands its own settings down, and any attempt to compile is to fail.
const inherited = Object.keys(process.env).filter((name) =>
  /^npm_(package|lifecycle|config_local)/.test(name),
);
const env = {
  ...Object.fromEntries(inherited.map((name) => [name, undefined])),
  CC: 'false',
  CXX: 'false',
};

beforeAll(async () => {
  const files = await run('git', ['ls-files', '--cached', '--others', '--exclude-standard']);
  for (const file of lines(files).filter((name) => existsSync(join(root, name)))) {
    cpSync(join(root, file), join(repository, file));
  }
  const identity = ['-c', 'user.name=test', '-c', 'user.email=test@example.com'];
  for (const args of [['init'], ['add', '.'], [...identity, 'commit', '-m', 'Copy']]) {
    await run('git', args, repository);
  }
});

const JOB = `
  const { createFlow, python, registerMetrics } = require('weirflow');
  (async () => {
    for (const mode of ['process', 'thread']) {
      const flow = createFlow({ 'python.execution-mode': mode, 'python.execution-mode.fallback': false });
      const numbers = Array.from({ length: 20000 }, (_, n) => n);
      const doubled = await flow.from(numbers).map(python('./udf.py', 'double')).collect();
      console.log(mode, doubled.reduce((a, b) => a + b));
    }
    await import('weirflow/dist/index.js').catch((error) => console.log(error.code));
    try {
      registerMetrics({ metrics() {} });
    } catch (error) {
      console.log(error.code);
    }
  })();
`;

const MODULE = `
  import { defineJob, python } from 'weirflow';
  export default defineJob((flow) => flow.from<number>([21]).map(python('./udf.py', 'double')).print());
`;

async function installAndRun(name: string, spec: string, setUpPython: (dir: string) => unknown) {
  const dir = join(scratch, name);
  mkdirSync(dir);
  writeFileSync(join(dir, 'package.json'), '{}');
  writeFileSync(join(dir, 'udf.py'), 'def double(n):\n    return 2 * n\n');
  writeFileSync(join(dir, 'job.cjs'), JOB);
  writeFileSync(join(dir, 'module.ts'), MODULE);
  await run('npm', ['install', '--prefer-offline', '--no-audit', spec], dir, env);
  await setUpPython(dir);
  expect(lines(await node(['job.cjs'], dir, env))).toEqual([
    'process 399980000',
    'thread 399980000',
    'ERR_PACKAGE_PATH_NOT_EXPORTED',
    'PACKAGE_MISSING',
  ]);
  const command = join(dir, 'node_modules/.bin/weirflow');
  expect(await run(command, ['run', 'module.ts', '-p', '2'], dir, env)).toBe('42\n');
}

describe.concurrent('installed elsewhere, the package runs a Python job in both modes', {
  timeout: 600_000,
}, () => {
  test('from a git URL', async () => {
    await installAndRun('from-git', `git+${pathToFileURL(repository)}`, (dir) =>
      symlinkSync(join(root, '.venv'), join(dir, '.venv')),
    );
  });

  test('from npm pack, with the Python that setup-python makes', async () => {
    symlinkSync(join(root, 'node_modules'), join(repository, 'node_modules'));
    // The other test builds from nothing, so this one may start from the project's build.
    cpSync(join(root, 'dist'), join(repository, 'dist'), { recursive: true });
    const pack = await run('npm', ['pack', '--silent', '--ignore-scripts'], repository, env);
    await installAndRun('from-pack', join(repository, lines(pack).at(-1) ?? ''), (dir) =>
      run('npx', ['--no', 'weirflow', 'setup-python'], dir, env),
    );
  });
});
