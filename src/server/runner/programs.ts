import { existsSync } from 'node:fs';
import { copyFile, mkdir, readFile, writeFile } from 'node:fs/promises';
import { Socket } from 'node:net';
import { join } from 'node:path';
import { translateConfig } from '../../gateway/flink-config.js';
import type { GatewayOptions } from '../../gateway/session.js';
import { isSpread } from '../../model/config.js';
import { ConfigError, messageOf } from '../../model/errors.js';
import { log } from '../../model/log.js';
import type { Plan } from '../../runtime/plan.js';
import { validate } from '../../runtime/validate.js';
import { ALIAS_VARIABLE } from '../../workers/python/bootstrap.js';
import { removeFolder } from '../data-folder.js';
import { type Assignment, SHELL_PIPES, type Submission } from './protocol.js';
import type { Program, Supervision } from './supervision.js';

const CHECKPOINT_DIR = 'execution.checkpointing.dir';

/** An artifact that is laid out to run. */
interface Launch extends Submission {
  /** Its file, or for an archive its folder. */
  readonly path: string;
  /** The folder for checkpoints, unless the job names its own. */
  readonly checkpoints: string;
}

function warnUnprotected(reason: unknown): void {
  const [why] = messageOf(reason).split(/(?<=\.) /);
  log.warn(`The job runs without checkpoints, so it cannot resume after a restart: ${why}`);
}

/** Prepares a job with the default checkpoints, or without them if only that works. */
async function preferringCheckpoints<T>(
  { config, checkpoints }: Launch,
  prepare: (config: Record<string, unknown>) => Promise<T>,
  refusesThem: (error: unknown) => boolean,
): Promise<T> {
  const circumstances = { paths: [], bounded: false, keepsCheckpoints: true, warn: log.warn };
  const own = { ...translateConfig([config], circumstances) };
  // A spread job keeps its state in Kafka.
  if (own['cluster.application-id'] !== undefined) return prepare(own);
  try {
    return await prepare({ [CHECKPOINT_DIR]: checkpoints, ...own });
  } catch (error) {
    if (own[CHECKPOINT_DIR] !== undefined || !refusesThem(error)) throw error;
    const prepared = await prepare(own);
    warnUnprotected(error);
    return prepared;
  }
}

async function startModule(launch: Launch, jobs: Supervision): Promise<Program> {
  const { signal } = jobs;
  const { recipeFor } = await import('../../stream/threads/recipe.js');
  const { dismiss, raiseCrew } = await import('../../stream/threads/crew.js');
  const { startCrew } = await import('../../cli/run.js');
  async function prepare(config: Record<string, unknown>) {
    const recipe = recipeFor(launch.path, config, launch.args);
    const crew = await raiseCrew(recipe, { signal });
    const plan = { settings: recipe.settings, nodes: crew.nodes };
    try {
      validate(plan);
      return { recipe, crew, plan };
    } catch (error) {
      await dismiss(crew.threads);
      throw error;
    }
  }
  const unreplayable = (error: unknown) =>
    error instanceof ConfigError && error.code === 'SOURCE_NOT_REPLAYABLE';
  const { recipe, crew, plan } = await preferringCheckpoints(launch, prepare, unreplayable);
  jobs.before(plan);
  const job = await startCrew(recipe, crew, signal);
  jobs.follow(job);
  return { done: job.done };
}

async function startScript(launch: Launch, jobs: Supervision): Promise<Program> {
  const { checkScript, readScript } = await import('../../cli/sql/script.js');
  const { ScriptRun } = await import('../../cli/sql/script-run.js');
  const { isWork } = await import('../../table/statements/prepare.js');
  const text = await readScript(launch.path, launch.args);
  async function prepare(config: Record<string, unknown>) {
    const checked = await checkScript(text, launch.file, config);
    checked.plans.forEach(validate);
    return checked;
  }
  const { steps, plans } = await preferringCheckpoints(launch, prepare, () => true);
  const watched = steps.map((step) => {
    const plan = isWork(step.outcome) ? plans.shift() : undefined;
    async function start(signal: AbortSignal) {
      if (plan !== undefined) jobs.before(plan);
      const result = await step.start(signal);
      if (result.job !== undefined) jobs.follow(result.job);
      return result;
    }
    return { ...step, start };
  });
  return new ScriptRun(watched, jobs.signal);
}

