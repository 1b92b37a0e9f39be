import { defineConfig } from 'tsdown';

const common = { target: 'es2022', checks: { pluginTimings: false } };

export default defineConfig([
  { ...common, entry: 'src/index.ts', format: ['esm', 'cjs'], platform: 'neutral', dts: true, sourcemap: true },
  {
    ...common,
    entry: 'src/register.ts',
    format: 'cjs',
    platform: 'neutral',
    dts: true,
    deps: { neverBundle: ['openfeature-otel-hooks'] },
  },
  { ...common, entry: { cli: 'src/cli/main.ts' }, platform: 'node', dts: false, fixedExtension: false },
]);
