// Cuts each user's clicks into visits, which end after half an hour without a click.
//
//   npx weirflow run examples/sessions/job.ts -p 2 -- examples/sessions/clicks.csv

import { defineJob, fileSource, session } from 'weirflow';

export default defineJob<string[]>((flow, [path]) => {
  flow
    .from(
      fileSource(path, {
        format: 'csv',
        columns: { user: 'string', page: 'string', at: 'timestamp' },
      }),
    )
    .eventTime((click) => click.at, { maxDelay: '20 min' })
    .keyBy((click) => click.user)
    .window(session('30 min'))
    .apply((clicks, { key, start }) => {
      const pages = clicks.toSorted((a, b) => Number(a.at) - Number(b.at)).map(({ page }) => page);
      return [`${key} ${new Date(start).toISOString()} ${pages.join(' > ')}`];
    })
    .print();
});
