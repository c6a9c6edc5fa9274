import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import ts from 'typescript';
import { node } from './run.js';

const OPTIONS = { module: ts.ModuleKind.ES2022, target: ts.ScriptTarget.ES2023 };

/**
 * Runs a program from the docs in `dir`, and returns what it prints. It is compiled here, because
 * under tsx all of `dist` would pass through the compiler's hooks, at three times the cost.
 */
export async function runExample(dir: string, name: string, code: string): Promise<string> {
  const program = name.replace(/\.ts$/, '.js');
  writeFileSync(join(dir, program), ts.transpile(code, OPTIONS));
  return node([program], dir);
}
