import { fileURLToPath } from 'node:url';
import { defineConfig } from 'vitest/config';

const PACKED = ['test/package/pack.ts'];

// The tests make much garbage, and a small young generation spends their time on collecting it.
const execArgv = ['--max-semi-space-size=64', '--min-semi-space-size=32'];

const project = (name: string, testTimeout: number, globalSetup: string[] = []) => ({
  extends: true as const,
  test: { name, include: [`test/${name}/**/*.test.ts`], testTimeout, hookTimeout: testTimeout, globalSetup, execArgv },
});

// stryker.config.js names a narrow set of tests.
const narrow = process.env.MUTATE_TESTS && { include: JSON.parse(process.env.MUTATE_TESTS), testTimeout: 30_000 };

export default defineConfig({
  resolve: { alias: { 'openfeature-otel-hooks': fileURLToPath(new URL('src/index.ts', import.meta.url)) } },
  test: narrow || {
    projects: [
      project('behaviour', 30_000),
      project('bounds', 30_000),
      project('cli', 120_000),
      project('simulations', 300_000),
      project('integration', 60_000),
      project('built', 60_000),
      project('browser', 60_000),
      project('backends', 180_000, PACKED),
      project('live', 1_200_000, PACKED),
      project('package', 600_000, PACKED),
      project('stacks', 600_000, PACKED),
      project('peer', 30_000),
    ],
  },
});
