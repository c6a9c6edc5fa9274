import type { ComponentChildren, VNode } from 'preact';
import { useState } from 'preact/hooks';
import type { SavepointRequest, StopRequest, Triggered, TriggerStatus } from '../../shapes.js';
import type { JobDetails } from '../../view/shapes.js';
import { request } from '../api.js';
import { useAction } from '../hooks.js';
import { Dialog } from '../parts/dialog.js';
import { Failure } from '../parts/states.js';

const POLL_MILLIS = 300;

/** Waits for a stop or a savepoint, and resolves with where the savepoint is. */
async function locationOf(job: string, trigger: Triggered): Promise<string | undefined> {
  const path = `${job}/savepoints/${encodeURIComponent(trigger['request-id'])}`;
  for (;;) {
    const { status, operation } = await request<TriggerStatus>(path);
    const failure = operation?.['failure-cause'];
    if (failure !== undefined) throw new Error(failure['stack-trace'].split('\n', 1)[0]);
    if (status.id === 'COMPLETED') return operation?.location;
    await new Promise((resolve) => setTimeout(resolve, POLL_MILLIS));
  }
}

/** The buttons that save, stop and cancel a job, beside its heading, and what came of them. */
export function Controls(props: { job: JobDetails; children: ComponentChildren }): VNode {
  const { jid, name, state } = props.job;
  const { spread } = props.job.weirflow;
  const path = `jobs/${jid}`;
  const [asking, ask] = useState<'stop' | 'cancel' | undefined>(undefined);
  const [saved, setSaved] = useState<string | undefined>(undefined);
  const saving = useAction();
  const trigger = (route: string, body: StopRequest | SavepointRequest) =>
    request<Triggered>(`${path}/${route}`, { method: 'POST', body });
  const follow = (start: () => Promise<Triggered>) =>
    saving.run(async () => {
      setSaved(undefined);
      setSaved(await locationOf(path, await start()));
    });
  async function stop(fields: FormData): Promise<void> {
    const triggered = await trigger('stop', { drain: fields.has('drain') });
    follow(async () => triggered);
  }
  return (
    <>
      <div class="row spread">
        {props.children}
        <div class="row">
          {state === 'RUNNING' && (
            <>
              {!spread && (
                <button
                  type="button"
                  aria-disabled={saving.busy}
                  onClick={() => follow(() => trigger('savepoints', {}))}
                >
                  Take savepoint
                </button>
              )}
              <button
                type="button"
                aria-disabled={saving.busy}
                onClick={() => saving.busy || ask('stop')}
              >
                Stop
              </button>
            </>
          )}
          {props.job['end-time'] < 0 && (
            <button type="button" class="danger" onClick={() => ask('cancel')}>
              Cancel
            </button>
          )}
        </div>
      </div>
      {!spread && (saving.busy || saved !== undefined) && (
        <p class="notice accent" role="status">
          {saving.busy ? 'Writing a savepoint…' : 'The savepoint is in '}
          <code>{saved}</code>
        </p>
      )}
      <Failure message={saving.error} />
      {asking === 'stop' && (
        <Dialog
          title={`Stop ${name}?`}
          verb="Stop job"
          submit={stop}
          onClose={() => ask(undefined)}
        >
          {spread ? (
            <p>This copy commits what it has read, and leaves its state in Kafka for the others.</p>
          ) : (
            <>
              <p>The job finishes what it has read, and leaves a savepoint to start from again.</p>
              <label class="check">
                <input type="checkbox" name="drain" />
                Drain: close every open window, which ends the job for good
              </label>
            </>
          )}
        </Dialog>
      )}
      {asking === 'cancel' && (
        <Dialog
          title={`Cancel ${name}?`}
          verb="Cancel job"
          submit={() => request(`${path}?mode=cancel`, { method: 'PATCH' })}
          onClose={() => ask(undefined)}
        >
          <p>The job ends at once, without a savepoint.</p>
        </Dialog>
      )}
    </>
  );
}
