import { execFile } from 'node:child_process';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

export const root = fileURLToPath(new URL('../..', import.meta.url));
export const tsx = join(root, 'node_modules/tsx/dist/cli.mjs');
export const cli = join(root, 'dist/cli/main.js');

/** Runs a program to its end and returns its standard output. A failure shows both streams. */
export function run(command: string, args: string[], cwd = root, env = {}): Promise<string> {
  return new Promise((resolve, reject) => {
    const options = { cwd, env: { ...process.env, ...env }, timeout: 580_000 };
    execFile(command, args, options, (error, stdout) => {
      if (error) reject(new Error(`${error.message}\n${stdout}`));
      else resolve(stdout);
    }).stdin?.end();
  });
}

export const node = (args: string[], cwd?: string, env?: object) =>
  run(process.execPath, args, cwd, env);
export const lines = (text: string) => text.trimEnd().split('\n');
