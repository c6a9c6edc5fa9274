// A Python function parses JSON, changes a field and writes it again. One text field pads each
// record to its size.
//
// All contenders call the same function on the same lines, one at a time, and are timed inside it
// over the last four fifths. The bare loop and Weirflow start with the lines in memory and keep the
// results there. PyFlink runs it as a Table UDF, between a file source and a file sink in the JVM.
// Both engines have a parallelism of 1 and may use the other cores for their own work.
//
// Above 100 bytes a few bundles may hold the whole input, and a clock inside the function would
// miss their way there and back. So Weirflow is then timed over those four fifths at its sink.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { createFlow, python } from 'weirflow';
import { PYFLINK } from '../harness/peers.js';
import { pythonFile } from '../harness/places.js';
import {
  type Contender,
  rateRatio,
  type Setting,
  scaled,
  type Workload,
} from '../harness/workload.js';
import { checksumOf } from '../measure/checksum.js';
import { keyAt, numberedSource, writeLines } from '../measure/input.js';
import { MODES, type Mode, pythonConfig, runScript, timeInPython } from '../measure/python.js';
import { Stopwatch } from '../measure/stopwatch.js';

interface Size {
  readonly label: string;
  readonly bytes: number;
  readonly records: number;
}

const SMALLEST: Size = { label: '100 B', bytes: 100, records: 600_000 };
const LARGER: readonly Size[] = [
  { label: '1 KB', bytes: 1000, records: 250_000 },
  { label: '10 KB', bytes: 10_000, records: 40_000 },
  { label: '100 KB', bytes: 100_000, records: 4000 },
];

/** The function under test. */
export const shout = python<string, string>(pythonFile('functions.py'), 'shout');

/** The input line with this number. */
export function lineAt(id: number, bytes = SMALLEST.bytes): string {
  const start = `{"id":${id},"name":"user-${keyAt(id, 10_000)}","amount":${id % 97},"note":"`;
  return `${start.padEnd(bytes - 2, 'lorem ipsum ')}"}`;
}

const fileIn = (inputs: string) => join(inputs, 'lines.jsonl');
const countOf = ({ records }: Size, scale: number) => scaled(records, scale, 5);

function linesIn(inputs: string, { bytes }: Size): string[] {
  // As one string, a large file would pass V8's limit.
  const file = readFileSync(fileIn(inputs));
  const length = file.length / (bytes + 1);
  const startOf = (n: number) => n * (bytes + 1);
  return Array.from({ length }, (_, n) => file.toString('utf8', startOf(n), startOf(n) + bytes));
}

function timed<T>(size: Size, { scale, scratch }: Setting, job: () => Promise<T>) {
  const count = countOf(size, scale);
  return timeInPython(scratch, { first: 0, warm: count / 5, last: count - 1 }, job);
}

const bareLoop = (size: Size): Contender => ({
  name: 'bare-loop',
  launches: true,
  async run(setting) {
    const job = () => runScript('bare_json.py', [fileIn(setting.inputs)]);
    const { result, rate } = await timed(size, setting, job);
    return { checksum: result, rate };
  },
});

const weirflow = (size: Size, mode: Mode): Contender => ({
  name: `weirflow-${mode}`,
  async run(setting) {
    const loaded = performance.now();
    const lines = linesIn(setting.inputs, size);
    const results: string[] = [];
    const watch = new Stopwatch(lines.length / 5);
    let sinkRate = Number.NaN;
    const flow = createFlow(pythonConfig(mode));
    flow
      .from(numberedSource(lines.length, (n) => lines[n]))
      .map(shout)
      .to((line) => {
        watch.reach(results.push(line));
        if (results.length === lines.length) sinkRate = watch.rate(lines.length);
      });
    const { rate, startUp } = await timed(size, setting, () => flow.run());
    return {
      checksum: checksumOf(results),
      rate: size === SMALLEST ? rate : sinkRate,
      startUp: loaded + startUp,
    };
  },
});

const pyflink = (size: Size, mode: Mode): Contender => ({
  name: `pyflink-${mode}`,
  peer: PYFLINK,
  async run(setting) {
    const args = [mode, fileIn(setting.inputs), join(setting.scratch, mode)];
    const job = () => runScript('flink_json.py', args, PYFLINK);
    const { result, rate, startUp } = await timed(size, setting, job);
    return { checksum: result, rate, startUp };
  },
});

function workload(name: string, size: Size): Workload {
  return {
    name,
    prepare({ scale, inputs }) {
      writeLines(fileIn(inputs), countOf(size, scale), (id) => lineAt(id, size.bytes));
    },
    contenders: [
      bareLoop(size),
      ...MODES.map((mode) => weirflow(size, mode)),
      ...MODES.map((mode) => pyflink(size, mode)),
    ],
    rows: MODES.flatMap((mode) => {
      const title = `Python function on ${size.label} of JSON, ${mode} mode, against`;
      const [ours, peers] = [`weirflow-${mode}`, MODES.map((it) => `pyflink-${it}`)];
      return [
        rateRatio(`${title} a bare loop`, ours, ['bare-loop'], { is: 'at least', bound: 0.7 }),
        rateRatio(`${title} PyFlink's better mode`, ours, peers, { is: 'above', bound: 1 }),
      ];
    }),
  };
}

/** A light Python function, where the engine's own cost shows most. */
export const pythonJson: readonly Workload[] = [
  workload('python-json', SMALLEST),
  ...LARGER.map((size) => workload(`python-json-${size.bytes / 1000}kb`, size)),
];
