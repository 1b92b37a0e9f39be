import { cpSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { createApp, run, tarball } from './app.js';

const otel = (version, ...names) => names.map((name) => `@opentelemetry/${name}@${version}`);
const OPENFEATURE = ['@openfeature/server-sdk@1.23', '@openfeature/web-sdk@1.10'];
const STABLE = ['core', 'context-async-hooks', 'resources', 'sdk-metrics'];

const { peerDependencies } = JSON.parse(readFileSync('package.json', 'utf8'));
const OLDEST_PEERS = Object.entries(peerDependencies).map(([name, range]) => `${name}@${range.replace('^', '')}`);

test.each([
  [
    20,
    'SDK 2',
    [
      ...OPENFEATURE,
      ...otel('1.9', 'api'),
      ...otel('2.12', ...STABLE, 'sdk-trace'),
      ...otel('0.223', 'api-logs', 'sdk-logs'),
    ],
  ],
  [24, 'SDK 3', [...OPENFEATURE, ...otel('1.10', 'api'), ...otel('3', ...STABLE, 'sdk-trace', 'sdk-logs')]],
  [
    20,
    'the oldest peers',
    [
      ...OLDEST_PEERS,
      ...otel('2.0.0', ...STABLE),
      '@opentelemetry/sdk-trace@npm:@opentelemetry/sdk-trace-base@2.0.0',
      // The first logs SDK that knows event names.
      ...otel('0.203.0', 'api-logs', 'sdk-logs'),
    ],
  ],
])('the behaviour tests pass against the tarball on Node %i with %s', (major, name, packages) => {
  const app = createApp([tarball(), `node@${major}`, 'vitest@4', 'fast-check@4', 'vue@3', ...packages]);
  for (const folder of ['test/behaviour', 'test/support']) cpSync(folder, join(app, folder), { recursive: true });
  const node = join(app, 'node_modules/.bin/node');
  expect(run(app, node, '--version')).toMatch(`v${major}.`);

  const output = run(app, node, 'node_modules/vitest/vitest.mjs', 'run', '--no-color', '--testTimeout=30000');
  console.log(`Node ${major}, ${name}:`, /Tests .*/.exec(output)[0]);
});
