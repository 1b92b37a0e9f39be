import license from 'rollup-plugin-license';
import { defineConfig } from 'tsdown';

const common = { target: 'es2022', checks: { pluginTimings: false } };

/** The libraries that are bundled ask that their licences go with them. */
const withLicences = (name: string) => ({
  deps: { onlyBundle: false as const },
  plugins: [license({ thirdParty: { output: `dist/${name}.licenses.txt` } })],
});

export default defineConfig([
  {
    ...common,
    ...withLicences('index'),
    entry: 'src/index.ts',
    format: ['esm', 'cjs'],
    platform: 'neutral',
    dts: true,
    sourcemap: true,
  },
  {
    ...common,
    entry: 'src/register.ts',
    format: 'cjs',
    platform: 'neutral',
    dts: true,
    deps: { neverBundle: ['openfeature-otel-hooks'] },
  },
  {
    ...common,
    ...withLicences('cli'),
    entry: { cli: 'src/cli/main.ts' },
    platform: 'node',
    dts: false,
    fixedExtension: false,
    // V8 keeps the source in memory.
    minify: true,
    // The command never turns on got's HTTP/2, whose module takes 3 MB by loading TLS at once.
    alias: { 'http2-wrapper': 'node:https' },
  },
]);
