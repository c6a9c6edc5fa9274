import type { Sample } from './sample.js';
import { streams } from './streams.js';
import { batch, expiring, paged, tables } from './tables.js';

/** The job of each stored sample, by its folder. */
export const SAMPLES: Record<string, Sample> = {
  'streams-v1': streams,
  'tables-v1': tables,
  'batch-v1': batch,
  'expiring-v1': expiring,
  'paged-v1': paged,
};
