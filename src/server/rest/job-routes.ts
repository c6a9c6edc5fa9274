import type { Duplex } from 'node:stream';
import type { FastifyReply } from 'fastify';
import { badRequest } from '../errors.js';
import type { Dispatcher } from '../jobs/dispatcher.js';
import type { ServedJob } from '../jobs/served-job.js';
import { SHELL_PIPES } from '../runner/protocol.js';
import type { JobOutput, SavepointRequest, StopRequest, Triggered } from '../shapes.js';
import { GUARDS } from '../view/answer.js';
import { answerJobs } from '../view/routes.js';
import { type Call, type Route, sendAnswer } from './route.js';
import { FLAG, HEX_ID, list, object, oneOf, READINGS, STATE, TEXT, WHOLE } from './schemas.js';

const TARGET = {
  ...TEXT,
  description: "A folder inside the data folder. By default, 'savepoints'.",
};
const TRIGGER = { triggerId: HEX_ID, formatType: oneOf('CANONICAL') };
const TRIGGERED = object({ 'request-id': HEX_ID });

function readingRoutes({ jobs }: Dispatcher): Route[] {
  return Object.entries(READINGS).map(([path, [summary, gives]]) => ({
    method: 'GET',
    path: `/jobs${path}`,
    summary,
    gives,
    ...(path.endsWith('/history') && { query: { operator: TEXT } }),
    handle: async ({ url }: Call, reply) => sendAnswer(reply, await answerJobs(jobs.values(), url)),
  }));
}

/** Joins the request and its response, for as long as both last, to a gateway in a job's process. */
async function serveShell(
  dispatcher: Dispatcher,
  { query, raw }: Call<unknown, { define?: string[] }>,
  reply: FastifyReply,
): Promise<void> {
  const pairs = (query.define ?? []).map((pair) => pair.split(/=(.*)/s, 2));
  if (pairs.some(({ length }) => length < 2)) throw badRequest('Write define as key=value.');
  const job = await dispatcher.shell({ flinkConfiguration: Object.fromEntries(pairs) });
  const pipes: readonly unknown[] = job.process?.child.stdio ?? [];
  const [input, output] = SHELL_PIPES.map((fd) => pipes[fd] as Duplex);
  const response = reply.hijack().raw;
  const headers = { 'content-type': 'application/octet-stream', location: `/jobs/${job.id}` };
  response.writeHead(200, { ...GUARDS, ...headers, connection: 'close' }).flushHeaders();
  // A client whose machine is gone would otherwise hold its place for ever.
  raw.socket.setKeepAlive(true, 60_000);
  for (const pipe of [input, output]) pipe.on('error', () => {});
  raw.pipe(input);
  output.pipe(response, { end: false });
  job.ended.promise.then(() => response.end());
  const leave = () => {
    input.end();
    output.unpipe().resume();
  };
  if (raw.socket.destroyed) leave();
  else response.once('close', leave);
}

/** The routes that read and control jobs. */
export function jobRoutes(dispatcher: Dispatcher): Route[] {
  const target = ({ savepointDir }: ServedJob, given: string | undefined) =>
    dispatcher.premises.folder.confine(given || savepointDir, 'the target directory', 'write');
  return [
    ...readingRoutes(dispatcher),
    {
      method: 'GET',
      path: '/jobs/:id/output',
      summary: 'Gives what a job wrote after an offset, with the two streams apart.',
      query: { from: { ...WHOLE, minimum: 0 } },
      gives: object({
        state: STATE,
        chunks: list(object({ stream: oneOf('stdout', 'stderr'), text: TEXT })),
        next: WHOLE,
        more: FLAG,
        truncated: FLAG,
      }),
      async handle({ params, query }: Call<unknown, { from?: number }>): Promise<JobOutput> {
        const { state, output } = dispatcher.get(params.id);
        return { state, ...(await output.read(query.from ?? 0)) };
      },
    },
    {
      method: 'PATCH',
      path: '/jobs/:id',
      summary: 'Cancels a job.',
      query: { mode: oneOf('cancel', 'CANCEL') },
      status: 202,
      gives: object(),
      async handle({ params }: Call) {
        await dispatcher.get(params.id).cancel();
        return {};
      },
    },
    {
      method: 'POST',
      path: '/jobs/:id/stop',
      summary: 'Begins to stop a job with a savepoint.',
      body: { targetDirectory: TARGET, drain: FLAG, ...TRIGGER },
      status: 202,
      gives: TRIGGERED,
      async handle({ params, body }: Call<StopRequest>): Promise<Triggered> {
        const job = dispatcher.get(params.id);
        const [dir, drain] = [await target(job, body.targetDirectory), body.drain ?? false];
        const named = Boolean(body.targetDirectory);
        return { 'request-id': job.trigger({ type: 'stop', dir, named, drain }, body.triggerId) };
      },
    },
    {
      method: 'POST',
      path: '/jobs/:id/savepoints',
      summary: 'Begins a savepoint.',
      body: { 'target-directory': TARGET, 'cancel-job': FLAG, ...TRIGGER },
      status: 202,
      gives: TRIGGERED,
      async handle({ params, body }: Call<SavepointRequest>): Promise<Triggered> {
        const job = dispatcher.get(params.id);
        const action = {
          type: 'savepoint',
          dir: await target(job, body['target-directory']),
        } as const;
        return { 'request-id': job.trigger(action, body.triggerId, body['cancel-job']) };
      },
    },
    {
      method: 'GET',
      path: '/jobs/:id/savepoints/:trigger',
      summary: 'Says how a savepoint or a stop is going.',
      gives: object({
        status: object({ id: oneOf('IN_PROGRESS', 'COMPLETED') }),
        operation: object({
          location: TEXT,
          'failure-cause': object({ class: TEXT, 'stack-trace': TEXT }),
        }),
      }),
      handle: ({ params }: Call) => dispatcher.get(params.id).statusOf(params.trigger),
    },
    {
      method: 'POST',
      path: '/shells',
      summary: 'Carries a session of weirflow shell remote, in a protocol that is private to it.',
      query: { define: { ...list(TEXT), description: 'A setting, as key=value.' } },
      takes: 'application/octet-stream',
      gives: 'application/octet-stream',
      handle: (call, reply) => serveShell(dispatcher, call, reply),
    },
  ];
}
