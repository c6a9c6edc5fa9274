import { cpSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeEach, describe, expect, onTestFinished, test } from 'vitest';
import type { Config } from 'weirflow';
import type { TestDriver } from 'weirflow/testing';
import { lines, root, run } from '../project/run.js';
import { logLines, scratch } from '../python/rig.js';
import { inMode } from '../table/functions/rig.js';
import { start } from './sample.js';
import { SAMPLES } from './samples.js';

/** Without the rows that were added and taken back again, which depend on the order of work. */
function net(changes: readonly string[]): string[] {
  const left: string[] = [];
  for (const change of changes) {
    const opposite = change.replace(/^[+-] /, (sign) => (sign === '+ ' ? '- ' : '+ '));
    if (opposite !== change && left.includes(opposite)) left.splice(left.indexOf(opposite), 1);
    else left.push(change);
  }
  return left.sort();
}

async function outputs(driver: TestDriver, expected: object) {
  const all: Record<string, string[]> = {};
  for (const name of Object.keys(expected)) all[name] = net(await driver.output(name));
  return all;
}

beforeEach(() => void logLines());

describe.each(Object.entries(SAMPLES))('the worked example of %s', (name, sample) => {
  test('holds for an unbroken run', async () => {
    const { driver, expected } = await start(sample, inMode('thread'));
    onTestFinished(() => driver.close());
    await sample.before(driver);
    await outputs(driver, expected);
    await sample.after(driver);
    await driver.end();
    expect(await outputs(driver, expected)).toEqual(expected);
  });

  test.each<Config>([
    inMode('process'),
    { ...inMode('thread'), 'parallelism.default': 2, 'state.backend.type': 'disk' },
  ])('holds from the stored savepoint, with %j', async (config) => {
    const path = scratch();
    cpSync(new URL(`./samples/${name}`, import.meta.url), path, { recursive: true });
    const restoring = { ...config, 'execution.state-recovery.path': path };
    const { driver, expected } = await start(sample, restoring, sample.now);
    onTestFinished(() => driver.close());
    await sample.after(driver);
    await driver.end();
    expect(await outputs(driver, expected)).toEqual(expected);
  });
});

test('no stored sample names a folder of the machine that made it', async () => {
  const files = lines(await run('git', ['ls-files', '*/samples/*']));
  const local = /\/(tmp|home|root|Users|var|usr|opt)\/|(?<!\w)\/work\//;
  expect(files.length).toBeGreaterThan(100);
  expect(files.filter((file) => local.test(readFileSync(join(root, file), 'latin1')))).toEqual([]);
});
