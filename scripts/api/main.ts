// Rewrites the report of the public API in `api/`, or in the folder that is given.

import { execFileSync } from 'node:child_process';
import { mkdirSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { resolveConfig } from '../../src/model/config.js';
import { FAMILIES } from '../../src/runtime/prometheus-series.js';
import { exposition } from '../../src/server/rest/prometheus.js';
import { commandReport } from './command.js';
import { errorCodes } from './error-codes.js';
import { routesReport } from './routes.js';
import { typescriptReport } from './typescript.js';

const PYTHON = process.platform === 'win32' ? '.venv/Scripts/python.exe' : '.venv/bin/python';

function configReport(): string[] {
  return Object.entries(resolveConfig())
    .map(([key, value]) => (value === undefined ? key : `${key} = ${JSON.stringify(value)}`))
    .sort();
}

function prometheusReport(): string[] {
  const labels = new Map(FAMILIES.map((family) => [family.name, family.labels]));
  labels.set('weirflow_jobs', ['state']);
  return [...exposition([]).matchAll(/^# TYPE (\S+) (\S+)$/gm)]
    .map(([, name, type]) => [name, type, ...(labels.get(name) ?? [])].join(' '))
    .sort();
}

const env = { ...process.env, PYTHONPATH: resolve('python') };
const python: { names: string[]; codes: string[] } = JSON.parse(
  execFileSync(resolve(PYTHON), ['scripts/api/python_names.py'], { env, encoding: 'utf8' }),
);

const reports: Record<string, readonly [title: string, lines: readonly string[]]> = {
  typescript: [
    'The exports. "type class" is a class that is exported as a type only.',
    typescriptReport(),
  ],
  python: ['The public Python names. A class lists the members that it adds.', python.names],
  config: [
    'The config keys and their defaults. Config, in typescript.txt, has their types.',
    configReport(),
  ],
  command: ['The command line.', commandReport()],
  routes: ["The job server's routes.", routesReport()],
  prometheus: [
    'The Prometheus metrics, each with its type and its own labels.',
    prometheusReport(),
  ],
  errors: ['The error codes.', [...new Set([...errorCodes(), ...python.codes])].sort()],
};

const [folder = 'api'] = process.argv.slice(2);
mkdirSync(folder, { recursive: true });
for (const [name, [title, lines]] of Object.entries(reports)) {
  const head = [`# ${title}`, '# Written by `npm run api`.', ''];
  writeFileSync(join(folder, `${name}.txt`), [...head, ...lines, ''].join('\n'));
}
