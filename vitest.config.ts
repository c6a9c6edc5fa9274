import { fileURLToPath } from 'node:url';
import { configDefaults, defineConfig } from 'vitest/config';
import { LongestFirst } from './test/project/longest-first.js';

const ENTRIES = {
  weirflow: 'index',
  'weirflow/kafka': 'connectors/kafka/index',
  'weirflow/table': 'table/index',
  'weirflow/testing': 'testing/index',
};

/** These leave their process as they found it, so they share one and load the engine once. */
const TIDY = [
  'test/{model,operators,properties,testing,windows}/**/*.test.ts',
  'test/table/!(functions|kafka)/**/*.test.ts',
  'test/connectors/{*,files/*,input-log/*}.test.ts',
  'test/state/{*,disk/*}.test.ts',
];

// With `--mode built`, as in `npm test`, the tests load `dist` in place of `src`. Node imports that
// by itself, in half the time that Vitest takes.
export default defineConfig(({ mode }) => {
  const [folder, extension] = mode === 'built' ? ['dist', 'js'] : ['src', 'ts'];
  const root = fileURLToPath(new URL(folder, import.meta.url));
  const alias = [
    ...Object.entries(ENTRIES).map(([name, path]) => [`^${name}$`, path]),
    [String.raw`^(?:\.\./)+src/(.*)\.js$`, '$1'],
  ].map(([name, path]) => ({ find: RegExp(name), replacement: `${root}/${path}.${extension}` }));
  const project = (name: string, test: object) => ({
    resolve: { alias },
    test: {
      name,
      server: { deps: { external: [/\/dist\/.*\.js$/] } },
      // These only end a test that hangs, so they leave room for a machine that is several times slower.
      testTimeout: 180_000,
      hookTimeout: 300_000,
      expect: { poll: { timeout: 30_000 } },
      ...test,
    },
  });
  return {
    test: {
      globalSetup: ['test/kafka/global-setup.ts'],
      sequence: { sequencer: LongestFirst },
      // One more than CI has cores, since many tests wait for a broker, a timer or a download.
      maxWorkers: 3,
      projects: [
        project('apart', {
          include: ['test/**/*.test.ts'],
          exclude: [...configDefaults.exclude, ...TIDY],
        }),
        project('together', { include: TIDY, isolate: false }),
      ],
    },
  };
});
