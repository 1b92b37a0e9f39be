// `npm run mutate` edits the code in many small ways, and reports the edits that no test notices. `SET` picks one set.
import process from 'node:process';

const SETS = {
  verdict: { mutate: ['src/cli/verdict/**/*.ts'], tests: ['test/cli/verdict/*.test.ts'] },
  blame: { mutate: ['src/cli/blame/*.ts'], tests: ['test/simulations/blame.test.ts', 'test/cli/overlaps.test.ts'] },
  // It needs the backends that .ci/install-backends builds.
  trust: { mutate: ['src/cli/prometheus/trust.ts'], tests: ['test/backends/trust.test.ts'] },
  outcomes: {
    mutate: ['src/requests/outcome/*.ts'],
    tests: ['test/behaviour/outcomes.test.ts', 'test/integration/{aborts,next-js}.test.ts'],
  },
  cohorts: { mutate: ['src/requests/metrics/{cohorts,tenants}.ts'], tests: ['test/behaviour/cohorts.test.ts'] },
};

const name = process.env.SET ?? 'verdict';
process.env.MUTATE_TESTS = JSON.stringify(SETS[name].tests);

export default {
  testRunner: 'vitest',
  vitest: { related: false },
  mutate: SETS[name].mutate,
  ignorePatterns: ['.cache', 'dist'],
  concurrency: 2,
  reporters: ['progress-append-only', 'clear-text', 'json'],
  clearTextReporter: { reportTests: false, logTests: false },
  jsonReporter: { fileName: `.cache/mutation-${name}.json` },
};
