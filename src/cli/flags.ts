import { type Command, InvalidArgumentError } from 'commander';
import { resolveConfig } from '../model/config.js';
import { checkCall } from './exit.js';

type Definition = readonly [key: string, value: string];

/** The flags that stand for settings, as Commander parses them. */
export interface Flags {
  readonly define?: readonly Definition[];
  readonly parallelism?: string;
  readonly fromSavepoint?: string;
  readonly pyExec?: string;
  readonly python?: string;
  readonly pyModule?: string;
  readonly pyFiles?: string;
  readonly pyRequirements?: string;
  readonly pyArchives?: string;
  readonly pyEnv?: string;
  readonly pyDockerImage?: string;
  readonly remote?: string;
  readonly detached?: boolean;
}

function addDefinition(text: string, earlier: readonly Definition[] = []): Definition[] {
  const at = text.indexOf('=');
  if (at < 1) throw new InvalidArgumentError('Write it as key=value.');
  return [...earlier, [text.slice(0, at), text.slice(at + 1)]];
}

/** Adds the flag that sets any config key. */
export function withDefineFlag(command: Command): Command {
  return command.option(
    '-D, --define <key=value>',
    'set a config key; may be repeated',
    addDefinition,
  );
}

/** Adds the flags of a command that may start Python. */
export function withConfigFlags(command: Command): Command {
  return withDefineFlag(command).option(
    '--py-exec <path>',
    'the Python interpreter; also -py-exec, -pyexec',
  );
}

/** Adds the flags of a command that takes a job. */
export function withJobFlags(command: Command): Command {
  return withConfigFlags(command.option('-p, --parallelism <n>', 'subtasks for each operator'));
}

const addToList = (text: string, earlier?: string) => (earlier ? `${earlier},${text}` : text);

/** Adds the flags that say what Python workers need and where they run. */
export function withWorkerFlags(command: Command): Command {
  return command
    .option('--py-files <paths>', 'what to import from, with commas between; also -pyfs', addToList)
    .option('--py-requirements <file>', 'packages to install first; also -pyreq')
    .option('--py-archives <files>', 'archives to unpack for the workers; also -pyarch', addToList)
    .option('--py-env <kind>', 'where workers run: process or docker; also -py-env')
    .option('--py-docker-image <image>', "the workers' image; also -py-docker-image");
}

/** The settings that the flags give, unchecked. A key's own flag wins over `-D`. */
export function pairsOf(flags: Flags): Record<string, unknown> {
  const own = [
    ['parallelism.default', flags.parallelism],
    ['execution.state-recovery.path', flags.fromSavepoint],
    ['python.executable', flags.pyExec],
    ['python.files', flags.pyFiles],
    ['python.requirements', flags.pyRequirements],
    ['python.archives', flags.pyArchives],
    ['python.environment', flags.pyEnv],
    ['python.docker.image', flags.pyDockerImage],
  ].filter(([, value]) => value !== undefined);
  return Object.fromEntries([...(flags.define ?? []), ...own]);
}

/** The checked config that the flags give. */
export function configOf(flags: Flags): Record<string, unknown> {
  const config = pairsOf(flags);
  checkCall(() => resolveConfig(config));
  return config;
}
