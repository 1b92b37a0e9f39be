import { fileURLToPath } from 'node:url';
import { defineConfig } from 'vitest/config';

const project = (name: string, testTimeout: number) => ({
  extends: true as const,
  test: { name, include: [`test/${name}/**/*.test.ts`], testTimeout, hookTimeout: testTimeout },
});

export default defineConfig({
  resolve: { alias: { 'openfeature-otel-hooks': fileURLToPath(new URL('src/index.ts', import.meta.url)) } },
  test: {
    projects: [
      project('behaviour', 30_000),
      project('bounds', 30_000),
      project('cli', 120_000),
      project('integration', 60_000),
      project('browser', 60_000),
      project('backends', 180_000),
      project('package', 600_000),
      project('stacks', 600_000),
      project('peer', 30_000),
    ],
  },
});
