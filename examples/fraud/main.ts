// Serves the fraud detector on loopback: POST /payments, GET /cards/:card.
//
//   npx tsx examples/fraud/main.ts
//   curl localhost:3000/payments --json '{"card": "a", "amount": 0.5, "at": 1000}'
//   curl localhost:3000/payments --json '{"card": "a", "amount": 900, "at": 31000}'
//   curl localhost:3000/cards/a

import { createService } from './service.js';

const app = await createService((alert) => console.log('Fraud?', alert), {
  'execution.checkpointing.dir': process.env.CHECKPOINT_DIR,
});
console.log(await app.listen({ host: '127.0.0.1', port: Number(process.env.PORT ?? 3000) }));
process.once('SIGINT', () => app.close());
