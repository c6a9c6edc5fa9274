import { BaseSequencer, type TestSpecification } from 'vitest/node';

/** Short files that take long. Without an earlier run to go by, Vitest would start them last. */
const LONG = [
  'cluster/command',
  'project/package',
  'project/docs',
  'connectors/kafka/own-broker',
  'packaging/wheel',
  'runtime/lifetime',
  'runtime/soak',
  'conformance/scripts',
  'stream/threads/lifetime',
];

function placeOf({ moduleId }: TestSpecification): number {
  const index = LONG.findIndex((name) => moduleId.endsWith(`/test/${name}.test.ts`));
  return index < 0 ? LONG.length : index;
}

/** Orders the files so that a run does not end with one core working alone. */
export class LongestFirst extends BaseSequencer {
  override async sort(files: TestSpecification[]): Promise<TestSpecification[]> {
    return (await super.sort(files)).sort((a, b) => placeOf(a) - placeOf(b));
  }
}
