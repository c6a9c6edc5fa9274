// Runs the enrichment against a small customer service that is busy the first time it is asked.
//
//   npx tsx examples/enrichment/main.ts

import Fastify from 'fastify';
import { createFlow } from 'weirflow';
import { enrich } from './enrich.js';

const names = new Map([
  ['c-1', 'Mill Bakery'],
  ['c-2', 'Harbour Books'],
]);
const asked = new Set<string>();

const customers = Fastify();
customers.get<{ Params: { id: string } }>('/customers/:id', ({ params: { id } }, reply) => {
  const busy = !asked.has(id);
  asked.add(id);
  return reply.code(busy ? 503 : names.has(id) ? 200 : 404).send({ name: names.get(id) });
});
const address = await customers.listen({ host: '127.0.0.1', port: 0 });

const flow = createFlow();
const orders = flow.from(['c-1', 'c-9', 'c-2', 'c-1'].map((customer, id) => ({ id, customer })));
const { enriched, failed } = enrich(orders, address);
enriched.print();
failed.map(({ record, error }) => `${JSON.stringify(record)}: ${error.message}`).print();
await flow.run();
await customers.close();
