/** Writes the sample of a new entry in `samples.ts`: `tsx make-sample.ts <folder>`. */
import { renameSync } from 'node:fs';
import { basename, dirname } from 'node:path';
import { start } from './sample.js';
import { SAMPLES } from './samples.js';

const [folder] = process.argv.slice(2);
const sample = SAMPLES[basename(folder)];
const { driver } = await start(sample);
await sample.before(driver);
renameSync(await driver.job.savepoint(dirname(folder)), folder);
await driver.close();
