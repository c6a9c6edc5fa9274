import {
  existsSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  rmSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { afterAll, describe, expect, test } from 'vitest';
import * as weirflow from 'weirflow';
import { CONFIG_KEYS } from '../../src/model/config.js';
import { runExample } from './example.js';
import { cli, node, root, run } from './run.js';

const pages = [
  'README.md',
  ...readdirSync(join(root, 'docs'))
    .filter((name) => name.endsWith('.md'))
    .map((name) => `docs/${name}`),
];
const read = (page: string) => readFileSync(join(root, page), 'utf8');
const scratch = mkdtempSync(join(tmpdir(), 'weirflow-docs-'));
afterAll(() => rmSync(scratch, { recursive: true }));

function blocksOf(page: string) {
  return [...read(page).matchAll(/^```(\w*)(?: title="([^"]+)")?\n([\s\S]*?)^```$/gm)].map(
    ([, language, title, code]) => ({ language, title, code }),
  );
}

/** A folder in which the package, its Python and its optional peers are installed. */
function project(name: string) {
  const dir = join(scratch, name);
  mkdirSync(join(dir, 'node_modules/.bin'), { recursive: true });
  symlinkSync(root, join(dir, 'node_modules/weirflow'));
  symlinkSync(join(root, '.venv'), join(dir, '.venv'));
  for (const peer of ['rxjs', 'prom-client', '@types']) {
    symlinkSync(join(root, 'node_modules', peer), join(dir, 'node_modules', peer));
  }
  const command = `#!/bin/sh\nexec "${process.execPath}" "${cli}" "$@"\n`;
  writeFileSync(join(dir, 'node_modules/.bin/weirflow'), command, { mode: 0o755 });
  writeFileSync(join(dir, 'package.json'), '{ "type": "module" }');
  return dir;
}

function write(dir: string, name: string, code: string) {
  mkdirSync(dirname(join(dir, name)), { recursive: true });
  writeFileSync(join(dir, name), code);
}

// A titled block is a file. An untitled `ts` block is a program, and one titled `run` a script; a
// block titled `output` right after either is what it prints.
describe('the examples run and print what the page says', () => {
  const runs = (block: { language: string; title?: string }) =>
    block.title === 'run' || (block.language === 'ts' && block.title === undefined);

  test.for(pages.filter((page) => blocksOf(page).some(runs)))(
    '%s',
    { timeout: 180_000 },
    async (page) => {
      const dir = project(page);
      const blocks = blocksOf(page);
      for (const [index, block] of blocks.entries()) {
        if (!runs(block)) {
          if (block.title && block.title !== 'output') write(dir, block.title, block.code);
          continue;
        }
        const printed = await (block.language === 'ts'
          ? runExample(dir, `example-${index}.ts`, block.code)
          : run('sh', ['-ec', block.code], dir));
        const next = blocks[index + 1];
        if (next?.title === 'output') expect(printed, block.code).toBe(next.code);
      }
    },
  );

  test('and their types check', { timeout: 180_000 }, async () => {
    const dir = project('types');
    for (const page of pages) {
      for (const [index, { language, title, code }] of blocksOf(page).entries()) {
        if (language === 'ts') write(dir, join(page, title ?? `example-${index}.ts`), code);
      }
    }
    const compilerOptions = {
      strict: true,
      noEmit: true,
      module: 'nodenext',
      target: 'es2023',
      types: ['node'],
      skipLibCheck: true,
    };
    write(
      dir,
      'tsconfig.json',
      JSON.stringify({ compilerOptions, include: ['README.md/*', 'docs'] }),
    );
    expect(await node([join(root, 'node_modules/typescript/bin/tsc')], dir)).toBe('');
  });
});

test('links between pages lead somewhere', () => {
  const broken = pages.flatMap((page) =>
    [...read(page).matchAll(/\]\((?!https?:|#)([^)#]+)/g)]
      .map(([, target]) => join(dirname(page), target))
      .filter((target) => !existsSync(join(root, target))),
  );
  expect(broken).toEqual([]);
});

test('links to a heading find it', () => {
  const anchorsOf = (page: string) =>
    [...read(page).matchAll(/^#+ (.*)$/gm)].map(([, title]) =>
      title
        .toLowerCase()
        .replace(/[^\w -]/g, '')
        .replaceAll(' ', '-'),
    );
  const broken = pages.flatMap((page) =>
    [...read(page).matchAll(/\]\(([\w./-]+\.md)?#([^)]+)\)/g)]
      .filter(([, to, anchor]) => !anchorsOf(to ? join(dirname(page), to) : page).includes(anchor))
      .map(([link]) => `${page} ${link}`),
  );
  expect(broken).toEqual([]);
});

test('the settings page lists every key', () => {
  const listed = [...read('docs/config.md').matchAll(/^\| `([^`]+)` +\|/gm)].map(([, key]) => key);
  expect(listed.sort()).toEqual([...CONFIG_KEYS].sort());
});

test('every export is in the docs', () => {
  const text = pages.map(read).join();
  expect(Object.keys(weirflow).filter((name) => !new RegExp(`\\b${name}\\b`).test(text))).toEqual(
    [],
  );
});
