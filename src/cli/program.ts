import { createRequire } from 'node:module';
import { Argument, Command, Option } from 'commander';
import { ALIAS_VARIABLE } from '../workers/python/bootstrap.js';
import { WrongCall } from './exit.js';
import {
  configOf,
  type Flags,
  withConfigFlags,
  withDefineFlag,
  withJobFlags,
  withWorkerFlags,
} from './flags.js';
import type { PlanFormat } from './plan-formats.js';
import { pythonProgramOf } from './python/program.js';
import { addServerCommands } from './remote/commands.js';

const { version } = createRequire(import.meta.url)('../../package.json');
const FORMATS: readonly PlanFormat[] = ['text', 'json', 'mermaid'];

/** The `weirflow` command, with its subcommands and their flags. */
export const program = new Command('weirflow')
  .description('A stream processor for Node, with Python functions.')
  .version(version)
  .exitOverride();

const isScript = (job: string) => /\.sql$/i.test(job);

/** A command that takes a job module, a script or a Python program. */
function jobCommand(name: string): Command {
  return withWorkerFlags(withJobFlags(program.command(name)))
    .usage('<job> | -py <file> | -pym <module> [options] [-- args...]')
    .argument('[job]', 'a .sql or .py script, or a .ts or .js module that exports defineJob(...)')
    .argument('[args...]', "the job's own arguments")
    .option('--python <file>', 'the Python script to run; also -py')
    .option(
      '--py-module <module>',
      'the Python module to run, unless there is a script; also -pym',
    );
}

function required(job: string | undefined): string {
  if (job !== undefined) return job;
  throw new WrongCall('Name the job: a file, or -py with a script, or -pym with a module.');
}

/** Makes `pyflink` mean Weirflow in every Python that this process starts or embeds. */
function aliasPyflink(): void {
  process.env[ALIAS_VARIABLE] = '1';
}

// Each command imports its code when it is called, so that none pays for another's.
jobCommand('run')
  .description('Run a job until it ends. Ctrl-C stops it cleanly, and a second one cancels it.')
  .option('-s, --from-savepoint <path>', 'start from this savepoint')
  .option('--remote <url>', 'run it on this job server')
  .option('-d, --detached', "with --remote: print the job's id, and do not wait for its end")
  .hook('preAction', aliasPyflink)
  .action(async (job: string | undefined, args: string[], flags: Flags) => {
    const python = pythonProgramOf(job, args, flags);
    if (flags.remote !== undefined) {
      const { runRemotely } = await import('./remote/run.js');
      const target = python ?? { entry: { script: required(job) }, args };
      process.exitCode = await runRemotely(flags.remote, target, flags);
      return;
    }
    if (flags.detached) throw new WrongCall('--detached needs a job server. Add --remote <url>.');
    if (python !== undefined) {
      process.exitCode = await (await import('./python/run.js')).runProgram(python, flags);
      return;
    }
    const run = isScript(required(job))
      ? (await import('./sql/script.js')).runScript
      : (await import('./run.js')).runModule;
    process.exitCode = await run(required(job), configOf(flags), args);
  });

jobCommand('plan')
  .description("Print a job's plan without running it.")
  .addOption(new Option('--format <format>', 'how to print it').choices(FORMATS).default('text'))
  .hook('preAction', aliasPyflink)
  .action(
    async (job: string | undefined, args: string[], flags: Flags & { format: PlanFormat }) => {
      const python = pythonProgramOf(job, args, flags);
      if (python !== undefined) {
        process.exitCode = await (await import('./python/plan.js')).planProgram(python, flags);
        return;
      }
      const print = isScript(required(job))
        ? (await import('./sql/script.js')).planScript
        : (await import('./plan.js')).printPlan;
      await print(required(job), configOf(flags), args, flags.format);
    },
  );

withWorkerFlags(withJobFlags(program.command('shell')))
  .description('Open Python with the API imported, and s_env, st_env and bt_env ready.')
  .addArgument(new Argument('[where]', 'where its jobs run').choices(['local', 'remote']))
  .argument('[url]', 'for remote: the job server')
  .hook('preAction', aliasPyflink)
  .action(async (where: string | undefined, url: string | undefined, flags: Flags) => {
    if ((where === 'remote') !== (url !== undefined)) {
      throw new WrongCall('Write either weirflow shell local, or weirflow shell remote <url>.');
    }
    if (url !== undefined) {
      process.exitCode = await (await import('./remote/shell.js')).runRemoteShell(url, flags);
      return;
    }
    const { runShell } = await import('./python/shell.js');
    process.exitCode = await runShell(flags);
  });

withJobFlags(program.command('sql'))
  .description('Type SQL statements at a prompt, and watch their results change.')
  .action(async (flags: Flags) => {
    const { runPrompt } = await import('./sql/prompt.js');
    process.exitCode = await runPrompt(configOf(flags));
  });

addServerCommands(program);

withDefineFlag(program.command('reset'))
  .description("Delete a Kafka application's state, so that its next start begins afresh.")
  .action(async (flags: Flags) => {
    const { reset } = await import('./reset.js');
    await reset(configOf(flags));
  });

withConfigFlags(program.command('doctor'))
  .description('Say which Python would run, and whether each execution mode works.')
  .action(async (flags: Flags) => {
    const { doctor } = await import('./doctor.js');
    process.exitCode = await doctor(configOf(flags));
  });

withConfigFlags(program.command('setup-python'))
  .description('Create .venv here, with the packages that Python functions need.')
  .action(async (flags: Flags) => {
    const { setupPython } = await import('./setup-python.js');
    process.exitCode = await setupPython(configOf(flags));
  });
