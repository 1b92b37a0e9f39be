// What the package adds to a browser bundle, without its peers.
import { mkdirSync, writeFileSync } from 'node:fs';
import { gzipSync } from 'node:zlib';
import { build } from 'vite';

const input = '.cache/size-entry.js';
mkdirSync('.cache', { recursive: true });

for (const [label, names] of Object.entries({
  Everything: '*',
  TelemetryHook: '{ TelemetryHook }',
  EventHook: '{ EventHook }',
})) {
  writeFileSync(input, `export ${names} from 'openfeature-otel-hooks';`);
  const result = await build({
    configFile: false,
    logLevel: 'warn',
    build: {
      write: false,
      rolldownOptions: { input, external: ['@opentelemetry/api'], preserveEntrySignatures: 'strict' },
    },
  });
  if (!('output' in result)) throw new Error('Expected one bundle.');
  const { code } = result.output[0];
  console.log(
    `${label}: ${(code.length / 1000).toFixed(1)} kB minified, ${(gzipSync(code).length / 1000).toFixed(1)} kB gzipped`,
  );
}