/** A program's jobs are told apart by their order, which is the same when it resumes. */
function checkpointsInOrder(parent: string): GatewayOptions['checkpointsFor'] {
  let count = 0;
  return (planWith: (dir: string) => Plan) => {
    const dir = join(parent, `job-${++count}`);
    try {
      const plan = planWith(dir);
      if (isSpread(plan.settings)) return undefined;
      validate(plan);
      return dir;
    } catch (error) {
      warnUnprotected(error);
      return undefined;
    }
  };
}

function entryIn({ path, module = '__main__', file }: Launch) {
  const base = join(path, ...module.split('.'));
  if (![`${base}.py`, join(base, '__main__.py')].some(existsSync)) {
    const message = `${file} has no module '${module}'. Name the one to run in pythonEntryModule.`;
    throw new ConfigError('ENTRY_NOT_FOUND', message);
  }
  return module === '__main__' ? { script: `${base}.py` } : { module };
}

async function startPython(launch: Launch, jobs: Supervision): Promise<Program> {
  const { setUpWith } = await import('../../cli/python/hosting.js');
  const { ProgramRun } = await import('../../cli/python/run.js');
  const { kind, path, args, config } = launch;
  const entry = kind === 'archive' ? entryIn(launch) : { script: path };
  const files = [path, config['python.files'] ?? []].flat().join(',');
  process.env[ALIAS_VARIABLE] = '1';
  // Otherwise what the program prints reaches the log late, and after a kill never.
  process.env.PYTHONUNBUFFERED = '1';
  const setup = await setUpWith(kind === 'archive' ? { ...config, 'python.files': files } : config);
  jobs.signal.throwIfAborted();
  return new ProgramRun({ entry, args }, setup, jobs.signal, {
    checkpointsFor: checkpointsInOrder(launch.checkpoints),
    beforeJob: (plan) => jobs.before(plan()),
    onJob: jobs.follow,
  });
}

/** Serves a Python prompt that is at the other end of a request. */
async function startShell({ config }: Submission, jobs: Supervision): Promise<Program> {
  const { serveGateway } = await import('../../gateway/serve.js');
  const [input, output] = SHELL_PIPES.map((fd) => new Socket({ fd }));
  process.env[ALIAS_VARIABLE] = '1';
  const options = { defaults: config, remote: true, onJob: jobs.follow };
  const { done } = serveGateway(input, output, options);
  const leave = async () => input.destroy();
  jobs.signal.addEventListener('abort', leave);
  return { done: done.then(() => jobs.signal.throwIfAborted()), stop: leave };
}

/** Writes the artifact out anew at each start, and returns its file or folder. */
async function layOut({ dir, submission: { kind, file } }: Assignment): Promise<string> {
  const [content, code] = [join(dir, 'content'), join(dir, 'code')];
  await removeFolder(code);
  await mkdir(code);
  if (kind === 'archive') {
    await (await import('../artifacts/archive.js')).unpackArchive(content, code);
    return code;
  }
  await copyFile(content, join(code, file));
  if (kind === 'javascript' || kind === 'typescript') {
    // Otherwise whichever project the data folder lies in would decide.
    const exports = /\bexport\s*(default\b|\{)/.test(await readFile(content, 'utf8'));
    const type = exports ? 'module' : 'commonjs';
    await writeFile(join(code, 'package.json'), JSON.stringify({ type }));
  }
  return join(code, file);
}

const STARTERS = {
  python: startPython,
  archive: startPython,
  javascript: startModule,
  typescript: startModule,
  sql: startScript,
};

/** Starts an artifact of any kind. Each loads only the part of the engine that it needs. */
export async function startProgram(assignment: Assignment, jobs: Supervision): Promise<Program> {
  const { dir, submission } = assignment;
  if (submission.kind === 'shell') return startShell(submission, jobs);
  const path = await layOut(assignment);
  const checkpoints = join(dir, 'checkpoints');
  return STARTERS[submission.kind]({ ...submission, path, checkpoints }, jobs);
}
